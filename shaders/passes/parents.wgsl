// Ties each vertex to the vertex of its parent cell, where it is drawn beside a coarser chunk and
// from where it morphs. Reads `pool`, `rows` and `densities`. Writes words 1 to 4 of each vertex.

/// A vertex for a parent cell that sees no surface, from the crossings of the 2³ cells in it. All
/// the chunks that share the cell hold these samples, and so agree. In parent cells.
fn mean_crossing(g: u32, first: vec3u) -> vec3f {
    let grid = batch.grids[g];
    var solid = 0u;
    for (var i = 0u; i < 27u; i++) {
        solid |= u32(is_solid(g, first + vec3u(i % 3u, i / 3u % 3u, i / 9u))) << i;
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
fn link_parents(@builtin(global_invocation_id) id: vec3u) {
    let vertex = vertex_of_thread(id.x);
    let job = vertex.x;
    if vertex.y >= work.grids[job].vertices { return; }
    let word = vertex_word(job, vertex.y);
    let place = pool[word];
    let cell = orogen_cell(place);
    let seam = orogen_seam(place);
    var normal = pool[word + 4u] & 0xffffu;
    if seam != 0u {
        normal = pack_normal(vec3f(unit_axis((seam - 1u) / 2u)) * select(-1.0, 1.0, pool[word + 1u] != 0u));
    }

    let parent = job + batch.jobs;
    let parent_cell = vec3u((cell >> vec3u(1u)) + i32(APRON));
    let at = row_holding(parent_cell);
    let bit = parent_cell.y - at.word * WORD_CELLS;
    let row = numbered_row(parent, at);
    var offset: u32;
    var parent_normal = normal;
    if ((row.crossed >> bit) & 1u) != 0u {
        let source = vertex_word(parent, first_vertex(row, bit));
        offset = pool[source + 1u];
        parent_normal = pool[source + 4u];
    } else if any(cell == vec3i(-1)) || any(cell == vec3i(i32(CHUNK) - 1)) {
        offset = pack_offset(mean_crossing(job, 2u * parent_cell - APRON));
    } else {
        // No other chunk has this vertex: the parent cell's centre, dropped onto its plane, will do.
        let own = (vec3f(cell & vec3i(1)) + vec3f(orogen_offset(pool[word + 1u])) / f32(OROGEN_CELL_STEPS)) * 0.5;
        let n = orogen_unflatten(unpack4x8snorm(normal).xy);
        offset = pack_offset(saturate(0.5 + n * dot(n, own - 0.5)));
    }
    pool[word + 2u] = offset;
    pool[word + 4u] = select(normal, parent_normal, seam != 0u) | (parent_normal << 16u);

    if seam != 0u {
        // It is drawn at its parent's vertex alone; this is where its material is taken.
        let own = vec3f(orogen_offset(offset)) * (2.0 / f32(OROGEN_CELL_STEPS)) - 1.0;
        pool[word + 1u] = pack_offset(clamp(own, vec3f(-1.0), vec3f(1.0)));
        pool[word + 3u] = 0u;
    } else if orogen_sheet(place) != 0u {
        let first = pool[word + 1u - orogen_sheet(place) * OROGEN_UNIT_WORDS];
        let steps = vec3u(orogen_offset(first)) << vec3u(0u, 8u, 16u);
        pool[word + 3u] |= steps.x | steps.y | steps.z;
    }
}
