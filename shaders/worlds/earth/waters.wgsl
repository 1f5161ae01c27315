// Earth, part 5: rivers and shores.

/// Rivers follow the zero lines of a noise, which never end, and all relief falls towards them.
struct River {
    /// Fields from 0 at the river to 1: over the width of a mountain valley, and of a lowland one.
    valley: vec3f,
    bank: vec3f,
    /// About the metres to its winding bed.
    away: f32,
}

fn river_at(p: Point) -> River {
    // The noise changes by about this much per cycle where it crosses zero.
    const NOISE_SLOPE = 2.8;
    let frequency = params.rivers.frequency;
    let course = waves(p, frequency, 0u, 3u, 0.4, SALT_RIVERS);
    let meander = waves(p, frequency, 3u, 6u, 0.4, SALT_RIVERS).x;
    let aside = rounded_abs(course, 0.03);
    return River(eased(-0.12, 0.85, aside), eased(0.0, 0.2, aside), abs(course.x + meander) / (NOISE_SLOPE * max(frequency, 1e-9)));
}

/// The ground under the relief, in metres above the sea, `away` metres from a river.
/// In lowland a river has cut down to the sea, which fills it; higher up its bed is dry.
fn valley_floor(p: Point, altitude: f32, away: f32, rain: f32) -> f32 {
    const FLOOD_PLAIN = 3.5;
    let r = params.rivers;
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
fn shoreline(p: Point, altitude: f32, slope: f32, erosion: f32, ashore: f32) -> vec3f {
    let c = params.coast;
    let berm = c.berm * altitude / (abs(altitude) + 1.5);
    let rocky = ease(0.35, -0.35, erosion + 0.45 * wave(p, c.cliff_frequency, SALT_MESAS + 20u).x);
    // Inland, the same cut would turn every pond into a pit.
    let tall = c.cliffs * rocky * ease(0.7, 0.0, ashore) * ease(8.0 * c.cliffs, 0.0, altitude);
    // Flat ground counts as sloping a little, as the finest hills do not report their slope.
    let usual_slope = max(slope, 0.03);
    let width = usual_slope * max(0.55 * tall, 2.0 * p.spacing) + 1e-3;
    let face = eased(0.4, 0.4 + width, vec3f(altitude, usual_slope, 0.0));
    return vec3f(berm + tall * face.x, slope + tall * face.y, tall * (1.0 - face.x) * ease(-1.0, 0.4, altitude));
}
