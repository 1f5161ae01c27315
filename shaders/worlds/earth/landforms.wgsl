// Earth, part 4: ridges, hills, terraces and dunes, each on its own.

/// Peaks and valleys, 0 to 1: octaves of (1 - |noise|)², with the crests rounded for erosion to sharpen.
fn ridges(p: Point) -> vec3f {
    var sum = vec3f(0.0);
    var total = 0.0;
    var scale = 1.0;
    for (var i = 0u; ; i++) {
        let frequency = params.mountains.frequency * scale;
        let crest = level(1.0) - rounded_abs(wave(p, frequency, SALT_RIDGES + i), 0.22);
        sum += mix(level(RIDGE_MEAN), times(crest, crest), resolvable(p, frequency)) / scale;
        total += 1.0 / scale;
        scale *= 2.0;
        if i + 1u >= min(u32(params.mountains.octaves), u32(MAX_OCTAVES)) { break; }
    }
    return sum / total;
}

/// The octaves that are broad enough to steer erosion, and the height of the rest.
struct Hills { broad: vec3f, fine: f32 }

fn hills(p: Point, weights: vec4f) -> Hills {
    let h = params.hills;
    var sum = Hills(vec3f(0.0), 0.0);
    var octave = vec2f(h.frequency, 1.0);
    for (var i = 0; ; i++) {
        let shown = select(0.0, resolvable(p, octave.x), i < i32(h.octaves));
        let noise = wave(p, octave.x, SALT_HILLS + u32(i)) * (octave.y * shown * octave_weight(weights, i));
        if i < 2 { sum.broad += noise; } else { sum.fine += noise.x; }
        octave *= vec2f(h.lacunarity, h.persistence);
        if i + 1 >= min(i32(h.octaves), MAX_OCTAVES) || resolvable(p, octave.x) == 0.0 { break; }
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
    let phase = grooves(lattice2(p, quotient(params.dunes.frequency, 1.4)), 1.4 * vec2f(cos(angle), sin(angle)), SALT_MESAS + 16u);
    let size = length(phase);
    let crest = size - sqrt(max(0.5 * size * (size - phase.x), 0.0) + 0.002);
    return mix(0.3, crest - 0.2 * phase.y * phase.x, resolvable(p, params.dunes.frequency));
}
