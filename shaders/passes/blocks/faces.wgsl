// Block style: finds each face between a solid block and air, and what it looks like.
// Reads `signs` and `marks`. Writes `faces`.
//
// A block is solid if the sample at its centre is. Slice `axis * CHUNK + layer` is the plane between
// that layer of blocks and the next. The six slices after those are the chunk's sides as they are
// beside a coarser chunk, between its own blocks and its parent's. A side is drawn from one or the
// other, or left to a finer neighbour, so every face of the whole is drawn exactly once.

/// 16 bits a face: 1 + its material (8), its corners' shade (4 digits in base 3), whether it looks
/// along its axis (1). 0 is no face.
@group(0) @binding(20) var<storage, read_write> faces: array<u32>;

const FACE_FORWARD = 1u << 15u;

/// Row `v` of a plane. Its faces run along the axis after the plane's, and `v` along the next.
struct FaceRow { slice: u32, v: u32 }

fn face_row_of_thread(thread: u32) -> FaceRow {
    return FaceRow(thread / CHUNK, thread % CHUNK);
}

fn has_face_row(job: u32, at: FaceRow) -> bool {
    return rows_in_slice(job, at.slice) != 0u && !is_uniform(job);
}

fn face_row_offset(job: u32, at: FaceRow) -> u32 {
    return ((job * SLICES + at.slice) * CHUNK + at.v) * (CHUNK / 2u);
}

fn slice_axis(slice: u32) -> u32 {
    return select(slice / CHUNK, (slice - CELL_SLICES) / 2u, slice >= CELL_SLICES);
}

/// Where a slice's plane is on its axis, in blocks.
fn slice_plane(slice: u32) -> u32 {
    return select(slice % CHUNK + 1u, (slice & 1u) * CHUNK, slice >= CELL_SLICES);
}

/// A block of some grid.
struct Block { g: u32, index: vec3u }

/// The block before (`side` 0) or behind (1) a face.
fn block_beside(job: u32, at: FaceRow, u: u32, side: u32) -> Block {
    let axis = slice_axis(at.slice);
    let is_parents = at.slice >= CELL_SLICES && (at.slice & 1u) == side;
    let place = vec3u(slice_plane(at.slice), u, at.v) >> vec3u(u32(is_parents));
    return Block(select(job, job + batch.jobs, is_parents), from_axis(axis, place + APRON + vec3u(side, 1u, 1u) - 1u));
}

/// The material of a solid block. It is asked of the world as it was before any edit, so that
/// digging one block never changes another.
fn block_material(block: Block) -> u32 {
    let grid = batch.grids[block.g];
    if grid.first_mark != UNEDITED {
        let painted = marks[grid.first_mark + sample_offset(grid, block.index)] >> 24u;
        if painted != 0u { return painted - 1u; }
    }
    // The next sample on each axis, and its own.
    var around = vec4f(0.0);
    for (var axis = 0u; ; axis++) {
        let index = block.index + unit_axis(axis);
        let density = finite_density(point_in(grid, index, vec3f(0.0)), column_at(grid, index.xz));
        around = select(around, vec4f(density), vec4u(axis) == vec4u(0u, 1u, 2u, 3u));
        if axis == 3u { break; }
    }
    return natural_material(point_in(grid, block.index, vec3f(0.0)), around, column_at(grid, block.index.xz), true);
}

/// For each corner of a face, how many of the blocks there stand in front of it: 0 to 2.
fn corner_shades(air: Block, axis: u32) -> u32 {
    var ring = 0u;
    for (var i = 0u; i < 9u; i++) {
        ring |= u32(is_solid(air.g, air.index + from_axis(axis, vec3u(1u, i % 3u, i / 3u)) - 1u)) << i;
    }
    let shades = min(countOneBits(vec4u(ring) & (vec4u(0x1bu) << vec4u(0u, 1u, 3u, 4u))), vec4u(2u));
    return dot(shades, vec4u(1u, 3u, 9u, 27u));
}

fn face_look(job: u32, at: FaceRow, u: u32, forward: bool) -> u32 {
    var look = select(0u, FACE_FORWARD, forward) | (block_material(block_beside(job, at, u, u32(!forward))) + 1u);
    if at.slice < CELL_SLICES {
        look |= corner_shades(block_beside(job, at, u, u32(forward)), slice_axis(at.slice)) << 8u;
    }
    return look;
}

@compute @workgroup_size(GROUP)
fn find_faces(@builtin(global_invocation_id) id: vec3u) {
    load_world();
    let job = id.y;
    let at = face_row_of_thread(id.x);
    if !has_face_row(job, at) { return; }
    let first = face_row_offset(job, at);
    var found = 0u;
    for (var start = 0u; start < CHUNK; start += 32u) {
        var solid = vec2u(0u);
        for (var bit = 0u; bit < min(CHUNK, 32u); bit++) {
            let before = block_beside(job, at, start + bit, 0u);
            let behind = block_beside(job, at, start + bit, 1u);
            solid |= vec2u(vec2(is_solid(before.g, before.index), is_solid(behind.g, behind.index))) << vec2u(bit);
            faces[first + (start + bit) / 2u] = 0u;
        }
        // A second loop, so that the threads of a group all do their expensive work at the same time.
        for (var left = solid.x ^ solid.y; left != 0u; left &= left - 1u) {
            let bit = firstTrailingBit(left);
            let look = face_look(job, at, start + bit, ((solid.x >> bit) & 1u) != 0u);
            faces[first + (start + bit) / 2u] |= look << (bit % 2u * 16u);
            found = 1u;
        }
    }
    store_row(job, at.slice * SLICE_ROWS + at.v, Row(found, 0u, 0u, 0u));
}

/// Writes 1 + each block's material, or 0 for air, to `faces`: a byte each, y fastest, then x.
@compute @workgroup_size(GROUP)
fn read_blocks(@builtin(global_invocation_id) id: vec3u) {
    const ROW_WORDS = CHUNK / 4u;
    load_world();
    let first = vec3u(id.x / ROW_WORDS % CHUNK, id.x % ROW_WORDS * 4u, id.x / (ROW_WORDS * CHUNK)) + APRON;
    var word = 0u;
    for (var i = 0u; i < 4u; i++) {
        let block = Block(id.y, first + vec3u(0u, i, 0u));
        if is_solid(block.g, block.index) { word |= (block_material(block) + 1u) << (8u * i); }
    }
    faces[id.y * ROW_WORDS * CHUNK * CHUNK + id.x] = word;
}
