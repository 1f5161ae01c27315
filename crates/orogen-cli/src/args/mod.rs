//! Arguments that several commands share.

pub mod camera;
mod conditions;
pub mod parse;
mod world;

pub use camera::CameraArgs;
pub use conditions::ConditionsArgs;
pub use world::{Loaded, WorldArgs};
