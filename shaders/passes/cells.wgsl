// The topology of cells, from signs alone.
//
// Corner c of a cell is at (c & 1, c >> 1 & 1, c >> 2). Edge e runs along axis e / 4, at (e & 1,
// e >> 1 & 1) on the two axes after it. Face f is side f & 1 of axis f / 2.

/// For each set of solid corners: each edge's sheet (12 × 2 bits), the sheets less one (2), and 1 + the
/// face of a tunnel or 0 (3). Then the same again, with the tunnels parted in two.
@group(0) @binding(17) var<storage> cases: array<u32, 512>;

/// Added to the corners of a cell with several sheets, it gives that cell's index in `cases`.
const SPLIT = 256u;

fn extra_sheets(entry: u32) -> u32 {
    return (entry >> 24u) & 3u;
}

/// For each edge whose ends differ, bit 2 × edge.
fn crossed_edges(corners: u32) -> u32 {
    let x = corners ^ (corners >> 1u);
    let y = corners ^ (corners >> 2u);
    let z = corners ^ (corners >> 4u);
    let along_y = (y & 1u) | ((y >> 2u) & 4u) | ((y << 3u) & 16u) | ((y << 1u) & 64u);
    let along_z = (z & 1u) | ((z << 1u) & 4u) | ((z << 2u) & 16u) | ((z << 3u) & 64u);
    return (x & 0x55u) | (along_y << 8u) | (along_z << 16u);
}

/// Those of `crossed_edges` that belong to `sheet`.
fn edges_of_sheet(corners: u32, entry: u32, sheet: u32) -> u32 {
    let others = entry ^ (sheet * 0x555555u);
    return crossed_edges(corners) & ~(others | (others >> 1u));
}

/// The signs around a column of cells: at its own x and z, at the next x, the next z, and both.
struct CellSigns { own: vec3u, east: vec3u, south: vec3u, both: vec3u }

fn cell_signs(g: u32, cell: vec2u) -> CellSigns {
    let first = column_offset(cell);
    let signs = &work.grids[g].signs;
    return CellSigns(signs[first], signs[first + 1u], signs[first + SIDE], signs[first + SIDE + 1u]);
}

fn word_of(words: vec3u, word: u32) -> u32 {
    return select(select(words.x, words.y, word == 1u), words.z, word == 2u);
}

/// Two bits from each of four words, as a bit for each corner of a cell.
fn corner_bits(words: vec4u, bit: u32) -> u32 {
    let pairs = (words >> vec4u(bit)) & vec4u(3u);
    let placed = ((pairs & vec4u(1u)) | ((pairs & vec4u(2u)) << vec4u(1u))) << vec4u(0u, 1u, 4u, 5u);
    return placed.x | placed.y | placed.z | placed.w;
}

fn solid_corners(p: CellSigns, word: u32, bit: u32) -> u32 {
    return corner_bits(vec4u(word_of(p.own, word), word_of(p.east, word), word_of(p.south, word), word_of(p.both, word)), bit);
}

/// The cells with an ambiguous face, or with two opposite corners unlike the rest. Any other has one sheet.
fn doubtful_cells(p: CellSigns) -> vec3u {
    const ONE = vec3u(1u);
    let level = (p.own ^ p.east) & (p.own ^ p.south) & ~(p.own ^ p.both);
    // Which of the four upright edges are crossed.
    let up = CellSigns(p.own ^ (p.own >> ONE), p.east ^ (p.east >> ONE), p.south ^ (p.south >> ONE), p.both ^ (p.both >> ONE));
    let upright = (up.own & ((up.east & (p.own ^ p.east)) | (up.south & (p.own ^ p.south))))
        | (up.both & ((up.east & (p.both ^ p.east)) | (up.south & (p.both ^ p.south))));
    let opposite = (up.own & up.both & ~(up.east | up.south | (p.east ^ p.south)))
        | (up.east & up.south & ~(up.own | up.both | (p.own ^ p.both)));
    return level | (level >> ONE) | upright | opposite;
}

/// A cell's entry of `cases`. Two tunnels that meet at a face would share an edge among four quads,
/// so both take the flipped reading, which parts each in two (Wenger's fix).
fn case_of(g: u32, cell: vec3u, corners: u32) -> u32 {
    let entry = cases[corners];
    let tunnel = entry >> 26u;
    if tunnel == 0u { return entry; }
    let toward = unit_axis((tunnel - 1u) / 2u);
    // It may be one of the cells just outside the chunk's.
    let beyond = select(cell + toward, cell - toward, (tunnel & 1u) != 0u);
    let word = min(beyond.y / WORD_CELLS, WORDS - 1u);
    let meets_a_tunnel = (cases[solid_corners(cell_signs(g, beyond.xz), word, beyond.y - word * WORD_CELLS)] >> 26u) != 0u;
    return cases[corners + select(0u, SPLIT, meets_a_tunnel)];
}

/// For each word, the bits from the cell at index `first` to the grid's last.
fn cell_bits(cells: u32, first: u32) -> vec3u {
    const STARTS = vec3i(0, 1, 2) * i32(WORD_CELLS);
    let ends = vec3u(clamp(i32(cells + APRON) - STARTS, vec3i(0), vec3i(i32(WORD_CELLS) + 1)));
    return ((vec3u(1u) << ends) - 1u) & ~vec3u((1u << first) - 1u, 0u, 0u);
}

/// The x and z indices of a task's column of cells.
fn cell_column(task: ColumnTask) -> vec2u {
    // Twice, as dividing by a constant is cheap and by a variable is not.
    let z = select(task.index / (CHUNK + 1u), task.index / (CHUNK / 2u + 1u), task.is_coarser);
    return vec2u(task.index - z * select(CHUNK + 1u, CHUNK / 2u + 1u, task.is_coarser), z) + 1u;
}

/// The word of its column that owns a cell (x), and its bit there (y).
fn place_of_cell(y: u32) -> vec2u {
    let word = (y - 1u) / WORD_CELLS;
    return vec2u(word, y - word * WORD_CELLS);
}

fn row_offset(cell: vec2u, word: u32) -> u32 {
    return (cell.y - 1u) * SLICE_ROWS + (cell.x - 1u) * WORDS + word;
}

/// In a stored row of cells, a bit of `crossed` that no cell has. Without it, `extras` is stale.
const HAS_EXTRAS = 1u << 31u;

fn store_cells(g: u32, offset: u32, row: Row) {
    let has_extras = (row.extra_low | row.extra_high) != 0u;
    work.grids[g].rows[offset].crossed_and_counts = vec2u(row.crossed | select(0u, HAS_EXTRAS, has_extras), row.counts);
    if has_extras { work.grids[g].rows[offset].extras = vec2u(row.extra_low, row.extra_high); }
}

fn load_cells(g: u32, offset: u32) -> Row {
    let first = work.grids[g].rows[offset].crossed_and_counts;
    var extras = vec2u(0u);
    if (first.x & HAS_EXTRAS) != 0u { extras = work.grids[g].rows[offset].extras; }
    return Row(first.x & ~HAS_EXTRAS, extras.x, extras.y, first.y);
}

/// The vertices of the cells of `row` that `bits` selects.
fn vertices_in(row: Row, bits: u32) -> u32 {
    return countOneBits(row.crossed & bits) + countOneBits(row.extra_low & bits) + 2u * countOneBits(row.extra_high & bits);
}

/// The number within its slice of a cell's first vertex. The cell at bit 0 is the last of the word before.
fn vertex_in_slice(row: Row, bit: u32) -> u32 {
    return (row.counts & 0xffffu) + vertices_in(row, (1u << bit) - 1u) - vertices_in(row, 1u);
}
