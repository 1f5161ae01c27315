// Macro rejection: asks the world's bounds which bricks are surely air or surely solid.
// Reads the ranges in `columns`. Writes `bricks`, what each job `saw`, and `live`.
//
// A brick is judged together with the samples that touch it. So every corner of a cell with a
// surface is in a brick that is kept, and rejection cannot change the mesh.

/// `count` bricks from `first` upwards, and the samples that touch them.
fn region_of(grid: Grid, first: vec3u, count: u32) -> Region {
    let samples = vec3u(1u, count, 1u) * BRICK;
    let centre = point_in(grid, first * BRICK + samples / 2u, vec3f(-0.5));
    // The last term covers the rounding in the world's own sums.
    return Region(centre, (vec3f(samples) * 0.5 + 0.5 + 1.0 / 64.0) * centre.spacing);
}

/// The bits of `Scratch.bricks` for one brick column.
fn judge_bricks(grid: Grid, column: vec2u, height: u32) -> vec2u {
    let range = grid.first_range + 2u * (column.y * BRICKS + column.x);
    let low = columns[range];
    let high = columns[range + 1u];
    var kept = (1u << height) - 1u;
    var solid = 0u;
    // The first turn judges the whole stack, and in sky or deep rock there is no second.
    for (var turn = 0u; turn <= height && kept != 0u; turn++) {
        let first = max(turn, 1u) - 1u;
        let count = select(1u, height, turn == 0u);
        let bounds = world_bounds(region_of(grid, vec3u(column.x, first, column.y), count), low, high);
        let judged = ((1u << count) - 1u) << first;
        if bounds.x > 0.0 { solid |= judged; }
        if bounds.x > 0.0 || bounds.y < 0.0 { kept &= ~judged; }
    }
    return vec2u(kept, solid);
}

@compute @workgroup_size(GROUP)
fn reject(@builtin(global_invocation_id) id: vec3u) {
    let g = id.y;
    let grid = batch.grids[g];
    let column = vec2u(id.x % BRICKS, id.x / BRICKS);
    let height = side_of(grid) / BRICK;
    if any(column >= vec2u(height)) { return; }

    let every = (1u << height) - 1u;
    var bricks = vec2u(every, 0u);
    if batch.reject != 0u && grid.first_mark == UNEDITED {
        bricks = judge_bricks(grid, column, height);
    }
    work.grids[g].bricks[id.x] = bricks;
    let saw = select(0u, SAW_SOLID, any(bricks != vec2u(0u))) | select(0u, SAW_AIR, bricks.y != every);
    atomicOr(&outcomes[job_of(g)].saw, saw);
    if bricks.x != 0u && grid.restored == 0u {
        atomicAdd(&outcomes[job_of(g)].bricks, countOneBits(bricks.x));
    }
}

/// Lists the jobs that are neither all air nor all solid, and sizes the passes over them.
@compute @workgroup_size(1)
fn list_live() {
    var count = 0u;
    for (var job = 0u; job < batch.jobs; job++) {
        work.live[count] = job;
        count += u32(!is_uniform(job));
    }
    work.live_count = count;
    let grids = vec2u(count, select(0u, count, batch.grid_count > batch.jobs));
    dispatches[2] = vec4u(dot(grids, whole_groups(COLUMN_THREADS) / GROUP), 1u, 1u, 0u);
    dispatches[3] = vec4u(dot(grids, whole_groups(ROW_THREADS) / GROUP), 1u, 1u, 0u);
}
