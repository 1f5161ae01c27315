//! Turns the keyboard, the mouse and touches into actions, and into the controls of the next frame.

mod bindings;
#[cfg(test)]
mod tests;
mod touch;

pub use bindings::KEYS;

use crate::{
    action::Action,
    controls::{Controls, Pointer},
};
use glam::{Vec2, dvec2, vec2, vec3};
use std::collections::HashSet;
use touch::Touches;
use winit::{
    dpi::PhysicalPosition,
    event::{KeyEvent, MouseButton, MouseScrollDelta, Touch, TouchPhase, WindowEvent},
    keyboard::{KeyCode, ModifiersState, PhysicalKey},
    window::{CursorGrabMode, Window},
};

/// Of a touchpad's scrolling, for one notch of a wheel.
const NOTCH_PIXELS: f64 = 50.0;

#[derive(Default)]
pub struct Input {
    modifiers: ModifiersState,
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
    touches: Touches,
}

impl Input {
    /// The interface gets neither the keys that fly nor the mouse that looks, but every release.
    pub fn is_for_interface(&self, event: &WindowEvent, is_typing: bool) -> bool {
        match event {
            WindowEvent::KeyboardInput { event, .. } => is_typing || !event.state.is_pressed(),
            WindowEvent::MouseInput { state, .. } => !self.is_looking() || !state.is_pressed(),
            WindowEvent::CursorMoved { .. } | WindowEvent::MouseWheel { .. } => !self.is_looking(),
            _ => true,
        }
    }

    pub fn on_event(
        &mut self,
        event: &WindowEvent,
        is_typing: bool,
        is_over_interface: bool,
        has_brush: bool,
    ) -> Option<Action> {
        match *event {
            WindowEvent::CloseRequested => return Some(Action::Quit),
            WindowEvent::DroppedFile(ref path) => return Some(Action::Open(path.clone())),
            WindowEvent::Focused(false) => self.let_go(),
            WindowEvent::ModifiersChanged(modifiers) => self.modifiers = modifiers.state(),
            // Keys that were down when the window got the focus were meant for another.
            WindowEvent::KeyboardInput { ref event, is_synthetic: false, .. } => {
                let PhysicalKey::Code(code) = event.physical_key else { return None };
                if event.state.is_pressed() {
                    return self.key_down(code, latin_letter(event, code), event.repeat, is_typing);
                }
                self.held.remove(&code);
            }
            WindowEvent::CursorMoved { position, .. } => {
                self.move_cursor(Some(dvec2(position.x, position.y).as_vec2()))
            }
            WindowEvent::CursorLeft { .. } => self.move_cursor(None),
            WindowEvent::MouseWheel { delta, .. } if !is_over_interface => {
                return Some(Action::Scroll(match delta {
                    MouseScrollDelta::LineDelta(_, notches) => notches.into(),
                    MouseScrollDelta::PixelDelta(pixels) => pixels.y / NOTCH_PIXELS,
                }));
            }
            WindowEvent::MouseInput { state, button, .. } if !state.is_pressed() => {
                self.release(button)
            }
            WindowEvent::MouseInput { button, .. } if !is_over_interface => {
                self.press(button, has_brush)
            }
            _ => {}
        }
        None
    }

    /// A finger that starts where the picture is not `free` belongs to the interface.
    pub fn on_touch(&mut self, touch: &Touch, is_free: bool, scale: f32, has_brush: bool) {
        if is_free || touch.phase != TouchPhase::Started {
            let at = dvec2(touch.location.x, touch.location.y).as_vec2();
            self.touches.on_touch(touch.id, touch.phase, at, scale, has_brush);
        }
    }

    /// While the user `is_typing`, keys belong to the text, but for the one that quits.
    fn key_down(
        &mut self,
        code: KeyCode,
        letter: Option<char>,
        is_repeat: bool,
        is_typing: bool,
    ) -> Option<Action> {
        let action = if self.modifiers.control_key() || self.modifiers.super_key() {
            bindings::for_shortcut(letter?, self.modifiers.shift_key())?
        } else if self.modifiers.alt_key() || is_typing {
            return None;
        } else if code == KeyCode::Tab || code == KeyCode::Escape && self.is_captured {
            self.is_captured ^= !is_repeat;
            return None;
        } else {
            self.held.insert(code);
            self.tapped.insert(code);
            bindings::for_key(code, self.modifiers)?
        };
        let is_allowed = !is_typing || action == Action::Quit;
        (is_allowed && (!is_repeat || bindings::repeats(&action))).then_some(action)
    }

    fn press(&mut self, button: MouseButton, has_brush: bool) {
        match button {
            MouseButton::Right => self.is_dragging = true,
            MouseButton::Left if has_brush => {
                (self.is_brushing, self.pressed) = (true, self.pointer())
            }
            MouseButton::Left => self.is_captured = true,
            _ => {}
        }
    }

    fn release(&mut self, button: MouseButton) {
        self.is_dragging &= button != MouseButton::Right;
        self.is_brushing &= button != MouseButton::Left;
    }

    fn move_cursor(&mut self, to: Option<Vec2>) {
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
        self.touches = Touches::default();
        (self.is_captured, self.is_dragging, self.is_brushing) = (false, false, false);
    }

    /// Whether the mouse turns the camera.
    pub fn is_looking(&self) -> bool {
        self.is_captured || self.is_dragging
    }

    pub fn is_busy(&self) -> bool {
        !self.held.is_empty() || self.is_brushing || self.touches.is_down()
    }

    pub fn pointer(&self) -> Option<Pointer> {
        if self.is_looking() { Some(Pointer::Crosshair) } else { self.cursor.map(Pointer::Pixel) }
    }

    /// Hides and holds the cursor while the mouse turns the camera, and gives it back where it was.
    pub fn grab_cursor(&mut self, window: &Window) {
        // A browser announces each lock with a banner, and follows a drag without one.
        let grabs = if crate::IS_WEB { self.is_captured } else { self.is_looking() };
        if grabs == self.hidden_at.is_some() {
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
        window.set_cursor_visible(!grabs);
    }

    pub fn take_controls(&mut self, is_over_interface: bool) -> Controls {
        use KeyCode::*;
        let tapped = std::mem::take(&mut self.tapped);
        let down = |keys: &[KeyCode]| {
            f32::from(keys.iter().any(|key| self.held.contains(key) || tapped.contains(key)))
        };
        let axis = |less: &[KeyCode], more: &[KeyCode]| down(more) - down(less);
        let mut controls = Controls {
            motion: vec3(
                axis(&[KeyA], &[KeyD]),
                axis(&[KeyQ], &[Space, KeyE]),
                axis(&[KeyS], &[KeyW]),
            ),
            sprint: self.modifiers.shift_key(),
            turn: vec2(axis(&[ArrowLeft], &[ArrowRight]), axis(&[ArrowUp], &[ArrowDown])),
            look: std::mem::take(&mut self.look),
            aim: self.pointer().filter(|_| !is_over_interface),
            pressed: self.pressed.take(),
            is_brushing: self.is_brushing,
        };
        self.touches.add_to(&mut controls);
        controls
    }
}

/// The key's letter or, on a layout with another alphabet, the one that a US keyboard has there.
fn latin_letter(event: &KeyEvent, code: KeyCode) -> Option<char> {
    let own = event.logical_key.to_text().and_then(|text| text.chars().next());
    own.filter(char::is_ascii).or_else(|| format!("{code:?}").strip_prefix("Key")?.chars().next())
}
