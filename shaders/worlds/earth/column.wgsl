// Earth, part 9: the parts put together as a column.

struct Column {
    height: f32,
    /// See `Land`.
    envelope: f32,
    slope: f32,
    crest: f32,
    /// See `cave_masks`.
    caves: f32,
    entrance: f32,
    warmth: f32,
    humidity: f32,
    weirdness: f32,
    /// See `island_at`.
    island_middle: f32,
    island_half: f32,
    /// Metres of `height` that a rift took.
    rift: f32,
}

fn column(p: Point) -> Column {
    let plate = plate_at(p);
    let warmth = warmth_at(p);
    let humidity = humidity_at(p, plate);
    let weirdness = weirdness_at(p);
    var land = land_at(p, plate, warmth, humidity);

    let lift = swell(weirdness, land.height);
    land.height += lift;
    land.envelope += lift;
    land.ceiling += lift;
    let island = island_at(p, weirdness, land);
    let rift = rift_depth(p, weirdness, land.height);
    let height = land.height - rift;
    let slope = land.slope + 3.0 * ease(0.0, 10.0, rift);
    let caves = cave_masks(p, height, slope);
    return Column(height, land.envelope, slope, land.crest, caves.x, caves.y, warmth, humidity, weirdness, island.x, island.y, rift);
}

fn surface(p: Point, normal: vec3f, c: Column) -> Surface {
    return land_surface(p, normal, c);
}

fn landmark(p: Point, c: Column) -> u32 {
    let found = hollow_or_weird(p, c);
    if found != NO_LANDMARK { return found; }
    let is_high_cliff = c.slope > 1.5 && c.height - datum() > params.mesas.height;
    let is_mesa = is_high_cliff && tableland_share(plate_at(p), aridity(c.warmth, c.humidity)) > 0.95;
    return select(NO_LANDMARK, LANDMARK_MESA, is_mesa);
}
