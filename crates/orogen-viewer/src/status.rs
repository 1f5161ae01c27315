//! What the viewer tells its host.

use orogen::{Place, World};
use orogen_render::Conditions;
use std::path::PathBuf;

/// How far the viewer has come.
#[derive(Debug)]
#[non_exhaustive]
pub enum Status<'a> {
    /// It draws no frames yet.
    #[non_exhaustive]
    Starting {
        /// What it is doing, in words for the user.
        step: &'static str,
        /// The share of its steps that are done.
        done: f32,
    },
    /// It shows a world.
    Showing(Box<Showing>),
    /// It has ended, with the error if there was one.
    Ended(Option<&'a anyhow::Error>),
}

/// What is on show.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Showing {
    /// The world, as the sliders have it.
    pub world: World,
    /// The seed as the user gave it, which may be a word.
    pub seed_text: Option<String>,
    /// The open save.
    pub save: Option<PathBuf>,
    /// The draft that holds the edits, while there is no save.
    pub draft: Option<PathBuf>,
    /// The window's title.
    pub title: String,
    /// The camera.
    pub place: Place,
    /// The camera's vertical field of view, in degrees.
    pub field_of_view: f32,
    /// The hour, the season and the weather.
    pub conditions: Conditions,
    /// Whether the player is on foot.
    pub is_walking: bool,
    /// Whether another world, or a change to this one, is being prepared or has yet to run.
    pub is_switching: bool,
    /// Whether the picture has all its ground and shading.
    pub is_complete: bool,
    /// The chunks that are still to be built.
    pub queued_chunks: usize,
    /// Why the last change to the world was refused.
    pub mistake: Option<String>,
}
