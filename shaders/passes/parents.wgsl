// Ties each vertex to the vertex of its parent cell, where it is drawn beside a coarser chunk and
// from where it morphs. Reads `pool`, `rows`, `slices`, `signs` and `densities`.
// Writes words 1 to 5 of each vertex.

/// A vertex for a parent cell that sees no surface, from the crossings of the 2³ cells in it. All
/// the chunks that share the cell hold these samples, and so agree. In parent cells.
fn mean_crossing(g: u32, first: vec3u) -> vec3f {
    let grid = batch.grids[g];
    // Bit x + 3y + 9z. The three samples of a column are in one word, as `first.y` is even.
    let word = min(first.y / WORD_CELLS, WORDS - 1u);
    var solid = 0u;
    for (var i = 0u; ; i++) {
        let bits = work.grids[g].signs[column_offset(first.xz + vec2u(i % 3u, i / 3u))][word] >> (first.y - word * WORD_CELLS);
        solid |= ((bits & 1u) | ((bits & 2u) << 2u) | ((bits & 4u) << 4u)) << (i % 3u + i / 3u * 9u);
        if i == 8u { break; }
    }
    // Only crossed edges are read: rejection may have left the other samples out.
    const HAS_NEXT = vec3u(0x36db6dbu, 0x0fc7e3fu, 0x003ffffu);
    var left = (vec3u(solid) ^ (vec3u(solid) >> vec3u(1u, 3u, 9u))) & HAS_NEXT;
    var sum = vec4f(0.0);
    while any(left != vec3u(0u)) {
        let step = unit_axis(select(select(2u, 1u, left.y != 0u), 0u, left.x != 0u));
        let i = firstTrailingBit(dot(left, step));
        left &= left - step;
        let start = vec3u(i % 3u, i / 3u % 3u, i / 9u);
        let at = grid.first_sample + sample_offset(grid, first + start);
        let along = linear_crossing(vec2f(densities[at], densities[at + sample_offset(grid, step)]));
        sum += vec4f(vec3f(start) + vec3f(step) * along, 2.0);
    }
    return select(vec3f(0.5), sum.xyz / max(sum.w, 1.0), sum.w > 0.0);
}

@compute @workgroup_size(GROUP)
fn link_parents(thread: Thread) {
    let task = vertex_task(thread);
    if task.is_idle { return; }
    let placed = pool[task.at];
    let cell = orogen_cell(placed.x);
    let seam = orogen_seam(placed.x);
    var normal = pool[task.at + 2u].x & 0xffffu;
    if seam != 0u {
        normal = pack_normal(vec3f(unit_axis((seam - 1u) / 2u)) * select(-1.0, 1.0, placed.y != 0u));
    }

    let parent = task.g + batch.jobs;
    let parent_cell = vec3u((cell >> vec3u(1u)) + i32(APRON));
    let at = place_of_cell(parent_cell.y);
    let row = load_cells(parent, row_offset(parent_cell.xz, at.x));
    var offset: u32;
    var parent_normal = normal;
    if ((row.crossed >> at.y) & 1u) != 0u {
        let source = vertex_at(mesh_place(parent), work.grids[parent].slices[parent_cell.z - 1u].x + vertex_in_slice(row, at.y));
        offset = pool[source].y;
        parent_normal = pool[source + 2u].x;
    } else if any(cell == vec3i(-1)) || any(cell == vec3i(i32(CHUNK) - 1)) {
        offset = pack_offset(mean_crossing(task.g, 2u * parent_cell - APRON));
    } else {
        // No other chunk has this vertex: the parent cell's centre, dropped onto its plane, will do.
        let own = (vec3f(cell & vec3i(1)) + vec3f(orogen_offset(placed.y)) / f32(OROGEN_CELL_STEPS)) * 0.5;
        let n = orogen_unflatten(unpack4x8snorm(normal).xy);
        offset = pack_offset(saturate(0.5 + n * dot(n, own - 0.5)));
    }

    var sheet_and_crease = select(pool[task.at + 1u].y, 0u, seam != 0u);
    if seam != 0u {
        // It is drawn at its parent's vertex alone; this is where its material is taken.
        let own = vec3f(orogen_offset(offset)) * (2.0 / f32(OROGEN_CELL_STEPS)) - 1.0;
        pool[task.at] = vec2u(placed.x, pack_offset(clamp(own, vec3f(-1.0), vec3f(1.0))));
    } else if orogen_sheet(placed.x) != 0u {
        let steps = vec3u(orogen_offset(pool[task.at - 4u * orogen_sheet(placed.x)].y)) << vec3u(0u, 8u, 16u);
        sheet_and_crease |= steps.x | steps.y | steps.z;
    }
    pool[task.at + 1u] = vec2u(offset, sheet_and_crease);
    pool[task.at + 2u] = vec2u(select(normal, parent_normal, seam != 0u) | (parent_normal << 16u), 0u);
}
