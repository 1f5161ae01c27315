//! What a view may leave out, and the part of that which the host decides.

use super::DepthPyramid;
use glam::{Mat4, Vec3, Vec4};
use std::ops::Range;

/// What a [`View`](super::View) leaves out, besides all that is outside its frustum.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Culling<'a> {
    /// Ground that is wholly behind this depth. Default: none.
    pub occluders: Option<&'a DepthPyramid>,
    /// Chunks whose centres are not this many metres from the eye. Two views can so share the
    /// ground out, and the near part then occludes the far. Default: all distances.
    pub distances: Range<f32>,
    /// Ground where `clip_plane.dot(position.extend(1.0))` is wholly negative, with positions in
    /// metres from the eye: what is under a reflecting surface. Default: zero.
    pub clip_plane: Vec4,
    /// For passes that keep only depth, and are not drawn in every frame, such as a far shadow
    /// map. Chunks with cells of up to this many metres are drawn one LOD coarser, with no cracks.
    /// All the triangles are copied into one draw, at 12 bytes each. Default: none.
    pub coarse_cells: Option<f32>,
}

impl Default for Culling<'_> {
    fn default() -> Self {
        let distances = 0.0..f32::INFINITY;
        Self { occluders: None, distances, clip_plane: Vec4::ZERO, coarse_cells: None }
    }
}

impl<'a> Culling<'a> {
    /// Sets [`Culling::occluders`].
    #[must_use]
    pub fn with_occluders(self, occluders: Option<&'a DepthPyramid>) -> Self {
        Self { occluders, ..self }
    }

    /// Sets [`Culling::distances`].
    #[must_use]
    pub fn with_distances(self, distances: Range<f32>) -> Self {
        Self { distances, ..self }
    }

    /// Sets [`Culling::clip_plane`].
    #[must_use]
    pub fn with_clip_plane(self, clip_plane: Vec4) -> Self {
        Self { clip_plane, ..self }
    }

    /// Sets [`Culling::coarse_cells`].
    #[must_use]
    pub fn with_coarse_cells(self, coarse_cells: Option<f32>) -> Self {
        Self { coarse_cells, ..self }
    }

    /// Tells whether a cube may show, from its centre and half its side in metres from the eye.
    pub(super) fn may_show(&self, clip_from_eye: Mat4) -> impl Fn(Vec3, f32) -> bool {
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| clip_from_eye.row(row));
        let planes = [w + x, w - x, w + y, w - y, z, w - z, self.clip_plane];
        let planes = planes.map(|plane| (plane, plane.truncate().abs().element_sum()));
        move |centre, half| {
            let reaches = |(plane, spread): &(Vec4, f32)| {
                plane.dot(centre.extend(1.0)) + spread * half >= 0.0
            };
            self.distances.contains(&centre.length()) && planes.iter().all(reaches)
        }
    }
}
