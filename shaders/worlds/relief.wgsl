// Rolling ground: a sum of simplex octaves as height. `plains`, `hills`, `mountains` and `dunes`.

struct Column { height: f32 }

fn column(p: Point) -> Column {
    var relief = fractal(SIMPLEX, i32(params.octaves), params.frequency, 0u);
    relief.lacunarity = params.lacunarity;
    relief.persistence = params.persistence;
    var base = params.base_height;
    if HAS_HEIGHTMAP { base = heightmap(p).x; }
    return Column(base + params.amplitude * fbm2(p, relief).x);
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

fn surface(p: Point, normal: vec3f, c: Column) -> Surface {
    // A coarse mesh strays from the true surface by a share of its spacing: that is not depth.
    let depth = density(p, c) - 0.3 * p.spacing;
    return covered(meadow(normal, depth), made_of(MATERIAL_SAND), 1.0 - smoothstep(params.sand_depth - 0.4, params.sand_depth, max(depth, 0.0)));
}
