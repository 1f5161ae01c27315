//! The keyboard and the mouse between one frame and the next.

use super::action::Action;
use glam::{Vec2, Vec3, vec2, vec3};
use std::collections::HashSet;
use winit::{
    dpi::PhysicalPosition,
    event::{KeyEvent, MouseButton, MouseScrollDelta},
    keyboard::{KeyCode, ModifiersState, PhysicalKey},
    window::{CursorGrabMode, Window},
};

/// Of a touchpad's scrolling, for one notch of a wheel.
const NOTCH_PIXELS: f64 = 50.0;

#[derive(Default)]
pub struct Input {
    pub modifiers: ModifiersState,
    held: HashSet<KeyCode>,
    /// Pressed since the last frame, so that a tap counts however slow the frames are.
    tapped: HashSet<KeyCode>,
    /// In pixels, while it is over the window.
    cursor: Option<Vec2>,
    look: Vec2,
    /// A remote desktop may report where the cursor is, and never how the mouse moved.
    has_raw_motion: bool,
    is_captured: bool,
    is_dragging: bool,
    /// Where the cursor was when it was hidden.
    hidden_at: Option<Vec2>,
    is_brushing: bool,
    pressed: Option<Pointer>,
}

/// What the mouse points at.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pointer {
    Pixel(Vec2),
    /// The middle of the window, while the mouse turns the camera.
    Crosshair,
}

/// What one frame is asked to do.
#[derive(Default)]
pub struct Controls {
    /// To the right, up and ahead, each -1 to 1.
    pub motion: Vec3,
    pub hurry: bool,
    /// How far the mouse has moved to the right and down.
    pub look: Vec2,
    /// The arrow keys, in the same directions.
    pub turn: Vec2,
    /// Where the brush's button went down, if it has since the last frame.
    pub pressed: Option<Pointer>,
    pub is_brushing: bool,
}

impl Input {
    /// While the user is `typing`, keys belong to the text, but for the one that quits.
    pub fn key(&mut self, event: &KeyEvent, typing: bool) -> Option<Action> {
        let PhysicalKey::Code(code) = event.physical_key else { return None };
        if !event.state.is_pressed() {
            self.held.remove(&code);
            return None;
        }
        let action = if self.modifiers.control_key() || self.modifiers.super_key() {
            Action::for_shortcut(latin_letter(event, code)?, self.modifiers.shift_key())
        } else if self.modifiers.alt_key() || typing {
            None
        } else {
            self.held.insert(code);
            self.tapped.insert(code);
            Action::for_key(code, self.modifiers)
        };
        let action = action.filter(|action| !typing || matches!(action, Action::Quit));
        action.filter(|action| !event.repeat || action.repeats())
    }

    pub fn press(&mut self, button: MouseButton, has_brush: bool) {
        match button {
            MouseButton::Right => self.is_dragging = true,
            MouseButton::Left if has_brush => {
                (self.is_brushing, self.pressed) = (true, self.pointer())
            }
            MouseButton::Left => self.is_captured = true,
            _ => {}
        }
    }

    pub fn release(&mut self, button: MouseButton) {
        self.is_dragging &= button != MouseButton::Right;
        self.is_brushing &= button != MouseButton::Left;
    }

    pub fn scroll(delta: MouseScrollDelta) -> Action {
        Action::Scroll(match delta {
            MouseScrollDelta::LineDelta(_, notches) => notches.into(),
            MouseScrollDelta::PixelDelta(pixels) => pixels.y / NOTCH_PIXELS,
        })
    }

    pub fn move_cursor(&mut self, to: Option<Vec2>) {
        if let Some((from, to)) = self.cursor.zip(to)
            && self.is_looking()
            && !self.has_raw_motion
        {
            self.look += to - from;
        }
        self.cursor = to;
    }

    pub fn move_mouse(&mut self, by: Vec2) {
        self.has_raw_motion = true;
        if self.is_looking() {
            self.look += by;
        }
    }

    /// Lets go of everything: a window without the focus is not told when keys come up.
    pub fn let_go(&mut self) {
        self.held.clear();
        (self.is_captured, self.is_dragging, self.is_brushing) = (false, false, false);
    }

    pub fn is_captured(&self) -> bool {
        self.is_captured
    }

    pub fn set_captured(&mut self, captured: bool) {
        self.is_captured = captured;
    }

    /// Whether the mouse turns the camera.
    pub fn is_looking(&self) -> bool {
        self.is_captured || self.is_dragging
    }

    pub fn is_busy(&self) -> bool {
        !self.held.is_empty() || self.is_brushing
    }

    pub fn pointer(&self) -> Option<Pointer> {
        if self.is_looking() { Some(Pointer::Crosshair) } else { self.cursor.map(Pointer::Pixel) }
    }

    /// Hides and holds the cursor while the mouse turns the camera, and gives it back where it was.
    pub fn grab_cursor(&mut self, window: &Window) {
        if self.is_looking() == self.hidden_at.is_some() {
            return;
        }
        // Each platform has one of the two grabs. With neither, looking ends at the screen's edge.
        if let Some(at) = self.hidden_at.take() {
            let _ = window.set_cursor_position(PhysicalPosition::new(at.x, at.y));
            let _ = window.set_cursor_grab(CursorGrabMode::None);
        } else {
            self.hidden_at = Some(self.cursor.unwrap_or_default());
            let _ = (window.set_cursor_grab(CursorGrabMode::Locked))
                .or_else(|_| window.set_cursor_grab(CursorGrabMode::Confined));
        }
        window.set_cursor_visible(!self.is_looking());
    }

    pub fn take_controls(&mut self) -> Controls {
        use KeyCode::*;
        let tapped = std::mem::take(&mut self.tapped);
        let down = |keys: &[KeyCode]| {
            f32::from(keys.iter().any(|key| self.held.contains(key) || tapped.contains(key)))
        };
        let axis = |less: &[KeyCode], more: &[KeyCode]| down(more) - down(less);
        Controls {
            motion: vec3(
                axis(&[KeyA], &[KeyD]),
                axis(&[KeyQ], &[Space, KeyE]),
                axis(&[KeyS], &[KeyW]),
            ),
            hurry: self.modifiers.shift_key(),
            turn: vec2(axis(&[ArrowLeft], &[ArrowRight]), axis(&[ArrowUp], &[ArrowDown])),
            look: std::mem::take(&mut self.look),
            pressed: self.pressed.take(),
            is_brushing: self.is_brushing,
        }
    }
}

/// The key's letter or, on a layout with another alphabet, the one that a US keyboard has there.
fn latin_letter(event: &KeyEvent, code: KeyCode) -> Option<char> {
    let own = event.logical_key.to_text().and_then(|text| text.chars().next());
    own.filter(char::is_ascii).or_else(|| format!("{code:?}").strip_prefix("Key")?.chars().next())
}
