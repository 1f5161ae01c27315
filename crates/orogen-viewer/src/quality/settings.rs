//! What the user has chosen of the quality.

use super::levels::AdapterKind;
use crate::options::Options;
use orogen_render::Quality;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct QualitySettings {
    /// `None` is automatic.
    pub fixed: Option<Quality>,
    /// Frames a second.
    pub target: f32,
    /// In metres, in place of the quality's own.
    pub view_distance: Option<f64>,
}

impl QualitySettings {
    pub fn new(adapter: AdapterKind, options: &Options) -> Self {
        let target = if adapter == AdapterKind::Software { 10.0 } else { 60.0 };
        Self { fixed: options.quality, target, view_distance: None }
    }
}
