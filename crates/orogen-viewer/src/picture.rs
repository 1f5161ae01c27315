//! Pictures that are drawn for the host, and not for a window.

use orogen::{Gpu, Result, Terrain, wgpu};
use orogen_render::{DebugView, Quality, Renderer, Scene, capture_async};

/// A picture that has been read back from the GPU.
#[derive(Clone)]
#[non_exhaustive]
pub struct Picture {
    /// Its width and height.
    pub size: [u32; 2],
    /// Four bytes a pixel, in rows from the top.
    pub rgba: Vec<u8>,
}

impl Picture {
    /// Loads all that `scene` shows, and draws it. The number is of the plants that found no room.
    /// For this project's tools: no stable interface.
    #[doc(hidden)]
    pub async fn take(
        gpu: &Gpu,
        terrain: &mut Terrain,
        scene: &Scene,
        quality: Quality,
    ) -> Result<(Self, u32)> {
        let mut observer = quality.observer(scene);
        if scene.debug != DebugView::Collision {
            observer = observer.with_collision_radius(0.0);
        }
        terrain.settle_async(&[observer], |_| ()).await?;
        let format = wgpu::TextureFormat::Rgba8UnormSrgb;
        let mut renderer = Renderer::new_async(&gpu.device, &gpu.queue, format, quality).await?;
        let mut take = async || -> Result<(Self, u32)> {
            let mut encoder = gpu.device.create_command_encoder(&Default::default());
            renderer.prepare(&mut encoder, terrain, scene)?;
            gpu.queue.submit([encoder.finish()]);
            let drawn = Drawn::new(gpu, format, scene.size, |encoder, target| {
                renderer.render(encoder, target)
            });
            Ok((drawn?.read().await?, renderer.dropped_plants()))
        };
        match take().await? {
            // The second frame has made room.
            (_, 1..) => take().await,
            whole => Ok(whole),
        }
    }
}

/// A picture that is still on the GPU.
pub struct Drawn {
    gpu: Gpu,
    texture: wgpu::Texture,
}

impl Drawn {
    pub fn new(
        gpu: &Gpu,
        format: wgpu::TextureFormat,
        size: [u32; 2],
        render: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::TextureView) -> Result<()>,
    ) -> Result<Self> {
        let usage = wgpu::TextureUsages::COPY_SRC;
        let target = target(&gpu.device, "picture", format, size, usage);
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        render(&mut encoder, &target)?;
        gpu.queue.submit([encoder.finish()]);
        Ok(Self { gpu: gpu.clone(), texture: target.texture().clone() })
    }

    pub async fn read(self) -> Result<Picture> {
        let rgba = capture_async(&self.gpu.device, &self.gpu.queue, &self.texture).await?;
        Ok(Picture { size: [self.texture.width(), self.texture.height()], rgba })
    }
}

/// A texture to draw into, with `usage` besides.
pub fn target(
    device: &wgpu::Device,
    label: &str,
    format: wgpu::TextureFormat,
    [width, height]: [u32; 2],
    usage: wgpu::TextureUsages,
) -> wgpu::TextureView {
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: Some(label),
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | usage,
        view_formats: &[],
    });
    texture.create_view(&Default::default())
}
