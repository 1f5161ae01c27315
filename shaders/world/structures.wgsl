// The voxels of a recipe's `[structures]`.

struct Structure {
    size: vec3u,
    first_voxel: u32,
    /// Its rule: a bit for each biome that it may stand in, its share of the sites, the steepest ground.
    biomes: vec2u,
    chance: f32,
    slope: f32,
}

struct Structures {
    each: array<Structure, MAX_STRUCTURES>,
    count: u32,
    /// In voxels: the side of the squares that hold one site each, and the widest structure's reach.
    site_square: u32,
    site_reach: u32,
}

@group(0) @binding(7) var<uniform> structures: Structures;
/// A byte each: y fastest, then x.
@group(0) @binding(5) var<storage> structure_voxels: array<u32>;

/// Empty, and kept free of ground. Other voxels are 0 for nothing, or 1 + a material.
const STRUCTURE_CLEAR = 255u;

/// The density of a structure's voxel. No ground is this dense, so the mesher knows to make a cube of it.
const STAMPED = 1e17;

/// `at` is counted from the middle of the structure's lowest layer.
fn structure_voxel(index: u32, at: vec3i) -> u32 {
    let size = structures.each[index].size;
    let within = vec3u(at) + size / 2u * vec3u(1u, 0u, 1u);
    if any(within >= size) { return 0u; }
    let byte = structures.each[index].first_voxel + (within.z * size.x + within.x) * size.y + within.y;
    return (structure_voxels[byte / 4u] >> (byte % 4u * 8u)) & 255u;
}

/// The ground's density with a structure's voxel laid over it.
fn stamped_density(ground: f32, found: u32, spacing: f32) -> f32 {
    return select(select(STAMPED, min(ground, -0.5 * spacing), found == STRUCTURE_CLEAR), ground, found == 0u);
}
