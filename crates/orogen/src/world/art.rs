//! A recipe's own art: what needs the cargo feature `art`, behind one door.

use super::{Material, document::Document, imports::Imports, material::has_maps, reader::Entry};
use crate::Result;

/// What has been decoded of it.
#[derive(Clone, Default)]
pub(crate) struct Art {
    #[cfg(feature = "art")]
    sets: Vec<super::maps::Decoded>,
}

impl Art {
    /// Gives `materials` their maps. `earlier` lends what it has decoded of the same files.
    #[cfg(feature = "art")]
    pub fn read(
        root: &Entry,
        imports: &mut Imports,
        materials: &mut [Material],
        earlier: Option<&Self>,
    ) -> Result<Self> {
        let known = earlier.map_or(&[][..], |old| &old.sets);
        Ok(Self { sets: super::maps::read_maps(root, imports, materials, known)? })
    }

    #[cfg(not(feature = "art"))]
    pub fn read(
        root: &Entry,
        _: &mut Imports,
        _: &mut [Material],
        _: Option<&Self>,
    ) -> Result<Self> {
        match root.get("materials").entries()?.iter().find(|material| has_maps(material)) {
            Some(material) => Err(material.get("maps").error(NO_FEATURE)),
            None => Ok(Self::default()),
        }
    }
}

#[cfg(not(feature = "art"))]
const NO_FEATURE: &str = "cannot be used: this program was built without orogen's `art` feature";

/// Maps replace the colours that were inherited from before them: their material's, and those of
/// the biomes that it covers. Those keys are taken out, since a save no longer knows which came first.
pub(super) fn drop_replaced_colors(document: &mut Document) {
    let root = Entry::root(document);
    let rows = |table: &str| root.get(table).entries().unwrap_or_default();
    let mut replaced = Vec::new();
    for material in rows("materials").into_iter().filter(has_maps) {
        let is_covered = |biome: &Entry| {
            biome
                .get("cover")
                .text()
                .is_ok_and(|name| name.trim().eq_ignore_ascii_case(material.name()))
        };
        let maps = document.rank(&material.get("maps").key);
        let colored = rows("biomes").into_iter().filter(is_covered).chain([material.clone()]);
        let colors = colored.map(|row| row.get("color").key);
        replaced.extend(colors.filter(|color| document.rank(color) < maps));
    }
    replaced.iter().for_each(|key| document.remove(key));
}
