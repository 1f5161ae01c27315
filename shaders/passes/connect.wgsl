// Writes each mesh's quads, and for each vertex a stub: its cell, and the edges that it stands for.
// Reads `signs`, `rows` and `slices`. Writes `pool` and `group_grids`.

/// In a stub's second word, above the 12 edges: the cell has other sheets too.
const STUB_SHARED = 1u << 12u;

fn write_stub(g: u32, vertex: u32, cell: vec3u, kind: u32, edges: u32) {
    let word = (work.grids[g].vertex_base + vertex) * OROGEN_UNIT_WORDS;
    let packed = (cell - 1u) << vec3u(0u, 7u, 14u);
    pool[word] = packed.x | packed.y | packed.z | (kind << 21u);
    pool[word + 1u] = edges;
    if vertex % GROUP == 0u {
        work.group_grids[work.grids[g].first_group + vertex / GROUP] = g;
    }
}

/// `corners` run counter-clockwise seen from the far end of the edge that the quad crosses.
fn write_quad(word: u32, corners: vec4u, solid_first: bool) {
    let front = select(corners.xwzy, corners, solid_first);
    pool[word] = front.x;
    pool[word + 1u] = front.y;
    pool[word + 2u] = front.z;
    pool[word + 3u] = front.x;
    pool[word + 4u] = front.z;
    pool[word + 5u] = front.w;
}

/// A bit for each edge whose ends differ.
fn crossed_edges(corners: u32) -> u32 {
    let x = corners ^ (corners >> 1u);
    let y = corners ^ (corners >> 2u);
    let z = corners ^ (corners >> 4u);
    let along_x = (x & 1u) | ((x >> 1u) & 2u) | ((x >> 2u) & 4u) | ((x >> 3u) & 8u);
    let along_y = (y & 1u) | ((y >> 3u) & 2u) | ((y << 1u) & 4u) | ((y >> 2u) & 8u);
    return along_x | (along_y << 4u) | ((z & 15u) << 8u);
}

fn write_stubs(g: u32, at: RowAt, row: Row, words: vec4u) {
    for (var left = row.crossed & ~1u; left != 0u; left &= left - 1u) {
        let bit = firstTrailingBit(left);
        let cell = vec3u(at.cell.x, bit + at.word * WORD_CELLS, at.cell.y);
        let corners = solid_corners(words, bit);
        let sheets = vertices_in(row, 1u << bit);
        for (var sheet = 0u; sheet < sheets; sheet++) {
            var edges = crossed_edges(corners);
            if sheets > 1u {
                let entry = case_of(g, at, bit, corners);
                for (var edge = 0u; edge < 12u; edge++) {
                    edges &= ~(u32(sheet_of_edge(entry, edge) != sheet) << edge);
                }
                edges |= STUB_SHARED;
            }
            write_stub(g, first_vertex(row, bit) + sheet, cell, sheet, edges);
        }
    }
}

fn pick_row(rows: array<Row, 4>, back: vec2u) -> Row {
    if back.y == 0u {
        if back.x == 0u { return rows[0]; }
        return rows[1];
    }
    if back.x == 0u { return rows[2]; }
    return rows[3];
}

/// The vertex that `edge` belongs to, in the cell `back` from the one at `bit` of `at`.
fn vertex_around(g: u32, at: RowAt, rows: array<Row, 4>, bit: u32, axis: u32, corner: vec2u) -> u32 {
    let back = from_axis(axis, vec3u(0u, corner));
    let row = pick_row(rows, back.xz);
    let cell_bit = bit - back.y;
    var vertex = first_vertex(row, cell_bit);
    if (((row.extra_low | row.extra_high) >> cell_bit) & 1u) != 0u {
        let other = RowAt(at.cell - back.xz, at.word);
        let corners = solid_corners(corner_words(g, other.cell, other.word), cell_bit);
        vertex += sheet_of_edge(case_of(g, other, cell_bit, corners), axis * 4u + corner.x + 2u * corner.y);
    }
    return vertex;
}

fn write_quads(g: u32, at: RowAt, row: Row, words: vec4u) {
    var left = owned_edges(at, words);
    if all(left == vec3u(0u)) { return; }
    let rows = array(
        row,
        numbered_row(g, RowAt(at.cell - vec2u(1u, 0u), at.word)),
        numbered_row(g, RowAt(at.cell - vec2u(0u, 1u), at.word)),
        numbered_row(g, RowAt(at.cell - 1u, at.word)),
    );
    let quad = work.grids[g].slices[at.cell.y - 1u].y + (work.grids[g].rows[row_offset(at)].counts >> 16u);
    for (var word = work.grids[g].index_base + quad * 6u; any(left != vec3u(0u)); word += 6u) {
        let axis = select(select(2u, 1u, left.y != 0u), 0u, left.x != 0u);
        let bit = firstTrailingBit(dot(left, unit_axis(axis)));
        left &= left - unit_axis(axis);
        let corners = vec4u(
            vertex_around(g, at, rows, bit, axis, vec2u(1u, 1u)),
            vertex_around(g, at, rows, bit, axis, vec2u(0u, 1u)),
            vertex_around(g, at, rows, bit, axis, vec2u(0u, 0u)),
            vertex_around(g, at, rows, bit, axis, vec2u(1u, 0u)),
        );
        write_quad(word, corners, ((words.x >> bit) & 1u) != 0u);
    }
}

@compute @workgroup_size(GROUP)
fn connect_cells(@builtin(global_invocation_id) id: vec3u) {
    let g = id.y;
    let at = row_of_thread(id.x);
    if work.grids[g].vertices == 0u || any(at.cell > vec2u(batch.grids[g].cells + 1u)) { return; }
    if work.grids[g].rows[row_offset(at)].crossed == 0u { return; }
    let row = numbered_row(g, at);
    let words = corner_words(g, at.cell, at.word);
    write_stubs(g, at, row, words);
    if g < batch.jobs { write_quads(g, at, row, words); }
}
