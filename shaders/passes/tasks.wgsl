// Which vertex or column a thread takes, in the passes whose size only the GPU knows.
// Reads `vertex_groups` and `live`.

/// What a thread of a pass over vertices is to do. `at` is its vertex's place in `pool`.
struct VertexTask { g: u32, mesh: MeshPlace, at: u32, is_idle: bool }

fn vertex_task(thread: u32) -> VertexTask {
    let group = work.vertex_groups[thread / GROUP];
    let mesh = MeshPlace(group.x, group.y, group.z);
    let vertex = (group.w >> 8u) * GROUP + thread % GROUP;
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

fn column_task(thread: vec3u, count: vec2u) -> ColumnTask {
    let job = work.live[thread.y];
    let own = groups_for(count).x * GROUP;
    let is_coarser = thread.x >= own;
    let index = select(thread.x, thread.x - own, is_coarser);
    return ColumnTask(select(job, job + batch.jobs, is_coarser), index, is_coarser, index >= select(count.x, count.y, is_coarser));
}

/// Column `index` of a grid `bricks` wide, such that 16 in a row make one brick column.
fn column_numbered(index: u32, bricks: u32) -> vec2u {
    let brick = index / (BRICK * BRICK);
    return vec2u(brick % bricks, brick / bricks) * BRICK + vec2u(index % BRICK, index / BRICK % BRICK);
}
