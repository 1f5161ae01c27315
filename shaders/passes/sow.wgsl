// Plant placement. Each cell of a grid over x and z has one spot, from a hash of its global
// coordinate. Each triangle that is drawn takes the spots above it and keeps those that the rules
// allow. So a plant stands on the very mesh that is shown, and goes when its ground does.
// Reads `pool`, `ranges`, `orogen_chunks` and `slots`. Writes `plants`.

/// Trees, shrubs, rocks and grass each have a grid.
const TREES = 0u;
const SHRUBS = 1u;
const ROCKS = 2u;
const TUFTS = 3u;

/// One spot in four has each next rank, and is placed twice as far away.
const TOP_RANK = 2u;
/// The most spots that one triangle tries. Ground that is coarser still is about to be refined.
const MAX_SPOTS = 4096;
const SOW_THREADS = 512u;

/// The lowest y of a normal that holds a plant: about 45°.
const STEEPEST = 0.7;
/// Trees thin out and shrink between these yearly means, in °C.
const TREELINE = vec2f(0.0, 3.0);
/// Metres above the sea that waves reach.
const SHORE = 0.5;

struct Grid {
    /// A cell near the eye, aligned to the top rank, and its corner in metres from the eye.
    anchor: vec2i,
    corner: vec2f,
    cell_metres: f32,
    /// Every spot is placed out to this many metres; 0 for none.
    reach: f32,
}

/// What grows in a biome: trees, shrubs and rocks per m², on these two materials.
struct Flora { densities: vec3f, tree: u32, cover: u32, patches: u32 }

struct Sowing {
    grids: array<Grid, 4>,
    biomes: array<Flora, 64>,
    /// For each material, a bit for each grid whose plants it can bear.
    bears: array<u32, 256>,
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
@group(0) @binding(5) var<storage> sowing: Sowing;
@group(0) @binding(6) var<storage, read_write> plants: NewPlants;

fn stir(bits: u32) -> u32 {
    var mixed = (bits ^ (bits >> 16u)) * 0x7feb352du;
    mixed = (mixed ^ (mixed >> 15u)) * 0x846ca68bu;
    return mixed ^ (mixed >> 16u);
}

/// Random bits for the block of 2^`rank` cells a side that holds `cell`.
fn block_bits(grid: u32, cell: vec2i, rank: u32) -> u32 {
    let block = vec2u(sowing.grids[grid].anchor + cell) >> vec2u(rank);
    return stir((block.x * 0x9e3779b1u + sowing.seed) ^ (block.y * 0x85ebca77u + (grid * 4u + rank) * 0xc2b2ae3du));
}

/// The cell that stands for the block of this rank that holds `cell`: each block picks a quarter.
fn delegate(grid: u32, cell: vec2i, rank: u32) -> vec2i {
    var chosen = (cell >> vec2u(rank)) << vec2u(rank);
    for (var step = rank; step > 0u; step--) {
        let bits = block_bits(grid, chosen, step);
        chosen += vec2i((vec2u(bits, bits >> 1u) & vec2u(1u)) << vec2u(step - 1u));
    }
    return chosen;
}

/// A triangle: its vertices' units in the pool, and their positions from the eye.
struct Facet { units: vec3u, corners: mat3x3f }

/// The share of a grid's cells that have a plant on ground like this vertex's.
fn fertility(grid: u32, look: vec4u) -> f32 {
    let material = (look.y >> 16u) & 255u;
    let climate = unpack4x8unorm(look.w);
    if ((sowing.bears[material] >> grid) & 1u) == 0u || climate.x < 0.97 { return 0.0; }
    if grid == TUFTS { return 0.9 * (1.0 - unpack4x8unorm(look.z).a * f32(((sowing.bears[look.y >> 24u] >> grid) & 1u) == 0u) * 2.0); }
    // Any other material has been dug down to, or built.
    let flora = sowing.biomes[min(look.w >> 24u, 63u)];
    let area = sowing.grids[grid].cell_metres * sowing.grids[grid].cell_metres;
    return f32(material == flora.cover || material == flora.patches) * flora.densities[grid] * area;
}

/// Applies the rules to a spot on a facet, at barycentric `weights`.
fn try_spot(grid: u32, cell: vec2i, bits: u32, facet: Facet, weights: vec3f) {
    let position = facet.corners * weights;
    var normal = vec3f(0.0);
    var color = vec3f(0.0);
    var climate = vec4f(0.0);
    var nearest = vec4u(0u);
    for (var i = 0; i < 3; i++) {
        let look = pool[2u * facet.units[i] + 1u];
        normal += weights[i] * orogen_unflatten(unpack4x8snorm(look.x).xy);
        color += weights[i] * unpack4x8unorm(look.z).rgb;
        climate += weights[i] * unpack4x8unorm(look.w);
        if weights[i] >= max(weights.x, max(weights.y, weights.z)) { nearest = look; }
    }
    normal = normalize(normal + vec3f(0.0, 1e-5, 0.0));
    let vigour = select(1.0, smoothstep(TREELINE.x, TREELINE.y, climate.z * 127.5 - 64.0), grid == TREES);
    let seed = stir(bits);
    let luck = unpack2x16unorm(stir(seed));
    if luck.x >= fertility(grid, nearest) * vigour || normal.y < STEEPEST || position.y < sowing.sea + SHORE { return; }

    var rank = 0u;
    while rank < TOP_RANK && all(delegate(grid, cell, rank + 1u) == cell) { rank++; }
    let reach = sowing.grids[grid].reach * f32(1u << rank) * (1.0 + 0.25 * f32(seed >> 24u) / 255.0);
    if length(position) > reach + sowing.slack { return; }

    let kind = select(PLANT_SHRUB + grid - SHRUBS, sowing.biomes[min(nearest.w >> 24u, 63u)].tree, grid == TREES);
    // Most rocks are small.
    let size = select((0.65 + 0.6 * luck.y) * (0.55 + 0.45 * vigour), 0.35 + 0.5 * luck.y + 1.6 * pow(luck.y, 8.0), grid == ROCKS);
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

fn sow_facet(grid: u32, facet: Facet) {
    let g = sowing.grids[grid];
    let low = min(facet.corners[0], min(facet.corners[1], facet.corners[2]));
    let high = max(facet.corners[0], max(facet.corners[1], facet.corners[2]));
    let away = length(clamp(vec3f(0.0), low, high)) - sowing.slack;
    let full = 1.25 * g.reach;
    let rank = u32(away > full) + u32(away > 2.0 * full);
    if g.reach == 0.0 || away > 4.0 * full { return; }

    let limit = vec2f(4.0 * full + sowing.slack);
    let first = vec2i(floor((max(low.xz, -limit) - g.corner) / g.cell_metres)) >> vec2u(rank);
    let blocks = (vec2i(floor((min(high.xz, limit) - g.corner) / g.cell_metres)) >> vec2u(rank)) - first + 1;
    if blocks.x * blocks.y > MAX_SPOTS { return; }
    for (var i = 0; i < blocks.x * blocks.y; i++) {
        let cell = delegate(grid, (first + vec2i(i % blocks.x, i / blocks.x)) << vec2u(rank), rank);
        let bits = block_bits(grid, cell, 0u);
        // Odd numbers keep spots off the whole and half metres, where the edges of flat ground run.
        let spot = g.corner + (vec2f(cell) + vec2f(0.0713, 0.0871) + 0.843 * unpack2x16unorm(bits)) * g.cell_metres;
        let a = facet.corners[0].xz - spot;
        let b = facet.corners[1].xz - spot;
        let c = facet.corners[2].xz - spot;
        let areas = vec3f(swept(b, c), swept(c, a), swept(a, b));
        if all(areas >= vec3f(0.0)) && any(areas > vec3f(0.0)) { try_spot(grid, cell, bits, facet, areas / (areas.x + areas.y + areas.z)); }
    }
}

fn drawn_position(unit: u32, slot: u32) -> vec3f {
    return orogen_voxels(orogen_place(pool[2u * unit], slot).xyz, slot) * orogen_view.voxel - orogen_view.eye_offset;
}

@compute @workgroup_size(64)
fn sow(@builtin(global_invocation_id) id: vec3u) {
    let slot = slots[id.y];
    let epoch = ~atomicLoad(&ranges.failed) - 1u;
    if epoch < orogen_chunks[slot].born || epoch >= orogen_chunks[slot].dies { return; }
    let range = ranges.slots[slot];
    for (var triangle = id.x; triangle < 2u * range.quads; triangle += SOW_THREADS) {
        let word = (range.base + range.vertices) * OROGEN_UNIT_WORDS + 3u * triangle + vec3u(0u, 1u, 2u);
        let units = range.base + vec3u(pool[word.x / 4u][word.x % 4u], pool[word.y / 4u][word.y % 4u], pool[word.z / 4u][word.z % 4u]);
        let corners = mat3x3f(drawn_position(units.x, slot), drawn_position(units.y, slot), drawn_position(units.z, slot));
        let normal = cross(corners[1] - corners[0], corners[2] - corners[0]);
        // A facet may be a little steeper than the ground that it stands for.
        if normal.y <= 0.8 * STEEPEST * length(normal) { continue; }
        for (var grid = 0u; grid < 4u; grid++) { sow_facet(grid, Facet(units, corners)); }
    }
}
