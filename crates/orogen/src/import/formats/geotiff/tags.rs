//! What a GeoTIFF says of its place, its units and its voids: GeoTIFF's keys, and GDAL's two tags.

use crate::import::{
    formats::table::number,
    geo::{Crs, Ellipsoid, Method, Parameters, unit_by_code, unit_by_name, unit_of_vertical_crs},
};
use glam::{DAffine2, dvec2};
use tiff_reader::Ifd;

const COLOR_MAP: u16 = 320;
const PIXEL_SCALE: u16 = 33550;
const TIE_POINTS: u16 = 33922;
const TRANSFORMATION: u16 = 34264;
const KEY_DIRECTORY: u16 = 34735;
const KEY_DOUBLES: u16 = 34736;
const KEY_TEXT: u16 = 34737;
const GDAL_METADATA: u16 = 42112;
const GDAL_NO_DATA: u16 = 42113;

const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const GEOGRAPHIC_CRS: u16 = 2048;
const ANGULAR_UNIT: u16 = 2054;
const SEMI_MAJOR_AXIS: u16 = 2057;
const SEMI_MINOR_AXIS: u16 = 2058;
const INVERSE_FLATTENING: u16 = 2059;
const PROJECTED_CRS: u16 = 3072;
const PROJECTION: u16 = 3074;
const PROJECTION_METHOD: u16 = 3075;
const LINEAR_UNIT: u16 = 3076;
const LINEAR_UNIT_SIZE: u16 = 3077;
const VERTICAL_CRS: u16 = 4096;
const VERTICAL_UNIT: u16 = 4099;

const GEOGRAPHIC: u16 = 2;
const PIXEL_IS_POINT: u16 = 2;

pub(super) struct Tags<'a> {
    ifd: &'a Ifd,
    /// Each key's number, the tag that holds its value, its length, and its value or its index.
    keys: &'a [[u16; 4]],
}

impl<'a> Tags<'a> {
    pub fn of(ifd: &'a Ifd) -> Self {
        let directory = ifd.tag(KEY_DIRECTORY).and_then(|tag| tag.value.as_u16_slice());
        let rows = directory.unwrap_or_default().as_chunks().0;
        Self { ifd, keys: rows.get(1..).unwrap_or_default() }
    }

    fn doubles(&self, tag: u16) -> Vec<f64> {
        self.ifd.tag(tag).and_then(|tag| tag.value.as_f64_vec()).unwrap_or_default()
    }

    fn text(&self, tag: u16) -> &'a str {
        self.ifd.tag(tag).and_then(|tag| tag.value.as_str()).unwrap_or_default()
    }

    fn key(&self, key: u16, held_by: u16) -> Option<u16> {
        self.keys.iter().find(|row| row[..2] == [key, held_by]).map(|row| row[3])
    }

    fn code(&self, key: u16) -> Option<u16> {
        self.key(key, 0)
    }

    /// Of the first of `keys` that is there.
    fn double(&self, keys: &[u16]) -> Option<f64> {
        let index = keys.iter().find_map(|&key| self.key(key, KEY_DOUBLES))?;
        self.doubles(KEY_DOUBLES).get(usize::from(index)).copied()
    }

    /// From the corners of pixels to the coordinate system.
    pub fn transform(&self) -> Option<DAffine2> {
        let (scale, ties) = (self.doubles(PIXEL_SCALE), self.doubles(TIE_POINTS));
        let transform = match (&scale[..], &self.doubles(TRANSFORMATION)[..]) {
            (&[across, down, ..], _) if across != 0.0 && down != 0.0 => {
                // Writers that give a negative scale mean north up all the same.
                let step = dvec2(across, -down.abs());
                let [column, row, _, x, y] = ties.first_chunk().copied().unwrap_or_default();
                DAffine2::from_scale_angle_translation(
                    step,
                    0.0,
                    dvec2(x, y) - dvec2(column, row) * step,
                )
            }
            (_, &[a, b, _, x, c, d, _, y, ..]) => DAffine2::from_cols_array(&[a, c, b, d, x, y]),
            _ => return None,
        };
        let shift = if self.code(RASTER_TYPE) == Some(PIXEL_IS_POINT) { -0.5 } else { 0.0 };
        // Some programs write the identity for an image that has no place.
        Some(transform * DAffine2::from_translation(dvec2(shift, shift)))
            .filter(|_| transform != DAffine2::IDENTITY)
    }

    pub fn has_control_points(&self) -> bool {
        self.doubles(TIE_POINTS).len() > 6
    }

    pub fn crs(&self) -> Option<Crs> {
        let ellipsoid = self.double(&[SEMI_MAJOR_AXIS]).map_or(Ellipsoid::WGS84, |radius| {
            let flattening = self.double(&[SEMI_MINOR_AXIS]).map(|minor| 1.0 - minor / radius);
            Ellipsoid::new(
                radius,
                self.double(&[INVERSE_FLATTENING]).or(flattening.map(f64::recip)),
            )
        });
        let model = self.code(MODEL_TYPE);
        let is_projected =
            [PROJECTED_CRS, PROJECTION_METHOD].iter().any(|&key| self.code(key).is_some());
        if model == Some(GEOGRAPHIC)
            || model.is_none() && !is_projected && self.code(GEOGRAPHIC_CRS).is_some()
        {
            let degrees = match self.code(ANGULAR_UNIT) {
                Some(9101) => 1f64.to_degrees(),
                Some(9103) => 1.0 / 60.0,
                Some(9104) => 1.0 / 3600.0,
                Some(9105 | 9106) => 0.9,
                _ => 1.0,
            };
            return Some(Crs::geographic(degrees, ellipsoid));
        }
        let utm = match self.code(PROJECTION) {
            Some(north @ 16001..=16060) => Some(north - 16000 + 32600),
            Some(south @ 16101..=16160) => Some(south - 16100 + 32700),
            _ => None,
        };
        let unit =
            self.code(LINEAR_UNIT).and_then(unit_by_code).or(self.double(&[LINEAR_UNIT_SIZE]));
        let spelt_out = || {
            let method = Method::by_geotiff_code(self.code(PROJECTION_METHOD)?);
            Some(Crs::projected(method, &self.parameters(), unit.unwrap_or(1.0), ellipsoid))
        };
        (self.code(PROJECTED_CRS).and_then(|code| Crs::from_epsg(code, unit)))
            // ArcGIS writes what has no code as WKT, in a citation.
            .or_else(|| Crs::from_wkt(self.text(KEY_TEXT).split_once("ESRI PE String")?.1))
            .or_else(|| Crs::from_epsg(utm?, unit))
            .or_else(spelt_out)
            .or_else(|| unit.map(Crs::local))
    }

    /// Methods differ in which keys they take for these.
    fn parameters(&self) -> Parameters {
        Parameters {
            latitude: self.double(&[3081, 3085, 3089]),
            longitude: self.double(&[3080, 3084, 3088, 3095]),
            parallels: [self.double(&[3078]), self.double(&[3079])],
            scale: self.double(&[3092, 3093]),
            false_origin: [self.double(&[3082, 3086, 3090]), self.double(&[3083, 3087, 3091])],
        }
    }

    /// The value of GDAL's item that has this attribute, for one band or for the file.
    pub fn item(&self, attribute: &str, band: Option<usize>) -> Option<String> {
        let sample = band.map_or(String::new(), |band| format!("sample=\"{band}\""));
        self.text(GDAL_METADATA).split("<Item").find_map(|item| {
            let (attributes, rest) = item.split_once('>')?;
            let is_wanted = attributes.contains(attribute) && attributes.contains(&sample);
            Some(rest.split('<').next()?.trim().to_owned()).filter(|_| is_wanted)
        })
    }

    /// A height is `scale × value + offset`, in the vertical unit.
    pub fn scale_and_offset(&self, band: usize) -> (f64, f64) {
        let item = |role: &str| number(&self.item(&format!("role=\"{role}\""), Some(band))?);
        let has_vertical =
            [VERTICAL_CRS, VERTICAL_UNIT].iter().any(|&key| self.code(key).is_some());
        match (
            item("scale"),
            item("offset"),
            &self.doubles(PIXEL_SCALE)[..],
            &self.doubles(TIE_POINTS)[..],
        ) {
            (None, None, &[_, _, scale], &[_, _, value, _, _, height])
                if has_vertical && scale != 0.0 =>
            {
                (scale, height - value * scale)
            }
            (scale, offset, ..) => (scale.unwrap_or(1.0), offset.unwrap_or(0.0)),
        }
    }

    /// In metres.
    pub fn vertical_unit(&self, band: usize) -> Option<f64> {
        (self.item("role=\"unittype\"", Some(band)).and_then(|name| unit_by_name(&name)))
            .or_else(|| unit_by_code(self.code(VERTICAL_UNIT)?))
            .or_else(|| unit_of_vertical_crs(self.code(VERTICAL_CRS)?))
    }

    pub fn no_data(&self) -> Option<f64> {
        number(self.text(GDAL_NO_DATA).trim_matches(['\0', ' ']))
    }

    pub fn is_white_zero(&self) -> bool {
        self.ifd.photometric_interpretation() == Some(0)
    }

    /// A palette of colours is a legend, and the heights are its indices.
    pub fn has_grey_palette(&self) -> bool {
        let palette = self.ifd.tag(COLOR_MAP).and_then(|tag| tag.value.as_u16_slice());
        let palette = palette.filter(|_| self.ifd.photometric_interpretation() == Some(3));
        palette.is_some_and(|all| all[all.len() / 3..] == all[..all.len() - all.len() / 3])
    }
}
