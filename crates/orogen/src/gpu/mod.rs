//! The engine's thin layer over wgpu: composing shaders, running kernels, moving bytes.

mod adapter;
mod headless;
#[cfg(test)]
mod layout;
mod program;
mod receipt;
mod resources;
mod source;
mod transfer;

pub use adapter::is_software;
pub use headless::Gpu;
#[cfg(test)]
pub(crate) use layout::{assert_layout, wgsl_layout};
pub(crate) use program::Program;
pub use program::catch_gpu_errors;
pub(crate) use receipt::Receipt;
pub(crate) use resources::Resources;
pub(crate) use source::Source;
pub use transfer::poll_device;
pub(crate) use transfer::{Readback, buffer, encode, filled_buffer, poll, upload};
