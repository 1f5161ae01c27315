// Fills blocks of a water map from the world's `water`. A map is a clipmap: each level is 256² texels
// round its observer, twice as far apart as those of the level below, and wraps round as they move.
// Reads `water_blocks`. Writes `water_texels`, and a summary of each 8² patch to `water_patches`.

/// For each block of 32² texels: its x and z among its level's, and that level.
@group(0) @binding(45) var<uniform> water_blocks: array<vec4i, 64>;
/// The level; the depth, up to 128 m, and the cover; the velocity, up to 64 m/s; the temperature.
@group(0) @binding(46) var<storage, read_write> water_texels: array<vec4u>;
/// The highest level, in 256ths of a metre; the texels with any cover, and from bit 8 those with any depth.
@group(0) @binding(47) var<storage, read_write> water_patches: array<vec2i>;

var<workgroup> water_highest: atomic<u32>;
var<workgroup> water_counts: atomic<i32>;

@compute @workgroup_size(8, 8)
fn fill_water(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
    const BIAS = 1u << 30u;
    load_world();
    let block = water_blocks[id.z];
    let level = u32(block.z);
    let texel = block.xy * 32 + vec2i(id.xy);
    let here = world_water(Point(vec3i(texel.x, 0, texel.y) << vec3u(level), vec3f(0.0), world.voxel * f32(1i << level)));
    let is_there = abs(here.level) < 1e6;
    let cover = select(0.0, saturate(here.cover), is_there);
    let at = vec2u(texel) & vec2u(255u);
    water_texels[(level << 16u) + (at.y << 8u) + at.x] = vec4u(
        bitcast<u32>(select(0.0, here.level, is_there)),
        pack2x16snorm(vec2f(here.depth / 128.0, cover)),
        pack2x16snorm(here.velocity / 64.0),
        bitcast<u32>(here.mean_temperature),
    );
    if is_there {
        atomicMax(&water_highest, u32(i32(here.level * 256.0)) + BIAS);
        atomicAdd(&water_counts, i32(cover > 0.0) + 256 * i32(here.depth > 0.0));
    }
    workgroupBarrier();
    if lane == 0u {
        water_patches[(level << 10u) + (at.y << 2u) + (at.x >> 3u)] = vec2i(i32(atomicLoad(&water_highest) - BIAS), atomicLoad(&water_counts));
    }
}
