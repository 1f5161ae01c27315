//! The part of the world that a map shows.

use glam::{DVec2, UVec2, dvec2};

/// Where a map's pixels are. x grows to the right, and z (or depth, in a slice) downwards.
pub struct Frame {
    /// x and z.
    pub centre: DVec2,
    pub size: UVec2,
    /// Metres from one pixel to the next.
    pub pixel: f64,
}

impl Frame {
    /// Metres from the map's middle to that of each pixel, row by row.
    pub fn offsets(&self) -> impl Iterator<Item = DVec2> {
        let (size, pixel) = (self.size, self.pixel);
        let pixels =
            (0..size.y).flat_map(move |y| (0..size.x).map(move |x| dvec2(x.into(), y.into())));
        pixels.map(move |at| (at + 0.5 - 0.5 * size.as_dvec2()) * pixel)
    }
}
