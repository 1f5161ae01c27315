//! Reads people's own files: heightmaps and voxel models.

#[cfg(feature = "heightmaps")]
mod images;
mod raster;
mod raw;
mod vox;

pub(crate) use raster::{Raster, Samples, Unit};
pub(crate) use raw::{ByteOrder, RawLayout};
pub(crate) use vox::Model;

use glam::UVec2;

/// The extensions, in lower case, of the files that [`World::load`](crate::World::load) takes for heightmaps.
pub const HEIGHTMAP_EXTENSIONS: &[&str] = &["png", "tif", "tiff", "exr", "r16", "raw", "hgt"];

/// The most pixels along a heightmap's side, and in all: a little over 16,385².
const MAX_SIDE: u32 = 1 << 16;
const MAX_PIXELS: u64 = 300_000_000;

/// Why a file cannot be used, to follow its name.
pub(crate) type Reason = String;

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

/// Decodes the heightmap in a file called `name`.
pub(crate) fn read_heightmap(
    name: &str,
    bytes: &[u8],
    layout: RawLayout,
) -> Result<Raster, Reason> {
    let raster = match crate::text::extension(name.as_ref()).as_str() {
        "hgt" => raw::read_hgt(name, bytes, layout),
        "r16" | "raw" => raw::read_raw(bytes, layout),
        _ if layout != RawLayout::default() => {
            Err("a size and a byte order are for .r16, .raw and .hgt files only".into())
        }
        #[cfg(feature = "heightmaps")]
        _ => images::read(bytes),
        #[cfg(not(feature = "heightmaps"))]
        _ => Err("this program was built without orogen's `heightmaps` feature".into()),
    };
    raster?.finish()
}
