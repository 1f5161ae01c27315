//! The files of a recipe's `[props]`, read within its `texture_memory`.

use super::{
    bundles::MAX_ART_BYTES,
    imports::{Import, Imports},
    maps::{THREADS, budget},
    memo::{Held, Memo},
    reader::Entry,
};
use crate::{
    MAX_PROPS, Maps, Model, Result,
    import::art::Image,
    model::{ImageSet, ModelFile},
    textures::square::largest_side,
    threads,
};
use std::sync::Arc;

/// What the layers of one array texture allow.
const MAX_MAPS: usize = 255;

/// All that the props' models depend on.
#[derive(PartialEq)]
struct Inputs {
    sources: Vec<Source>,
    budget: f64,
}

#[derive(PartialEq)]
struct Source {
    file: Arc<Import>,
    node: Option<String>,
    opacity: Option<Arc<Import>>,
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
            let (file, opacity) =
                (imports.model(&row.get("file"), MAX_ART_BYTES)?, row.get("opacity"));
            let opacity = opacity.optional(|entry| imports.file(entry, &[], MAX_ART_BYTES))?;
            inputs.sources.push(Source { file, node, opacity });
        }
        MODELS.get_or_make(inputs, |inputs| decode(inputs, &rows)).map(Self)
    }

    pub fn models(&self) -> &[Arc<Model>] {
        &self.0.1
    }
}

/// A set of images that one prop has, or several that are nodes of one file.
struct SharedSet {
    /// The first prop with that file.
    owner: usize,
    images: ImageSet,
    is_cut_out: bool,
}

fn decode(Inputs { sources, budget }: &Inputs, rows: &[Entry]) -> Result<Vec<Arc<Model>>> {
    let blame = |index: usize, why| sources[index].file.blame(&rows[index].get("file"), why);
    let (mut files, mut opacities, mut sets) = (Vec::new(), Vec::new(), Vec::<SharedSet>::new());
    for (index, source) in sources.iter().enumerate() {
        let file = ModelFile::open(&source.file.bytes, source.node.as_deref());
        let file = file.map_err(|why| blame(index, why))?;
        let is_other =
            |other: &&Source| other.file != source.file || other.opacity != source.opacity;
        let owner = sources.iter().take_while(is_other).count();
        for (images, is_cut_out) in file.image_sets() {
            match sets.iter_mut().find(|set| (set.owner, set.images) == (owner, images)) {
                Some(set) => set.is_cut_out |= is_cut_out,
                None => sets.push(SharedSet { owner, images, is_cut_out }),
            }
            if sets.len() > MAX_MAPS {
                let why = format!("the props are past the limit of {MAX_MAPS} textured materials");
                return Err(blame(index, why));
            }
        }
        let entry = rows[index].get("opacity");
        if source.opacity.is_some() && !file.image_sets().any(|(_, is_cut_out)| is_cut_out) {
            return Err(entry
                .error("has no effect: no textured material has the `alphaMode` MASK or BLEND"));
        }
        let read =
            |map: &Arc<Import>| Image::read(&map.bytes).map_err(|why| map.blame(&entry, why));
        opacities.push(source.opacity.as_ref().filter(|_| owner == index).map(read).transpose()?);
        files.push((owner, file));
    }

    let side = largest_side(sets.len(), *budget);
    let packed = threads::map(&sets, THREADS, |set| {
        let ((_, file), opacity) = (&files[set.owner], opacities[set.owner].as_ref());
        file.pack((set.images, set.is_cut_out), opacity, side)
    });
    let packed = packed.into_iter().zip(&sets);
    let packed = packed.map(|(packed, set)| packed.map_err(|why| blame(set.owner, why)));
    let mut packed: Vec<_> = packed.collect::<Result<_>>()?;
    Maps::match_sides(packed.iter_mut().map(|set| &mut set.maps).collect());

    let models = threads::map(&files, THREADS, |(owner, file)| {
        let index =
            |images| sets.iter().position(|set| (set.owner, set.images) == (*owner, images));
        file.model(|images| Some(&packed[index(images)?]))
    });
    let models = models.into_iter().enumerate();
    models.map(|(index, model)| model.map(Arc::new).map_err(|why| blame(index, why))).collect()
}
