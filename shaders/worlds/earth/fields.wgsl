// Earth, part 1: the smooth fields that the rest is built from.
//
// A field is a vec3f: a value, and its gradient along x and z per metre. Carrying gradients along
// tells erosion which way is downhill without sampling any neighbour.

const TAU = 6.28318530718;

// Each use of noise has a salt of its own. Sums take 32 from theirs.
const SALT_CONTINENTS = 1024u;
const SALT_EROSION = 1056u;
const SALT_RIDGES = 1088u;
const SALT_RIVERS = 1120u;
const SALT_HILLS = 1152u;
const SALT_GULLIES = 1184u;
const SALT_WEATHER = 1216u;
const SALT_WARP = 1248u;
const SALT_MESAS = 1280u;
const SALT_CAVES = 1312u;
const SALT_WEIRD = 1344u;
const SALT_SURFACE = 1376u;

fn level(value: f32) -> vec3f {
    return vec3f(value, 0.0, 0.0);
}

fn times(a: vec3f, b: vec3f) -> vec3f {
    return vec3f(a.x * b.x, a.x * b.yz + b.x * a.yz);
}

/// A smoothstep of a field from `low` to `high`, which may be the lower of the two.
fn eased(low: f32, high: f32, field: vec3f) -> vec3f {
    let width = select(high - low, 1e-6, high == low);
    let t = saturate((field.x - low) / width);
    return vec3f(t * t * (3.0 - 2.0 * t), field.yz * (6.0 * t * (1.0 - t) / width));
}

fn ease(low: f32, high: f32, value: f32) -> f32 {
    return eased(low, high, level(value)).x;
}

/// |field|, rounded over `radius` so that its gradient does not jump.
fn rounded_abs(field: vec3f, radius: f32) -> vec3f {
    let size = sqrt(field.x * field.x + radius * radius);
    return vec3f(size - radius, field.yz * (field.x / size));
}

/// One octave, in [-1, 1]. Geological time moves every octave by the same share of its own
/// wavelength, so the land changes shape and does not just slide.
fn wave(p: Point, frequency: f32, salt: u32) -> vec3f {
    let drift = world.time * params.drift;
    // Unshifted, all octaves would be zero together at the origin.
    let shift = fract(f32(salt & 1023u) * vec2f(0.7548777, 0.5698403)) + vec2f(0.0, fract(drift));
    let at = lattice2(p, frequency);
    let noise = simplex2_at(Lattice2(at.cell + vec2i(0, i32(floor(drift))), at.frac + shift), salt);
    return noise * vec3f(1.0, frequency, frequency);
}

/// The octaves from `first` up to `end` of a sum whose octave 0 has `frequency` and amplitude 1.
fn waves(p: Point, frequency: f32, first: u32, end: u32, persistence: f32, salt: u32) -> vec3f {
    var sum = vec3f(0.0);
    var octave = vec2f(frequency * f32(1u << first), pow(max(persistence, 1e-6), f32(first)));
    for (var i = first; ; i++) {
        sum += wave(p, octave.x, salt + i) * select(0.0, octave.y * resolvable(p, octave.x), i < end);
        octave *= vec2f(2.0, persistence);
        if i + 1u >= min(end, u32(MAX_OCTAVES)) || resolvable(p, octave.x) == 0.0 { break; }
    }
    return sum;
}

/// `p` pushed about in x and z by one warp and then another, each (metres, frequency).
fn warped(p: Point, broad: vec2f, fine: vec2f, salt: u32) -> Point {
    var at = p;
    for (var i = 0u; ; i++) {
        let warp = select(broad, fine, i == 1u);
        // Across the gradient, a push shears the ground but does not pile it up.
        let gradient = simplex2_at(lattice2(at, warp.y), salt + i).yz / 4.0;
        at = moved(at, vec3f(gradient.y, 0.0, -gradient.x) * (warp.x * resolvable(p, warp.y)));
        if i == 1u { break; }
    }
    return at;
}

/// The higher of two heights, with the corner rounded over `radius`.
fn soft_max(a: f32, b: f32, radius: f32) -> f32 {
    let overlap = max(radius - abs(a - b), 0.0);
    return max(a, b) + overlap * overlap / (4.0 * max(radius, 1e-6));
}
