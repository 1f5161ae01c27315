//! A recipe's own art: what needs the cargo feature `art`, behind one door.

use super::{
    Biome, MAX_PROPS, Material, Prop, document::Document, imports::Imports, material::has_maps,
    reader::Entry,
};
use crate::Result;

/// What has been decoded of it.
#[derive(Clone)]
pub(crate) struct Art {
    #[cfg(feature = "art")]
    _sets: super::maps::Sets,
    #[cfg(feature = "art")]
    models: super::prop_models::PropModels,
}

#[cfg(feature = "art")]
impl Art {
    /// Gives `materials` their maps.
    pub fn read(root: &Entry, imports: &mut Imports, materials: &mut [Material]) -> Result<Self> {
        Ok(Self {
            _sets: super::maps::read_maps(root, imports, materials)?,
            models: super::prop_models::PropModels::read(root, imports)?,
        })
    }

    pub fn props(
        &self,
        root: &Entry,
        materials: &[Material],
        biomes: &[Biome],
    ) -> Result<Vec<Prop>> {
        let rows = root.get("props").rows(MAX_PROPS)?.into_iter().zip(self.models.models());
        rows.map(|(row, model)| Prop::read(&row, model.clone(), materials, biomes)).collect()
    }
}

#[cfg(not(feature = "art"))]
impl Art {
    pub fn read(root: &Entry, _: &mut Imports, _: &mut [Material]) -> Result<Self> {
        match root.get("materials").entries()?.iter().find(|material| has_maps(material)) {
            Some(material) => Err(material.get("maps").error(NO_FEATURE)),
            None => Ok(Self {}),
        }
    }

    pub fn props(&self, root: &Entry, _: &[Material], _: &[Biome]) -> Result<Vec<Prop>> {
        let rows = root.get("props").rows(MAX_PROPS)?;
        rows.first().map_or(Ok(Vec::new()), |row| Err(row.error(NO_FEATURE)))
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
