// Scatters plants. Each cell of a grid over x and z has one spot, from a hash of its global
// coordinate. Each triangle that is drawn takes the spots above it and keeps those that the rules
// allow. So a plant stands on the very mesh that is shown, and goes when its ground does.
// Reads `pool`, `ranges`, `orogen_chunks` and `slots`. Writes `plants`.

/// Trees, shrubs, rocks and grass each have a grid.
const TREES = 0u;
const SHRUBS = 1u;
const ROCKS = 2u;
const GRASS = 3u;

/// One spot in four has each next LOD, and is placed twice as far away.
const TOP_LOD = 2u;
/// The most spots that one triangle tries. Ground that is coarser still is about to be refined.
const MAX_SPOTS = 4096;
const SCATTER_THREADS = 512u;

/// The lowest y of a normal that holds a plant: about 45°.
const STEEPEST = 0.7;
/// Trees thin out and shrink between these yearly means, in °C.
const TREELINE = vec2f(0.0, 3.0);
/// Metres above the sea that waves reach.
const SHORE = 0.5;

struct Grid {
    /// A cell near the eye, aligned to the top LOD, and its corner in metres from the eye.
    anchor: vec2i,
    corner: vec2f,
    cell_metres: f32,
    /// Every spot is placed out to this many metres; 0 for none.
    reach: f32,
}

/// What grows in a biome: trees, shrubs and rocks per m², on these two materials.
struct Vegetation { densities: vec3f, tree: u32, cover: u32, patches: u32 }

struct Scatter {
    grids: array<Grid, 4>,
    biomes: array<Vegetation, 64>,
    /// For each material, a bit for each grid whose plants it can support.
    supports: array<u32, 256>,
    seed: u32,
    /// The sea's height from the eye.
    sea: f32,
    /// How far the eye may move before plants are placed again.
    slack: f32,
}

struct NewPlants { count: atomic<u32>, each: array<Plant> }

@group(0) @binding(2) var<storage, read_write> ranges: OrogenRanges;
@group(0) @binding(3) var<storage> pool: array<vec4u>;
@group(0) @binding(4) var<storage> slots: array<u32>;
@group(0) @binding(5) var<storage> scatter: Scatter;
@group(0) @binding(6) var<storage, read_write> plants: NewPlants;

fn hash(bits: u32) -> u32 {
    var mixed = (bits ^ (bits >> 16u)) * 0x7feb352du;
    mixed = (mixed ^ (mixed >> 15u)) * 0x846ca68bu;
    return mixed ^ (mixed >> 16u);
}

/// Random bits for the block of 2^`lod` cells a side that holds `cell`.
fn block_bits(grid: u32, cell: vec2i, lod: u32) -> u32 {
    let block = vec2u(scatter.grids[grid].anchor + cell) >> vec2u(lod);
    return hash((block.x * 0x9e3779b1u + scatter.seed) ^ (block.y * 0x85ebca77u + (grid * 4u + lod) * 0xc2b2ae3du));
}

/// The cell that stands for the block of this LOD that holds `cell`: each block picks a quarter.
fn representative(grid: u32, cell: vec2i, lod: u32) -> vec2i {
    var chosen = (cell >> vec2u(lod)) << vec2u(lod);
    for (var step = lod; step > 0u; step--) {
        let bits = block_bits(grid, chosen, step);
        chosen += vec2i((vec2u(bits, bits >> 1u) & vec2u(1u)) << vec2u(step - 1u));
    }
    return chosen;
}

/// A triangle: its vertices' units in the pool, and their positions from the eye.
struct Triangle { units: vec3u, corners: mat3x3f }

/// The share of a grid's cells that have a plant on ground like this vertex's.
fn fertility(grid: u32, look: vec4u) -> f32 {
    let material = (look.y >> 16u) & 255u;
    let climate = unpack4x8unorm(look.w);
    if ((scatter.supports[material] >> grid) & 1u) == 0u || climate.x < 0.97 { return 0.0; }
    if grid == GRASS { return 0.9 * (1.0 - unpack4x8unorm(look.z).a * f32(((scatter.supports[look.y >> 24u] >> grid) & 1u) == 0u) * 2.0); }
    // Any other material has been dug down to, or built.
    let vegetation = scatter.biomes[min(look.w >> 24u, 63u)];
    let area = scatter.grids[grid].cell_metres * scatter.grids[grid].cell_metres;
    return f32(material == vegetation.cover || material == vegetation.patches) * vegetation.densities[grid] * area;
}

/// Applies the rules to a spot on a triangle, at barycentric `weights`.
fn try_spot(grid: u32, cell: vec2i, bits: u32, triangle: Triangle, weights: vec3f) {
    let position = triangle.corners * weights;
    var normal = vec3f(0.0);
    var color = vec3f(0.0);
    var climate = vec4f(0.0);
    var nearest = vec4u(0u);
    for (var i = 0; i < 3; i++) {
        let look = pool[2u * triangle.units[i] + 1u];
        normal += weights[i] * orogen_unflatten(unpack4x8snorm(look.x).xy);
        color += weights[i] * unpack4x8unorm(look.z).rgb;
        climate += weights[i] * unpack4x8unorm(look.w);
        if weights[i] >= max(weights.x, max(weights.y, weights.z)) { nearest = look; }
    }
    normal = normalize(normal + vec3f(0.0, 1e-5, 0.0));
    let vigour = select(1.0, smoothstep(TREELINE.x, TREELINE.y, climate.z * 127.5 - 64.0), grid == TREES);
    let seed = hash(bits);
    let rand = unpack2x16unorm(hash(seed));
    if rand.x >= fertility(grid, nearest) * vigour || normal.y < STEEPEST || position.y < scatter.sea + SHORE { return; }

    var lod = 0u;
    while lod < TOP_LOD && all(representative(grid, cell, lod + 1u) == cell) { lod++; }
    let reach = scatter.grids[grid].reach * f32(1u << lod) * (1.0 + 0.25 * f32(seed >> 24u) / 255.0);
    if length(position) > reach + scatter.slack { return; }

    let kind = select(PLANT_SHRUB + grid - SHRUBS, scatter.biomes[min(nearest.w >> 24u, 63u)].tree, grid == TREES);
    // Most rocks are small.
    let size = select((0.65 + 0.6 * rand.y) * (0.55 + 0.45 * vigour), 0.35 + 0.5 * rand.y + 1.6 * pow(rand.y, 8.0), grid == ROCKS);
    let traits = kind | (u32(round(climate.z * 255.0)) << 8u) | pack4x8snorm(vec4f(0.0, 0.0, normal.xz));
    let index = atomicAdd(&plants.count, 1u);
    if index < arrayLength(&plants.each) {
        plants.each[index] = Plant(position, size, reach, seed, traits, pack4x8unorm(vec4f(color, climate.y)));
    }
}

/// Twice the area, seen from above, of the triangle from the origin to `a` and `b`.
fn swept(a: vec2f, b: vec2f) -> f32 {
    return a.y * b.x - a.x * b.y;
}

fn scatter_on(grid: u32, triangle: Triangle) {
    let g = scatter.grids[grid];
    let low = min(triangle.corners[0], min(triangle.corners[1], triangle.corners[2]));
    let high = max(triangle.corners[0], max(triangle.corners[1], triangle.corners[2]));
    let away = length(clamp(vec3f(0.0), low, high)) - scatter.slack;
    let full = 1.25 * g.reach;
    let lod = u32(away > full) + u32(away > 2.0 * full);
    if g.reach == 0.0 || away > 4.0 * full { return; }

    let limit = vec2f(4.0 * full + scatter.slack);
    let first = vec2i(floor((max(low.xz, -limit) - g.corner) / g.cell_metres)) >> vec2u(lod);
    let blocks = (vec2i(floor((min(high.xz, limit) - g.corner) / g.cell_metres)) >> vec2u(lod)) - first + 1;
    if blocks.x * blocks.y > MAX_SPOTS { return; }
    for (var i = 0; i < blocks.x * blocks.y; i++) {
        let cell = representative(grid, (first + vec2i(i % blocks.x, i / blocks.x)) << vec2u(lod), lod);
        let bits = block_bits(grid, cell, 0u);
        // Odd numbers keep spots off the whole and half metres, where the edges of flat ground run.
        let spot = g.corner + (vec2f(cell) + vec2f(0.0713, 0.0871) + 0.843 * unpack2x16unorm(bits)) * g.cell_metres;
        let a = triangle.corners[0].xz - spot;
        let b = triangle.corners[1].xz - spot;
        let c = triangle.corners[2].xz - spot;
        let areas = vec3f(swept(b, c), swept(c, a), swept(a, b));
        if all(areas >= vec3f(0.0)) && any(areas > vec3f(0.0)) { try_spot(grid, cell, bits, triangle, areas / (areas.x + areas.y + areas.z)); }
    }
}

fn drawn_position(unit: u32, slot: u32) -> vec3f {
    return orogen_voxels(orogen_place(pool[2u * unit], slot).xyz, slot) * orogen_view.voxel - orogen_view.eye_offset;
}

@compute @workgroup_size(64)
fn scatter_plants(@builtin(global_invocation_id) id: vec3u) {
    let slot = slots[id.y];
    let epoch = ~atomicLoad(&ranges.failed) - 1u;
    if epoch < orogen_chunks[slot].born || epoch >= orogen_chunks[slot].dies { return; }
    let range = ranges.slots[slot];
    for (var triangle = id.x; triangle < 2u * range.quads; triangle += SCATTER_THREADS) {
        let units = corners_of(range, triangle);
        let corners = mat3x3f(drawn_position(units.x, slot), drawn_position(units.y, slot), drawn_position(units.z, slot));
        let normal = cross(corners[1] - corners[0], corners[2] - corners[0]);
        // A triangle may be a little steeper than the ground that it stands for.
        if normal.y <= 0.8 * STEEPEST * length(normal) { continue; }
        for (var grid = 0u; grid < 4u; grid++) { scatter_on(grid, Triangle(units, corners)); }
    }
}
