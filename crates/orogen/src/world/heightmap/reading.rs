//! The keys that say how a heightmap's file is read, and the record of that which a save keeps.

use super::{Heightmap, PIXEL_METRES, pair};
use crate::{
    Result,
    import::{ByteOrder, Encoding, Options, RawLayout, Reading, SampleType, Unit},
    world::{document::Document, reader::Entry},
};
use toml_edit::Value;

fn choice<T: Copy>(entry: &Entry, names: &[(&str, T)]) -> Result<Option<T>> {
    entry.optional(|entry| Ok(names[entry.choice(names.iter().map(|(name, _)| *name))?].1))
}

fn name_of<T: PartialEq>(value: Option<T>, names: &[(&str, T)]) -> Option<Value> {
    names.iter().find(|(_, known)| Some(known) == value.as_ref()).map(|(name, _)| (*name).into())
}

pub(super) fn read_options(table: &Entry) -> Result<Options> {
    let size = |entry: &Entry| match pair(entry, 1.0..=65536.0)? {
        size if size.fract() == glam::DVec2::ZERO => Ok(size.as_uvec2()),
        _ => Err(entry.error("must be in whole pixels")),
    };
    let channel = |entry: &Entry| match entry.number(1.0..=65536.0) {
        Ok(number) => Ok(number.to_string()),
        Err(_) => entry.text().map(str::to_owned),
    };
    let reading = |entry: &Entry| match entry.number(1.0..=1e6)? {
        1.0 => Ok(Reading::First),
        2.0 => Ok(Reading::Second),
        _ => Err(entry.error("must be 1 or 2; a higher one needs a newer Orogen")),
    };
    Ok(Options {
        reading: table.get("reading").optional(reading)?.unwrap_or_default(),
        layout: RawLayout {
            size: table.get("size").optional(size)?,
            order: choice(&table.get("byte_order"), &ByteOrder::NAMES)?,
            sample: choice(&table.get("sample"), &SampleType::NAMES)?,
        },
        encoding: choice(&table.get("encoding"), &Encoding::NAMES)?,
        channel: table.get("channel").optional(channel)?,
        has_range: table.get("range").item.is_some(),
    })
}

/// A save that names no reading is from before there was a second.
#[cfg(feature = "saves")]
pub(in crate::world) fn default_to_first_reading(document: &mut Document) {
    let table = Entry::root(document).get("heightmap");
    if table.get("file").item.is_some() && table.get("reading").item.is_none() {
        document.replace("heightmap.reading", Reading::First as i64);
    }
}

impl Heightmap {
    /// Whether every reading gives this same heightmap from its file alone.
    pub(in crate::world) fn is_plain(&self) -> bool {
        self.image.raster.facts.is_plain
    }

    /// Writes out the reading, and all that it had to work out, so that neither a later release nor
    /// another path to the file can move the ground.
    pub(in crate::world) fn record(&self, document: &mut Document) {
        let (reading, raster) = (self.image.options.reading, &self.image.raster);
        if reading == Reading::First {
            return;
        }
        let Options { layout, encoding, channel, .. } = &raster.facts.inferred;
        let pixel = Some(self.metres_per_pixel.to_array());
        let is_range_assumed = raster.unit == Unit::Share && raster.facts.range.is_none();
        let keys = [
            ("reading", Some((reading as i64).into())),
            (
                "metres_per_pixel",
                pixel
                    .filter(|pixel| pixel.iter().all(|side| PIXEL_METRES.contains(side)))
                    .map(Value::from_iter),
            ),
            (
                "range",
                is_range_assumed.then(|| Value::from_iter([self.base, self.base + self.scale])),
            ),
            ("latitude", self.latitude.map(Value::from)),
            ("encoding", name_of(*encoding, &Encoding::NAMES)),
            ("channel", channel.as_ref().map(Value::from)),
            ("size", layout.size.map(|size| Value::from_iter(size.to_array().map(i64::from)))),
            ("byte_order", name_of(layout.order, &ByteOrder::NAMES)),
            ("sample", name_of(layout.sample, &SampleType::NAMES)),
        ];
        for (key, value) in keys {
            let is_given = Entry::root(document).get("heightmap").get(key).item.is_some();
            if let Some(value) = value.filter(|_| !is_given) {
                document.replace(&format!("heightmap.{key}"), value);
            }
        }
    }
}
