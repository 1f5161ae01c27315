//! The input that lasts, as against the [actions](crate::action) that happen once.

use glam::{Vec2, Vec3};

/// What one frame is asked to do.
#[derive(Clone, Copy, Debug, Default)]
pub struct Controls {
    /// To the right, up and ahead, each -1 to 1.
    pub motion: Vec3,
    pub sprint: bool,
    /// How far the mouse has moved to the right and down.
    pub look: Vec2,
    /// The arrow keys, in the same directions.
    pub turn: Vec2,
    /// What the mouse points at, unless that is the interface.
    pub aim: Option<Pointer>,
    /// Where the brush's button went down, if it has since the last frame.
    pub pressed: Option<Pointer>,
    pub is_brushing: bool,
}

/// What the mouse points at.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pointer {
    Pixel(Vec2),
    /// The middle of the window, while the mouse turns the camera.
    Crosshair,
}
