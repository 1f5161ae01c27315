// Seam quads: what closes a chunk's face against a coarser neighbour.
//
// Beside a coarser chunk, border vertices are drawn at their parent cells' vertices. The border is
// then the coarser level's own, except where the two levels disagree on a sample's sign (an octave
// left out, a cave too small to see). Each such sample on a face gets a quad in that face, as if an
// edge of no length ran from the one level's sample to the other's.
// `count_seams` reads `signs` and writes `rows`; `connect_seams` writes `pool`.

/// A face has this many lines of as many samples of the parent.
const SEAM_LINES = CHUNK / 2u;

struct SeamLine { face: u32, line: u32 }

fn seam_row_offset(at: SeamLine) -> u32 {
    return (CELL_SLICES + at.face) * SLICE_ROWS + at.line;
}

/// The coordinates, in the parent's grid, of sample `along` of a line.
fn seam_sample(at: SeamLine, along: u32) -> vec3u {
    return from_axis(at.face / 2u, vec3u((at.face & 1u) * SEAM_LINES, along, at.line));
}

@compute @workgroup_size(GROUP)
fn count_seams(@builtin(global_invocation_id) id: vec3u) {
    let job = id.y;
    let at = SeamLine(id.x / SEAM_LINES, id.x % SEAM_LINES);
    if at.face >= 6u || is_uniform(job) { return; }
    var own = 0u;
    var parent = 0u;
    for (var along = 0u; along < SEAM_LINES; along++) {
        let sample = seam_sample(at, along);
        own |= u32(is_solid(job, 2u * sample + APRON)) << along;
        parent |= u32(is_solid(job + batch.jobs, sample + APRON)) << along;
    }
    // Along its axis, the edge leaves a high face from this level and enters a low face from the parent's.
    let solid_first = select(parent, own, (at.face & 1u) != 0u);
    let quads = countOneBits(own ^ parent);
    store_row(job, seam_row_offset(at), Row(own ^ parent, solid_first, 0u, (4u * quads) | (quads << 16u)));
}

@compute @workgroup_size(GROUP)
fn connect_seams(@builtin(global_invocation_id) id: vec3u) {
    let job = id.y;
    let at = SeamLine(id.x / SEAM_LINES, id.x % SEAM_LINES);
    let mesh = mesh_place(job);
    if at.face >= 6u || mesh.vertices == 0u { return; }
    let row = load_row(job, seam_row_offset(at));
    var next = work.grids[job].slices[CELL_SLICES + at.face] + vec2u(row.counts & 0xffffu, row.counts >> 16u);
    for (var left = row.crossed; left != 0u; left &= left - 1u) {
        let along = firstTrailingBit(left);
        let solid_first = ((row.extra_low >> along) & 1u) != 0u;
        for (var corner = 0u; corner < 4u; corner++) {
            // Of the eight cells in a parent's cell, the last is on every border that the parent's is on.
            let past = from_axis(at.face / 2u, vec3u(0u, corner & 1u, corner >> 1u));
            let cell = 2u * (seam_sample(at, along) + past) + APRON - 1u;
            // Until it has an offset, it keeps which way it faces.
            pool[vertex_at(mesh, next.x + corner)] = vec2u(pack_cell(cell, (at.face + 1u) << 2u), u32(solid_first));
        }
        write_quad(mesh, next.y, next.x + vec4u(0u, 1u, 3u, 2u), solid_first, false);
        next += vec2u(4u, 1u);
    }
}
