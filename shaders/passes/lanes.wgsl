// Counts how well a finished batch would fill a GPU, for benchmarks. Each kernel is dispatched as
// the one that it stands for, and counts the iterations of that one's main loop. A GPU runs 32
// lanes in step, so all of them wait for the longest.
// Reads what the batch has left in `work` and `pool`. Writes `lanes`.

const LANES = 32u;

/// For density, then for contouring: iterations that did work, those that lanes were held for, and
/// the most of any thread.
@group(0) @binding(31) var<storage, read_write> lanes: array<atomic<u32>, 6>;
const OF_DENSITY = 0u;
const OF_CONTOURING = 3u;

var<workgroup> lane_sums: array<atomic<u32>, GROUP / LANES>;
var<workgroup> lane_peaks: array<atomic<u32>, GROUP / LANES>;

fn tally(of_pass: u32, thread: u32, iterations: u32) {
    let group = thread % GROUP / LANES;
    atomicAdd(&lane_sums[group], iterations);
    atomicMax(&lane_peaks[group], iterations);
    workgroupBarrier();
    if thread % LANES != 0u { return; }
    let peak = atomicLoad(&lane_peaks[group]);
    atomicAdd(&lanes[of_pass], atomicLoad(&lane_sums[group]));
    atomicAdd(&lanes[of_pass + 1u], LANES * peak);
    atomicMax(&lanes[of_pass + 2u], peak);
}

@compute @workgroup_size(GROUP)
fn tally_sample_density(thread: Thread) {
    tally(OF_DENSITY, thread.lane, dot(countOneBits(density_task(thread).samples), vec3u(1u)));
}

@compute @workgroup_size(GROUP)
fn tally_count_cells(thread: Thread) {
    tally(OF_CONTOURING, thread.lane, u32(!column_task(thread, CELL_COLUMNS).is_idle));
}

@compute @workgroup_size(GROUP)
fn tally_sum_slices(@builtin(global_invocation_id) id: vec3u) {
    tally(OF_CONTOURING, id.x, select(rows_in_slice(id.y, id.x), 0u, id.x >= SLICES || is_uniform(id.y)));
}

@compute @workgroup_size(GROUP)
fn tally_list_vertices(thread: Thread) {
    let task = column_task(thread, CELL_COLUMNS);
    var vertices = 0u;
    for (var word = 0u; word < WORDS && !task.is_idle && mesh_place(task.g).vertices != 0u; word++) {
        vertices += vertices_in(load_cells(task.g, row_offset(cell_column(task), word)), ~1u);
    }
    tally(OF_CONTOURING, thread.lane, vertices);
}

/// The crossings that a vertex is placed by (x), and the quads that it writes (y).
fn loops_of(task: VertexTask) -> vec2u {
    let word = pool[task.at].x;
    if task.is_idle || orogen_seam(word) != 0u { return vec2u(0u); }
    let cell = vec3u(orogen_cell(word) + i32(APRON));
    let at = place_of_cell(cell.y);
    let corners = solid_corners(cell_signs(task.g, cell.xz), at.x, at.y);
    let edges = edges_of_sheet(corners, case_of(task.g, cell, corners), orogen_sheet(word));
    return countOneBits(vec2u(edges, select(0u, owned_axes(cell, corners), orogen_sheet(word) == 0u)));
}

@compute @workgroup_size(GROUP)
fn tally_place_vertices(thread: Thread) {
    tally(OF_CONTOURING, thread.lane, loops_of(vertex_task(thread)).x);
}

@compute @workgroup_size(GROUP)
fn tally_connect_vertices(thread: Thread) {
    tally(OF_CONTOURING, thread.lane, loops_of(vertex_task(thread)).y);
}
