// Counts vertices and quads, sums the counts, and gives each mesh its place in the pool. Output
// order comes from these sums alone, so the same chunk always gives the same bytes.
// Reads `signs`. Writes `rows`, `slices`, `outcomes`, `ranges` and `dispatches`.

@group(0) @binding(18) var<storage, read_write> ranges: OrogenRanges;

@compute @workgroup_size(GROUP)
fn count_cells(@builtin(global_invocation_id) id: vec3u) {
    let task = task_of_thread(id.x, ROW_THREADS);
    if task.is_idle { return; }
    let g = task.g;
    let at = row_of_task(task);
    let cells = select(CHUNK, CHUNK / 2u, task.is_coarser);
    let words = corner_words(g, at.cell, at.word);
    let some = words.x | words.y | words.z | words.w;
    let every = words.x & words.y & words.z & words.w;
    var row = Row((some | (some >> 1u)) & ~(every & (every >> 1u)) & cell_bits(cells, at.word, 1u), 0u, 0u, 0u);
    for (var left = row.crossed; left != 0u; left &= left - 1u) {
        let bit = firstTrailingBit(left);
        let extra = extra_sheets(case_of(g, vec3u(at.cell.x, bit + at.word * WORD_CELLS, at.cell.y), solid_corners(words, bit)));
        row.extra_low |= (extra & 1u) << bit;
        row.extra_high |= (extra >> 1u) << bit;
    }
    let quads = select(vec3u(0u), countOneBits(owned_edges(at, words)), !task.is_coarser);
    row.counts = vertices_in(row, ~1u) | ((quads.x + quads.y + quads.z) << 16u);
    work.grids[g].rows[row_offset(at)] = row;
}

/// How many rows a slice of this grid has.
fn rows_in_slice(g: u32, slice: u32) -> u32 {
    let cells = batch.grids[g].cells;
    if BLOCKS {
        let slices = select(CELL_SLICES, SLICES, batch.grid_count > batch.jobs);
        return select(0u, CHUNK, g < batch.jobs && slice < slices);
    }
    if slice < CELL_SLICES {
        return select(0u, (cells + 1u) * WORDS, slice <= cells);
    }
    return select(0u, SEAM_LINES, g + batch.jobs < batch.grid_count && slice < SLICES);
}

@compute @workgroup_size(GROUP)
fn sum_slices(@builtin(global_invocation_id) id: vec3u) {
    let g = id.y;
    if id.x >= SLICES || is_uniform(g) { return; }
    let rows = rows_in_slice(g, id.x);
    var sum = 0u;
    for (var i = 0u; i < rows; i++) {
        let counts = &work.grids[g].rows[id.x * SLICE_ROWS + i].counts;
        let own = *counts;
        *counts = sum;
        sum += own;
    }
    work.grids[g].slices[id.x] = vec2u(sum & 0xffffu, sum >> 16u);
}

/// Each grid's vertices and quads.
var<workgroup> totals: array<vec2u, 2u * MAX_JOBS>;

fn sum_grid(g: u32) -> vec2u {
    var sum = vec2u(0u);
    for (var slice = 0u; slice < SLICES; slice++) {
        let own = work.grids[g].slices[slice];
        work.grids[g].slices[slice] = sum;
        sum += own;
    }
    return sum;
}

fn index_units(quads: u32) -> u32 {
    return (quads * 6u + OROGEN_UNIT_WORDS - 1u) / OROGEN_UNIT_WORDS;
}

/// Lays a job out from unit `base`: vertices, indices, then its parent's vertices, which only this
/// batch needs. A job that does not fit writes nothing, and its demand tells the host what it takes.
/// Returns the units taken.
fn place_job(job: u32, base: u32) -> u32 {
    let own = totals[job];
    let parent = job + batch.jobs;
    let has_parent = parent < batch.grid_count;
    let parent_vertices = select(0u, totals[parent].x, has_parent);
    let demand = select(0u, own.x + index_units(own.y) + parent_vertices, own.y != 0u);
    let fits = base + demand <= batch.landing + batch.room;
    let built = fits && demand != 0u;

    work.grids[job].vertex_base = base;
    work.grids[job].index_base = (base + own.x) * OROGEN_UNIT_WORDS;
    work.grids[job].vertices = select(0u, own.x, built);
    if has_parent {
        work.grids[parent].vertex_base = base + own.x + index_units(own.y);
        work.grids[parent].vertices = select(0u, parent_vertices, built);
    }

    let seam_quads = select(0u, own.y - work.grids[job].slices[CELL_SLICES].y, demand != 0u);
    let outcome = &outcomes[job];
    outcome.solid = u32(select(is_solid(job, vec3u(APRON)), atomicLoad(&outcome.saw) == SAW_SOLID, is_uniform(job)));
    outcome.vertices = select(0u, own.x, demand != 0u);
    outcome.quads = own.y;
    outcome.seam_quads = seam_quads;
    outcome.demand = demand;
    outcome.base = select(NO_ROOM, base, fits);
    ranges.slots[batch.grids[job].slot] = OrogenRange(base, select(0u, own.x, built), select(0u, own.y, built), select(0u, seam_quads, built));
    if !fits && batch.epoch != 0u {
        atomicMax(&ranges.failed, ~batch.epoch);
    }
    return select(0u, demand, fits);
}

@compute @workgroup_size(2u * MAX_JOBS)
fn place_meshes(@builtin(local_invocation_index) thread: u32) {
    if thread < batch.grid_count && !is_uniform(thread) {
        totals[thread] = sum_grid(thread);
    }
    workgroupBarrier();
    storageBarrier();
    if thread != 0u { return; }

    var base = batch.landing;
    for (var job = 0u; job < batch.jobs; job++) {
        base += place_job(job, base);
    }
    var groups = 0u;
    for (var g = 0u; g < batch.grid_count; g++) {
        work.grids[g].first_group = groups;
        groups += (work.grids[g].vertices + GROUP - 1u) / GROUP;
        if g + 1u == batch.jobs { dispatches[1] = vec4u(groups, 1u, 1u, 0u); }
    }
    dispatches[0] = vec4u(groups, 1u, 1u, 0u);
}
