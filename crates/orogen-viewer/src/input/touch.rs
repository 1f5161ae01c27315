//! Fingers on the picture. One looks round, or uses the brush. Two are a joystick: spread them to go
//! ahead, pinch to go back, and slide both to go sideways, up or down.

use crate::controls::{Controls, Pointer};
use glam::{Vec2, vec3};
use winit::event::TouchPhase;

/// In points: how far a finger may move in a tap, and the joystick's throw past that.
const SLACK: f32 = 10.0;
const THROW: f32 = 50.0;
/// Past this many throws ahead, it sprints.
const SPRINT: f32 = 2.5;

#[derive(Default)]
pub struct Touches {
    fingers: Vec<Finger>,
    /// From the second finger until the last is lifted.
    is_steering: bool,
    is_brushing: bool,
    look: Vec2,
    pressed: Option<Vec2>,
    pixels_a_point: f32,
}

struct Finger {
    id: u64,
    /// In pixels.
    start: Vec2,
    now: Vec2,
}

impl Touches {
    /// A finger that has started on the interface must be left out.
    pub fn on_touch(&mut self, id: u64, phase: TouchPhase, at: Vec2, scale: f32, has_brush: bool) {
        self.pixels_a_point = scale;
        if phase == TouchPhase::Started {
            self.fingers.push(Finger { id, start: at, now: at });
            self.fingers.iter_mut().for_each(|finger| finger.start = finger.now);
            (self.is_steering, self.is_brushing) = (self.fingers.len() > 1, false);
        }
        let Some(finger) = self.fingers.iter_mut().find(|finger| finger.id == id) else { return };
        let step = at - std::mem::replace(&mut finger.now, at);
        // The first of two fingers must leave no mark, so a stroke starts with a move or a lift.
        let is_stroke = phase == TouchPhase::Ended || at.distance(finger.start) > SLACK * scale;
        if !self.is_steering && !has_brush {
            // The picture follows the finger.
            self.look -= step / scale;
        } else if !self.is_steering && !self.is_brushing && is_stroke {
            (self.is_brushing, self.pressed) = (true, Some(finger.start));
        }
        if matches!(phase, TouchPhase::Ended | TouchPhase::Cancelled) {
            self.fingers.retain(|finger| finger.id != id);
            self.is_steering &= !self.fingers.is_empty();
            self.is_brushing = false;
        }
    }

    pub fn is_down(&self) -> bool {
        !self.fingers.is_empty()
    }

    pub fn add_to(&mut self, controls: &mut Controls) {
        controls.look += std::mem::take(&mut self.look);
        if let Some(at) = self.pressed.take() {
            (controls.pressed, controls.aim) = (Some(Pointer::Pixel(at)), Some(Pointer::Pixel(at)));
        }
        match &self.fingers[..] {
            [finger] if self.is_brushing => {
                (controls.aim, controls.is_brushing) = (Some(Pointer::Pixel(finger.now)), true);
            }
            [a, b, ..] => {
                let throws = |pixels: f32| {
                    (pixels.abs() / self.pixels_a_point - SLACK).max(0.0).copysign(pixels) / THROW
                };
                let slide = a.now.midpoint(b.now) - a.start.midpoint(b.start);
                let ahead = throws(a.now.distance(b.now) - a.start.distance(b.start));
                let motion = controls.motion + vec3(throws(slide.x), -throws(slide.y), ahead);
                controls.motion = motion.map(|part| part.clamp(-1.0, 1.0));
                controls.sprint |= ahead > SPRINT;
            }
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use TouchPhase::{Ended, Moved, Started};
    use glam::{Vec3, vec2};

    fn after(has_brush: bool, events: &[(u64, TouchPhase, f32, f32)]) -> Controls {
        let (mut touches, mut controls) = (Touches::default(), Controls::default());
        for &(id, phase, x, y) in events {
            touches.on_touch(id, phase, vec2(x, y), 2.0, has_brush);
        }
        touches.add_to(&mut controls);
        controls
    }

    #[test]
    fn one_finger_looks_round_or_uses_the_brush() {
        let drag = [(1, Started, 100.0, 100.0), (1, Moved, 160.0, 80.0)];
        let (look, brush) = (after(false, &drag), after(true, &drag));
        assert_eq!((look.look, look.pressed), (vec2(-30.0, 10.0), None));
        assert_eq!((brush.look, brush.is_brushing), (Vec2::ZERO, true));
        assert_eq!(brush.aim, Some(Pointer::Pixel(vec2(160.0, 80.0))));
        let tap = after(true, &[(1, Started, 9.0, 9.0), (1, Ended, 9.0, 9.0)]);
        assert_eq!((tap.pressed, tap.is_brushing), (Some(Pointer::Pixel(vec2(9.0, 9.0))), false));
        assert_eq!(after(false, &[(1, Moved, 50.0, 50.0)]).look, Vec2::ZERO);
    }

    #[test]
    fn two_fingers_fly_and_leave_no_mark() {
        let down = [(1, Started, 200.0, 300.0), (2, Started, 300.0, 300.0)];
        let then = |more: [(u64, TouchPhase, f32, f32); 2]| after(true, &[down, more].concat());
        let spread = then([(1, Moved, 165.0, 300.0), (2, Moved, 335.0, 300.0)]);
        assert_eq!((spread.motion, spread.pressed), (vec3(0.0, 0.0, 0.5), None));
        assert_eq!(then([(1, Moved, 200.0, 0.0), (2, Moved, 300.0, 0.0)]).motion, Vec3::Y);
        let lifted = then([(1, Ended, 200.0, 300.0), (2, Ended, 400.0, 300.0)]);
        assert_eq!((lifted.motion, lifted.pressed), (Vec3::ZERO, None));
    }
}
