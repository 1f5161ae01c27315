//! A recipe's `[heightmap]`: an image, and where it lies in the world.

mod upload;

use super::{
    imports::{Import, Imports},
    reader::{ANY, Entry},
};
use crate::{
    Result,
    import::{ByteOrder, Raster, RawLayout, Unit, read_heightmap},
};
use glam::DVec2;
use std::sync::Arc;

const MAX_FILE_BYTES: u64 = 2 << 30;
const DEFAULT_METRES_PER_PIXEL: f64 = 8.0;
const EDGES: [&str; 5] = ["flat", "sea", "clamp", "repeat", "mirror"];
/// A decoded file. Worlds that differ in other keys share it.
struct Image {
    file: Arc<Import>,
    layout: RawLayout,
    raster: Raster,
}

#[derive(Clone)]
pub(crate) struct Heightmap {
    image: Arc<Image>,
    metres_per_pixel: DVec2,
    pub centre: DVec2,
    /// A height is `base + scale × sample`.
    base: f64,
    scale: f64,
    edge: usize,
    detail: f64,
    pub notes: Vec<String>,
}

impl Heightmap {
    /// `earlier` lends its image if that would be decoded the same way.
    pub fn read(table: &Entry, imports: &mut Imports, earlier: Option<&Self>) -> Result<Self> {
        table.only(&[
            "file",
            "metres_per_pixel",
            "range",
            "centre",
            "edge",
            "detail",
            "size",
            "byte_order",
        ])?;
        let pair = |entry: &Entry, limits: std::ops::RangeInclusive<f64>| -> Result<DVec2> {
            match entry.list().ok().as_deref() {
                Some([a, b]) => Ok(DVec2::new(a.number(limits.clone())?, b.number(limits)?)),
                _ => Err(entry.error("must be a list of 2 numbers")),
            }
        };
        let order = |entry: &Entry| {
            Ok(ByteOrder::NAMES[entry.choice(ByteOrder::NAMES.map(|(name, _)| name))?].1)
        };
        let size = |entry: &Entry| match pair(entry, 1.0..=65536.0)? {
            size if size.fract() == DVec2::ZERO => Ok(size.as_uvec2()),
            _ => Err(entry.error("must be in whole pixels")),
        };
        let layout = RawLayout {
            size: table.get("size").optional(size)?,
            order: table.get("byte_order").optional(order)?,
        };
        let metres_per_pixel =
            table.get("metres_per_pixel").optional(|entry| match entry.list() {
                Ok(_) => pair(entry, 1e-3..=1e6),
                Err(_) => entry.number(1e-3..=1e6).map(DVec2::splat),
            })?;
        let range =
            table.get("range").optional(|entry| pair(entry, -1e6..=1e6))?.map(<[f64; 2]>::from);
        let centre = table.get("centre").optional(|entry| pair(entry, ANY))?;
        let edge = table.get("edge").optional(|entry| entry.choice(EDGES))?.unwrap_or(0);
        let detail = table.get("detail").number_or(0.0, 0.0..=10.0)?;

        let entry = table.get("file");
        let file = imports.file(&entry, &[], MAX_FILE_BYTES)?;
        let image = match earlier
            .map(|old| &old.image)
            .filter(|old| Arc::ptr_eq(&old.file, &file) && old.layout == layout)
        {
            Some(image) => image.clone(),
            None => {
                let raster = read_heightmap(&file.name, &file.bytes, layout)
                    .map_err(|reason| file.error(&entry, reason))?;
                Arc::new(Image { file, layout, raster })
            }
        };

        let raster = &image.raster;
        let mut notes = raster.notes.clone();
        let metres_per_pixel = metres_per_pixel.or(raster.metres_per_pixel).unwrap_or_else(|| {
            notes.push(format!(
                "a pixel is taken as {DEFAULT_METRES_PER_PIXEL} m (--metres-per-pixel)"
            ));
            DVec2::splat(DEFAULT_METRES_PER_PIXEL)
        });
        let [least, most] = raster.extent;
        let (base, scale) = match (raster.unit, range.or(raster.range)) {
            (Unit::Metres, None) => (0.0, 1.0),
            (Unit::Metres, Some([low, high])) => {
                let scale = (high - low) / (most - least).max(1e-9);
                (low - scale * least, scale)
            }
            (Unit::Share, Some([low, high])) => (low, high - low),
            (Unit::Share, None) => {
                let high = ((raster.sizes[0].as_dvec2() * metres_per_pixel).max_element() / 8.0)
                    .min(3000.0);
                notes.push(format!("black is taken as 0 m and white as {high} m (--height-range)"));
                (0.0, high)
            }
        };
        let notes = notes.iter().map(|note| format!("{}: {note}", image.file.name)).collect();
        let centre = centre.or(raster.centre).unwrap_or_default();
        Ok(Self { image, metres_per_pixel, centre, base, scale, edge, detail, notes })
    }

    /// In metres, along x and z.
    pub fn size(&self) -> DVec2 {
        self.image.raster.sizes[0].as_dvec2() * self.metres_per_pixel
    }
}
