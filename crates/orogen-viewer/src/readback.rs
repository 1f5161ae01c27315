//! A buffer that comes back from the GPU some frames later, with no waiting.

use orogen::wgpu;
use std::sync::mpsc::{Receiver, TryRecvError, channel};

pub struct Readback {
    pub buffer: wgpu::Buffer,
    under_way: Option<Receiver<bool>>,
}

impl Readback {
    pub fn new(device: &wgpu::Device, label: &str, size: u64) -> Self {
        let buffer = device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size,
            usage: wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        Self { buffer, under_way: None }
    }

    /// While it is, nothing may be copied to the buffer.
    pub fn is_under_way(&self) -> bool {
        self.under_way.is_some()
    }

    /// Asks for what `encoder` has copied to the buffer.
    pub fn request(&mut self, encoder: &mut wgpu::CommandEncoder) {
        let (sender, mapped) = channel();
        encoder.map_buffer_on_submit(&self.buffer, wgpu::MapMode::Read, .., move |result| {
            let _ = sender.send(result.is_ok());
        });
        self.under_way = Some(mapped);
    }

    /// What was asked for, if it has arrived. A request that failed is forgotten.
    pub fn receive<T: bytemuck::Pod>(&mut self) -> Option<Vec<T>> {
        let outcome = self.under_way.as_ref()?.try_recv();
        self.under_way.take_if(|_| outcome != Err(TryRecvError::Empty));
        if outcome != Ok(true) {
            return None;
        }
        let values = self
            .buffer
            .get_mapped_range(..)
            .map(|bytes| bytemuck::pod_collect_to_vec::<u8, T>(&bytes));
        self.buffer.unmap();
        values.ok()
    }
}
