//! A line of sight.

use glam::{DVec3, Vec2};
use orogen_render::Camera;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ray {
    pub from: DVec3,
    pub direction: DVec3,
}

impl Ray {
    /// Through a place in the picture, from (0, 0) at its top left to (1, 1).
    pub fn through(camera: &Camera, aspect: f32, place: Vec2) -> Self {
        let across = (2.0 * place - 1.0) * Vec2::new(aspect, -1.0);
        let ahead = (across * (camera.field_of_view / 2.0).tan()).extend(-1.0);
        Self {
            from: camera.position,
            direction: (camera.rotation() * ahead).as_dvec3().normalize(),
        }
    }
}
