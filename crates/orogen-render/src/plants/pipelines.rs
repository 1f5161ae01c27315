//! What draws the plants in each kind of pass.

use super::models::Vertex;
use crate::gpu::{Builder, Geometry, Output, Pipeline};

/// An index into the plants, for each instance.
const INSTANCES: wgpu::VertexBufferLayout = wgpu::VertexBufferLayout {
    array_stride: 4,
    step_mode: wgpu::VertexStepMode::Instance,
    attributes: &wgpu::vertex_attr_array![5 => Uint32],
};

pub(crate) struct PlantPipelines {
    /// With none, every plant is drawn as its impostor.
    pub(super) meshes: Option<Pipeline>,
    pub(super) impostors: Pipeline,
    /// Only the picture has grass.
    pub(super) grass: Option<Pipeline>,
}

fn models() -> Geometry {
    Geometry { buffers: &[Some(INSTANCES), Some(Vertex::LAYOUT)], ..Geometry::default() }
}

impl PlantPipelines {
    fn new(
        builder: &mut Builder,
        meshes: Option<[&'static str; 2]>,
        impostors: [&'static str; 2],
        output: &Output,
    ) -> Self {
        let quads = Geometry { buffers: &[Some(INSTANCES)], ..Geometry::default() };
        Self {
            meshes: meshes.map(|entries| builder.draw(&entries, models(), output)),
            impostors: builder.draw(&impostors, quads, output),
            grass: None,
        }
    }

    pub fn depth_only(builder: &mut Builder, output: &Output) -> Self {
        let meshes = Some(["mesh_depth_vertex", "mesh_depth_fragment"]);
        Self::new(builder, meshes, ["impostor_depth_vertex", "impostor_depth_fragment"], output)
    }

    pub fn reflected(builder: &mut Builder, output: &Output) -> Self {
        Self::new(builder, None, ["impostor_vertex", "reflected_impostor_fragment"], output)
    }

    /// The first of the picture's two draws, which cuts them out into the depth buffer. Blades of
    /// grass have nothing to cut out, and are shaded at once.
    pub fn cutout(builder: &mut Builder, picture: &Output) -> Self {
        let mut output = picture.clone().without_color_writes();
        output.multisample.alpha_to_coverage_enabled = output.multisample.count > 1;
        let meshes = Some(["mesh_depth_vertex", "mesh_cutout"]);
        let grass = Some(builder.draw(&["mesh_vertex", "mesh_fragment"], models(), picture));
        Self {
            grass,
            ..Self::new(builder, meshes, ["impostor_depth_vertex", "impostor_cutout"], &output)
        }
    }

    /// The second, which shades them where the first kept them.
    pub fn shaded(builder: &mut Builder, picture: &Output) -> Self {
        let output = (picture.clone().without_depth_writes())
            .with_depth_state(|depth| depth.depth_compare = Some(wgpu::CompareFunction::Equal));
        let meshes = Some(["mesh_vertex", "mesh_fragment"]);
        Self::new(builder, meshes, ["impostor_vertex", "impostor_fragment"], &output)
    }
}
