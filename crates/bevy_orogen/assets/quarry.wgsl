// Hills round a level clearing at the origin, where an outcrop shows the ore that lies under them all.

const OUTCROP = vec3f(-2.5, -0.5, -9.0);

struct Column { height: f32 }

fn column(p: Point) -> Column {
    let hills = 55.0 * fbm2(p, fractal(SIMPLEX, 6, 0.0016, 3u)).x;
    return Column(hills * smoothstep(12.0, 160.0, length(metres(p).xz)));
}

fn outcrop(p: Point) -> f32 {
    let lumps = simplex3_at(lattice3(p, 0.22), 1u).x + 0.3 * simplex3_at(lattice3(p, 0.6), 2u).x;
    return 3.6 + 0.5 * lumps - distance(metres(p), OUTCROP);
}

fn density(p: Point, c: Column) -> f32 {
    return max(c.height - metres(p).y, outcrop(p));
}

fn bounds(region: Region, low: Column, high: Column) -> vec2f {
    let hills = vec2f(low.height, high.height) - height_span(region).yx;
    let nearest = distance(metres(region.centre), OUTCROP) - length(region.reach);
    return vec2f(hills.x, max(hills.y, 4.3 - nearest));
}

fn surface(p: Point, normal: vec3f, c: Column) -> Surface {
    // A coarse mesh strays from the true surface by a share of its spacing: that is not depth.
    let soil = max(c.height - metres(p).y - 0.5 * p.spacing, 0.0);
    let depth = select(soil, 3.0, outcrop(p) > -0.3);
    let beach = f32(depth < 2.0) * (1.0 - smoothstep(0.5, 1.5, c.height - world.sea_level));
    var ground = covered(meadow(normal, depth), made_of(MATERIAL_SAND), beach);

    let vein = f32(depth > 2.2) * simplex3_at(lattice3(p, 0.25), 4u).x;
    ground = covered(ground, made_of(MATERIAL_COPPER), smoothstep(0.2, 0.3, vein));
    ground = covered(ground, made_of(MATERIAL_GOLD), smoothstep(0.6, 0.7, -vein));
    ground.sky = 1.0 - smoothstep(2.0, 10.0, soil);
    return ground;
}
