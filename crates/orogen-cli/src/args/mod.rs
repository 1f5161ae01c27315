//! Arguments that several commands share.

pub mod camera;
mod conditions;
mod heightmap;
mod memory;
pub mod parse;
mod world;

pub use camera::CameraArgs;
pub use conditions::ConditionsArgs;
pub use memory::MemoryArgs;
pub use world::{Loaded, WorldArgs};
