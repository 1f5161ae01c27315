// Builds a depth pyramid, a level at a time. Reads `depth`. Writes `pyramid`.

@group(0) @binding(0) var depth: texture_2d<f32>;
@group(0) @binding(1) var<storage, read_write> pyramid: OrogenPyramid;

/// A texel takes every pixel that it overlaps, whatever the size of the picture.
@compute @workgroup_size(8, 8)
fn reduce_to_level_0(@builtin(global_invocation_id) id: vec3u) {
    let size = textureDimensions(depth);
    let first = id.xy * size / OROGEN_PYRAMID_SIZE;
    let span = ((id.xy + 1u) * size + OROGEN_PYRAMID_SIZE - 1u) / OROGEN_PYRAMID_SIZE - first;
    var farthest = 1.0;
    for (var i = 0u; i < span.x * span.y; i++) {
        farthest = min(farthest, textureLoad(depth, first + vec2u(i % span.x, i / span.x), 0).x);
    }
    pyramid.depths[orogen_pyramid_index(0u, id.xy)] = farthest;
}

fn reduce(level: u32, texel: vec2u) {
    var farthest = 1.0;
    for (var i = 0u; i < 16u; i++) {
        farthest = min(farthest, pyramid.depths[orogen_pyramid_index(level - 1u, 4u * texel + vec2u(i & 3u, i >> 2u))]);
    }
    pyramid.depths[orogen_pyramid_index(level, texel)] = farthest;
}

@compute @workgroup_size(8, 8)
fn reduce_to_level_1(@builtin(global_invocation_id) id: vec3u) {
    reduce(1u, id.xy);
}

@compute @workgroup_size(8, 8)
fn reduce_to_level_2(@builtin(global_invocation_id) id: vec3u) {
    reduce(2u, id.xy);
}
