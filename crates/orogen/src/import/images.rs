//! Heightmaps in PNG, TIFF and EXR, told apart by their contents.

use super::{Raster, Reason, Samples, Unit, check_size};
use glam::{DVec2, UVec2};
use std::io::Cursor;
use tiff::decoder::DecodingResult;

/// Deflate packs about 1,000 to 1 at best. A PNG that claims more is cut short.
const MAX_PNG_PACKING: u64 = 1100;

pub(super) fn read(bytes: &[u8]) -> Result<Raster, Reason> {
    match bytes {
        [0x89, b'P', b'N', b'G', ..] => read_png(bytes),
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => read_tiff(bytes),
        [0x76, 0x2f, 0x31, 0x01, ..] => read_exr(bytes),
        _ => Err("it is not a PNG, TIFF or EXR image".into()),
    }
}

fn damaged(error: impl std::fmt::Display) -> Reason {
    format!("it is damaged, cut short or of an unusual kind ({error})")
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
fn floats(size: UVec2, values: impl Iterator<Item = f64>, void: Option<f64>) -> Raster {
    // No ground is this far from the sea, and survey data marks its voids with such numbers.
    let is_height = |value: &f64| {
        value.abs() < 1e9 && ![-9999.0, -32767.0, -32768.0].contains(value) && Some(*value) != void
    };
    let floats: Vec<f32> =
        values.map(|value| Some(value).filter(is_height).unwrap_or(f64::NAN) as f32).collect();
    let are_shares = floats.iter().all(|float| float.is_nan() || (-0.01..=1.01).contains(float));
    Raster::new(size, Samples::Floats(floats), if are_shares { Unit::Share } else { Unit::Metres })
}

fn read_png(bytes: &[u8]) -> Result<Raster, Reason> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().map_err(damaged)?;
    let info = reader.info();
    let size = check_size(info.width.into(), info.height.into())?;
    if u64::from(size.element_product()) * info.bits_per_pixel() as u64 / 8
        > MAX_PNG_PACKING * bytes.len() as u64
    {
        return Err(damaged("far too few bytes for its size"));
    }
    // `orogen map` writes these, so that its maps come back as they were.
    let pair = |key: &str| -> Option<[f64; 2]> {
        let text = &info.uncompressed_latin1_text.iter().find(|chunk| chunk.keyword == key)?.text;
        let (a, b) = text.split_once(',')?;
        Some([a.parse().ok()?, b.parse().ok()?])
            .filter(|pair: &[f64; 2]| pair.iter().all(|number| number.abs() < 1e13))
    };
    let metres_per_pixel =
        pair("orogen:metres_per_pixel").map(DVec2::from).filter(|pixel| pixel.min_element() > 0.0);
    let (range, centre) = (pair("orogen:range"), pair("orogen:centre").map(DVec2::from));

    let mut data = vec![0; reader.output_buffer_size().ok_or_else(|| damaged("too large"))?];
    let frame = reader.next_frame(&mut data).map_err(damaged)?;
    let channels = frame.color_type.samples();
    let words: Vec<u16> = match frame.bit_depth {
        png::BitDepth::Sixteen => {
            greys(data.as_chunks().0, channels, |pair| u16::from_be_bytes(pair).into())
                .map(word)
                .collect()
        }
        _ => greys(&data, channels, f64::from).map(byte_as_word).collect(),
    };
    if (frame.width, frame.height) != size.into() {
        return Err(damaged("its first frame is not its full size"));
    }
    Ok(Raster {
        metres_per_pixel,
        range,
        centre,
        ..Raster::new(size, Samples::Words(words), Unit::Share)
    })
}

fn word(grey: f64) -> u16 {
    grey.round() as u16
}

fn byte_as_word(grey: f64) -> u16 {
    word(grey) * 257
}

fn read_tiff(bytes: &[u8]) -> Result<Raster, Reason> {
    let mut limits = tiff::decoder::Limits::default();
    (limits.decoding_buffer_size, limits.intermediate_buffer_size) =
        (u32::MAX as usize, u32::MAX as usize);
    let mut decoder =
        tiff::decoder::Decoder::new(Cursor::new(bytes)).map_err(damaged)?.with_limits(limits);
    let (width, height) = decoder.dimensions().map_err(damaged)?;
    let size = check_size(width.into(), height.into())?;
    let void = decoder.get_tag_ascii_string(tiff::tags::Tag::GdalNodata).ok();
    let void = void.and_then(|text| text.trim_matches(['\0', ' ']).parse().ok());

    fn pixels<T: Copy + Into<f64>>(values: &[T], size: UVec2) -> impl Iterator<Item = f64> {
        greys(values, (values.len() / size.element_product() as usize).max(1), Into::into)
    }
    let words = |words: Vec<u16>| Raster::new(size, Samples::Words(words), Unit::Share);
    let raster = match decoder.read_image().map_err(damaged)? {
        DecodingResult::U8(values) => words(pixels(&values, size).map(byte_as_word).collect()),
        DecodingResult::U16(values) => words(pixels(&values, size).map(word).collect()),
        DecodingResult::I16(values) => {
            Raster { unit: Unit::Metres, ..floats(size, pixels(&values, size), void) }
        }
        DecodingResult::I32(values) => {
            Raster { unit: Unit::Metres, ..floats(size, pixels(&values, size), void) }
        }
        DecodingResult::F16(values) => floats(size, pixels(&values, size), void),
        DecodingResult::F32(values) => floats(size, pixels(&values, size), void),
        DecodingResult::F64(values) => floats(size, pixels(&values, size), void),
        _ => return Err("its samples are not 8 or 16 bits, signed 32 bits, or floats".into()),
    };
    let count = match &raster.samples {
        Samples::Words(words) => words.len(),
        Samples::Floats(floats) => floats.len(),
    };
    if count == size.element_product() as usize {
        Ok(raster)
    } else {
        Err("it has fewer than 8 bits a pixel".into())
    }
}

fn read_exr(bytes: &[u8]) -> Result<Raster, Reason> {
    use exr::prelude::{ReadChannels, ReadLayers};
    for header in exr::meta::MetaData::read_from_buffered(bytes, false).map_err(damaged)?.headers {
        check_size(header.layer_size.0 as u64, header.layer_size.1 as u64)?;
    }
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
