// GPU picking: draws the metres from the eye to the ground, to aim a brush at land with no collision.

struct Varyings {
    @builtin(position) clip: vec4f,
    @location(0) from_eye: vec3f,
}

@vertex
fn vertex(packed: PackedVertex) -> Varyings {
    let ground = terrain_vertex(packed);
    return Varyings(ground.clip, ground.position);
}

@fragment
fn fragment(varyings: Varyings) -> @location(0) f32 {
    return length(varyings.from_eye);
}
