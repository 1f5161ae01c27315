//! The picture, drawn inside the caller's render pass, and changes of its quality.

use crate::{
    Conditions, DebugView, Lighting, ObjectPass, Quality, Scene, Target,
    art::Art,
    effects::{Build, Effects, with_targets},
    frame::{Bindings, Frame},
    gpu::{Compiler, Resources},
    plants::PlantMeshes,
    profile::Profiler,
    shaders,
    view::{Context, DrawObjects, View},
};
use orogen::{DepthPyramid, Plants, Result, Terrain, WaterSurface, World, catch_gpu_errors};
use std::{cell::RefCell, sync::Arc};

pub(crate) type HostDraw<'a> = dyn FnMut(&mut wgpu::RenderPass<'_>, &ObjectPass) + 'a;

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
    pub(crate) queue: wgpu::Queue,
    pub(crate) compiler: Compiler,
    bindings: Bindings,
    lighting: Lighting,
    meshes: Arc<PlantMeshes>,
    art: Art,
    /// Whether `effects` were built for other art.
    is_outdated: bool,
    plants: Plants,
    water: WaterSurface,
    pyramid: DepthPyramid,
    quality: Quality,
    pub(crate) effects: Effects,
    pub(crate) resources: Resources,
    /// The size of picture that `resources` has render targets for.
    size: Option<[u32; 2]>,
    /// The quality that was requested, while it is being built.
    pending: Option<Build>,
    /// What the last frame showed, if it was prepared in full.
    shown: Option<(Conditions, DebugView)>,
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
        let mut shared = Resources::default();
        let meshes = Arc::new(catch_gpu_errors(device, || PlantMeshes::new(device, queue, &[]))??);
        let (compiler, bindings) = catch_gpu_errors(device, || {
            let bindings = Bindings::new(device, queue, &meshes, &mut shared);
            (Compiler::new(device, &shaders::module()), bindings)
        })?;
        let mut compiler = compiler?;
        let art = Art::default();
        let mut build = Build::start(&mut compiler, &shared, (&meshes, &art), target, quality)?;
        build.backlog.finish(&mut compiler, queue, &build.resources)?;
        Ok(Self {
            device: device.clone(),
            queue: queue.clone(),
            lighting: catch_gpu_errors(device, || Lighting::new(&compiler, target))?,
            compiler,
            bindings,
            meshes,
            art,
            is_outdated: false,
            plants: catch_gpu_errors(device, || Plants::new(device))??,
            water: WaterSurface::new(device),
            pyramid: catch_gpu_errors(device, || DepthPyramid::new(device))??,
            quality,
            effects: build.effects,
            resources: build.resources,
            size: None,
            pending: None,
            shown: None,
        })
    }

    /// As [`PassRenderer::new`], without blocking.
    pub async fn new_async(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        target: Target,
        quality: Quality,
    ) -> Result<Self> {
        let own = (device.clone(), queue.clone());
        let create = move || Self::new(&own.0, &own.1, target, quality);
        orogen::catch_gpu_errors_async(device, create).await?
    }

    /// The quality that is drawn.
    pub fn quality(&self) -> Quality {
        self.quality
    }

    /// The quality that was requested and is not drawn yet, if there is one.
    pub fn pending_quality(&self) -> Option<Quality> {
        self.pending.as_ref().map(|build| build.quality)
    }

    pub(crate) fn target(&self) -> Target {
        self.effects.target
    }

    /// Changes the quality for the next frame, and blocks while it compiles what is missing. Between
    /// frames that must keep coming, use [`PassRenderer::request_quality`]. On an error, all stays
    /// as it was.
    pub fn set_quality(&mut self, quality: Quality) -> Result<()> {
        self.set(self.target(), quality)
    }

    /// Changes the quality without stalling a frame. It may be called in every frame.
    ///
    /// Scale, detail and distances change at once. The rest follows in a later
    /// [`PassRenderer::prepare`], when another thread has compiled its shaders and its textures have
    /// been drawn, a small part in each frame. OpenGL and browsers have no such thread, and
    /// compile one pipeline a frame. Shaders are kept, so no quality is compiled twice.
    ///
    /// # Errors
    /// As [`PassRenderer::new`]; all stays as it was. If the device refuses the quality later, one
    /// `prepare` fails with that error, and the request is dropped.
    pub fn request_quality(&mut self, quality: Quality) -> Result<()> {
        self.request(self.target(), quality)
    }

    /// Uploads a world's own maps and models, and compiles what draws them, which blocks. If you
    /// do not call it, the first [`PassRenderer::prepare`] with that world does. Most worlds have
    /// none, and it does nothing when called again.
    ///
    /// # Errors
    /// [`orogen::Error::Gpu`] if the device has no room for them.
    pub fn load(&mut self, world: &World) -> Result<()> {
        self.is_outdated |= self.art.set_world(&self.device, &self.queue, world)?;
        self.art.bind(&mut self.resources);
        if !self.meshes.has_props(world.props()) {
            let meshes = || PlantMeshes::new(&self.device, &self.queue, world.props());
            self.meshes = Arc::new(catch_gpu_errors(&self.device, meshes)??);
            self.bindings.write_species(&self.queue, &self.meshes);
            self.resources.remove_all("prop_");
            self.is_outdated = true;
        }
        if self.is_outdated {
            self.build(self.target(), self.quality)?;
            self.is_outdated = false;
            if let Some(Build { effects, quality, .. }) = self.pending.take() {
                self.request(effects.target, quality)?;
            }
        }
        Ok(())
    }

    /// Builds all that is missing, which blocks.
    fn build(&mut self, target: Target, quality: Quality) -> Result<()> {
        let mut build = self.start(target, quality)?;
        build.backlog.finish(&mut self.compiler, &self.queue, &build.resources)?;
        self.switch_to(build);
        self.shown = None;
        Ok(())
    }

    pub(crate) fn set(&mut self, target: Target, quality: Quality) -> Result<()> {
        quality.check()?;
        if !self.is_built_for(target, &quality) {
            self.build(target, quality)?;
        }
        self.request(target, quality)
    }

    pub(crate) fn request(&mut self, target: Target, quality: Quality) -> Result<()> {
        quality.check()?;
        if self.is_built_for(target, &quality) {
            self.compiler.cancel();
            (self.quality, self.pending) = (quality, None);
            return Ok(());
        }
        match &mut self.pending {
            Some(build)
                if build.effects.target == target && build.quality.is_built_like(&quality) =>
            {
                build.quality = quality;
            }
            _ => {
                self.pending = Some(self.start(target, quality)?);
                self.compiler.cancel();
            }
        }
        self.quality = self.quality.with_free_fields_of(&quality);
        Ok(())
    }

    fn is_built_for(&self, target: Target, quality: &Quality) -> bool {
        target == self.target() && quality.is_built_like(&self.quality)
    }

    fn start(&mut self, target: Target, quality: Quality) -> Result<Build> {
        Build::start(
            &mut self.compiler,
            &self.resources,
            (&self.meshes, &self.art),
            target,
            quality,
        )
    }

    fn switch_to(&mut self, build: Build) {
        (self.quality, self.effects, self.resources) =
            (build.quality, build.effects, build.resources);
        self.art.bind(&mut self.resources);
        self.size = None;
    }

    /// Does this frame's share of building the quality that was requested.
    pub(crate) fn advance(&mut self) -> Result<()> {
        let Some(mut build) = self.pending.take() else { return Ok(()) };
        match build.backlog.advance(&mut self.compiler, &self.queue, &build.resources)? {
            true => self.switch_to(build),
            false => self.pending = Some(build),
        }
        Ok(())
    }

    /// Records all that comes before the pass, after this frame's [`Terrain::update`]: the sky's
    /// light, plants, culling, shadow maps, ambient occlusion, the sea's reflection and clouds.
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
        self.prepare_at(encoder, terrain, scene, |_| scene.size, None, None).map(drop)
    }

    /// As [`PassRenderer::prepare`], and it lets `draw` add your objects to the shadow maps, the
    /// ambient occlusion and the reflection, as far as the quality has those. `draw` sets its own
    /// pipeline, bind groups and buffers.
    ///
    /// The nearest shadow map is drawn in every frame, and the others after 4, 16 and 32 frames.
    pub fn prepare_with(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        terrain: &Terrain,
        scene: &Scene,
        mut draw: impl FnMut(&mut wgpu::RenderPass<'_>, &ObjectPass),
    ) -> Result<()> {
        self.prepare_at(encoder, terrain, scene, |_| scene.size, Some(&mut draw), None).map(drop)
    }

    /// How many plants found no room, as [`Plants::dropped`] tells. The next frame makes room if it can.
    pub fn dropped_plants(&mut self) -> u32 {
        self.plants.dropped()
    }

    /// The WGSL and the layout with which your objects take this renderer's light, shadows and haze.
    pub fn lighting(&self) -> &Lighting {
        &self.lighting
    }

    /// The bind group of [`Lighting::layout`] for your own pass, if a frame is prepared. Ask in each frame.
    pub fn lighting_bind_group(&self) -> Option<wgpu::BindGroup> {
        self.shown
            .map(|_| self.lighting.bind(None, [&self.effects.camera.resources, &self.resources]))
    }

    /// `drawn_size` gives the pixels that are drawn at a quality. It returns those of this frame.
    pub(crate) fn prepare_at(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        terrain: &Terrain,
        scene: &Scene,
        drawn_size: impl FnOnce(&Quality) -> [u32; 2],
        objects: Option<&mut HostDraw>,
        profiler: Option<&RefCell<Profiler>>,
    ) -> Result<[u32; 2]> {
        let loaded = self.load(terrain.world());
        let before = self.shown.take().map(|(conditions, _)| conditions);
        loaded.and_then(|()| scene.check(&self.device))?;
        self.advance()?;
        let (quality, eye) = (&self.quality, scene.camera.position);
        let size = drawn_size(quality);
        if self.size != Some(size) {
            self.resources = with_targets(&self.device, self.resources.clone(), quality, size)?;
            self.size = Some(size);
        }
        self.art.textures.iter().try_for_each(|textures| textures.prepare(encoder, eye))?;
        self.plants.prepare(encoder, terrain, eye, quality.plant_distance)?;
        self.resources.set_buffer("plants", self.plants.buffer());

        let last_time = before.map(|before| before.seconds);
        let mut frame = Frame::new(terrain.world(), scene, quality, size, last_time);
        crate::sea::prepare_water(
            encoder,
            &mut self.water,
            terrain,
            scene,
            &mut frame,
            &mut self.resources,
        )?;
        frame.is_anisotropic = self.bindings.is_anisotropic.into();
        frame.plant_origin = (self.plants.origin() - eye).as_vec3();
        if let Some(shadows) = &mut self.effects.shadows {
            shadows.place(terrain, scene, quality, last_time, objects.is_some(), &mut frame);
        }
        self.bindings.write(&self.queue, &frame, terrain, scene, &self.meshes);

        let has_plants = scene.debug == DebugView::Off && quality.plant_distance > 0.0;
        let objects = objects.map(RefCell::new).map(|draw| {
            let (lighting, resources) = (&self.lighting, &self.resources);
            move |pass: &mut wgpu::RenderPass, kind, view: &View| {
                let bind_group = lighting.bind(Some(kind), [&view.resources, resources]);
                let clip_from_eye = view.clip_from_eye;
                draw.borrow_mut()(pass, &ObjectPass { kind, clip_from_eye, bind_group });
            }
        });
        let context = Context {
            queue: &self.queue,
            terrain,
            scene,
            quality,
            frame: &frame,
            resources: &self.resources,
            plant_capacity: if has_plants { self.plants.capacity() } else { 0 },
            objects: objects.as_ref().map(|draw| draw as &DrawObjects),
            profiler,
        };
        self.effects.record(encoder, &context, &mut self.pyramid, before)?;
        self.shown = Some((scene.conditions, scene.debug));
        Ok(size)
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
            self.effects.draw_waterline(pass, &self.resources, &self.water);
        }
    }

    pub(crate) fn render_colors(&self, pass: &mut wgpu::RenderPass<'_>) {
        if let Some(shown) = self.shown {
            self.effects.draw(pass, &self.resources, shown);
        }
    }
}

impl std::fmt::Debug for PassRenderer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut renderer = f.debug_struct("PassRenderer");
        renderer
            .field("target", &self.target())
            .field("quality", &self.quality)
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::{BYTES, DEPTH};

    fn remaining(renderer: &PassRenderer) -> (usize, usize) {
        renderer.pending.as_ref().map_or((0, 0), |build| build.backlog.remaining())
    }

    /// Runs frames until the request is met. Returns the most pipelines that one frame waited
    /// for, and the most steps that one baked.
    fn meet_request(renderer: &mut PassRenderer) -> (usize, usize) {
        let mut most = (0, 0);
        while renderer.pending_quality().is_some() {
            let (awaited, bakes) = (renderer.compiler.awaited, remaining(renderer).1);
            renderer.advance().unwrap();
            most.0 = most.0.max(renderer.compiler.awaited - awaited);
            most.1 = most.1.max(bakes - remaining(renderer).1);
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        most
    }

    #[test]
    fn a_requested_quality_stalls_no_frame_and_nothing_is_built_twice() {
        let gpu = orogen::Gpu::new().unwrap();
        let is_gl = gpu.adapter.get_info().backend == wgpu::Backend::Gl;
        let (high, target) = (Quality::HIGH.with_shadow_size(256), Target::new(BYTES, DEPTH));
        let mut renderer = PassRenderer::new(&gpu.device, &gpu.queue, target, high).unwrap();
        let at_start = renderer.compiler.awaited;

        // Only the ground, the sky, grass and the plants' two LODs read these two switches.
        let plainer = high.with_reflections(false).with_ambient_occlusion(false);
        renderer.request_quality(plainer).unwrap();
        assert_eq!(remaining(&renderer), (5, 0));

        // A request replaces one that is under way.
        renderer.advance().unwrap();
        let awaited = renderer.compiler.awaited;
        renderer.request_quality(Quality::LOW).unwrap();
        let (pipelines, bakes) = remaining(&renderer);
        assert!((1..at_start / 3).contains(&pipelines) && bakes > 10, "{pipelines} {bakes}");
        assert_eq!(renderer.compiler.awaited, awaited);
        assert_eq!(renderer.quality(), high.with_free_fields_of(&Quality::LOW));
        assert_eq!(meet_request(&mut renderer), (is_gl.into(), 1));
        assert_eq!(renderer.quality(), Quality::LOW);

        renderer.request_quality(high).unwrap();
        assert_eq!(remaining(&renderer).0, 0);
        renderer.request_quality(Quality::LOW).unwrap();
        assert_eq!((renderer.quality(), renderer.pending_quality()), (Quality::LOW, None));
    }
}
