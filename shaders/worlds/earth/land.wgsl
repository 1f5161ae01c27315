// Earth, part 4: the height of the land. `land_at` is all that the other parts ask of this one.

struct Land {
    height: f32,
    /// A smooth surface over the relief. Strata lie parallel to it, so valleys cut through them.
    envelope: f32,
    /// A nearly level surface that is above almost all the ground for kilometres around.
    ceiling: f32,
    /// Metres of rise per metre, roughly.
    slope: f32,
    /// -1 in a gully's bed to 1 on a crest.
    crest: f32,
}

/// Peaks and valleys, 0 to 1: octaves of (1 - |noise|)², with the crests rounded for erosion to sharpen.
fn ridges(p: Point) -> vec3f {
    var sum = vec3f(0.0);
    var total = 0.0;
    var scale = 1.0;
    for (var i = 0u; i < clamp(u32(params.mountains.octaves), 1u, u32(MAX_OCTAVES)); i++) {
        let frequency = params.mountains.frequency * scale;
        let crest = level(1.0) - rounded_abs(wave(p, frequency, SALT_RIDGES + i), 0.28);
        sum += mix(level(RIDGE_MEAN), times(crest, crest), resolvable(p, frequency)) / scale;
        total += 1.0 / scale;
        scale *= 2.0;
    }
    return sum / total;
}

/// The octaves that are broad enough to steer erosion, and the height of the rest.
struct Hills { broad: vec3f, fine: f32 }

fn hills(p: Point, weights: vec4f) -> Hills {
    let h = params.hills;
    var sum = Hills(vec3f(0.0), 0.0);
    var octave = vec2f(h.frequency, 1.0);
    for (var i = 0; i < min(i32(h.octaves), MAX_OCTAVES); i++) {
        let shown = resolvable(p, octave.x);
        if shown == 0.0 { break; }
        let noise = wave(p, octave.x, SALT_HILLS + u32(i)) * (octave.y * shown * octave_weight(weights, i));
        if i < 2 { sum.broad += noise; } else { sum.fine += noise.x; }
        octave *= vec2f(h.lacunarity, h.persistence);
    }
    return sum;
}

/// `height` in steps, each a slope of rubble under a cliff, and the factor by which that steepens it.
/// `blur` is the metres of height between two samples: no cliff is made thinner.
fn terraced(height: f32, blur: f32) -> vec2f {
    let step_height = max(params.mesas.height / max(params.mesas.levels, 1.0), 1e-3);
    let steps = height / step_height;
    let along = vec3f(fract(steps), 1.0, 0.0);
    let half_cliff = clamp(max(0.5 - 0.5 * params.mesas.sharpness, blur / step_height), 0.005, 0.35);
    let rubble = eased(0.1, 0.75, along);
    let riser = mix(rubble, eased(0.6 - half_cliff, 0.6 + half_cliff, along), 0.58);
    return vec2f((floor(steps) + riser.x) * step_height, riser.y);
}

/// 0 to 1: mesas stand in dry country that is neither a range nor worn flat.
fn tableland_share(plate: Plate, dry: f32) -> f32 {
    return dry * dry * ease(0.6, 0.35, plate.erosion) * ease(0.25, 0.03, plate.uplift.x);
}

/// Crescent ridges across the wind, 0 to 1, gentle on the windward side.
fn dunes(p: Point) -> f32 {
    let angle = radians(params.humidity.wind) + 0.7 * wave(p, 0.15 * params.dunes.frequency, SALT_MESAS + 17u).x;
    let phase = grooves(lattice2(p, params.dunes.frequency / 1.4), 1.4 * vec2f(cos(angle), sin(angle)), SALT_MESAS + 16u);
    let size = length(phase);
    let crest = size - sqrt(max(0.5 * size * (size - phase.x), 0.0) + 0.002);
    return mix(0.3, crest - 0.2 * phase.y * phase.x, resolvable(p, params.dunes.frequency));
}

/// The higher of two heights, with the corner rounded over `radius`.
fn soft_max(a: f32, b: f32, radius: f32) -> f32 {
    let overlap = max(radius - abs(a - b), 0.0);
    return max(a, b) + overlap * overlap / (4.0 * max(radius, 1e-6));
}

fn land_at(straight: Point, plate: Plate, warmth: f32, humidity: f32) -> Land {
    let p = warped(straight, params.warp.broad, params.warp.fine, SALT_WARP);
    let inland = continentalness(p, plate);
    let shelf = spline(SPLINE_ELEVATION, inland).x;
    let ashore = ease(-0.02, 0.14, inland);
    let worn = 1.0 - params.erosion.flattening * ease(-0.5, 0.7, plate.erosion);

    // Rivers follow the zero lines of a noise, which never end, and all relief falls towards them.
    let river = waves(p, params.rivers.frequency, 0u, 3u, 0.4, SALT_RIVERS);
    let meander = waves(p, params.rivers.frequency, 3u, 6u, 0.4, SALT_RIVERS).x;
    let from_river = rounded_abs(river, 0.03);
    let valley_side = eased(-0.12, 0.85, from_river);
    let bank = eased(0.0, 0.2, from_river);
    let bed = abs(river.x + meander);

    let massif = times(valley_side, mix(level(1.0), ridges(p), 0.8));
    let range_height = params.mountains.height * worn;
    let mountains = range_height * times(plate.uplift, massif);

    let unrelieved = shelf + 0.5 * range_height * plate.uplift.x;
    let habitat = vec3f(celsius(warmth, datum() + unrelieved), humidity, unrelieved);
    let rolling = hills(p, biome_relief(habitat, vec3f(5.0, 0.12, 150.0)));
    let hill_height = params.hills.height * worn * mix(0.12, 1.0, max(ashore, ease(-0.3, -0.8, inland)));
    let foothills = ease(0.6, 0.1, plate.uplift.x);
    // In old land the hills are half buried.
    let knolls = hill_height * foothills * times(bank, rolling.broad + level(0.6 - 0.8 * ease(0.25, 0.75, plate.erosion) * ashore));

    let dry = aridity(warmth, humidity) * ashore;
    let tableland = tableland_share(plate, dry);
    var mesas = vec3f(0.0);
    if tableland > 0.0 {
        let cap = eased(0.1, 0.75, waves(p, params.mesas.frequency, 0u, 3u, 0.45, SALT_MESAS));
        mesas = params.mesas.height * tableland * times(cap, bank);
    }

    // Mountains and hills are cut apart, as the slopes of a hill would lead a great valley astray.
    let uplands = range_height * plate.uplift.x * (0.12 + 0.88 * massif.x);
    let lowlands = (hill_height + 0.6 * params.mesas.height * tableland) * (0.15 + 0.85 * bank.x) * foothills;
    var cut = Gullies(vec3f(0.0), 0.0, 0.0);
    for (var i = 0u; i < 2u; i++) {
        var ground = Hillside(mountains, uplands, 0.01 + 0.62 * sqrt(saturate(uplands / 1500.0)), 0u);
        if i == 1u { ground = Hillside(knolls + mesas, lowlands, 0.01 + lowlands / 420.0, 2u); }
        if ground.usual < 1e-3 { continue; }
        let own = gullies(p, ground);
        cut = Gullies(cut.field + own.field, cut.envelope + own.envelope, cut.crest + own.crest * saturate(ground.usual / 60.0));
    }
    let relief = mountains + knolls + mesas;
    let roughness = hill_height * (0.25 + 0.75 * bank.x) + params.mountains.roughness * uplands;
    var rise = relief.x + cut.field.x + roughness * rolling.fine;
    var slope = length(relief.yz + cut.field.yz);

    // Mesas are too small for the coarsest levels, where steps would only shimmer.
    let stepped = terraced(rise, slope * p.spacing);
    let terracing = 0.93 * ease(0.1, 0.6, tableland) * resolvable(p, 4.0 * params.mesas.frequency);
    rise = mix(rise, stepped.x, terracing);
    slope *= mix(1.0, stepped.y, terracing);

    // Sediment fills whatever was cut below the valley floor, the more so in old land.
    let fill = params.erosion.sediment * (1.0 + plate.erosion) + 0.04 * (uplands + lowlands);
    let buried = ease(fill, -fill, rise) * ashore;
    rise = mix(rise, soft_max(rise, 0.04 * rise, fill) - 0.2 * fill, ashore);
    slope *= 1.0 - buried;

    let sand_sea = dry * ease(0.3, 0.55, plate.erosion) * bank.x;
    if sand_sea > 0.0 { rise += params.dunes.height * sand_sea * dunes(p); }

    let plinth = shelf + params.mountains.plinth * plate.uplift.x * plate.uplift.x;
    let floor_height = valley_floor(p, plinth, bed, 1.0 - dry);
    let shore = shoreline(p, floor_height + rise, slope, plate.erosion);
    let base = datum() + floor_height + shore.x;
    let over = relief.x - mesas.x + 0.8 * params.mesas.height * tableland * bank.x + cut.envelope;
    let ceiling = datum() + plinth + 0.75 * range_height * plate.uplift.x + 1.3 * hill_height + 1.2 * params.mesas.height * tableland;
    return Land(base + rise, base + max(over, 0.0) + shore.z, ceiling, shore.y, clamp(cut.crest, -1.0, 1.0) * (1.0 - buried));
}

/// The ground under the relief, in metres above the sea, `bed` from a river in its noise's units.
/// In lowland a river has cut down to the sea, which fills it; higher up its bed is dry.
fn valley_floor(p: Point, altitude: f32, bed: f32, rain: f32) -> f32 {
    const FLOOD_PLAIN = 3.5;
    // The river noise changes by about this much per cycle where it crosses zero.
    const NOISE_SLOPE = 2.8;
    let r = params.rivers;
    let away = bed / (NOISE_SLOPE * max(r.frequency, 1e-9));
    let incision = clamp(altitude - FLOOD_PLAIN, 0.0, r.incision * rain);
    let lowland = ease(1.2 * r.incision, 0.0, altitude);
    let half_width = 0.5 * r.width * (0.4 + 1.6 * lowland);
    let depth = r.depth * mix(0.3, 1.0, ease(0.0, 0.1, lowland)) * ease(-40.0, -8.0, altitude);
    let blurred = max(half_width, p.spacing);
    let channel = ease(1.5 * blurred, 0.3 * blurred, away) * sqrt(half_width / max(blurred, 1e-6));
    return altitude - incision * ease(14.0 * r.incision + half_width, half_width, away) - depth * channel;
}

/// What waves do to ground at `altitude`: they steepen it at the waterline into a beach, and on
/// young coasts cut a cliff. The waterline stays where it is. Gives the metres to add, the new
/// slope, and the metres of cliff above.
fn shoreline(p: Point, altitude: f32, slope: f32, erosion: f32) -> vec3f {
    let c = params.coast;
    let berm = c.berm * altitude / (abs(altitude) + 1.5);
    let rocky = ease(0.35, -0.35, erosion + 0.45 * wave(p, c.cliff_frequency, SALT_MESAS + 20u).x);
    let tall = c.cliffs * rocky * ease(8.0 * c.cliffs, 0.0, altitude);
    // Flat ground counts as sloping a little, as the finest hills do not report their slope.
    let usual_slope = max(slope, 0.03);
    let width = usual_slope * max(0.4 * tall, 2.0 * p.spacing) + 1e-3;
    let face = eased(0.4, 0.4 + width, vec3f(altitude, usual_slope, 0.0));
    return vec3f(berm + tall * face.x, slope + tall * face.y, tall * (1.0 - face.x) * ease(-1.0, 0.4, altitude));
}
