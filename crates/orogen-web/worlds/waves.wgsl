// Density is positive in the ground and negative in the air.
// Change a number, or try `abs(wave)`.
fn density(p: vec3f) -> f32 {
    let wave = sin(p.x / params.width) * cos(p.z / params.width);
    return params.height * wave - p.y;
}
