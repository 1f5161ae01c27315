//! `earth`'s climate, set to that of a heightmap's latitude.

use super::Heightmap;
use crate::world::document::Document;

/// Degrees from the equator, and `earth`'s humidity there: the wet tropics, the deserts' belt, the
/// westerlies and the dry poles.
const HUMIDITY: [[f64; 2]; 7] =
    [[0.0, 0.8], [12.0, 0.6], [24.0, 0.25], [36.0, 0.55], [46.0, 0.62], [62.0, 0.55], [90.0, 0.35]];
/// `earth`'s `temperature.range`.
const POLE_CELSIUS: f64 = -25.0;
const EQUATOR_CELSIUS: f64 = 30.0;

/// The yearly mean at sea level: a parabola that is near the means of the Earth's belts up to 70°.
fn celsius(latitude: f64) -> f64 {
    (27.0 - 0.0068 * latitude * latitude).max(POLE_CELSIUS)
}

fn humidity(latitude: f64) -> f64 {
    let next = HUMIDITY
        .partition_point(|[degrees, _]| *degrees < latitude.abs())
        .clamp(1, HUMIDITY.len() - 1);
    let ([from, low], [to, high]) = (HUMIDITY[next - 1], HUMIDITY[next]);
    low + (high - low) * (latitude.abs() - from) / (to - from)
}

impl Heightmap {
    /// Changes those of `earth`'s parameters that the user has left alone, and says whether there were any.
    pub(in crate::world) fn suggest_climate(&mut self, document: &mut Document) -> bool {
        let Some(latitude) = self.latitude else { return false };
        // `earth` cools with the square of `origin`.
        let origin =
            ((EQUATOR_CELSIUS - celsius(latitude)) / (EQUATOR_CELSIUS - POLE_CELSIUS)).sqrt();
        let suggested = [
            ("temperature.origin", origin.copysign(latitude)),
            ("temperature.equator_to_pole", 1e7),
            ("temperature.variation", 0.02),
            ("temperature.lapse", 0.006),
            ("snowline.height", 2400.0),
            ("snowline.warmth", 2600.0),
            ("humidity.mean", humidity(latitude)),
            ("humidity.variation", 0.1),
            // The coasts and the ranges that these go by are the noise's, and not the map's.
            ("humidity.ocean", 0.0),
            ("humidity.shadow", 0.0),
        ];
        let changed = suggested.map(|(key, value)| {
            document.suggest(&format!("params.{key}"), (value * 1e4).round() / 1e4)
        });
        if changed[0] {
            let (degrees, side) = (latitude.abs(), if latitude < 0.0 { 'S' } else { 'N' });
            let celsius = celsius(latitude);
            self.notes.push(format!(
                "the climate is the usual one at {degrees:.1}° {side}: {celsius:.0} °C at sea level (--latitude)"
            ));
        }
        changed.contains(&true)
    }
}
