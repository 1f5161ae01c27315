// Answers questions about single points, one thread to a question.
// Reads `queries`. Writes `columns` and `waters`, then `heights`, then `replies` or `numbers`.

struct Asked {
    count: u32,
    /// Columns for each query: its own, and for a normal those beside it in x and in z.
    columns: u32,
    /// The part of the list of queries for which the drainage network is there.
    first: u32,
    length: u32,
}

struct Query {
    voxel: vec3i,
    kind: u32,
    offset: vec3f,
    spacing: f32,
    season: f32,
    /// The query that has this place in the list, in which those of one tile of the network are together.
    listed: u32,
}

const QUERY_AT = 0u;
const QUERY_GROUND = 1u;
const QUERY_BELOW = 2u;

struct Reply {
    normal: vec3f,
    density: f32,
    color: vec3f,
    material: u32,
    climate: Climate,
    biome: u32,
    landmark: u32,
    sky: f32,
    wetness: f32,
    /// From the search; see `heights`.
    ground: f32,
    land: f32,
    water: Water,
}

@group(0) @binding(8) var<uniform> asked: Asked;
@group(0) @binding(9) var<storage> queries: array<Query>;
@group(0) @binding(10) var<storage, read_write> columns: array<Column>;
/// The ground's y, or `NOWHERE`. For `QUERY_BELOW` it is measured from the query's own y.
@group(0) @binding(11) var<storage, read_write> heights: array<f32>;
@group(0) @binding(12) var<storage, read_write> replies: array<Reply>;
/// A density for each query, or a weight for each query and biome.
@group(0) @binding(13) var<storage, read_write> numbers: array<f32>;
@group(0) @binding(48) var<storage, read_write> waters: array<Water>;

fn point_of(query: Query) -> Point {
    return Point(query.voxel, query.offset, query.spacing);
}

/// `p` at y = 0, where columns are taken.
fn flattened(p: Point) -> Point {
    return Point(p.voxel * vec3i(1, 0, 1), p.offset * vec3f(1.0, 0.0, 1.0), p.spacing);
}

/// Metres between the samples that a normal is taken from.
fn nudge(query: Query) -> f32 {
    return 0.5 * max(query.spacing, world.voxel);
}

/// The point that a query is about, once the ground has been searched for.
fn asked_point(i: u32) -> Point {
    let found = queries[i].kind != QUERY_AT && heights[i] != NOWHERE;
    return moved(point_of(queries[i]), vec3f(0.0, select(0.0, heights[i], found), 0.0));
}

@compute @workgroup_size(64)
fn probe_columns(@builtin(global_invocation_id) id: vec3u) {
    load_world();
    if id.x >= asked.length { return; }
    let i = queries[asked.first + id.x].listed;
    let query = queries[i];
    let aside = vec3f(vec3u(id.y) == vec3u(1u, 3u, 2u)) * nudge(query);
    columns[i * asked.columns + id.y] = world_column(moved(flattened(point_of(query)), aside));
}

@compute @workgroup_size(64)
fn probe_waters(@builtin(global_invocation_id) id: vec3u) {
    load_world();
    if id.x >= asked.length { return; }
    let i = queries[asked.first + id.x].listed;
    waters[i] = world_water(flattened(point_of(queries[i])));
}

/// Metres above `p` of the first solid between `top` and `bottom`, going down. The world's bounds
/// skip what is surely air; the rest is stepped through, trusting the density to be about metres.
fn search_down(p: Point, c: Column, top: f32, bottom: f32, least: f32) -> f32 {
    const MAX_ITERATIONS = 1600u;
    const MAX_HALVINGS = 28u;
    var air = top;
    var solid = NOWHERE;
    var leap = top - bottom;
    var stride = 0.0;
    var halvings = 0u;
    // One loop for leaping, stepping and halving, so that the world's functions are inlined once.
    for (var iteration = 0u; iteration < MAX_ITERATIONS && halvings < MAX_HALVINGS && air > bottom && air - solid > least / 512.0; iteration++) {
        var y = 0.5 * (air + solid);
        if solid == NOWHERE {
            let region = Region(moved(p, vec3f(0.0, air - 0.5 * leap, 0.0)), vec3f(0.0, 0.5 * leap, 0.0));
            if world_bounds(region, c, c).y < 0.0 {
                air -= leap;
                leap *= select(1.0, 2.0, stride > 0.0);
                continue;
            }
            if leap > max(4.0 * least, 1e-5 * abs(air)) {
                leap *= 0.5;
                continue;
            }
            y = air - stride;
        } else {
            halvings++;
        }
        let density = finite_density(moved(p, vec3f(0.0, y, 0.0)), c);
        if density > 0.0 {
            solid = y;
        } else {
            air = y;
            // Steps grow with the iterations, so that the search ends whatever the density says.
            let hurried = max(abs(y) / 48.0, least) * f32(iteration > 400u || abs(y) > 16384.0 * world.voxel);
            stride = max(clamp(-0.5 * density, least, max(0.25 * abs(y), 8.0 * least)), hurried);
        }
    }
    return select(0.5 * (air + solid), NOWHERE, solid == NOWHERE);
}

@compute @workgroup_size(64)
fn probe_heights(@builtin(global_invocation_id) id: vec3u) {
    load_world();
    if id.x >= asked.count { return; }
    let query = queries[id.x];
    let ceiling = 1048576.0 * world.voxel;
    var p = point_of(query);
    if query.kind != QUERY_BELOW { p = flattened(p); }
    let top = select(ceiling, 0.0, query.kind == QUERY_BELOW);
    heights[id.x] = search_down(p, columns[id.x * asked.columns], top, -ceiling, nudge(query));
}

@compute @workgroup_size(64)
fn probe_densities(@builtin(global_invocation_id) id: vec3u) {
    load_world();
    if id.x >= asked.count { return; }
    numbers[id.x] = finite_density(asked_point(id.x), columns[id.x * asked.columns]);
}

@compute @workgroup_size(64)
fn probe_normals(@builtin(global_invocation_id) id: vec3u) {
    load_world();
    if id.x >= asked.count { return; }
    let p = asked_point(id.x);
    // At the point, and beside it in x, z and y: the order of its columns.
    var densities = vec4f(0.0);
    for (var i = 0u; ; i++) {
        let aside = vec3f(vec3u(i) == vec3u(1u, 3u, 2u)) * nudge(queries[id.x]);
        let density = finite_density(moved(p, aside), columns[id.x * asked.columns + i % 3u]);
        densities = select(densities, vec4f(density), vec4u(i) == vec4u(0u, 1u, 2u, 3u));
        if i == asked.columns { break; }
    }
    let outward = densities.x - densities.ywz;
    replies[id.x].normal = select(vec3f(0.0, 1.0, 0.0), normalize(outward), length(outward) > 1e-12);
    replies[id.x].density = densities.x;
}

@compute @workgroup_size(64)
fn probe_surfaces(@builtin(global_invocation_id) id: vec3u) {
    load_world();
    if id.x >= asked.count { return; }
    let c = columns[id.x * asked.columns];
    let surface = world_surface(asked_point(id.x), replies[id.x].normal, c);
    replies[id.x].color = surface.color;
    replies[id.x].material = surface.material;
    replies[id.x].biome = surface.biome;
    replies[id.x].sky = surface.sky;
    replies[id.x].wetness = surface.wetness;
}

@compute @workgroup_size(64)
fn probe_depths(@builtin(global_invocation_id) id: vec3u) {
    load_world();
    if id.x >= asked.count { return; }
    replies[id.x].ground = heights[id.x];
    replies[id.x].land = world_land_height(columns[id.x * asked.columns]);
    replies[id.x].water = waters[id.x];
}

@compute @workgroup_size(64)
fn probe_climates(@builtin(global_invocation_id) id: vec3u) {
    load_world();
    if id.x >= asked.count { return; }
    let c = columns[id.x * asked.columns];
    replies[id.x].climate = world_climate(asked_point(id.x), queries[id.x].season, c);
    replies[id.x].landmark = world_landmark(flattened(point_of(queries[id.x])), c);
}

@compute @workgroup_size(64)
fn probe_weights(@builtin(global_invocation_id) id: vec3u) {
    load_world();
    if id.x >= asked.count { return; }
    let habitat = habitat_of(replies[id.x].climate);
    var total = 0.0;
    for (var i = 0u; i < tables.biome_count; i++) {
        total += biome_weight(i, habitat, vec3f(0.0));
    }
    for (var i = 0u; i < tables.biome_count; i++) {
        numbers[id.x * tables.biome_count + i] = biome_weight(i, habitat, vec3f(0.0)) / total;
    }
}
