//! The axes and the unit of an exported file.

use crate::args::parse::{numbers, one_of};
use orogen::Mesh;

#[derive(clap::Args, Clone, Copy)]
pub struct Axes {
    /// The file's upward axis. With z, north is +y, as slicers and CAD have it
    #[arg(long = "up", value_name = "AXIS", ignore_case = true, default_value = "y", value_parser = one_of([("y", false), ("z", true)]), action = clap::ArgAction::Set)]
    pub is_z_up: bool,
    /// Multiply every position by this, after --origin: 0.1 makes a kilometre 100 mm in a slicer
    #[arg(long, value_name = "F", default_value = "1", value_parser = factor, allow_negative_numbers = true)]
    pub scale: f64,
}

fn factor(text: &str) -> Result<f64, &'static str> {
    let factor = numbers(text).ok().map(|[factor]| factor);
    factor
        .filter(|factor| (1e-9..=1e9).contains(factor))
        .ok_or("expected a number from 1e-9 to 1e9")
}

impl Axes {
    /// A turn and no mirroring, so faces still look outwards.
    pub fn apply(self, mesh: &mut Mesh) {
        for coordinate in mesh.positions.as_flattened_mut() {
            *coordinate = (f64::from(*coordinate) * self.scale) as f32;
        }
        if self.is_z_up {
            for vector in mesh.positions.iter_mut().chain(&mut mesh.normals) {
                *vector = [vector[0], 0.0 - vector[2], vector[1]];
            }
        }
    }
}
