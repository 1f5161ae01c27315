// What happens to meshes once they are built: moving them in the pool, and placing them for a snapshot.

@group(0) @binding(2) var<storage, read_write> ranges: OrogenRanges;
@group(0) @binding(3) var<storage, read_write> pool: array<vec4u>;

/// For each mesh to move: its slot, its first unit now, its first unit to be, and its indices to a word then.
@group(0) @binding(4) var<uniform> moves: array<vec4u, 64>;

const MOVE_THREADS = 1024u;

/// Moves meshes from where their batch put them to areas of their own size, and narrows their indices.
/// A copy command cannot, as its source and its target must be different buffers.
@compute @workgroup_size(64)
fn move_meshes(@builtin(global_invocation_id) id: vec3u) {
    let order = moves[id.y];
    let range = &ranges.slots[order.x];
    // In halves of units: what is copied as it is, and all that is written.
    let end = 2u * range.vertices + (6u * range.quads / order.w + 3u) / 4u;
    let copied = select(end, 2u * range.vertices, order.w == 2u);
    var half = id.x;
    for (; half < copied; half += MOVE_THREADS) {
        pool[2u * order.z + half] = pool[2u * order.y + half];
    }
    for (; half < end; half += MOVE_THREADS) {
        let first = 2u * order.y + 2u * half - copied;
        let low = pool[first];
        let high = pool[first + 1u];
        pool[2u * order.z + half] = (vec4u(low.xz, high.xz) & vec4u(0xffffu)) | (vec4u(low.yw, high.yw) << vec4u(16u));
    }
    if id.x == 0u {
        range.base = order.z;
        range.indices_a_word = order.w;
    }
}

struct Draw { indices: u32, instances: u32, first_index: u32, base_vertex: u32, first_instance: u32 }

/// The slots that a view considers, finest first, which is roughly front to back.
@group(0) @binding(5) var<storage> listed: array<u32>;
@group(0) @binding(6) var<storage, read_write> draws: array<Draw>;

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
