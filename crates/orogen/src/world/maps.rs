//! A material's `maps`: the files of its textures, read within the recipe's `texture_memory`.

use super::{
    Material,
    bundles::MAX_ART_BYTES,
    imports::{Import, Imports},
    memo::{Held, Memo},
    reader::Entry,
};
use crate::{
    Error, Maps, Result, TextureSet,
    import::art::{Normals, Role, TextureFiles, choose_maps},
    textures::{ground::pack, square::largest_side, to_srgb},
};
use std::sync::Arc;

const DEFAULT_TILE: f64 = 2.0;
/// Sets or models that are decoded at once. Each can take hundreds of megabytes meanwhile.
pub(super) const THREADS: usize = 4;
const NORMALS: [(&str, Normals); 2] = [("opengl", Normals::OpenGl), ("directx", Normals::DirectX)];

/// The bytes of GPU memory that the materials' maps may take, and the props' as well.
pub(super) fn budget(root: &Entry) -> Result<f64> {
    Ok(root.get("texture_memory").number_or(384.0, 1.0..=16384.0)? * f64::from(1 << 20))
}

/// All that a set's images depend on.
#[derive(Clone, PartialEq)]
struct Inputs {
    files: Vec<(Option<Role>, Arc<Import>)>,
    largest_side: u32,
    normals: Option<Normals>,
    roughness: f32,
}

/// A set as its files give it, with a tile of 1 m.
#[derive(Clone)]
struct Decoded {
    set: TextureSet,
    mean_roughness: f32,
}

/// A world's sets: each at its own size, and all at the size of the largest.
#[derive(Clone)]
pub(super) struct Sets {
    each: Vec<Held<Inputs, Decoded>>,
    all: Held<Vec<Inputs>, Vec<Arc<Maps>>>,
}

static EACH: Memo<Inputs, Decoded> = Memo::new();
static ALL: Memo<Vec<Inputs>, Vec<Arc<Maps>>> = Memo::new();

impl Sets {
    fn read(rows: &[&Entry], inputs: Vec<Inputs>) -> Result<Self> {
        let decoded = |inputs: &Inputs| EACH.get_or_make(inputs.clone(), decode);
        let each = crate::threads::map(&inputs, THREADS, decoded).into_iter().zip(rows);
        let each = each.map(|(set, row)| {
            set.map_err(|reason| row.get("maps").error(format!("cannot be used: {reason}")))
        });
        let each: Vec<_> = each.collect::<Result<_>>()?;
        let all = ALL.get_or_make(inputs, |_| {
            let mut all: Vec<_> = each.iter().map(|held| held.1.set.maps.clone()).collect();
            Maps::match_sides(all.iter_mut().collect());
            Ok::<_, Error>(all)
        })?;
        Ok(Self { each, all })
    }
}

/// Gives `materials`, which are the rows of `root`'s, their maps.
pub(super) fn read_maps(
    root: &Entry,
    imports: &mut Imports,
    materials: &mut [Material],
) -> Result<Sets> {
    let mut mapped: Vec<_> = root.get("materials").entries()?.into_iter().zip(materials).collect();
    mapped.retain(|(entry, _)| super::material::has_maps(entry));
    let largest_side = largest_side(mapped.len(), budget(root)?);
    let mut inputs = Vec::new();
    for (entry, material) in &mapped {
        let normals = entry.get("normals").optional(|entry| entry.choice(NORMALS.map(|n| n.0)))?;
        let (normals, roughness) = (normals.map(|index| NORMALS[index].1), material.roughness);
        let files = import(&entry.get("maps"), imports)?;
        inputs.push(Inputs { files, largest_side, normals, roughness });
    }
    let sets = Sets::read(&Vec::from_iter(mapped.iter().map(|(entry, _)| entry)), inputs)?;

    let decoded = sets.each.iter().map(|held| &held.1).zip(&sets.all.1);
    for ((entry, material), (decoded, maps)) in mapped.into_iter().zip(decoded) {
        let tile = entry.get("tile").number_or(DEFAULT_TILE, 0.01..=1e4)? as f32;
        let relief = f64::from(decoded.set.relief * tile);
        material.roughness = decoded.mean_roughness;
        if entry.get("color").item.is_none() {
            material.color = decoded.set.mean_color;
        }
        material.maps = Some(TextureSet {
            maps: maps.clone(),
            tile,
            relief: entry.get("relief").number_or(relief, 0.0..=1e3)? as f32,
            shuffle: entry.get("shuffle").optional(Entry::flag)?.unwrap_or(true),
            ..decoded.set.clone()
        });
    }
    Ok(sets)
}

/// A file for each map that a table names, or one for all of them, which has no role.
fn import(maps: &Entry, imports: &mut Imports) -> Result<Vec<(Option<Role>, Arc<Import>)>> {
    if maps.text().is_ok() {
        let choose = |names: &[String]| Ok(choose_maps(names)?.iter().map(|map| map.1).collect());
        return Ok(vec![(None, imports.file_or_folder(maps, choose)?)]);
    } else if maps.entries().is_err() {
        return Err(maps.error("must be a folder or a file in quotes, or a table of files"));
    }
    maps.only(&Role::KEYS.map(|(key, _)| key))?;
    let given = |(key, role): &(&str, Role)| *role == Role::Color || maps.get(key).item.is_some();
    let file = |(key, role)| Ok((Some(role), imports.file(&maps.get(key), &[], MAX_ART_BYTES)?));
    Role::KEYS.into_iter().filter(given).map(file).collect()
}

fn decode(inputs: &Inputs) -> Result<Decoded, String> {
    let mut maps = TextureFiles::default();
    for (role, file) in &inputs.files {
        match role {
            Some(role) => maps.add(*role, &file.name, &file.bytes),
            None => {
                maps = TextureFiles::open(&file.name, &file.bytes)
                    .map_err(|reason| format!("{}: {reason}", file.name))?;
            }
        }
    }
    let packed = pack(&maps, inputs.largest_side, inputs.normals, inputs.roughness)?;
    let set = TextureSet {
        maps: Arc::new(packed.maps),
        tile: 1.0,
        aspect: packed.aspect,
        relief: packed.relief,
        shuffle: true,
        mean_color: packed.mean_color.to_array().map(|linear| to_srgb(linear).clamp(0.0, 1.0)),
    };
    Ok(Decoded { set, mean_roughness: packed.mean_roughness })
}
