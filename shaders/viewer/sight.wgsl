// Draws the metres from the eye to the ground, for aiming a brush at land that has no collision.

struct Seen {
    @builtin(position) clip: vec4f,
    @location(0) from_eye: vec3f,
}

@vertex
fn vertex(packed: PackedVertex) -> Seen {
    let ground = terrain_vertex(packed);
    return Seen(ground.clip, ground.position);
}

@fragment
fn fragment(seen: Seen) -> @location(0) f32 {
    return length(seen.from_eye);
}
