// Scatters plants and props. Each rule has a grid over x and z, and each cell of it has one spot, from a
// hash of its global coordinate. Each triangle takes the spots above it and keeps those that the rules
// allow. So a plant stands on the very mesh, and goes when its ground does.
// Reads `pool`, `ranges`, `rules`, `bins` and `plots`. Writes `plants`.

/// One spot in four has each next LOD, and is placed twice as far away.
const TOP_LOD = 2u;
/// The most spots that one triangle tries. Ground that is coarser still is about to be refined.
const MAX_SPOTS = 8192;
const SCATTER_THREADS = 512u;
const NONE = 0xffffffffu;

/// Trees thin out and shrink between these yearly means, in °C.
const TREELINE = vec2f(0.0, 3.0);
/// The mean of `clumps`.
const CLUMPED = 0.27;
/// The sea counts as this many metres away for each metre above it.
const SEA_RUN = 10.0;

/// It stands only on its biome's cover and patches: any other material has been dug down to, or built.
const RULE_ON_COVER = 1u;
const RULE_TREELINE = 2u;
/// It thins out where a material that it cannot stand on is blended in.
const RULE_UNMIXED = 4u;
const RULE_UNDERGROUND = 8u;

struct Rule {
    /// For each biome, the share of the cells that have a plant.
    shares: array<f32, 64>,
    /// A bit for each that can support it.
    materials: array<u32, 8>,
    /// Each a least and a most: the y of the ground's normal, metres above the sea, metres from water.
    upright: vec2f,
    altitude: vec2f,
    shore: vec2f,
    sizes: vec2f,
    cell_metres: f32,
    /// Every spot is placed out to this many metres.
    reach: f32,
    salt: u32,
    /// The first of the trees stands for the biome's own.
    kind: u32,
    flags: u32,
    /// How much larger still the very largest are.
    giants: f32,
    /// How far it gathers in clumps, which are about 2^`clump_level` cells wide.
    clumping: f32,
    clump_level: u32,
    /// How far it tilts with the ground, and how deep it stands in it at a size of 1.
    align: f32,
    sink: f32,
}

struct Rules {
    /// Each one's tree, cover and patches.
    biomes: array<vec3u, 64>,
    seed: u32,
    /// How far the eye may move before plants are placed again.
    slack: f32,
    /// The least `upright` of any rule.
    steepest: f32,
    has_sea: u32,
    /// Whether each plant's `reach` is to hold the number of its plot.
    tags_plots: u32,
    count: u32,
    each: array<Rule>,
}

/// A cell of a rule's grid near the origin, aligned to the top LOD, and its corner in metres from there.
struct Frame { anchor: vec2i, corner: vec2f }

/// A chunk's mesh. Lengths are metres, and places are from the origin that its plants are measured from.
struct Plot {
    corner: vec3f,
    slot: u32,
    side: f32,
    cell_metres: f32,
    /// How far above or below the true ground it may be.
    leeway: f32,
    /// The height of the sea, or of y = 0.
    datum: f32,
    first_frame: u32,
    first_bin: u32,
}

struct NewPlants { count: atomic<u32>, each: array<Plant> }

@group(0) @binding(2) var<storage, read_write> ranges: OrogenRanges;
@group(0) @binding(3) var<storage> pool: array<vec4u>;
@group(0) @binding(4) var<storage> plots: array<Plot>;
@group(0) @binding(5) var<storage> rules: Rules;
@group(0) @binding(6) var<storage, read_write> plants: NewPlants;
/// The plots' frames and their tables of clearings. A table has where the list of each square starts
/// and where the last ends, and then those lists.
@group(0) @binding(7) var<storage> bins: array<u32>;

var<private> plot: Plot;
var<private> plot_number: u32;

fn enter_plot(number: u32) {
    plot = plots[number];
    plot_number = number;
}

fn frame_of(rule: u32) -> Frame {
    let at = plot.first_frame + 4u * rule;
    return Frame(vec2i(vec2u(bins[at], bins[at + 1u])), bitcast<vec2f>(vec2u(bins[at + 2u], bins[at + 3u])));
}

/// Unless an edit from `order` on has cleared it. The count goes on when the buffer is full.
fn add_plant(plant: Plant, order: u32) {
    if is_cleared(plant, order) { return; }
    var row = plant;
    row.reach = select(plant.reach, f32(plot_number), rules.tags_plots != 0u);
    let index = atomicAdd(&plants.count, 1u);
    if index < arrayLength(&plants.each) { plants.each[index] = row; }
}

fn hash(bits: u32) -> u32 {
    var mixed = (bits ^ (bits >> 16u)) * 0x7feb352du;
    mixed = (mixed ^ (mixed >> 15u)) * 0x846ca68bu;
    return mixed ^ (mixed >> 16u);
}

fn place_bits(place: vec2u, salt: u32) -> u32 {
    return hash((place.x * 0x9e3779b1u + rules.seed) ^ (place.y * 0x85ebca77u + salt * 0xc2b2ae3du));
}

/// One rule's grid. Cells are counted from its anchor.
struct Grid { rule: u32, salt: u32, anchor: vec2i }

/// Random bits for the block of 2^`lod` cells a side that holds `cell`.
fn block_bits(grid: Grid, cell: vec2i, lod: u32) -> u32 {
    return place_bits(vec2u(grid.anchor + cell) >> vec2u(lod), grid.salt + lod);
}

/// The cell that stands for the block of this LOD that holds `cell`: each block picks a quarter.
fn representative(grid: Grid, cell: vec2i, lod: u32) -> vec2i {
    var chosen = (cell >> vec2u(lod)) << vec2u(lod);
    for (var step = lod; step > 0u; step--) {
        let bits = block_bits(grid, chosen, step);
        chosen += vec2i((vec2u(bits, bits >> 1u) & vec2u(1u)) << vec2u(step - 1u));
    }
    return chosen;
}

/// 1 in a clump, and 0 between them: the heights of a value noise.
fn clumps(grid: Grid, cell: vec2i) -> f32 {
    let level = rules.each[grid.rule].clump_level;
    let place = vec2u(grid.anchor + cell);
    let corner = place >> vec2u(level);
    let inside = smoothstep(vec2f(0.0), vec2f(1.0), (vec2f(place - (corner << vec2u(level))) + 0.5) / f32(1u << level));
    let salt = grid.salt + 3u;
    let bits = vec4u(place_bits(corner, salt), place_bits(corner + vec2u(1u, 0u), salt), place_bits(corner + vec2u(0u, 1u), salt), place_bits(corner + 1u, salt));
    let values = vec4f(bits >> vec4u(16u)) / 65535.0;
    let across = mix(values.xz, values.yw, inside.x);
    return smoothstep(0.58, 0.72, mix(across.x, across.y, inside.y));
}

/// A triangle: its vertices' units in the pool, and their positions.
struct Triangle { units: vec3u, corners: mat3x3f }

fn is_between(value: f32, span: vec2f) -> bool {
    return value >= span.x && value <= span.y;
}

fn supports(rule: u32, material: u32) -> bool {
    return ((rules.each[rule].materials[material / 32u] >> (material % 32u)) & 1u) != 0u;
}

/// The share of a rule's cells that have a plant on ground like this vertex's.
fn fertility(rule: u32, look: vec4u) -> f32 {
    let flags = rules.each[rule].flags;
    let material = (look.y >> 16u) & 255u;
    let biome = min(look.w >> 24u, 63u);
    let sky = unpack4x8unorm(look.w).x;
    let is_lit_right = select(sky >= 0.97, sky < 0.5, (flags & RULE_UNDERGROUND) != 0u);
    let is_on_cover = (flags & RULE_ON_COVER) == 0u || any(rules.biomes[biome].yz == vec2u(material));
    let mixed = unpack4x8unorm(look.z).a * f32((flags & RULE_UNMIXED) != 0u && !supports(rule, look.y >> 24u));
    return f32(supports(rule, material) && is_lit_right && is_on_cover) * rules.each[rule].shares[biome] * (1.0 - 2.0 * mixed);
}

/// Applies a rule to a spot on a triangle, at barycentric `weights`.
fn try_spot(grid: Grid, cell: vec2i, bits: u32, triangle: Triangle, weights: vec3f) {
    let rule = &rules.each[grid.rule];
    let position = triangle.corners * weights;
    var normal = vec3f(0.0);
    var color = vec3f(0.0);
    var climate = vec4f(0.0);
    var nearness = 0.0;
    var nearest = vec4u(0u);
    for (var i = 0; i < 3; i++) {
        let shape = pool[2u * triangle.units[i]];
        let look = pool[2u * triangle.units[i] + 1u];
        normal += weights[i] * orogen_unflatten(unpack4x8snorm(look.x).xy);
        color += weights[i] * unpack4x8unorm(look.z).rgb;
        climate += weights[i] * unpack4x8unorm(look.w);
        nearness += weights[i] * f32(shape.x >> 28u);
        // The blend of a structure's vertex holds other bits.
        let blend = select(0xffffffffu, 0xffffffu, orogen_has_voxels(shape.x, shape.w));
        if weights[i] >= max(weights.x, max(weights.y, weights.z)) { nearest = look & vec4u(~0u, ~0u, blend, ~0u); }
    }
    normal = normalize(normal + vec3f(0.0, 1e-5, 0.0));
    let altitude = position.y - plot.datum;
    let shore = min(orogen_shore(nearness), select(3e38, SEA_RUN * max(altitude, 0.0), rules.has_sea != 0u));
    let vigour = select(1.0, smoothstep(TREELINE.x, TREELINE.y, climate.z * 127.5 - 64.0), ((*rule).flags & RULE_TREELINE) != 0u);
    let crowding = 1.0 + (*rule).clumping * (clumps(grid, cell) / CLUMPED - 1.0);
    let seed = hash(bits);
    let rand = unpack2x16unorm(hash(seed));
    let is_at_home = is_between(normal.y, (*rule).upright) && is_between(altitude, (*rule).altitude) && is_between(shore, (*rule).shore);
    if rand.x >= fertility(grid.rule, nearest) * vigour * crowding || !is_at_home { return; }

    var lod = 0u;
    while lod < TOP_LOD && all(representative(grid, cell, lod + 1u) == cell) { lod++; }
    let reach = (*rule).reach * f32(1u << lod) * (1.0 + 0.25 * f32(seed >> 24u) / 255.0);
    if length(position) > reach + rules.slack { return; }

    let kind = select((*rule).kind, rules.biomes[min(nearest.w >> 24u, 63u)].x, (*rule).kind == PLANT_BROADLEAF);
    let size = (mix((*rule).sizes.x, (*rule).sizes.y, rand.y) + (*rule).giants * pow(rand.y, 8.0)) * (0.55 + 0.45 * vigour);
    let up = normalize(mix(vec3f(0.0, 1.0, 0.0), normal, (*rule).align));
    let traits = kind | (u32(round(climate.z * 255.0)) << 8u) | pack4x8snorm(vec4f(0.0, 0.0, up.xz));
    let foot = position - vec3f(0.0, (*rule).sink * size, 0.0);
    add_plant(Plant(foot, size, reach, seed, traits, pack4x8unorm(vec4f(color, climate.y))), 0u);
}

/// Twice the area, seen from above, of the triangle from the origin to `a` and `b`.
fn swept(a: vec2f, b: vec2f) -> f32 {
    return a.y * b.x - a.x * b.y;
}

fn scatter_by(rule: u32, triangle: Triangle) {
    let low = min(triangle.corners[0], min(triangle.corners[1], triangle.corners[2]));
    let high = max(triangle.corners[0], max(triangle.corners[1], triangle.corners[2]));
    let away = length(clamp(vec3f(0.0), low, high)) - rules.slack;
    let full = 1.25 * rules.each[rule].reach;
    let lod = u32(away > full) + u32(away > 2.0 * full);
    if away > 4.0 * full { return; }

    let frame = frame_of(rule);
    let grid = Grid(rule, rules.each[rule].salt, frame.anchor);
    let side = rules.each[rule].cell_metres;
    let limit = vec2f(4.0 * full + rules.slack);
    let first = vec2i(floor((max(low.xz, -limit) - frame.corner) / side)) >> vec2u(lod);
    let blocks = (vec2i(floor((min(high.xz, limit) - frame.corner) / side)) >> vec2u(lod)) - first + 1;
    if blocks.x * blocks.y > MAX_SPOTS { return; }
    for (var i = 0; i < blocks.x * blocks.y; i++) {
        let cell = representative(grid, (first + vec2i(i % blocks.x, i / blocks.x)) << vec2u(lod), lod);
        let bits = block_bits(grid, cell, 0u);
        // Odd numbers keep spots off the whole and half metres, where the edges of flat ground run.
        let spot = frame.corner + (vec2f(cell) + vec2f(0.0713, 0.0871) + 0.843 * unpack2x16unorm(bits)) * side;
        let a = triangle.corners[0].xz - spot;
        let b = triangle.corners[1].xz - spot;
        let c = triangle.corners[2].xz - spot;
        let areas = vec3f(swept(b, c), swept(c, a), swept(a, b));
        if all(areas >= vec3f(0.0)) && any(areas > vec3f(0.0)) { try_spot(grid, cell, bits, triangle, areas / (areas.x + areas.y + areas.z)); }
    }
}

fn scatter_on(triangle: Triangle) {
    let normal = cross(triangle.corners[1] - triangle.corners[0], triangle.corners[2] - triangle.corners[0]);
    // A triangle may be a little steeper than the ground that it stands for.
    let upright = normal.y / (0.8 * length(normal) + 1e-30);
    if upright <= rules.steepest { return; }
    // The rules come by falling reach, so a far triangle tries few.
    let away = length(triangle.corners[0]) - rules.slack - 2.0 * plot.side;
    for (var rule = 0u; ; rule++) {
        if upright > rules.each[rule].upright.x { scatter_by(rule, triangle); }
        if rule + 1u >= rules.count || away > 5.0 * rules.each[rule + 1u].reach { break; }
    }
}

fn shown_position(unit: u32) -> vec3f {
    return orogen_voxels(orogen_place(pool[2u * unit], plot.slot).xyz, plot.slot) * orogen_view.voxel - orogen_view.eye_offset;
}

fn built_position(unit: u32) -> vec3f {
    let shape = pool[2u * unit];
    let steps = orogen_cell(shape.x) * OROGEN_CELL_STEPS + orogen_offset(shape.y);
    return plot.corner + vec3f(steps) * (plot.cell_metres / f32(OROGEN_CELL_STEPS));
}

/// On the meshes as a view draws them, with their seams and morphs.
@compute @workgroup_size(64)
fn scatter_on_shown(@builtin(global_invocation_id) id: vec3u) {
    enter_plot(id.y);
    let epoch = ~atomicLoad(&ranges.failed) - 1u;
    if plot.slot == NONE || epoch < orogen_chunks[plot.slot].born || epoch >= orogen_chunks[plot.slot].dies { return; }
    let range = ranges.slots[plot.slot];
    for (var triangle = id.x; triangle < 2u * range.quads; triangle += SCATTER_THREADS) {
        let units = corners_of(range, triangle);
        scatter_on(Triangle(units, mat3x3f(shown_position(units.x), shown_position(units.y), shown_position(units.z))));
    }
}

/// On the meshes as collision has them.
@compute @workgroup_size(64)
fn scatter_on_built(@builtin(global_invocation_id) id: vec3u) {
    enter_plot(id.y);
    if plot.slot == NONE { return; }
    let range = ranges.slots[plot.slot];
    for (var triangle = id.x; triangle < 2u * (range.quads - range.seam_quads); triangle += SCATTER_THREADS) {
        let units = corners_of(range, triangle);
        scatter_on(Triangle(units, mat3x3f(built_position(units.x), built_position(units.y), built_position(units.z))));
    }
}
