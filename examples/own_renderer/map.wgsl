// Shades the terrain like a relief map, with a contour line every four metres.

const SKY = vec3f(0.62, 0.72, 0.85);

/// The eye's y in metres. Vertices come relative to the eye, and contours belong to the world.
@group(1) @binding(0) var<uniform> eye_height: f32;

struct Varyings {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) color: vec3f,
}

@vertex
fn vertex(packed: PackedVertex) -> Varyings {
    let v = terrain_vertex(packed);
    return Varyings(v.clip, v.position, v.normal, v.color);
}

@fragment
fn fragment(in: Varyings) -> @location(0) vec4f {
    let sun = max(dot(normalize(in.normal), normalize(vec3f(0.6, 0.7, 0.3))), 0.0);
    let levels = (eye_height + in.position.y) / 4.0;
    let line = 1.0 - saturate(abs(fract(levels) - 0.5) / max(fwidth(levels), 1e-5));
    let ground = in.color * (0.35 + 1.3 * sun) * (1.0 - 0.6 * line);
    return vec4f(mix(SKY, ground, exp(-length(in.position) / 900.0)), 1.0);
}
