//! What all the passes of a frame read: `render/frame.wgsl`.

mod bindings;
mod palette;
mod uniform;

pub(crate) use bindings::Bindings;
pub(crate) use uniform::{
    BrushShape, CLOUD_PERIOD, DEPTH_NEAR, Frame, LOOP_SECONDS, TILE_RATIO, TILE_SIZES,
};
