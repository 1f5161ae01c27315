//! What each pass of a frame costs.

use crate::plants::PlantCount;
use orogen::{Pending, Result, wait_for_queue};
use web_time::{Duration, Instant};

/// What one pass of a frame cost, with its culling.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PassCost {
    /// In lower case. Later releases may have other passes.
    pub name: &'static str,
    /// Wall time to record it, and from its submit until the device was idle again.
    pub time: Duration,
    /// The draws of ground that the host encoded, whether or not the GPU then emptied them.
    pub ground_draws: u32,
    /// Triangles of ground that reached the vertex shader.
    pub ground_triangles: u64,
    /// The same, of plants.
    pub plant_triangles: u64,
}

/// What a view drew, on its way back.
pub(crate) struct Counts {
    pub ground_draws: u32,
    pub ground: Pending<u64>,
    pub plants: Vec<PlantCount>,
}

/// A part of a pass, recorded.
struct Lap {
    name: &'static str,
    recording: Duration,
    commands: wgpu::CommandBuffer,
    /// With the commands that fetch them, which are not timed.
    counts: Option<(Counts, wgpu::CommandBuffer)>,
}

/// Runs a frame's passes one by one. It needs no timestamps, so it works on every device.
pub(crate) struct Profiler {
    device: wgpu::Device,
    started: Instant,
    laps: Vec<Lap>,
}

impl Profiler {
    pub fn new(device: &wgpu::Device) -> Self {
        Self { device: device.clone(), started: Instant::now(), laps: Vec::new() }
    }

    /// Takes what `encoder` holds, as a part of the pass `name`. `count` asks what that draws.
    pub fn lap(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        name: &'static str,
        count: impl FnOnce(&mut wgpu::CommandEncoder) -> Option<Counts>,
    ) {
        let new_encoder = || self.device.create_command_encoder(&Default::default());
        let commands = std::mem::replace(encoder, new_encoder()).finish();
        let (recording, mut counting) = (self.started.elapsed(), new_encoder());
        let counts = count(&mut counting).map(|counts| (counts, counting.finish()));
        self.laps.push(Lap { name, recording, commands, counts });
        self.started = Instant::now();
    }

    /// Submits the laps, and waits for each.
    pub async fn run(self, queue: &wgpu::Queue) -> Result<Vec<PassCost>> {
        let mut passes: Vec<PassCost> = Vec::new();
        wait_for_queue(&self.device, queue).await?;
        for Lap { name, recording, commands, counts } in self.laps {
            let submitted = Instant::now();
            queue.submit([commands]);
            wait_for_queue(&self.device, queue).await?;
            let begun = passes.pop_if(|pass| pass.name == name);
            let mut pass = begun.unwrap_or(PassCost { name, ..PassCost::default() });
            pass.time += recording + submitted.elapsed();
            if let Some((Counts { ground_draws, ground, plants }, commands)) = counts {
                queue.submit([commands]);
                pass.ground_draws += ground_draws;
                pass.ground_triangles += ground.wait_async().await?.iter().sum::<u64>();
                for count in plants {
                    pass.plant_triangles += count.read(&self.device, queue).await?;
                }
            }
            passes.push(pass);
        }
        Ok(passes)
    }
}
