//! The formats that have a header. Text goes by its extension, and images by their contents.

mod esri;
mod exr;
mod first;
mod geotiff;
mod pictures;
mod table;
mod xyz;

use super::{Bytes, Grid, Options, Picture, RawLayout, Reading, Reason, extension, geo::Place};

/// A file's grid, in the file's own order of rows, and where that lies on the globe.
pub(super) struct Tile {
    pub grid: Grid,
    pub place: Option<Place>,
}

impl From<Grid> for Tile {
    fn from(grid: Grid) -> Self {
        Self { grid, place: None }
    }
}

/// A file to read, with what the files beside it say.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub name: &'a str,
    pub bytes: &'a Bytes,
    pub options: &'a Options,
    /// Its `.prj` file, and its world file.
    pub projection: Option<&'a str>,
    pub world_file: Option<&'a str>,
    /// Its `.msk` file.
    pub mask: Option<&'a Bytes>,
    /// Whether its size and its place are all that is wanted.
    pub header_only: bool,
}

impl<'a> Request<'a> {
    pub fn new(name: &'a str, bytes: &'a Bytes, options: &'a Options) -> Self {
        Self {
            name,
            bytes,
            options,
            projection: None,
            world_file: None,
            mask: None,
            header_only: false,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Image {
    Png,
    Jpeg,
    WebP,
    Tiff,
    Exr,
}

impl Image {
    fn of(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [0x89, b'P', b'N', b'G', ..] => Some(Self::Png),
            [0xff, 0xd8, 0xff, ..] => Some(Self::Jpeg),
            [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => Some(Self::WebP),
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Some(Self::Tiff),
            [0x76, 0x2f, 0x31, 0x01, ..] => Some(Self::Exr),
            _ => None,
        }
    }
}

pub(super) fn read(request: Request) -> Result<Tile, Reason> {
    let Request { name, bytes, options, .. } = request;
    if options.layout != RawLayout::default() {
        return Err(
            "a size, a byte order and a sample type are for .r16, .r32, .raw and .hgt files only"
                .into(),
        );
    }
    let Some(image) = Image::of(bytes) else {
        return match extension(name).as_str() {
            "asc" | "xyz" if options.channel.is_some() => {
                Err("it has no channels to choose from".into())
            }
            "asc" => esri::read(request),
            "xyz" => xyz::read(request),
            _ => Err("it is not a PNG, JPEG, WebP, TIFF or EXR image".into()),
        };
    };
    match (image, options.reading) {
        (Image::Tiff, Reading::First) => first::read_tiff(bytes).map(Tile::from),
        (Image::Exr, Reading::First) => first::read_exr(bytes).map(Tile::from),
        (Image::Tiff, _) => geotiff::read(request),
        (Image::Exr, _) => exr::read(request).map(Tile::from),
        _ if request.header_only => pictures::size(image, bytes).map(Grid::header).map(Tile::from),
        _ => {
            let mut grid = pictures::read(image, bytes)?.into_grid(options)?;
            if options.reading == Reading::First {
                grid = first::averaged(grid);
            }
            grid.facts.is_plain = image == Image::Png;
            Ok(grid.into())
        }
    }
}

/// Decodes a colour map or a splat map.
pub(crate) fn read_picture(bytes: &Bytes) -> Result<Picture, Reason> {
    match Image::of(bytes) {
        Some(Image::Tiff) => geotiff::read_picture(bytes),
        Some(Image::Exr) | None => Err("it is not a PNG, JPEG, WebP or TIFF image".into()),
        Some(image) => pictures::read(image, bytes),
    }
}

/// The size that an image's header gives, if it can be had apart. An error if it is no image.
#[cfg(feature = "art")]
pub(super) fn stated_size(bytes: &[u8]) -> Result<Option<glam::UVec2>, Reason> {
    match Image::of(bytes).ok_or("it is not a PNG, JPEG, WebP, TIFF, EXR or KTX2 image")? {
        Image::Tiff => Ok(None),
        Image::Exr => {
            let size = exr::open(bytes)?.headers().first().map(|header| header.layer_size);
            Ok(size.map(|size| glam::UVec2::new(size.0 as u32, size.1 as u32)))
        }
        image => pictures::size(image, bytes).map(Some),
    }
}

#[cfg(feature = "art")]
pub(super) fn is_exr(bytes: &[u8]) -> bool {
    Image::of(bytes) == Some(Image::Exr)
}

/// Refuses a header that promises more than a file of `length` bytes can hold, before room is made
/// for it. `packing` is the best ratio that the format reaches.
fn check_packing(unpacked: u64, length: usize, packing: u64) -> Result<(), Reason> {
    match unpacked <= packing * length as u64 {
        true => Ok(()),
        false => Err(super::damaged("far too few bytes for its size")),
    }
}
