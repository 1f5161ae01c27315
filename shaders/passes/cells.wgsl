// The topology of cells, from signs alone.
//
// Corner c of a cell is at (c & 1, c >> 1 & 1, c >> 2). Edge e runs along axis e / 4, at (e & 1,
// e >> 1 & 1) on the two axes after it. Face f is side f & 1 of axis f / 2.

/// For each set of solid corners, then again for the flipped reading of its ambiguous face: each
/// edge's sheet (12 × 2 bits), the sheets less one (2), and 1 + the face of a tunnel or 0 (3).
@group(0) @binding(17) var<storage> cases: array<u32, 512>;

fn extra_sheets(entry: u32) -> u32 {
    return (entry >> 24u) & 3u;
}

/// For each edge whose ends differ and that belongs to `sheet`, bit 2 × edge.
fn edges_of_sheet(corners: u32, entry: u32, sheet: u32) -> u32 {
    let x = corners ^ (corners >> 1u);
    let y = corners ^ (corners >> 2u);
    let z = corners ^ (corners >> 4u);
    let along_y = (y & 1u) | ((y >> 2u) & 4u) | ((y << 3u) & 16u) | ((y << 1u) & 64u);
    let along_z = (z & 1u) | ((z << 1u) & 4u) | ((z << 2u) & 16u) | ((z << 3u) & 64u);
    let others = entry ^ (sheet * 0x555555u);
    return ((x & 0x55u) | (along_y << 8u) | (along_z << 16u)) & ~(others | (others >> 1u));
}

/// The four sign words around a row of cells.
fn corner_words(g: u32, cell: vec2u, word: u32) -> vec4u {
    let first = sign_offset(cell, word);
    let signs = &work.grids[g].signs;
    return vec4u(signs[first], signs[first + WORDS], signs[first + SIDE * WORDS], signs[first + (SIDE + 1u) * WORDS]);
}

fn solid_corners(words: vec4u, bit: u32) -> u32 {
    let pairs = (words >> vec4u(bit)) & vec4u(3u);
    let placed = ((pairs & vec4u(1u)) | ((pairs & vec4u(2u)) << vec4u(1u))) << vec4u(0u, 1u, 4u, 5u);
    return placed.x | placed.y | placed.z | placed.w;
}

/// A row of cells: its x and z indices, and which of its words.
struct RowAt { cell: vec2u, word: u32 }

fn row_holding(cell: vec3u) -> RowAt {
    return RowAt(cell.xz, (cell.y - 1u) / WORD_CELLS);
}

/// It may be one of the cells just outside the chunk's.
fn corners_of_cell(g: u32, cell: vec3u) -> u32 {
    let word = min(cell.y / WORD_CELLS, WORDS - 1u);
    return solid_corners(corner_words(g, cell.xz, word), cell.y - word * WORD_CELLS);
}

/// A cell's entry of `cases`. Two tunnels that meet at a face would share an edge among four quads,
/// so both take the flipped reading, which parts each in two (Wenger's fix).
fn case_of(g: u32, cell: vec3u, corners: u32) -> u32 {
    let entry = cases[corners];
    let tunnel = entry >> 26u;
    if tunnel == 0u { return entry; }
    let toward = unit_axis((tunnel - 1u) / 2u);
    let beyond = cases[corners_of_cell(g, select(cell + toward, cell - toward, (tunnel & 1u) != 0u))];
    return select(entry, cases[corners + 256u], (beyond >> 26u) != 0u);
}

/// The bits of a word from the cell at index `first` to the grid's last.
fn cell_bits(cells: u32, word: u32, first: u32) -> u32 {
    let start = i32(word * WORD_CELLS);
    let end = u32(clamp(i32(cells + APRON) - start, 0, i32(WORD_CELLS) + 1));
    return ((1u << end) - 1u) & ~((1u << u32(max(i32(first) - start, 0))) - 1u);
}

/// For each axis, the crossed edges that start in this row and belong to the chunk.
fn owned_edges(row: RowAt, words: vec4u) -> vec3u {
    let owned = select(0u, cell_bits(CHUNK, row.word, APRON) & ~1u, all(row.cell >= vec2u(APRON)));
    return (vec3u(words.x) ^ vec3u(words.y, words.x >> 1u, words.z)) & vec3u(owned);
}

/// Row `index` of a grid. Rows in turn are the same word of neighbours, which tend to have as much to do.
fn row_numbered(index: u32, cells: u32) -> RowAt {
    let line = index / (cells + 1u);
    return RowAt(vec2u(index % (cells + 1u), line / WORDS) + 1u, line % WORDS);
}

fn row_of_task(task: Task) -> RowAt {
    // Twice, as dividing by a constant is cheap and by a variable is not.
    let own = row_numbered(task.index, CHUNK);
    let coarser = row_numbered(task.index, CHUNK / 2u);
    return RowAt(select(own.cell, coarser.cell, task.is_coarser), select(own.word, coarser.word, task.is_coarser));
}

fn row_offset(row: RowAt) -> u32 {
    return (row.cell.y - 1u) * SLICE_ROWS + (row.cell.x - 1u) * WORDS + row.word;
}

/// The vertices of the cells of `row` that `bits` selects.
fn vertices_in(row: Row, bits: u32) -> u32 {
    return countOneBits(row.crossed & bits) + countOneBits(row.extra_low & bits) + 2u * countOneBits(row.extra_high & bits);
}

/// A row, with `counts` replaced by the number of the first vertex of the cell at bit 0. That cell
/// belongs to the word before, whose last it is.
fn numbered_row(g: u32, at: RowAt) -> Row {
    var row = work.grids[g].rows[row_offset(at)];
    row.counts = work.grids[g].slices[at.cell.y - 1u].x + (row.counts & 0xffffu) - vertices_in(row, 1u);
    return row;
}

/// The number of the first vertex of a cell of a numbered row.
fn first_vertex(row: Row, bit: u32) -> u32 {
    return row.counts + vertices_in(row, (1u << bit) - 1u);
}
