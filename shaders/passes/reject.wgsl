// Macro rejection: asks the world's bounds which bricks are surely air or surely solid.
// Reads the ranges in `columns`. Writes `bricks`, what each job `saw`, and `live`.

/// The samples of `count` bricks from `first` upwards.
fn region_of(grid: Grid, first: vec3u, count: u32) -> Region {
    let samples = vec3u(1u, count, 1u) * BRICK;
    let centre = point_in(grid, first * BRICK + samples / 2u, vec3f(-0.5));
    // The last term covers the rounding in the world's own sums.
    return Region(centre, (vec3f(samples) * 0.5 - 0.5 + 1.0 / 64.0) * centre.spacing);
}

/// The bits of `Scratch.bricks` for one brick column.
fn judge_bricks(grid: Grid, column: vec2u, height: u32) -> vec2u {
    let range = grid.first_range + 2u * (column.y * BRICKS + column.x);
    let low = columns[range];
    let high = columns[range + 1u];
    var may_hold = vec2u((1u << height) - 1u);
    // The first turn judges the whole stack, and in sky or deep rock there is no second.
    for (var turn = 0u; ; turn++) {
        let first = max(turn, 1u) - 1u;
        let count = select(1u, height, turn == 0u);
        let bounds = world_bounds(region_of(grid, vec3u(column.x, first, column.y), count), low, high);
        let is_solid = bounds.x > 0.0;
        may_hold &= ~select(vec2u(0u), vec2u(((1u << count) - 1u) << first), vec2(bounds.y < 0.0 && !is_solid, is_solid));
        if turn == height || (may_hold.x & may_hold.y) == 0u { break; }
    }
    return may_hold;
}

@compute @workgroup_size(GROUP)
fn reject(@builtin(global_invocation_id) id: vec3u) {
    load_world();
    let g = id.y;
    let grid = batch.grids[g];
    let column = vec2u(id.x % BRICKS, id.x / BRICKS);
    let height = side_of(grid) / BRICK;
    if any(column >= vec2u(height)) { return; }

    var may_hold = vec2u((1u << height) - 1u);
    if batch.reject != 0u && grid.first_mark == UNEDITED {
        may_hold = judge_bricks(grid, column, height);
    }
    work.grids[g].bricks[id.x] = may_hold;
    atomicOr(&outcomes[job_of(g)].saw, select(0u, SAW_SOLID, may_hold.x != 0u) | select(0u, SAW_AIR, may_hold.y != 0u));
}

/// Lists the jobs that are neither all air nor all solid, and sizes the passes over them.
@compute @workgroup_size(1)
fn list_live() {
    var count = 0u;
    for (var job = 0u; job < batch.jobs; job++) {
        work.live[count] = job;
        count += u32(!is_uniform(job));
    }
    let grids = vec2u(1u, u32(batch.grid_count > batch.jobs));
    dispatches[2] = vec4u(dot(grids, groups_for(SAMPLE_COLUMNS)), count, 1u, 0u);
    dispatches[3] = vec4u(dot(grids, groups_for(CELL_COLUMNS)), count, 1u, 0u);
}
