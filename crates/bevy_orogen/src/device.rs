//! The device that terrains run on.
//!
//! wgpu fails to resize a window's surface if another thread submits work meanwhile. So only Bevy's
//! render schedule submits to Bevy's device, and what must submit and wait has a spare device.

use bevy::{
    ecs::system::SystemParam,
    prelude::*,
    render::renderer::{RenderAdapter, RenderDevice, RenderQueue},
};
use orogen::{Gpu, Result, wgpu};
use std::sync::{Arc, Mutex, PoisonError};

/// The plugin's own device, once it has been opened. With no renderer, it is the only one.
#[derive(Resource, Clone, Default)]
pub(crate) struct Spare(Arc<Mutex<Option<Gpu>>>);

#[derive(SystemParam)]
pub(crate) struct Renderer<'w> {
    adapter: Option<Res<'w, RenderAdapter>>,
    device: Option<Res<'w, RenderDevice>>,
    queue: Option<Res<'w, RenderQueue>>,
    spare: Res<'w, Spare>,
}

/// What a job needs to come by a device.
pub(crate) struct Devices {
    bevy: Option<(wgpu::Adapter, wgpu::Device, wgpu::Queue)>,
    spare: Spare,
}

impl Renderer<'_> {
    pub fn devices(&self) -> Devices {
        let bevy = || {
            let adapter = wgpu::Adapter::clone(self.adapter.as_ref()?);
            let queue = wgpu::Queue::clone(self.queue.as_ref()?);
            Some((adapter, self.device.as_ref()?.wgpu_device().clone(), queue))
        };
        Devices { bevy: bevy(), spare: self.spare.clone() }
    }

    /// Whether Bevy has a new device, as when it has recovered from the loss of one.
    pub fn is_new(&self) -> bool {
        let is_new = self.device.as_ref().is_some_and(|device| device.is_changed());
        // A job may hold the lock for seconds, and is then opening a device or done with the old one.
        if let (true, Ok(mut spare)) = (is_new, self.spare.0.try_lock()) {
            *spare = None;
        }
        is_new
    }
}

impl Devices {
    pub fn draws(&self) -> bool {
        self.bevy.is_some()
    }

    /// It blocks.
    pub fn spare(&self) -> Result<Gpu> {
        let mut spare = self.spare.0.lock().unwrap_or_else(PoisonError::into_inner);
        let gpu = match (spare.take(), &self.bevy) {
            (Some(gpu), _) => gpu,
            (None, Some((adapter, ..))) => Gpu::on(adapter.clone(), wgpu::Features::empty())?,
            (None, None) => Gpu::new()?,
        };
        Ok(spare.insert(gpu).clone())
    }

    /// The one to stream on. It blocks.
    pub fn main(&self) -> Result<(wgpu::Device, wgpu::Queue)> {
        // Opening it checks the adapter against known answers, which Bevy's device is then spared.
        let spare = self.spare()?;
        Ok(match &self.bevy {
            Some((_, device, queue)) => (device.clone(), queue.clone()),
            None => (spare.device, spare.queue),
        })
    }
}
