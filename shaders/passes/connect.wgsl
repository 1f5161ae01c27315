// Writes each mesh's topology. Most cells are empty, so the pass over columns does no more than list
// the vertices, and the rest is done by one thread for each vertex.
// `list_vertices` reads `signs` and `rows`, and writes words 0 and 1 of each vertex.
// `connect_vertices` reads the placed vertices and `rows`, and writes the quads.
//
// A vertex's listing is its cell's corners (8 bits), `SPLIT` (1), and the number of its cell's first
// quad. It is in word 1 until the vertex is placed, and then in word 2 until its quads are written.

/// Word 0 of a vertex. `kind` is the bits that follow the cell.
fn pack_cell(cell: vec3u, kind: u32) -> u32 {
    let packed = (cell - 1u) << vec3u(0u, 7u, 14u);
    return packed.x | packed.y | packed.z | (kind << 21u);
}

/// `corners` run counter-clockwise seen from the far end of the edge that the quad crosses. The
/// diagonal joins the first and the third or, `flipped`, the other two. The third index is the third corner.
fn write_quad(mesh: MeshPlace, quad: u32, corners: vec4u, solid_first: bool, flipped: bool) {
    let front = select(corners.xwzy, corners, solid_first);
    let at = mesh.first_quad + 3u * quad;
    pool[at] = select(front.xy, front.wy, flipped);
    pool[at + 1u] = front.zx;
    pool[at + 2u] = select(front.zw, front.yw, flipped);
}

/// In whole steps, so that the diagonal does not depend on where the chunk starts.
fn steps_of(mesh: MeshPlace, vertex: u32, cell: vec3u) -> vec3i {
    return vec3i(cell) * OROGEN_CELL_STEPS + orogen_offset(pool[vertex_at(mesh, vertex)].y);
}

/// The cosine between two triangles' normals. One with no area counts as half folded.
fn flatness(a: vec3f, b: vec3f) -> f32 {
    let areas = dot(a, a) * dot(b, b);
    return select(dot(a, b) * inverseSqrt(max(areas, 1.0)), -0.5, areas == 0.0);
}

/// Whether a quad bends along its usual diagonal, and less along the other. A concave quad folds over.
fn needs_flip(mesh: MeshPlace, axis: u32, corners: vec4u) -> bool {
    // A quad that is nearly flat either way keeps its diagonal, so that rounding does not choose it.
    const FLAT_ENOUGH = 0.8;
    let first = steps_of(mesh, corners.x, vec3u(0u));
    let b = vec3f(steps_of(mesh, corners.y, from_axis(axis, vec3u(0u, 1u, 0u))) - first);
    let c = vec3f(steps_of(mesh, corners.z, from_axis(axis, vec3u(0u, 1u, 1u))) - first);
    let d = vec3f(steps_of(mesh, corners.w, from_axis(axis, vec3u(0u, 0u, 1u))) - first);
    let usual = flatness(cross(b, c), cross(c, d));
    return usual < FLAT_ENOUGH && flatness(cross(b, d), cross(c - b, d - b)) > usual + 0.01;
}

/// A bit for each axis with a crossed edge at the cell's lowest corner, if the chunk owns those edges.
fn owned_axes(cell: vec3u, corners: u32) -> u32 {
    let differs = corners ^ select(0u, 255u, (corners & 1u) != 0u);
    return select(0u, ((differs >> 1u) & 3u) | ((differs >> 2u) & 4u), all(cell >= vec3u(APRON)));
}

@compute @workgroup_size(GROUP)
fn list_vertices(thread: Thread) {
    let task = column_task(thread, CELL_COLUMNS);
    let g = task.g;
    let mesh = mesh_place(g);
    if task.is_idle || mesh.vertices == 0u { return; }
    let column = cell_column(task);
    let first = row_offset(column, 0u);
    var rows = array(load_cells(g, first), Row(), Row());
    if WORDS > 1u { rows[1] = load_cells(g, first + 1u); }
    if WORDS > 2u { rows[2] = load_cells(g, first + 2u); }
    var left = vec3u(rows[0].crossed, rows[1].crossed, rows[2].crossed) & vec3u(~1u);
    if all(left == vec3u(0u)) { return; }

    let extra_low = vec3u(rows[0].extra_low, rows[1].extra_low, rows[2].extra_low);
    let extra_high = vec3u(rows[0].extra_high, rows[1].extra_high, rows[2].extra_high);
    let signs = cell_signs(g, column);
    // The numbers of the next vertex and of the next quad.
    var next = work.grids[g].slices[column.y - 1u] + vec2u(rows[0].counts & 0xffffu, rows[0].counts >> 16u);
    var sheet = 0u;
    loop {
        let bit = lowest_bit(left);
        let at = place_of_bit(bit);
        let cell = vec3u(column.x, at.x * WORD_CELLS + at.y, column.y);
        let corners = solid_corners(signs, at.x, at.y);
        let extra = u32(any((extra_low & bit) != vec3u(0u))) + 2u * u32(any((extra_high & bit) != vec3u(0u)));
        pool[vertex_at(mesh, next.x)] = vec2u(pack_cell(cell, sheet), corners | select(0u, SPLIT, extra != 0u) | (next.y << 9u));

        let is_last = sheet == extra;
        next += vec2u(1u, select(0u, countOneBits(owned_axes(cell, corners)), is_last));
        sheet = select(sheet + 1u, 0u, is_last);
        left ^= select(vec3u(0u), bit, is_last);
        if all(left == vec3u(0u)) { break; }
    }
}

/// The cells that share a cell's lowest corner. Each vector has its own column, then those before it
/// in x, in z and in both.
struct Around {
    /// The first vertex of each cell at its height, and of each under those.
    level: vec4u,
    under: vec4u,
    /// Bit c is set if the cell that has it as corner c has several sheets.
    split: u32,
}

fn cells_around(g: u32, cell: vec3u) -> Around {
    let at = place_of_cell(cell.y);
    let first = row_offset(cell.xz, at.x);
    let own = load_cells(g, first);
    let west = load_cells(g, first - WORDS);
    let north = load_cells(g, first - SLICE_ROWS);
    let both = load_cells(g, first - SLICE_ROWS - WORDS);
    let before = vec2u(work.grids[g].slices[cell.z - 1u].x, work.grids[g].slices[cell.z - 2u].x).xxyy;
    let bit = at.y;
    let split = vec4u(own.extra_low, west.extra_low, north.extra_low, both.extra_low)
        | vec4u(own.extra_high, west.extra_high, north.extra_high, both.extra_high);
    // As corners, the lower of the two cells comes second.
    let upside_down = corner_bits(split, bit - 1u);
    return Around(
        before + vec4u(vertex_in_slice(own, bit), vertex_in_slice(west, bit), vertex_in_slice(north, bit), vertex_in_slice(both, bit)),
        before + vec4u(vertex_in_slice(own, bit - 1u), vertex_in_slice(west, bit - 1u), vertex_in_slice(north, bit - 1u), 0u),
        (((upside_down & 0x33u) << 2u) | ((upside_down >> 2u) & 0x33u)) & 127u,
    );
}

/// For the edges that start at the shared corner, each cell's sheet, laid out as in an entry of `cases`.
fn sheets_around(mesh: MeshPlace, around: Around) -> u32 {
    var sheets = 0u;
    for (var left = around.split; left != 0u; left &= left - 1u) {
        let corner = firstTrailingBit(left);
        let height = select(around.level, around.under, (corner & 2u) != 0u);
        let pair = select(height.xy, height.zw, (corner & 4u) != 0u);
        let listed = pool[vertex_at(mesh, select(pair.x, pair.y, (corner & 1u) != 0u)) + 1u].x;
        let starting_axes = dot(vec3u((vec3u(corner) & vec3u(1u, 2u, 4u)) == vec3u(0u)), vec3u(0xffu, 0xff00u, 0xff0000u));
        sheets |= cases[listed & 511u] & (3u * crossed_edges(1u << corner)) & starting_axes;
    }
    return sheets;
}

/// The first vertex of each cell writes the quads of the edges at the cell's lowest corner.
@compute @workgroup_size(GROUP)
fn connect_vertices(thread: Thread) {
    let task = vertex_task(thread);
    if task.is_idle { return; }
    let listed = vec2u(pool[task.at].x, pool[task.at + 1u].x);
    let cell = vec3u(orogen_cell(listed.x) + i32(APRON));
    var left = owned_axes(cell, listed.y & 255u);
    if left == 0u || orogen_seam(listed.x) != 0u || orogen_sheet(listed.x) != 0u { return; }

    let around = cells_around(task.g, cell);
    let sheets = sheets_around(task.mesh, around);
    let along_x = vec4u(around.under.z, around.level.z, around.level.x, around.under.x);
    let along_z = vec4u(around.under.y, around.under.x, around.level.x, around.level.y);
    for (var quad = listed.y >> 9u; ; quad++) {
        let axis = firstTrailingBit(left);
        let firsts = select(select(along_x, around.level.wyxz, axis == 1u), along_z, axis == 2u);
        let own = (vec4u(sheets) >> (2u * (4u * axis + vec4u(3u, 2u, 0u, 1u)))) & vec4u(3u);
        write_quad(task.mesh, quad, firsts + own, (listed.y & 1u) != 0u, needs_flip(task.mesh, axis, firsts + own));
        left &= left - 1u;
        if left == 0u { break; }
    }
}
