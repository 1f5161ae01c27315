//! Where a grid lies on the globe, and so how large its pixels truly are.

mod crs;
mod units;
mod wkt;

pub(super) use crs::{Crs, Ellipsoid, Method, Parameters};
pub(super) use units::{unit_by_code, unit_by_name, unit_of_vertical_crs};

use super::{Reason, grid::Facts};
use glam::{DAffine2, DVec2, UVec2, dvec2};

/// With no coordinate system, pixels under this that lie where degrees could are in degrees.
const COARSEST_DEGREES: f64 = 0.2;

#[derive(Clone, Debug)]
pub(super) struct Place {
    /// From pixels, counted from the first one's outer corner, to the coordinate system.
    pub transform: DAffine2,
    pub crs: Crs,
    /// Whether `crs` is a guess.
    is_assumed: bool,
}

impl Place {
    pub fn new(transform: DAffine2, crs: Option<Crs>, size: UVec2) -> Result<Self, Reason> {
        if !transform.is_finite() || !transform.inverse().is_finite() {
            return Err("its georeferencing gives its pixels no size".into());
        }
        // Files that claim degrees and hold metres are common.
        let y = transform.transform_point2(size.as_dvec2() / 2.0).y;
        let crs = crs.filter(|crs| crs.circumference().is_none_or(|round| y.abs() <= round / 4.0));
        let mut place =
            Self { transform, is_assumed: crs.is_none(), crs: crs.unwrap_or(Crs::UNKNOWN) };
        let ([low, high], pixel) = (place.bounds(size), place.pixel());
        let is_on_globe = (low.abs().max(high.abs()) - pixel).cmple(dvec2(360.0, 90.0)).all();
        // A survey of a few metres has small pixels too, but starts from a corner of its own.
        let is_local =
            [low, low.with_y(high.y)].iter().any(|corner| corner.abs().cmple(pixel).all());
        if place.is_assumed && is_on_globe && !is_local && pixel.max_element() < COARSEST_DEGREES {
            place.crs = Crs::geographic(1.0, Ellipsoid::WGS84);
        }
        Ok(place)
    }

    /// Rows from north to south, each from west to east.
    pub fn north_up(crs: Crs, north_west: DVec2, pixel: DVec2) -> Self {
        let transform =
            DAffine2::from_scale_angle_translation(pixel * dvec2(1.0, -1.0), 0.0, north_west);
        Self { transform, crs, is_assumed: false }
    }

    /// The same coordinate system, for another grid.
    pub fn with_grid(&self, north_west: DVec2, pixel: DVec2) -> Self {
        Self { is_assumed: self.is_assumed, ..Self::north_up(self.crs.clone(), north_west, pixel) }
    }

    pub fn is_north_up(&self) -> bool {
        let [a, b, c, d] = self.transform.matrix2.to_cols_array();
        a > 0.0 && b == 0.0 && c == 0.0 && d < 0.0
    }

    /// The width and the height of a pixel of a north-up grid that is as fine as this one.
    pub fn pixel(&self) -> DVec2 {
        DVec2::from([0, 1].map(|row| self.transform.matrix2.row(row).length()))
    }

    /// The least and the greatest coordinates of a grid of `size`.
    pub fn bounds(&self, size: UVec2) -> [DVec2; 2] {
        bounds(self.transform, size)
    }

    /// Notes the latitude and the true size of a pixel, at the middle of a north-up grid.
    pub fn measure(&self, size: UVec2, facts: &mut Facts) -> Result<(), Reason> {
        let middle = self.transform.transform_point2(size.as_dvec2() / 2.0);
        let (scale, latitude, is_converted) = self.crs.scale_at(middle);
        let pixel = self.pixel() * scale;
        if !(pixel.cmpge(DVec2::splat(1e-9)) & pixel.cmple(DVec2::splat(1e9))).all() {
            return Err(format!("its georeferencing gives pixels of {} × {} m", pixel.x, pixel.y));
        }
        let metres = format!("{:.2} × {:.2} m", pixel.x, pixel.y);
        let at = latitude.map_or(String::new(), |latitude| format!(" at {}", degrees(latitude)));
        facts.pixel_note = match self.is_assumed {
            true => {
                let unit = if is_converted { "degrees" } else { "metres" };
                Some(format!(
                    "its coordinate system is not known, so {unit} are assumed: a pixel is {metres}{at}"
                ))
            }
            false => {
                is_converted.then(|| format!("a pixel is {metres} on the ground{at}, its middle"))
            }
        };
        facts.latitude = latitude.filter(|_| self.crs.is_on_earth());
        (facts.metres_per_pixel, facts.is_georeferenced) = (Some(pixel), true);
        Ok(())
    }
}

/// The least and the greatest coordinates that `transform` gives a grid of `size`.
pub(super) fn bounds(transform: DAffine2, size: UVec2) -> [DVec2; 2] {
    let corners = [UVec2::ZERO, size.with_x(0), size.with_y(0), size];
    let corners = corners.map(|corner| transform.transform_point2(corner.as_dvec2()));
    [DVec2::min, DVec2::max].map(|pick| corners.into_iter().fold(corners[0], pick))
}

fn degrees(latitude: f64) -> String {
    format!("{:.1}° {}", latitude.abs(), if latitude < 0.0 { 'S' } else { 'N' })
}

/// The transform in a `.tfw` file, which gives the middle of the first pixel.
pub(super) fn world_file(text: &str) -> Option<DAffine2> {
    let numbers = text.split_whitespace().map(|word| word.replace(',', ".").parse().ok());
    let numbers: Vec<f64> = numbers.take(6).collect::<Option<_>>()?;
    Some(
        DAffine2::from_cols_array(numbers.first_chunk()?)
            * DAffine2::from_translation(DVec2::splat(-0.5)),
    )
}
