//! The numbers of one frame. All that depends on where or when it is, is wrapped here in f64.

use crate::{Conditions, Quality, Scene, Weather};
use encase::ShaderType;
use glam::{DVec2, DVec3, Mat4, Vec2, Vec3, Vec3Swizzles, Vec4, dvec2, dvec3};
use orogen::{Edit, Op, Shape, World};
use std::f32::consts::TAU;

/// The near plane of the depth prepass, in metres.
pub(crate) const DEPTH_NEAR: f32 = 0.05;
/// Textures tile at this many sizes, each this many times the last.
pub(crate) const TILE_SIZES: usize = 8;
pub(crate) const TILE_RATIO: f64 = 4.3;
const SMALLEST_TILE: f64 = 2.0;
/// Metres after which the clouds repeat.
pub(crate) const CLOUD_PERIOD: f64 = 160_000.0;
/// In metres a second.
const CLOUD_WIND: DVec2 = dvec2(14.0, 5.0);
/// For each train of waves: the size of its tile in metres, and its drift in metres a second.
const WAVES: [(f64, DVec3); 4] = [
    (3.1, dvec3(0.3, 0.0, 0.2)),
    (11.7, dvec3(0.7, 0.0, -0.4)),
    (53.0, dvec3(1.6, 0.0, 1.1)),
    (331.0, dvec3(3.5, 0.0, -2.0)),
];
/// What moves does so a whole number of times in this long.
pub(crate) const LOOP_SECONDS: f64 = 600.0;
/// How long the picture takes to follow the eye into a cave or another climate.
const ADAPTATION_SECONDS: f64 = 0.4;
const LATITUDE: f32 = 0.66;
/// How far the sun moves north and south in a year, in radians.
const TILT: f32 = 0.2;
/// The sea's height in a world that has none: below everything.
const NO_SEA: f32 = -1e30;
/// The size of `Light`, which only the GPU reads and writes.
pub(crate) const LIGHT_BYTES: u64 = 128;

/// How the shaders measure the distance to the brush.
#[derive(Clone, Copy, Debug)]
pub(crate) enum BrushShape {
    /// First, so that a frame has no brush by default.
    None,
    /// Or a sphere.
    Capsule,
    Box,
    Cylinder,
}

impl BrushShape {
    pub const ALL: [Self; 4] = [Self::None, Self::Capsule, Self::Box, Self::Cylinder];
}

/// See `render/frame.wgsl`.
#[derive(Default, ShaderType)]
pub(crate) struct Frame {
    shadow_from_eye: [Mat4; 4],
    brush_from_eye: Mat4,
    tiles: [Vec4; TILE_SIZES],
    waves: [Vec4; 4],
    shadow_texels: Vec4,
    forward: Vec3,
    pixel_angle: f32,
    right: Vec3,
    altitude: f32,
    up: Vec3,
    pub sea: f32,
    sun: Vec3,
    season: f32,
    pub key: Vec3,
    phase: f32,
    brush_size: Vec3,
    brush_shape: u32,
    brush_color: Vec3,
    debug: u32,
    pub plant_origin: Vec3,
    plant_distance: f32,
    in_chunk: Vec3,
    chunk_metres: f32,
    in_clouds: Vec2,
    size: Vec2,
    rain: f32,
    snow: f32,
    dry: f32,
    fog: f32,
    cloudiness: f32,
    overcast: f32,
    headlamp: f32,
    adaptation: f32,
    view_distance: f32,
    cascades: u32,
    cloud_steps: u32,
    pub is_anisotropic: u32,
    pub mirror: f32,
}

/// Towards the sun.
fn sun(conditions: &Conditions) -> Vec3 {
    let (past_noon, declination) =
        (TAU * (conditions.hour - 12.0) / 24.0, TILT * (TAU * conditions.season).sin());
    let on_equator = Vec3::new(-past_noon.sin(), past_noon.cos(), 0.0) * declination.cos()
        - Vec3::Z * declination.sin();
    glam::Quat::from_rotation_x(LATITUDE) * on_equator
}

/// A place within its tile, and tiles per metre.
fn in_tile(position: DVec3, side: f64) -> Vec4 {
    (position / side).fract_gl().extend(side.recip()).as_vec4()
}

impl Frame {
    /// `size` is the pixels that are drawn, and `last_time` the clock of the frame before.
    pub fn new(
        world: &World,
        scene: &Scene,
        quality: &Quality,
        size: [u32; 2],
        last_time: Option<f64>,
    ) -> Self {
        let Scene { camera, conditions, .. } = scene;
        let (eye, time) = (camera.position, conditions.seconds);
        let half_height = (camera.field_of_view / 2.0).tan();
        let sun = sun(conditions);
        let is = |weather: Weather| f32::from(conditions.weather == weather);
        let (cloudiness, overcast) = match conditions.weather {
            Weather::Clear => (0.3, 0.0),
            Weather::Rain => (0.85, 1.0),
            Weather::Snow => (0.8, 0.92),
            Weather::Dry => (0.0, 0.0),
            Weather::Fog => (0.6, 0.8),
        };
        // A clock that stands still or runs back gives a picture that depends on no earlier one.
        let elapsed = last_time.map(|last| time - last).filter(|seconds| *seconds > 0.0);
        let mut frame = Self {
            tiles: std::array::from_fn(|i| in_tile(eye, SMALLEST_TILE * TILE_RATIO.powi(i as i32))),
            waves: WAVES.map(|(side, drift)| in_tile(eye - drift * time, side)),
            forward: camera.forward(),
            pixel_angle: 2.0 * half_height / size[1] as f32,
            right: camera.right() * half_height * scene.aspect(),
            altitude: (eye.y - world.sea_level().unwrap_or(0.0)) as f32,
            up: camera.rotation() * Vec3::Y * half_height,
            sea: world.sea_level().map_or(NO_SEA, |level| (level - eye.y) as f32),
            sun,
            season: conditions.season,
            key: if sun.y > -0.06 { sun } else { -sun },
            phase: (time / LOOP_SECONDS).rem_euclid(1.0) as f32,
            debug: scene.debug as u32,
            plant_distance: quality.plant_distance,
            in_chunk: (eye / world.chunk_metres()).fract_gl().as_vec3(),
            chunk_metres: world.chunk_metres() as f32,
            in_clouds: (eye.xz() - CLOUD_WIND * time)
                .rem_euclid(DVec2::splat(CLOUD_PERIOD))
                .as_vec2(),
            size: Vec2::from(size.map(|side| side as f32)),
            rain: is(Weather::Rain),
            snow: is(Weather::Snow),
            dry: is(Weather::Dry),
            fog: is(Weather::Fog),
            cloudiness,
            overcast,
            headlamp: conditions.headlamp.into(),
            adaptation: elapsed.map_or(1.0, |seconds| 1.0 - (-seconds / ADAPTATION_SECONDS).exp())
                as f32,
            view_distance: quality.view_distance as f32,
            cloud_steps: quality.cloud_steps,
            ..Self::default()
        };
        // An eye exactly in the surface would see it edge on, at no distance.
        frame.sea = frame.sea.abs().max(0.01).copysign(frame.sea);
        if let Some(edit) = &scene.brush {
            frame.set_brush(edit, eye);
        }
        frame
    }

    fn set_brush(&mut self, edit: &Edit, eye: DVec3) {
        let placed = Mat4::from_rotation_translation(
            edit.rotation.normalize().as_quat(),
            (edit.at - eye).as_vec3(),
        );
        self.brush_from_eye = placed.inverse();
        self.brush_size = match edit.shape {
            Shape::Plant { .. } => Vec3::splat(0.8),
            shape => shape.half_size().as_vec3(),
        };
        self.brush_shape = match edit.shape {
            _ if !self.brush_from_eye.is_finite() || !self.brush_size.is_finite() => {
                BrushShape::None
            }
            Shape::Box { .. } => BrushShape::Box,
            Shape::Cylinder { .. } => BrushShape::Cylinder,
            _ => BrushShape::Capsule,
        } as u32;
        self.brush_color = match edit.op {
            Op::Add => Vec3::new(0.2, 2.0, 0.5),
            Op::Dig => Vec3::new(2.4, 0.3, 0.08),
            Op::Paint => Vec3::new(2.2, 1.6, 0.1),
            _ => Vec3::new(0.2, 1.0, 2.6),
        };
    }

    /// Adds the next shadow map, whose texels are `texel` metres wide.
    pub fn push_cascade(&mut self, clip_from_eye: Mat4, texel: f32) {
        self.shadow_from_eye[self.cascades as usize] = clip_from_eye;
        self.shadow_texels[self.cascades as usize] = texel;
        self.cascades += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::{assert_layout, wgsl_layout};

    #[test]
    #[rustfmt::skip]
    fn the_frame_matches_its_wgsl_twin() {
        assert_layout!("Frame", Frame {
            shadow_from_eye, brush_from_eye, tiles, waves, shadow_texels, forward, pixel_angle, right,
            altitude, up, sea, sun, season, key, phase, brush_size, brush_shape, brush_color, debug,
            plant_origin, plant_distance, in_chunk, chunk_metres, in_clouds, size, rain, snow, dry, fog,
            cloudiness, overcast, headlamp, adaptation, view_distance, cascades, cloud_steps,
            is_anisotropic, mirror,
        });
        assert_eq!(wgsl_layout("Light").1, LIGHT_BYTES);
    }

    #[test]
    fn the_sun_rises_towards_x_and_stands_higher_in_summer() {
        let at = |hour, season| sun(&Conditions::default().with_hour(hour).with_season(season));
        assert!(at(6.0, 0.0).abs_diff_eq(Vec3::X, 1e-5));
        assert!(
            at(12.0, 0.25).y > at(12.0, 0.75).y && at(12.0, 0.75).z > 0.0 && at(0.0, 0.25).y < 0.0
        );
        assert!(at(9.0, 0.0).abs_diff_eq(at(9.0, 1.0), 1e-5));
    }
}
