//! Materials as splat maps: a channel for each, white where the ground is made of it.

use crate::output::{self, Output};
use anyhow::{Context, Result, ensure};
use glam::UVec2;
use orogen::World;
use std::{cmp::Reverse, path::Path};

pub fn indices(world: &World, names: &[String]) -> Result<Vec<u8>> {
    let known: Vec<&str> =
        world.materials().iter().map(|material| material.name.as_str()).collect();
    let mut indices = Vec::new();
    for name in names {
        let index = known.iter().position(|known| known.eq_ignore_ascii_case(name.trim()));
        let index = index.with_context(|| {
            format!("no material `{name}`; the choices are {}", known.join(", "))
        })?;
        ensure!(!indices.contains(&(index as u8)), "--materials repeats `{name}`");
        indices.push(index as u8);
    }
    Ok(indices)
}

/// The first four go to `path`, the next to `F_1.png`, and so on. With none `chosen`, they are all
/// that are seen. A material that is not chosen counts as the one nearest in colour.
pub fn write(
    pixels: &[Option<u8>],
    size: UVec2,
    world: &World,
    mut chosen: Vec<u8>,
    path: &Path,
) -> Result<()> {
    let materials = world.materials();
    if chosen.is_empty() {
        let mut counts = [0u64; 256];
        pixels.iter().flatten().for_each(|&material| counts[usize::from(material)] += 1);
        chosen = (0..=u8::MAX).filter(|&material| counts[usize::from(material)] > 0).collect();
        chosen.sort_by_key(|&material| Reverse(counts[usize::from(material)]));
        ensure!(!chosen.is_empty(), "there is no ground on the map");
    }
    let color = |material: u8| glam::Vec3::from(materials[usize::from(material)].color);
    let layer_of = |material: u8| {
        let key = |layer: &usize| {
            (chosen[*layer] != material, color(chosen[*layer]).distance(color(material)).to_bits())
        };
        (0..chosen.len()).min_by_key(key).unwrap_or_default()
    };
    let layers: Vec<usize> =
        (0..materials.len()).map(|material| layer_of(material as u8)).collect();

    for (number, group) in chosen.chunks(4).enumerate() {
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(format!("_{number}.png"));
        let path = if number == 0 { path.to_owned() } else { path.with_file_name(name) };
        let names: Vec<&str> =
            group.iter().map(|&index| materials[usize::from(index)].name.as_str()).collect();
        let weights = pixels.iter().flat_map(|pixel| {
            let layer = pixel.map(|material| layers[usize::from(material)]);
            [0, 1, 2, 3]
                .map(|channel| if layer == Some(4 * number + channel) { u8::MAX } else { 0 })
        });
        Output::new(&path)?.write(|file| {
            let mut encoder = png::Encoder::new(file, size.x, size.y);
            encoder.set_color(png::ColorType::Rgba);
            let padded =
                [0, 1, 2, 3].map(|channel| names.get(channel).copied().unwrap_or_default());
            encoder.add_text_chunk("orogen:materials".into(), padded.join(","))?;
            let mut writer = encoder.write_header()?;
            writer.write_image_data(&weights.collect::<Vec<u8>>())?;
            Ok(writer.finish()?)
        })?;
        output::print(format_args!("{}: {}", path.display(), names.join(", ")))?;
    }
    Ok(())
}
