// Perlin and value noise in [-1, 1], on square and cubic cells with a quintic fade.
// The forms and results are those of the simplex noises.

// The scales are 1 / (the largest value over all positions and gradients), rounded down.
const PERLIN2_SCALE = 1.4142;
const PERLIN3_SCALE = 0.9649;

/// Fades from `a` to `b`, each a value and its gradient, by `t` along `axis`.
fn fade_between(a: vec4f, b: vec4f, t: f32, axis: vec3f) -> vec4f {
    let weight = t * t * t * (t * (t * 6.0 - 15.0) + 10.0);
    let rate = 30.0 * t * t * (t - 1.0) * (t - 1.0);
    return a + (b - a) * weight + vec4f(0.0, axis * (rate * (b.x - a.x)));
}

const CORNER_VALUE = 0u;
const CORNER_RAMP2 = 1u;
const CORNER_RAMP3 = 2u;

fn cubic_corner(kind: u32, shares: u32, d: vec3f) -> vec4f {
    let bits = scramble(shares);
    if kind == CORNER_VALUE {
        return vec4f(unit(bits) * 2.0 - 1.0, 0.0, 0.0, 0.0);
    }
    let gradient = select(direction3(bits), vec3f(direction2(bits), 0.0), kind == CORNER_RAMP2);
    return vec4f(dot(gradient, d), gradient);
}

fn cubic_face(kind: u32, low: vec3u, d: vec3f) -> vec4f {
    const X = vec3f(1.0, 0.0, 0.0);
    const Y = vec3f(0.0, 1.0, 0.0);
    let high = low.xy + HASH_STEP.xy;
    let near = fade_between(
        cubic_corner(kind, low.x ^ low.y ^ low.z, d),
        cubic_corner(kind, high.x ^ low.y ^ low.z, d - X), d.x, X);
    let far = fade_between(
        cubic_corner(kind, low.x ^ high.y ^ low.z, d - Y),
        cubic_corner(kind, high.x ^ high.y ^ low.z, d - X - Y), d.x, X);
    return fade_between(near, far, d.y, Y);
}

fn cubic2(kind: u32, at: Lattice2, salt: u32) -> vec3f {
    let corner = floor(at.frac);
    let low = hash_shares(vec4i(at.cell + vec2i(corner), 0, 0), salt);
    return cubic_face(kind, vec3u(low.xy, 0u), vec3f(at.frac - corner, 0.0)).xyz;
}

fn cubic3(kind: u32, at: Lattice3, salt: u32) -> vec4f {
    const Z = vec3f(0.0, 0.0, 1.0);
    let corner = floor(at.frac);
    let d = at.frac - corner;
    let low = hash_shares(vec4i(at.cell + vec3i(corner), 0), salt).xyz;
    let high = low + vec3u(0u, 0u, HASH_STEP.z);
    return fade_between(cubic_face(kind, low, d), cubic_face(kind, high, d - Z), d.z, Z);
}

fn perlin2_at(at: Lattice2, salt: u32) -> vec3f { return PERLIN2_SCALE * cubic2(CORNER_RAMP2, at, salt); }
fn perlin3_at(at: Lattice3, salt: u32) -> vec4f { return PERLIN3_SCALE * cubic3(CORNER_RAMP3, at, salt); }
fn value2_at(at: Lattice2, salt: u32) -> vec3f { return cubic2(CORNER_VALUE, at, salt); }
fn value3_at(at: Lattice3, salt: u32) -> vec4f { return cubic3(CORNER_VALUE, at, salt); }

fn perlin2(p: vec2f) -> f32 { return perlin2_at(Lattice2(vec2i(0), p), 0u).x; }
fn perlin3(p: vec3f) -> f32 { return perlin3_at(Lattice3(vec3i(0), p), 0u).x; }
fn value2(p: vec2f) -> f32 { return value2_at(Lattice2(vec2i(0), p), 0u).x; }
fn value3(p: vec3f) -> f32 { return value3_at(Lattice3(vec3i(0), p), 0u).x; }
