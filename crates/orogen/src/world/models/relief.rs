//! A heightmap as a stamp.

use super::MAX_FILE_BYTES;
use crate::{
    Result,
    edit::{ShapeData, shape_data},
    import::{Options, Reading, Samples, level_starts, read_heightmap},
    world::{imports::Imports, reader::Entry},
};
use glam::UVec2;

/// A larger picture is halved until it fits.
const MAX_SIDE: u32 = 1025;

#[derive(Clone)]
pub(crate) struct Relief {
    pub(super) name: String,
    pub pixels: UVec2,
    /// Whether it goes further below its rim than above.
    pub is_hollow: bool,
    /// Heights above the rim, the furthest from it being ±1.
    pub data: ShapeData,
}

impl Relief {
    pub(super) fn read(name: &str, entry: &Entry, imports: &mut Imports) -> Result<Self> {
        let file = imports.file(entry, &[], MAX_FILE_BYTES)?;
        // Edits lie on what this reading gives, whichever becomes the newest.
        let options = Options { reading: Reading::Second, ..Options::default() };
        let raster = read_heightmap(&file.name, &file.bytes, &options)
            .map_err(|reason| file.blame(entry, reason))?;
        let level = raster.sizes.iter().take_while(|size| size.max_element() > MAX_SIDE).count();
        let (pixels, first) = (raster.sizes[level], level_starts(&raster.sizes)[level]);
        let range = first..first + pixels.element_product() as usize;
        let heights: Vec<f32> = match &raster.samples {
            Samples::Words(words) => words[range].iter().map(|&word| word.into()).collect(),
            Samples::Floats(floats) => floats[range].to_vec(),
        };

        let is_on_rim = |index: u32| {
            let at = UVec2::new(index % pixels.x, index / pixels.x);
            at.min_element() == 0 || (at + 1).cmpeq(pixels).any()
        };
        let mut rim: Vec<f32> =
            (0..).zip(&heights).filter(|(index, _)| is_on_rim(*index)).map(|(_, y)| *y).collect();
        rim.sort_by(f32::total_cmp);
        let rim = rim[rim.len() / 2];
        let furthest = |up: f32| heights.iter().map(|y| up * (y - rim)).fold(0.0, f32::max);
        let (above, below) = (furthest(1.0), furthest(-1.0));
        if !above.max(below).is_normal() {
            return Err(file.blame(entry, "it is level all over, so it would stamp nothing".into()));
        }
        let shares = heights.iter().map(|y| ((y - rim) / above.max(below)).to_bits());
        Ok(Self {
            name: name.into(),
            pixels,
            is_hollow: below > above,
            data: shape_data(shares.collect()),
        })
    }
}
