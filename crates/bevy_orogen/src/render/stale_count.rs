//! Mesa's software driver (22.3) keeps the count of an indirect draw that has one, and cuts later
//! indirect draws that have none down to it. Bevy's and the terrain's would cut each other's.

use super::bindings::filled_buffer;
use orogen::wgpu::{self, BufferUsages, util::DrawIndexedIndirectArgs};

/// An empty draw, and then a count that cuts nothing.
pub(super) struct CountReset(wgpu::Buffer);

impl CountReset {
    /// `None` where it is not needed.
    pub fn new(device: &wgpu::Device) -> Option<Self> {
        let has_counts = device.features().contains(wgpu::Features::MULTI_DRAW_INDIRECT_COUNT);
        (has_counts && orogen::is_software(device)).then(|| {
            let words: [u32; 6] = [0, 0, 0, 0, 0, u16::MAX.into()];
            let usage = BufferUsages::INDIRECT | BufferUsages::INDEX | BufferUsages::VERTEX;
            Self(filled_buffer(device, "count reset", bytemuck::cast_slice(&words), usage))
        })
    }

    /// `pass` must have a pipeline and its groups. This sets vertex buffer 0 and the index buffer.
    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>) {
        pass.set_vertex_buffer(0, self.0.slice(..));
        pass.set_index_buffer(self.0.slice(..), wgpu::IndexFormat::Uint32);
        let count = size_of::<DrawIndexedIndirectArgs>() as u64;
        pass.multi_draw_indexed_indirect_count(&self.0, 0, &self.0, count, 1);
    }
}
