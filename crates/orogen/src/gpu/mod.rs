//! The engine's thin layer over wgpu: composing shaders, running kernels, moving bytes.

mod headless;
#[cfg(test)]
mod layout;
mod program;
mod source;
mod transfer;

pub use headless::Gpu;
#[cfg(test)]
pub(crate) use layout::{assert_layout, wgsl_layout};
pub(crate) use program::{Program, Resources};
pub(crate) use source::Source;
pub(crate) use transfer::{Readback, buffer, encode, filled_buffer, poll, upload};
