//! Whole frames, drawn into a texture.

use crate::{
    Lighting, ObjectPass, PassRenderer, Quality, Scene, Target,
    gpu::{
        Builder, DEPTH, Output, Pipeline, Resources, begin, cleared, render_target, texture,
        transient,
    },
    pass::HostDraw,
    profile::{PassCost, Profiler},
    shaders,
};
use orogen::{Error, Result, Terrain, World, block_on, catch_gpu_errors, catch_gpu_errors_async};
use std::cell::RefCell;
use wgpu::TextureView;

/// Draws whole frames into a texture, with anti-aliasing and a render scale.
///
/// It belongs to one device and works with any terrain on it. Keep one for each camera: what it
/// prepares must be submitted before it prepares again.
pub struct Renderer {
    device: wgpu::Device,
    inner: PassRenderer,
    upsample: Pipeline,
    downsample: Pipeline,
    attachments: Option<Attachments>,
}

struct Attachments {
    target: Target,
    /// The target's size, and the size that is drawn.
    sizes: [[u32; 2]; 2],
    depth: TextureView,
    multisampled: Option<TextureView>,
    /// The picture before it is scaled, if it is.
    unscaled: Option<TextureView>,
}

fn target(format: wgpu::TextureFormat, quality: Quality) -> Target {
    Target::new(format, DEPTH).with_samples(if quality.antialias { 4 } else { 1 })
}

impl Attachments {
    fn new(device: &wgpu::Device, target: Target, sizes: [[u32; 2]; 2]) -> Self {
        let attachment = |label: &str, format| {
            let descriptor = transient(label, format, sizes[1]);
            texture(device, &wgpu::TextureDescriptor { sample_count: target.samples, ..descriptor })
        };
        Self {
            target,
            sizes,
            depth: attachment("depth", target.depth),
            multisampled: (target.samples > 1).then(|| attachment("multisampled", target.color)),
            unscaled: (sizes[0] != sizes[1])
                .then(|| texture(device, &render_target("unscaled", target.color, sizes[1]))),
        }
    }

    /// A browser would keep those of every size of a dragged window until it collects garbage.
    fn release(self) {
        if cfg!(target_family = "wasm") {
            let views = [Some(self.depth), self.multisampled, self.unscaled];
            views.iter().flatten().for_each(|view| view.texture().destroy());
        }
    }
}

impl Renderer {
    /// A renderer for targets of `format`, sRGB or not. It compiles shaders, which blocks.
    ///
    /// # Errors
    /// As [`PassRenderer::new`].
    pub fn new(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        format: wgpu::TextureFormat,
        quality: Quality,
    ) -> Result<Self> {
        let target = target(format, quality);
        let mut inner = PassRenderer::new(device, queue, target, quality)?;
        let mut builder = Builder::new(
            &mut inner.compiler,
            shaders::overrides(target, quality),
            Resources::default(),
        );
        let [upsample, downsample] =
            ["upsample", "downsample"].map(|name| builder.fullscreen(name, &Output::color(format)));
        builder.backlog.finish(builder.compiler, queue, &builder.resources)?;
        Ok(Self { device: device.clone(), inner, upsample, downsample, attachments: None })
    }

    /// As [`Renderer::new`], without blocking.
    pub async fn new_async(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        format: wgpu::TextureFormat,
        quality: Quality,
    ) -> Result<Self> {
        let own = (device.clone(), queue.clone());
        catch_gpu_errors_async(device, move || Self::new(&own.0, &own.1, format, quality)).await?
    }

    /// The quality that is drawn.
    pub fn quality(&self) -> Quality {
        self.inner.quality()
    }

    /// The quality that was requested and is not drawn yet, if there is one.
    pub fn pending_quality(&self) -> Option<Quality> {
        self.inner.pending_quality()
    }

    /// Changes the quality for the next frame, and blocks while it compiles what is missing. Between
    /// frames that must keep coming, use [`Renderer::request_quality`]. On an error, all stays as
    /// it was.
    pub fn set_quality(&mut self, quality: Quality) -> Result<()> {
        let is_kept = quality.shares_shaders_with(&self.quality());
        self.inner.set(target(self.inner.target().color, quality), quality)?;
        self.attachments.take_if(|_| !is_kept);
        Ok(())
    }

    /// Changes the quality without stalling a frame, as [`PassRenderer::request_quality`] does.
    pub fn request_quality(&mut self, quality: Quality) -> Result<()> {
        self.inner.request(target(self.inner.target().color, quality), quality)
    }

    /// Readies a world's own art ahead of its first frame, as [`PassRenderer::load`] does.
    pub fn load(&mut self, world: &World) -> Result<()> {
        self.inner.load(world)
    }

    /// How many plants found no room, as [`PassRenderer::dropped_plants`] tells.
    pub fn dropped_plants(&mut self) -> u32 {
        self.inner.dropped_plants()
    }

    /// Records all that comes before the picture, after this frame's [`Terrain::update`].
    ///
    /// # Errors
    /// As [`PassRenderer::prepare`].
    pub fn prepare(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        terrain: &Terrain,
        scene: &Scene,
    ) -> Result<()> {
        self.prepare_all(encoder, terrain, scene, None, None)
    }

    /// As [`PassRenderer::lighting`].
    pub fn lighting(&self) -> &Lighting {
        self.inner.lighting()
    }

    /// As [`PassRenderer::prepare_with`].
    pub fn prepare_with(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        terrain: &Terrain,
        scene: &Scene,
        mut draw: impl FnMut(&mut wgpu::RenderPass<'_>, &ObjectPass),
    ) -> Result<()> {
        self.prepare_all(encoder, terrain, scene, Some(&mut draw), None)
    }

    fn prepare_all(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        terrain: &Terrain,
        scene: &Scene,
        objects: Option<&mut HostDraw>,
        profiler: Option<&RefCell<Profiler>>,
    ) -> Result<()> {
        let largest = self.device.limits().max_texture_dimension_2d;
        let scaled = |quality: &Quality| {
            let scale = quality.render_scale;
            scene.size.map(|side| ((side as f32 * scale).round() as u32).clamp(1, largest))
        };
        let mut earlier = self.attachments.take();
        let sizes = [
            scene.size,
            self.inner.prepare_at(encoder, terrain, scene, scaled, objects, profiler)?,
        ];
        let target = self.inner.target();
        let fitting = earlier.take_if(|earlier| (earlier.target, earlier.sizes) == (target, sizes));
        earlier.into_iter().for_each(Attachments::release);
        let create =
            || catch_gpu_errors(&self.device, || Attachments::new(&self.device, target, sizes));
        self.attachments = Some(fitting.map_or_else(create, Ok)?);
        Ok(())
    }

    /// Draws what was last prepared over all of `target`.
    ///
    /// # Errors
    /// [`Error::Invalid`] if nothing is prepared, or if `target` is not an attachment with one sample,
    /// the scene's size and the renderer's format. Nothing is recorded then.
    pub fn render(&self, encoder: &mut wgpu::CommandEncoder, target: &TextureView) -> Result<()> {
        self.render_all(encoder, target, |_| ())
    }

    /// As [`Renderer::render`], and it lets `draw` add your objects, with the bind group of
    /// [`Lighting::layout`]. The pass has the renderer's format, a reversed depth of
    /// [`Lighting::DEPTH_FORMAT`], and 4 samples a pixel if [`Renderer::quality`] has `antialias`, else 1.
    pub fn render_with(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        target: &TextureView,
        draw: impl FnOnce(&mut wgpu::RenderPass<'_>, &wgpu::BindGroup),
    ) -> Result<()> {
        self.render_all(encoder, target, |pass| {
            self.inner.lighting_bind_group().inspect(|lighting| draw(pass, lighting));
        })
    }

    fn render_all(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        target: &TextureView,
        draw: impl FnOnce(&mut wgpu::RenderPass<'_>),
    ) -> Result<()> {
        let Some(Attachments { sizes, depth, multisampled, unscaled, .. }) = &self.attachments
        else {
            return Err(Error::Invalid("no scene has been prepared".into()));
        };
        check_target(target.texture(), self.inner.target().color, sizes[0])?;
        let resolved = unscaled.as_ref().unwrap_or(target);
        let mut color = cleared(multisampled.as_ref().unwrap_or(resolved));
        if multisampled.is_some() {
            (color.resolve_target, color.ops.store) = (Some(resolved), wgpu::StoreOp::Discard);
        }
        let mut pass = begin(encoder, "picture", Some(color), Some(depth));
        draw(&mut pass);
        self.inner.render_colors(&mut pass);
        drop(pass);
        if let Some(picture) = unscaled {
            let scaler = if sizes[1] > sizes[0] { &self.downsample } else { &self.upsample };
            scaler.fill(
                encoder,
                target,
                0,
                &[&Resources::of("picture", picture.clone()), &self.inner.resources],
            );
        }
        Ok(())
    }

    /// Prepares and draws a frame one pass at a time, and tells what each cost. It submits and
    /// blocks, so the last [`Terrain::update`] must have been submitted.
    ///
    /// # Errors
    /// As [`Renderer::prepare`] and [`Renderer::render`].
    pub fn profile(
        &mut self,
        terrain: &Terrain,
        scene: &Scene,
        target: &TextureView,
    ) -> Result<Vec<PassCost>> {
        block_on(self.profile_async(terrain, scene, target))
    }

    /// As [`Renderer::profile`], without blocking. Let it end: later frames count on its passes.
    pub async fn profile_async(
        &mut self,
        terrain: &Terrain,
        scene: &Scene,
        target: &TextureView,
    ) -> Result<Vec<PassCost>> {
        let profiler = RefCell::new(Profiler::new(&self.device));
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let prepared = self.prepare_all(&mut encoder, terrain, scene, None, Some(&profiler));
        let drawn = prepared.and_then(|()| self.render(&mut encoder, target));
        let mut profiler = profiler.into_inner();
        let count = |encoder: &mut _| drawn.is_ok().then(|| self.inner.effects.count(encoder));
        profiler.lap(&mut encoder, "picture", count);
        let passes = profiler.run(&self.inner.queue).await;
        drawn.and(passes)
    }
}

/// A view does not tell its level or its format, so this allows any that the texture could give.
fn check_target(
    texture: &wgpu::Texture,
    format: wgpu::TextureFormat,
    size: [u32; 2],
) -> Result<()> {
    let whole = [texture.width(), texture.height()];
    let has_size = |level: u32| whole.map(|side| (side >> level).max(1)) == size;
    let message = if !(0..texture.mip_level_count()).any(has_size) {
        format!("the target is {whole:?} pixels, and the scene that was prepared is {size:?}")
    } else if texture.format().remove_srgb_suffix() != format.remove_srgb_suffix() {
        format!("the target is {:?}, and the renderer was made for {format:?}", texture.format())
    } else if texture.sample_count() != 1
        || !texture.usage().contains(wgpu::TextureUsages::RENDER_ATTACHMENT)
    {
        "the target must have one sample and the usage RENDER_ATTACHMENT".into()
    } else {
        return Ok(());
    };
    Err(Error::Invalid(message))
}

impl std::fmt::Debug for Renderer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Renderer").field("quality", &self.quality()).finish_non_exhaustive()
    }
}
