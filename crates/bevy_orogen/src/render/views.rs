//! Culls each terrain for each of Bevy's cameras and shadow maps, and lists what they are to draw.

use super::{
    bindings::{Resources, buffer, encode},
    draw::{Draw, Stage},
    frame::Frame,
    lists::Lists,
    material::{BoundMaterial, BoundMaterials},
    optics::{BevyViews, CameraOptics, ShadowOptics},
    pipelines::{Geometry, Pass, Pipelines},
    scenery::{Art, Scenery},
};
use crate::{
    TerrainSettings,
    engine::{Engine, Engines},
    job::Job,
};
use bevy::{
    camera::visibility::RenderLayers,
    ecs::entity::EntityHashMap,
    math::DVec3,
    pbr::MeshPipelineKey,
    prelude::*,
    render::renderer::{RenderContext, ViewQuery},
};
use encase::ShaderType;
use orogen::{Culling, Plants, Result, View, WaterSurface, wgpu};

/// Shadow maps with larger texels, in metres, take every tree's impostor.
const MAX_LEAF_TEXEL: f32 = 0.6;

/// By the entities of Bevy's views.
#[derive(Default)]
pub(super) struct Views {
    pub sights: EntityHashMap<Sight>,
    pub eyes: EntityHashMap<Eye>,
}

/// What one camera or one shadow map sees.
pub(super) struct Sight {
    pub ground: View,
    pub lists: Option<Lists>,
    pub draws: Vec<(Stage, Draw)>,
    frame: wgpu::Buffer,
}

/// What a camera has besides, and lends to its shadow maps.
pub(super) struct Eye {
    pub sea: View,
    pub rivers: WaterSurface,
    position: DVec3,
    frame: Frame,
    plants: Option<Plants>,
    plants_job: Option<Job<Plants>>,
}

/// One terrain in one frame.
struct Preparation<'a, 'w> {
    device: &'a wgpu::Device,
    queue: &'a wgpu::Queue,
    encoder: wgpu::CommandEncoder,
    terrain: &'a orogen::Terrain,
    art: &'a Art,
    settings: &'a TerrainSettings,
    /// The game's own, and whether that is still awaited.
    material: Option<Option<&'a BoundMaterial>>,
    pipelines: &'a mut Pipelines<'w>,
    origin: DVec3,
    clock: f64,
    is_complete: bool,
}

pub(super) fn prepare(
    mut engines: ResMut<Engines>,
    views: BevyViews,
    mut pipelines: Pipelines,
    mut materials: ResMut<BoundMaterials>,
) {
    let materials = std::mem::take(&mut materials.0);
    let (origin, clock) = (engines.origin, engines.clock);
    let (cameras, shadows) = views.all();
    for (entity, runner) in &mut engines.runners {
        let Some(Engine { device, queue, terrain, scenery: Some(scenery) }) = &mut runner.engine
        else {
            continue;
        };
        let Scenery { art, unbaked, views } = scenery;
        if let Some(step) = unbaked.pop_front() {
            queue.submit([step]);
        }
        let mut preparation = Preparation {
            device,
            queue,
            encoder: device.create_command_encoder(&default()),
            terrain,
            art,
            settings: &runner.settings,
            material: materials.get(entity).map(Option::as_ref),
            pipelines: &mut pipelines,
            origin,
            clock,
            is_complete: unbaked.is_empty(),
        };
        let layers = runner.layers.clone().filter(|_| unbaked.is_empty());
        let result =
            preparation.all(views, &layers.unwrap_or(RenderLayers::none()), &cameras, &shadows);
        let Preparation { encoder, is_complete, .. } = preparation;
        queue.submit([encoder.finish()]);
        runner.is_undrawn = !is_complete;
        runner.note(result);
    }
}

impl Preparation<'_, '_> {
    fn all(
        &mut self,
        views: &mut Views,
        layers: &RenderLayers,
        cameras: &[CameraOptics],
        shadows: &[ShadowOptics],
    ) -> Result<()> {
        let mut before = std::mem::take(views);
        let device = self.device;
        let mut sight_of = |view: Entity| {
            let mut sight = before.sights.remove(&view).unwrap_or_else(|| Sight::new(device));
            sight.draws.clear();
            sight
        };
        let mut result = Ok(());
        for camera in cameras.iter().filter(|camera| camera.layers.intersects(layers)) {
            let mut eye = before.eyes.remove(&camera.view).unwrap_or_else(|| Eye::new(device));
            let mut sight = sight_of(camera.view);
            result = result.and(self.camera(camera, &mut eye, &mut sight));
            views.sights.insert(camera.view, sight);
            views.eyes.insert(camera.view, eye);
        }
        for shadow in shadows.iter().filter(|shadow| shadow.layers.intersects(layers)) {
            let away = |eye: &&Eye| eye.frame.eye.distance(shadow.source.truncate());
            let eye = match shadow.camera {
                Some(camera) => views.eyes.get(&camera),
                None => views.eyes.values().min_by(|a, b| away(a).total_cmp(&away(b))),
            };
            let Some(eye) = eye else { continue };
            let mut sight = sight_of(shadow.view);
            result = result.and(self.shadow(shadow, eye, &mut sight));
            views.sights.insert(shadow.view, sight);
        }
        result
    }

    fn camera(&mut self, camera: &CameraOptics, eye: &mut Eye, sight: &mut Sight) -> Result<()> {
        let (terrain, world) = (self.terrain, self.terrain.world());
        eye.position = self.origin + camera.eye.as_dvec3();
        let planted = self.plant(eye);
        let plant_distance = eye.plants.as_ref().map_or(0.0, |_| self.settings.plant_distance);
        eye.frame = Frame {
            clip_from_eye: camera.clip_from_eye,
            steady_clip_from_eye: camera.steady_clip_from_eye,
            previous_clip_from_eye: camera.previous_clip_from_eye,
            viewer: camera.viewer,
            eye: camera.eye,
            key: camera.key,
            season: self.settings.season.rem_euclid(1.0),
            plant_origin: eye
                .plants
                .as_ref()
                .map_or(Vec3::ZERO, |it| (it.origin() - eye.position).as_vec3()),
            plant_distance,
            pixel_angle: camera.pixel_angle,
            mesh_distance: 20.0 + plant_distance / 8.0,
            is_anisotropic: self.art.is_anisotropic.into(),
            ..Frame::at(world, eye.position, self.clock)
        };
        eye.rivers.prepare(&mut self.encoder, terrain, eye.position)?;
        let (mut own, groups) = self.cull(eye, sight, &eye.frame, camera.clip_from_eye)?;

        let view = camera.mesh_key;
        let has_maps = world.materials().iter().any(|material| material.maps.is_some());
        let has_water = world.has_water() || world.sea_level().is_some();
        let lit = Pass::Lit { view, has_maps, has_water };
        let prepass_bits = MeshPipelineKey::DEPTH_PREPASS
            | MeshPipelineKey::NORMAL_PREPASS
            | MeshPipelineKey::MOTION_VECTOR_PREPASS;
        for (geometry, group) in groups {
            let first = match geometry {
                _ if view.intersects(prepass_bits) => Some((Stage::Prepass, Pass::Prepass(view))),
                Geometry::Ground => None,
                _ => Some((Stage::Cutout, Pass::Cutout(view))),
            };
            let passes = Vec::from_iter(first.into_iter().chain([(Stage::Opaque, lit)]));
            self.list(sight, geometry, &group, &passes);
        }
        if world.has_water() {
            let group = self.art.ground_layout.bind(&[&own, &self.art.resources]);
            self.list(sight, Geometry::Rivers, &group, &[(Stage::Water, lit)]);
        }
        if world.sea_level().is_some() {
            // The bed is culled where it will be drawn: pressed flat.
            let flat = Mat4::from_translation(Vec3::Y * eye.frame.sea)
                * Mat4::from_scale(vec3(1.0, 0.0, 1.0));
            let below = Culling::default().with_clip_plane(vec4(0.0, -1.0, 0.0, eye.frame.sea));
            eye.sea.prepare_with(
                &mut self.encoder,
                terrain,
                eye.position,
                camera.clip_from_eye * flat,
                &below,
            )?;
            bind_view(&mut own, &eye.sea);
            let group = self.art.ground_layout.bind(&[&own, &self.art.resources]);
            self.list(sight, Geometry::Sea, &group, &[(Stage::Water, lit)]);
        }
        planted
    }

    /// Places the plants round an eye, once the pass for that has been compiled.
    fn plant(&mut self, eye: &mut Eye) -> Result<()> {
        let distance = self.settings.plant_distance;
        if distance == 0.0 {
            (eye.plants, eye.plants_job) = (None, None);
            return Ok(());
        }
        let device = self.device.clone();
        let job = eye.plants_job.get_or_insert_with(|| Job::start(move || Plants::new(&device)));
        if let Some(plants) = job.take() {
            eye.plants = Some(plants?);
        }
        self.is_complete &= eye.plants.is_some();
        let Some(plants) = &mut eye.plants else { return Ok(()) };
        plants.prepare(&mut self.encoder, self.terrain, eye.position, distance)
    }

    fn shadow(&mut self, shadow: &ShadowOptics, eye: &Eye, sight: &mut Sight) -> Result<()> {
        let from_eye = Mat4::from_translation(eye.frame.eye);
        let frame = Frame {
            clip_from_eye: shadow.clip_from_world * from_eye,
            viewer: shadow.source - (eye.frame.eye * shadow.source.w).extend(0.0),
            smallest: 1.2 * shadow.texel,
            mesh_distance: if shadow.texel < MAX_LEAF_TEXEL {
                eye.frame.mesh_distance
            } else {
                0.0
            },
            ..eye.frame.clone()
        };
        let (_, groups) = self.cull(eye, sight, &frame, shadow.casters_from_world * from_eye)?;
        let pass = Pass::Shadow { is_directional: shadow.source.w == 0.0 };
        for (geometry, group) in groups {
            self.list(sight, geometry, &group, &[(Stage::Shadow, pass)]);
        }
        Ok(())
    }

    /// Gives the view's own resources, and the ground and each kind of plant with its bind group.
    fn cull(
        &mut self,
        eye: &Eye,
        sight: &mut Sight,
        frame: &Frame,
        frustum: Mat4,
    ) -> Result<(Resources, Vec<(Geometry, wgpu::BindGroup)>)> {
        let art = self.art;
        self.queue.write_buffer(&sight.frame, 0, &encode(frame));
        sight.ground.prepare(&mut self.encoder, self.terrain, eye.position, frustum)?;
        let (mut own, [water_view, water_texels]) = (Resources::default(), eye.rivers.buffers());
        own.buffer("frame", &sight.frame).buffer("view", &sight.frame);
        own.buffer("orogen_water_view", water_view).buffer("orogen_water_texels", water_texels);
        bind_view(&mut own, &sight.ground);
        let mut groups = vec![(Geometry::Ground, art.ground_layout.bind(&[&own, &art.resources]))];

        let capacity = eye.plants.as_ref().map(Plants::capacity);
        sight.lists.take_if(|lists| Some(lists.capacity) != capacity);
        if let Some(plants) = &eye.plants {
            let lists = sight
                .lists
                .get_or_insert_with(|| Lists::new(self.device, &art.models, plants.capacity()));
            own.buffer("plants", plants.buffer());
            lists.fill(
                (&mut self.encoder, self.queue),
                (&art.kernels, &art.models),
                [&own, &art.resources],
            );
            let group = art.plant_layout.bind(&[&lists.resources, &own, &art.resources]);
            let kinds =
                [Geometry::Plants, Geometry::Impostors, Geometry::Props, Geometry::PropImpostors];
            let count = if self.terrain.world().props().is_empty() { 2 } else { 4 };
            groups.extend(kinds[..count].iter().map(|kind| (*kind, group.clone())));
        }
        Ok((own, groups))
    }

    /// All of `passes` or none: depth with no colour would leave holes in the picture.
    fn list(
        &mut self,
        sight: &mut Sight,
        geometry: Geometry,
        group: &wgpu::BindGroup,
        passes: &[(Stage, Pass)],
    ) {
        let mut draws = Vec::new();
        for &(stage, pass) in passes {
            let material = match self
                .material
                .filter(|_| (stage, geometry) == (Stage::Opaque, Geometry::Ground))
            {
                Some(None) => continue,
                material => material.flatten(),
            };
            draws.extend(self.pipelines.get(geometry, pass, self.art, material).map(|pipeline| {
                let material = material.map(|it| wgpu::BindGroup::clone(&it.group));
                (stage, Draw { geometry, pipeline, group: group.clone(), material })
            }));
        }
        match draws.len() == passes.len() {
            true => sight.draws.append(&mut draws),
            false => self.is_complete = false,
        }
    }
}

fn bind_view(resources: &mut Resources, prepared: &View) {
    let [view, chunks] = prepared.buffers().expect("the view has just been prepared");
    resources.buffer("orogen_view", view).buffer("orogen_chunks", chunks);
}

impl Sight {
    fn new(device: &wgpu::Device) -> Self {
        let frame =
            buffer(device, "terrain frame", Frame::min_size().get(), wgpu::BufferUsages::UNIFORM);
        Self { ground: View::new(device), lists: None, draws: Vec::new(), frame }
    }
}

impl Eye {
    fn new(device: &wgpu::Device) -> Self {
        Self {
            sea: View::new(device),
            rivers: WaterSurface::new(device),
            position: DVec3::ZERO,
            frame: Frame::default(),
            plants: None,
            plants_job: None,
        }
    }
}

/// The cameras share one copy of the materials' maps, so each tells it its eye just before it draws.
pub(super) fn place_maps(view: ViewQuery<()>, engines: Res<Engines>, mut context: RenderContext) {
    let engines = engines.runners.values().filter_map(|runner| runner.engine.as_ref());
    for Scenery { art, views, .. } in engines.filter_map(|engine| engine.scenery.as_ref()) {
        if let Some(eye) = views.eyes.get(&view.entity()) {
            // It fails only on a lost device, which the terrain reports.
            _ = art.textures.prepare(context.command_encoder(), eye.position);
        }
    }
}
