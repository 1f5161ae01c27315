//! The GPU's time for each part of a frame, where the device can tell.
//!
//! Metal decides how. It has timestamps at pass boundaries only, and none for an empty pass, so
//! the parts are divided by passes of one thread. It may run those early, so the last stamp is of
//! the pass that ends the frame. And a query that is resolved before its commands are complete may
//! read zero, so that is left to a later frame.

use crate::{quality::GpuTime, readback::Readback};
use orogen::{Gpu, wgpu};
use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering},
};

/// In the order in which they are recorded.
const PARTS: [&str; 4] = ["Streaming", "Shadows, sky and plants", "Picture", "Panel"];
const STAMPS: u32 = PARTS.len() as u32 + 1;
/// How much a new frame counts in the figures, which would flicker if it were all.
const WEIGHT: f32 = 0.2;

/// It times one frame, and no other until that has come back.
pub struct GpuTimer {
    queries: wgpu::QuerySet,
    resolved: wgpu::Buffer,
    readback: Readback,
    marker: wgpu::ComputePipeline,
    marker_bindings: wgpu::BindGroup,
    seconds_per_tick: f32,
    phase: Phase,
    averages: [Option<f32>; PARTS.len()],
}

enum Phase {
    Idle,
    /// With the stamp to write next.
    Recording(u32),
    /// With whether the GPU has finished the frame.
    Running(Arc<AtomicBool>),
}

impl GpuTimer {
    /// `None` if the device has no timestamps.
    pub fn new(Gpu { device, queue, .. }: &Gpu) -> Option<Self> {
        use wgpu::BufferUsages as Usage;
        if !device.features().contains(wgpu::Features::TIMESTAMP_QUERY) {
            return None;
        }
        let (label, size) = (Some("GPU timer"), 8 * u64::from(STAMPS));
        let buffer = |size, usage| {
            let descriptor =
                wgpu::BufferDescriptor { label, size, usage, mapped_at_creation: false };
            device.create_buffer(&descriptor)
        };
        let source = wgpu::ShaderSource::Wgsl(orogen_shaders::MARKER.text.into());
        let marker = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label,
            layout: None,
            module: &device.create_shader_module(wgpu::ShaderModuleDescriptor { label, source }),
            entry_point: None,
            compilation_options: Default::default(),
            cache: None,
        });
        let word = buffer(4, Usage::STORAGE);
        let marker_bindings = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label,
            layout: &marker.get_bind_group_layout(0),
            entries: &[wgpu::BindGroupEntry { binding: 0, resource: word.as_entire_binding() }],
        });
        let ty = wgpu::QueryType::Timestamp;
        Some(Self {
            queries: device.create_query_set(&wgpu::QuerySetDescriptor {
                label,
                ty,
                count: STAMPS,
            }),
            resolved: buffer(size, Usage::QUERY_RESOLVE | Usage::COPY_SRC),
            readback: Readback::new(device, "GPU timer", size),
            marker,
            marker_bindings,
            seconds_per_tick: 1e-9 * queue.get_timestamp_period(),
            phase: Phase::Idle,
            averages: [None; PARTS.len()],
        })
    }

    /// Each part's name and, if it has ever been timed, its seconds.
    pub fn parts(&self) -> impl Iterator<Item = (&'static str, Option<f32>)> {
        PARTS.into_iter().zip(self.averages)
    }

    /// The time of a frame that has just come back.
    pub fn poll(&mut self) -> Option<GpuTime> {
        let stamps = self.readback.receive::<u64>()?;
        let between = |from, to| Some(ticks(stamps[from], stamps[to])? * self.seconds_per_tick);
        for (part, average) in self.averages.iter_mut().enumerate() {
            if let Some(now) = between(part, part + 1) {
                *average = Some(average.map_or(now, |earlier| earlier + WEIGHT * (now - earlier)));
            }
        }
        let total = between(0, PARTS.len()).filter(|&total| total > 0.0)?;
        Some(GpuTime { total, drawing: between(1, PARTS.len()).unwrap_or(total) })
    }

    /// Starts a frame.
    pub fn start(&mut self, encoder: &mut wgpu::CommandEncoder) {
        match &self.phase {
            Phase::Running(is_done) if is_done.load(Ordering::Relaxed) => {
                encoder.resolve_query_set(&self.queries, 0..STAMPS, &self.resolved, 0);
                encoder.copy_buffer_to_buffer(&self.resolved, 0, &self.readback.buffer, 0, None);
                self.readback.request(encoder);
                self.phase = Phase::Idle;
            }
            Phase::Running(_) => {}
            _ if self.readback.is_under_way() => {}
            // The last frame may have failed half way.
            Phase::Idle | Phase::Recording(_) => {
                self.phase = Phase::Recording(0);
                self.mark(encoder);
            }
        }
    }

    /// Ends any part but the last.
    pub fn mark(&mut self, encoder: &mut wgpu::CommandEncoder) {
        let Phase::Recording(stamp) = &mut self.phase else { return };
        let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: Some("GPU timer"),
            timestamp_writes: Some(wgpu::ComputePassTimestampWrites {
                query_set: &self.queries,
                beginning_of_pass_write_index: None,
                end_of_pass_write_index: Some(*stamp),
            }),
        });
        pass.set_pipeline(&self.marker);
        pass.set_bind_group(0, &self.marker_bindings, &[]);
        pass.dispatch_workgroups(1, 1, 1);
        *stamp += 1;
    }

    /// Ends the frame with the pass that is given these writes, which must go in `encoder`.
    pub fn finish(
        &mut self,
        encoder: &wgpu::CommandEncoder,
    ) -> Option<wgpu::RenderPassTimestampWrites<'_>> {
        let Phase::Recording(stamp) = self.phase else { return None };
        let is_done = Arc::new(AtomicBool::new(false));
        self.phase = Phase::Running(is_done.clone());
        encoder.on_submitted_work_done(move || is_done.store(true, Ordering::Relaxed));
        Some(wgpu::RenderPassTimestampWrites {
            query_set: &self.queries,
            beginning_of_pass_write_index: None,
            end_of_pass_write_index: Some(stamp),
        })
    }
}

/// A device that fails to write a stamp leaves zero, all ones, or the stamp of an earlier frame.
fn ticks(from: u64, to: u64) -> Option<f32> {
    let is_written = |stamp| stamp != 0 && stamp != u64::MAX;
    Some(to.checked_sub(from).filter(|_| is_written(from) && is_written(to))? as f32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stamp_that_is_missing_costs_only_the_parts_that_it_bounds() {
        let gpu = Gpu::with_features(wgpu::Features::TIMESTAMP_QUERY).unwrap();
        let read = |stamps: [u64; STAMPS as usize]| {
            let mut timer = GpuTimer::new(&gpu).unwrap();
            timer.seconds_per_tick = 1.0;
            gpu.queue.write_buffer(&timer.readback.buffer, 0, bytemuck::bytes_of(&stamps));
            let mut encoder = gpu.device.create_command_encoder(&Default::default());
            timer.readback.request(&mut encoder);
            gpu.queue.submit([encoder.finish()]);
            gpu.device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
            (timer.poll().map(|time| [time.total, time.drawing]), timer.averages)
        };
        let [one, two, three, four] = [1.0, 2.0, 3.0, 4.0].map(Some);
        assert_eq!(read([10, 11, 13, 16, 20]), (Some([10.0, 9.0]), [one, two, three, four]));
        assert_eq!(read([10, 0, 13, 16, 20]), (Some([10.0, 10.0]), [None, None, three, four]));
        assert_eq!(read([10, 11, 13, 16, u64::MAX]), (None, [one, two, three, None]));
        assert_eq!(read([10, 11, 13, 16, 5]), (None, [one, two, three, None]));
        assert_eq!(read([0; 5]), (None, [None; 4]));
    }
}
