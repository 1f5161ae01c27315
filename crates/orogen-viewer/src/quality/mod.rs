//! What a frame may cost: as the user has chosen, or as holds a frame rate.

mod governor;
mod settings;

pub use governor::Governor;
pub use settings::QualitySettings;
