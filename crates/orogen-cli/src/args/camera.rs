//! The flags for the camera, and the way from a camera back to them.

use super::parse::{numbers, position, within};
use glam::DVec3;
use orogen::Place;
use orogen_viewer::camera::Overrides;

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
    pub fn overrides(&self) -> Overrides {
        let mut overrides = Overrides::default();
        (overrides.position, overrides.look, overrides.field_of_view) =
            (self.at, self.look, self.fov);
        overrides
    }
}

/// The flags that give the view from `place` again.
pub fn flags_for(place: Place) -> String {
    let Place { position: DVec3 { x, y, z }, yaw_degrees: yaw, pitch_degrees: pitch, .. } = place;
    format!("--at {x:.1},{y:.1},{z:.1} --look {yaw:.1},{pitch:.1}")
}
