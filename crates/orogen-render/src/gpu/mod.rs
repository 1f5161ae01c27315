//! The renderer's thin layer over wgpu. It knows nothing of what is drawn.

mod builder;
mod commands;
mod compiler;
#[cfg(test)]
mod layout;
mod pipeline;
mod program;
mod readback;
mod resources;

pub(crate) use builder::{Backlog, Builder};
pub(crate) use commands::{
    BYTES, DEPTH, HALF, begin, buffer, cleared, encode, filled_buffer, render_target, resume,
    slice, texture, transient,
};
pub(crate) use compiler::Compiler;
#[cfg(test)]
pub(crate) use layout::{assert_layout, wgsl_layout};
pub(crate) use pipeline::{Geometry, Output, Pipeline};
pub(crate) use readback::Readback;
pub(crate) use resources::Resources;
