//! Between a camera and the places that saves, flags and addresses hold.

use glam::DVec3;
use orogen::Place;
use orogen_render::Camera;

/// What the user has asked of the camera. The rest stays as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Overrides {
    /// In metres.
    pub position: Option<DVec3>,
    /// Yaw and pitch, in degrees.
    pub look: Option<[f64; 2]>,
    /// Vertical, in degrees.
    pub field_of_view: Option<f32>,
}

impl Overrides {
    /// `camera` with these changes.
    pub fn apply(&self, mut camera: Camera) -> Camera {
        camera.position = self.position.unwrap_or(camera.position);
        camera.field_of_view = self.field_of_view.map_or(camera.field_of_view, f32::to_radians);
        self.look.map_or(camera, |look| turned(camera, look))
    }
}

/// A camera where nothing says which way to look: along -z, and a little down.
pub fn at(position: DVec3) -> Camera {
    Camera::at(position).with_look(0.0, -0.15)
}

/// `camera` at a save's place.
pub fn moved_to(mut camera: Camera, place: Place) -> Camera {
    camera.position = place.position;
    turned(camera, [place.yaw_degrees, place.pitch_degrees])
}

/// The place to store for `camera`.
pub fn place_of(camera: &Camera) -> Place {
    Place::new(camera.position, camera.yaw.to_degrees().into(), camera.pitch.to_degrees().into())
}

fn turned(camera: Camera, degrees: [f64; 2]) -> Camera {
    let [yaw, pitch] = degrees.map(|degrees| (degrees % 360.0).to_radians() as f32);
    camera.with_look(yaw, pitch)
}
