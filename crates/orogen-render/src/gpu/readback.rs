//! Bytes on their way back from the GPU.

use orogen::{Error, Result, wait_for_queue};
use std::sync::mpsc::{Receiver, channel};

pub(crate) struct Readback {
    buffer: wgpu::Buffer,
    is_mapped: Receiver<bool>,
}

impl Readback {
    /// For a buffer that can be mapped, once `encoder` has filled it.
    pub fn new(encoder: &wgpu::CommandEncoder, buffer: wgpu::Buffer) -> Self {
        let (sender, is_mapped) = channel();
        encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., move |result| {
            let _ = sender.send(result.is_ok());
        });
        Self { buffer, is_mapped }
    }

    /// The encoder must have been submitted.
    pub async fn read(self, device: &wgpu::Device, queue: &wgpu::Queue) -> Result<Vec<u8>> {
        loop {
            match self.is_mapped.try_recv() {
                // Another thread that polls may be the one to run the callback.
                Err(std::sync::mpsc::TryRecvError::Empty) => wait_for_queue(device, queue).await?,
                Ok(true) => break,
                Ok(false) | Err(_) => return Err(Error::DeviceLost),
            }
        }
        Ok(self.buffer.get_mapped_range(..).map_err(|_| Error::DeviceLost)?.to_vec())
    }
}
