//! Units of length, in metres. The codes are the EPSG's.

use crate::import::grid::METRES_PER_FOOT as FOOT;

const US_SURVEY_FOOT: f64 = 1200.0 / 3937.0;

pub(in crate::import) fn unit_by_code(code: u16) -> Option<f64> {
    match code {
        9001 => Some(1.0),
        9003 => Some(US_SURVEY_FOOT),
        // The feet of other lands are within 0.001% of the international one.
        9002 | 9005 | 9041 | 9051 | 9061 | 9070 | 9080..=9083 | 9094 | 9095 => Some(FOOT),
        9014 => Some(6.0 * FOOT),
        9036 => Some(1000.0),
        1025 => Some(0.001),
        1033 => Some(0.01),
        _ => None,
    }
}

pub(in crate::import) fn unit_by_name(name: &str) -> Option<f64> {
    let name = name.to_lowercase().replace("meter", "metre");
    let is_foot = ["foot", "feet", "ft"].iter().any(|word| name.contains(word));
    match name.trim_end_matches('s') {
        "m" | "metre" => Some(1.0),
        "dm" | "decimetre" => Some(0.1),
        "cm" | "centimetre" => Some(0.01),
        "mm" | "millimetre" => Some(0.001),
        "km" | "kilometre" => Some(1000.0),
        _ if is_foot && name.contains("us") => Some(US_SURVEY_FOOT),
        _ => is_foot.then_some(FOOT),
    }
}

pub(in crate::import) fn unit_of_vertical_crs(code: u16) -> Option<f64> {
    match code {
        0 | 32767 => None,
        5702 | 6358..=6360 | 8052 | 8053 | 10919 => Some(US_SURVEY_FOOT),
        5614 | 5754 | 6130..=6132 | 8050 | 8051 | 8228 | 8897 => Some(FOOT),
        _ => Some(1.0),
    }
}
