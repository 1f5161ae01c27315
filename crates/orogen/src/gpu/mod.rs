//! The engine's thin layer over wgpu: composing shaders, running kernels, moving bytes.

mod adapter;
mod fence;
mod in_flight;
#[cfg(test)]
mod layout;
mod pipeline_cache;
mod program;
mod resources;
mod source;
mod transfer;

pub use adapter::is_software;
pub(crate) use fence::Fence;
pub(crate) use in_flight::InFlight;
#[cfg(test)]
pub(crate) use layout::{assert_layout, wgsl_layout};
pub use pipeline_cache::AttachedCache;
pub(crate) use program::Program;
pub use program::catch_gpu_errors;
pub(crate) use resources::Resources;
pub(crate) use source::Source;
pub use transfer::poll_device;
pub(crate) use transfer::{Readback, buffer, encode, filled_buffer, poll, upload};
