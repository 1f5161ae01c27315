// Earth, part 4: ridges, hills, terraces, dunes, shores and heightmaps, each on its own.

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

/// The land of a recipe's heightmap. Its envelope is the same map, blurred over some hundred metres.
fn imported_land(p: Point) -> Land {
    var ground = vec3f(0.0);
    var broad = vec3f(0.0);
    for (var i = 0u; ; i++) {
        ground = broad;
        broad = heightmap(Point(p.voxel, p.offset, max(p.spacing, 400.0 * f32(i))));
        if i == 1u { break; }
    }
    let envelope = soft_max(broad.x + 15.0, ground.x, 20.0);
    return Land(ground.x, envelope, envelope, length(ground.yz), clamp((ground.x - broad.x) / 40.0, -1.0, 1.0));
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
