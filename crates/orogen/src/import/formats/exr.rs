//! OpenEXR: the one channel that holds height, of whichever layer.

use super::{Request, check_packing};
use crate::import::{
    Grid, Reason, Samples, check_size, damaged,
    grid::{Facts, Meaning, height_or_void},
    picture::choose_channel,
};
use exr::{
    block::{
        lines::LineRef,
        reader::{ChunksReader, Reader},
    },
    meta::{
        BlockDescription,
        attribute::{AttributeValue, SampleType},
        header::Header,
    },
    prelude::f16,
};
use std::io::Cursor;

/// What terrain tools call the channel or its layer, the likeliest first.
const HEIGHT_NAMES: [&str; 8] = [
    "height",
    "heightmap",
    "heightfield",
    "heights",
    "elevation",
    "altitude",
    "dem",
    "displacement",
];
/// DWA, which packs best, stays under this on a flat image.
const MAX_PACKING: u64 = 1 << 15;

struct Channel {
    /// With its layer's before it.
    name: String,
    layer: usize,
    index: usize,
}

impl AsRef<str> for Channel {
    fn as_ref(&self) -> &str {
        &self.name
    }
}

fn fault(error: exr::error::Error) -> Reason {
    match error {
        exr::error::Error::NotSupported(feature) => {
            format!(
                "it uses {feature}, which cannot be read; save it as a flat EXR with ZIP compression"
            )
        }
        error => damaged(error),
    }
}

/// Reads the headers, and refuses sizes past the limits.
pub(super) fn open(bytes: &[u8]) -> Result<Reader<Cursor<&[u8]>>, Reason> {
    let reader = exr::block::read(Cursor::new(bytes), false).map_err(fault)?;
    for header in reader.headers() {
        let size = check_size(header.layer_size.0 as u64, header.layer_size.1 as u64)?;
        let mut pixels = u64::from(size.element_product());
        if let BlockDescription::Tiles(tiles) = header.blocks {
            pixels =
                pixels.max((tiles.tile_size.0 as u64).saturating_mul(tiles.tile_size.1 as u64));
        }
        let unpacked = pixels.saturating_mul(header.channels.bytes_per_pixel as u64);
        check_packing(unpacked, bytes.len(), MAX_PACKING)?;
        // Each block has 8 bytes in a table.
        check_packing(8 * header.chunk_count as u64, bytes.len(), 1)?;
    }
    Ok(reader)
}

fn channels(headers: &[Header]) -> Vec<Channel> {
    let layers = headers.iter().enumerate();
    let each = layers.flat_map(|(layer, header)| {
        header.channels.list.iter().enumerate().map(move |(index, channel)| {
            let own = channel.name.to_string();
            let name = match header.own_attributes.layer_name.as_ref().map(ToString::to_string) {
                Some(outer) if !own.starts_with(&outer) => format!("{outer}.{own}"),
                _ => own,
            };
            Channel { name, layer, index }
        })
    });
    each.collect()
}

/// A channel or a layer that is named for height, else grey or red, else any but alpha.
fn likeliest(channels: &[Channel]) -> Option<usize> {
    let rank = |channel: &Channel| {
        let name = channel.name.to_lowercase();
        let parts: Vec<&str> = name.split('.').collect();
        let own = parts[parts.len() - 1];
        let words = || name.split(|c: char| !c.is_alphabetic());
        let named = HEIGHT_NAMES.iter().position(|known| words().any(|word| word == *known));
        let is_main = parts.len() == 1 || parts.contains(&"combined");
        let color = ["y", "r"].iter().position(|known| *known == own);
        let named = named.unwrap_or(usize::MAX);
        (own == "a", named, color.is_none(), !is_main, color, parts.len().min(2))
    };
    (0..channels.len())
        .min_by_key(|&index| rank(&channels[index]))
        .filter(|&index| !rank(&channels[index]).0)
}

pub(super) fn read(request: Request) -> Result<Grid, Reason> {
    let reader = open(request.bytes)?;
    let channels = channels(reader.headers());
    let chosen = &channels[match &request.options.channel {
        Some(name) => choose_channel(name, &channels)?,
        None => likeliest(&channels).ok_or("it has no channel but alpha")?,
    }];
    let header = reader.headers()[chosen.layer].clone();
    let size = check_size(header.layer_size.0 as u64, header.layer_size.1 as u64)?;
    if request.header_only {
        return Ok(Grid::header(size));
    }

    let mut floats = vec![f32::NAN; size.element_product() as usize];
    let sample_type = header.channels.list[chosen.index].sample_type;
    let is_wanted = |layer: usize, level: exr::math::Vec2<usize>| {
        layer == chosen.layer && level == (0, 0).into()
    };
    let blocks = reader.filter_chunks(false, |_, _, block| is_wanted(block.layer, block.level));
    let decoded = blocks.map_err(fault)?.decompress_sequential(false, |_, block| {
        if !is_wanted(block.index.layer, block.index.level) {
            return Ok(());
        }
        for line in
            block.lines(&header.channels).filter(|line| line.location.channel == chosen.index)
        {
            let at = line.location.position;
            let start = (at.1 * size.x as usize + at.0).min(floats.len());
            copy_line(line, sample_type, &mut floats[start..])?;
        }
        Ok(())
    });
    decoded.map_err(fault)?;

    let mut facts = Facts::of_own_map(|key| {
        let mut attributes =
            header.own_attributes.other.iter().chain(&header.shared_attributes.other);
        match attributes.find(|(name, _)| name.as_slice() == key.as_bytes())?.1 {
            AttributeValue::Text(text) => Some(text.to_string()),
            _ => None,
        }
    });
    let is_ordinary = |channel: &Channel| ["R", "G", "B", "A"].contains(&channel.name.as_str());
    if request.options.channel.is_none() && channels.len() > 1 && !channels.iter().all(is_ordinary)
    {
        let names: Vec<&str> = channels.iter().map(AsRef::as_ref).collect();
        let (name, names) = (&chosen.name, names.join(", "));
        facts
            .notes
            .push(format!("heights are taken from `{name}`; its channels are {names} (--channel)"));
    }
    facts.inferred.channel = Some(chosen.name.clone());
    let meaning = if facts.metres_per_pixel.is_some() { Meaning::Metres } else { Meaning::Numbers };
    Ok(Grid { size, samples: Samples::Floats(floats), meaning, facts })
}

fn copy_line(line: LineRef, sample_type: SampleType, row: &mut [f32]) -> exr::error::UnitResult {
    fn copy<T: exr::io::Data + Into<f64>>(
        line: LineRef,
        row: &mut [f32],
    ) -> exr::error::UnitResult {
        line.read_samples::<T>().zip(row).try_for_each(|(sample, height)| {
            sample.map(|sample| *height = height_or_void(sample.into()))
        })
    }
    match sample_type {
        SampleType::F16 => copy::<f16>(line, row),
        SampleType::F32 => copy::<f32>(line, row),
        SampleType::U32 => copy::<u32>(line, row),
    }
}
