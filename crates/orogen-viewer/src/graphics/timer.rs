//! The GPU's time for each part of a frame, where the device can tell.

use crate::readback::Readback;
use orogen::{Gpu, wgpu};

/// In the order in which they are recorded.
const PARTS: [&str; 4] = ["Streaming", "Shadows, sky and plants", "Picture", "Panel"];
const STAMPS: u32 = PARTS.len() as u32 + 1;
/// How much a new frame counts in the figures, which would flicker if it were all.
const WEIGHT: f32 = 0.2;

pub struct GpuTimer {
    queries: wgpu::QuerySet,
    resolved: wgpu::Buffer,
    readback: Readback,
    seconds_per_tick: f32,
    /// In a frame that is being timed, the stamp to write next.
    next: Option<u32>,
    seconds: Option<[f32; PARTS.len()]>,
}

impl GpuTimer {
    pub fn new(Gpu { device, queue, .. }: &Gpu) -> Option<Self> {
        use wgpu::BufferUsages as Usage;
        let (label, size) = (Some("GPU timer"), 8 * u64::from(STAMPS));
        let queries =
            wgpu::QuerySetDescriptor { label, ty: wgpu::QueryType::Timestamp, count: STAMPS };
        device.features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| Self {
            queries: device.create_query_set(&queries),
            resolved: device.create_buffer(&wgpu::BufferDescriptor {
                label,
                size,
                usage: Usage::QUERY_RESOLVE | Usage::COPY_SRC,
                mapped_at_creation: false,
            }),
            readback: Readback::new(device, "GPU timer", size),
            seconds_per_tick: 1e-9 * queue.get_timestamp_period(),
            next: None,
            seconds: None,
        })
    }

    /// Each part's name and seconds.
    pub fn parts(&self) -> impl Iterator<Item = (&'static str, f32)> {
        PARTS.into_iter().zip(self.seconds.into_iter().flatten())
    }

    /// Times this frame, unless an earlier one has yet to come back.
    pub fn start(&mut self, encoder: &mut wgpu::CommandEncoder) {
        self.read();
        self.next = (!self.readback.is_under_way()).then_some(0);
        self.mark(encoder);
    }

    /// Ends a part. A stamp between passes needs a feature that many devices lack, so it gets an
    /// empty pass of its own.
    pub fn mark(&mut self, encoder: &mut wgpu::CommandEncoder) {
        let Some(stamp) = self.next else { return };
        let timestamp_writes = Some(wgpu::ComputePassTimestampWrites {
            query_set: &self.queries,
            beginning_of_pass_write_index: None,
            end_of_pass_write_index: Some(stamp),
        });
        encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes });
        self.next = Some(stamp + 1).filter(|&next| next < STAMPS);
        if self.next.is_none() {
            encoder.resolve_query_set(&self.queries, 0..STAMPS, &self.resolved, 0);
            encoder.copy_buffer_to_buffer(&self.resolved, 0, &self.readback.buffer, 0, None);
            self.readback.request(encoder);
        }
    }

    fn read(&mut self) {
        let stamps = self.readback.receive::<u64>();
        // Some devices leave a stamp at zero instead of failing.
        let Some(stamps) = stamps.filter(|stamps| !stamps.contains(&0)) else { return };
        let earlier = self.seconds;
        self.seconds = Some(std::array::from_fn(|part| {
            let now = stamps[part + 1].saturating_sub(stamps[part]) as f32 * self.seconds_per_tick;
            earlier.map_or(now, |earlier| earlier[part] + WEIGHT * (now - earlier[part]))
        }));
    }
}
