// Macro rejection: asks the world's bounds which bricks are surely air or surely solid.
// Reads the ranges in `columns`. Writes `bricks`, what each job `saw` and its `octants`, and `live`.

/// `height` samples of a brick column, from `bottom` upwards.
fn region_of(grid: Grid, column: vec2u, bottom: u32, height: u32) -> Region {
    let samples = vec3u(BRICK, height, BRICK);
    let centre = point_in(grid, vec3u(column.x * BRICK, bottom, column.y * BRICK) + samples / 2u, vec3f(-0.5));
    // The last term covers the rounding in the world's own sums.
    return Region(centre, (vec3f(samples) * 0.5 - 0.5 + 1.0 / 64.0) * centre.spacing);
}

/// `Scratch.bricks` for one brick column, and the bricks that may hold a surface between their halves.
struct Verdict { may_hold: vec4u, doubted: u32 }

/// Judges one brick column. The whole stack is judged first, and in sky or
/// deep rock that is all. Otherwise each brick is, and each half of a brick that is left in doubt.
fn judge_bricks(grid: Grid, column: vec2u) -> Verdict {
    const HALF = BRICK / 2u;
    let range = grid.first_range + 2u * (column.y * BRICKS + column.x);
    let low = columns[range];
    let high = columns[range + 1u];
    var verdict: Verdict;
    var bottom = 0u;
    var height = side_of(grid);
    loop {
        let bounds = world_bounds(region_of(grid, column, bottom, height), low, high);
        let is_solid = bounds.x > 0.0;
        let may = vec2(is_solid || !(bounds.y < 0.0), !is_solid);
        if all(may) && height > HALF {
            verdict.doubted |= u32(height == BRICK) << (bottom / BRICK);
            height = select(HALF, BRICK, height > BRICK);
        } else {
            // The bricks whose lower and whose upper halves lie below each end.
            let below = (vec4u(1u) << (vec4u(bottom + HALF, bottom, bottom + height + HALF, bottom + height) / BRICK)) - 1u;
            verdict.may_hold |= select(vec4u(0u), (below.zw ^ below.xy).xxyy, may.xyxy);
            bottom += height;
            height = BRICK - bottom % BRICK;
        }
        if bottom == side_of(grid) { break; }
    }
    return verdict;
}

/// The octants that some `bricks` of a chunk's brick column lie in. The middle bricks are in both halves.
fn octants_of(column: vec2u, bricks: u32) -> u32 {
    const MIDDLE = BRICKS / 2u;
    let low = vec3(column.x <= MIDDLE, (bricks & ((2u << MIDDLE) - 1u)) != 0u, column.y <= MIDDLE);
    let high = vec3(column.x >= MIDDLE, (bricks >> MIDDLE) != 0u, column.y >= MIDDLE);
    let halves = select(vec3u(0u), vec3u(0x55u, 0x33u, 0x0fu), low) | select(vec3u(0u), vec3u(0xaau, 0xccu, 0xf0u), high);
    return halves.x & halves.y & halves.z;
}

@compute @workgroup_size(GROUP)
fn reject(@builtin(global_invocation_id) id: vec3u) {
    load_world();
    let g = id.y;
    let grid = batch.grids[g];
    let column = vec2u(id.x % BRICKS, id.x / BRICKS);
    let height = side_of(grid) / BRICK;
    if any(column >= vec2u(height)) { return; }

    var verdict = Verdict(vec4u((1u << height) - 1u), 0u);
    if batch.reject != 0u && grid.first_mark == UNEDITED {
        verdict = judge_bricks(grid, column);
    }
    work.grids[g].bricks[id.x] = verdict.may_hold;
    let bricks = verdict.may_hold.xy | verdict.may_hold.zw;
    let saw = select(vec2u(0u), vec2u(SAW_SOLID, SAW_AIR), bricks != vec2u(0u));
    atomicOr(&outcomes[job_of(g)].saw, saw.x | saw.y);
    if g + batch.jobs < batch.grid_count {
        let octants = vec2u(octants_of(column, bricks.x | verdict.doubted), octants_of(column, bricks.y | verdict.doubted));
        atomicOr(&outcomes[g].octants, octants.x | (octants.y << 8u));
    }
}

/// A bit for each job that is neither all air nor all solid.
var<workgroup> live_jobs: array<atomic<u32>, 2>;

/// Lists those jobs, and sizes the passes over them. A thread takes one job.
@compute @workgroup_size(MAX_JOBS)
fn list_live(@builtin(local_invocation_index) job: u32) {
    const_assert MAX_JOBS == 64u;
    let bit = select(vec2u(0u), vec2u(1u << (job % 32u)), vec2u(job / 32u) == vec2u(0u, 1u));
    let is_live = job < batch.jobs && !is_uniform(job);
    if is_live { atomicOr(&live_jobs[job / 32u], bit.x | bit.y); }
    workgroupBarrier();
    let live = vec2u(atomicLoad(&live_jobs[0]), atomicLoad(&live_jobs[1]));
    let before = countOneBits(live & (bit - vec2u(1u, job / 32u)));
    if is_live { work.live[before.x + before.y] = job; }
    if job != 0u { return; }
    let count = countOneBits(live.x) + countOneBits(live.y);
    let grids = vec2u(1u, u32(batch.grid_count > batch.jobs));
    dispatches[2] = vec4u(dot(grids, groups_for(SAMPLE_COLUMNS)), count, select(1u, BRICKS, batch.edited != 0u), 0u);
    dispatches[3] = vec4u(dot(grids, groups_for(CELL_COLUMNS)), count, 1u, 0u);
}
