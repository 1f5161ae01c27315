// Chooses what a view draws, from the meshes whose chunks the host has found in its frustum.
// Reads `listed`, `orogen_chunks`, `ranges`, `pool` and `orogen_pyramid`.
// Writes `bounds`, `draws`, `packed_draws`, `merged` and `totals`.
//
// A mesh's quads are in order along z, so a run of them is a band across the chunk. Each band has a
// box for each quarter along x. A draw runs from the first band that shows to the last.

/// The last band is the seam quads.
const BANDS = 8u;
const BOXES = 4u * BANDS;

struct Bounds {
    /// The `OrogenChunk.serial` that they were measured for.
    serial: u32,
    /// The lowest corner and the highest, a byte for each axis. An empty box is all zeros.
    boxes: array<vec2u, BOXES>,
}

struct Totals {
    /// Of the triangles in `merged`.
    merged: MergedDraw,
    /// How many of `packed_draws` there are.
    draws: u32,
}

struct MergedDraw { indices: atomic<u32>, instances: u32, first_index: u32, base_vertex: u32, first_instance: u32 }

@group(0) @binding(8) var<storage, read_write> bounds: array<Bounds>;
@group(0) @binding(9) var<storage, read_write> totals: Totals;
@group(0) @binding(11) var<storage, read_write> packed_draws: array<Draw>;
@group(0) @binding(12) var<storage, read_write> merged: array<u32>;

/// Vertices lie up to this many cells outside their chunk, once they have morphed.
const OVERHANG = 4.0;

fn steps_a_cell() -> f32 {
    return 255.0 / (f32(orogen_view.cells) + 2.0 * OVERHANG);
}

fn quads_a_band(range: OrogenRange) -> u32 {
    return max((range.quads - range.seam_quads + BANDS - 2u) / (BANDS - 1u), 1u);
}

/// The first quad of a band.
fn band_start(range: OrogenRange, band: u32) -> u32 {
    return select(min(band * quads_a_band(range), range.quads - range.seam_quads), range.quads, band == BANDS);
}

/// For each box, the most that its corners reach down from 255, and up from 0, on each axis.
var<workgroup> reaches: array<atomic<u32>, 6u * BOXES>;

/// The lowest and the highest corner of all the places where a vertex can be drawn, in cells.
fn extent_of(unit: u32) -> mat2x3f {
    let shape = pool[2u * unit];
    let cell = orogen_cell(shape.x);
    let own = vec3f(cell) + vec3f(orogen_offset(shape.y)) / f32(OROGEN_CELL_STEPS);
    let parent = 2.0 * (vec3f(cell >> vec3u(1u)) + vec3f(orogen_offset(shape.z)) / f32(OROGEN_CELL_STEPS));
    let morphed = select(parent, own, (shape.x & OROGEN_BLOCK) != 0u);
    // Beside a finer chunk, a cell's later sheets are drawn at its first.
    let leeway = select(0.0, 1.0, orogen_sheet(shape.x) != 0u);
    return mat2x3f(min(own - leeway, morphed), max(own + leeway, morphed));
}

fn extend(first: u32, reach: vec3u) {
    atomicMax(&reaches[first], reach.x);
    atomicMax(&reaches[first + 1u], reach.y);
    atomicMax(&reaches[first + 2u], reach.z);
}

fn enclose_triangle(range: OrogenRange, triangle: u32) {
    let units = corners_of(range, triangle);
    let a = extent_of(units.x);
    let b = extent_of(units.y);
    let c = extent_of(units.z);
    let low = min(a[0], min(b[0], c[0]));
    let high = max(a[1], max(b[1], c[1]));
    let quad = triangle / 2u;
    let band = select(quad / quads_a_band(range), BANDS - 1u, quad >= range.quads - range.seam_quads);
    let quarter = u32(clamp(2.0 * (low.x + high.x) / f32(orogen_view.cells), 0.0, 3.0));
    let down = 255u - vec3u(clamp((low + OVERHANG) * steps_a_cell(), vec3f(0.0), vec3f(254.0)));
    let up = 1u + vec3u(clamp((high + OVERHANG) * steps_a_cell(), vec3f(0.0), vec3f(254.0)));
    extend(6u * (4u * band + quarter), down);
    extend(6u * (4u * band + quarter) + 3u, up);
}

fn packed_reach(first: u32) -> u32 {
    return atomicLoad(&reaches[first]) | (atomicLoad(&reaches[first + 1u]) << 8u) | (atomicLoad(&reaches[first + 2u]) << 16u);
}

const MEASURE_THREADS = 64u;

/// Finds a mesh's boxes, the first time that any view lists it. They hold it in every morph.
@compute @workgroup_size(MEASURE_THREADS)
fn measure(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let slot = listed[group.x];
    let range = ranges.slots[slot];
    let is_new = bounds[slot].serial != orogen_chunks[slot].serial;
    for (var triangle = thread; triangle < select(0u, 2u * range.quads, is_new); triangle += MEASURE_THREADS) {
        enclose_triangle(range, triangle);
    }
    workgroupBarrier();
    storageBarrier();
    if is_new && thread < BOXES {
        let high = packed_reach(6u * thread + 3u);
        bounds[slot].boxes[thread] = vec2u(select(0u, 0xffffffu - packed_reach(6u * thread), high != 0u), high);
        if thread == 0u { bounds[slot].serial = orogen_chunks[slot].serial; }
    }
}

/// Whether a box, in metres from the eye, is wholly outside a plane.
fn is_outside(plane: vec4f, centre: vec3f, half: vec3f) -> bool {
    return dot(plane, vec4f(centre, 1.0)) + dot(abs(plane.xyz), half) < 0.0;
}

fn is_visible(slot: u32, corners: vec2u) -> bool {
    let low = unpack4x8unorm(corners.x).xyz * (255.0 / steps_a_cell()) - OVERHANG;
    let high = unpack4x8unorm(corners.y).xyz * (255.0 / steps_a_cell()) - OVERHANG;
    let centre = orogen_voxels(0.5 * (low + high), slot) * orogen_view.voxel - orogen_view.eye_offset;
    // The hundredth of a cell is for rounding.
    let half = (0.5 * (high - low) + 0.01) * f32(1i << orogen_chunks[slot].level) * orogen_view.voxel;
    let m = transpose(orogen_view.clip_from_eye);
    return !(corners.y == 0u || is_outside(orogen_view.clip_plane, centre, half)
        || is_outside(m[3] + m[0], centre, half) || is_outside(m[3] - m[0], centre, half)
        || is_outside(m[3] + m[1], centre, half) || is_outside(m[3] - m[1], centre, half)
        || is_outside(m[2], centre, half) || is_outside(m[3] - m[2], centre, half)
        || orogen_is_occluded(centre, half));
}

var<workgroup> visible_bands: atomic<u32>;

/// Writes a draw for each listed slot: empty if it is out of sight, or not of the epoch to show.
/// That is the last before any whose meshes did not all fit, which only the GPU knows in time.
@compute @workgroup_size(BOXES)
fn cull(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) box: u32) {
    let slot = listed[group.x];
    let epoch = ~atomicLoad(&ranges.failed) - 1u;
    let is_shown = orogen_chunks[slot].born <= epoch && epoch < orogen_chunks[slot].dies;
    let is_needed = box / 4u < BANDS - 1u || (orogen_chunks[slot].seams & 63u) != 0u;
    if is_shown && is_needed && is_visible(slot, bounds[slot].boxes[box]) {
        atomicOr(&visible_bands, 1u << (box / 4u));
    }
    workgroupBarrier();
    if box != 0u { return; }
    let bands = atomicLoad(&visible_bands);
    let range = ranges.slots[slot];
    let first = select(0u, band_start(range, firstTrailingBit(bands)), bands != 0u);
    let end = select(0u, band_start(range, firstLeadingBit(bands) + 1u), bands != 0u);
    draws[group.x] = Draw(6u * (end - first), u32(bands != 0u), first_index(range) + 6u * first, range.base, 0u);
}

const PACK_THREADS = 64u;
var<workgroup> kept: array<u32, PACK_THREADS>;

/// For devices with indirect counts: leaves out the empty narrow draws, and keeps the order of the rest.
@compute @workgroup_size(PACK_THREADS)
fn pack_draws(@builtin(local_invocation_index) thread: u32) {
    let share = (orogen_view.narrow_draws + PACK_THREADS - 1u) / PACK_THREADS;
    let end = min((thread + 1u) * share, orogen_view.narrow_draws);
    var count = 0u;
    for (var i = thread * share; i < end; i++) { count += draws[i].instances; }
    kept[thread] = count;
    workgroupBarrier();
    var next = 0u;
    for (var earlier = 0u; earlier < thread; earlier++) { next += kept[earlier]; }
    for (var i = thread * share; i < end; i++) {
        if draws[i].instances != 0u {
            packed_draws[next] = draws[i];
            next++;
        }
    }
    if thread == PACK_THREADS - 1u { totals.draws = next; }
}

const MERGE_THREADS = 64u;
var<workgroup> first_merged: u32;

/// Whether two corners of a triangle have morphed to one place, as three in four do in a parent's shape.
fn has_collapsed(units: vec3u, slot: u32) -> bool {
    let a = orogen_place(pool[2u * units.x], slot).xyz;
    let b = orogen_place(pool[2u * units.y], slot).xyz;
    let c = orogen_place(pool[2u * units.z], slot).xyz;
    return all(a == b) || all(b == c) || all(c == a);
}

/// Copies the triangles of the draws after `orogen_view.draws` into one list, less those that have
/// collapsed. Their order varies, which a pass that keeps only depth does not mind.
@compute @workgroup_size(MERGE_THREADS)
fn merge(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let slot = listed[orogen_view.draws + group.x];
    let draw = draws[orogen_view.draws + group.x];
    let range = ranges.slots[slot];
    let first = (draw.first_index - first_index(range)) / 3u;
    let is_coarse = orogen_chunks[slot].level < orogen_view.coarse_levels;
    let whole = select(draw.indices / 3u, 0u, is_coarse);

    // A mesh that keeps all its triangles takes their room at once.
    if thread == 0u { first_merged = atomicAdd(&totals.merged.indices, 3u * whole); }
    workgroupBarrier();
    for (var i = thread; i < whole; i += MERGE_THREADS) {
        write_merged(first_merged + 3u * i, corners_of(range, first + i));
    }
    for (var i = whole + thread; i < draw.indices / 3u; i += MERGE_THREADS) {
        let units = corners_of(range, first + i);
        if !has_collapsed(units, slot) { write_merged(atomicAdd(&totals.merged.indices, 3u), units); }
    }
}

fn write_merged(at: u32, units: vec3u) {
    merged[at] = units.x;
    merged[at + 1u] = units.y;
    merged[at + 2u] = units.z;
}
