// What happens to meshes once they are built: moving them in the pool, and choosing which to draw.

@group(0) @binding(2) var<storage, read_write> ranges: OrogenRanges;
@group(0) @binding(3) var<storage, read_write> pool: array<vec4u>;

/// For each mesh to move: its slot, its first unit now, its first unit to be, its units.
@group(0) @binding(4) var<uniform> moves: array<vec4u, 64>;

const MOVE_THREADS = 1024u;

/// Moves meshes from where their batch put them to areas of their own size.
/// A copy command cannot, as its source and its target must be different buffers.
@compute @workgroup_size(64)
fn move_meshes(@builtin(global_invocation_id) id: vec3u) {
    let order = moves[id.y];
    for (var half = id.x; half < 2u * order.w; half += MOVE_THREADS) {
        pool[2u * order.z + half] = pool[2u * order.y + half];
    }
    if id.x == 0u { ranges.slots[order.x].base = order.z; }
}

struct Draw { indices: u32, instances: u32, first_index: u32, base_vertex: u32, first_instance: u32 }

/// The slots to consider, finest first, which is roughly front to back.
@group(0) @binding(5) var<storage> listed: array<u32>;
@group(0) @binding(6) var<storage, read_write> draws: array<Draw>;

/// Whether a box, in metres from the eye, is wholly outside a plane of the frustum.
fn is_outside(plane: vec4f, centre: vec3f, reach: f32) -> bool {
    return dot(plane, vec4f(centre, 1.0)) + dot(abs(plane.xyz), vec3f(reach)) < 0.0;
}

fn in_frustum(slot: u32) -> bool {
    // Vertices lie up to four cells before the chunk and two after it, once they have morphed.
    let half = f32(orogen_view.cells) / 2.0;
    let centre = orogen_voxels(vec3f(half - 1.0), slot) * orogen_view.voxel - orogen_view.eye_offset;
    let reach = (half + 3.0) * f32(1i << orogen_chunks[slot].level) * orogen_view.voxel;
    let m = transpose(orogen_view.clip_from_eye);
    return !(is_outside(m[3] + m[0], centre, reach) || is_outside(m[3] - m[0], centre, reach)
        || is_outside(m[3] + m[1], centre, reach) || is_outside(m[3] - m[1], centre, reach)
        || is_outside(m[2], centre, reach) || is_outside(m[3] - m[2], centre, reach));
}

/// Writes a draw for each listed slot: empty if it is out of view, or not of the epoch to show.
/// That is the last before any whose meshes did not all fit, which only the GPU knows in time.
@compute @workgroup_size(64)
fn cull(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= orogen_view.draws { return; }
    let slot = listed[id.x];
    let epoch = ~atomicLoad(&ranges.failed) - 1u;
    let shown = orogen_chunks[slot].born <= epoch && epoch < orogen_chunks[slot].dies && in_frustum(slot);
    let range = ranges.slots[slot];
    let quads = range.quads - select(0u, range.seam_quads, (orogen_chunks[slot].seams & 63u) == 0u);
    draws[id.x] = Draw(select(0u, 6u * quads, shown), u32(shown), (range.base + range.vertices) * OROGEN_UNIT_WORDS, range.base, 0u);
}

/// For each unit of the pool, its vertex in voxels from the eye's.
@group(0) @binding(7) var<storage, read_write> placed: array<vec4f>;

/// Places the vertices of each draw as a vertex shader would, for a snapshot.
@compute @workgroup_size(64)
fn place_drawn(@builtin(global_invocation_id) id: vec3u) {
    let slot = listed[id.y];
    let range = ranges.slots[slot];
    for (var unit = range.base + id.x; unit < range.base + range.vertices; unit += 64u) {
        placed[unit] = vec4f(orogen_voxels(orogen_place(pool[2u * unit], slot).xyz, slot), 0.0);
    }
}
