//! The land's planar reflection in the sea, or in a lake or a river. The water itself is shaded with the ground and the sky.

use crate::{
    DepthOrder, PassKind, Scene,
    frame::Frame,
    gpu::{
        Builder, DEPTH, Geometry, HALF, Output, Pipeline, Resources, begin, cleared, render_target,
        transient,
    },
    ground,
    plants::{PlantMeshes, PlantPipelines},
    view::{Context, Opaque, View, ViewUniform},
};
use glam::{Mat4, Vec3};
use orogen::{Culling, DepthPyramid, Result, Terrain, WaterSurface};
use std::sync::Arc;

/// How far waves shift a lookup in the reflection, as a share of the picture.
const WAVE_SHIFT: f32 = 0.06;

/// Has `water` ready for the shaders, and chooses the plane of the reflection.
pub(crate) fn prepare_water(
    encoder: &mut wgpu::CommandEncoder,
    water: &mut WaterSurface,
    terrain: &Terrain,
    scene: &Scene,
    frame: &mut Frame,
    resources: &mut Resources,
) -> Result<()> {
    let eye = scene.camera.position;
    water.prepare(encoder, terrain, eye)?;
    let [view, texels] = water.buffers();
    resources.set_buffer("orogen_water_view", view);
    resources.set_buffer("orogen_water_texels", texels);
    let clip_from_eye = scene.camera.clip_from_eye(scene.aspect(), DepthOrder::Reversed);
    let level = water.prominent_level(clip_from_eye).map(|level| (level - eye.y) as f32);
    frame.mirror = level.map_or(frame.sea, |level| level.min(-0.01).max(frame.sea));
    Ok(())
}

/// What writes the depth of the sea's surface, and of that of rivers and lakes.
pub(crate) fn waterlines(builder: &mut Builder, output: Output) -> [Pipeline; 2] {
    let squares =
        Geometry { buffers: &[Some(WaterSurface::INSTANCE_LAYOUT)], ..Geometry::default() };
    [
        builder.fullscreen("waterline", &output),
        builder.draw(&["river_waterline", "no_color"], squares, &output),
    ]
}

pub(crate) struct Reflection {
    mask: Pipeline,
    view: View,
    opaque: Opaque,
}

impl Reflection {
    pub fn targets(size: [u32; 2]) -> [wgpu::TextureDescriptor<'static>; 2] {
        [render_target("reflection", HALF, size), transient("reflection_depth", DEPTH, size)]
    }

    pub fn new(builder: &mut Builder, meshes: &Arc<PlantMeshes>) -> Self {
        let output = Output::color(HALF).with_depth(DEPTH, true);
        let opaque = Opaque {
            ground: ground::reflected(builder, &output),
            plants: PlantPipelines::reflected(builder, meshes, &output),
        };
        builder.provide(&render_target("sea_mask", HALF, [128, 64]));
        let mask = builder.fullscreen("mask_sea", &Output::color(HALF));
        Self { mask, view: View::new(builder, meshes), opaque }
    }

    /// With the prepass's `pyramid`, it draws only what is reflected where the sea shows. That
    /// uses the pyramid up.
    pub fn record(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        context: &Context,
        mut pyramid: Option<&mut DepthPyramid>,
    ) -> Result<()> {
        let Context { frame, quality, resources, .. } = *context;
        if !(-quality.view_distance as f32..0.0).contains(&frame.mirror) {
            return Ok(());
        }
        let image = Vec3::Y * 2.0 * frame.mirror;
        let flip = Mat4::from_translation(image) * Mat4::from_scale(Vec3::new(1.0, -1.0, 1.0));
        let uniform = ViewUniform {
            clip_from_eye: context.offscreen_camera().clip_from_eye * flip,
            viewer: image.extend(1.0),
            smallest: 1.0,
            mesh_distance: 0.0,
        };
        if let Some(pyramid) = &mut pyramid {
            let mut own = Resources::default();
            own.set_buffer("orogen_pyramid", pyramid.buffer());
            let mask = resources.texture("sea_mask");
            self.mask.fill(encoder, mask, 0, &[&own, resources]);
            pyramid.build(encoder, mask, uniform.clip_from_eye, WAVE_SHIFT)?;
        }
        let above_sea = Culling::default().with_clip_plane(Vec3::Y.extend(-frame.mirror));
        self.view.cull(encoder, context, uniform, &above_sea.with_occluders(pyramid.as_deref()))?;
        let [color, depth] = ["reflection", "reflection_depth"].map(|name| resources.texture(name));
        let mut pass = begin(encoder, "reflection", Some(cleared(color)), Some(depth));
        self.view.draw(&mut pass, &self.opaque, resources);
        context.draw_objects(&mut pass, PassKind::Reflection, &self.view);
        drop(pass);
        context.lap_view(encoder, "reflection", &self.view, &[&self.opaque.plants]);
        Ok(())
    }
}
