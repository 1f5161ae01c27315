//! A recipe's `[heightmap]`: an image, and where it lies in the world.

mod climate;
mod drape;
mod heights;
mod reading;
mod upload;

#[cfg(feature = "saves")]
pub(super) use reading::default_to_first_reading;

use super::{
    Material,
    imports::{Import, Imports},
    reader::{ANY, Entry},
};
use crate::{
    Result,
    import::{MAX_FILE_BYTES, Options, Raster, Reading, Unit, read_heightmap},
};
use drape::Drape;
use glam::DVec2;
use std::{ops::RangeInclusive, sync::Arc};

const KEYS: &[&str] = &[
    "file",
    "metres_per_pixel",
    "range",
    "centre",
    "edge",
    "detail",
    "latitude",
    "weird",
    "color",
    "splat",
    "materials",
    "encoding",
    "channel",
    "size",
    "byte_order",
    "sample",
    "reading",
];
const DEFAULT_METRES_PER_PIXEL: f64 = 8.0;
const PIXEL_METRES: RangeInclusive<f64> = 1e-3..=1e6;
const EDGES: [&str; 5] = ["flat", "sea", "clamp", "repeat", "mirror"];

/// A decoded file. Worlds that differ in other keys share it.
struct Image {
    file: Arc<Import>,
    options: Options,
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
    latitude: Option<f64>,
    is_weird: bool,
    colors: Option<Drape>,
    splats: Option<Drape>,
    pub notes: Vec<String>,
}

fn pair(entry: &Entry, limits: RangeInclusive<f64>) -> Result<DVec2> {
    match entry.list().ok().as_deref() {
        Some([a, b]) => Ok(DVec2::new(a.number(limits.clone())?, b.number(limits)?)),
        _ => Err(entry.error("must be a list of 2 numbers")),
    }
}

impl Image {
    fn read(
        table: &Entry,
        imports: &mut Imports,
        earlier: Option<&Arc<Self>>,
    ) -> Result<Arc<Self>> {
        let (options, entry) = (reading::read_options(table)?, table.get("file"));
        let file = match options.reading {
            Reading::First => imports.file(&entry, &[], MAX_FILE_BYTES)?,
            Reading::Second => imports.bundle(&entry)?,
        };
        if let Some(old) =
            earlier.filter(|old| Arc::ptr_eq(&old.file, &file) && old.options == options)
        {
            return Ok(old.clone());
        }
        let raster = read_heightmap(&file.name, &file.bytes, &options)
            .map_err(|reason| file.error(&entry, reason))?;
        Ok(Arc::new(Self { file, options, raster }))
    }
}

impl Heightmap {
    /// `earlier` lends its images if those would be decoded the same way.
    pub fn read(
        table: &Entry,
        imports: &mut Imports,
        materials: &[Material],
        earlier: Option<&Self>,
    ) -> Result<Self> {
        table.only(KEYS)?;
        let metres_per_pixel =
            table.get("metres_per_pixel").optional(|entry| match entry.list() {
                Ok(_) => pair(entry, PIXEL_METRES),
                Err(_) => entry.number(PIXEL_METRES).map(DVec2::splat),
            })?;
        let range =
            table.get("range").optional(|entry| pair(entry, -1e6..=1e6))?.map(<[f64; 2]>::from);
        let centre = table.get("centre").optional(|entry| pair(entry, ANY))?;
        let edge = table.get("edge").optional(|entry| entry.choice(EDGES))?.unwrap_or(0);
        let detail = table.get("detail").number_or(0.0, 0.0..=10.0)?;
        let latitude = table.get("latitude").optional(|entry| match entry.flag() {
            Ok(false) => Ok(None),
            _ => entry.number(-90.0..=90.0).map(Some),
        })?;
        let is_weird = table.get("weird").optional(Entry::flag)?.unwrap_or(false);

        let image = Image::read(table, imports, earlier.map(|old| &old.image))?;
        let (raster, facts) = (&image.raster, &image.raster.facts);
        let mut notes = facts.notes.clone();
        let metres_per_pixel = metres_per_pixel.unwrap_or_else(|| {
            let note = match facts.metres_per_pixel {
                Some(_) => facts.pixel_note.clone(),
                None => Some(format!("a pixel is taken as {DEFAULT_METRES_PER_PIXEL} m")),
            };
            notes.extend(note.map(|note| format!("{note} (--metres-per-pixel)")));
            facts.metres_per_pixel.unwrap_or(DVec2::splat(DEFAULT_METRES_PER_PIXEL))
        });
        let [least, most] = raster.extent;
        let (base, scale) = match (raster.unit, range.or(facts.range)) {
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
        let name = table.get("file").text()?;
        let mut notes: Vec<String> = notes.iter().map(|note| format!("{name}: {note}")).collect();

        let colors =
            Drape::read_colors(table, imports, earlier.and_then(|old| old.colors.as_ref()))?;
        let splats = Drape::read_splats(
            table,
            imports,
            materials,
            earlier.and_then(|old| old.splats.as_ref()),
        )?;
        for drape in colors.iter().chain(&splats) {
            notes.extend(drape.notes(raster.sizes[0], metres_per_pixel));
        }
        let (centre, latitude) =
            (centre.or(facts.centre).unwrap_or_default(), latitude.unwrap_or(facts.latitude));
        Ok(Self {
            image,
            metres_per_pixel,
            centre,
            base,
            scale,
            edge,
            detail,
            latitude,
            is_weird,
            colors,
            splats,
            notes,
        })
    }

    /// In metres, along x and z.
    pub fn size(&self) -> DVec2 {
        self.image.raster.sizes[0].as_dvec2() * self.metres_per_pixel
    }

    /// Whether it has a colour map or a splat map.
    pub fn is_draped(&self) -> bool {
        self.colors.is_some() || self.splats.is_some()
    }

    /// The WGSL constants that follow from its keys.
    pub fn declarations(map: Option<&Self>) -> String {
        let constants = [
            ("WEIRD_HEIGHTMAP", map.is_some_and(|map| map.is_weird)),
            ("HAS_COLOR_MAP", map.is_some_and(|map| map.colors.is_some())),
            ("HAS_SPLAT_MAP", map.is_some_and(|map| map.splats.is_some())),
        ];
        constants.map(|(name, value)| format!("const {name} = {value};\n")).concat()
    }
}
