//! All that is built for one quality and one target, and the order in which it draws.

use crate::{
    Conditions, DebugView, DepthOrder, Quality, Target,
    art::Art,
    gpu::{Backlog, Builder, Compiler, Output, Pipeline, Resources},
    ground,
    lighting::{AmbientOcclusion, Shadows, Surroundings},
    plants::{self, PlantMeshes, PlantPipelines},
    prepass::Prepass,
    profile::Counts,
    sea::Reflection,
    shaders,
    sky::Sky,
    view::{Context, Opaque, View},
};
use orogen::{Culling, DepthPyramid, Result, catch_gpu_errors};
use std::sync::Arc;

/// In metres. A camera whose near plane is farther means to see through ground that the prepass has drawn.
const FARTHEST_NEAR_PLANE: f32 = 1.0;

/// An effect that the quality leaves out is `None`, and nothing is compiled for it.
pub(crate) struct Effects {
    pub target: Target,
    surroundings: Surroundings,
    pub shadows: Option<Shadows>,
    occlusion: Option<(Prepass, AmbientOcclusion)>,
    reflection: Option<Reflection>,
    sky: Sky,
    pub camera: View,
    cutouts: PlantPipelines,
    opaque: Opaque,
    debug: Pipeline,
    waterlines: [Pipeline; 2],
}

/// Effects that cannot draw until their backlog is done.
pub(crate) struct Build {
    pub quality: Quality,
    pub effects: Effects,
    pub resources: Resources,
    pub backlog: Backlog,
}

impl Build {
    /// It compiles and bakes nothing, and takes from `earlier` all that it can.
    pub fn start(
        compiler: &mut Compiler,
        earlier: &Resources,
        (meshes, art): (&Arc<PlantMeshes>, &Art),
        target: Target,
        quality: Quality,
    ) -> Result<Self> {
        let device = compiler.device().clone();
        let mut builder =
            Builder::new(compiler, shaders::overrides(target, quality), earlier.clone());
        let effects = catch_gpu_errors(&device, || {
            Effects::new(&mut builder, meshes, art, target, &quality)
        })?;
        Ok(Self { quality, effects, resources: builder.resources, backlog: builder.backlog })
    }
}

impl Effects {
    fn new(
        builder: &mut Builder,
        meshes: &Arc<PlantMeshes>,
        art: &Art,
        target: Target,
        quality: &Quality,
    ) -> Self {
        ground::textures::provide(builder, quality.fine_shading);
        plants::textures::provide(builder, meshes, quality.fine_shading);
        let is_reversed = target.depth_order == DepthOrder::Reversed;
        let mut picture = Output::color(target.color).with_depth(target.depth, is_reversed);
        picture.multisample.count = target.samples;
        Self {
            target,
            surroundings: Surroundings::new(builder, meshes),
            shadows: Shadows::new(builder, meshes, quality),
            occlusion: quality
                .ambient_occlusion
                .then(|| (Prepass::new(builder, meshes), AmbientOcclusion::new(builder))),
            reflection: quality.reflections.then(|| Reflection::new(builder, meshes)),
            sky: Sky::new(builder, quality, &picture),
            camera: View::new(builder, meshes),
            cutouts: PlantPipelines::cutout(builder, meshes, &picture),
            opaque: Opaque {
                ground: ground::shaded(
                    builder,
                    quality.fine_shading,
                    art.textures.is_some(),
                    &picture,
                ),
                plants: PlantPipelines::shaded(builder, meshes, &picture),
            },
            debug: ground::debug::pipeline(builder, &picture),
            waterlines: crate::sea::waterlines(builder, picture.without_color_writes()),
        }
    }

    /// Records all the passes that come before the picture. `before` is the last frame's conditions.
    pub fn record(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        context: &Context,
        pyramid: &mut DepthPyramid,
        before: Option<Conditions>,
    ) -> Result<()> {
        context.lap(encoder, "scatter");
        self.sky.record_table(encoder, context.resources, context.scene.conditions, before);
        self.surroundings.record(encoder, context)?;
        self.sky.record_clouds(encoder, context.resources);
        context.lap(encoder, "clouds");
        let camera = context.camera(self.target.depth_order);
        if context.scene.debug != DebugView::Off {
            return self.camera.cull(encoder, context, camera, &Culling::default());
        }

        self.shadows.as_mut().map_or(Ok(()), |shadows| shadows.record(encoder, context))?;
        let mut occluders = None;
        if let Some((prepass, occlusion)) = &mut self.occlusion {
            prepass.record(encoder, context, pyramid)?;
            occlusion.record(encoder, context.resources);
            context.lap(encoder, "occlusion");
            occluders = Some(pyramid).filter(|_| context.scene.camera.near <= FARTHEST_NEAR_PLANE);
        }
        let culling = Culling::default().with_occluders(occluders.as_deref());
        self.camera.cull(encoder, context, camera, &culling)?;
        context.lap(encoder, "culling");
        self.reflection.as_mut().map_or(Ok(()), |sea| sea.record(encoder, context, occluders))
    }

    pub fn draw(
        &self,
        pass: &mut wgpu::RenderPass,
        resources: &Resources,
        (conditions, debug): (Conditions, DebugView),
    ) {
        if debug != DebugView::Off {
            self.camera.draw_ground(pass, &self.debug, resources);
            return self.sky.draw(pass, resources);
        }
        self.camera.draw_plants(pass, &self.cutouts, resources);
        self.camera.draw(pass, &self.opaque, resources);
        self.sky.draw(pass, resources);
        self.sky.draw_weather(pass, conditions.weather, &[&self.camera.resources, resources]);
    }

    /// Asks what [`Effects::draw`] draws.
    pub fn count(&self, encoder: &mut wgpu::CommandEncoder) -> Counts {
        self.camera.count(encoder, &[&self.cutouts, &self.opaque.plants])
    }

    /// Writes the depth of the water's surface.
    pub fn draw_waterline(
        &self,
        pass: &mut wgpu::RenderPass,
        resources: &Resources,
        water: &orogen::WaterSurface,
    ) {
        let [sea, rivers] = &self.waterlines;
        sea.bind(pass, &[&self.camera.resources, resources]);
        pass.draw(0..3, 0..1);
        rivers.bind(pass, &[&self.camera.resources, resources]);
        water.draw(pass);
    }
}

/// `resources`, with the half-size render targets for a picture of `size`. An effect that is off has
/// one texel, for the shaders to bind.
pub(crate) fn with_targets(
    device: &wgpu::Device,
    mut resources: Resources,
    quality: &Quality,
    size: [u32; 2],
) -> Result<Resources> {
    let half = |is_on: bool| size.map(|side| if is_on { side.div_ceil(2) } else { 1 });
    let targets = (AmbientOcclusion::targets(half(quality.ambient_occlusion)).into_iter())
        .chain(Reflection::targets(half(quality.reflections)))
        .chain([Prepass::target(half(quality.ambient_occlusion))])
        .chain([Sky::cloud_target(half(quality.cloud_steps > 0))]);
    catch_gpu_errors(device, || {
        targets.for_each(|target| drop(resources.provide(device, &target)));
        resources
    })
}
