// A world made for block style: whole-block heights, five biomes, caves, and trees of wood and leaves.

/// Trees stand one to a square of this many blocks at most, and never reach out of it. So a column
/// needs to know only its own square's, in each of three grids that are shifted against each other.
const GROVE = 16;
const GROVES = 3;

struct Column {
    /// For each grid's tree: the height of its foot, and how far its trunk is, in metres.
    tree_foot: vec3f,
    height: f32,
    tree_away: vec3f,
    /// The top of the highest tree over this column, or `height`.
    canopy: f32,
    temperature: f32,
    moisture: f32,
}

fn ground_height(p: Point) -> f32 {
    if HAS_HEIGHTMAP { return round(heightmap(p).x / world.voxel) * world.voxel; }
    let land = fbm2(p, fractal(OPEN_SIMPLEX, i32(params.continents.octaves), params.continents.frequency, 1u)).x;
    let roughness = 1.0 + smoothstep(0.05, 0.15, land) + smoothstep(0.25, 0.35, land);
    let jagged = fbm2(p, fractal(OPEN_SIMPLEX, 1, params.jaggedness.frequency, 2u)).x;
    let height = spline(SPLINE_HEIGHT, land).x + jagged * params.jaggedness.amplitude * roughness * 0.5;
    return round(height / world.voxel) * world.voxel;
}

/// Temperature and moisture in [-1, 1], dithered from block to block.
fn weather(p: Point) -> vec2f {
    let dither = vec2f(unit(hash2(p.voxel.xz, 5u)), unit(hash2(p.voxel.xz, 6u))) * 2.0 - 1.0;
    return dither * params.climate.dither + vec2f(
        fbm2(p, fractal(OPEN_SIMPLEX, 2, params.climate.temperature_frequency, 3u)).x,
        fbm2(p, fractal(OPEN_SIMPLEX, 2, params.climate.moisture_frequency, 4u)).x,
    );
}

fn celsius(temperature: f32) -> f32 {
    return 14.0 + 40.0 * temperature;
}

fn biome_at(weather: vec2f, height: f32) -> u32 {
    if height < world.sea_level + params.beach { return BIOME_SHORE; }
    if weather.x < -0.2 || height > params.snowline { return BIOME_SNOW; }
    if weather.x > 0.3 && weather.y < -0.2 { return BIOME_DESERT; }
    if weather.y > 0.2 { return BIOME_FOREST; }
    return select(BIOME_GRASSLAND, BIOME_PLAINS, weather.y < -0.1);
}

fn tree_chance(biome: u32) -> f32 {
    let open = select(select(0.0, params.trees.plains, biome == BIOME_PLAINS), params.trees.grassland, biome == BIOME_GRASSLAND);
    return select(open, params.trees.forest, biome == BIOME_FOREST);
}

fn crown_radius() -> f32 {
    return clamp(params.trees.crown, 0.0, 6.0) * world.voxel;
}

fn column(p: Point) -> Column {
    var c = Column(vec3f(0.0), 0.0, vec3f(1e6), 0.0, 0.0, 0.0);
    let reach = i32(quotient(crown_radius(), world.voxel)) + 1;
    let block = p.voxel.xz + vec2i(floor(vec2f(quotient(p.offset.x, world.voxel), quotient(p.offset.z, world.voxel))));
    // The first iteration is for the column itself, and each other for the foot of a tree.
    for (var i = 0; i <= select(GROVES, 0, p.spacing > 1.5 * crown_radius()); i++) {
        let square = (block + i * vec2i(5, 11)) & vec2i(-GROVE);
        let bits = hash2(square, 10u + u32(i));
        let trunk = square - i * vec2i(5, 11) + reach + vec2i(vec2u(bits, bits >> 8u) % u32(GROVE - 2 * reach));
        // The trunk is where this style samples that block: at its centre, or at its corner.
        let centre = vec2f(select(0.0, 0.5, BLOCKS) * world.voxel);
        let away = length(vec2f(trunk - p.voxel.xz) * world.voxel + centre - p.offset.xz);
        if i > 0 && away > crown_radius() + world.voxel { continue; }
        var at = p;
        if i > 0 { at = Point(vec3i(trunk.x, 0, trunk.y), vec3f(centre.x, 0.0, centre.y), world.voxel); }
        let height = ground_height(at);
        let local = weather(at);
        if i == 0 {
            c = Column(c.tree_foot, height, c.tree_away, height, local.x, local.y);
        } else if unit(scramble(bits)) < tree_chance(biome_at(local, height)) {
            let own = vec3i(i) == vec3i(1, 2, 3);
            c.tree_foot = select(c.tree_foot, vec3f(height), own);
            c.tree_away = select(c.tree_away, vec3f(away), own);
            c.canopy = max(c.canopy, height + (params.trees.trunk + 1.0) * world.voxel + crown_radius());
        }
    }
    return c;
}

fn largest(v: vec3f) -> f32 {
    return max(v.x, max(v.y, v.z));
}

/// How far `y` is inside the nearest trunk (x) and the nearest crown (y).
fn trees(y: f32, c: Column) -> vec2f {
    let above = y - c.tree_foot - params.trees.trunk * world.voxel;
    let trunks = min(0.6 * world.voxel - c.tree_away, min(-above, y - c.tree_foot + 2.0 * world.voxel));
    // The crown is centred on the trunk's last block.
    let rise = above + 0.5 * world.voxel;
    return vec2f(largest(trunks), largest(crown_radius() + 0.1 * world.voxel - sqrt(c.tree_away * c.tree_away + rise * rise)));
}

fn has_caves(spacing: f32) -> bool {
    return spacing * params.caves.frequency <= 0.1;
}

fn density(p: Point, c: Column) -> f32 {
    let y = metres(p).y;
    var ground = c.height - y;
    if has_caves(p.spacing) && ground > params.caves.crust && y > world.bedrock {
        // Caves open wider with depth.
        let threshold = mix(params.caves.threshold.y, params.caves.threshold.x, saturate((ground - params.caves.crust) / 24.0));
        let noise = open_simplex3_at(lattice3(p, 0.5 * params.caves.frequency), 7u).x;
        ground = min(ground, (threshold - noise) * 4.0);
    }
    let tree = trees(y, c);
    return max(ground, max(tree.x, tree.y));
}

fn bounds(region: Region, low: Column, high: Column) -> vec2f {
    let y = height_span(region);
    let caves = has_caves(region.centre.spacing) && y.y > world.bedrock;
    return vec2f(select(low.height - y.y, UNBOUNDED.x, caves), high.canopy - y.x);
}

fn land_height(c: Column) -> f32 {
    return c.height;
}

fn climate(p: Point, season: f32, c: Column) -> Climate {
    var here = mild(p);
    here.mean_temperature = celsius(c.temperature);
    here.temperature = here.mean_temperature;
    here.humidity = saturate(0.5 + 0.5 * c.moisture);
    here.snowline = params.snowline;
    return here;
}

fn ground_material(p: Point, depth: f32, biome: u32) -> u32 {
    let blocks = quotient(depth, world.voxel);
    let sandy = biome == BIOME_DESERT || biome == BIOME_SHORE;
    let dirt = select(2.0 + floor(3.0 * unit(hash2(p.voxel.xz, 8u))), 2.0, sandy || biome == BIOME_SNOW);
    if f32(p.voxel.y) * world.voxel < world.bedrock { return MATERIAL_BEDROCK; }
    if blocks < 1.0 { return tables.biomes[biome].cover; }
    return select(MATERIAL_STONE, tables.biomes[biome].under, blocks < 1.0 + dirt);
}

fn surface(p: Point, normal: vec3f, c: Column) -> Surface {
    let y = metres(p).y;
    let depth = c.height - y;
    let tree = trees(y, c);
    let biome = biome_at(vec2f(c.temperature, c.moisture), c.height);
    var material = ground_material(p, depth, biome);
    // A block is asked about at its top, which a crown just above it can lift clear of the ground.
    let is_aloft = select(y - 0.25 * world.voxel, f32(p.voxel.y) * world.voxel + 0.5 * p.spacing, BLOCKS) > c.height;
    if is_aloft && c.canopy > c.height && max(tree.x, tree.y) > depth {
        material = select(MATERIAL_LEAVES, MATERIAL_WOOD, tree.x > 0.0);
    } else if biome == BIOME_FOREST && p.spacing > 1.5 * crown_radius() && depth < p.spacing {
        // Too far for single trees: the forest is its colour.
        material = MATERIAL_LEAVES;
    }
    var made = made_of(material);
    made.biome = biome;
    made.mean_temperature = celsius(c.temperature);
    made.wetness = saturate(0.5 + 0.5 * c.moisture);
    made.sky = 1.0 - smoothstep(0.0, 4.0, depth - params.caves.crust - 2.0 * p.spacing);
    return made;
}
