// Terra, part 1: what guides the drainage network. It has earth's continents, ranges and rain, worked out
// again in whole numbers.

const SALT_ROCK = 1408u;
/// The continents' noise at the shore.
const SHORE = -410;

/// Earth's `waves`, from its first octave.
fn fixed_waves(place: vec2i, frequency: f32, octaves: u32, persistence: i32, salt: u32) -> i32 {
    let drift = vec2i(0, fixed(world.time * params.drift));
    var sum = 0;
    var amplitude = ONE;
    for (var i = 0u; ; i++) {
        let shift = vec2i((((salt + i) & 1023u) * vec2u(0xc13fa9a9u, 0x91e10da6u)) >> vec2u(20u));
        sum += fixed_product(fixed_simplex2(place, frequency * f32(1u << i), shift + drift, salt + i), amplitude);
        amplitude = fixed_product(amplitude, persistence);
        if i + 1u >= octaves { break; }
    }
    return sum;
}

fn fixed_inland(place: vec2i, octaves: u32) -> i32 {
    let c = params.continents;
    return fixed_product(fixed_waves(place, c.frequency, octaves, fixed(c.persistence), SALT_CONTINENTS), fixed(SUM_SCALE)) + fixed(c.bias);
}

/// Earth's `Plate`: inland, erosion and uplift.
fn fixed_plate(place: vec2i) -> vec3i {
    let m = params.mountains;
    let inland = fixed_inland(place, BROAD_OCTAVES);
    let erosion = fixed_product(fixed_waves(place, params.erosion.frequency, BROAD_OCTAVES, fixed(0.4), SALT_EROSION), fixed(0.9)) + fixed(params.erosion.bias);
    let young = fixed_ease(fixed(m.erosion.x), fixed(m.erosion.y), erosion);
    return vec3i(inland, erosion, fixed_product(young, fixed_ease(fixed(m.inland.x), fixed(m.inland.y), inland)));
}

/// Earth's `circle`.
fn fixed_circle(turns: i32) -> vec2i {
    let t = ONE - 2 * (vec2i(turns + ONE / 4, turns) & vec2i(ONE - 1));
    let arc = (t * (ONE - abs(t))) >> vec2u(10u);
    return (arc * (3174 + ((922 * abs(arc)) >> vec2u(12u)))) >> vec2u(12u);
}

fn guide(place: vec2i) -> Guide {
    // The plate here, and at three places upwind for the rain's shadow.
    let h = params.humidity;
    let stride = fixed_circle(((fixed(h.wind) >> 3u) * 91) >> 12u) * (abs(fixed(h.shadow_length)) / (768 * ONE));
    var plate = vec3i(0);
    var upwind = 0;
    for (var i = 3; ; i--) {
        upwind = max(upwind, plate.z);
        plate = fixed_plate(place - ((stride * i) >> vec2u(12u)));
        if i == 0 { break; }
    }
    let shadow = clamp(fixed_product(upwind - plate.z, fixed(1.4)), 0, ONE);
    var humidity = fixed(h.mean) + fixed_product(fixed_waves(place, h.frequency, 4u, ONE / 2, SALT_WEATHER + 8u), fixed(h.variation));
    humidity = fixed_product(humidity, ONE + fixed_product(fixed(h.ocean), fixed_ease(fixed(0.4), SHORE, plate.x)));
    humidity = fixed_product(humidity, max(ONE / 5, ONE - fixed_product(fixed(h.shadow), shadow)));

    let inland = fixed_inland(place, u32(clamp(params.continents.octaves, 1.0, 8.0))) - SHORE;
    let ashore = fixed_ease(0, fixed(0.12), inland);
    let m = params.mountains;
    // Ranges run along the zero lines of a noise, and hard rock stands out of them as massifs.
    let line = ONE - min(abs(fixed_waves(place, m.frequency, u32(clamp(m.octaves, 1.0, 8.0)), fixed(0.35), SALT_RIDGES)), ONE);
    let rock = fixed_waves(place, params.rock.frequency, 3u, ONE / 2, SALT_ROCK);
    let hardness = max(ONE + fixed_product(rock, fixed(params.rock.contrast)), ONE / 8);
    let uplift = fixed_product(fixed_product(plate.z, fixed(0.3) + fixed_product(fixed_product(line, line), fixed(0.7))), ashore);
    let worn = ONE - fixed_product(fixed(params.erosion.flattening), fixed_ease(fixed(-0.5), fixed(0.7), plate.y));

    var here = lowland(select(fixed_product(inland, inland) * 150 + inland * 40 + fixed_product(fixed(m.plinth), fixed_product(uplift, uplift)), max(inland * 190, -60 * ONE), inland < 0));
    let hills = fixed_product(fixed_product(abs(fixed(params.hills.height)) / 2100, worn), ONE / 4 + 3 * ashore / 4);
    here.steepness = fixed_product(fixed_product(hills, hardness) + fixed_product(abs(fixed(m.height)) / 5600, uplift), hardness);
    here.hillslope = min(ONE / 16 + 5 * here.steepness / 2, fixed(0.5) + fixed_product(here.steepness, fixed(0.55)));
    here.rain = 3 * fixed_ease(fixed(0.17), fixed(0.85), humidity) / 2;
    here.rain += here.rain * uplift / (2 * ONE);
    // Valleys open into plains in soft rock and by a low coast, and close into gorges in hard.
    let open = fixed_ease(fixed(0.7), fixed(-0.7), rock + fixed_waves(place, params.rivers.frequency, 1u, 0, SALT_RIVERS) - fixed_product(ONE - ashore, ONE - plate.z));
    here.plain = fixed_product(fixed_product(fixed(params.rivers.plain), open), ONE + fixed_ease(ONE / 3, 0, uplift));
    here.lakes = fixed_product(fixed(params.rivers.lakes), fixed_ease(fixed(0.2), fixed(0.45), humidity));

    // Dry country that is neither a range nor worn flat is a tableland, which canyons cut.
    let tableland = fixed_product(fixed_product(fixed_ease(fixed(0.3), fixed(0.2), humidity), fixed_ease(fixed(0.6), fixed(0.35), plate.y)), fixed_product(fixed_ease(fixed(0.25), fixed(0.03), uplift), ashore));
    here.steepness += fixed_product(tableland, fixed(0.06));
    here.hillslope += fixed_product(tableland, fixed(0.2));
    let unbounded = fixed_ease(ONE / 2, 0, tableland);
    here.plateau = max(here.base, 0) + fixed(params.rivers.incision) + 6000 * fixed_product(unbounded, unbounded);
    return here;
}
