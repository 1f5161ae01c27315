// Applies edits to sampled grids, in order. `edits/apply.wgsl` says what one does to a sample.
// Reads `edits` and `spans`. Changes `densities` and `marks`, and then `signs`.

@group(0) @binding(15) var<storage> edits: array<Edit>;
/// For each grid, the first edit of this round and the one after its last. z is 1 if the first is a model.
@group(0) @binding(16) var<uniform> spans: array<vec4u, 2u * MAX_JOBS>;
/// The buffer of `densities` again, for reading a brick's four samples of a column at once.
@group(0) @binding(32) var<storage> densities_by_four: array<vec4f>;

fn index_in(bytes: u32) -> vec3u {
    return (vec3u(bytes) >> vec3u(0u, 8u, 16u)) & vec3u(255u);
}

/// The inverse of `sample_offset`.
fn sample_numbered(grid: Grid, offset: u32) -> vec3u {
    let side = side_of(grid);
    return vec3u(offset / side % side, offset % side, offset / (side * side));
}

/// Before any edit, marks the samples whose own material cannot be dug. A thread takes one sample.
@compute @workgroup_size(GROUP)
fn mark_undiggable(@builtin(global_invocation_id) id: vec3u) {
    load_world();
    let grid = batch.grids[id.y];
    let index = sample_numbered(grid, id.x);
    if grid.first_mark == UNEDITED || grid.restored != 0u || index.z >= side_of(grid) { return; }
    let own = densities[grid.first_sample + id.x];
    // Samples go in pairs by their coordinates, so every grid that has one has the other.
    let paired = vec2f(
        densities[grid.first_sample + sample_offset(grid, index ^ unit_axis(0u))],
        densities[grid.first_sample + sample_offset(grid, index ^ unit_axis(2u))],
    );
    let beside = select(paired, 2.0 * own - paired, index.xz % 2u == vec2u(1u));
    let column = column_at(grid, index.xz);
    let above = finite_density(point_in(grid, index + unit_axis(1u), vec3f(0.0)), column);
    let around = vec4f(beside.x, above, beside.y, own);
    marks[grid.first_mark + id.x] = natural_mark(natural_material(point_in(grid, index, vec3f(0.0)), around, column, BLOCKS));
}

/// Applies the first edit of a round, if it is a model. That is a long search, so a thread takes one sample.
@compute @workgroup_size(GROUP)
fn sculpt_model(@builtin(global_invocation_id) id: vec3u) {
    load_world();
    let span = spans[id.y];
    if span.z == 0u { return; }
    let grid = batch.grids[id.y];
    let index = sample_numbered(grid, id.x);
    let edit = edits[span.x];
    if any(index < index_in(edit.first)) || any(index > index_in(edit.last)) { return; }
    let old = Sample(densities[grid.first_sample + id.x], marks[grid.first_mark + id.x]);
    let sample = edited_by_model(old, edit, point_in(grid, index, vec3f(0.0)));
    densities[grid.first_sample + id.x] = sample.density;
    marks[grid.first_mark + id.x] = sample.mark;
}

/// Applies the rest of a round. A thread takes one column.
fn sculpt_column(id: vec3u, plain: bool) {
    let g = id.y;
    let span = spans[g];
    let grid = batch.grids[g];
    let at = column_numbered(id.x, BRICKS);
    if any(at >= vec2u(side_of(grid))) { return; }

    let column = sample_offset(grid, vec3u(at.x, 0u, at.y));
    for (var e = span.x + span.z; e < span.y; e++) {
        let first = index_in(edits[e].first);
        let last = index_in(edits[e].last);
        if any(at < first.xz) || any(at > last.xz) { continue; }
        let edit = edits[e];
        for (var y = first.y; y <= last.y; y++) {
            let old = Sample(densities[grid.first_sample + column + y], marks[grid.first_mark + column + y]);
            let sample = edited(old, edit, point_in(grid, vec3u(at.x, y, at.y), vec3f(0.0)), plain);
            densities[grid.first_sample + column + y] = sample.density;
            marks[grid.first_mark + column + y] = sample.mark;
        }
    }
}

@compute @workgroup_size(GROUP)
fn sculpt(@builtin(global_invocation_id) id: vec3u) {
    load_world();
    sculpt_column(id, false);
}

@compute @workgroup_size(GROUP)
fn sculpt_plain(@builtin(global_invocation_id) id: vec3u) {
    load_world();
    sculpt_column(id, true);
}

/// After the last round, takes the signs of the edited grids or, in a batch with none, of all. A thread
/// takes one column.
@compute @workgroup_size(GROUP)
fn find_signs(@builtin(global_invocation_id) id: vec3u) {
    let grid = batch.grids[id.y];
    let at = vec2u(id.x % SIDE, id.x / SIDE);
    if (grid.first_mark == UNEDITED && batch.edited != 0u) || any(at >= vec2u(side_of(grid))) { return; }
    let first = (grid.first_sample + sample_offset(grid, vec3u(at.x, 0u, at.y))) / BRICK;
    var signs = vec3u(0u);
    for (var brick = 0u; ; brick++) {
        let bits = select(vec4u(0u), vec4u(1u, 2u, 4u, 8u), densities_by_four[first + brick] > vec4f(0.0));
        signs |= select(vec3u(0u), vec3u((bits.x | bits.y | bits.z | bits.w) << (brick % 8u * BRICK)), vec3u(brick / 8u) == vec3u(0u, 1u, 2u));
        if (brick + 1u) * BRICK == side_of(grid) { break; }
    }
    store_signs(id.y, at, signs);
}

/// Writes four words to `faces` for each column of a chunk, x fastest: a bit for each sample that is
/// solid, then one for each that is proof against digging.
@compute @workgroup_size(GROUP)
fn read_signs(@builtin(global_invocation_id) id: vec3u) {
    let grid = batch.grids[id.y];
    let first = vec3u(id.x % CHUNK, 0u, id.x / CHUNK) + APRON;
    var words = vec4u(0u);
    for (var y = 0u; y < CHUNK; y++) {
        let index = first + vec3u(0u, y, 0u);
        let is_proof = grid.first_mark != UNEDITED && (marks[grid.first_mark + sample_offset(grid, index)] & MARK_PROOF) != 0u;
        words |= (vec2u(vec2(is_solid(id.y, index), is_proof)).xxyy * unit_axis(y / 32u).xyxy) << vec4u(y % 32u);
    }
    for (var i = 0u; i < 4u; i++) {
        faces[4u * (id.y * CHUNK * CHUNK + id.x) + i] = words[i];
    }
}
