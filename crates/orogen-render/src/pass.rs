//! The picture, drawn inside the caller's render pass, and the passes that come before it.

use crate::{
    Conditions, DebugView, DepthOrder, Quality, Scene, Target, Weather,
    bake::{bake, is_anisotropic},
    canvases::{Halves, Tables},
    flora::Flora,
    frame::{DEPTH_NEAR, Frame, LIGHT_BYTES},
    gpu::{begin, buffer, catch_gpu_errors, cleared, encode},
    lens::{Lens, Optics, Subject},
    palette::Palette,
    pipelines::Pipelines,
    program::Program,
    resources::Resources,
    shadows::{Cascade, cascades},
    source::wgsl,
};
use encase::ShaderType;
use glam::{IVec3, Mat4, Vec3, Vec4};
use orogen::{Plants, Result, Terrain};
use wgpu::BufferUsages;

/// Chunks along each side of the cube that the collision view knows about: a row is a `u32`.
pub(crate) const COLLIDING_SIDE: usize = 32;

/// Draws the terrain with its sea, sky, plants and weather inside a render pass of the caller's.
///
/// It belongs to one device and works with any terrain on it. Keep one for each camera: what it
/// prepares must be submitted before it prepares again.
///
/// ```no_run
/// # use orogen::{Terrain, glam::dvec3, wgpu};
/// # use orogen_render::{Camera, PassRenderer, Quality, Scene, Target};
/// # fn run(device: &wgpu::Device, queue: &wgpu::Queue, terrain: &mut Terrain, your_pass: &wgpu::RenderPassDescriptor) -> orogen::Result<()> {
/// // What your pass draws to.
/// let target = Target::new(wgpu::TextureFormat::Bgra8UnormSrgb, wgpu::TextureFormat::Depth32Float);
/// let mut renderer = PassRenderer::new(device, queue, target.with_samples(4), Quality::HIGH)?;
///
/// // Each frame:
/// let scene = Scene::new(Camera::at(dvec3(0.0, 300.0, 0.0)), [1280, 720]);
/// let mut encoder = device.create_command_encoder(&Default::default());
/// terrain.update(&mut encoder, &[renderer.quality().observer(&scene)], 1.0 / 60.0)?;
/// renderer.prepare(&mut encoder, terrain, &scene)?;
/// // Depth is reversed unless the target says otherwise, so the pass clears it to 0.
/// let mut pass = encoder.begin_render_pass(your_pass);
/// renderer.render(&mut pass);
/// // Draw your own objects here.
/// drop(pass);
/// queue.submit([encoder.finish()]);
/// # Ok(()) }
/// ```
pub struct PassRenderer {
    device: wgpu::Device,
    queue: wgpu::Queue,
    pub(crate) target: Target,
    quality: Quality,
    is_anisotropic: bool,
    pub(crate) program: Program,
    pipelines: Pipelines,
    pub(crate) resources: Resources,
    frame: wgpu::Buffer,
    palette: wgpu::Buffer,
    colliding: wgpu::Buffer,
    tables: Tables,
    halves: Halves,
    flora: Flora,
    plants: Plants,
    lenses: Lenses,
    /// What the last frame showed, if it was prepared in full.
    shown: Option<(Conditions, DebugView)>,
}

struct Lenses {
    camera: Lens,
    plumb: Lens,
    depths: Option<Lens>,
    mirror: Option<Lens>,
    sun: Vec<Lens>,
}

impl PassRenderer {
    /// Compiles the shaders and draws the textures, which blocks.
    ///
    /// # Errors
    /// [`orogen::Error::Invalid`] for a quality out of range, and [`orogen::Error::Gpu`] for a target
    /// that the device cannot draw to.
    pub fn new(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        target: Target,
        quality: Quality,
    ) -> Result<Self> {
        quality.check()?;
        let (renderer, encoder) =
            catch_gpu_errors(device, || Self::assemble(device, queue, target, quality))??;
        catch_gpu_errors(device, || queue.submit([encoder.finish()]))?;
        Ok(renderer)
    }

    fn assemble(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        target: Target,
        quality: Quality,
    ) -> Result<(Self, wgpu::CommandEncoder)> {
        let lens = || Lens::new(device);
        let lenses = Lenses {
            camera: lens(),
            plumb: lens(),
            depths: quality.ambient_occlusion.then(lens),
            mirror: quality.reflections.then(lens),
            sun: (0..quality.shadow_cascades).map(|_| lens()).collect(),
        };
        let program = Program::new(device, &wgsl(target, quality), &lenses.camera.view)?;
        let flora = Flora::new(device, queue);

        let mut resources = Resources::default();
        let mut named = |name: &'static str, size: u64, usage: BufferUsages| {
            let buffer = buffer(device, name, size, usage);
            resources.set_buffer(name, &buffer);
            buffer
        };
        let frame = named("frame", Frame::min_size().get(), BufferUsages::UNIFORM);
        let palette = named("palette", Palette::min_size().get(), BufferUsages::STORAGE);
        let colliding = named("colliding", 4 * COLLIDING_SIDE.pow(2) as u64, BufferUsages::STORAGE);
        let light = named("light", LIGHT_BYTES, BufferUsages::UNIFORM | BufferUsages::STORAGE);
        resources.set_buffer("new_light", &light);
        queue.write_buffer(&palette, 0, &encode(&Palette::new(&[], &[], &flora.species)));
        let tables = Tables::new(device, quality, &mut resources);
        let halves = Halves::new(device, quality, [1, 1]);
        halves.bind(&mut resources);
        let mut encoder = device.create_command_encoder(&Default::default());
        bake(device, &mut encoder, &program, &flora, quality, &mut resources);

        let renderer = Self {
            device: device.clone(),
            queue: queue.clone(),
            target,
            quality,
            is_anisotropic: is_anisotropic(device),
            pipelines: Pipelines::new(&program, target, quality),
            program,
            resources,
            frame,
            palette,
            colliding,
            tables,
            halves,
            flora,
            plants: Plants::new(device)?,
            lenses,
            shown: None,
        };
        Ok((renderer, encoder))
    }

    /// The quality.
    pub fn quality(&self) -> Quality {
        self.quality
    }

    /// Changes the quality, which may block as [`PassRenderer::new`] does. On an error, all stays
    /// as it was.
    pub fn set_quality(&mut self, quality: Quality) -> Result<()> {
        self.configure(self.target, quality).map(drop)
    }

    /// Returns whether everything had to be made anew.
    pub(crate) fn configure(&mut self, target: Target, quality: Quality) -> Result<bool> {
        quality.check()?;
        let is_new = target != self.target || !quality.is_built_like(&self.quality);
        if is_new {
            *self = Self::new(&self.device, &self.queue, target, quality)?;
        }
        self.quality = quality;
        Ok(is_new)
    }

    /// Records all that comes before the pass, after this frame's [`Terrain::update`]: the sky's
    /// light, plants, culling, shadow maps, ambient occlusion, the sea's mirror and clouds.
    ///
    /// # Errors
    /// [`orogen::Error::Invalid`] for a scene that is not finite or out of range, and
    /// [`orogen::Error::DeviceLost`]. Nothing is drawn until a later call succeeds.
    pub fn prepare(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        terrain: &Terrain,
        scene: &Scene,
    ) -> Result<()> {
        self.prepare_at(encoder, terrain, scene, scene.size)
    }

    /// `size` is the pixels that will be drawn.
    pub(crate) fn prepare_at(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        terrain: &Terrain,
        scene: &Scene,
        size: [u32; 2],
    ) -> Result<()> {
        let before = self.shown.take().map(|(conditions, _)| conditions);
        scene.check(&self.device)?;
        let (world, eye) = (terrain.world(), scene.camera.position);
        self.plants.prepare(encoder, terrain, eye, self.quality.plant_distance)?;
        self.resources.set_buffer("plants", self.plants.buffer());
        if self.halves.size != size {
            self.halves =
                catch_gpu_errors(&self.device, || Halves::new(&self.device, self.quality, size))?;
            self.halves.bind(&mut self.resources);
        }

        let mut frame =
            Frame::new(world, scene, &self.quality, size, before.map(|before| before.seconds));
        let cascades = cascades(&scene.camera, frame.key, &self.quality);
        frame.set_cascades(&cascades);
        frame.anisotropic = self.is_anisotropic.into();
        frame.plant_origin = (self.plants.origin() - eye).as_vec3();
        self.queue.write_buffer(&self.frame, 0, &encode(&frame));
        let palette = Palette::new(world.materials(), world.biomes(), &self.flora.species);
        self.queue.write_buffer(&self.palette, 0, &encode(&palette));
        if scene.debug == DebugView::Collision {
            self.queue.write_buffer(
                &self.colliding,
                0,
                bytemuck::cast_slice(&colliding(terrain, scene)),
            );
        }

        let sky_of =
            |conditions: Conditions| (conditions.hour, conditions.season, conditions.weather);
        if before.map(sky_of) != Some(sky_of(scene.conditions)) {
            self.pipelines.sky_table.fill(encoder, &self.tables.sky, 0, &[&self.resources]);
        }
        self.record_views(encoder, terrain, scene, &frame, &cascades)?;
        if let Some(clouds) = &self.pipelines.clouds {
            clouds.fill(encoder, &self.halves.clouds, 0, &[&self.resources]);
        }
        self.shown = Some((scene.conditions, scene.debug));
        Ok(())
    }

    /// Aims every lens, and draws what all but the camera's see.
    fn record_views(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        terrain: &Terrain,
        scene: &Scene,
        frame: &Frame,
        cascades: &[Cascade],
    ) -> Result<()> {
        let Self { queue, pipelines, resources, tables, halves, flora, lenses, quality, .. } = self;
        let choose_plants = &pipelines.choose_plants;
        let mut subject = Subject {
            queue,
            terrain,
            eye: scene.camera.position,
            resources,
            flora,
            choose_plants,
            plants: 0,
        };
        let camera = Optics {
            clip_from_eye: scene.camera.clip_from_eye(scene.aspect(), self.target.depth_order),
            viewer: Vec4::W,
            smallest: 0.0,
            mesh_distance: 20.0 + quality.plant_distance / 8.0,
        };

        lenses.plumb.aim(encoder, &subject, Optics { clip_from_eye: plumb_line(), ..camera })?;
        let mut pass =
            begin(encoder, "plumb", Some(cleared(&tables.plumbed)), Some(&tables.plumb_depth));
        lenses.plumb.draw_ground(&mut pass, &pipelines.plumb, resources);
        drop(pass);
        pipelines.light.run(encoder, [1; 3], &[resources]);

        let is_finished = scene.debug == DebugView::Off;
        if is_finished && quality.plant_distance > 0.0 {
            subject.plants = self.plants.capacity();
        }
        lenses.camera.aim(encoder, &subject, camera)?;
        if !is_finished {
            return Ok(());
        }

        for ((lens, cascade), map) in lenses.sun.iter_mut().zip(cascades).zip(&tables.shadow_maps) {
            let Cascade { clip_from_eye, texel } = *cascade;
            // Leaves are lost in a coarse map, where a likeness casts as good a shadow.
            let mesh_distance = if texel < 0.6 { camera.mesh_distance } else { 0.0 };
            lens.aim(
                encoder,
                &subject,
                Optics {
                    clip_from_eye,
                    viewer: frame.key.extend(0.0),
                    smallest: 1.2 * texel,
                    mesh_distance,
                },
            )?;
            if let Some(solids) = &pipelines.shadows {
                lens.draw(
                    &mut begin(encoder, "shadows", None, Some(map)),
                    solids,
                    flora,
                    resources,
                );
            }
        }

        let clip_from_eye = scene
            .camera
            .with_planes(DEPTH_NEAR, f32::INFINITY)
            .clip_from_eye(scene.aspect(), DepthOrder::Reversed);
        if let (Some(lens), Some(occlusion)) = (&mut lenses.depths, &pipelines.occlusion) {
            lens.aim(encoder, &subject, Optics { clip_from_eye, smallest: 0.1, ..camera })?;
            lens.draw(
                &mut begin(encoder, "depths", None, Some(&halves.depths)),
                &occlusion.depths,
                flora,
                resources,
            );
            occlusion.find.fill(encoder, &halves.raw_occlusion, 0, &[resources]);
            occlusion.blur.fill(encoder, &halves.occlusion, 0, &[resources]);
        }

        let sees_sea = (-quality.view_distance as f32..0.0).contains(&frame.sea);
        if let (Some(lens), Some(solids), true) = (&mut lenses.mirror, &pipelines.mirror, sees_sea)
        {
            let image = Vec3::Y * 2.0 * frame.sea;
            let clip_from_eye = clip_from_eye
                * Mat4::from_translation(image)
                * Mat4::from_scale(Vec3::new(1.0, -1.0, 1.0));
            lens.aim(
                encoder,
                &subject,
                Optics {
                    clip_from_eye,
                    viewer: image.extend(1.0),
                    smallest: 1.0,
                    mesh_distance: 0.0,
                },
            )?;
            let mut pass =
                begin(encoder, "mirror", Some(cleared(&halves.mirror)), Some(&halves.mirror_depth));
            lens.draw(&mut pass, solids, flora, resources);
        }
        Ok(())
    }

    /// Draws what was last prepared. The pass's depth must have been cleared to its far value; the
    /// sky fills whatever is still there. It changes the pass's pipeline, bind groups and buffers.
    ///
    /// Draw your objects with [`Camera::clip_from_eye`](crate::Camera::clip_from_eye), before or
    /// after. Rain falls in front of those drawn before; the sea hides the sunken parts of those
    /// drawn after.
    pub fn render(&self, pass: &mut wgpu::RenderPass<'_>) {
        self.render_colors(pass);
        if let Some((_, DebugView::Off)) = self.shown {
            self.pipelines.waterline.bind(pass, &[&self.lenses.camera.resources, &self.resources]);
            pass.draw(0..3, 0..1);
        }
    }

    pub(crate) fn render_colors(&self, pass: &mut wgpu::RenderPass<'_>) {
        let Some((conditions, debug)) = self.shown else { return };
        let Self { pipelines, resources, lenses: Lenses { camera, .. }, .. } = self;
        camera.draw_plants(pass, &pipelines.cutouts, &self.flora, resources);
        match debug {
            DebugView::Off => camera.draw(pass, &pipelines.picture, &self.flora, resources),
            _ => camera.draw_ground(pass, &pipelines.debug, resources),
        }
        pipelines.sky.bind(pass, &[resources]);
        pass.draw(0..3, 0..1);
        if debug == DebugView::Off && matches!(conditions.weather, Weather::Rain | Weather::Snow) {
            pipelines.drops.bind(pass, &[&camera.resources, resources]);
            pass.draw(0..4, 0..if self.quality.fine_shading { 40_000 } else { 4000 });
        }
    }
}

/// A view straight down and up through the eye, 0.1 m wide and 40 km long.
fn plumb_line() -> Mat4 {
    Mat4::from_cols(
        Vec4::X * 20.0,
        Vec4::Z / 40_000.0,
        Vec4::Y * 20.0,
        Vec4::new(0.0, 0.0, 0.5, 1.0),
    )
}

/// `colliding` of `render/debug.wgsl`.
fn colliding(terrain: &Terrain, scene: &Scene) -> Vec<u32> {
    let side = COLLIDING_SIDE as i32;
    let first =
        (scene.camera.position / terrain.world().chunk_metres()).floor().as_ivec3() - side / 2;
    let mut rows = vec![0; COLLIDING_SIDE.pow(2)];
    for at in terrain.collision().meshes().map(|(chunk, _)| chunk.at() - first) {
        if at.clamp(IVec3::ZERO, IVec3::splat(side - 1)) == at {
            rows[(at.y + side * at.z) as usize] |= 1 << at.x;
        }
    }
    rows
}

impl std::fmt::Debug for PassRenderer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut renderer = f.debug_struct("PassRenderer");
        renderer
            .field("target", &self.target)
            .field("quality", &self.quality)
            .finish_non_exhaustive()
    }
}
