//! Rivers and lakes as a renderer needs them: a map of them round each observer, and their surface.

mod map;
mod surface;

pub(crate) use map::WaterMaps;
pub use surface::WaterSurface;
