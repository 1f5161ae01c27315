// Metres from a ring that stands on its edge.
fn ring(p: vec3f) -> f32 {
    return length(vec2f(length(p.xy) - params.radius, p.z)) - params.thickness;
}

fn density(p: vec3f) -> f32 {
    let ground = 6.0 * simplex2(p.xz / 160.0) - p.y;
    // The same ring, again and again.
    let cell = p.xz - params.spacing * round(p.xz / params.spacing);
    let arch = 2.5 * simplex3(p / 30.0) - ring(vec3f(cell.x, p.y, cell.y));
    // `max` joins two solids. `min(ground, -arch)` would cut one from the other.
    return max(ground, arch);
}
