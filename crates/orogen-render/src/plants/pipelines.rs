//! What draws the plants and props in each kind of pass.

use super::{IMPOSTOR_LIST, PROP_IMPOSTOR_LIST, PlantMeshes, models::Vertex, props};
use crate::gpu::{Builder, Geometry, Output, Pipeline};
use orogen::PlantKind;
use std::ops::Range;

/// A vertex shader and a fragment shader.
type Entries = [&'static str; 2];

/// Each pipeline, with some of the lists that it draws. Those of props come last.
pub(crate) struct PlantPipelines(pub(super) Vec<(Pipeline, Range<u32>)>);

fn models() -> Geometry {
    Geometry { buffers: &[Some(Vertex::LAYOUT)], ..Geometry::default() }
}

impl PlantPipelines {
    /// The shaders of the built-in kinds come first, and then those of props. With none for meshes,
    /// only impostors are drawn. Grass is left out.
    fn new(
        builder: &mut Builder,
        all: &PlantMeshes,
        meshes: Option<[Entries; 2]>,
        impostors: [Entries; 2],
        output: &Output,
    ) -> Self {
        let (grass, mut draws) = (PlantKind::Grass.index() as u32, Vec::new());
        if let Some([entries, _]) = meshes {
            let pipeline = builder.draw(&entries, models(), output);
            draws.extend([(pipeline.clone(), 0..grass), (pipeline, grass + 1..IMPOSTOR_LIST)]);
        }
        let lists = [IMPOSTOR_LIST, PROP_IMPOSTOR_LIST].into_iter().zip(impostors);
        for (list, entries) in lists.take(1 + usize::from(all.props.is_some())) {
            draws.push((builder.draw(&entries, Geometry::default(), output), list..list + 1));
        }
        if let Some([_, entries]) = meshes.filter(|_| all.props.is_some()) {
            let lists = PROP_IMPOSTOR_LIST + 1..all.draws.len() as u32;
            draws.push((builder.draw(&entries, props::geometry(), output), lists));
        }
        Self(draws)
    }

    pub fn depth_only(builder: &mut Builder, all: &PlantMeshes, output: &Output) -> Self {
        let meshes = [
            ["mesh_depth_vertex", "mesh_depth_fragment"],
            ["prop_depth_vertex", "prop_depth_fragment"],
        ];
        let impostors = [
            ["impostor_depth_vertex", "impostor_depth_fragment"],
            ["prop_impostor_depth_vertex", "prop_impostor_depth_fragment"],
        ];
        Self::new(builder, all, Some(meshes), impostors, output)
    }

    pub fn reflected(builder: &mut Builder, all: &PlantMeshes, output: &Output) -> Self {
        let impostors = [
            ["impostor_vertex", "reflected_impostor_fragment"],
            ["prop_impostor_vertex", "reflected_prop_fragment"],
        ];
        Self::new(builder, all, None, impostors, output)
    }

    /// The first of the picture's two draws, which cuts them out into the depth buffer. Blades of
    /// grass have nothing to cut out, and are shaded at once.
    pub fn cutout(builder: &mut Builder, all: &PlantMeshes, picture: &Output) -> Self {
        let mut output = picture.clone().without_color_writes();
        output.multisample.alpha_to_coverage_enabled = output.multisample.count > 1;
        let meshes = [["mesh_depth_vertex", "mesh_cutout"], ["prop_depth_vertex", "prop_cutout"]];
        let impostors = [
            ["impostor_depth_vertex", "impostor_cutout"],
            ["prop_impostor_depth_vertex", "prop_impostor_cutout"],
        ];
        let mut pipelines = Self::new(builder, all, Some(meshes), impostors, &output);
        let blades = builder.draw(&["mesh_vertex", "mesh_fragment"], models(), picture);
        let grass = PlantKind::Grass.index() as u32;
        pipelines.0.insert(0, (blades, grass..grass + 1));
        pipelines
    }

    /// The second, which shades them where the first kept them.
    pub fn shaded(builder: &mut Builder, all: &PlantMeshes, picture: &Output) -> Self {
        let output = (picture.clone().without_depth_writes())
            .with_depth_state(|depth| depth.depth_compare = Some(wgpu::CompareFunction::Equal));
        let meshes = [["mesh_vertex", "mesh_fragment"], ["prop_vertex", "prop_fragment"]];
        let impostors = [
            ["impostor_vertex", "impostor_fragment"],
            ["prop_impostor_vertex", "prop_impostor_fragment"],
        ];
        Self::new(builder, all, Some(meshes), impostors, &output)
    }
}
