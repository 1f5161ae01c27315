//! Reads people's own files: heightmaps, the pictures laid over them, and voxel models.
//!
//! A format's reader gives a [`Grid`] of the file's own values. Grids are turned north up and
//! joined, and only then is it decided what their values mean, which gives a [`Raster`].
#![cfg_attr(not(feature = "heightmaps"), allow(dead_code))]

#[cfg(feature = "art")]
pub(crate) mod art;
#[cfg(feature = "heightmaps")]
mod formats;
#[cfg(all(test, feature = "heightmaps"))]
mod fuzz;
#[cfg(feature = "heightmaps")]
mod geo;
mod grid;
mod packed;
mod picture;
mod raster;
mod raw;
#[cfg(all(test, feature = "heightmaps"))]
mod tests;
#[cfg(feature = "heightmaps")]
mod tiles;
mod triangles;
mod vox;

#[cfg(feature = "heightmaps")]
pub(crate) use formats::read_picture;
pub(crate) use grid::Encoding;
pub(crate) use picture::Picture;
pub(crate) use raster::{Raster, Samples, Unit, level_sizes, level_starts};
pub(crate) use raw::{ByteOrder, RawLayout, SampleType};
#[cfg(feature = "art")]
pub(crate) use tiles::archive_of;
#[cfg(feature = "heightmaps")]
pub(crate) use tiles::bundle;
pub(crate) use triangles::read_triangles;
pub(crate) use vox::{MAX_VOXELS, Model};

use crate::waiting::IS_WEB;
use glam::UVec2;
use grid::Grid;
use std::sync::Arc;

/// The extensions, in lower case, of the files that [`World::load`](crate::World::load) takes for heightmaps.
// Of an archive's files, those of the kind that comes first here are taken.
pub const HEIGHTMAP_EXTENSIONS: &[&str] = &[
    "tif", "tiff", "geotiff", "hgt", "asc", "xyz", "exr", "r32", "r16", "raw", "png", "webp",
    "jpg", "jpeg", "zip",
];

/// Of a heightmap's file, and of all the files of a folder or an archive once unpacked.
pub(crate) const MAX_FILE_BYTES: u64 = if IS_WEB { 512 << 20 } else { 2 << 30 };
/// The most pixels along a heightmap's side, and in all: a little over 16,385². A page has
/// 4 GiB of memory at most, and takes a little over 8,193².
const MAX_SIDE: u32 = 1 << 16;
const MAX_PIXELS: u64 = if IS_WEB { 70_000_000 } else { 300_000_000 };

/// Why a file cannot be used, to follow its name.
pub(crate) type Reason = String;

/// A file's contents, which decoders share.
pub(crate) type Bytes = Arc<Vec<u8>>;

/// The rules by which a heightmap is read. Edits lie on the ground that a file gave, so rules that
/// were released never change: better ones are a new reading.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Reading {
    /// Takes no notice of georeferencing, packed colours or the names of channels.
    First = 1,
    #[default]
    Second = 2,
}

/// What the user has said of a heightmap's file.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Options {
    pub reading: Reading,
    pub layout: RawLayout,
    pub encoding: Option<Encoding>,
    pub channel: Option<String>,
    /// Whether the heights of black and white are given, which asks for shares where there can be any.
    pub has_range: bool,
}

/// Refuses a size past the limits. Readers call it before they allocate.
fn check_size(width: u64, height: u64) -> Result<UVec2, Reason> {
    let fits = [width, height].iter().all(|side| (1..=MAX_SIDE.into()).contains(side))
        && width * height <= MAX_PIXELS;
    let refusal = || {
        format!(
            "it is {width}×{height} pixels; a heightmap has 1 to {MAX_SIDE} a side, and at most {MAX_PIXELS} in all"
        )
    };
    fits.then(|| UVec2::new(width as u32, height as u32)).ok_or_else(refusal)
}

fn damaged(error: impl std::fmt::Display) -> Reason {
    format!("it is damaged or cut short ({error})")
}

fn extension(name: &str) -> String {
    crate::text::extension(name.as_ref())
}

#[cfg(not(feature = "heightmaps"))]
const NO_FEATURE: &str = "this program was built without orogen's `heightmaps` feature";

/// Decodes the heightmap in a file called `name`.
pub(crate) fn read_heightmap(
    name: &str,
    bytes: &Bytes,
    options: &Options,
) -> Result<Raster, Reason> {
    let grid = match extension(name).as_str() {
        kind if raw::EXTENSIONS.contains(&kind) => raw::read(name, bytes, options),
        #[cfg(feature = "heightmaps")]
        _ => tiles::read(name, bytes, options),
        #[cfg(not(feature = "heightmaps"))]
        _ => Err(NO_FEATURE.into()),
    };
    grid?.interpret(options)?.finish()
}

#[cfg(not(feature = "heightmaps"))]
pub(crate) fn read_picture(_: &Bytes) -> Result<Picture, Reason> {
    Err(NO_FEATURE.into())
}
