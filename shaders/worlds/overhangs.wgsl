// Arches and overhangs: 3D value noise on a height gradient, over a bedrock floor.

fn crags() -> Fractal {
    return fractal(VALUE, i32(params.octaves), params.frequency, 0u);
}

fn density(p: Point) -> f32 {
    let y = metres(p).y;
    return max(params.amplitude * fbm3(p, crags()).x + params.base_height - y, world.bedrock - y);
}

fn bounds(region: Region) -> vec2f {
    let y = height_span(region).yx;
    let by_amplitude = abs(params.amplitude) * vec2f(-1.0, 1.0) - y;
    let by_slope = span_of(combined(estimate_fbm3(region, crags()), params.amplitude, estimate_height(region), -1.0), region);
    let tighter = vec2f(max(by_amplitude.x, by_slope.x), min(by_amplitude.y, by_slope.y));
    return max(tighter + params.base_height, world.bedrock - y);
}

fn surface(p: Point, normal: vec3f) -> Surface {
    let ground = meadow(normal, density(p) - 0.5 * p.spacing);
    return covered(ground, made_of(MATERIAL_BEDROCK), 1.0 - smoothstep(0.5, 1.5, metres(p).y - world.bedrock));
}
