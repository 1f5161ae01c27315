// What the engine's kernels need to call a world, beside its `world_*` functions.

@group(0) @binding(0) var<uniform> world_uniform: World;

/// Comes first in every kernel that reads `world` or `params`. A software driver would load a uniform
/// anew, lane by lane, at each use inside a branch or a loop.
fn load_world() {
    world = world_uniform;
    params = params_uniform;
}

/// A density that arithmetic is safe with: NaN is air. Tests bits, as fast-math drops `x != x`.
fn finite_density(p: Point, c: Column) -> f32 {
    let density = world_density(p, c);
    let is_nan = (bitcast<u32>(density) & 0x7fffffffu) > 0x7f800000u;
    return select(clamp(density, -1e18, 1e18), -1.0, is_nan);
}
