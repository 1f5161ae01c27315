//! Heights packed into red, green and blue, as web maps serve them.

use super::{
    Encoding, Grid, Samples,
    grid::Meaning,
    picture::{byte_as_word, mean},
};
use std::ops::RangeInclusive;

/// From the deepest trench to the highest summit.
const ON_EARTH: RangeInclusive<f64> = -11_500.0..=9_000.0;
/// How many times smoother than the mean of the channels a packing must be to be taken unasked.
const CLEARLY: f64 = 2.0;

/// A colour as one number of 24 bits, which a float holds exactly. It is negative where the pixel
/// is transparent.
pub(super) fn code([red, green, blue]: [u8; 3], is_opaque: bool) -> f32 {
    let code = u32::from_be_bytes([0, red, green, blue]) as f32;
    if is_opaque { code } else { -code }
}

fn grey(code: f32) -> f64 {
    mean(&(code.abs() as u32).to_be_bytes()[1..])
}

/// NaN for a void: a transparent pixel, or a black one.
fn metres(code: f32, encoding: Encoding) -> f64 {
    match encoding {
        _ if code <= 0.0 => f64::NAN,
        Encoding::TerrainRgb => f64::from(code) / 10.0 - 10_000.0,
        _ => f64::from(code) / 256.0 - 32_768.0,
    }
}

pub(super) fn decode(codes: Vec<f32>, encoding: Encoding) -> (Samples, Meaning) {
    let codes = Samples::Floats(codes);
    if encoding.is_packed() {
        return (codes.map(|code| metres(code, encoding) as f32), Meaning::Metres);
    }
    let share = |code: f32| match code.is_nan() {
        true => code,
        false => f32::from(byte_as_word(grey(code))) / 65535.0,
    };
    (codes.map(share), Meaning::Shares { white: 255.0 })
}

/// Both packings are the code on another scale, so they are equally smooth, but no code is a
/// height on Earth in both. The mean of the channels jumps wherever a channel carries.
pub(super) fn recognise(grid: &Grid) -> (Encoding, Option<&'static str>) {
    let codes = grid.samples.floats();
    let is_on_earth = |encoding: Encoding| {
        let heights = codes.iter().map(|&code| metres(code, encoding));
        let (known, strays) = heights
            .filter(|height| !height.is_nan())
            .fold((0u64, 0u64), |(known, strays), height| {
                (known + 1, strays + u64::from(!ON_EARTH.contains(&height)))
            });
        strays * 1000 < known
    };
    let is_smooth = || {
        let width = grid.size.x as usize;
        CLEARLY * roughness(codes, width, f64::from) < roughness(codes, width, grey)
    };
    [
        (Encoding::TerrainRgb, Some("read as Terrain-RGB, the one smooth reading of its colours")),
        (Encoding::Terrarium, Some("read as Terrarium, the one smooth reading of its colours")),
    ]
    .into_iter()
    .find(|(encoding, _)| is_on_earth(*encoding) && is_smooth())
    .unwrap_or((
        Encoding::Shares,
        Some("its colours are averaged, as they are not clearly Terrain-RGB or Terrarium"),
    ))
}

/// The mean step between neighbours in a row, as a share of the values' standard deviation.
fn roughness(codes: &[f32], width: usize, value: impl Fn(f32) -> f64) -> f64 {
    let pairs = || {
        let pairs = codes.chunks(width).flat_map(|row| row.windows(2));
        pairs
            .filter(|pair| pair[0] > 0.0 && pair[1] > 0.0)
            .map(|pair| [pair[0], pair[1]].map(&value))
    };
    let count = pairs().count() as f64;
    let mean = pairs().map(|[a, _]| a).sum::<f64>() / count;
    let [steps, squares] = pairs().fold([0.0; 2], |[steps, squares], [a, b]| {
        [steps + (a - b).abs(), squares + (a - mean).powi(2)]
    });
    steps / (squares * count).sqrt()
}
