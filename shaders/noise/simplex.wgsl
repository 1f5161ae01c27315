// Simplex and OpenSimplex2 noise in [-1, 1].
//
// `NAME(position)` is the plain form. `NAME_at(lattice, salt)` is precise anywhere, and returns the
// value in x and the gradient, per cell, in the rest. Every kernel has radius² 0.5: a wider one
// reaches corners that are not summed, and the noise jumps.

// The scales are 1 / (the largest sum over all positions and gradients), rounded down.
const SIMPLEX2_SCALE = 99.2;
const SIMPLEX3_SCALE = 76.88;
const SIMPLEX4_SCALE = 62.77;

/// No simplex or OpenSimplex2 noise changes faster than this, per cell.
const SIMPLEX_SLOPE = 7.35;

fn kernel2(gradient: vec2f, d: vec2f) -> vec3f {
    let t = max(0.5 - dot(d, d), 0.0);
    let along = dot(gradient, d);
    return t * t * t * vec3f(t * along, t * gradient - 8.0 * along * d);
}

fn kernel3(shares: vec3u, d: vec3f) -> vec4f {
    let gradient = direction3(scramble(shares.x ^ shares.y ^ shares.z));
    let t = max(0.5 - dot(d, d), 0.0);
    let along = dot(gradient, d);
    return t * t * t * vec4f(t * along, t * gradient - 8.0 * along * d);
}

/// The hashes of the three corners around a position, and the vectors from them to it.
struct Triangle { hashes: vec3u, first: vec2f, second: vec2f, third: vec2f }

fn triangle_around(at: Lattice2, salt: u32) -> Triangle {
    const SKEW = 0.36602540378;
    const UNSKEW = 0.21132486540;
    let shift = scale_exactly(vec3i(at.cell.x + at.cell.y), vec3f(SKEW));
    let skewed = at.frac + shift.frac.x + (at.frac.x + at.frac.y) * SKEW;
    let corner = floor(skewed);
    let inside = skewed - corner;
    let d = inside - (inside.x + inside.y) * UNSKEW;
    let x_first = inside.x > inside.y;
    let stepped = vec2(x_first, !x_first);
    let low = hash_shares(vec4i(at.cell + shift.cell.x + vec2i(corner), 0, 0), salt).xy;
    let high = low + HASH_STEP.xy;
    let middle = select(low, high, stepped);
    let hashes = vec3u(scramble(low.x ^ low.y), scramble(middle.x ^ middle.y), scramble(high.x ^ high.y));
    return Triangle(hashes, d, d - vec2f(stepped) + UNSKEW, d - 1.0 + 2.0 * UNSKEW);
}

fn simplex2_at(at: Lattice2, salt: u32) -> vec3f {
    let t = triangle_around(at, salt);
    return SIMPLEX2_SCALE * (kernel2(direction2(t.hashes.x), t.first)
        + kernel2(direction2(t.hashes.y), t.second)
        + kernel2(direction2(t.hashes.z), t.third));
}

/// One of 24 evenly spread unit vectors, none along an axis.
fn direction_of_24(bits: u32) -> vec2f {
    let third = bits & 0x1fffffffu;
    let middle = select(vec2f(0.92387953, 0.38268343), vec2f(0.79335334, 0.60876143), third >= 0x15555555u);
    let octant = select(middle, vec2f(0.99144486, 0.13052619), third < 0x0aaaaaaau);
    let quadrant = select(octant, octant.yx, i32(bits << 2u) < 0);
    return select(quadrant, -quadrant, vec2i(vec2u(bits, bits << 1u)) < vec2i(0));
}

fn open_simplex2_at(at: Lattice2, salt: u32) -> vec3f {
    let t = triangle_around(at, salt);
    return SIMPLEX2_SCALE * (kernel2(direction_of_24(t.hashes.x), t.first)
        + kernel2(direction_of_24(t.hashes.y), t.second)
        + kernel2(direction_of_24(t.hashes.z), t.third));
}

/// (x + y + z) / 3 on every axis.
fn mean_of_axes(at: Lattice3) -> Lattice3 {
    let sum = at.cell.x + at.cell.y + at.cell.z;
    let third = sum / 3;
    let rest = f32(sum - 3 * third) + at.frac.x + at.frac.y + at.frac.z;
    return Lattice3(vec3i(third), vec3f(rest * (1.0 / 3.0)));
}

fn simplex3_at(at: Lattice3, salt: u32) -> vec4f {
    const UNSKEW = 1.0 / 6.0;
    let shift = mean_of_axes(at);
    let skewed = at.frac + shift.frac;
    let corner = floor(skewed);
    let inside = skewed - corner;
    let d = inside - (inside.x + inside.y + inside.z) * UNSKEW;
    let xy = inside.x >= inside.y;
    let yz = inside.y >= inside.z;
    let xz = inside.x >= inside.z;
    let first = vec3(xy & xz, !xy & yz, !xz & !yz);
    let second = vec3(xy | xz, !xy | yz, !xz | !yz);
    let low = hash_shares(vec4i(at.cell + shift.cell + vec3i(corner), 0), salt).xyz;
    let high = low + HASH_STEP.xyz;
    return SIMPLEX3_SCALE * (kernel3(low, d)
        + kernel3(select(low, high, first), d - vec3f(first) + UNSKEW)
        + kernel3(select(low, high, second), d - vec3f(second) + 2.0 * UNSKEW)
        + kernel3(high, d - 1.0 + 3.0 * UNSKEW));
}

/// The two corners of a cubic lattice that can be within a kernel's reach.
fn nearest_two(cell: vec3i, frac: vec3f, salt: u32) -> vec4f {
    let nearest = floor(frac + 0.5);
    let d = frac - nearest;
    let size = abs(d);
    let along_x = size.x >= max(size.y, size.z);
    let along_y = !along_x & (size.y >= size.z);
    let next = select(vec3f(0.0), select(vec3f(-1.0), vec3f(1.0), d >= vec3f(0.0)), vec3(along_x, along_y, !along_x & !along_y));
    let shares = hash_shares(vec4i(cell + vec3i(nearest), 0), salt).xyz;
    return kernel3(shares, d) + kernel3(shares + vec3u(vec3i(next)) * HASH_STEP.xyz, d - next);
}

/// Two interleaved cubic lattices, turned half a turn about the main diagonal.
fn open_simplex3_at(at: Lattice3, salt: u32) -> vec4f {
    let mean = mean_of_axes(at);
    let cell = 2 * mean.cell - at.cell;
    let frac = 2.0 * mean.frac - at.frac;
    let sum = nearest_two(cell, frac, salt) + nearest_two(cell, frac - 0.5, ~salt);
    return SIMPLEX3_SCALE * vec4f(sum.x, (sum.y + sum.z + sum.w) * (2.0 / 3.0) - sum.yzw);
}

struct Noise4 { value: f32, gradient: vec4f }

fn simplex4_at(at: Lattice4, salt: u32) -> Noise4 {
    const SKEW = 0.30901699437;
    const UNSKEW = 0.13819660113;
    let shift = scale_exactly(vec3i(at.cell.x + at.cell.y + at.cell.z + at.cell.w), vec3f(SKEW));
    let skewed = at.frac + shift.frac.x + dot(at.frac, vec4f(SKEW));
    let corner = floor(skewed);
    let inside = skewed - corner;
    let nearest = inside - dot(inside, vec4f(UNSKEW));
    // How many other axes each axis exceeds; ties go to the earlier axis.
    let over_x = vec3i(inside.xxx >= inside.yzw);
    let over_y = vec2i(inside.yy >= inside.zw);
    let over_z = i32(inside.z >= inside.w);
    let rank = vec4i(
        over_x.x + over_x.y + over_x.z,
        1 - over_x.x + over_y.x + over_y.y,
        2 - over_x.y - over_y.x + over_z,
        3 - over_x.z - over_y.y - over_z,
    );
    let low = hash_shares(at.cell + shift.cell.x + vec4i(corner), salt);
    var sum = Noise4(0.0, vec4f(0.0));
    for (var i = 0; i < 5; i++) {
        let stepped = rank >= vec4i(4 - i);
        let shares = select(low, low + HASH_STEP, stepped);
        let gradient = direction4(scramble(shares.x ^ shares.y ^ shares.z ^ shares.w));
        let d = nearest - vec4f(stepped) + f32(i) * UNSKEW;
        let t = max(0.5 - dot(d, d), 0.0);
        let weight = SIMPLEX4_SCALE * t * t * t;
        let along = dot(gradient, d);
        sum.value += weight * t * along;
        sum.gradient += weight * (t * gradient - 8.0 * along * d);
    }
    return sum;
}

fn simplex2(p: vec2f) -> f32 { return simplex2_at(Lattice2(vec2i(0), p), 0u).x; }
fn simplex3(p: vec3f) -> f32 { return simplex3_at(Lattice3(vec3i(0), p), 0u).x; }
fn simplex4(p: vec4f) -> f32 { return simplex4_at(Lattice4(vec4i(0), p), 0u).value; }
fn open_simplex2(p: vec2f) -> f32 { return open_simplex2_at(Lattice2(vec2i(0), p), 0u).x; }
fn open_simplex3(p: vec3f) -> f32 { return open_simplex3_at(Lattice3(vec3i(0), p), 0u).x; }
