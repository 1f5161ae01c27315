// Low Perlin hills, coloured in three bands by height.

struct Column { height: f32 }

fn column(p: Point) -> Column {
    let noise = fbm2(p, fractal(PERLIN, i32(params.octaves), params.frequency, 0u)).x;
    return Column(params.height * (0.5 + 0.5 * noise));
}

fn land_height(c: Column) -> f32 {
    return c.height;
}

fn density(p: Point, c: Column) -> f32 {
    return c.height - metres(p).y;
}

fn bounds(region: Region, low: Column, high: Column) -> vec2f {
    return vec2f(low.height, high.height) - height_span(region).yx;
}

fn above(y: f32, border: f32) -> f32 {
    let width = max(params.blend, 1e-3);
    return smoothstep(border - width, border + width, y);
}

fn surface(p: Point, normal: vec3f, c: Column) -> Surface {
    let y = metres(p).y;
    let lowland = covered(made_of(MATERIAL_GRASS), made_of(MATERIAL_SAND), above(y, params.sand_from));
    return covered(lowland, made_of(MATERIAL_STONE), above(y, params.rock_from));
}
