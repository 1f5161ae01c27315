//! Where the picture is taken from.

use crate::{DepthOrder, range::require_within};
use glam::{DVec3, EulerRot, Mat4, Quat, Vec3, vec4};
use orogen::{Error, Result};

/// A perspective camera. Angles are in radians.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// In metres.
    pub position: DVec3,
    /// 0 looks along −z; it grows as the camera turns right.
    pub yaw: f32,
    /// Positive looks up.
    pub pitch: f32,
    /// Positive leans left.
    pub roll: f32,
    /// From the top of the picture to its bottom. Default: 60°.
    pub field_of_view: f32,
    /// Metres to the near plane. Default: 0.05.
    pub near: f32,
    /// Metres to the far plane. Default: infinity.
    pub far: f32,
}

impl Camera {
    /// A level camera that looks along −z.
    pub fn at(position: DVec3) -> Self {
        let field_of_view = 60f32.to_radians();
        Self {
            position,
            yaw: 0.0,
            pitch: 0.0,
            roll: 0.0,
            field_of_view,
            near: 0.05,
            far: f32::INFINITY,
        }
    }

    /// Sets [`Camera::yaw`] and [`Camera::pitch`].
    #[must_use]
    pub fn with_look(self, yaw: f32, pitch: f32) -> Self {
        Self { yaw, pitch, ..self }
    }

    /// Turns the camera towards a point.
    #[must_use]
    pub fn looking_at(self, point: DVec3) -> Self {
        let to = (point - self.position).as_vec3();
        self.with_look(to.x.atan2(-to.z), to.y.atan2(to.x.hypot(to.z)))
    }

    /// Sets all three angles from the rotation of a camera that looks along its own −z.
    #[must_use]
    pub fn with_rotation(self, rotation: Quat) -> Self {
        let (left, pitch, roll) = rotation.to_euler(EulerRot::YXZ);
        Self { yaw: -left, pitch, roll, ..self }
    }

    /// Sets [`Camera::field_of_view`].
    #[must_use]
    pub fn with_field_of_view(self, field_of_view: f32) -> Self {
        Self { field_of_view, ..self }
    }

    /// Sets [`Camera::near`] and [`Camera::far`].
    #[must_use]
    pub fn with_planes(self, near: f32, far: f32) -> Self {
        Self { near, far, ..self }
    }

    /// From the camera's axes to the world's.
    pub fn rotation(&self) -> Quat {
        Quat::from_euler(EulerRot::YXZ, -self.yaw, self.pitch, self.roll)
    }

    /// The direction in which it looks.
    pub fn forward(&self) -> Vec3 {
        self.rotation() * Vec3::NEG_Z
    }

    /// The direction to the right of the picture.
    pub fn right(&self) -> Vec3 {
        self.rotation() * Vec3::X
    }

    /// From metres relative to [`Camera::position`] to clip space, for a picture `aspect` times as
    /// wide as it is high.
    pub fn clip_from_eye(&self, aspect: f32, order: DepthOrder) -> Mat4 {
        let focal = 1.0 / (self.field_of_view / 2.0).tan();
        let beyond = self.near / (self.far - self.near);
        let offset = self.near * (1.0 + beyond);
        let (slope, offset) =
            if order == DepthOrder::Reversed { (beyond, offset) } else { (-1.0 - beyond, -offset) };
        let projection = Mat4::from_cols(
            vec4(focal / aspect, 0.0, 0.0, 0.0),
            vec4(0.0, focal, 0.0, 0.0),
            vec4(0.0, 0.0, slope, -1.0),
            vec4(0.0, 0.0, offset, 0.0),
        );
        projection * Mat4::from_quat(self.rotation().inverse())
    }

    pub(crate) fn check(&self) -> Result<()> {
        if !self.position.is_finite() || !Vec3::new(self.yaw, self.pitch, self.roll).is_finite() {
            return Err(Error::Invalid("the camera's position and angles must be finite".into()));
        }
        require_within(
            "the field of view in degrees",
            self.field_of_view.to_degrees().into(),
            0.01..=179.0,
        )?;
        require_within("the near plane in metres", self.near.into(), 1e-4..=1e4)?;
        require_within(
            "the far plane in metres",
            self.far.into(),
            f64::from(self.near) * 1.01..=f64::INFINITY,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::dvec3;

    #[test]
    fn yaw_turns_right_and_pitch_up() {
        let camera = Camera::at(DVec3::ZERO);
        assert!(camera.with_look(90f32.to_radians(), 0.0).forward().abs_diff_eq(Vec3::X, 1e-6));
        assert!(camera.with_look(0.0, 90f32.to_radians()).forward().abs_diff_eq(Vec3::Y, 1e-6));
        let aimed = camera.looking_at(dvec3(-2.0, 1.0, 2.0));
        assert!(aimed.forward().abs_diff_eq(Vec3::new(-2.0, 1.0, 2.0) / 3.0, 1e-6));
        assert!(
            camera.with_rotation(aimed.rotation()).forward().abs_diff_eq(aimed.forward(), 1e-6)
        );
    }

    #[test]
    fn depth_runs_between_the_planes_either_way() {
        let camera = Camera::at(DVec3::ZERO).with_planes(0.5, 100.0);
        for (order, ends) in [(DepthOrder::Forward, [0.0, 1.0]), (DepthOrder::Reversed, [1.0, 0.0])]
        {
            for (metres, expected) in [0.5, 100.0].into_iter().zip(ends) {
                let depth = camera.clip_from_eye(1.0, order).project_point3(Vec3::NEG_Z * metres).z;
                assert!((depth - expected).abs() < 1e-6);
            }
        }
    }
}
