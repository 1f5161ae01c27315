// A recipe's `[heightmap]`. `HAS_HEIGHTMAP` tells whether there is one.

const EDGE_FLAT = 0u;
const EDGE_SEA = 1u;
const EDGE_REPEAT = 3u;
const EDGE_MIRROR = 4u;

struct HeightmapLayout {
    /// Where the middle of the map is: x and z of a voxel, and metres from it.
    centre_voxel: vec2i,
    centre_offset: vec2f,
    metres_per_pixel: vec2f,
    /// A height is `base + scale * sample`.
    base: f32,
    scale: f32,
    lowest: f32,
    detail: f32,
    edge: u32,
    is_float: u32,
    level_count: u32,
    /// Each level's width, height and first sample. Each is half as fine as the one before.
    levels: array<vec4u, 17>,
}

@group(0) @binding(3) var<uniform> heightmap_layout: HeightmapLayout;
/// All the levels end to end, in layers of 4096².
@group(0) @binding(4) var heightmap_samples: texture_2d_array<u32>;

/// A pixel that may be past the edge, brought onto a map of `size`.
fn heightmap_wrap(pixel: vec2i, size: vec2i) -> vec2i {
    let edge = heightmap_layout.edge;
    if edge < EDGE_REPEAT { return clamp(pixel, vec2i(0), size - 1); }
    let period = size * select(1, 2, edge == EDGE_MIRROR);
    let within = floor_remainder(pixel, period);
    return select(within, period - 1 - within, within >= size);
}

/// The remainder that is never negative. Some backends leave `%` undefined for negative numbers.
fn floor_remainder(value: vec2i, divisor: vec2i) -> vec2i {
    let negative = value < vec2i(0);
    let rest = vec2i(vec2u(select(value, ~value, negative)) % vec2u(divisor));
    return select(rest, divisor - 1 - rest, negative);
}

fn heightmap_sample(level: vec4u, pixel: vec2i) -> f32 {
    let at = vec2u(heightmap_wrap(pixel, vec2i(level.xy)));
    let index = level.z + at.y * level.x + at.x;
    let bits = textureLoad(heightmap_samples, vec2u(index & 4095u, (index >> 12u) & 4095u), index >> 24u, 0).x;
    return select(f32(bits), bitcast<f32>(bits), heightmap_layout.is_float != 0u);
}

/// Catmull-Rom's weights for four samples in a row (the first column), and their slopes (the second).
fn cubic_weights(t: f32) -> mat2x4f {
    let cube = vec4f(-0.5, 1.5, -1.5, 0.5);
    let square = vec4f(1.0, -2.5, 2.0, -0.5);
    let line = vec4f(-0.5, 0.0, 0.5, 0.0);
    return mat2x4f(((cube * t + square) * t + line) * t + vec4f(0.0, 1.0, 0.0, 0.0), (3.0 * cube * t + 2.0 * square) * t + line);
}

/// The height and its gradient, between the pixels of one level. `at` is in pixels of level 0.
fn heightmap_between(at: Lattice2, index: u32) -> vec3f {
    let level = heightmap_layout.levels[index];
    let width = f32(1i << index);
    let within = (vec2f(at.cell & vec2i((1i << index) - 1)) + at.frac) / width - 0.5;
    let first = (at.cell >> vec2u(index)) + vec2i(floor(within)) - 1;
    let along = cubic_weights(fract(within.x));
    let down = cubic_weights(fract(within.y));
    var sum = vec3f(0.0);
    var extent = vec2f(3e38, -3e38);
    for (var i = 0; i < 16; i++) {
        let sample = heightmap_sample(level, first + vec2i(i & 3, i >> 2u));
        let x = vec4f(vec4i(i & 3) == vec4i(0, 1, 2, 3)) * along;
        let z = vec4f(vec4i(i >> 2u) == vec4i(0, 1, 2, 3)) * down;
        sum += sample * vec3f(x.x * z.x, x.y * z.x, x.x * z.y);
        extent = vec2f(min(extent.x, sample), max(extent.y, sample));
    }
    // A cubic overshoots beside a cliff, and would dig a ditch there.
    let height = heightmap_layout.base + heightmap_layout.scale * clamp(sum.x, extent.x, extent.y);
    return vec3f(height, heightmap_layout.scale * sum.yz / (width * heightmap_layout.metres_per_pixel));
}

/// The height at `p`'s x and z in metres, and its gradient along them. It is the mean over about
/// `p.spacing`, so a wider spacing gives a smoother land.
fn heightmap(p: Point) -> vec3f {
    let pixel = heightmap_layout.metres_per_pixel;
    let size = vec2i(heightmap_layout.levels[0].xy);
    // Halved before the subtraction, far voxels cannot overflow; the odd one goes to the offset.
    let halves = (p.voxel.xz >> vec2u(1u)) - (heightmap_layout.centre_voxel >> vec2u(1u));
    let odd = vec2f((p.voxel.xz & vec2i(1)) - (heightmap_layout.centre_voxel & vec2i(1))) * world.voxel;
    let scaled = scale_exactly(vec3i(halves, 0), vec3f(quotient(2.0 * world.voxel, pixel.x), quotient(2.0 * world.voxel, pixel.y), 0.0));
    let frac = scaled.frac.xy + (odd + p.offset.xz - heightmap_layout.centre_offset) / pixel + 0.5 * vec2f(size & vec2i(1));
    var at = Lattice2(scaled.cell.xy + size / 2 + vec2i(floor(frac)), fract(frac));

    let pixels_away = vec2f(halves) * 2.0 * world.voxel / pixel;
    let is_tiled = heightmap_layout.edge >= EDGE_REPEAT;
    // The lattice wraps round at 2³¹ pixels, and a map that is not tiled must not come back there.
    at.cell = select(at.cell, vec2i(sign(pixels_away)) * (1i << 24u), !vec2(is_tiled) & (abs(pixels_away) > vec2f(16777216.0)));
    var facing = vec2f(1.0);
    if is_tiled {
        // Coarse levels are no whole share of an odd size, so the tiling is done here, at the finest.
        let mirrored = vec2(heightmap_layout.edge == EDGE_MIRROR) & (floor_remainder(at.cell, 2 * size) >= size);
        at = Lattice2(heightmap_wrap(at.cell, size), select(at.frac, 1.0 - at.frac, mirrored));
        facing = select(facing, -facing, mirrored);
    }
    let coarseness = floor(log2(max(p.spacing / max(pixel.x, pixel.y), 1.0)) + 0.01);
    var height = heightmap_between(at, min(u32(coarseness), heightmap_layout.level_count - 1u)) * vec3f(1.0, facing);

    if heightmap_layout.edge <= EDGE_SEA {
        let past = max(max(-(vec2f(at.cell) + at.frac), vec2f(at.cell - size) + at.frac), vec2f(0.0)) * pixel;
        let across = max(f32(size.x) * pixel.x, f32(size.y) * pixel.y);
        let floor = select(heightmap_layout.lowest, min(heightmap_layout.lowest, datum() - 40.0), heightmap_layout.edge == EDGE_SEA);
        let width = max(0.1 * across, 2.0 * (height.x - floor));
        height = mix(height, vec3f(floor, 0.0, 0.0), smoothstep(0.0, width, length(past)));
    }
    if heightmap_layout.detail > 0.0 {
        // Finer than the pixels, and strongest on slopes, where real ground is rough.
        let wavelength = 2.0 * max(pixel.x, pixel.y);
        let amplitude = heightmap_layout.detail * wavelength * (0.02 + 0.12 * min(length(height.yz), 1.0));
        height += amplitude * fbm2(p, fractal(SIMPLEX, 8, quotient(1.0, wavelength), 4000u));
    }
    return height;
}
