// What the meshing passes share: a batch of grids, and where each keeps its data.
//
// A grid is `cells`³ cells of one level, with two more samples on every side. A sample's index is
// its coordinate in the chunk plus APRON, and a cell has the index of its lowest corner. A chunk owns
// the edges that start at coordinates 0..cells, so it needs vertices in the cells from -1 on, and
// the signs of those cells' neighbours to keep the mesh manifold.
//
// Grid j is job j's chunk. With levels of detail, grid `batch.jobs + j` is the same space at the
// next coarser level: meshed by the same code, it gives the very vertices of the parent chunk.

const APRON = 2u;
const BRICK = 4u;
const SIDE = CHUNK + 2u * APRON;
const BRICKS = SIDE / BRICK;

// A column's signs are bits along y. Word k holds the samples from 28k on, and owns the cells at its
// bits 1 to 28: the overlap means that no cell or neighbour straddles two words.
const WORD_CELLS = 28u;
const WORDS = (CHUNK + WORD_CELLS) / WORD_CELLS;

struct Grid {
    /// Of the sample at index 0, in voxels.
    origin: vec3i,
    level: u32,
    cells: u32,
    /// Where its first column is in `columns`, and its first brick column's range.
    first_column: u32,
    first_range: u32,
    /// Where its samples are in `densities`, and in `marks` (`UNEDITED` if it has no edits).
    first_sample: u32,
    first_mark: u32,
    /// Whether its densities were copied in, so that the world need not be sampled.
    restored: u32,
    /// The mesh's row in the tables that it is drawn from.
    slot: u32,
}

const UNEDITED = 0xffffffffu;

struct Batch {
    jobs: u32,
    grid_count: u32,
    /// The part of `pool` that this batch may fill, in units.
    staging: u32,
    room: u32,
    /// The edit that these meshes are to show at once, or 0.
    epoch: u32,
    reject: u32,
    /// Whether any grid has edits.
    edited: u32,
    padding: u32,
    grids: array<Grid, 2u * MAX_JOBS>,
    /// For each column tile to fill: x and z of its first sample, its level, its place in `columns`.
    tiles: array<vec4i, 2u * MAX_JOBS>,
}

struct Outcome {
    /// `SAW_` bits.
    saw: atomic<u32>,
    samples: atomic<u32>,
    /// Whether the sample at the chunk's origin is solid.
    solid: u32,
    vertices: u32,
    quads: u32,
    /// How many of the vertices and quads are the seams'. They come last.
    seam_quads: u32,
    /// The units it needs in the pool, and where it got them (`NO_ROOM` if it did not).
    demand: u32,
    base: u32,
    /// A bit for each octant, with its apron, that may hold solid. Then the same for air.
    octants: atomic<u32>,
    /// Of its ground in the open, in steps of a cell.
    error: atomic<u32>,
    /// A bit for each face that such ground reaches, and `IN_THE_OPEN` if it has any.
    open: atomic<u32>,
    /// A bit for each of its 4³ parts that has buried ground: y fastest, then x.
    buried: array<atomic<u32>, 2>,
}

const IN_THE_OPEN = 64u;
const SAW_SOLID = 1u;
const SAW_AIR = 2u;
const NO_ROOM = 0xffffffffu;

/// One word of a column of cells: a bit for each cell with a surface, and two for its extra sheets.
struct Row {
    crossed: u32,
    extra_low: u32,
    extra_high: u32,
    /// Vertices in the low half and quads in the high: first this row's, then those before it in its slice.
    counts: u32,
}

/// A `Row` in two halves, of which cells seldom need the second.
struct StoredRow { crossed_and_counts: vec2u, extras: vec2u }

// A slice is the rows of one z or, in block style, of one plane. After those come six for the seams.
const SLICE_ROWS = select((CHUNK + 1u) * WORDS, CHUNK, BLOCKS);
const CELL_SLICES = select(CHUNK + 1u, 3u * CHUNK, BLOCKS);
const SLICES = CELL_SLICES + 6u;

// What is read together is stored as one vector, so that it is one load.
struct Scratch {
    /// The fields of a `MeshPlace`.
    mesh: vec3u,
    signs: array<vec3u, SIDE * SIDE>,
    rows: array<StoredRow, SLICES * SLICE_ROWS>,
    /// For each brick column, a bit for each brick whose lower half may hold solid (x) or air (y), and
    /// the same for upper halves (z, w).
    bricks: array<vec4u, BRICKS * BRICKS>,
    /// Vertices and quads: first each slice's own, then those before it.
    slices: array<vec2u, SLICES>,
}

/// A mesh's place in `pool`.
struct MeshPlace { first_vertex: u32, first_quad: u32, vertices: u32 }

const GROUP = 64u;

struct Workspace {
    /// For each workgroup of vertices: its `MeshPlace`, then its grid and, from bit 8, its number there.
    vertex_groups: array<vec4u, MAX_VERTEX_GROUPS>,
    /// The jobs that rejection has left something to do for.
    live: array<u32, MAX_JOBS>,
    grids: array<Scratch>,
}

@group(0) @binding(8) var<uniform> batch: Batch;
@group(0) @binding(9) var<storage, read_write> columns: array<Column>;
@group(0) @binding(10) var<storage, read_write> densities: array<f32>;
@group(0) @binding(11) var<storage, read_write> marks: array<u32>;
@group(0) @binding(12) var<storage, read_write> work: Workspace;
@group(0) @binding(13) var<storage, read_write> outcomes: array<Outcome, MAX_JOBS>;
/// In pairs of words: a vertex is four, and a quad three.
@group(0) @binding(14) var<storage, read_write> pool: array<vec2u>;
/// Indirect arguments: over all vertices, the chunks' own vertices, and the live grids'
/// columns of samples and of cells.
@group(0) @binding(19) var<storage, read_write> dispatches: array<vec4u, 4>;

fn job_of(g: u32) -> u32 {
    return select(g, g - batch.jobs, g >= batch.jobs);
}

/// Whether rejection found a job all solid or all air. Then no later pass has work to do for it.
fn is_uniform(g: u32) -> bool {
    return atomicLoad(&outcomes[job_of(g)].saw) != (SAW_SOLID | SAW_AIR);
}

fn side_of(grid: Grid) -> u32 {
    return grid.cells + 2u * APRON;
}

fn level_spacing(level: u32) -> f32 {
    return world.voxel * f32(1i << level);
}

/// In cells from its coordinate: a block is sampled at its centre.
const SAMPLE_SHIFT = select(0.0, 0.5, BLOCKS);

/// The point `inside` cells from a sample.
fn point_in(grid: Grid, index: vec3u, inside: vec3f) -> Point {
    let spacing = level_spacing(grid.level);
    return Point(grid.origin + vec3i(index << vec3u(grid.level)), (inside + SAMPLE_SHIFT) * spacing, spacing);
}

fn sample_offset(grid: Grid, index: vec3u) -> u32 {
    return (index.z * side_of(grid) + index.x) * side_of(grid) + index.y;
}

fn column_at(grid: Grid, index: vec2u) -> Column {
    return columns[grid.first_column + column_offset(index)];
}

/// The column `inside` (0 to 1) a cell, blended from the cell's four.
fn column_between(grid: Grid, cell: vec2u, inside: vec2f) -> Column {
    let near = column_mix(column_at(grid, cell), column_at(grid, cell + vec2u(1u, 0u)), inside.x);
    let far = column_mix(column_at(grid, cell + vec2u(0u, 1u)), column_at(grid, cell + 1u), inside.x);
    return column_mix(near, far, inside.y);
}

fn column_offset(index: vec2u) -> u32 {
    return index.y * SIDE + index.x;
}

fn is_solid(g: u32, index: vec3u) -> bool {
    let word = min(index.y / WORD_CELLS, WORDS - 1u);
    return ((work.grids[g].signs[column_offset(index.xz)][word] >> (index.y - word * WORD_CELLS)) & 1u) != 0u;
}

fn load_row(g: u32, offset: u32) -> Row {
    let row = work.grids[g].rows[offset];
    return Row(row.crossed_and_counts.x, row.extras.x, row.extras.y, row.crossed_and_counts.y);
}

fn store_row(g: u32, offset: u32, row: Row) {
    work.grids[g].rows[offset] = StoredRow(vec2u(row.crossed, row.counts), vec2u(row.extra_low, row.extra_high));
}

fn mesh_place(g: u32) -> MeshPlace {
    let mesh = work.grids[g].mesh;
    return MeshPlace(mesh.x, mesh.y, mesh.z);
}

/// Where a vertex starts in `pool`.
fn vertex_at(mesh: MeshPlace, vertex: u32) -> u32 {
    return mesh.first_vertex + 4u * vertex;
}

/// The lowest set bit of three words, alone.
fn lowest_bit(words: vec3u) -> vec3u {
    return select(vec3u(0u), words & (~words + 1u), vec3(true, words.x == 0u, (words.x | words.y) == 0u));
}

/// The word (x) and the bit (y) of a `lowest_bit`.
fn place_of_bit(bit: vec3u) -> vec2u {
    return vec2u(u32(bit.y != 0u) + 2u * u32(bit.z != 0u), firstTrailingBit(bit.x | bit.y | bit.z));
}

/// Coordinates along `axis` and the two axes after it, as x, y and z.
fn from_axis(axis: u32, v: vec3u) -> vec3u {
    return select(select(v, v.zxy, axis == 1u), v.yzx, axis == 2u);
}
