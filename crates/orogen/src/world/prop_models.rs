//! The files of a recipe's `[props]`, read within its `texture_memory`.

use super::{
    bundles::MAX_ART_BYTES,
    imports::{Import, Imports},
    maps::budget,
    reader::Entry,
};
use crate::{Maps, Model, Result, model::ModelFile, textures::square::largest_side};
use std::sync::Arc;

/// What the layers of one array texture allow.
const MAX_MAPS: usize = 255;

/// The models of all the props, and what they were made of. Worlds that differ in other keys share them.
#[derive(Clone, Default)]
pub(super) struct PropModels {
    /// Each one's file and node.
    sources: Vec<(Arc<Import>, Option<String>)>,
    budget: f64,
    pub models: Vec<Arc<Model>>,
}

impl PropModels {
    pub fn read(
        root: &Entry,
        rows: &[Entry],
        imports: &mut Imports,
        earlier: Option<&Self>,
    ) -> Result<Self> {
        let mut new = Self { budget: budget(root)?, ..Self::default() };
        for row in rows {
            row.only(super::prop::KEYS)?;
            let node = row.get("node").optional(Entry::text)?.map(str::to_owned);
            new.sources.push((imports.model(&row.get("file"), MAX_ART_BYTES)?, node));
        }
        if let Some(old) = earlier.filter(|old| old.budget == new.budget && old.key().eq(new.key()))
        {
            return Ok(old.clone());
        }

        let blame = |index: usize, why| new.sources[index].0.blame(&rows[index].get("file"), why);
        let (mut files, mut maps) = (Vec::new(), 0);
        for (index, (file, node)) in new.sources.iter().enumerate() {
            let file =
                ModelFile::open(&file.bytes, node.as_deref()).map_err(|why| blame(index, why))?;
            maps += file.map_count();
            if maps > MAX_MAPS {
                let why = format!("the props are past the limit of {MAX_MAPS} textured materials");
                return Err(blame(index, why));
            }
            files.push(file);
        }
        let side = largest_side(maps, new.budget);
        let decode =
            |(index, file): (usize, ModelFile)| file.decode(side).map_err(|why| blame(index, why));
        let mut models: Vec<Model> =
            files.into_iter().enumerate().map(decode).collect::<Result<_>>()?;
        let materials = models.iter_mut().flat_map(|model| &mut model.materials);
        Maps::match_sides(materials.filter_map(|material| material.maps.as_mut()).collect());
        Ok(Self { models: models.into_iter().map(Arc::new).collect(), ..new })
    }

    fn key(&self) -> impl Iterator<Item = (*const Import, &Option<String>)> {
        self.sources.iter().map(|(file, node)| (Arc::as_ptr(file), node))
    }
}
