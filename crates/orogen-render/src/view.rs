//! One point of view on the ground and the plants: the camera's, its reflection's or the sun's.

use crate::{
    DepthOrder, PassKind, Quality, Scene,
    frame::{DEPTH_NEAR, Frame},
    gpu::{Builder, DEPTH, Output, Pipeline, Resources, encode, filled_buffer},
    ground,
    plants::{PlantMeshes, PlantPipelines, VisiblePlants},
    profile::{Counts, Profiler},
};
use encase::ShaderType;
use glam::{Mat4, Vec4};
use orogen::{Culling, Result, Terrain};
use std::{cell::RefCell, sync::Arc};

/// The bind group of the terrain's [`orogen::View`]. Everything else is in group 0.
pub(crate) const TERRAIN_GROUP: u32 = 1;

/// `View` of `render/frame.wgsl`.
#[derive(Clone, Copy, ShaderType)]
pub(crate) struct ViewUniform {
    pub clip_from_eye: Mat4,
    pub viewer: Vec4,
    pub smallest: f32,
    pub mesh_distance: f32,
}

/// Draws the host's objects in a pass of one of the views.
pub(crate) type DrawObjects<'a> = dyn Fn(&mut wgpu::RenderPass, PassKind, &View) + 'a;

/// What all the views of a frame share.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub queue: &'a wgpu::Queue,
    pub terrain: &'a Terrain,
    pub scene: &'a Scene,
    pub quality: &'a Quality,
    pub frame: &'a Frame,
    pub resources: &'a Resources,
    /// That of the engine's buffer of plants; with 0, none is drawn.
    pub plant_capacity: u32,
    pub objects: Option<&'a DrawObjects<'a>>,
    pub profiler: Option<&'a RefCell<Profiler>>,
}

impl Context<'_> {
    /// In a frame that is being profiled, ends a part of the pass `name`, which drew no ground or plants.
    pub fn lap(&self, encoder: &mut wgpu::CommandEncoder, name: &'static str) {
        self.profiler.inspect(|profiler| profiler.borrow_mut().lap(encoder, name, |_| None));
    }

    /// The same, for a part in which `view` drew its ground, and its plants with each of `plants`.
    pub fn lap_view(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        name: &'static str,
        view: &View,
        plants: &[&PlantPipelines],
    ) {
        let Some(profiler) = self.profiler else { return };
        profiler.borrow_mut().lap(encoder, name, |encoder| Some(view.count(encoder, plants)));
    }

    pub fn draw_objects(&self, pass: &mut wgpu::RenderPass, kind: PassKind, view: &View) {
        self.objects.iter().for_each(|draw| draw(pass, kind, view));
    }

    pub fn without_plants(&self) -> Self {
        Self { plant_capacity: 0, ..*self }
    }

    /// The camera's own view.
    pub fn camera(&self, order: DepthOrder) -> ViewUniform {
        ViewUniform {
            clip_from_eye: self.scene.camera.clip_from_eye(self.scene.aspect(), order),
            viewer: Vec4::W,
            smallest: 0.0,
            mesh_distance: 20.0 + self.quality.plant_distance / 8.0,
        }
    }

    /// The camera's view in the renderer's own passes, whatever planes the caller's pass has.
    pub fn offscreen_camera(&self) -> ViewUniform {
        let camera = self.scene.camera.with_planes(DEPTH_NEAR, f32::INFINITY);
        let clip_from_eye = camera.clip_from_eye(self.scene.aspect(), DepthOrder::Reversed);
        ViewUniform { clip_from_eye, ..self.camera(DepthOrder::Reversed) }
    }
}

/// What draws the opaque things of a scene in one kind of pass.
pub(crate) struct Opaque {
    pub ground: Pipeline,
    pub plants: PlantPipelines,
}

impl Opaque {
    /// `slope_scale` is the ground's depth bias.
    pub fn depth_only(
        builder: &mut Builder,
        meshes: &PlantMeshes,
        cull: Option<wgpu::Face>,
        slope_scale: f32,
    ) -> Self {
        let plain = Output::default().with_depth(DEPTH, true);
        let biased = plain.clone().with_depth_state(|depth| depth.bias.slope_scale = slope_scale);
        Self {
            ground: ground::depth_only(builder, cull, &biased),
            plants: PlantPipelines::depth_only(builder, meshes, &plain),
        }
    }
}

/// It can serve one pass after another in a frame, if each is drawn before the next is culled.
pub(crate) struct View {
    device: wgpu::Device,
    /// Has `view`, and `orogen_pyramid` if it has occluders.
    pub resources: Resources,
    pub clip_from_eye: Mat4,
    ground: orogen::View,
    plants: VisiblePlants,
}

impl View {
    pub fn new(builder: &mut Builder, meshes: &Arc<PlantMeshes>) -> Self {
        let plants = VisiblePlants::new(builder, meshes);
        let device = builder.device();
        Self {
            device: device.clone(),
            resources: Resources::default(),
            clip_from_eye: Mat4::IDENTITY,
            ground: orogen::View::new(device),
            plants,
        }
    }

    /// Culls the ground and the plants.
    pub fn cull(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        context: &Context,
        uniform: ViewUniform,
        culling: &Culling,
    ) -> Result<()> {
        let Context { queue, terrain, scene, resources, plant_capacity, .. } = *context;
        self.ground.prepare_with(
            encoder,
            terrain,
            scene.camera.position,
            uniform.clip_from_eye,
            culling,
        )?;
        self.clip_from_eye = uniform.clip_from_eye;
        let uniform = filled_buffer(
            &self.device,
            queue,
            "view",
            &encode(&uniform),
            wgpu::BufferUsages::UNIFORM,
        );
        self.resources = Resources::default();
        self.resources.set_buffer("view", &uniform);
        if let Some(pyramid) = culling.occluders {
            self.resources.set_buffer("orogen_pyramid", pyramid.buffer());
        }
        let sets = [&self.resources, resources];
        self.plants.cull(encoder, queue, plant_capacity, sets);
        Ok(())
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass, opaque: &Opaque, resources: &Resources) {
        self.draw_ground(pass, &opaque.ground, resources);
        self.draw_plants(pass, &opaque.plants, resources);
    }

    pub fn draw_ground(
        &self,
        pass: &mut wgpu::RenderPass,
        ground: &Pipeline,
        resources: &Resources,
    ) {
        ground.bind(pass, &[&self.resources, resources]);
        self.ground.draw(pass, TERRAIN_GROUP);
    }

    pub fn draw_plants(
        &self,
        pass: &mut wgpu::RenderPass,
        plants: &PlantPipelines,
        resources: &Resources,
    ) {
        self.plants.draw(pass, plants, [&self.resources, resources]);
    }

    /// Asks what it draws, with the plants drawn by each of `plants`.
    pub fn count(&self, encoder: &mut wgpu::CommandEncoder, plants: &[&PlantPipelines]) -> Counts {
        Counts {
            ground_draws: self.ground.draw_count(),
            ground: self.ground.request_triangle_counts(encoder),
            plants: plants
                .iter()
                .filter_map(|each| self.plants.request_count(encoder, each))
                .collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::assert_layout;

    #[test]
    fn the_uniform_matches_its_wgsl_twin() {
        assert_layout!("View", ViewUniform { clip_from_eye, viewer, smallest, mesh_distance });
    }
}
