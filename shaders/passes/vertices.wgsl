// Dual contouring: puts each vertex where it best fits the planes of its edges' crossings.
// Reads words 0 and 1 of each vertex, `densities` and `marks`. Writes words 1 to 5.

fn pack_offset(inside: vec3f) -> u32 {
    let steps = vec3u(vec3i(round(inside * f32(OROGEN_CELL_STEPS))) + OROGEN_OFFSET_BIAS) << vec3u(0u, 10u, 20u);
    return steps.x | steps.y | steps.z;
}

fn pack_normal(normal: vec3f) -> u32 {
    return pack4x8snorm(vec4f(orogen_flatten(normal), 0.0, 0.0));
}

/// The quadratic error of a point against a set of planes, and the sums for their means.
struct Quadric {
    normals_squared: mat3x3f,
    weighted_normals: vec3f,
    points: vec3f,
    normals: vec3f,
    count: f32,
}

/// Minimises the error about the mass point. Three damped steps leave a direction whose eigenvalue
/// is well below `damping` at the mass point, and solve those well above it: a soft form of dropping
/// small eigenvalues that needs no decomposition and cannot flicker at a threshold.
fn solve(quadric: Quadric, damping: f32) -> vec3f {
    let ridge = damping * quadric.count;
    let m = quadric.normals_squared + mat3x3f(ridge, 0.0, 0.0, 0.0, ridge, 0.0, 0.0, 0.0, ridge);
    let cofactors = mat3x3f(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1]));
    let inverse = cofactors * (1.0 / dot(m[0], cofactors[0]));
    var p = quadric.points / quadric.count;
    p += inverse * (quadric.weighted_normals - quadric.normals_squared * p);
    p += inverse * (quadric.weighted_normals - quadric.normals_squared * p);
    return p + inverse * (quadric.weighted_normals - quadric.normals_squared * p);
}

// Exact normals: half strength at eigenvalues of 10⁻³ of the sum, and a crease of 20° is found to
// 1%. Blended normals are too rough to slide a vertex along the surface by.
const EXACT_DAMPING = 0.004;
const BLENDED_DAMPING = 0.15;

/// A `plain` batch has no edits and its world is not sharp, so it has blended crossings only.
fn place_vertex(task: VertexTask, plain: bool) {
    if task.is_idle { return; }
    let listed = pool[task.at];
    if orogen_seam(listed.x) != 0u { return; }
    let grid = batch.grids[task.g];
    let cell = vec3u(orogen_cell(listed.x) + i32(APRON));
    let corners = load_corners(grid, cell);
    let smooth_corners = unstamped(corners, level_spacing(grid.level));
    let is_split = (listed.y & SPLIT) != 0u;
    var left = crossed_edges(listed.y & 255u);
    if is_split { left = edges_of_sheet(listed.y & 255u, cases[listed.y & 511u], orogen_sheet(listed.x)); }

    var quadric: Quadric;
    var exact = false;
    loop {
        let e = firstTrailingBit(left) / 2u;
        let start = from_axis(e / 4u, vec3u(0u, e & 1u, (e >> 1u) & 1u));
        let step = unit_axis(e / 4u);
        let ends = vec2f(corner_density(corners, start), corner_density(corners, start + step));
        let crossing = find_crossing(grid, cell, smooth_corners, Edge(start, step, ends), plain);
        let p = vec3f(start) + vec3f(step) * crossing.along;
        let n = crossing.normal;
        quadric.normals_squared += mat3x3f(n * n.x, n * n.y, n * n.z);
        quadric.weighted_normals += n * dot(n, p);
        quadric.points += p;
        quadric.normals += n;
        quadric.count += 1.0;
        exact |= crossing.exact;
        left &= left - 1u;
        if left == 0u { break; }
    }

    // About half of a box's corners lie in a cell that does not see all three faces, so a vertex
    // that three planes fix may leave its cell. Sheets that share a cell stay apart inside it.
    let third = quadric.count / 3.0;
    let is_corner = exact && determinant(quadric.normals_squared) > 0.05 * third * third * third;
    let margin = select(select(0.0, 1.0, is_corner), -1.0 / f32(OROGEN_CELL_STEPS), is_split);
    let best = solve(quadric, select(BLENDED_DAMPING, EXACT_DAMPING, exact));
    pool[task.at] = vec2u(listed.x, pack_offset(clamp(best, vec3f(-margin), vec3f(1.0 + margin))));

    // Normals 30° apart (3.4% short of a unit mean) are a full crease.
    let crease = select(0.0, saturate((1.0 - length(quadric.normals) / quadric.count) * 30.0), exact);
    pool[task.at + 1u] = vec2u(0u, pack4x8unorm(vec4f(0.0, 0.0, 0.0, crease)));
    pool[task.at + 2u] = vec2u(pack_normal(direction_or(quadric.normals, vec3f(0.0, 1.0, 0.0))), 0u);
}

@compute @workgroup_size(GROUP)
fn place_vertices(@builtin(global_invocation_id) id: vec3u) {
    load_world();
    place_vertex(vertex_task(id.x), false);
}

@compute @workgroup_size(GROUP)
fn place_plain_vertices(@builtin(global_invocation_id) id: vec3u) {
    load_world();
    place_vertex(vertex_task(id.x), true);
}
