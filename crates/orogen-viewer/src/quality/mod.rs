//! What a frame may cost: as the user has chosen, or as holds a frame rate.

mod governor;
mod levels;
mod sampler;
mod settings;
#[cfg(test)]
mod simulation;
mod streaming;
#[cfg(test)]
mod tests;

pub use governor::Governor;
pub use levels::AdapterKind;
pub use sampler::{Frame, GpuTime};
pub use settings::QualitySettings;
pub use streaming::Built;
