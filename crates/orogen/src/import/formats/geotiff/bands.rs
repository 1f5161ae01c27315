//! The pixels of a TIFF, whatever their compression, layout and type.

use crate::import::{Bytes, Picture, Reason, check_size, damaged, picture::Values};
use glam::UVec2;
use std::{ops::Range, sync::Arc};
use tiff_reader::{
    ByteOrder, Ifd, OpenOptions, RasterLayout, TiffError, TiffFile, source::TiffSource,
};

const NEW_SUBFILE_TYPE: u16 = 254;
const EXTRA_SAMPLES: u16 = 338;
/// Bits of `NEW_SUBFILE_TYPE`.
const OVERVIEW: u32 = 1;
const MASK: u32 = 4;
const UNSIGNED: u16 = 1;
const SIGNED: u16 = 2;
const FLOAT: u16 = 3;

const LERC: u16 = 34887;
/// None, LZW, JPEG, Deflate, PackBits, Deflate's older code, LERC, ZSTD and WebP.
const COMPRESSIONS: [u16; 9] = [1, 5, 7, 8, 32773, 32946, LERC, 50000, 50001];
/// A block may unpack to this many bytes however short it is, or to `MAX_PACKING` times its length.
const FLAT_BLOCK_BYTES: u64 = 32 << 20;
const MAX_PACKING: u64 = 1 << 15;
/// The fewest rows decoded at a time.
const WINDOW_ROWS: u32 = 64;

fn unsupported(feature: impl std::fmt::Display, options: &str) -> Reason {
    format!(
        "it has {feature}, which cannot be read. Convert it with `gdal_translate {options} IN.tif OUT.tif`"
    )
}

fn fault(error: TiffError) -> Reason {
    const AS_FLOATS: &str = "-b 1 -ot Float32 -co COMPRESS=DEFLATE";
    match error {
        TiffError::UnsupportedBitsPerSample(bits) => {
            unsupported(format_args!("samples of {bits} bits"), AS_FLOATS)
        }
        TiffError::UnsupportedSampleFormat(5 | 6) => unsupported("complex samples", AS_FLOATS),
        error if error.to_string().contains("support") => {
            unsupported(format_args!("an unusual layout ({error})"), AS_FLOATS)
        }
        error => damaged(error),
    }
}

struct Shared(Bytes);

impl TiffSource for Shared {
    fn len(&self) -> u64 {
        self.0.len() as u64
    }

    fn read_exact_at(&self, offset: u64, length: usize) -> Result<Vec<u8>, TiffError> {
        let part =
            usize::try_from(offset).ok().and_then(|offset| self.0.get(offset..)?.get(..length));
        let past_the_end =
            TiffError::OffsetOutOfBounds { offset, length: length as u64, data_len: self.len() };
        part.map(<[u8]>::to_vec).ok_or(past_the_end)
    }

    fn as_slice(&self) -> Option<&[u8]> {
        Some(&self.0)
    }
}

pub(super) struct Tiff(TiffFile);

impl Tiff {
    pub fn open(bytes: &Bytes) -> Result<Self, Reason> {
        let decode_output_bytes = u32::MAX as usize;
        let options =
            OpenOptions { block_cache_bytes: 0, decode_output_bytes, ..OpenOptions::default() };
        let source = Arc::new(Shared(bytes.clone()));
        TiffFile::from_source_with_options(source, options).map(Self).map_err(fault)
    }

    fn of_kind(&self, kind: u32) -> impl Iterator<Item = &Ifd> {
        let bits = |ifd: &Ifd| ifd.tag(NEW_SUBFILE_TYPE).and_then(|tag| tag.value.as_u32());
        self.0.ifds().iter().filter(move |ifd| bits(ifd).unwrap_or(0) & (OVERVIEW | MASK) == kind)
    }

    /// The first that is no overview or mask.
    pub fn main(&self) -> Result<&Ifd, Reason> {
        self.of_kind(0).chain(self.0.ifds()).next().ok_or_else(|| damaged("it holds no image"))
    }

    pub fn image(&self) -> Result<Image<'_>, Reason> {
        Image::new(&self.0, self.main()?)
    }

    /// Its decoder does not read these.
    pub fn has_half_floats(&self) -> bool {
        let is = |values: Result<Vec<u16>, _>, value| {
            values.is_ok_and(|all| all.first() == Some(&value))
        };
        self.main().is_ok_and(|ifd| is(ifd.sample_format(), FLOAT) && is(ifd.bits_per_sample(), 16))
    }

    pub fn mask(&self, size: UVec2) -> Result<Option<Image<'_>>, Reason> {
        let ifd = self.of_kind(MASK).find(|ifd| (ifd.width(), ifd.height()) == size.into());
        ifd.map(|ifd| Image::new(&self.0, ifd)).transpose()
    }
}

pub(super) struct Image<'a> {
    file: &'a TiffFile,
    ifd: &'a Ifd,
    pub size: UVec2,
    layout: RasterLayout,
    /// The size of a tile or a strip, and whether each is left out of the file.
    block: UVec2,
    is_sparse: Vec<bool>,
}

impl<'a> Image<'a> {
    /// Refuses, before any room is made for it, an image that its blocks cannot fill.
    fn new(file: &'a TiffFile, ifd: &'a Ifd) -> Result<Self, Reason> {
        let size = check_size(ifd.width().into(), ifd.height().into())?;
        let compression = ifd.compression();
        if !COMPRESSIONS.contains(&compression) {
            let name = match compression {
                2..=4 => "CCITT".into(),
                6 => "old-style JPEG".into(),
                34712 => "JPEG 2000".into(),
                34925 => "LZMA".into(),
                50002 | 52546 => "JPEG XL".into(),
                other => format!("number {other}"),
            };
            return Err(unsupported(format_args!("{name} compression"), "-co COMPRESS=DEFLATE"));
        }
        let layout = ifd.raster_layout().map_err(fault)?;
        let (block, offsets, lengths) = match ifd.tile_width().zip(ifd.tile_height()) {
            Some(tile) => (UVec2::from(tile), ifd.tile_offsets(), ifd.tile_byte_counts()),
            None => (
                size.with_y(ifd.rows_per_strip().min(size.y)),
                ifd.strip_offsets(),
                ifd.strip_byte_counts(),
            ),
        };
        let (offsets, lengths) = (offsets.unwrap_or_default(), lengths.unwrap_or_default());
        let planes = if layout.planar_configuration == 2 { layout.samples_per_pixel } else { 1 };
        let count = |axis: usize| size[axis].div_ceil(block[axis]) as usize;
        if block.min_element() == 0
            || offsets.len().min(lengths.len()) / planes < count(0) * count(1)
        {
            return Err(damaged("its blocks do not cover it"));
        }
        let pixel_bytes = (layout.samples_per_pixel / planes * layout.bytes_per_sample) as u64;
        let unpacked = block.as_u64vec2().element_product().saturating_mul(pixel_bytes);
        let packing = if compression == 1 { 8 } else { MAX_PACKING };
        let blocks = || offsets.iter().zip(&lengths);
        if blocks().any(|(offset, &length)| offset.saturating_add(length) > file.source().len()) {
            return Err(damaged("a block lies past its end"));
        } else if unpacked > FLAT_BLOCK_BYTES.max(packing * lengths.iter().max().unwrap_or(&0)) {
            return Err(damaged("far too few bytes for its size"));
        }
        let is_sparse = blocks().map(|(&offset, &length)| offset == 0 || length == 0).collect();
        Ok(Self { file, ifd, size, layout, block, is_sparse })
    }

    pub fn is_float(&self) -> bool {
        self.layout.sample_format == FLOAT
    }

    /// The greatest value of an unsigned sample.
    pub fn white(&self) -> Option<f64> {
        (self.layout.sample_format == UNSIGNED)
            .then(|| 2f64.powi(self.layout.bits_per_sample.into()) - 1.0)
    }

    /// Whether it is RGB, CMYK or YCbCr, of up to 16 bits.
    pub fn is_color(&self) -> bool {
        matches!(self.ifd.photometric_interpretation(), Some(2 | 5 | 6))
            && self.white().is_some_and(|white| white <= 65535.0)
    }

    pub fn band_names(&self) -> Vec<String> {
        let colors = if self.ifd.photometric_interpretation() == Some(2) { "RGB" } else { "" };
        let name = |band: usize| colors.get(band..=band).map_or((band + 1).to_string(), Into::into);
        (0..self.layout.samples_per_pixel).map(name).collect()
    }

    pub fn alpha_band(&self) -> Option<usize> {
        let extras = self.ifd.tag(EXTRA_SAMPLES)?.value.as_u16_slice()?;
        let first = self.layout.samples_per_pixel.checked_sub(extras.len())?;
        Some(first + extras.iter().position(|kind| matches!(kind, 1 | 2))?)
    }

    /// Visits one band's values in order, with their indices. Only a few rows are unpacked at a time.
    pub fn each_value(&self, band: usize, mut visit: impl FnMut(usize, f64)) -> Result<(), Reason> {
        let [width, height] = self.size.to_array().map(|side| side as usize);
        let step = WINDOW_ROWS.next_multiple_of(self.block.y.min(self.size.y)) as usize;
        for row in (0..height).step_by(step) {
            let rows = step.min(height - row);
            let bytes =
                self.file.read_band_window_bytes_from_ifd(self.ifd, band, row, 0, rows, width);
            let mut bytes = bytes.map_err(fault)?;
            // libtiff hands LERC its samples in the file's byte order.
            if self.ifd.compression() == LERC && self.file.byte_order() == ByteOrder::BigEndian {
                bytes.chunks_mut(self.layout.bytes_per_sample).for_each(<[u8]>::reverse);
            }
            macro_rules! each {
                ($type:ty, $as_f64:expr) => {
                    for (index, &sample) in (row * width..).zip(bytes.as_chunks().0) {
                        visit(index, $as_f64(<$type>::from_ne_bytes(sample)));
                    }
                };
            }
            match (self.layout.sample_format, self.layout.bytes_per_sample) {
                (FLOAT, 4) => each!(f32, f64::from),
                (FLOAT, _) => each!(f64, f64::from),
                (SIGNED, 1) => each!(i8, f64::from),
                (SIGNED, 2) => each!(i16, f64::from),
                (SIGNED, 4) => each!(i32, f64::from),
                (SIGNED, _) => each!(i64, |value| value as f64),
                (_, 1) => each!(u8, f64::from),
                (_, 2) => each!(u16, f64::from),
                (_, 4) => each!(u32, f64::from),
                _ => each!(u64, |value| value as f64),
            }
        }
        Ok(())
    }

    /// Visits the indices of each row of each block that is left out of the file.
    pub fn each_sparse_row(&self, band: usize, mut visit: impl FnMut(Range<usize>)) {
        let (size, block) = (self.size.as_usizevec2(), self.block.min(self.size).as_usizevec2());
        let across = size.x.div_ceil(block.x);
        let count = across * size.y.div_ceil(block.y);
        let first = if self.layout.planar_configuration == 2 { band * count } else { 0 };
        for index in (0..count).filter(|index| self.is_sparse[first + index]) {
            let start = glam::USizeVec2::new(index % across, index / across) * block;
            let end = (start + block).min(size);
            (start.y..end.y).for_each(|y| visit(y * size.x + start.x..y * size.x + end.x));
        }
    }

    /// As grey or RGB, whatever its colour model.
    pub fn picture(&self) -> Result<Picture, Reason> {
        let layout = self.ifd.decoded_raster_layout().map_err(fault)?;
        if layout.sample_format != UNSIGNED
            || layout.bytes_per_sample > 2
            || layout.samples_per_pixel > 4
        {
            return Err(unsupported(
                "colours of more than 4 channels or 16 bits",
                "-b 1 -b 2 -b 3 -ot Byte -scale",
            ));
        }
        let bytes = self.file.read_decoded_image_bytes_from_ifd(self.ifd).map_err(fault)?;
        let values = match layout.bytes_per_sample {
            1 => Values::Bytes(bytes),
            // A palette has 8 bits a channel, which writers widen to 16 in different ways.
            _ if self.ifd.photometric_interpretation() == Some(3) => {
                let high = |&pair: &[u8; 2]| (u16::from_ne_bytes(pair) >> 8) as u8;
                Values::Bytes(bytes.as_chunks().0.iter().map(high).collect())
            }
            _ => Values::Words(bytemuck::pod_collect_to_vec(&bytes)),
        };
        Ok(Picture {
            size: self.size,
            channels: layout.samples_per_pixel,
            values,
            text: Vec::new(),
        })
    }
}
