//! What each pass of a frame costs.

use orogen::{Result, poll_device};
use std::time::{Duration, Instant};

/// What one pass of a frame cost, with its culling.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PassCost {
    /// In lower case. Later releases may have other passes.
    pub name: &'static str,
    /// Wall time from the start of its recording until the device was idle again.
    pub time: Duration,
    /// The draws of ground that the host encoded, whether or not the GPU then emptied them.
    pub ground_draws: u32,
    /// Triangles of ground that reached the vertex shader.
    pub ground_triangles: u64,
    /// The same, of plants.
    pub plant_triangles: u64,
}

/// Runs a frame's passes one by one. It needs no timestamps, so it works on every device.
pub(crate) struct Profiler {
    device: wgpu::Device,
    queue: wgpu::Queue,
    started: Instant,
    pub passes: Vec<PassCost>,
}

impl Profiler {
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Result<Self> {
        poll_device(device, wgpu::PollType::wait_indefinitely())?;
        let (device, queue) = (device.clone(), queue.clone());
        Ok(Self { device, queue, started: Instant::now(), passes: Vec::new() })
    }

    /// Runs what `encoder` holds, as a part of the pass `name`. Then `count` adds what that drew.
    pub fn lap(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        name: &'static str,
        count: impl FnOnce(&wgpu::Queue, &mut PassCost) -> Result<()>,
    ) -> Result<()> {
        let next = self.device.create_command_encoder(&Default::default());
        self.queue.submit([std::mem::replace(encoder, next).finish()]);
        poll_device(&self.device, wgpu::PollType::wait_indefinitely())?;
        let begun = self.passes.pop_if(|pass| pass.name == name);
        let mut pass = begun.unwrap_or(PassCost { name, ..PassCost::default() });
        pass.time += self.started.elapsed();
        count(&self.queue, &mut pass)?;
        self.passes.push(pass);
        self.started = Instant::now();
        Ok(())
    }
}
