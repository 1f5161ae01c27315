// Writes each mesh's topology. Most rows of cells are empty, so the pass over rows does no more than
// list the vertices, and the rest is done by one thread for each vertex.
// `list_vertices` reads `rows`, and writes word 0 of each vertex and `group_grids`.
// `connect_vertices` runs once the vertices are placed, and writes the quads.

/// `kind` is the bits of word 0 that follow the cell.
fn list_vertex(g: u32, vertex: u32, cell: vec3u, kind: u32) {
    let packed = (cell - 1u) << vec3u(0u, 7u, 14u);
    pool[vertex_word(g, vertex)] = packed.x | packed.y | packed.z | (kind << 21u);
    if vertex % GROUP == 0u {
        work.group_grids[work.grids[g].first_group + vertex / GROUP] = g;
    }
}

fn vertex_word(g: u32, vertex: u32) -> u32 {
    return (work.grids[g].vertex_base + vertex) * OROGEN_UNIT_WORDS;
}

/// The grid and the number of the vertex that a thread takes.
fn vertex_of_thread(thread: u32) -> vec2u {
    let g = work.group_grids[thread / GROUP];
    return vec2u(g, thread - work.grids[g].first_group * GROUP);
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

@compute @workgroup_size(GROUP)
fn list_vertices(@builtin(global_invocation_id) id: vec3u) {
    let task = task_of_thread(id.x, ROW_THREADS);
    let g = task.g;
    let at = row_of_task(task);
    if task.is_idle || work.grids[g].vertices == 0u { return; }
    let row = numbered_row(g, at);
    var vertex = first_vertex(row, 1u);
    var sheet = 0u;
    for (var left = row.crossed & ~1u; left != 0u; vertex++) {
        let bit = firstTrailingBit(left);
        list_vertex(g, vertex, vec3u(at.cell.x, bit + at.word * WORD_CELLS, at.cell.y), sheet);
        let is_last = sheet == ((row.extra_low >> bit) & 1u) + 2u * ((row.extra_high >> bit) & 1u);
        left = select(left, left & (left - 1u), is_last);
        sheet = select(sheet + 1u, 0u, is_last);
    }
}

/// For a cell and the three before it in x and z: the first vertex of each, and of the cell under each.
struct Around { level: vec4u, under: vec4u }

fn first_vertices_around(g: u32, at: RowAt, bit: u32) -> Around {
    let own = numbered_row(g, at);
    let west = numbered_row(g, RowAt(at.cell - vec2u(1u, 0u), at.word));
    let north = numbered_row(g, RowAt(at.cell - vec2u(0u, 1u), at.word));
    let both = numbered_row(g, RowAt(at.cell - 1u, at.word));
    return Around(
        vec4u(first_vertex(own, bit), first_vertex(west, bit), first_vertex(north, bit), first_vertex(both, bit)),
        vec4u(first_vertex(own, bit - 1u), first_vertex(west, bit - 1u), first_vertex(north, bit - 1u), 0u),
    );
}

/// The first vertex of each cell writes the quads of the edges at the cell's lowest corner.
@compute @workgroup_size(GROUP)
fn connect_vertices(@builtin(global_invocation_id) id: vec3u) {
    let vertex = vertex_of_thread(id.x);
    let g = vertex.x;
    if vertex.y >= work.grids[g].vertices { return; }
    let first_word = vertex_word(g, 0u);
    let place = pool[first_word + vertex.y * OROGEN_UNIT_WORDS];
    if orogen_seam(place) != 0u || orogen_sheet(place) != 0u || any(orogen_cell(place) < vec3i(0)) { return; }

    let cell = vec3u(orogen_cell(place)) + APRON;
    let at = row_holding(cell);
    let bit = cell.y - at.word * WORD_CELLS;
    let words = corner_words(g, at.cell, at.word);
    let edges = owned_edges(at, words);
    let before = work.grids[g].slices[at.cell.y - 1u].y + (work.grids[g].rows[row_offset(at)].counts >> 16u)
        + dot(countOneBits(edges & vec3u((1u << bit) - 1u)), vec3u(1u));
    let around = first_vertices_around(g, at, bit);
    var word = work.grids[g].index_base + before * 6u;
    for (var left = dot((edges >> vec3u(bit)) & vec3u(1u), vec3u(1u, 2u, 4u)); left != 0u; left &= left - 1u) {
        let axis = firstTrailingBit(left);
        let along_x = vec4u(around.under.z, around.level.z, around.level.x, around.under.x);
        let along_z = vec4u(around.under.y, around.under.x, around.level.x, around.level.y);
        let firsts = select(select(along_x, around.level.wyxz, axis == 1u), along_z, axis == 2u);
        // Word 2 of a vertex holds its cell's entry of `cases` for now.
        let homes = first_word + firsts * OROGEN_UNIT_WORDS + 2u;
        let entries = vec4u(pool[homes.x], pool[homes.y], pool[homes.z], pool[homes.w]);
        let sheets = (entries >> (2u * (4u * axis + vec4u(3u, 2u, 0u, 1u)))) & vec4u(3u);
        write_quad(word, firsts + sheets, ((words.x >> bit) & 1u) != 0u);
        word += 6u;
    }
}
