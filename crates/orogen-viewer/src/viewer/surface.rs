//! The window's surface, and the device that draws to it.

use anyhow::{Context, Result};
use glam::UVec2;
use orogen::{Gpu, poll_device, wgpu};
use std::sync::{
    Arc, Mutex,
    atomic::{AtomicBool, Ordering},
};
use web_time::{Duration, Instant};
use winit::{event_loop::OwnedDisplayHandle, window::Window};

/// Some platforms are slow to tell it, so it is not asked for in every frame.
const REFRESH_RATE_LIFETIME: Duration = Duration::from_millis(500);

pub struct WindowSurface {
    gpu: Gpu,
    instance: wgpu::Instance,
    window: Arc<Window>,
    /// `None` once it is lost, until the next frame makes another.
    surface: Option<wgpu::Surface<'static>>,
    config: wgpu::SurfaceConfiguration,
    is_configured: bool,
    /// With when it was read.
    refresh_rate: Option<(Option<f32>, Instant)>,
    health: Arc<Health>,
}

#[derive(Default)]
struct Health {
    is_lost: AtomicBool,
    error: Mutex<Option<wgpu::Error>>,
}

impl WindowSurface {
    pub async fn open(window: &Arc<Window>, display: OwnedDisplayHandle) -> Result<Self> {
        let instance = wgpu::Instance::new(
            wgpu::InstanceDescriptor::new_with_display_handle_from_env(Box::new(display)),
        );
        Self::on(instance, window).await
    }

    /// Another device for the same window. It is of the same instance, because wgpu can take
    /// devices of two instances for equal.
    pub fn reopen(&mut self) -> Result<()> {
        // A window can have only one surface.
        self.surface = None;
        *self = orogen::block_on(Self::on(self.instance.clone(), &self.window))?;
        Ok(())
    }

    async fn on(instance: wgpu::Instance, window: &Arc<Window>) -> Result<Self> {
        let surface = instance.create_surface(window.clone()).map_err(|error| {
            anyhow::Error::new(orogen::Error::NoAdapter).context(format!("cannot draw: {error}"))
        })?;
        let features = wgpu::Features::TIMESTAMP_QUERY
            | wgpu::Features::MULTI_DRAW_INDIRECT_COUNT
            | wgpu::Features::PIPELINE_CACHE;
        let gpu = Gpu::open_async(&instance, Some(&surface), features).await?;
        let mut config = (surface.get_default_config(&gpu.adapter, 1, 1))
            .context("the graphics adapter cannot draw to this window")?;
        // The panel blends in gamma space, so it wants a format that converts nothing.
        let plain = [wgpu::TextureFormat::Bgra8Unorm, wgpu::TextureFormat::Rgba8Unorm];
        let formats = surface.get_capabilities(&gpu.adapter).formats;
        config.format = formats.into_iter().find(|f| plain.contains(f)).unwrap_or(config.format);
        config.present_mode = wgpu::PresentMode::AutoVsync;

        let health = Arc::new(Health::default());
        let (on_loss, on_error) = (health.clone(), health.clone());
        gpu.device
            .set_device_lost_callback(move |_, _| on_loss.is_lost.store(true, Ordering::Relaxed));
        gpu.device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            if let Ok(mut first) = on_error.error.lock() {
                first.get_or_insert(error);
            }
        }));
        let (window, surface) = (window.clone(), Some(surface));
        Ok(Self {
            gpu,
            instance,
            window,
            surface,
            config,
            is_configured: false,
            refresh_rate: None,
            health,
        })
    }

    pub fn gpu(&self) -> &Gpu {
        &self.gpu
    }

    /// The frames a second of the display that the window is on, where that is known. Wayland tells
    /// only once a frame has been shown, and the window may move to another display.
    pub fn refresh_rate(&mut self) -> Option<f32> {
        self.refresh_rate.take_if(|(_, read)| read.elapsed() > REFRESH_RATE_LIFETIME);
        let read = || Some(self.window.current_monitor()?.refresh_rate_millihertz()? as f32 / 1e3);
        self.refresh_rate.get_or_insert_with(|| (read(), Instant::now())).0
    }

    pub fn format(&self) -> wgpu::TextureFormat {
        self.config.format
    }

    /// The window's size in pixels, as far as the device can draw it. It is zero when minimised.
    pub fn size(&self) -> UVec2 {
        let size = self.window.inner_size();
        let most = self.gpu.device.limits().max_texture_dimension_2d;
        UVec2::new(size.width, size.height).min(UVec2::splat(most))
    }

    pub fn is_software(&self) -> bool {
        orogen::is_software(&self.gpu.device)
    }

    pub fn is_lost(&self) -> bool {
        // A loss is only reported to someone who polls.
        poll_device(&self.gpu.device, wgpu::PollType::Poll).is_err()
            || self.health.is_lost.load(Ordering::Relaxed)
    }

    /// The first error that the device has reported since the last call.
    pub fn take_error(&self) -> Option<wgpu::Error> {
        self.health.error.lock().ok()?.take()
    }

    /// The texture to draw this frame into, or `None` if the frame has to be skipped.
    pub fn acquire(&mut self) -> Result<Option<wgpu::SurfaceTexture>> {
        use wgpu::CurrentSurfaceTexture::*;
        let size = self.size();
        if size.min_element() == 0 {
            return Ok(None);
        }
        let surface = match &mut self.surface {
            Some(surface) => surface,
            lost => {
                self.is_configured = false;
                let surface = self.instance.create_surface(self.window.clone());
                lost.insert(surface.context("the window's surface was lost")?)
            }
        };
        if !self.is_configured || size != UVec2::new(self.config.width, self.config.height) {
            (self.config.width, self.config.height) = size.into();
            surface.configure(&self.gpu.device, &self.config);
        }
        let current = surface.get_current_texture();
        self.is_configured = matches!(current, Success(_) | Timeout | Occluded);
        match current {
            Success(texture) | Suboptimal(texture) => return Ok(Some(texture)),
            Lost | Validation => self.surface = None,
            Timeout | Occluded | Outdated => {}
        }
        Ok(None)
    }

    pub fn present(&self, texture: wgpu::SurfaceTexture) {
        self.window.pre_present_notify();
        self.gpu.queue.present(texture);
    }
}
