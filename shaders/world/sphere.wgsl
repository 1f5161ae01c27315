// Spheres as large as planets. In f32, `length(p) - 6371000.0` has steps of half a metre.
// The centre and the radius may be anything within the world's range.

/// `position` as whole voxels and what is left over, with nothing lost.
fn split_point(position: vec3f) -> Point {
    let size = abs(position);
    let voxels = vec3i(size / world.voxel);
    let covered = scale_exactly(voxels, vec3f(world.voxel));
    // Whole metres may pass 2³², and wrap as `covered.cell` does.
    let high = floor(size * 0x1p-16f);
    let low = size - high * 0x1p16f;
    let left = vec3f((vec3i(high) << vec3u(16u)) + vec3i(low) - covered.cell) + (fract(low) - covered.frac);
    return Point(voxels * vec3i(sign(position)), left * sign(position), 0.0);
}

/// `p`, measured from `centre`.
fn relative_to(p: Point, centre: vec3f) -> Point {
    let origin = split_point(centre);
    return Point(p.voxel - origin.voxel, p.offset - origin.offset, p.spacing);
}

/// x² + y² + z² - w², summed exactly and rounded once.
fn squares_less_square(whole: vec4i) -> f32 {
    const SIGNS = vec4i(1, 1, 1, -1);
    // Three digits of 11 bits, so that no sum of their products overflows.
    let size = vec4u(abs(whole));
    let low = vec4i(size & vec4u(2047u));
    let middle = vec4i((size >> vec4u(11u)) & vec4u(2047u));
    let high = vec4i(size >> vec4u(22u));
    let d0 = dot(low * low, SIGNS);
    let d1 = dot(2 * low * middle, SIGNS) + (d0 >> 11u);
    let d2 = dot(2 * low * high + middle * middle, SIGNS) + (d1 >> 11u);
    let d3 = dot(2 * middle * high, SIGNS) + (d2 >> 11u);
    let d4 = dot(high * high, SIGNS) + (d3 >> 11u);
    // A negative sum is complemented, so that its digits do not cancel.
    let negative = d4 >> 31u;
    let digits = (vec4i(d0, d1, d2, d3) ^ vec4i(negative)) & vec4i(2047);
    let sum = dot(vec4f(digits), vec4f(1.0, 0x1p11, 0x1p22, 0x1p33)) + f32(d4 ^ negative) * 0x1p44f;
    return select(sum, -1.0 - sum, negative != 0);
}

/// Metres from a sphere's surface out to `p`; negative inside. It is as precise as a height over flat ground.
fn sphere_distance(p: Point, centre: vec3f, radius: f32) -> f32 {
    let d = relative_to(p, centre);
    let r = split_point(vec3f(radius));
    // |d| - r = (d² - r²) / (|d| + r), and only the squares of the whole voxels cancel.
    let squares = squares_less_square(vec4i(d.voxel, r.voxel.x)) * world.voxel * world.voxel
        + dot(d.offset, 2.0 * world.voxel * vec3f(d.voxel) + d.offset);
    return squares / max(length(metres(d)) + f32(r.voxel.x) * world.voxel, 1e-20) - r.offset.x;
}

/// The unit vector from `centre` to `p`: up, on a planet. At the centre itself it is +y.
fn sphere_normal(p: Point, centre: vec3f) -> vec3f {
    let d = metres(relative_to(p, centre));
    return select(vec3f(0.0, 1.0, 0.0), d * inverseSqrt(max(dot(d, d), 1e-30)), dot(d, d) > 1e-30);
}

/// The point of a sphere's surface under or over `p`, with `p`'s spacing: where to take a planet's relief.
fn sphere_point(p: Point, centre: vec3f, radius: f32) -> Point {
    return moved(p, sphere_normal(p, centre) * -sphere_distance(p, centre, radius));
}
