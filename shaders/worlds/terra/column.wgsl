// Terra, part 3: the column, its water, and what the water does to the ground beside it.

struct Column {
    /// The members down to `rift` are earth's.
    height: f32,
    envelope: f32,
    slope: f32,
    crest: f32,
    caves: f32,
    entrance: f32,
    warmth: f32,
    humidity: f32,
    weirdness: f32,
    island_middle: f32,
    island_half: f32,
    rift: f32,
    /// See `Drainage`.
    shore: f32,
    wash: f32,
    fall: f32,
    /// Of the water, in metres a second; -1 in a lake.
    speed: f32,
    /// How far the ground is above the water beside it.
    freeboard: f32,
    /// 0 to 1: how far floods keep the woods open.
    meadow: f32,
}

fn column(p: Point) -> Column {
    let plate = plate_at(p);
    let warmth = warmth_at(p);
    let humidity = humidity_at(p, plate);
    let weirdness = weirdness_at(p);
    let d = drainage(p, rivers());
    var land = land_at(p, d, plate, warmth, humidity);

    let clear = ease(20.0, 0.7 * d.cell, d.shore);
    land.height = banked(p, d, land.height + clear * swell(weirdness, land.height));
    // Crags would break through a bank, and a cave would open under the water.
    land.slope = mix(min(land.slope, 0.7), land.slope, ease(3.0, 25.0, d.shore));
    let island = island_at(p, weirdness, land);
    let rift = clear * rift_depth(p, weirdness, land.height);
    let height = land.height - rift;
    let slope = land.slope + 3.0 * ease(0.0, 10.0, rift);
    let caves = cave_masks(p, height, slope) * vec2f(ease(5.0, 30.0, d.shore), ease(30.0, 60.0, d.shore));

    let damp = params.rivers.green * ease(25.0 + 4.0 * d.half_width + 40.0 * d.lake, 0.0, d.shore) * ease(30.0, 3.0, height - d.level);
    let speed = length(d.velocity) - d.lake * d.lake;
    var meadow = d.plain * ease(14.0, 4.0, d.rise);
    if meadow > 0.0 { meadow *= ease(-0.45, -0.1, waves(p, 0.0022, 0u, 3u, 0.5, SALT_RIVERS + 16u).x); }
    return Column(height, land.envelope, slope, land.crest, caves.x, caves.y, warmth, mix(humidity, max(humidity, 0.72), damp),
        weirdness, island.x, island.y, rift, d.shore, d.wash, d.fall, speed, height - d.level, meadow);
}

fn water(p: Point) -> Water {
    let d = drainage(p, rivers());
    var here = water_of(p, d);
    // With no cover, the sea is not drawn from this, but counts when a reflection's plane is chosen.
    if here.cover == 0.0 && d.node_height < datum() - 1.0 && !HAS_HEIGHTMAP {
        here.level = datum();
        here.depth = 0.01;
    }
    here.mean_temperature = celsius(warmth_at(p), d.level);
    return here;
}

/// Earth's surface, with beds of gravel, silt and bare rock.
fn surface(p: Point, normal: vec3f, c: Column) -> Surface {
    var open = c;
    open.humidity = mix(c.humidity, min(c.humidity, 0.46), c.meadow * ease(19.0, 17.0, celsius(c.warmth, c.height)));
    var ground = land_surface(p, normal, open);
    let depth = c.height - metres(p).y;
    let ragged = speckle(p, 0.06, 20u);
    let on_land = ease(-6.0 - p.spacing, -3.0 - p.spacing, depth) * ease(-2.5, -0.5, c.height - datum());
    let shallow = on_land * ease(3.0 + p.spacing, 1.5 + p.spacing, depth);

    let dry_bed = ease(1.5, -0.5, c.wash + 1.5 * ragged.x) * ease(0.36, 0.26, c.humidity);
    var wash = covered(made_of(MATERIAL_SAND), made_of(MATERIAL_GRAVEL), 0.35 + 0.3 * ragged.y);
    wash.color = mix(wash.color, ground.color, 0.3);
    ground = covered(ground, wash, shallow * dry_bed);

    var bed = covered(made_of(MATERIAL_SHINGLE), made_of(MATERIAL_SILT), ease(-0.5, -3.0, c.freeboard) * ease(1.2, 0.4, c.speed));
    bed = covered(bed, made_of(MATERIAL_SLATE), ease(2.2, 3.5, c.speed));
    bed.color *= 1.0 + 0.12 * ragged.z;
    let bar = 1.2 + 2.5 * saturate(ragged.x + 0.2) + 0.6 * max(c.speed, 0.0);
    ground = covered(ground, bed, shallow * ease(bar, 0.3 * bar, c.shore) * resolvable(p, 0.01));
    // A hole that is dug in the bed or the bank is flooded, and further from the shore it is muddy.
    let under_water = c.height - c.freeboard - metres(p).y;
    let seeping = ease(45.0, 15.0, c.shore) * ease(-0.5, 0.3, under_water) * ease(0.5, 1.5, depth - 2.0 * (p.spacing - world.voxel)) * ease(18.0, 12.0, depth);
    ground = covered(ground, made_of(MATERIAL_MUD), 0.9 * seeping * ease(3.0, 2.0, c.speed));
    // Caves lie deeper.
    if c.shore < 12.0 && depth > -3.0 && depth < 18.0 && under_water > -0.3 { ground.wetness = 1.0; }
    ground.shore = c.shore;
    return ground;
}

fn landmark(p: Point, c: Column) -> u32 {
    let is_inland_water = c.shore < 0.0 && c.height - c.freeboard > datum() + 0.5;
    if is_inland_water && c.speed < -0.9 { return LANDMARK_LAKE; }
    // The coarse tiers have no ledges, but they have the steep streams on which to look for one.
    let is_torrent = p.spacing >= 256.0 && c.speed > 2.0 && c.shore < 0.5 * p.spacing;
    let is_fall = is_torrent || c.fall < 35.0;
    if is_fall && c.height > datum() { return LANDMARK_WATERFALL; }
    if is_inland_water && c.freeboard < -1.2 && c.speed > 0.0 { return LANDMARK_RIVER; }
    let found = hollow_or_weird(p, c);
    if found != NO_LANDMARK { return found; }
    // Coarse ground is too smooth to have the cliffs.
    let is_cliff = c.slope > 0.1 + 1.4 * resolvable(p, 0.05) && c.height > datum() + 0.6 * params.mesas.height;
    let is_mesa = is_cliff && tableland_share(plate_at(p), aridity(c.warmth, c.humidity)) > 0.8;
    return select(NO_LANDMARK, LANDMARK_MESA, is_mesa);
}
