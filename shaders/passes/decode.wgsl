// Decodes the terrain's vertices in a vertex shader, with seams closed and levels morphing.

struct OrogenView {
    /// From positions relative to the eye, in metres.
    clip_from_eye: mat4x4f,
    eye_voxel: vec3i,
    /// Metres between samples at full detail.
    voxel: f32,
    /// Metres from `eye_voxel` to the eye.
    eye_offset: vec3f,
    /// Cells along a chunk's side.
    cells: u32,
    /// For culling: what is wholly on its negative side is left out.
    clip_plane: vec4f,
    /// How many of the listed meshes have a draw of their own. The first of those have 16-bit indices.
    draws: u32,
    narrow_draws: u32,
    /// Chunks of the levels below this are drawn in their parents' shape.
    coarse_levels: u32,
}

struct OrogenChunk {
    /// In voxels.
    origin: vec3i,
    level: u32,
    /// A byte for each of the 3³ parts of the chunk (inside, faces, edges, corners; x fastest): how
    /// far its vertices have moved to their parents', or `OROGEN_BESIDE_FINER`.
    morphs: array<u32, 7>,
    /// A bit for each face beside a coarser chunk, then for each axis with no change of level at its end.
    seams: u32,
    /// It is drawn from epoch `born` on and before epoch `dies`.
    born: u32,
    dies: u32,
    /// It differs for each mesh that the slot has held, and is never 0.
    serial: u32,
}

const OROGEN_FULL_MORPH = 128;
const OROGEN_BESIDE_FINER = 255;

@group(0) @binding(0) var<uniform> orogen_view: OrogenView;
@group(0) @binding(1) var<storage> orogen_chunks: array<OrogenChunk>;

/// The input of a vertex shader.
struct PackedVertex {
    @location(0) shape: vec4u,
    @location(1) look: vec4u,
}

struct TerrainVertex {
    /// For `@builtin(position)`.
    clip: vec4f,
    /// Metres from the eye.
    position: vec3f,
    normal: vec3f,
    /// 1 on a sharp edge or corner, where the triangle's own normal looks better.
    crease: f32,
    /// Linear RGB.
    color: vec3f,
    /// Indices into the world's materials, and the share of the second: 0 to 0.5.
    material: u32,
    second: u32,
    blend: f32,
    /// 0 deep underground to 1 under the open sky.
    sky: f32,
    /// 0 arid to 1 soaked.
    wetness: f32,
    /// Over the whole year, in °C.
    mean_temperature: f32,
    biome: u32,
    /// Its chunk's level of detail, and its place in that chunk: about 0 to 1 on each axis.
    level: u32,
    in_chunk: vec3f,
    /// 1 on something small that floats in the sky, or else 0.
    floats: f32,
}

/// Where a vertex is drawn: in its chunk's cells (xyz), and how far it has morphed (w).
fn orogen_place(shape: vec4u, slot: u32) -> vec4f {
    let cell = orogen_cell(shape.x);
    let part = 1 + vec3i(cell == vec3i(i32(orogen_view.cells) - 1)) - vec3i(cell == vec3i(-1));
    let index = u32(part.x + 3 * part.y + 9 * part.z);
    var morph = i32((orogen_chunks[slot].morphs[index / 4u] >> (index % 4u * 8u)) & 255u);
    morph = max(morph, select(0, OROGEN_FULL_MORPH, orogen_chunks[slot].level < orogen_view.coarse_levels));
    morph = select(morph, 0, (shape.x & OROGEN_BLOCK) != 0u);
    var offset = orogen_offset(shape.y);
    if morph == OROGEN_BESIDE_FINER {
        // The finer chunk knows one vertex for this cell: its first sheet's.
        morph = 0;
        offset = select(offset, vec3i((vec3u(shape.w) >> vec3u(0u, 8u, 16u)) & vec3u(255u)), orogen_sheet(shape.x) != 0u);
    }
    // Integers, so that every chunk that shares the vertex arrives at the same bits.
    let own = cell * OROGEN_CELL_STEPS + offset;
    let parent = 2 * ((cell >> vec3u(1u)) * OROGEN_CELL_STEPS + orogen_offset(shape.z));
    let steps = own * OROGEN_FULL_MORPH + (parent - own) * morph;
    // The quads of a seam that is not needed shrink to a point.
    let seam = orogen_seam(shape.x);
    let unused = seam != 0u && ((orogen_chunks[slot].seams << 1u) & (1u << seam)) == 0u;
    let cells = vec3f(select(steps, vec3i(0), unused)) / f32(OROGEN_CELL_STEPS * OROGEN_FULL_MORPH);
    return vec4f(cells, f32(morph) / f32(OROGEN_FULL_MORPH));
}

/// Voxels from the eye's voxel. Both terms are exact, so the sum does not depend on the chunk.
fn orogen_voxels(cells: vec3f, slot: u32) -> vec3f {
    return vec3f(orogen_chunks[slot].origin - orogen_view.eye_voxel) + cells * f32(1i << orogen_chunks[slot].level);
}

/// 0 to 3, and not the same for any two vertices of a quad. `index` is the vertex's own.
fn orogen_corner(packed: PackedVertex, index: u32) -> u32 {
    // A quad joins 2×2 neighbouring cells, unless it has four vertices of its own in a row.
    let odd = vec3u(orogen_cell(packed.shape.x) & vec3i(1));
    let has_own = (packed.shape.x & OROGEN_BLOCK) != 0u || orogen_seam(packed.shape.x) != 0u;
    return select((odd.x ^ odd.y) + 2u * (odd.z ^ odd.y), index & 3u, has_own);
}

/// What a fragment shader needs to know of a structure's voxels round a vertex. Any vertex of the triangle will do.
fn orogen_voxel_materials(packed: PackedVertex) -> vec2u {
    let picks = (packed.look.y >> 24u) | ((packed.look.z >> 24u) << 8u);
    return vec2u(packed.shape.w << 8u, picks * u32(orogen_has_voxels(packed.shape.x, packed.shape.w)));
}

/// 1 + the material of the voxel that lies in the direction `way` from that vertex, or 0 for none.
fn orogen_voxel_material(voxels: vec2u, way: vec3f) -> u32 {
    let corner = dot(vec3u(way > vec3f(0.0)), vec3u(1u, 2u, 4u));
    return (voxels.x >> (8u * ((voxels.y >> (2u * corner)) & 3u))) & 255u;
}

fn orogen_linear(srgb: vec3f) -> vec3f {
    return select(pow((srgb + 0.055) / 1.055, vec3f(2.4)), srgb / 12.92, srgb <= vec3f(0.04045));
}

fn terrain_vertex(packed: PackedVertex) -> TerrainVertex {
    let slot = packed.look.y & 0xffffu;
    let place = orogen_place(packed.shape, slot);
    let normals = unpack4x8snorm(packed.look.x);
    let paint = unpack4x8unorm(packed.look.z);
    let climate = unpack4x8unorm(packed.look.w);
    var v: TerrainVertex;
    v.position = orogen_voxels(place.xyz, slot) * orogen_view.voxel - orogen_view.eye_offset;
    if (packed.shape.x & OROGEN_BLOCK) != 0u && any(place.xyz != vec3f(0.0)) {
        // A merged face ends in the middle of others' edges, where the rasteriser would leave single
        // pixels open. A tenth of a pixel of overlap closes them.
        v.position += vec3f(orogen_offset(packed.shape.z)) * (1e-4 / f32(OROGEN_CELL_STEPS) * length(v.position));
    }
    v.clip = orogen_view.clip_from_eye * vec4f(v.position, 1.0);
    // The small term keeps opposite normals from cancelling.
    v.normal = normalize(mix(orogen_unflatten(normals.xy), orogen_unflatten(normals.zw), place.w) + vec3f(0.0, 1e-5, 0.0));
    v.crease = unpack4x8unorm(packed.shape.w).w;
    v.color = orogen_linear(paint.rgb);
    v.material = (packed.look.y >> 16u) & 255u;
    let has_voxels = orogen_has_voxels(packed.shape.x, packed.shape.w);
    v.second = select(packed.look.y >> 24u, v.material, has_voxels);
    v.blend = select(paint.a, 0.0, has_voxels);
    v.sky = climate.x;
    v.wetness = climate.y;
    v.mean_temperature = climate.z * 127.5 - 64.0;
    v.biome = packed.look.w >> 24u;
    v.level = orogen_chunks[slot].level;
    v.in_chunk = place.xyz / f32(orogen_view.cells);
    v.floats = f32(packed.shape.y >> 31u);
    return v;
}
