// Earth, part 5: rivers.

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
