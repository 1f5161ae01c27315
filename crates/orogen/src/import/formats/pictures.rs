//! PNG, JPEG and WebP.

use super::{Image, check_packing};
use crate::import::{MAX_SIDE, Picture, Reason, check_size, damaged, picture::Values};
use glam::UVec2;
use std::io::Cursor;
use zune_jpeg::{
    JpegDecoder,
    zune_core::{bytestream::ZCursor, colorspace::ColorSpace, options::DecoderOptions},
};

/// Deflate packs about 1,000 to 1 at best, and a JPEG takes a bit or more for 64 pixels.
const MAX_PACKING: u64 = 1100;
/// A WebP of one colour takes a few bytes at any size. This many pixels may cost nothing.
const FLAT_TILE: u64 = 2048 * 2048;

/// A decoder that has read the header, and the size that it found there.
type Opened<Decoder> = Result<(Decoder, UVec2), Reason>;

pub(super) fn size(image: Image, bytes: &[u8]) -> Result<UVec2, Reason> {
    match image {
        Image::Png => open_png(bytes).map(|(_, size)| size),
        Image::Jpeg => open_jpeg(bytes).map(|(_, size)| size),
        _ => open_webp(bytes).map(|(_, size)| size),
    }
}

pub(super) fn read(image: Image, bytes: &[u8]) -> Result<Picture, Reason> {
    match image {
        Image::Png => read_png(bytes),
        Image::Jpeg => {
            let (mut decoder, size) = open_jpeg(bytes)?;
            of_bytes(size, decoder.decode().map_err(jpeg_fault)?)
        }
        _ => {
            let (mut decoder, size) = open_webp(bytes)?;
            let mut data =
                vec![0; decoder.output_buffer_size().ok_or_else(|| damaged("too large"))?];
            decoder.read_image(&mut data).map_err(damaged)?;
            of_bytes(size, data)
        }
    }
}

fn of_bytes(size: UVec2, data: Vec<u8>) -> Result<Picture, Reason> {
    let pixels = size.element_product() as usize;
    match data.len() / pixels {
        channels @ 1..=4 if channels * pixels == data.len() => {
            Ok(Picture { size, channels, values: Values::Bytes(data), text: Vec::new() })
        }
        _ => Err(damaged("its pixels do not fill its size")),
    }
}

fn open_png(bytes: &[u8]) -> Opened<png::Reader<Cursor<&[u8]>>> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::EXPAND);
    let reader = decoder.read_info().map_err(damaged)?;
    let info = reader.info();
    let size = check_size(info.width.into(), info.height.into())?;
    let unpacked = u64::from(size.element_product()) * info.bits_per_pixel() as u64 / 8;
    check_packing(unpacked, bytes.len(), MAX_PACKING)?;
    Ok((reader, size))
}

fn read_png(bytes: &[u8]) -> Result<Picture, Reason> {
    let (mut reader, size) = open_png(bytes)?;
    let text = reader.info().uncompressed_latin1_text.iter();
    let text = text.map(|chunk| (chunk.keyword.clone(), chunk.text.clone())).collect();
    let mut data = vec![0; reader.output_buffer_size().ok_or_else(|| damaged("too large"))?];
    let frame = reader.next_frame(&mut data).map_err(damaged)?;
    if (frame.width, frame.height) != size.into() {
        return Err(damaged("its first frame is not its full size"));
    }
    let values = match frame.bit_depth {
        png::BitDepth::Sixteen => {
            Values::Words(data.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair)).collect())
        }
        _ => Values::Bytes(data),
    };
    Ok(Picture { size, channels: frame.color_type.samples(), values, text })
}

fn open_jpeg(bytes: &[u8]) -> Opened<JpegDecoder<ZCursor<&[u8]>>> {
    // Unless strict, it paints what is missing of a file grey.
    let options = DecoderOptions::default()
        .set_strict_mode(true)
        .set_max_width(MAX_SIDE as usize)
        .set_max_height(MAX_SIDE as usize)
        .jpeg_set_out_colorspace(ColorSpace::RGB);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers().map_err(jpeg_fault)?;
    let (width, height) = decoder.dimensions().unwrap_or_default();
    let size = check_size(width as u64, height as u64)?;
    check_packing(size.element_product().into(), bytes.len(), MAX_PACKING)?;
    Ok((decoder, size))
}

fn jpeg_fault(error: zune_jpeg::errors::DecodeErrors) -> Reason {
    let error = error.to_string();
    match ["upport", "only parse"].iter().any(|word| error.contains(word)) {
        true => format!("this kind of JPEG cannot be read ({}); save it as a PNG", error.trim()),
        false => damaged(error.trim()),
    }
}

fn open_webp(bytes: &[u8]) -> Opened<image_webp::WebPDecoder<Cursor<&[u8]>>> {
    let decoder = image_webp::WebPDecoder::new(Cursor::new(bytes)).map_err(damaged)?;
    let (width, height) = decoder.dimensions();
    let size = check_size(width.into(), height.into())?;
    check_packing(
        u64::from(size.element_product()).saturating_sub(FLAT_TILE),
        bytes.len(),
        MAX_PACKING,
    )?;
    Ok((decoder, size))
}
