// Sums of octaves. Each returns its value in x and its gradient, per metre, in the rest, and leaves
// out the octaves that are too fine for the point's spacing.

const SIMPLEX = 0u;
const OPEN_SIMPLEX = 1u;
const PERLIN = 2u;
const VALUE = 3u;

const MAX_OCTAVES = 24;

struct Fractal {
    basis: u32,
    octaves: i32,
    /// Of the first octave, in cycles per metre.
    frequency: f32,
    lacunarity: f32,
    persistence: f32,
    /// Factors on the first three octaves and on all later ones. Within [0, 1] they keep the range.
    weights: vec4f,
    /// Octave i uses `salt * 32 + i`.
    salt: u32,
}

/// Each octave has twice the frequency and half the amplitude of the one before.
fn fractal(basis: u32, octaves: i32, frequency: f32, salt: u32) -> Fractal {
    return Fractal(basis, octaves, frequency, 2.0, 0.5, vec4f(1.0), salt);
}

fn noise2(basis: u32, at: Lattice2, salt: u32) -> vec3f {
    if basis == SIMPLEX { return simplex2_at(at, salt); }
    if basis == OPEN_SIMPLEX { return open_simplex2_at(at, salt); }
    if basis == PERLIN { return perlin2_at(at, salt); }
    return value2_at(at, salt);
}

fn noise3(basis: u32, at: Lattice3, salt: u32) -> vec4f {
    if basis == SIMPLEX { return simplex3_at(at, salt); }
    if basis == OPEN_SIMPLEX { return open_simplex3_at(at, salt); }
    if basis == PERLIN { return perlin3_at(at, salt); }
    return value3_at(at, salt);
}

/// How much of a frequency samples at `p` can show: all from 4 samples a cycle, none from 2.
fn resolvable(p: Point, frequency: f32) -> f32 {
    return saturate(2.0 - 4.0 * frequency * p.spacing);
}

fn octave_weight(weights: vec4f, octave: i32) -> f32 {
    return select(select(weights.x, weights.y, octave == 1), select(weights.z, weights.w, octave > 2), octave > 1);
}

/// (1 - |noise|)², and its gradient.
fn ridge(noise: vec4f) -> vec4f {
    let crest = 1.0 - abs(noise.x);
    return crest * vec4f(crest, -2.0 * sign(noise.x) * noise.yzw);
}

// An octave that is left out is replaced by its mean, so that far ridges do not sink.
const RIDGE_MEAN = 0.45;

fn octave_at(p: Point, basis: u32, frequency: f32, salt: u32, flat: bool) -> vec4f {
    if flat { return vec4f(noise2(basis, lattice2(p, frequency), salt), 0.0); }
    return noise3(basis, lattice3(p, frequency), salt);
}

fn sum_octaves(p: Point, f: Fractal, flat: bool, ridged: bool) -> vec4f {
    let mean = select(0.0, RIDGE_MEAN, ridged);
    // Two variables, so that a compiler can drop the gradient where only the value is used.
    var value = 0.0;
    var gradient = vec3f(0.0);
    var total = 0.0;
    var amplitude = 1.0;
    var frequency = abs(f.frequency);
    for (var i = 0; ; i++) {
        let shown = resolvable(p, frequency);
        let weight = amplitude * octave_weight(f.weights, i);
        value += mean * weight;
        if shown > 0.0 {
            let noise = octave_at(p, f.basis, frequency, f.salt * 32u + u32(i), flat);
            let octave = select(noise, ridge(noise), ridged);
            value += (octave.x - mean) * shown * weight;
            gradient += octave.yzw * (frequency * shown * weight);
        }
        total += amplitude;
        amplitude *= abs(f.persistence);
        frequency *= abs(f.lacunarity);
        if i + 1 >= min(f.octaves, MAX_OCTAVES) { break; }
    }
    return vec4f(value, gradient) / total;
}

/// Over x and z, in [-1, 1].
fn fbm2(p: Point, f: Fractal) -> vec3f { return sum_octaves(p, f, true, false).xyz; }
/// In [-1, 1].
fn fbm3(p: Point, f: Fractal) -> vec4f { return sum_octaves(p, f, false, false); }
/// Over x and z, in [0, 1].
fn ridged2(p: Point, f: Fractal) -> vec3f { return sum_octaves(p, f, true, true).xyz; }
/// In [0, 1].
fn ridged3(p: Point, f: Fractal) -> vec4f { return sum_octaves(p, f, false, true); }
