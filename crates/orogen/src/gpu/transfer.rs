//! Bytes to the GPU and back, in the order of the caller's encoder.

use super::Fence;
use crate::{
    Error, Result,
    waiting::{IS_WEB, refuse_on_the_web},
};
use encase::{ShaderType, internal::WriteInto};

const STAGING: wgpu::BufferUsages =
    wgpu::BufferUsages::MAP_WRITE.union(wgpu::BufferUsages::COPY_SRC);

/// A struct in the layout of its WGSL twin.
pub(crate) fn encode<T: ShaderType + WriteInto + ?Sized>(value: &T) -> Vec<u8> {
    let mut buffer = encase::StorageBuffer::new(Vec::new());
    buffer.write(value).expect("a vector grows to fit");
    buffer.into_inner()
}

fn descriptor(label: &str, size: u64, usage: wgpu::BufferUsages) -> wgpu::BufferDescriptor<'_> {
    let size = size.max(1).next_multiple_of(16);
    wgpu::BufferDescriptor { label: Some(label), size, usage, mapped_at_creation: false }
}

/// A buffer of zeros.
pub(crate) fn buffer(
    device: &wgpu::Device,
    label: &str,
    size: u64,
    usage: wgpu::BufferUsages,
) -> wgpu::Buffer {
    device.create_buffer(&descriptor(label, size, usage))
}

/// A buffer that holds `bytes`. Unlike wgpu's own helper, this does not panic on a lost device.
pub(crate) fn filled_buffer(
    device: &wgpu::Device,
    label: &str,
    bytes: &[u8],
    usage: wgpu::BufferUsages,
) -> Result<wgpu::Buffer> {
    let buffer = device.create_buffer(&wgpu::BufferDescriptor {
        mapped_at_creation: true,
        ..descriptor(label, bytes.len() as u64, usage)
    });
    let mut view = buffer.get_mapped_range_mut(..).map_err(|_| Error::DeviceLost)?;
    view.slice(..bytes.len()).copy_from_slice(bytes);
    drop(view);
    buffer.unmap();
    Ok(buffer)
}

/// Writes `bytes` at `offset` of `target`, after what `encoder` holds so far. `Queue::write_buffer`
/// would run before all of it, and so could not give two batches of one frame different inputs.
pub(crate) fn upload(
    device: &wgpu::Device,
    encoder: &mut wgpu::CommandEncoder,
    target: &wgpu::Buffer,
    offset: u64,
    bytes: &[u8],
) -> Result<()> {
    if !bytes.is_empty() {
        let staging = filled_buffer(device, "upload", bytes, STAGING)?;
        encoder.copy_buffer_to_buffer(&staging, 0, target, offset, bytes.len() as u64);
    }
    Ok(())
}

/// As [`wgpu::Device::poll`], but a lost device is [`Error::DeviceLost`] where wgpu would panic.
/// In a browser, where wgpu would not wait, waiting is [`Error::WouldBlock`]: use
/// [`wait_for_queue`](crate::wait_for_queue).
pub fn poll_device(device: &wgpu::Device, kind: wgpu::PollType) -> Result<()> {
    if kind.is_wait() {
        refuse_on_the_web()?;
    }
    let polled = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| device.poll(kind)));
    polled.ok().and_then(Result::ok).map(drop).ok_or(Error::DeviceLost)
}

/// Lets readbacks arrive, without blocking, and notices a lost device even when none is under way.
/// The device's own callback for that belongs to the caller. A browser needs no polling, and shows a
/// loss only by a readback that fails.
pub(crate) fn poll(device: &wgpu::Device) -> Result<()> {
    if IS_WEB {
        return Ok(());
    }
    poll_device(device, wgpu::PollType::Poll)?;
    filled_buffer(device, "pulse", &[0; 4], STAGING).map(drop)
}

/// Bytes on their way back from the GPU.
pub(crate) struct Readback {
    buffer: wgpu::Buffer,
    size: usize,
    mapped: Fence,
    device: wgpu::Device,
}

impl Readback {
    /// Asks for the byte ranges of `parts`, end to end, as they are at this point of `encoder`.
    pub fn new(
        device: &wgpu::Device,
        encoder: &mut wgpu::CommandEncoder,
        parts: &[(&wgpu::Buffer, std::ops::Range<u64>)],
    ) -> Self {
        let size: u64 = parts.iter().map(|(_, range)| range.end - range.start).sum();
        let usage = wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST;
        let buffer = buffer(device, "readback", size, usage);
        let mut offset = 0;
        for (source, range) in parts.iter().filter(|(_, range)| !range.is_empty()) {
            encoder.copy_buffer_to_buffer(
                source,
                range.start,
                &buffer,
                offset,
                range.end - range.start,
            );
            offset += range.end - range.start;
        }
        let (mapped, signal) = Fence::new();
        encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., |result| {
            signal(result.is_ok())
        });
        Self { buffer, size: size as usize, mapped, device: device.clone() }
    }

    /// Whether [`Readback::read`] will not block. Polling the device brings that about.
    pub fn arrived(&self) -> bool {
        self.mapped.outcome().is_some()
    }

    /// Lets `read` see the bytes. It blocks unless they have arrived.
    pub fn read<T>(self, read: impl FnOnce(&[u8]) -> T) -> Result<T> {
        self.mapped.wait(&self.device)?;
        let view = self.buffer.get_mapped_range(..).map_err(|_| Error::DeviceLost)?;
        let value = read(&view[..self.size]);
        drop(view);
        if IS_WEB {
            // Or its memory would wait for the garbage collector.
            self.buffer.destroy();
        }
        Ok(value)
    }

    pub async fn arrival(&self) -> Result<()> {
        self.mapped.wait_async(&self.device).await
    }

    pub async fn read_async<T>(self, read: impl FnOnce(&[u8]) -> T) -> Result<T> {
        self.arrival().await?;
        self.read(read)
    }
}
