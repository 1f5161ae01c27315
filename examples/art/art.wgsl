// Rolling grass, with cobbles in its hollows.

struct Column { height: f32 }

fn column(p: Point) -> Column {
    return Column(38.0 * fbm2(p, fractal(SIMPLEX, 5, 0.0016, 0u)).x);
}

fn density(p: Point, c: Column) -> f32 {
    return c.height - metres(p).y;
}

fn bounds(region: Region, low: Column, high: Column) -> vec2f {
    return vec2f(low.height, high.height) - height_span(region).yx;
}

fn surface(p: Point, normal: vec3f, c: Column) -> Surface {
    let depth = max(density(p, c) - 0.5 * p.spacing, 0.0);
    let paving = smoothstep(-0.1, 0.1, simplex2_at(lattice2(p, 0.015), 1u).x - 0.05 * c.height - 0.35);
    return covered(meadow(normal, depth), made_of(MATERIAL_COBBLES), paving * f32(depth < 0.5));
}
