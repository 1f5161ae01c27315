// Counts vertices and quads, sums the counts, and gives each mesh its place in the pool. Output
// order comes from these sums alone, so the same chunk always gives the same bytes.
// Reads `signs`. Writes `rows`, `slices`, `outcomes`, `ranges`, `vertex_groups` and `dispatches`.

@group(0) @binding(18) var<storage, read_write> ranges: OrogenRanges;

@compute @workgroup_size(GROUP)
fn count_cells(thread: Thread) {
    const ONE = vec3u(1u);
    let task = column_task(thread, CELL_COLUMNS);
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
    store_cells(g, first, Row(crossed.x, extra_low.x, extra_high.x, counts.x));
    if WORDS > 1u { store_cells(g, first + 1u, Row(crossed.y, extra_low.y, extra_high.y, counts.y)); }
    if WORDS > 2u { store_cells(g, first + 2u, Row(crossed.z, extra_low.z, extra_high.z, counts.z)); }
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
        let row = &work.grids[g].rows[id.x * SLICE_ROWS + i].crossed_and_counts;
        let own = row.y;
        row.y = sum;
        sum += own;
    }
    work.grids[g].slices[id.x] = vec2u(sum & 0xffffu, sum >> 16u);
}

/// Each grid's vertices and quads; zero past the last grid.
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

/// The units that a job takes: vertices, indices, then its parent's vertices, which only this batch needs.
fn demand_of(job: u32) -> u32 {
    let own = totals[job];
    return select(0u, own.x + index_units(own.y) + totals[job + batch.jobs].x, own.y != 0u);
}

fn fits_at(base: u32, demand: u32) -> bool {
    return base + demand <= batch.staging + batch.room;
}

/// Lays a job out from unit `base`. One that does not fit writes nothing, and its demand tells the host
/// what it takes.
fn place_job(job: u32, base: u32) {
    let own = totals[job];
    let parent = job + batch.jobs;
    let demand = demand_of(job);
    let fits = fits_at(base, demand);
    let built = fits && demand != 0u;

    const UNIT = OROGEN_UNIT_WORDS / 2u;
    work.grids[job].mesh = vec3u(base * UNIT, (base + own.x) * UNIT, select(0u, own.x, built));
    if parent < batch.grid_count {
        work.grids[parent].mesh = vec3u((base + own.x + index_units(own.y)) * UNIT, 0u, select(0u, totals[parent].x, built));
    }

    let seam_quads = select(0u, own.y - work.grids[job].slices[CELL_SLICES].y, demand != 0u);
    let outcome = &outcomes[job];
    outcome.solid = u32(select(is_solid(job, vec3u(APRON)), atomicLoad(&outcome.saw) == SAW_SOLID, is_uniform(job)));
    outcome.vertices = select(0u, own.x, demand != 0u);
    outcome.quads = own.y;
    outcome.seam_quads = seam_quads;
    outcome.demand = demand;
    outcome.base = select(NO_ROOM, base, fits);
    ranges.slots[batch.grids[job].slot] = OrogenRange(base, select(0u, own.x, built), select(0u, own.y, built), select(0u, seam_quads, built), 1u);
    if !fits && batch.epoch != 0u {
        atomicMax(&ranges.failed, ~batch.epoch);
    }
}

/// Where a job lies, and its first entries of `vertex_groups`: for its own grid (x) and its parent's (y).
struct Start { base: u32, groups: vec2u }

fn start_after(job: u32, start: Start) -> Start {
    let demand = demand_of(job);
    if demand == 0u || !fits_at(start.base, demand) { return start; }
    return Start(start.base + demand, start.groups + groups_for(vec2u(totals[job].x, totals[job + batch.jobs].x)));
}

/// It reads workgroup memory alone, so each thread can afford to go through all the jobs before its own.
fn start_of(job: u32) -> Start {
    var start = Start(batch.staging, vec2u(0u));
    for (var before = 0u; before < job; before++) { start = start_after(before, start); }
    return start;
}

/// `Start.groups` past the last job.
var<workgroup> all_groups: vec2u;

fn list_groups(g: u32, first: u32) {
    let mesh = work.grids[g].mesh;
    for (var group = 0u; group * GROUP < mesh.z; group++) {
        work.vertex_groups[first + group] = vec4u(mesh, g | (group << 8u));
    }
}

/// A thread takes one grid.
@compute @workgroup_size(2u * MAX_JOBS)
fn place_meshes(@builtin(local_invocation_index) g: u32) {
    if g < batch.grid_count && !is_uniform(g) {
        totals[g] = sum_grid(g);
    }
    workgroupBarrier();
    let start = start_of(min(job_of(g), batch.jobs));
    if g < batch.jobs { place_job(g, start.base); }
    if g + 1u == batch.jobs { all_groups = start_after(g, start).groups; }
    storageBarrier();
    workgroupBarrier();
    if g >= batch.grid_count { return; }
    // The chunks' own vertices come first, so that a dispatch can cover just those.
    list_groups(g, select(all_groups.x + start.groups.y, start.groups.x, g < batch.jobs));
    if g == 0u {
        dispatches[0] = vec4u(all_groups.x + all_groups.y, 1u, 1u, 0u);
        dispatches[1] = vec4u(all_groups.x, 1u, 1u, 0u);
    }
}
