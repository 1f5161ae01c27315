//! Where the first reading differs from the second. Saves lie on what this gives, misreadings and
//! all, so it never changes.

use crate::import::{
    Encoding, Grid, Reason, Samples, check_size, damaged, grid::Meaning, packed,
    picture::byte_as_word,
};
use glam::UVec2;
use std::io::Cursor;
use tiff::decoder::DecodingResult;

/// More than any compression that it reads can reach.
const MAX_PACKING: usize = 4096;

/// Colours are averaged, whatever they hold.
pub(super) fn averaged(mut grid: Grid) -> Grid {
    if grid.meaning == Meaning::Colors {
        (grid.samples, grid.meaning) = packed::decode(grid.samples.into_floats(), Encoding::Shares);
    }
    grid
}

/// Each pixel's grey: its one channel, or the mean of red, green and blue. Alpha is not height.
fn greys<T: Copy>(
    values: &[T],
    channels: usize,
    read: impl Fn(T) -> f64,
) -> impl Iterator<Item = f64> {
    let colors = if channels >= 3 { 3 } else { 1 };
    values.chunks_exact(channels).map(move |pixel| {
        pixel[..colors].iter().map(|&value| read(value)).sum::<f64>() / colors as f64
    })
}

/// Floats from 0 to 1 are shares of a range, as terrain tools write them. Others are metres.
fn floats(size: UVec2, values: impl Iterator<Item = f64>, void: Option<f64>) -> Grid {
    // No ground is this far from the sea, and survey data marks its voids with such numbers.
    let is_height = |value: &f64| {
        value.abs() < 1e9 && ![-9999.0, -32767.0, -32768.0].contains(value) && Some(*value) != void
    };
    let floats: Vec<f32> =
        values.map(|value| Some(value).filter(is_height).unwrap_or(f64::NAN) as f32).collect();
    let are_shares = floats.iter().all(|float| float.is_nan() || (-0.01..=1.01).contains(float));
    let meaning = if are_shares { Meaning::Numbers } else { Meaning::Metres };
    Grid::new(size, Samples::Floats(floats), meaning)
}

/// Whether a tag of the image's layout has more values than the file has bytes. The decoder makes
/// room for those before it can be given a limit.
fn overstates_a_tag(bytes: &[u8]) -> Option<bool> {
    let number = |at: usize, length: usize| {
        let (digits, push) = (bytes.get(at..)?.get(..length)?.iter(), |sum: u64, &byte: &u8| {
            sum << 8 | u64::from(byte)
        });
        usize::try_from(if bytes[0] == b'M' {
            digits.fold(0, push)
        } else {
            digits.rev().fold(0, push)
        })
        .ok()
    };
    let (offset_bytes, count_bytes) = if number(2, 2)? == 43 { (8, 8) } else { (4, 2) };
    let directory = number(offset_bytes, offset_bytes)?;
    for index in 0..number(directory, count_bytes)? {
        let entry = directory + count_bytes + index * (4 + 2 * offset_bytes);
        let is_layout = matches!(number(entry, 2)?, 256..=259 | 262 | 273 | 277..=279 | 284 | 317 | 322..=325 | 338 | 339 | 347 | 530);
        if is_layout && number(entry + 4, offset_bytes)? > bytes.len() {
            return Some(true);
        }
    }
    Some(false)
}

pub(super) fn read_tiff(bytes: &[u8]) -> Result<Grid, Reason> {
    if overstates_a_tag(bytes) == Some(true) {
        return Err(damaged("a tag is longer than the file"));
    }
    let mut limits = tiff::decoder::Limits::default();
    let most = bytes.len().saturating_mul(MAX_PACKING).min(u32::MAX as usize);
    (limits.decoding_buffer_size, limits.intermediate_buffer_size) = (most, most);
    let mut decoder =
        tiff::decoder::Decoder::new(Cursor::new(bytes)).map_err(damaged)?.with_limits(limits);
    let (width, height) = decoder.dimensions().map_err(damaged)?;
    let size = check_size(width.into(), height.into())?;
    let void = decoder.get_tag_ascii_string(tiff::tags::Tag::GdalNodata).ok();
    let void = void.and_then(|text| text.trim_matches(['\0', ' ']).parse().ok());

    fn pixels<T: Copy + Into<f64>>(values: &[T], size: UVec2) -> impl Iterator<Item = f64> {
        greys(values, (values.len() / size.element_product() as usize).max(1), Into::into)
    }
    let words = |words, white| Grid::new(size, Samples::Words(words), Meaning::Shares { white });
    let grid = match decoder.read_image().map_err(damaged)? {
        DecodingResult::U8(values) => {
            words(pixels(&values, size).map(byte_as_word).collect(), 255.0)
        }
        DecodingResult::U16(values) => {
            words(pixels(&values, size).map(|grey| grey.round() as u16).collect(), 65535.0)
        }
        DecodingResult::I16(values) => {
            Grid { meaning: Meaning::Metres, ..floats(size, pixels(&values, size), void) }
        }
        DecodingResult::I32(values) => {
            Grid { meaning: Meaning::Metres, ..floats(size, pixels(&values, size), void) }
        }
        DecodingResult::F16(values) => floats(size, pixels(&values, size), void),
        DecodingResult::F32(values) => floats(size, pixels(&values, size), void),
        DecodingResult::F64(values) => floats(size, pixels(&values, size), void),
        _ => return Err("its samples are not 8 or 16 bits, signed 32 bits, or floats".into()),
    };
    let count = match &grid.samples {
        Samples::Words(words) => words.len(),
        Samples::Floats(floats) => floats.len(),
    };
    if count == size.element_product() as usize {
        Ok(grid)
    } else {
        Err("it has fewer than 8 bits a pixel".into())
    }
}

pub(super) fn read_exr(bytes: &[u8]) -> Result<Grid, Reason> {
    use exr::prelude::{ReadChannels, ReadLayers};
    super::exr::open(bytes)?;
    let reader = exr::prelude::read()
        .no_deep_data()
        .largest_resolution_level()
        .all_channels()
        .first_valid_layer();
    let layer = reader
        .all_attributes()
        .non_parallel()
        .from_buffered(Cursor::new(bytes))
        .map_err(damaged)?
        .layer_data;
    let size = check_size(layer.size.0 as u64, layer.size.1 as u64)?;
    let channels = &layer.channel_data.list;
    let named = |name: &str| channels.iter().find(|channel| channel.name.eq_case_insensitive(name));
    let channel =
        named("Y").or(named("R")).or(channels.iter().find(|channel| !channel.name.eq("A")));
    let samples = &channel.ok_or("it has no channel but alpha")?.sample_data;
    match samples.len() == size.element_product() as usize {
        true => Ok(floats(size, samples.values_as_f32().map(f64::from), None)),
        false => Err("its channels are subsampled".into()),
    }
}
