//! KTX2: plain texels, the BCn block formats, and Basis Universal. Only its largest level is read.

use super::image::{Image, Samples, check_size};
use crate::import::{Reason, damaged};
use glam::UVec2;
use ktx2::{Format, SupercompressionScheme};
use std::{borrow::Cow, io::Read};

pub(super) const MAGIC: &[u8] = b"\xabKTX 20\xbb";

/// Fills 4×4 texels from a block.
type Decode = fn(&[u8], &mut [u8]);

#[derive(Clone, Copy)]
enum Layout {
    Bytes,
    Words,
    Halves,
    Floats,
    /// The bytes of a block.
    Blocks(usize, Decode),
}

/// How a format is laid out, and its channels.
fn layout_of(format: Format) -> Option<(Layout, usize)> {
    use Layout::{Blocks, Bytes, Floats, Halves, Words};
    Some(match format {
        Format::R8_UNORM | Format::R8_SRGB => (Bytes, 1),
        Format::R8G8_UNORM | Format::R8G8_SRGB => (Bytes, 2),
        Format::R8G8B8_UNORM | Format::R8G8B8_SRGB => (Bytes, 3),
        Format::R8G8B8A8_UNORM | Format::R8G8B8A8_SRGB => (Bytes, 4),
        Format::R16_UNORM => (Words, 1),
        Format::R16G16B16_UNORM => (Words, 3),
        Format::R16G16B16A16_UNORM => (Words, 4),
        Format::R16_SFLOAT => (Halves, 1),
        Format::R16G16B16_SFLOAT => (Halves, 3),
        Format::R16G16B16A16_SFLOAT => (Halves, 4),
        Format::R32_SFLOAT => (Floats, 1),
        Format::R32G32B32_SFLOAT => (Floats, 3),
        Format::R32G32B32A32_SFLOAT => (Floats, 4),
        Format::BC1_RGB_UNORM_BLOCK
        | Format::BC1_RGB_SRGB_BLOCK
        | Format::BC1_RGBA_UNORM_BLOCK
        | Format::BC1_RGBA_SRGB_BLOCK => (Blocks(8, |from, to| bcdec_rs::bc1(from, to, 16)), 4),
        Format::BC2_UNORM_BLOCK | Format::BC2_SRGB_BLOCK => {
            (Blocks(16, |from, to| bcdec_rs::bc2(from, to, 16)), 4)
        }
        Format::BC3_UNORM_BLOCK | Format::BC3_SRGB_BLOCK => {
            (Blocks(16, |from, to| bcdec_rs::bc3(from, to, 16)), 4)
        }
        Format::BC4_UNORM_BLOCK => (Blocks(8, |from, to| bcdec_rs::bc4(from, to, 4, false)), 1),
        Format::BC5_UNORM_BLOCK => (Blocks(16, |from, to| bcdec_rs::bc5(from, to, 8, false)), 2),
        Format::BC7_UNORM_BLOCK | Format::BC7_SRGB_BLOCK => {
            (Blocks(16, |from, to| bcdec_rs::bc7(from, to, 16)), 4)
        }
        _ => return None,
    })
}

pub(super) fn read(bytes: &[u8]) -> Result<Image, Reason> {
    let reader = ktx2::Reader::new(bytes).map_err(damaged)?;
    let header = reader.header();
    let size = check_size(UVec2::new(header.pixel_width, header.pixel_height.max(1)))?;
    if header.pixel_depth > 1 || header.layer_count > 1 || header.face_count > 1 {
        return Err("it is an array, a cube or a volume, and not one image".into());
    }
    let Some((layout, channels)) = header.format.and_then(layout_of) else {
        return transcode(bytes, size, header.format);
    };
    let texels = size.element_product() as usize;
    let length = match layout {
        Layout::Bytes => texels * channels,
        Layout::Words | Layout::Halves => 2 * texels * channels,
        Layout::Floats => 4 * texels * channels,
        Layout::Blocks(block, _) => block * ((size + 3) / 4).element_product() as usize,
    };
    let level = reader.levels().next().ok_or_else(|| damaged("no level"))?;
    let data = unpack(level.data, header.supercompression_scheme, length)?;
    let words = || data.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair));
    let samples = match layout {
        Layout::Bytes => Samples::Bytes(data.to_vec()),
        Layout::Words => Samples::Words(words().collect()),
        Layout::Halves => {
            Samples::Floats(words().map(|bits| exr::prelude::f16::from_bits(bits).into()).collect())
        }
        Layout::Floats => {
            Samples::Floats(data.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect())
        }
        Layout::Blocks(block, decode) => {
            Samples::Bytes(decode_blocks(data.chunks(block), decode, size, channels))
        }
    };
    Ok(match samples {
        // Two channels here are a normal's x and y, and not grey and alpha.
        Samples::Bytes(pairs) if channels == 2 => {
            let rgb = pairs.chunks(2).flat_map(|pair| [pair[0], pair[1], 255]);
            Image { size, channels: 3, samples: Samples::Bytes(rgb.collect()) }
        }
        samples => Image { size, channels, samples },
    })
}

fn unpack(
    data: &[u8],
    scheme: Option<SupercompressionScheme>,
    length: usize,
) -> Result<Cow<'_, [u8]>, Reason> {
    let data = match scheme {
        None => Cow::Borrowed(data),
        Some(SupercompressionScheme::Zstandard) => {
            let decoder = ruzstd::decoding::StreamingDecoder::new(data).map_err(damaged)?;
            let mut unpacked = Vec::new();
            decoder.take(length as u64 + 1).read_to_end(&mut unpacked).map_err(damaged)?;
            Cow::Owned(unpacked)
        }
        Some(other) => return Err(format!("it is packed with {other:?}; use Zstandard, or none")),
    };
    (data.len() == length).then_some(data).ok_or_else(|| damaged("its texels do not fill its size"))
}

fn decode_blocks<'a>(
    blocks: impl Iterator<Item = &'a [u8]>,
    decode: Decode,
    size: UVec2,
    channels: usize,
) -> Vec<u8> {
    let (width, height) = (size.x as usize, size.y as usize);
    let mut bytes = vec![0; width * height * channels];
    let mut tile = [0; 64];
    for (index, block) in blocks.enumerate() {
        decode(block, &mut tile);
        let (x, y) = (index % width.div_ceil(4) * 4, index / width.div_ceil(4) * 4);
        let run = (width - x).min(4) * channels;
        for (row, texels) in (y..height).zip(tile.chunks(4 * channels).take(4)) {
            bytes[(row * width + x) * channels..][..run].copy_from_slice(&texels[..run]);
        }
    }
    bytes
}

/// ETC1S, UASTC and ASTC.
fn transcode(bytes: &[u8], size: UVec2, format: Option<Format>) -> Result<Image, Reason> {
    use basisu::{DecodeFlags, TargetFormat, Transcoder};
    let rgba = Transcoder::new(bytes)
        .and_then(|texture| texture.transcode(0, TargetFormat::Rgba32, DecodeFlags::NONE));
    match (rgba, format) {
        (Ok(rgba), _) if rgba.len() == 4 * size.element_product() as usize => {
            Ok(Image { size, channels: 4, samples: Samples::Bytes(rgba) })
        }
        (_, Some(format)) => Err(format!(
            "its format, {format:?}, cannot be read; use RGBA, BC1 to BC5, BC7, ETC1S or UASTC"
        )),
        (rgba, None) => Err(damaged(format!("Basis Universal: {:?}", rgba.err()))),
    }
}
