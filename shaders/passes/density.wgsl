// Samples the world in the bricks that rejection kept. A thread takes one column, so that it loads
// the cached column once and owns its row of signs.
// Reads `columns` and `bricks`. Writes `densities` and `signs`.

/// Sets `bits` from sample `y` on, in each word that holds those samples.
fn with_signs(words: vec3u, y: u32, bits: u32) -> vec3u {
    let shift = vec3u(y) - vec3u(0u, 1u, 2u) * WORD_CELLS;
    return words | select(vec3u(0u), vec3u(bits) << (shift & vec3u(31u)), shift < vec3u(32u));
}

fn store_signs(g: u32, column: vec2u, words: vec3u) {
    let first = sign_offset(column, 0u);
    work.grids[g].signs[first] = words.x;
    if WORDS > 1u { work.grids[g].signs[first + 1u] = words.y; }
    if WORDS > 2u { work.grids[g].signs[first + 2u] = words.z; }
}

/// Repeats each of the low 8 bits four times.
fn spread_bricks(bricks: vec3u) -> vec3u {
    var bits = bricks & vec3u(0xffu);
    bits = (bits | (bits << vec3u(12u))) & vec3u(0x000f000fu);
    bits = (bits | (bits << vec3u(6u))) & vec3u(0x03030303u);
    bits = (bits | (bits << vec3u(3u))) & vec3u(0x11111111u);
    return bits * 15u;
}

@compute @workgroup_size(GROUP)
fn sample_density(@builtin(global_invocation_id) id: vec3u) {
    let task = task_of_thread(id.x, COLUMN_THREADS);
    let g = task.g;
    let grid = batch.grids[g];
    let at = select(column_numbered(task.index, BRICKS), column_numbered(task.index, (BRICKS + 1u) / 2u), task.is_coarser);
    if task.is_idle || grid.restored != 0u { return; }

    let bricks = work.grids[g].bricks[at.y / BRICK * BRICKS + at.x / BRICK];
    var signs = spread_bricks(vec3u(bricks.y) >> (vec3u(0u, 1u, 2u) * (WORD_CELLS / BRICK)));
    let column = column_at(grid, at);
    let first = grid.first_sample + sample_offset(grid, vec3u(at.x, 0u, at.y));
    // One flat loop: the world's density is inlined once, however large it is.
    var left = bricks.x;
    for (var i = 0u; left != 0u; i = (i + 1u) % BRICK) {
        let y = firstTrailingBit(left) * BRICK + i;
        let density = tamed(world_density(point_in(grid, vec3u(at.x, y, at.y), vec3f(0.0)), column));
        densities[first + y] = density;
        signs = with_signs(signs, y, u32(density > 0.0));
        left = select(left, left & (left - 1u), i == BRICK - 1u);
    }
    store_signs(g, at, signs);
}
