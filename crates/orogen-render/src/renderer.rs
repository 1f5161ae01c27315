//! Whole frames, drawn into a texture.

use crate::{
    PassRenderer, Quality, Scene, Target,
    gpu::{DEPTH, begin, canvas, catch_gpu_errors, cleared, texture},
    program::Draw,
    resources::Resources,
};
use orogen::{Error, Result, Terrain};
use wgpu::TextureView;

/// Draws whole frames into a texture, with anti-aliasing and a render scale.
///
/// It belongs to one device and works with any terrain on it. Keep one for each camera: what it
/// prepares must be submitted before it prepares again.
pub struct Renderer {
    device: wgpu::Device,
    inner: PassRenderer,
    stretch: Draw,
    shrink: Draw,
    attachments: Option<Attachments>,
}

struct Attachments {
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
            let usage = wgpu::TextureUsages::RENDER_ATTACHMENT;
            texture(
                device,
                &wgpu::TextureDescriptor {
                    sample_count: target.samples,
                    usage,
                    ..canvas(label, format, sizes[1])
                },
            )
        };
        Self {
            sizes,
            depth: attachment("depth", target.depth),
            multisampled: (target.samples > 1).then(|| attachment("multisampled", target.color)),
            unscaled: (sizes[0] != sizes[1])
                .then(|| texture(device, &canvas("unscaled", target.color, sizes[1]))),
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
        let inner = PassRenderer::new(device, queue, target(format, quality), quality)?;
        let [stretch, shrink] = catch_gpu_errors(device, || {
            ["stretch", "shrink"].map(|name| inner.program.filler(name, format))
        })?;
        Ok(Self { device: device.clone(), inner, stretch, shrink, attachments: None })
    }

    /// The quality.
    pub fn quality(&self) -> Quality {
        self.inner.quality()
    }

    /// Changes the quality, which may block as [`Renderer::new`] does. On an error, all stays as
    /// it was.
    pub fn set_quality(&mut self, quality: Quality) -> Result<()> {
        if self.inner.configure(target(self.inner.target.color, quality), quality)? {
            self.attachments = None;
        }
        Ok(())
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
        let largest = self.device.limits().max_texture_dimension_2d;
        let scale = self.quality().render_scale;
        let sizes = [
            scene.size,
            scene.size.map(|side| ((side as f32 * scale).round() as u32).clamp(1, largest)),
        ];
        let fitting = self.attachments.take().filter(|attachments| attachments.sizes == sizes);
        self.inner.prepare_at(encoder, terrain, scene, sizes[1])?;
        let create = || {
            catch_gpu_errors(&self.device, || {
                Attachments::new(&self.device, self.inner.target, sizes)
            })
        };
        self.attachments = Some(fitting.map_or_else(create, Ok)?);
        Ok(())
    }

    /// Draws what was last prepared over all of `target`.
    ///
    /// # Errors
    /// [`Error::Invalid`] if nothing is prepared, or if `target` is not an attachment with one sample,
    /// the scene's size and the renderer's format. Nothing is recorded then.
    pub fn render(&self, encoder: &mut wgpu::CommandEncoder, target: &TextureView) -> Result<()> {
        let Some(Attachments { sizes, depth, multisampled, unscaled }) = &self.attachments else {
            return Err(Error::Invalid("no scene has been prepared".into()));
        };
        check_target(target.texture(), self.inner.target.color, sizes[0])?;
        let resolved = unscaled.as_ref().unwrap_or(target);
        let mut color = cleared(multisampled.as_ref().unwrap_or(resolved));
        if multisampled.is_some() {
            (color.resolve_target, color.ops.store) = (Some(resolved), wgpu::StoreOp::Discard);
        }
        self.inner.render_colors(&mut begin(encoder, "picture", Some(color), Some(depth)));
        if let Some(picture) = unscaled {
            let scaler = if sizes[1] > sizes[0] { &self.shrink } else { &self.stretch };
            scaler.fill(encoder, target, 0, &[&Resources::picture(picture), &self.inner.resources]);
        }
        Ok(())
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
