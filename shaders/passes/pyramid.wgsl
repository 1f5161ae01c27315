// A depth pyramid (Hi-Z), and the test of a box against it. Depth is reversed: 0 is far.

/// The texels of the first of three levels. Each next one has a quarter as many along each side.
const OROGEN_PYRAMID_SIZE = vec2u(256u, 128u);

struct OrogenPyramid {
    clip_from_eye: mat4x4f,
    /// How far round a box the depth must hide it too, as a share of the picture. With 0, it hides nothing.
    margin: vec2f,
    /// The farthest depth in each texel, level after level.
    depths: array<f32>,
}

@group(0) @binding(10) var<storage> orogen_pyramid: OrogenPyramid;

fn orogen_pyramid_index(level: u32, texel: vec2u) -> u32 {
    const FIRST = OROGEN_PYRAMID_SIZE.x * OROGEN_PYRAMID_SIZE.y;
    let start = select(0u, FIRST, level > 0u) + select(0u, FIRST / 16u, level > 1u);
    return start + texel.y * (OROGEN_PYRAMID_SIZE.x >> (2u * level)) + texel.x;
}

/// Whether a box, in metres from the eye, is wholly behind the depth.
fn orogen_is_occluded(centre: vec3f, half: vec3f) -> bool {
    if orogen_pyramid.margin.x == 0.0 { return false; }
    let m = orogen_pyramid.clip_from_eye;
    let middle = m * vec4f(centre, 1.0);
    var low = vec2f(1e30);
    var high = vec3f(-1e30);
    for (var i = 0u; i < 8u; i++) {
        let clip = middle + m * vec4f(select(-half, half, (vec3u(i) & vec3u(1u, 2u, 4u)) != vec3u(0u)), 0.0);
        if clip.z >= clip.w { return false; }
        let seen = vec3f(0.5, 0.5, 0.0) + vec3f(0.5, -0.5, 1.0) * clip.xyz / clip.w;
        low = min(low, seen.xy);
        high = max(high, seen);
    }
    // OpenGL keeps depth from -1 to 1, which rounds the far ones.
    let nearest = high.z * 1.001 + 1e-7;

    let size = vec2f(OROGEN_PYRAMID_SIZE);
    var first = vec2u(clamp((low - orogen_pyramid.margin) * size, vec2f(0.0), size - 1.0));
    var last = vec2u(clamp((high.xy + orogen_pyramid.margin) * size, vec2f(0.0), size - 1.0));
    // The finest level at which it covers about 64 texels or fewer.
    let covered = (last.x - first.x + 1u) * (last.y - first.y + 1u);
    let level = u32(covered > 64u) + u32(covered > 1024u);
    first >>= vec2u(2u * level);
    last >>= vec2u(2u * level);
    let span = last - first + 1u;
    for (var i = 0u; i < span.x * span.y; i++) {
        if orogen_pyramid.depths[orogen_pyramid_index(level, first + vec2u(i % span.x, i / span.x))] <= nearest { return false; }
    }
    return true;
}
