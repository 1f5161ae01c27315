// Which vertex or column a thread takes, in the passes whose size only the GPU knows.
// Reads `vertex_groups` and `live`.

/// What comes of `group` alone, such as a grid and its level, a GPU keeps once for all lanes, and it
/// branches on that for free. It cannot tell as much from a global index.
struct Thread {
    @builtin(workgroup_id) group: vec3u,
    @builtin(local_invocation_index) lane: u32,
}

/// What a thread of a pass over vertices is to do. `at` is its vertex's place in `pool`.
struct VertexTask { g: u32, mesh: MeshPlace, at: u32, is_idle: bool }

fn vertex_task(thread: Thread) -> VertexTask {
    let group = work.vertex_groups[thread.group.x];
    let mesh = MeshPlace(group.x, group.y, group.z);
    let vertex = (group.w >> 8u) * GROUP + thread.lane;
    return VertexTask(group.w & 255u, mesh, vertex_at(mesh, vertex), vertex >= mesh.vertices);
}

/// The columns of a chunk's own grid and of its coarser grid: of samples, and of cells with vertices.
const SAMPLE_COLUMNS = vec2u(SIDE * SIDE, (CHUNK / 2u + 2u * APRON) * (CHUNK / 2u + 2u * APRON));
const CELL_COLUMNS = vec2u((CHUNK + 1u) * (CHUNK + 1u), (CHUNK / 2u + 1u) * (CHUNK / 2u + 1u));

fn groups_for(threads: vec2u) -> vec2u {
    return (threads + GROUP - 1u) / GROUP;
}

/// What a thread of a pass over the live jobs' columns is to do.
struct ColumnTask { g: u32, index: u32, is_coarser: bool, is_idle: bool }

fn column_task(thread: Thread, count: vec2u) -> ColumnTask {
    let job = work.live[thread.group.y];
    let own = groups_for(count).x;
    let is_coarser = thread.group.x >= own;
    let index = select(thread.group.x, thread.group.x - own, is_coarser) * GROUP + thread.lane;
    return ColumnTask(select(job, job + batch.jobs, is_coarser), index, is_coarser, index >= select(count.x, count.y, is_coarser));
}

/// Column `index` of a grid `bricks` wide, such that 16 in a row make one brick column.
fn column_numbered(index: u32, bricks: u32) -> vec2u {
    let brick = index / (BRICK * BRICK);
    return vec2u(brick % bricks, brick / bricks) * BRICK + vec2u(index % BRICK, index / BRICK % BRICK);
}
