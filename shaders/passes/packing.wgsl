// The eight words of a vertex, which are one unit of the pool.
//
//   0  cell + 1 (3 × 7 bits), sheet (2), seam (4), whether it is a block's (1), nearness of water (4)
//   1  offset in the cell (3 × 10), nothing (1), whether it floats (1)
//   2  offset of the parent cell's vertex in that cell or, for a block, the way out of its face (3 × 10)
//   3  offset of the cell's first sheet (3 × 8) or, in that one, a structure's materials; crease (8)
//   4  normal (16), the parent's normal (16)
//   5  slot (16), material (8), second material (8)
//   6  sRGB colour (3 × 8), blend (8)
//   7  sky, wetness, temperature, biome (4 × 8)
//
// A vertex of a structure has up to three materials in word 3, each plus 1. Two bits for each corner
// of its cell pick one of those, or with 0 none. They take the place of the second material and the blend.

const OROGEN_UNIT_WORDS = 8u;
/// Offsets are whole steps, so that two chunks that share a vertex place it identically.
const OROGEN_CELL_STEPS = 256;
/// An offset of 0 is this many steps before the cell: a sharp corner may lie outside it.
const OROGEN_OFFSET_BIAS = 384;

fn orogen_cell(word: u32) -> vec3i {
    return vec3i((vec3u(word) >> vec3u(0u, 7u, 14u)) & vec3u(127u)) - 1;
}

fn orogen_sheet(word: u32) -> u32 {
    return (word >> 21u) & 3u;
}

const OROGEN_BLOCK = 1u << 27u;

/// 0 for a vertex that is always drawn, else 1 + the bit of `OrogenChunk.seams` that it needs.
fn orogen_seam(word: u32) -> u32 {
    return (word >> 23u) & 15u;
}

fn orogen_offset(word: u32) -> vec3i {
    return vec3i((vec3u(word) >> vec3u(0u, 10u, 20u)) & vec3u(1023u)) - OROGEN_OFFSET_BIAS;
}

/// 0 for 127 m or more from the water's edge, to 14 at it and 15 in the water.
fn orogen_nearness(shore: f32) -> u32 {
    return select(u32(max(14.5 - 2.0 * log2(1.0 + max(shore, 0.0)), 0.0)), 15u, shore < 0.0);
}

fn orogen_shore(nearness: f32) -> f32 {
    return select(exp2(7.0 - 0.5 * min(nearness, 14.0)) - 1.0, -1.0, nearness > 14.5);
}

/// Whether a smooth vertex with these words 0 and 3 is one of a structure.
fn orogen_has_voxels(cell: u32, crease: u32) -> bool {
    return orogen_sheet(cell) == 0u && (cell & OROGEN_BLOCK) == 0u && (crease & 255u) != 0u;
}

/// Folds the lower half of an octahedron over the upper, or back.
fn orogen_fold(flat: vec2f) -> vec2f {
    return (1.0 - abs(flat.yx)) * select(vec2f(-1.0), vec2f(1.0), flat >= vec2f(0.0));
}

/// A direction as a point of the square [-1, 1]², with up at its centre.
fn orogen_flatten(normal: vec3f) -> vec2f {
    let flat = normal.xz / (abs(normal.x) + abs(normal.y) + abs(normal.z));
    return select(flat, orogen_fold(flat), normal.y < 0.0);
}

fn orogen_unflatten(flat: vec2f) -> vec3f {
    let y = 1.0 - abs(flat.x) - abs(flat.y);
    let xz = select(flat, orogen_fold(flat), y < 0.0);
    return normalize(vec3f(xz.x, y, xz.y));
}

/// Where a mesh is in the pool: its vertices from unit `base`, then its indices. They have 32 bits as
/// they are written, and 16 once the mesh has been moved, if it is small enough.
struct OrogenRange { base: u32, vertices: u32, quads: u32, seam_quads: u32, indices_a_word: u32 }

struct OrogenRanges {
    /// The complement of the first epoch with a mesh that found no room; 0 while there is none.
    failed: atomic<u32>,
    slots: array<OrogenRange>,
}
