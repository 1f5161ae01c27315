// The debug views of the ground.

/// A bit for each chunk of a cube about the eye that has a collision mesh: a word is a row along x.
@group(0) @binding(22) var<storage> colliding: array<u32, COLLIDING_SIDE * COLLIDING_SIDE>;

struct DebugGround {
    @builtin(position) pixel: vec4f,
    @location(0) position: vec3f,
    /// w is the crease.
    @location(1) normal: vec4f,
    @location(2) color: vec3f,
    @location(3) in_chunk: vec3f,
    /// The corners of a quad lie in neighbouring cells, so no two have the same parities along the
    /// three axes. A channel for each of the eight parities gives barycentric coordinates.
    @location(4) even: vec4f,
    @location(5) odd: vec4f,
}

/// Colours that differ well between neighbouring numbers.
fn label_color(number: u32) -> vec3f {
    let bright = 0.5 + 0.47 * cos(TAU * (0.381966 * f32(number) + vec3f(0.0, 0.33, 0.67)));
    return 0.03 + bright * bright * select(0.85, 0.5, number % 3u == 2u);
}

@vertex
fn debug_vertex(packed: PackedVertex, @builtin(vertex_index) index: u32) -> DebugGround {
    let v = terrain_vertex(packed);
    var color = v.color;
    switch frame.debug {
        case DEBUG_WIREFRAME, DEBUG_CHUNKS: { color = mix(color, vec3f(0.5), 0.4); }
        case DEBUG_LEVELS: { color = label_color(v.level); }
        case DEBUG_BIOMES: { color = label_color(v.biome); }
        case DEBUG_CLIMATE: {
            let warmth = saturate((v.mean_temperature + 15.0) / 45.0);
            color = vec3f(warmth * warmth, 0.8 * v.wetness * v.wetness, (1.0 - warmth) * (1.0 - warmth));
        }
        default: {}
    }
    // A block's quad has four vertices of its own, one after the other.
    let is_block = (packed.shape.x & OROGEN_BLOCK) != 0u;
    let parity = select(orogen_cell(packed.shape.x), vec3i(vec3u(index, 0u, index >> 1u)), is_block) & vec3i(1);
    let channel = vec4f(vec4i(parity.x + 2 * parity.z) == vec4i(0, 1, 2, 3));
    return DebugGround(v.clip, v.position, vec4f(v.normal, v.crease), color, v.in_chunk, channel * f32(1 - parity.y), channel * f32(parity.y));
}

/// Pixels to the nearest place where a channel that varies reaches zero.
fn pixels_to_zero(channels: vec4f) -> f32 {
    let change = fwidth(channels);
    let pixels = select(vec4f(1e3), abs(channels) / max(change, vec4f(1e-9)), change > vec4f(1e-6));
    return min(min(pixels.x, pixels.y), min(pixels.z, pixels.w));
}

fn is_colliding(position: vec3f) -> bool {
    let chunk = vec3i(floor(position / frame.chunk_metres + frame.in_chunk)) + i32(COLLIDING_SIDE / 2u);
    let place = vec3u(chunk) % COLLIDING_SIDE;
    return all(chunk == vec3i(place)) && ((colliding[place.y + COLLIDING_SIDE * place.z] >> place.x) & 1u) == 1u;
}

@fragment
fn debug_fragment(v: DebugGround) -> @location(0) vec4f {
    let normal = creased(v.normal.xyz, v.normal.w, dpdx(v.position), dpdy(v.position));
    // Edges fade where triangles are so small that they would be all that shows.
    let crowding = ease(0.1, 0.7, length(fwidth(v.even)) + length(fwidth(v.odd)));
    let edge = ease(1.0, 0.2, min(pixels_to_zero(v.even), pixels_to_zero(v.odd))) * (1.0 - 0.6 * crowding);
    let border = ease(1.8, 0.8, min(pixels_to_zero(vec4f(v.in_chunk, 1.0)), pixels_to_zero(vec4f(1.0 - v.in_chunk, 1.0))));
    var color = v.color * (0.55 + 0.45 * dot(normal, vec3f(-0.5, 0.8, 0.33)));
    switch frame.debug {
        case DEBUG_WIREFRAME: { color = mix(color, vec3f(0.005), 0.9 * edge); }
        case DEBUG_CHUNKS: { color = mix(color, vec3f(1.0, 0.75, 0.02), border); }
        case DEBUG_NORMALS: { color = orogen_linear(0.5 + 0.5 * normal); }
        case DEBUG_COLLISION: {
            color = luminance(color) * vec3f(1.0);
            if is_colliding(v.position) { color = mix(color + vec3f(0.0, 0.3, 0.04), vec3f(0.0, 0.05, 0.0), 0.8 * edge); }
        }
        default: {}
    }
    return encoded(saturate(brushed(color, v.position)));
}
