//! The qualities that the governor chooses among.

use orogen::wgpu;
use orogen_render::Quality;

/// From the cheapest: a preset, its render scale, and how much coarser the ground and plants are.
const LEVELS: [(Quality, f32, f32); 9] = [
    (Quality::LOW, 0.25, 2.0),
    (Quality::LOW, 0.35, 1.4),
    (Quality::LOW, 0.5, 1.0),
    (Quality::LOW, 0.75, 0.75),
    (Quality::MEDIUM, 0.5, 1.5),
    (Quality::MEDIUM, 0.7, 1.2),
    (Quality::MEDIUM, 1.0, 1.0),
    (Quality::HIGH, 0.85, 1.2),
    (Quality::HIGH, 1.0, 1.0),
];
pub const COUNT: usize = LEVELS.len();
/// About how many times a level costs the one below it.
pub const STEP_COST: f32 = 1.5;

pub fn quality(level: usize) -> Quality {
    let (preset, render_scale, coarser) = LEVELS[level];
    preset
        .with_render_scale(render_scale)
        .with_ground_detail(preset.voxel_pixels * f64::from(coarser))
        .with_plant_distance(preset.plant_distance / coarser)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AdapterKind {
    Software,
    /// Or any GPU that does not say what it is.
    Integrated,
    Discrete,
}

impl AdapterKind {
    pub fn of(device: &wgpu::Device) -> Self {
        match device.adapter_info().device_type {
            _ if orogen::is_software(device) => Self::Software,
            wgpu::DeviceType::DiscreteGpu => Self::Discrete,
            _ => Self::Integrated,
        }
    }

    /// The level to start at, and the highest to try.
    pub(super) fn levels(self) -> (usize, usize) {
        match self {
            Self::Software => (2, 3),
            Self::Integrated => (5, COUNT - 1),
            Self::Discrete => (COUNT - 1, COUNT - 1),
        }
    }
}
