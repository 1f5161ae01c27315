//! The time that each pass takes on the GPU, where the device can tell.

use crate::gpu::buffer;
use std::time::Duration;

/// GPU time spent in each pass.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PassTimes([Duration; Pass::ALL.len()]);

impl PassTimes {
    /// Each pass's name and time, in the order in which they run. Later releases may have other passes.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, Duration)> + use<> {
        ["columns", "rejection", "density", "contour", "materials"].into_iter().zip(self.0)
    }

    /// The sum.
    pub fn total(&self) -> Duration {
        self.0.iter().sum()
    }

    pub(crate) fn add(&mut self, other: Self) {
        self.0.iter_mut().zip(other.0).for_each(|(sum, time)| *sum += time);
    }
}

#[derive(Clone, Copy)]
pub(super) enum Pass {
    Columns,
    Rejection,
    Density,
    Contour,
    Materials,
}

impl Pass {
    pub const ALL: [Self; 5] =
        [Self::Columns, Self::Rejection, Self::Density, Self::Contour, Self::Materials];
}

/// The start and the end of each pass. Apple's GPUs give timestamps at pass boundaries only.
const STAMPS: u32 = 2 * Pass::ALL.len() as u32;

pub(super) struct Timer {
    queries: wgpu::QuerySet,
    resolved: wgpu::Buffer,
    pub nanoseconds_per_tick: f32,
}

impl Timer {
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Option<Self> {
        device.features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| Self {
            queries: device.create_query_set(&wgpu::QuerySetDescriptor {
                label: Some("pass times"),
                ty: wgpu::QueryType::Timestamp,
                count: STAMPS,
            }),
            resolved: buffer(
                device,
                "pass times",
                u64::from(STAMPS) * 8,
                wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC,
            ),
            nanoseconds_per_tick: queue.get_timestamp_period(),
        })
    }

    pub fn writes(&self, pass: Pass) -> wgpu::ComputePassTimestampWrites<'_> {
        wgpu::ComputePassTimestampWrites {
            query_set: &self.queries,
            beginning_of_pass_write_index: Some(pass as u32 * 2),
            end_of_pass_write_index: Some(pass as u32 * 2 + 1),
        }
    }

    /// Returns the buffer to read back for [`times`].
    pub fn resolve(&self, encoder: &mut wgpu::CommandEncoder) -> &wgpu::Buffer {
        encoder.resolve_query_set(&self.queries, 0..STAMPS, &self.resolved, 0);
        &self.resolved
    }
}

/// Metal leaves the stamps of a pass with no work at zero, and that pass takes no time. `None` if
/// all are zero, as some devices leave them instead of failing.
pub(super) fn times(resolved: &[u8], nanoseconds_per_tick: f32) -> Option<PassTimes> {
    let stamps: [[u64; 2]; Pass::ALL.len()] = bytemuck::try_pod_read_unaligned(resolved).ok()?;
    let mut spans = stamps.map(|span| Some(span).filter(|span| !span.contains(&0)));
    // Edits run in passes of their own, between those of density and contouring.
    if let [_, before, density, Some([contour, _]), _] = &mut spans {
        let start = density.map(|[start, _]| start).or(before.map(|[_, end]| end));
        *density = start.map(|start| [start, *contour]);
    }
    let time = |span: Option<[u64; 2]>| {
        let ticks = span.map_or(0, |[start, end]| end.saturating_sub(start));
        Duration::from_nanos((ticks as f64 * f64::from(nanoseconds_per_tick)) as u64)
    };
    spans.iter().any(Option::is_some).then(|| PassTimes(spans.map(time)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn nanoseconds(stamps: [u64; 10]) -> Option<[u128; 5]> {
        times(bytemuck::bytes_of(&stamps), 2.0).map(|times| times.0.map(|time| time.as_nanos()))
    }

    #[test]
    fn a_pass_with_no_stamps_takes_no_time_and_the_others_keep_theirs() {
        assert_eq!(nanoseconds([1, 2, 3, 5, 6, 9, 10, 15, 16, 22]), Some([2, 4, 8, 10, 12]));
        assert_eq!(nanoseconds([0, 0, 3, 5, 0, 0, 10, 15, 0, 22]), Some([0, 4, 10, 10, 0]));
        assert_eq!(nanoseconds([0; 10]), None);
    }
}
