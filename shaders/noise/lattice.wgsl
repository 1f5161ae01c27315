// Positions that keep their precision at any distance from the origin, and hashes of them.

/// A place in the world: a whole voxel coordinate, and metres from there.
struct Point {
    voxel: vec3i,
    offset: vec3f,
    /// Metres between samples at the level of detail that asks. Finer detail can be left out.
    spacing: f32,
}

/// A position in noise cells: `cell + frac`. `frac` is small, but may lie outside 0..1.
struct Lattice2 { cell: vec2i, frac: vec2f }
struct Lattice3 { cell: vec3i, frac: vec3f }
struct Lattice4 { cell: vec4i, frac: vec4f }

/// The point at `position` metres, with f32's precision and every octave of detail.
fn point(position: vec3f) -> Point {
    return Point(vec3i(0), position, 0.0);
}

/// Where `p` is, in metres. Right for heights; far out, x and z lose their small digits.
fn metres(p: Point) -> vec3f {
    return vec3f(p.voxel) * world.voxel + p.offset;
}

/// `p`, moved by `by` metres: a domain warp that loses no precision.
fn moved(p: Point, by: vec3f) -> Point {
    return Point(p.voxel, p.offset + by, p.spacing);
}

/// `whole * factor` for `factor` >= 0, exact in 32.32 fixed point over the range of an i32.
fn scale_exactly(whole: vec3i, factor: vec3f) -> Lattice3 {
    let fixed = vec3u(fract(factor) * 4294967296.0);
    let fixed_high = fixed >> vec3u(16u);
    let fixed_low = fixed & vec3u(0xffffu);
    let high = whole >> vec3u(16u);
    let low = vec3u(whole) & vec3u(0xffffu);
    let lower = low * fixed_high + ((low * fixed_low) >> vec3u(16u));
    let middle = high * vec3i(fixed_low) + vec3i(lower & vec3u(0xffffu));
    let carried = high * vec3i(fixed_high) + (middle >> vec3u(16u)) + vec3i(lower >> vec3u(16u));
    let frac = vec3f(vec3i((vec3u(whole) * fixed) >> vec3u(8u))) / 16777216.0;
    return Lattice3(whole * vec3i(factor) + carried, frac);
}

/// `p` in cells, with a frequency (cycles per metre, >= 0) for each axis.
fn lattice_stretched(p: Point, frequency: vec3f) -> Lattice3 {
    let at = scale_exactly(p.voxel, frequency * world.voxel);
    return Lattice3(at.cell, at.frac + p.offset * frequency);
}

fn lattice3(p: Point, frequency: f32) -> Lattice3 {
    return lattice_stretched(p, vec3f(frequency));
}

/// The x and z of `p` in cells.
fn lattice2(p: Point, frequency: f32) -> Lattice2 {
    let at = lattice3(p, frequency);
    return Lattice2(at.cell.xz, at.frac.xz);
}

/// `p` in cells, with `w` (time, say) as the fourth axis.
fn lattice4(p: Point, frequency: f32, w: f32) -> Lattice4 {
    let at = lattice3(p, frequency);
    return Lattice4(vec4i(at.cell, 0), vec4f(at.frac, w));
}

const HASH_STEP = vec4u(0x9e3779b1u, 0x85ebca77u, 0xc2b2ae3du, 0x27d4eb2fu);

/// Each axis's share of a hash. A step of one cell adds `HASH_STEP`; shares combine by xor, which
/// unlike a sum does not repeat along any lattice direction.
fn hash_shares(cell: vec4i, salt: u32) -> vec4u {
    return vec4u(cell) * HASH_STEP + world.seed + salt * vec4u(0x632be5abu, 0x7f4a7c15u, 0x94d049bbu, 0x1ce4e5b9u);
}

/// Spreads every bit of `bits` over the upper bits of the result.
fn scramble(bits: u32) -> u32 {
    let once = (bits ^ (bits >> 16u)) * 0x7feb352du;
    return (once ^ (once >> 15u)) * 0x846ca68bu;
}

/// 32 random bits for a cell, from the world's seed. Each `salt` gives unrelated ones.
fn hash3(cell: vec3i, salt: u32) -> u32 {
    let shares = hash_shares(vec4i(cell, 0), salt);
    let bits = scramble(shares.x ^ shares.y ^ shares.z);
    return bits ^ (bits >> 16u);
}

fn hash2(cell: vec2i, salt: u32) -> u32 {
    return hash3(vec3i(cell, 0), salt);
}

/// A hash as a number in [0, 1).
fn unit(bits: u32) -> f32 {
    return f32(i32(bits >> 8u)) / 16777216.0;
}

/// A hash as a unit vector.
fn direction2(bits: u32) -> vec2f {
    let x = f32(i32(bits << 1u) >> 16u) / 32768.0;
    let y = 1.0 - abs(x);
    return vec2f(x, select(y, -y, i32(bits) < 0)) * inverseSqrt(x * x + y * y);
}

/// A hash as one of the 12 vectors to the middles of a cube's edges.
fn direction3(bits: u32) -> vec3f {
    let a = select(1.0, -1.0, i32(bits) < 0);
    let b = select(1.0, -1.0, i32(bits << 1u) < 0);
    let third = i32(bits & 0x3fffffffu);
    let no_x = third < 0x15555555;
    let no_z = third >= 0x2aaaaaaa;
    return vec3f(select(a, 0.0, no_x), select(select(0.0, a, no_x), b, no_z), select(b, 0.0, no_z));
}

/// A hash as one of the 32 vectors to the middles of a tesseract's edges.
fn direction4(bits: u32) -> vec4f {
    let signs = select(vec4f(1.0), vec4f(-1.0), vec4i(vec4u(bits) << vec4u(2u, 3u, 4u, 5u)) < vec4i(0));
    return select(signs, vec4f(0.0), vec4u(bits >> 30u) == vec4u(0u, 1u, 2u, 3u));
}
