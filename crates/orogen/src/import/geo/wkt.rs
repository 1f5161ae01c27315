//! Well-known text, as in a `.prj` file: the OGC's two versions and ESRI's dialect.

use super::{Crs, Ellipsoid, Method, Parameters};

/// Words in the names of projections. The first that is found counts.
const METHODS: [(&str, &str); 17] = [
    ("south_orient", Method::UNKNOWN.0),
    ("cylindrical_equal_area", "cea"),
    ("transverse_mercator", "tmerc"),
    ("gauss_kruger", "tmerc"),
    ("oblique_mercator", Method::UNKNOWN.0),
    ("mercator", "merc"),
    ("lambert_conformal", "lcc"),
    ("lambert_conic", "lcc"),
    ("lambert_azimuthal", "laea"),
    ("albers", "aea"),
    ("oblique_stereographic", "sterea"),
    ("double_stereographic", "sterea"),
    ("stereographic", "stere"),
    ("equirectangular", "eqc"),
    ("equidistant_cylindrical", "eqc"),
    ("sinusoidal", "sinu"),
    ("cassini", "cass"),
];

/// The name and the numbers of each `KEYWORD["name", 1, 2, …` in `text`.
fn nodes<'a>(text: &'a str, keyword: &'a str) -> impl Iterator<Item = (&'a str, Vec<f64>)> {
    text.split(keyword).skip(1).filter_map(|rest| {
        let (name, rest) = rest.trim_start_matches('_').strip_prefix('"')?.split_once('"')?;
        let fields = rest.split(']').next()?.split(',').skip(1);
        Some((name, fields.map_while(|field| field.trim_matches('_').parse().ok()).collect()))
    })
}

impl Crs {
    pub fn from_wkt(text: &str) -> Option<Self> {
        let text = text.to_ascii_lowercase().replace(char::is_whitespace, "_");
        let vertical = ["vert_cs[", "vertcs[", "vertcrs["].iter().find_map(|word| text.find(word));
        let (text, vertical) = text.split_at(vertical.unwrap_or(text.len()));
        let unit_of =
            |text| nodes(text, "unit[").last()?.1.first().copied().filter(|unit| *unit > 0.0);
        let axes = nodes(text, "spheroid[").chain(nodes(text, "ellipsoid[")).next();
        let ellipsoid = match axes.as_ref().map(|(_, numbers)| &numbers[..]) {
            Some(&[radius, inverse_flattening]) => Ellipsoid::new(radius, Some(inverse_flattening)),
            _ => Ellipsoid::WGS84,
        };
        let method = nodes(text, "projection[").chain(nodes(text, "method[")).next();
        let mut crs = match method {
            _ if ["auxiliary_sphere", "pseudo-mercator", "pseudo_mercator"]
                .iter()
                .any(|word| text.contains(word)) =>
            {
                Self::web_mercator()
            }
            Some((name, _)) => {
                let method = METHODS.iter().find(|(word, _)| name.contains(word));
                let method = method.map_or(Method::UNKNOWN, |(_, method)| Method(method));
                Self::projected(method, &parameters(text), unit_of(text).unwrap_or(1.0), ellipsoid)
            }
            None if axes.is_some() => {
                Self::geographic(unit_of(text).map_or(1.0, f64::to_degrees), ellipsoid)
            }
            None => Self::local(unit_of(text)?),
        };
        crs.vertical_unit = unit_of(vertical);
        Some(crs)
    }
}

fn parameters(text: &str) -> Parameters {
    let value = |words: &[&str]| {
        let mut parameters = nodes(text, "parameter[");
        parameters
            .find(|(name, _)| words.iter().any(|word| name.contains(word)))?
            .1
            .first()
            .copied()
    };
    Parameters {
        latitude: value(&[
            "latitude_of_origin",
            "latitude_of_cent",
            "latitude_of_natural",
            "latitude_of_false",
            "latitude_of_proj",
        ]),
        longitude: value(&["central_meridian", "longitude_of"]),
        parallels: [
            value(&["parallel_1", "1st_standard", "of_standard_parallel"]),
            value(&["parallel_2", "2nd_standard"]),
        ],
        scale: value(&["scale_factor"]),
        false_origin: [value(&["easting"]), value(&["northing"])],
    }
}
