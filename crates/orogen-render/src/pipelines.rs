//! The pipelines of a frame. Those of an effect that the quality leaves out are not compiled.

use crate::{
    Quality, Target,
    gpu::{DEPTH, HALF},
    models::Vertex,
    program::{Draw, Geometry, Kernel, Output, Program},
};
use orogen::View;
use wgpu::{CompareFunction, Face, FrontFace, PrimitiveState, PrimitiveTopology};

/// Ambient occlusion, and the depth that it belongs to.
pub(crate) const OCCLUSION: wgpu::TextureFormat = wgpu::TextureFormat::Rg16Float;

/// An index into the plants, for each instance.
const CHOSEN: wgpu::VertexBufferLayout = wgpu::VertexBufferLayout {
    array_stride: 4,
    step_mode: wgpu::VertexStepMode::Instance,
    attributes: &wgpu::vertex_attr_array![5 => Uint32],
};

pub(crate) struct PlantDraws {
    /// With none, every plant is drawn as its likeness.
    pub meshes: Option<Draw>,
    pub likenesses: Draw,
}

/// What draws the solid things of a scene in one kind of pass.
pub(crate) struct Solids {
    pub ground: Draw,
    pub plants: PlantDraws,
}

pub(crate) struct Occlusion {
    pub depths: Solids,
    pub find: Draw,
    pub blur: Draw,
}

pub(crate) struct Pipelines {
    pub sky_table: Draw,
    pub plumb: Draw,
    pub light: Kernel,
    pub choose_plants: Kernel,
    pub shadows: Option<Solids>,
    pub occlusion: Option<Occlusion>,
    pub mirror: Option<Solids>,
    pub clouds: Option<Draw>,
    pub cutouts: PlantDraws,
    pub picture: Solids,
    pub debug: Draw,
    pub sky: Draw,
    pub drops: Draw,
    pub waterline: Draw,
}

fn ground(cull_mode: Option<Face>, front_face: FrontFace) -> Geometry<'static> {
    Geometry {
        buffers: &[Some(View::VERTEX_LAYOUT)],
        primitive: PrimitiveState { cull_mode, front_face, ..Default::default() },
    }
}

fn meshes() -> Geometry<'static> {
    Geometry { buffers: &[Some(CHOSEN), Some(Vertex::LAYOUT)], ..Geometry::none() }
}

fn likenesses() -> Geometry<'static> {
    Geometry { buffers: &[Some(CHOSEN)], ..Geometry::none() }
}

/// For passes that keep depth alone.
fn depth_solids(program: &Program, cull_mode: Option<Face>, slope_scale: f32) -> Solids {
    let plain = Output::default().with_depth(DEPTH, true);
    let mut biased = plain.clone();
    biased.depth.iter_mut().for_each(|depth| depth.bias.slope_scale = slope_scale);
    Solids {
        ground: program.draw(&["ground_depth"], ground(cull_mode, FrontFace::Ccw), &biased),
        plants: PlantDraws {
            meshes: Some(program.draw(
                &["mesh_depth_vertex", "mesh_depth_fragment"],
                meshes(),
                &plain,
            )),
            likenesses: program.draw(
                &["likeness_depth_vertex", "likeness_depth_fragment"],
                likenesses(),
                &plain,
            ),
        },
    }
}

impl Pipelines {
    pub fn new(program: &Program, target: Target, quality: Quality) -> Self {
        let is_reversed = target.depth_order == crate::DepthOrder::Reversed;
        let mut solid = Output::color(target.color).with_depth(target.depth, is_reversed);
        solid.multisample.count = target.samples;
        let mut behind = solid.clone();
        behind.depth.iter_mut().for_each(|depth| depth.depth_write_enabled = Some(false));
        let mut kept = behind.clone();
        kept.depth.iter_mut().for_each(|depth| depth.depth_compare = Some(CompareFunction::Equal));
        let mut blended = behind.clone();
        blended
            .color
            .iter_mut()
            .for_each(|color| color.blend = Some(wgpu::BlendState::ALPHA_BLENDING));
        let mut unseen = solid.clone();
        unseen.color.iter_mut().for_each(|color| color.write_mask = wgpu::ColorWrites::empty());
        let offscreen = Output::color(HALF).with_depth(DEPTH, true);

        let outsides = ground(Some(Face::Back), FrontFace::Ccw);
        let mut strips = Geometry::none();
        strips.primitive.topology = PrimitiveTopology::TriangleStrip;
        let ground_entries = match quality.fine_shading {
            true => ["fine_ground_vertex", "fine_ground_fragment"],
            false => ["coarse_ground_vertex", "coarse_ground_fragment"],
        };
        let mut covering = unseen.clone();
        covering.multisample.alpha_to_coverage_enabled = target.samples > 1;
        Self {
            sky_table: program.filler("draw_sky_table", HALF),
            plumb: program.draw(
                &["plumb_vertex", "plumb_fragment"],
                ground(None, FrontFace::Ccw),
                &offscreen,
            ),
            light: program.kernel("light_frame"),
            choose_plants: program.kernel("choose_plants"),
            shadows: (quality.shadow_cascades > 0).then(|| depth_solids(program, None, -1.5)),
            occlusion: quality.ambient_occlusion.then(|| Occlusion {
                depths: depth_solids(program, Some(Face::Back), 0.0),
                find: program.filler("find_occlusion", OCCLUSION),
                blur: program.filler("blur_occlusion", OCCLUSION),
            }),
            mirror: quality.reflections.then(|| Solids {
                ground: program.draw(
                    &["coarse_ground_vertex", "mirrored_ground_fragment"],
                    ground(Some(Face::Back), FrontFace::Cw),
                    &offscreen,
                ),
                plants: PlantDraws {
                    meshes: None,
                    likenesses: program.draw(
                        &["likeness_vertex", "mirrored_likeness_fragment"],
                        likenesses(),
                        &offscreen,
                    ),
                },
            }),
            clouds: (quality.cloud_steps > 0).then(|| program.filler("march_clouds", HALF)),
            cutouts: PlantDraws {
                meshes: Some(program.draw(
                    &["mesh_depth_vertex", "mesh_cutout"],
                    meshes(),
                    &covering,
                )),
                likenesses: program.draw(
                    &["likeness_depth_vertex", "likeness_cutout"],
                    likenesses(),
                    &covering,
                ),
            },
            picture: Solids {
                ground: program.draw(&ground_entries, outsides, &solid),
                plants: PlantDraws {
                    meshes: Some(program.draw(&["mesh_vertex", "mesh_fragment"], meshes(), &kept)),
                    likenesses: program.draw(
                        &["likeness_vertex", "likeness_fragment"],
                        likenesses(),
                        &kept,
                    ),
                },
            },
            debug: program.draw(&["debug_vertex", "debug_fragment"], outsides, &solid),
            sky: program.draw(&["screen", "sky_fragment"], Geometry::none(), &behind),
            drops: program.draw(&["drop_vertex", "drop_fragment"], strips, &blended),
            waterline: program.draw(&["screen", "waterline"], Geometry::none(), &unseen),
        }
    }
}
