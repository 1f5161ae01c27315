//! The debug views, which `render/debug.wgsl` draws.

use super::geometry;
use crate::gpu::{Builder, Output, Pipeline};
use glam::{DVec3, IVec3};
use orogen::Terrain;

/// Chunks along each side of the cube that the collision view knows about: a row is a `u32`.
pub(crate) const COLLIDING_SIDE: usize = 32;

pub(crate) fn pipeline(builder: &mut Builder, output: &Output) -> Pipeline {
    builder.draw(&["debug_vertex", "debug_fragment"], geometry(Some(wgpu::Face::Back)), output)
}

/// A bit for each chunk about the eye that has a collision mesh.
pub(crate) fn colliding(terrain: &Terrain, eye: DVec3) -> Vec<u32> {
    let side = COLLIDING_SIDE as i32;
    let first = (eye / terrain.world().chunk_metres()).floor().as_ivec3() - side / 2;
    let mut rows = vec![0; COLLIDING_SIDE.pow(2)];
    for at in terrain.collision().meshes().map(|(chunk, _)| chunk.at() - first) {
        if at.clamp(IVec3::ZERO, IVec3::splat(side - 1)) == at {
            rows[(at.y + side * at.z) as usize] |= 1 << at.x;
        }
    }
    rows
}
