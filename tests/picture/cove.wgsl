// Land rises from the sea towards -z. It repeats every 4096 voxels, so it is the same far out.

fn local(p: Point) -> vec3f {
    return vec3f(((p.voxel + 2048) & vec3i(4095)) - 2048) * vec3f(1.0, 0.0, 1.0) + p.offset * vec3f(1.0, 0.0, 1.0) + vec3f(0.0, metres(p).y, 0.0);
}

fn height(m: vec3f) -> f32 {
    let crag = 46.0 * (1.0 - smoothstep(8.0, 46.0, distance(m.xz, vec2f(50.0, -150.0))));
    return clamp(-0.1 * m.z, -14.0, 22.0) + 1.2 * sin(0.05 * m.x) + 0.5 * sin(0.13 * m.x + 0.09 * m.z) + crag;
}

fn density(p: Point) -> f32 {
    let m = local(p);
    let cave = length((m - vec3f(0.0, -6.0, -200.0)) * vec3f(0.6, 1.0, 0.3)) - 10.0 + 0.5 * sin(0.7 * m.z) * sin(0.5 * m.x);
    return min(height(m) - m.y, cave);
}

fn surface(p: Point, normal: vec3f) -> Surface {
    let m = local(p);
    let depth = height(m) - m.y - 0.5 * p.spacing;
    var ground = covered(meadow(normal, depth), made_of(MATERIAL_SAND), f32(depth < 3.0) * (1.0 - smoothstep(1.0, 2.0, m.y)));
    ground.sky = 1.0 - smoothstep(4.0, 8.0, depth);
    // The far west is tropical.
    ground.mean_temperature = select(8.0, 28.0, m.x < -300.0);
    ground.biome = select(BIOME_WOODS, BIOME_PINES, m.z < -110.0);
    return ground;
}
