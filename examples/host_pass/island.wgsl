// A low island with a beach, which rises to the east of the tower.

fn height(p: Point) -> f32 {
    let from_middle = (metres(p).xz - vec2f(45.0, -165.0)) / vec2f(100.0, 62.0);
    return max(8.0 * (1.0 - dot(from_middle, from_middle)) + simplex2_at(lattice2(p, 0.02), 0u).x, -20.0);
}

fn density(p: Point) -> f32 {
    return height(p) - metres(p).y;
}

fn surface(p: Point, normal: vec3f) -> Surface {
    return covered(made_of(MATERIAL_SAND), made_of(MATERIAL_GRASS), smoothstep(1.0, 3.0, height(p)));
}
