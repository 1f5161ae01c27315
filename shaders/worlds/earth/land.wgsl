// Earth, part 6: the height of the land. Caves, weird forms and the surface need only `land_at`.

/// What decides the forms of a place. Shares are 0 to 1.
struct Setting {
    plate: Plate,
    /// Metres above the sea, before any relief.
    plinth: f32,
    /// Shares: of being on land, in dry country, among mesas, and outside a range.
    ashore: f32,
    dry: f32,
    tableland: f32,
    foothills: f32,
    /// The heights that mountains and hills can reach here, in metres.
    range_height: f32,
    hill_height: f32,
    /// The biomes' weights for the hills' octaves.
    weights: vec4f,
}

fn setting_at(p: Point, plate: Plate, warmth: f32, humidity: f32) -> Setting {
    let inland = continentalness(p, plate);
    let shelf = spline(SPLINE_ELEVATION, inland).x;
    let uplift = plate.uplift.x;
    let worn = 1.0 - params.erosion.flattening * ease(-0.5, 0.7, plate.erosion);
    var here: Setting;
    here.plate = plate;
    here.plinth = shelf + params.mountains.plinth * uplift * uplift;
    here.ashore = ease(-0.02, 0.14, inland);
    here.dry = aridity(warmth, humidity) * here.ashore;
    here.tableland = tableland_share(plate, here.dry);
    here.foothills = ease(0.6, 0.1, uplift);
    here.range_height = params.mountains.height * worn;
    // Waves have planed the shelves, but not the deep.
    here.hill_height = params.hills.height * worn * mix(0.12, 1.0, max(here.ashore, ease(-0.3, -0.8, inland)));
    let altitude = shelf + 0.5 * here.range_height * uplift;
    here.weights = biome_relief(vec3f(celsius(warmth, datum() + altitude), humidity, altitude), vec3f(5.0, 0.12, 150.0));
    return here;
}

/// Metres above the valley floors.
struct Relief {
    rise: f32,
    envelope: f32,
    /// The rise that is usual around here.
    usual: f32,
    slope: f32,
    crest: f32,
}

/// Mountains, hills and mesas, cut by gullies.
fn relief_at(p: Point, here: Setting, river: River) -> Relief {
    let massif = times(river.valley, mix(level(1.0), ridges(p), 0.8));
    let mountains = here.range_height * times(here.plate.uplift, massif);
    let uplands = here.range_height * here.plate.uplift.x * (0.12 + 0.88 * massif.x);

    let rolling = hills(p, here.weights);
    let sunk = 0.8 * ease(0.25, 0.75, here.plate.erosion) * here.ashore;
    let knolls = here.hill_height * here.foothills * times(river.bank, rolling.broad + level(0.6 - sunk));
    let table_height = params.mesas.height * here.tableland;
    var mesas = vec3f(0.0);
    if here.tableland > 0.0 {
        mesas = table_height * times(river.bank, eased(0.1, 0.75, waves(p, params.mesas.frequency, 0u, 3u, 0.45, SALT_MESAS)));
    }
    let lowlands = (here.hill_height + 0.6 * table_height) * (0.15 + 0.85 * river.bank.x) * here.foothills;

    // Mountains and hills are cut apart, as the slopes of a hill would lead a great valley astray.
    var field = mountains + knolls + mesas;
    var envelope = mountains.x + knolls.x + 0.8 * table_height * river.bank.x;
    var crest = 0.0;
    for (var i = 0u; ; i++) {
        var ground = Hillside(mountains, uplands, 0.01 + 0.62 * sqrt(saturate(uplands / 1500.0)), 0u);
        if i == 1u { ground = Hillside(knolls + mesas, lowlands, 0.01 + lowlands / 420.0, 2u); }
        if ground.usual >= 1e-3 {
            let cut = gullies(p, ground);
            field += cut.field;
            envelope += cut.envelope;
            crest += cut.crest * saturate(ground.usual / 60.0);
        }
        if i == 1u { break; }
    }
    let roughness = here.hill_height * (0.25 + 0.75 * river.bank.x) + params.mountains.roughness * uplands;
    return Relief(field.x + roughness * rolling.fine, max(envelope, 0.0), uplands + lowlands, length(field.yz), clamp(crest, -1.0, 1.0));
}

/// `fresh` after terracing, sediment and blown sand.
fn weathered(p: Point, here: Setting, river: River, fresh: Relief) -> Relief {
    var relief = fresh;
    // Mesas are too small for the coarsest levels, where steps would only shimmer.
    let terracing = 0.93 * ease(0.1, 0.6, here.tableland) * resolvable(p, 4.0 * params.mesas.frequency);
    let stepped = terraced(relief.rise, relief.slope * p.spacing);
    relief.rise = mix(relief.rise, stepped.x, terracing);
    relief.slope *= mix(1.0, stepped.y, terracing);

    // Sediment fills whatever was cut below the valley floor, the more so in old land.
    let fill = params.erosion.sediment * (1.0 + here.plate.erosion) + 0.04 * relief.usual;
    let exposed = 1.0 - ease(fill, -fill, relief.rise) * here.ashore;
    relief.rise = mix(relief.rise, soft_max(relief.rise, 0.04 * relief.rise, fill) - 0.2 * fill, here.ashore);
    relief.slope *= exposed;
    relief.crest *= exposed;

    let sand_sea = here.dry * ease(0.3, 0.55, here.plate.erosion) * river.bank.x;
    if sand_sea > 0.0 { relief.rise += params.dunes.height * sand_sea * dunes(p); }
    return relief;
}

fn land_at(straight: Point, plate: Plate, warmth: f32, humidity: f32) -> Land {
    if HAS_HEIGHTMAP { return imported_land(straight); }
    let p = warped(straight, params.warp.broad, params.warp.fine, SALT_WARP);
    let here = setting_at(p, plate, warmth, humidity);
    let river = river_at(p);
    let relief = weathered(p, here, river, relief_at(p, here, river));
    let valley = valley_floor(p, here.plinth, river.away, 1.0 - here.dry);
    let shore = shoreline(p, valley + relief.rise, relief.slope, plate.erosion, here.ashore);
    let base = datum() + valley + shore.x;
    let tallest = 0.6 * here.range_height * plate.uplift.x + 1.3 * here.hill_height + 1.2 * params.mesas.height * here.tableland;
    return Land(base + relief.rise, base + relief.envelope + shore.z, datum() + here.plinth + tallest, shore.y, relief.crest);
}
