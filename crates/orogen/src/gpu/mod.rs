//! The engine's thin layer over wgpu: composing shaders, running kernels, moving bytes.

mod headless;
#[cfg(test)]
mod layout;
mod program;
mod receipt;
mod resources;
mod source;
mod transfer;

pub use headless::Gpu;
#[cfg(test)]
pub(crate) use layout::{assert_layout, wgsl_layout};
pub(crate) use program::Program;
pub use program::catch;
pub(crate) use receipt::Receipt;
pub(crate) use resources::Resources;
pub(crate) use source::Source;
pub(crate) use transfer::{Readback, buffer, filled_buffer, poll, upload};
pub use transfer::{encode, poll_or_lost};
