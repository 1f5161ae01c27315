//! Where the sun's shadow maps lie.

use crate::{Camera, Quality};
use glam::{DVec3, Mat4, Vec3, Vec4};

/// Half the width of each map in metres, for each number of maps.
const RADII: [&[f64]; 5] =
    [&[], &[400.0], &[90.0, 2000.0], &[50.0, 500.0, 6000.0], &[32.0, 190.0, 1200.0, 9000.0]];
/// How far outside a map a mountain can stand and still shade it, in metres.
const CASTER_REACH: f64 = 10_000.0;

#[derive(Clone, Copy)]
pub(super) struct Cascade {
    /// Depth is 1 towards the light.
    pub clip_from_eye: Mat4,
    /// In metres.
    pub texel: f32,
    pub radius: f64,
    /// Places in the world: the eye that it was made for, and its own middle.
    pub eye: DVec3,
    pub centre: DVec3,
}

impl Cascade {
    /// Its matrix for positions from another eye.
    pub fn clip_from(&self, eye: DVec3) -> Mat4 {
        self.clip_from_eye * Mat4::from_translation((eye - self.eye).as_vec3())
    }
}

/// The maps for a light in the direction `key`, from the nearest.
pub(super) fn cascades(camera: &Camera, key: Vec3, quality: &Quality) -> Vec<Cascade> {
    let toward = key.as_dvec3().normalize();
    let right = DVec3::Y.cross(toward).normalize_or(DVec3::X);
    let up = toward.cross(right);
    let cascade = |&radius: &f64| {
        let texel = 2.0 * radius / f64::from(quality.shadow_size);
        let ahead = camera.forward().as_dvec3() * radius * 0.6;
        // The map moves through the world by whole texels, so that edges do not crawl.
        let across = |axis: DVec3| {
            let eye = axis.dot(camera.position);
            let centre = ((eye + axis.dot(ahead)) / texel).round() * texel - eye;
            (axis.extend(-centre) / radius).as_vec4()
        };
        let depth = (toward.extend(-toward.dot(ahead)) / (2.0 * (radius + CASTER_REACH))).as_vec4()
            + Vec4::W / 2.0;
        let clip_from_eye = Mat4::from_cols(across(right), across(up), depth, Vec4::W).transpose();
        let eye = camera.position;
        Cascade { clip_from_eye, texel: texel as f32, radius, eye, centre: eye + ahead }
    };
    RADII[quality.shadow_cascades as usize].iter().map(cascade).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_keeps_its_place_in_a_texel_as_the_eye_moves_far_from_the_origin() {
        let point = DVec3::new(1e9, 40.0, -1e9);
        let in_texel = |step: f64| {
            let camera =
                Camera::at(point + DVec3::new(0.37, 0.11, 0.73) * step).with_look(step as f32, 0.0);
            let near = &cascades(&camera, Vec3::new(0.6, 0.64, 0.48), &Quality::HIGH)[0];
            let place = near.clip_from_eye.transform_point3((point - camera.position).as_vec3());
            (place.truncate() * Quality::HIGH.shadow_size as f32 / 2.0).fract_gl()
        };
        assert!((1..20).all(|step| in_texel(step.into()).abs_diff_eq(in_texel(0.0), 0.01)));
    }
}
