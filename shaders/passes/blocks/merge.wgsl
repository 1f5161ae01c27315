// Block style: merges faces that look alike into rectangles. A row's faces join into the longest
// runs, and a run joins those of the following rows that start and end where it does. The row in
// which a rectangle starts writes it, so all rows can work at once.
// `count_rectangles` reads `faces` and writes `rows`; `connect_rectangles` writes `pool`.

fn face_at(job: u32, at: FaceRow, u: u32) -> u32 {
    if u >= CHUNK { return 0u; }
    return (faces[face_row_offset(job, at) + u / 2u] >> (u % 2u * 16u)) & 0xffffu;
}

/// Faces `start` to `end` of a row, without the last.
struct Run { start: u32, end: u32, look: u32 }

/// The first run from `start` on. Its look is 0 if there is none.
fn next_run(job: u32, at: FaceRow, start: u32) -> Run {
    var run = Run(start, start, 0u);
    for (; run.end < CHUNK; run.end++) {
        let look = face_at(job, at, run.end);
        if run.look == 0u {
            run = Run(run.end, run.end, look);
        } else if look != run.look {
            break;
        }
    }
    return run;
}

/// Whether row `v` has this very run.
fn repeats(job: u32, slice: u32, v: u32, run: Run) -> bool {
    let at = FaceRow(slice, v);
    if v >= CHUNK || face_at(job, at, run.start - 1u) == run.look { return false; }
    var u = run.start;
    while u <= run.end && face_at(job, at, u) == run.look { u++; }
    return u == run.end;
}

@compute @workgroup_size(GROUP)
fn count_rectangles(@builtin(global_invocation_id) id: vec3u) {
    let job = id.y;
    let at = face_row_of_thread(id.x);
    if !has_face_row(job, at) { return; }
    var row = load_row(job, at.slice * SLICE_ROWS + at.v);
    var quads = 0u;
    if row.crossed != 0u {
        for (var run = next_run(job, at, 0u); run.look != 0u; run = next_run(job, at, run.end)) {
            quads += u32(!repeats(job, at.slice, at.v - 1u, run));
        }
    }
    row.counts = (4u * quads) | (quads << 16u);
    store_row(job, at.slice * SLICE_ROWS + at.v, row);
}

/// How much of the light a corner with 0, 1 or 2 blocks in front of it keeps.
const CORNER_LIGHT = vec3f(1.0, 0.82, 0.66);

/// `first` is where the vertex starts in `pool`.
fn write_corner(job: u32, first: u32, at: FaceRow, run: Run, rows: u32, corner: u32) {
    let axis = slice_axis(at.slice);
    let far = vec2u(corner & 1u, corner >> 1u);
    let place = vec3u(slice_plane(at.slice), select(run.start, run.end, far.x != 0u), at.v + rows * far.y);
    // The last plane on each axis is a seam too: it is for a neighbour of the same level.
    let seam = select(select(0u, 7u + axis, place.x == CHUNK), 1u + at.slice - CELL_SLICES, at.slice >= CELL_SLICES);
    // A corner is the far corner of the cell before it.
    let cell = pack_cell(from_axis(axis, place) + APRON - 1u, seam << 2u) | OROGEN_BLOCK;

    let normal = pack_normal(vec3f(unit_axis(axis)) * select(-1.0, 1.0, (run.look & FACE_FORWARD) != 0u));
    let material = (run.look & 255u) - 1u;
    let shade = (vec4u((run.look >> 8u) & 127u) / vec4u(1u, 3u, 9u, 27u) % 3u)[corner];
    pool[first] = vec2u(cell, pack_offset(vec3f(1.0)));
    pool[first + 1u] = vec2u(pack_offset(vec3f(from_axis(axis, vec3u(1u, 2u * far))) - 1.0), 255u << 24u);
    pool[first + 2u] = vec2u(normal | (normal << 16u), batch.grids[job].slot | (material << 16u) | (material << 24u));
    pool[first + 3u] = vec2u(pack4x8unorm(vec4f(tables.materials[material].color * CORNER_LIGHT[shade], 0.0)), 0u);
}

@compute @workgroup_size(GROUP)
fn connect_rectangles(@builtin(global_invocation_id) id: vec3u) {
    let job = id.y;
    let at = face_row_of_thread(id.x);
    let mesh = mesh_place(job);
    if mesh.vertices == 0u || !has_face_row(job, at) { return; }
    let row = load_row(job, at.slice * SLICE_ROWS + at.v);
    if row.crossed == 0u { return; }
    var quad = work.grids[job].slices[at.slice].y + (row.counts >> 16u);
    for (var run = next_run(job, at, 0u); run.look != 0u; run = next_run(job, at, run.end)) {
        if repeats(job, at.slice, at.v - 1u, run) { continue; }
        var rows = 1u;
        while repeats(job, at.slice, at.v + rows, run) { rows++; }
        for (var corner = 0u; corner < 4u; corner++) {
            write_corner(job, vertex_at(mesh, 4u * quad + corner), at, run, rows, corner);
        }
        // The diagonal joins the lighter pair of corners, so that one dark corner shades one triangle.
        let shades = vec4u((run.look >> 8u) & 127u) / vec4u(1u, 3u, 9u, 27u) % 3u;
        let corners = select(vec4u(0u, 1u, 3u, 2u), vec4u(1u, 3u, 2u, 0u), shades.x + shades.w > shades.y + shades.z);
        write_quad(mesh, quad, 4u * quad + corners, (run.look & FACE_FORWARD) != 0u, false);
        quad++;
    }
}
