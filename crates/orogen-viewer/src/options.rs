//! How the viewer starts.

use crate::camera;
use orogen_render::{Conditions, DebugView, Quality};
use winit::window::WindowAttributes;

/// How the viewer starts.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The window. The viewer sets its title and, if it has none, its size.
    pub window: WindowAttributes,
    /// Changes to the camera that a save's place or the world's scenic spot gives.
    pub camera: camera::Overrides,
    /// The hour, the season and the weather.
    pub conditions: Conditions,
    /// `None` is automatic: it holds a frame rate.
    pub quality: Option<Quality>,
    /// The most GPU memory for meshes, in bytes. With `None` it grows with the quality.
    pub memory_budget: Option<u64>,
    /// The debug view.
    pub debug: DebugView,
    /// Whether to start on foot.
    pub walk: bool,
    /// Whether clouds, waves, leaves and rain stand still.
    pub is_still: bool,
    /// Whether to start with the panel hidden.
    pub hide_panel: bool,
    /// Whether to keep a world's size of chunk on a software adapter, which otherwise gets smaller ones.
    pub keep_chunk_size: bool,
    /// Exit after this many frames, and log their times.
    pub frames: Option<u32>,
}

impl Options {
    /// The choices for [`Options::quality`], by name.
    pub fn qualities() -> impl Iterator<Item = (&'static str, Option<Quality>)> {
        let presets = Quality::PRESETS.iter().map(|&(name, quality)| (name, Some(quality)));
        std::iter::once(("auto", None)).chain(presets)
    }
}
