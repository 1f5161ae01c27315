// Counts vertices and quads, sums the counts, and gives each mesh its place in the pool. Output
// order comes from these sums alone, so the same chunk always gives the same bytes.
// Reads `signs`. Writes `rows`, `slices`, `outcomes`, `ranges`, `vertex_groups` and `dispatches`.

@group(0) @binding(18) var<storage, read_write> ranges: OrogenRanges;

@compute @workgroup_size(GROUP)
fn count_cells(@builtin(global_invocation_id) id: vec3u) {
    const ONE = vec3u(1u);
    let task = column_task(id, CELL_COLUMNS);
    if task.is_idle { return; }
    let g = task.g;
    let cell = cell_column(task);
    let p = cell_signs(g, cell);
    let some = p.own | p.east | p.south | p.both;
    let every = p.own & p.east & p.south & p.both;
    let crossed = (some | (some >> ONE)) & ~(every & (every >> ONE)) & cell_bits(select(CHUNK, CHUNK / 2u, task.is_coarser), 1u);

    var extra_low = vec3u(0u);
    var extra_high = vec3u(0u);
    for (var left = crossed & doubtful_cells(p); any(left != vec3u(0u)); left ^= lowest_bit(left)) {
        let bit = lowest_bit(left);
        let at = place_of_bit(bit);
        let extra = extra_sheets(case_of(g, vec3u(cell.x, at.x * WORD_CELLS + at.y, cell.y), solid_corners(p, at.x, at.y)));
        extra_low |= bit * (extra & 1u);
        extra_high |= bit * (extra >> 1u);
    }

    let owned = select(vec3u(0u), cell_bits(CHUNK, APRON) & ~ONE, all(cell >= vec2u(APRON)) && !task.is_coarser);
    let quads = countOneBits((p.own ^ p.east) & owned) + countOneBits((p.own ^ (p.own >> ONE)) & owned) + countOneBits((p.own ^ p.south) & owned);
    let vertices = countOneBits(crossed & ~ONE) + countOneBits(extra_low & ~ONE) + 2u * countOneBits(extra_high & ~ONE);
    let counts = vertices | (quads << vec3u(16u));
    let first = row_offset(cell, 0u);
    store_row(g, first, Row(crossed.x, extra_low.x, extra_high.x, counts.x));
    if WORDS > 1u { store_row(g, first + 1u, Row(crossed.y, extra_low.y, extra_high.y, counts.y)); }
    if WORDS > 2u { store_row(g, first + 2u, Row(crossed.z, extra_low.z, extra_high.z, counts.z)); }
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
        let row = &work.grids[g].rows[id.x * SLICE_ROWS + i];
        let own = row.w;
        row.w = sum;
        sum += own;
    }
    work.grids[g].slices[id.x] = vec2u(sum & 0xffffu, sum >> 16u);
}

/// Each grid's vertices and quads.
var<workgroup> totals: array<vec2u, 2u * MAX_JOBS>;
/// Each grid's first entry of `vertex_groups`.
var<workgroup> first_groups: array<u32, 2u * MAX_JOBS>;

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
    let fits = base + demand <= batch.staging + batch.room;
    let built = fits && demand != 0u;

    const UNIT = OROGEN_UNIT_WORDS / 2u;
    work.grids[job].mesh = vec3u(base * UNIT, (base + own.x) * UNIT, select(0u, own.x, built));
    if has_parent {
        work.grids[parent].mesh = vec3u((base + own.x + index_units(own.y)) * UNIT, 0u, select(0u, parent_vertices, built));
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

fn place_jobs() {
    var base = batch.staging;
    for (var job = 0u; job < batch.jobs; job++) {
        base += place_job(job, base);
    }
    var groups = 0u;
    for (var g = 0u; g < batch.grid_count; g++) {
        first_groups[g] = groups;
        groups += (mesh_place(g).vertices + GROUP - 1u) / GROUP;
        if g + 1u == batch.jobs { dispatches[1] = vec4u(groups, 1u, 1u, 0u); }
    }
    dispatches[0] = vec4u(groups, 1u, 1u, 0u);
}

@compute @workgroup_size(2u * MAX_JOBS)
fn place_meshes(@builtin(local_invocation_index) g: u32) {
    if g < batch.grid_count && !is_uniform(g) {
        totals[g] = sum_grid(g);
    }
    workgroupBarrier();
    storageBarrier();
    if g == 0u { place_jobs(); }
    workgroupBarrier();
    storageBarrier();
    if g >= batch.grid_count { return; }
    let mesh = work.grids[g].mesh;
    for (var group = 0u; group * GROUP < mesh.z; group++) {
        work.vertex_groups[first_groups[g] + group] = vec4u(mesh, g | (group << 8u));
    }
}
