// Arches and overhangs: 3D value noise on a height gradient, over a bedrock floor.

fn density(p: Point) -> f32 {
    let y = metres(p).y;
    let noise = fbm3(p, fractal(VALUE, i32(params.octaves), params.frequency, 0u)).x;
    return max(params.amplitude * noise + params.base_height - y, world.bedrock - y);
}

fn bounds(region: Region) -> vec2f {
    let swing = abs(params.amplitude) * vec2f(-1.0, 1.0);
    return max(params.base_height + swing, vec2f(world.bedrock)) - height_span(region).yx;
}

fn surface(p: Point, normal: vec3f) -> Surface {
    let ground = meadow(normal, density(p) - 0.5 * p.spacing);
    return covered(ground, made_of(MATERIAL_BEDROCK), 1.0 - smoothstep(0.5, 1.5, metres(p).y - world.bedrock));
}
