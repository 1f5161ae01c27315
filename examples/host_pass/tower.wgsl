// A red tower with eight sides, 120 m tall, as one triangle strip.

@group(0) @binding(0) var<uniform> clip_from_tower: mat4x4f;

struct Corner {
    @builtin(position) clip: vec4f,
    @location(0) @interpolate(flat) shade: f32,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Corner {
    let angle = f32(index / 2u) * radians(45.0);
    let top = f32(index % 2u);
    let around = vec2f(cos(angle), sin(angle)) * mix(12.0, 3.0, top);
    return Corner(clip_from_tower * vec4f(around.x, mix(-60.0, 60.0, top), around.y, 1.0), 0.75 - 0.2 * cos(angle));
}

@fragment
fn fragment(corner: Corner) -> @location(0) vec4f {
    return vec4f(vec3f(0.9, 0.12, 0.1) * corner.shade, 1.0);
}
