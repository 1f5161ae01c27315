//! A material's `maps`: the files of its textures, read within the recipe's `texture_memory`.

use super::{
    Material,
    bundles::MAX_ART_BYTES,
    imports::{Import, Imports},
    reader::Entry,
};
use crate::{
    Maps, Result, TextureSet,
    import::art::{Normals, Role, TextureFiles, choose_maps},
    textures::{ground::pack, square::largest_side, to_srgb},
};
use std::sync::Arc;

const DEFAULT_TILE: f64 = 2.0;
const NORMALS: [(&str, Normals); 2] = [("opengl", Normals::OpenGl), ("directx", Normals::DirectX)];

/// The bytes of GPU memory that the materials' maps may take, and the props' as well.
pub(super) fn budget(root: &Entry) -> Result<f64> {
    Ok(root.get("texture_memory").number_or(384.0, 1.0..=16384.0)? * f64::from(1 << 20))
}

/// All that a set's images depend on.
#[derive(Clone)]
struct Inputs {
    files: Vec<Arc<Import>>,
    largest_side: u32,
    normals: Option<Normals>,
    roughness: f32,
}

impl PartialEq for Inputs {
    fn eq(&self, other: &Self) -> bool {
        let numbers = |of: &Self| (of.largest_side, of.normals, of.roughness);
        self.files.iter().map(Arc::as_ptr).eq(other.files.iter().map(Arc::as_ptr))
            && numbers(self) == numbers(other)
    }
}

/// A set as its files give it, with a tile of 1 m. Worlds that differ in other keys share it.
#[derive(Clone)]
pub(crate) struct Decoded {
    inputs: Inputs,
    set: TextureSet,
    mean_roughness: f32,
}

/// Gives `materials`, which are the rows of `root`'s, their maps.
pub(super) fn read_maps(
    root: &Entry,
    imports: &mut Imports,
    materials: &mut [Material],
    earlier: &[Decoded],
) -> Result<Vec<Decoded>> {
    let mut mapped: Vec<_> = root.get("materials").entries()?.into_iter().zip(materials).collect();
    mapped.retain(|(entry, _)| super::material::has_maps(entry));
    let largest_side = largest_side(mapped.len(), budget(root)?);
    let mut sets = Vec::new();
    for (entry, material) in &mapped {
        let normals = entry.get("normals").optional(|entry| entry.choice(NORMALS.map(|n| n.0)))?;
        let (normals, roughness) = (normals.map(|index| NORMALS[index].1), material.roughness);
        let files = import(&entry.get("maps"), imports)?;
        let inputs = Inputs {
            files: files.iter().map(|(_, file)| file.clone()).collect(),
            largest_side,
            normals,
            roughness,
        };
        sets.push(match earlier.iter().find(|old| old.inputs == inputs) {
            Some(old) => old.clone(),
            None => decode(&files, inputs)
                .map_err(|reason| entry.get("maps").error(format!("cannot be used: {reason}")))?,
        });
    }
    Maps::match_sides(sets.iter_mut().map(|decoded| &mut decoded.set.maps).collect());

    for ((entry, material), decoded) in mapped.into_iter().zip(&sets) {
        let tile = entry.get("tile").number_or(DEFAULT_TILE, 0.01..=1e4)? as f32;
        let relief = f64::from(decoded.set.relief * tile);
        material.roughness = decoded.mean_roughness;
        if entry.get("color").item.is_none() {
            material.color = decoded.set.mean_color;
        }
        material.maps = Some(TextureSet {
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

fn decode(files: &[(Option<Role>, Arc<Import>)], inputs: Inputs) -> Result<Decoded, String> {
    let mut maps = TextureFiles::default();
    for (role, file) in files {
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
    Ok(Decoded { inputs, set, mean_roughness: packed.mean_roughness })
}
