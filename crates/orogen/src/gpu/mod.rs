//! The engine's thin layer over wgpu: composing shaders, running kernels, moving bytes.

mod adapter;
mod errors;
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
pub use errors::{catch_gpu_errors, catch_gpu_errors_async};
pub(crate) use fence::Fence;
pub use fence::wait_for_queue;
pub(crate) use in_flight::InFlight;
#[cfg(test)]
pub(crate) use layout::{assert_layout, wgsl_layout};
pub use pipeline_cache::AttachedCache;
pub(crate) use program::Program;
pub(crate) use resources::Resources;
pub(crate) use source::Source;
pub use transfer::poll_device;
pub(crate) use transfer::{Readback, buffer, encode, filled_buffer, poll, upload};
