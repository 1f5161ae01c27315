struct Column { height: f32 }

fn column(p: Point) -> Column {
    let noise = abs(fbm2(p, fractal(SIMPLEX, 5, 0.0007, 0u)).x);
    let steps = params.height * smoothstep(0.02, 0.5, noise) / params.terrace;
    // Each step is flat, but for a cliff in its middle.
    let cliff = smoothstep(0.3, 0.7, fract(steps));
    return Column(params.terrace * (floor(steps) + cliff));
}

fn density(p: Point, c: Column) -> f32 {
    return c.height - metres(p).y;
}

fn bounds(region: Region, low: Column, high: Column) -> vec2f {
    return vec2f(low.height, high.height) - height_span(region).yx;
}

fn surface(p: Point, normal: vec3f) -> Surface {
    let flat = smoothstep(0.8, 0.95, normal.y);
    return covered(made_of(MATERIAL_REDROCK), made_of(MATERIAL_SAND), flat);
}
