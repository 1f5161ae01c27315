//! A file's own values, and what they mean.

use super::{Options, Raster, Reason, Samples, Unit, packed};
use glam::{DVec2, UVec2};
use std::ops::RangeInclusive;

pub(super) const METRES_PER_FOOT: f64 = 0.3048;
/// Floats within this are shares of a range, as terrain tools write them: erosion and resampling
/// overshoot a little.
const SHARES: RangeInclusive<f32> = -0.25..=1.25;

/// What the user says that a file's values are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Encoding {
    Shares,
    Metres,
    Feet,
    TerrainRgb,
    Terrarium,
}

impl Encoding {
    pub const NAMES: [(&str, Self); 5] = [
        ("shares", Self::Shares),
        ("metres", Self::Metres),
        ("feet", Self::Feet),
        ("terrain-rgb", Self::TerrainRgb),
        ("terrarium", Self::Terrarium),
    ];

    pub(super) fn is_packed(self) -> bool {
        matches!(self, Self::TerrainRgb | Self::Terrarium)
    }
}

/// What a file says that its values are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Meaning {
    /// From black to white, which the file writes as the whole number `white`.
    Shares {
        white: f32,
    },
    /// Floats that may be shares or metres.
    Numbers,
    Metres,
    /// See [`packed::code`].
    Colors,
}

/// What is known of a heightmap beside its samples.
#[derive(Clone, Default)]
pub(crate) struct Facts {
    pub metres_per_pixel: Option<DVec2>,
    /// How `metres_per_pixel` was come by, unless the file gives it in metres.
    pub pixel_note: Option<String>,
    pub range: Option<[f64; 2]>,
    pub centre: Option<DVec2>,
    /// Of the middle, in degrees north.
    pub latitude: Option<f64>,
    pub is_georeferenced: bool,
    /// Whether the first reading gives the same heightmap.
    pub is_plain: bool,
    /// What had to be worked out, as the options that would have said it.
    pub inferred: Options,
    /// What was assumed or repaired, for the user to know.
    pub notes: Vec<String>,
}

impl Facts {
    /// What `orogen map` writes into its files, so that they come back as they were. `text` gives
    /// the value of a key.
    pub(super) fn of_own_map(text: impl Fn(&str) -> Option<String>) -> Self {
        let pair = |key: &str| -> Option<[f64; 2]> {
            let text = text(&format!("orogen:{key}"))?;
            let (a, b) = text.split_once(',')?;
            Some([a.parse().ok()?, b.parse().ok()?])
                .filter(|pair: &[f64; 2]| pair.iter().all(|number| number.abs() < 1e13))
        };
        let pixel = pair("metres_per_pixel").map(DVec2::from);
        Self {
            metres_per_pixel: pixel.filter(|pixel| pixel.min_element() > 0.0),
            range: pair("range"),
            centre: pair("centre").map(DVec2::from),
            ..Self::default()
        }
    }
}

pub(super) struct Grid {
    pub size: UVec2,
    /// Empty if only the header was asked for.
    pub samples: Samples,
    pub meaning: Meaning,
    pub facts: Facts,
}

/// NaN for a number that no ground has, with which survey data marks its voids.
pub(super) fn height_or_void(value: f64) -> f32 {
    const MARKS: [f64; 5] = [-9999.0, -32767.0, -32768.0, -99999.0, -999_999.0];
    if value.abs() < 1e9 && !MARKS.contains(&value) { value as f32 } else { f32::NAN }
}

impl Grid {
    pub fn new(size: UVec2, samples: Samples, meaning: Meaning) -> Self {
        Self { size, samples, meaning, facts: Facts::default() }
    }

    pub fn header(size: UVec2) -> Self {
        Self::new(size, Samples::Floats(Vec::new()), Meaning::Numbers)
    }

    pub fn interpret(mut self, options: &Options) -> Result<Raster, Reason> {
        let encoding = match (self.meaning, options.encoding) {
            (Meaning::Colors, Some(encoding)) => encoding,
            (Meaning::Colors, None) => self.infer(packed::recognise),
            (_, Some(encoding)) if encoding.is_packed() => {
                return Err("Terrain-RGB and Terrarium need red, green and blue of 8 bits".into());
            }
            (_, Some(encoding)) => encoding,
            (Meaning::Shares { .. }, None) => Encoding::Shares,
            (Meaning::Metres, None) => Encoding::Metres,
            (Meaning::Numbers, None) => self.infer(|grid| grid.shares_or_metres(options)),
        };
        self.facts.is_plain &= encoding == Encoding::Shares;
        let Self { size, mut samples, mut meaning, facts } = self;
        if meaning == Meaning::Colors {
            (samples, meaning) = packed::decode(samples.into_floats(), encoding);
        }
        let unit = if encoding == Encoding::Feet { METRES_PER_FOOT } else { 1.0 };
        let samples = match (meaning, encoding) {
            (Meaning::Shares { .. }, Encoding::Shares) => samples.into_words_unless_void(),
            (Meaning::Shares { white }, _) => {
                samples.map(|share| (share * white).round() * unit as f32)
            }
            (_, Encoding::Feet) => samples.map(|feet| (f64::from(feet) * unit) as f32),
            _ => samples,
        };
        let unit = if encoding == Encoding::Shares { Unit::Share } else { Unit::Metres };
        Ok(Raster::new(size, samples, unit, facts))
    }

    fn infer(&mut self, judge: impl FnOnce(&Self) -> (Encoding, Option<&'static str>)) -> Encoding {
        let (encoding, note) = judge(self);
        self.facts.notes.extend(note.map(|note| format!("{note} (--encoding)")));
        self.facts.inferred.encoding = Some(encoding);
        encoding
    }

    fn shares_or_metres(&self, options: &Options) -> (Encoding, Option<&'static str>) {
        let are_within = |range: RangeInclusive<f32>| {
            self.samples.floats().iter().all(|value| value.is_nan() || range.contains(value))
        };
        match (are_within(SHARES), self.facts.is_georeferenced) {
            (false, true) => (Encoding::Metres, None),
            (false, false) if options.has_range => (Encoding::Metres, None),
            (false, false) => (Encoding::Metres, Some("its values are taken as metres")),
            (true, true) if !options.has_range => (
                Encoding::Metres,
                Some(
                    "its values are taken as metres, as it is georeferenced, though all are near 0 to 1",
                ),
            ),
            (true, _) if are_within(-0.01..=1.01) => (Encoding::Shares, None),
            (true, _) => (
                Encoding::Shares,
                Some("its values pass 0 to 1 a little, and are taken as shares of the range"),
            ),
        }
    }
}
