//! The flags for the camera, and the way from a camera back to them.

use super::parse::{numbers, position, within};
use glam::DVec3;
use orogen::Place;
use orogen_render::Camera;

#[derive(clap::Args, Clone)]
pub struct CameraArgs {
    /// Where the camera is, in metres [default: a save's place, else a good spot on land]
    #[arg(long, value_name = "X,Y,Z", value_parser = position, allow_hyphen_values = true)]
    pub at: Option<DVec3>,
    /// Where it looks, in degrees: yaw 0 is along -z and grows to the right, pitch grows upwards
    #[arg(long, value_name = "YAW,PITCH", value_parser = numbers::<2>, allow_hyphen_values = true)]
    pub look: Option<[f64; 2]>,
    /// The vertical field of view [default: 60]
    #[arg(long, value_name = "DEGREES", value_parser = within(1.0, 170.0), allow_negative_numbers = true)]
    pub fov: Option<f32>,
}

impl CameraArgs {
    /// `camera` with the flags' changes.
    pub fn apply(&self, mut camera: Camera) -> Camera {
        camera.position = self.at.unwrap_or(camera.position);
        camera.field_of_view = self.fov.map_or(camera.field_of_view, f32::to_radians);
        self.look.map_or(camera, |look| turned(camera, look))
    }
}

/// Where nothing says which way to look: along -z, and a little down.
pub fn at(position: DVec3) -> Camera {
    Camera::at(position).with_look(0.0, -0.15)
}

pub fn moved_to(mut camera: Camera, place: Place) -> Camera {
    camera.position = place.position;
    turned(camera, [place.yaw_degrees, place.pitch_degrees])
}

pub fn place_of(camera: &Camera) -> Place {
    Place::new(camera.position, camera.yaw.to_degrees().into(), camera.pitch.to_degrees().into())
}

/// The flags that give this view again.
pub fn flags_for(camera: &Camera) -> String {
    let Place { position: DVec3 { x, y, z }, yaw_degrees: yaw, pitch_degrees: pitch, .. } =
        place_of(camera);
    format!("--at {x:.1},{y:.1},{z:.1} --look {yaw:.1},{pitch:.1}")
}

fn turned(camera: Camera, degrees: [f64; 2]) -> Camera {
    let [yaw, pitch] = degrees.map(|degrees| (degrees % 360.0).to_radians() as f32);
    camera.with_look(yaw, pitch)
}
