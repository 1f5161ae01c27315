//! The files of a recipe's `[props]`, read within its `texture_memory`.

use super::{
    bundles::MAX_ART_BYTES,
    imports::{Import, Imports},
    maps::{THREADS, budget},
    memo::{Held, Memo},
    reader::Entry,
};
use crate::{MAX_PROPS, Maps, Model, Result, model::ModelFile, textures::square::largest_side};
use std::sync::Arc;

/// What the layers of one array texture allow.
const MAX_MAPS: usize = 255;

/// All that the props' models depend on.
#[derive(PartialEq)]
struct Inputs {
    /// Each one's file and node.
    sources: Vec<(Arc<Import>, Option<String>)>,
    budget: f64,
}

/// The models of all the props. Their maps share one size, so they are decoded together.
#[derive(Clone)]
pub(super) struct PropModels(Held<Inputs, Vec<Arc<Model>>>);

static MODELS: Memo<Inputs, Vec<Arc<Model>>> = Memo::new();

impl PropModels {
    pub fn read(root: &Entry, imports: &mut Imports) -> Result<Self> {
        let rows = root.get("props").rows(MAX_PROPS)?;
        let mut inputs = Inputs { sources: Vec::new(), budget: budget(root)? };
        for row in &rows {
            row.only(super::prop::KEYS)?;
            let node = row.get("node").optional(Entry::text)?.map(str::to_owned);
            inputs.sources.push((imports.model(&row.get("file"), MAX_ART_BYTES)?, node));
        }
        MODELS.get_or_make(inputs, |inputs| decode(inputs, &rows)).map(Self)
    }

    pub fn models(&self) -> &[Arc<Model>] {
        &self.0.1
    }
}

fn decode(Inputs { sources, budget }: &Inputs, rows: &[Entry]) -> Result<Vec<Arc<Model>>> {
    let blame = |index: usize, why| sources[index].0.blame(&rows[index].get("file"), why);
    let (mut files, mut maps) = (Vec::new(), 0);
    for (index, (file, node)) in sources.iter().enumerate() {
        let file =
            ModelFile::open(&file.bytes, node.as_deref()).map_err(|why| blame(index, why))?;
        maps += file.map_count();
        if maps > MAX_MAPS {
            let why = format!("the props are past the limit of {MAX_MAPS} textured materials");
            return Err(blame(index, why));
        }
        files.push(file);
    }
    let side = largest_side(maps, *budget);
    let models = crate::threads::map(&files, THREADS, |file| file.decode(side)).into_iter();
    let models = models.enumerate().map(|(index, model)| model.map_err(|why| blame(index, why)));
    let mut models: Vec<Model> = models.collect::<Result<_>>()?;
    let materials = models.iter_mut().flat_map(|model| &mut model.materials);
    Maps::match_sides(materials.filter_map(|material| material.maps.as_mut()).collect());
    Ok(models.into_iter().map(Arc::new).collect())
}
