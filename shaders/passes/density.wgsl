// Samples the world where rejection has left room for a surface. A thread takes one column, so that
// it loads the cached column once and owns its signs. An edited grid takes every sample and is waited
// for, so there a thread takes one brick of a column, and `find_signs` follows the edits.
// Reads `columns` and `bricks`. Writes `densities` and `signs`.
//
// A sample is taken if both solid and air may be among it and the 26 around it. That holds for every
// corner of a cell with a surface, so rejection cannot change the mesh.
// Here a column's bits are 32 to a word, with no overlap.

fn store_signs(g: u32, column: vec2u, bits: vec3u) {
    const OVERLAP = (32u - WORD_CELLS) * vec2u(1u, 2u);
    work.grids[g].signs[column_offset(column)] = vec3u(bits.x, (bits.yz << OVERLAP) | (bits.xy >> (32u - OVERLAP)));
}

/// Moves each brick's bit to its first sample.
fn spread_bricks(bricks: u32) -> vec3u {
    var bits = (vec3u(bricks) >> vec3u(0u, 8u, 16u)) & vec3u(0xffu);
    bits = (bits | (bits << vec3u(12u))) & vec3u(0x000f000fu);
    bits = (bits | (bits << vec3u(6u))) & vec3u(0x03030303u);
    return (bits | (bits << vec3u(3u))) & vec3u(0x11111111u);
}

/// The samples in the lower halves (x) and the upper halves (y) of some bricks.
fn samples_in(halves: vec2u) -> vec3u {
    return 3u * spread_bricks(halves.x) + 12u * spread_bricks(halves.y);
}

/// Also sets the bits above and below those that are set.
fn widened(bits: vec3u) -> vec3u {
    return bits | (bits << vec3u(1u)) | (bits >> vec3u(1u)) | vec3u(0u, bits.xy >> vec2u(31u)) | vec3u(bits.yz << vec2u(31u), 0u);
}

fn bricks_of(g: u32, column: vec2u) -> vec4u {
    return work.grids[g].bricks[column.y / BRICK * BRICKS + column.x / BRICK];
}

/// The samples of a column that must be taken. `own` is its brick column's bits.
fn needed_samples(g: u32, at: vec2u, side: u32, own: vec4u) -> vec3u {
    // Blocks are made from signs alone.
    if BLOCKS { return samples_in(own.xz & own.yw); }
    let beside = select(max(at, vec2u(1u)) - 1u, min(at + 1u, vec2u(side - 1u)), at % BRICK >= vec2u(BRICK / 2u));
    let near = own | bricks_of(g, vec2u(beside.x, at.y)) | bricks_of(g, vec2u(at.x, beside.y)) | bricks_of(g, beside);
    return widened(samples_in(near.xz)) & widened(samples_in(near.yw)) & (15u * spread_bricks(own.x | own.y));
}

/// What a thread of `sample_density` is to do: the samples to take, and the signs of the others.
struct DensityTask { g: u32, at: vec2u, samples: vec3u, signs: vec3u, is_idle: bool }

fn density_task(thread: Thread) -> DensityTask {
    let task = column_task(thread, SAMPLE_COLUMNS);
    let grid = batch.grids[task.g];
    let at = select(column_numbered(task.index, BRICKS), column_numbered(task.index, (BRICKS + 1u) / 2u), task.is_coarser);
    let is_edited = grid.first_mark != UNEDITED;
    if task.is_idle || grid.restored != 0u || (thread.group.z != 0u && !is_edited) {
        return DensityTask(task.g, at, vec3u(0u), vec3u(0u), true);
    }
    let bricks = bricks_of(task.g, at);
    let needed = needed_samples(task.g, at, side_of(grid), bricks);
    let own = select(vec3u(0xffffffffu), unit_axis(thread.group.z / 8u) * (15u << (thread.group.z % 8u * BRICK)), is_edited);
    return DensityTask(task.g, at, needed & own, samples_in(bricks.xz) & ~needed, false);
}

@compute @workgroup_size(GROUP)
fn sample_density(thread: Thread) {
    load_world();
    let task = density_task(thread);
    if task.is_idle { return; }
    let g = task.g;
    let at = task.at;
    let grid = batch.grids[g];
    var left = task.samples;
    var signs = task.signs;
    if any(left != vec3u(0u)) {
        atomicAdd(&outcomes[job_of(g)].samples, dot(countOneBits(left), vec3u(1u)));
        let column = column_at(grid, at);
        let first = grid.first_sample + sample_offset(grid, vec3u(at.x, 0u, at.y));
        loop {
            let bit = lowest_bit(left);
            let y = dot(place_of_bit(bit), vec2u(32u, 1u));
            let density = finite_density(point_in(grid, vec3u(at.x, y, at.y), vec3f(0.0)), column);
            densities[first + y] = density;
            signs |= select(vec3u(0u), bit, density > 0.0);
            left ^= bit;
            if all(left == vec3u(0u)) { break; }
        }
    }
    if grid.first_mark == UNEDITED { store_signs(g, at, signs); }
}
