//! Colour maps and splat maps: pictures that are stretched over a heightmap.

use crate::{
    Material, Result,
    error::suggest,
    import::{MAX_FILE_BYTES, Picture, level_sizes, level_starts, read_picture},
    world::{
        imports::{Import, Imports},
        reader::Entry,
    },
};
use glam::{DVec2, UVec2};
use std::sync::Arc;

/// For a splat map's channels, where nothing names them.
const USUAL_MATERIALS: [&str; 4] = ["grass", "stone", "sand", "snow"];
const MAX_SPLAT_FILES: usize = 64;

/// A mip chain. A colour is sRGB and alpha; a splat is its two heaviest materials and then their weights.
pub(super) struct Texels {
    pub sizes: Vec<UVec2>,
    pub all: Vec<[u8; 4]>,
}

impl Texels {
    pub fn blank() -> Self {
        Self { sizes: vec![UVec2::ONE], all: vec![[0; 4]] }
    }

    fn new(size: UVec2, mut all: Vec<[u8; 4]>, mean: fn([[u8; 4]; 4]) -> [u8; 4]) -> Self {
        let sizes = level_sizes(size);
        for (pair, start) in sizes.windows(2).zip(level_starts(&sizes)) {
            let (fine, coarse) = (pair[0], pair[1]);
            for index in 0..coarse.element_product() {
                let first = 2 * UVec2::new(index % coarse.x, index / coarse.x);
                let under = [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE]
                    .map(|at| (first + at).min(fine - 1));
                all.push(mean(under.map(|at| all[start + (at.y * fine.x + at.x) as usize])));
            }
        }
        Self { sizes, all }
    }
}

fn mean_color(texels: [[u8; 4]; 4]) -> [u8; 4] {
    let weighted = |channel: usize| {
        texels.iter().map(|texel| u32::from(texel[channel]) * u32::from(texel[3])).sum::<u32>()
    };
    let alpha: u32 = texels.iter().map(|texel| u32::from(texel[3])).sum();
    let [red, green, blue] =
        [0, 1, 2].map(|channel| ((weighted(channel) + alpha / 2) / alpha.max(1)) as u8);
    [red, green, blue, (alpha / 4) as u8]
}

fn mean_splat(texels: [[u8; 4]; 4]) -> [u8; 4] {
    let layers = texels.map(|[first, second, a, b]| [(first, a), (second, b)]);
    let layers = layers.as_flattened();
    let weight = |material: u8| {
        layers
            .iter()
            .filter(|layer| layer.0 == material)
            .map(|layer| u32::from(layer.1))
            .sum::<u32>()
    };
    let total = layers.iter().map(|layer| u32::from(layer.1)).sum::<u32>() / 4;
    splat(layers.iter().map(|layer| (layer.0, weight(layer.0))), total)
}

/// The two heaviest of some materials, which share out `total`. What that lacks of 255 is left to the world.
fn splat(layers: impl Iterator<Item = (u8, u32)> + Clone, total: u32) -> [u8; 4] {
    let first = layers.clone().max_by_key(|layer| layer.1).unwrap_or_default();
    let second = layers
        .filter(|layer| layer.0 != first.0)
        .max_by_key(|layer| layer.1)
        .unwrap_or((first.0, 0));
    let total = total.min(255);
    let lighter = total * second.1 / (first.1 + second.1).max(1);
    [first.0, second.0, (total - lighter) as u8, lighter as u8]
}

#[derive(Clone)]
pub(super) struct Drape {
    files: Vec<Arc<Import>>,
    pub texels: Arc<Texels>,
    note: Option<String>,
}

impl Drape {
    /// `earlier`, if it is of the same files. No change to a world can renumber its materials.
    fn read(
        entries: &[Entry],
        imports: &mut Imports,
        earlier: Option<&Self>,
        convert: impl FnOnce(Vec<Picture>) -> Result<(Texels, Option<String>)>,
    ) -> Result<Self> {
        let files = entries.iter().map(|entry| imports.file(entry, &[], MAX_FILE_BYTES));
        let files: Vec<_> = files.collect::<Result<_>>()?;
        if let Some(old) = earlier
            .filter(|old| old.files.iter().map(Arc::as_ptr).eq(files.iter().map(Arc::as_ptr)))
        {
            return Ok(old.clone());
        }
        let pictures = files.iter().zip(entries).map(|(file, entry)| {
            read_picture(&file.bytes).map_err(|reason| file.error(entry, reason))
        });
        let (texels, note) = convert(pictures.collect::<Result<_>>()?)?;
        Ok(Self { files, texels: Arc::new(texels), note })
    }

    pub fn read_colors(
        table: &Entry,
        imports: &mut Imports,
        earlier: Option<&Self>,
    ) -> Result<Option<Self>> {
        let convert = |pictures: Vec<Picture>| {
            let picture = &pictures[0];
            let texel = |pixel: usize| {
                let [red, green, blue] = [0, 1, 2].map(|channel| {
                    picture.byte(pixel, if picture.channels < 3 { 0 } else { channel })
                });
                let has_alpha = picture.channels.is_multiple_of(2);
                [
                    red,
                    green,
                    blue,
                    if has_alpha { picture.byte(pixel, picture.channels - 1) } else { 255 },
                ]
            };
            let texels = (0..picture.size.element_product() as usize).map(texel).collect();
            Ok((Texels::new(picture.size, texels, mean_color), None))
        };
        table
            .get("color")
            .optional(|entry| Self::read(std::slice::from_ref(entry), imports, earlier, convert))
    }

    pub fn read_splats(
        table: &Entry,
        imports: &mut Imports,
        materials: &[Material],
        earlier: Option<&Self>,
    ) -> Result<Option<Self>> {
        let (entry, names) = (table.get("splat"), table.get("materials"));
        if entry.item.is_none() {
            return names.optional(|names| {
                Err(names.error("names the channels of a `splat`, and there is none"))
            });
        }
        let entries = entry.list().unwrap_or_else(|_| vec![entry.clone()]);
        if !(1..=MAX_SPLAT_FILES).contains(&entries.len()) {
            return Err(entry.error(format!("must name 1 to {MAX_SPLAT_FILES} files")));
        }
        let convert = |pictures: Vec<Picture>| {
            let size = pictures[0].size;
            if let Some(odd) = pictures.iter().position(|picture| picture.size != size) {
                return Err(entries[odd].error("is not of the size of the first"));
            }
            let (layers, note) = layers(&pictures, &names, materials)?;
            let texel = |pixel: usize| {
                let weights = layers.iter().map(|&(picture, channel, material)| {
                    (material, u32::from(picture.byte(pixel, channel)))
                });
                splat(weights.clone(), weights.map(|(_, weight)| weight).sum())
            };
            let texels = (0..size.element_product() as usize).map(texel).collect();
            Ok((Texels::new(size, texels, mean_splat), note))
        };
        Self::read(&entries, imports, earlier, convert).map(Some)
    }

    /// `size` and `pixel` are the heightmap's.
    pub fn notes(&self, size: UVec2, pixel: DVec2) -> impl Iterator<Item = String> {
        let own = self.texels.sizes[0].as_dvec2();
        let fits = |shape: DVec2| (own.x / own.y * shape.y / shape.x - 1.0).abs() < 0.02;
        let is_stretched = !fits(size.as_dvec2()) && !fits(size.as_dvec2() * pixel);
        let stretched = is_stretched
            .then_some("it is of another shape than the heightmap, and is stretched to fit");
        self.note
            .as_deref()
            .into_iter()
            .chain(stretched)
            .map(|note| format!("{}: {note}", self.files[0].name))
    }
}

/// A picture, one of its channels, and that channel's material.
type Layer<'a> = (&'a Picture, usize, u8);

/// The channels take the names in order. Those that are left over are not used.
fn layers<'a>(
    pictures: &'a [Picture],
    names: &Entry,
    materials: &[Material],
) -> Result<(Vec<Layer<'a>>, Option<String>)> {
    let known = || materials.iter().map(|material| material.name.as_str());
    let index = |name: &str| {
        known().position(|known| known.eq_ignore_ascii_case(name.trim())).map(|index| index as u8)
    };
    let channels = |picture: &'a Picture| {
        let is_opaque = |channel| {
            (0..picture.size.element_product() as usize)
                .all(|pixel| picture.byte(pixel, channel) == 255)
        };
        // An alpha channel that is white all over is no layer, unless the file says so.
        let is_idle = picture.channels.is_multiple_of(2)
            && picture.text("orogen:materials").is_none()
            && is_opaque(picture.channels - 1);
        (0..picture.channels - usize::from(is_idle)).map(move |channel| (picture, channel))
    };
    let channels: Vec<_> = pictures.iter().flat_map(channels).collect();
    let written: Option<Vec<&str>> =
        pictures.iter().map(|picture| picture.text("orogen:materials")).collect();
    let mut note = None;
    let given: Vec<&str> = match (names.optional(Entry::list)?, written) {
        (Some(list), _) => list.iter().map(Entry::text).collect::<Result<_>>()?,
        (None, Some(written)) => written.iter().flat_map(|names| names.split(',')).collect(),
        (None, None) => {
            let usual = USUAL_MATERIALS.get(..channels.len());
            let usual = usual.ok_or_else(|| {
                names.error(format!("is missing; it must name the {} channels", channels.len()))
            })?;
            note =
                Some(format!("its channels are taken as {} (--splat-materials)", usual.join(", ")));
            usual.to_vec()
        }
    };
    if given.len() > pictures.iter().map(|picture| picture.channels).sum() {
        return Err(names
            .error(format!("has {} names, which is more than there are channels", given.len())));
    }
    let named = channels.into_iter().zip(given).filter(|(_, name)| !name.is_empty());
    let layers = named.map(|((picture, channel), name)| {
        let unknown = || {
            names.error(format!(
                "has no material `{name}` to give the splat map{}",
                suggest(name, known())
            ))
        };
        Ok((picture, channel, index(name).ok_or_else(unknown)?))
    });
    Ok((layers.collect::<Result<_>>()?, note))
}
