// A column is worked out once for each x and z.
struct Column { height: f32 }

fn column(p: Point) -> Column {
    let noise = fbm2(p, fractal(SIMPLEX, 7, params.frequency, 0u)).x;
    return Column(params.height * (noise - params.flood));
}

fn density(p: Point, c: Column) -> f32 {
    return c.height - metres(p).y;
}

// The least and the most density in a box. Empty boxes are skipped.
fn bounds(region: Region, low: Column, high: Column) -> vec2f {
    return vec2f(low.height, high.height) - height_span(region).yx;
}

fn surface(p: Point, normal: vec3f, c: Column) -> Surface {
    let beach = 1.0 - smoothstep(1.5, 4.0, c.height);
    let land = meadow(normal, density(p, c) - 0.5 * p.spacing);
    return covered(land, made_of(MATERIAL_SAND), beach);
}
