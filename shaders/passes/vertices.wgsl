// Dual contouring: puts each vertex where it best fits the planes of its edges' crossings.
// Reads words 0 and 1 of each vertex, `densities` and `marks`. Writes words 1 to 5, and moves
// what word 1 held to word 2.

fn pack_offset(inside: vec3f) -> u32 {
    let steps = vec3u(vec3i(round(inside * f32(OROGEN_CELL_STEPS))) + OROGEN_OFFSET_BIAS) << vec3u(0u, 10u, 20u);
    return steps.x | steps.y | steps.z;
}

fn pack_normal(normal: vec3f) -> u32 {
    return pack4x8snorm(vec4f(orogen_flatten(normal), 0.0, 0.0));
}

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
    var faces: Faces;
    var exact_crossings = 0.0;
    loop {
        let e = firstTrailingBit(left) / 2u;
        let start = from_axis(e / 4u, vec3u(0u, e & 1u, (e >> 1u) & 1u));
        let step = unit_axis(e / 4u);
        let ends = vec2f(corner_density(corners, start), corner_density(corners, start + step));
        let crossing = find_crossing(grid, cell, smooth_corners, Edge(start, step, ends), plain);
        add_plane(&quadric, vec3f(start) + vec3f(step) * crossing.along, crossing.normal);
        if !plain { add_face(&faces, crossing.normal); }
        exact_crossings += f32(crossing.exact);
        left &= left - 1u;
        if left == 0u { break; }
    }

    let exact = exact_crossings > 0.0;
    var best = solve(quadric, select(BLENDED_DAMPING, EXACT_DAMPING, exact));
    if !exact {
        best = blended_place(quadric, best);
    } else if !is_corner(faces, best) {
        let is_sampled = SHARP && exact_crossings == quadric.count;
        best = select(clamp_to_cell(best, faces.squareness), sampled_place(quadric, faces, best), is_sampled);
    }
    // Sheets that share a cell stay apart inside it.
    const STEP = vec3f(1.0 / f32(OROGEN_CELL_STEPS));
    pool[task.at].y = pack_offset(select(best, clamp(best, STEP, 1.0 - STEP), is_split));

    // Normals 30° apart (3.4% short of a unit mean) are a full crease.
    let crease = select(0.0, saturate((1.0 - length(quadric.normals) / quadric.count) * 30.0), exact);
    pool[task.at + 1u] = vec2u(listed.y, pack4x8unorm(vec4f(0.0, 0.0, 0.0, crease)));
    pool[task.at + 2u] = vec2u(pack_normal(direction_or(quadric.normals, vec3f(0.0, 1.0, 0.0))), 0u);
}

@compute @workgroup_size(GROUP)
fn place_vertices(thread: Thread) {
    load_world();
    place_vertex(vertex_task(thread), false);
}

@compute @workgroup_size(GROUP)
fn place_plain_vertices(thread: Thread) {
    load_world();
    place_vertex(vertex_task(thread), true);
}
