//! The ground: the pipelines that draw the engine's meshes, its textures and its debug views.

pub(crate) mod debug;
pub(crate) mod textures;

use crate::gpu::{Builder, Geometry, Output, Pipeline};
use wgpu::{Face, FrontFace, PrimitiveState};

pub(crate) fn geometry(cull_mode: Option<Face>) -> Geometry {
    Geometry {
        buffers: &[Some(orogen::View::VERTEX_LAYOUT)],
        primitive: PrimitiveState { cull_mode, ..Default::default() },
    }
}

/// With light for each pixel if it is `fine` or `has_maps`, or else for each vertex.
pub(crate) fn shaded(
    builder: &mut Builder,
    fine: bool,
    has_maps: bool,
    output: &Output,
) -> Pipeline {
    let entries = match fine {
        _ if has_maps => ["mapped_ground_vertex", "mapped_ground_fragment"],
        true => ["fine_ground_vertex", "fine_ground_fragment"],
        false => ["coarse_ground_vertex", "coarse_ground_fragment"],
    };
    builder.draw(&entries, geometry(Some(Face::Back)), output)
}

pub(crate) fn reflected(builder: &mut Builder, output: &Output) -> Pipeline {
    let mut geometry = geometry(Some(Face::Back));
    geometry.primitive.front_face = FrontFace::Cw;
    builder.draw(&["coarse_ground_vertex", "reflected_ground_fragment"], geometry, output)
}

pub(crate) fn depth_only(builder: &mut Builder, cull: Option<Face>, output: &Output) -> Pipeline {
    builder.draw(&["ground_depth"], geometry(cull), output)
}
