//! `WORLD`, and the flags that change it.

use super::{heightmap::HeightmapArgs, parse::one_of};
use crate::output::extension_among;
use anyhow::{Result, ensure};
use orogen::{Save, Saved, Style, World};
use std::path::{Path, PathBuf};

#[derive(clap::Args, Clone, Default)]
pub struct WorldArgs {
    /// A preset's name, a recipe (.toml), a bare field (.wgsl), a heightmap, a folder of its tiles, or a save (.orogen) [default: earth]
    pub world: Option<PathBuf>,
    /// A whole number, or any text
    #[arg(long, allow_hyphen_values = true)]
    pub seed: Option<String>,
    /// The distance between samples at full detail [default: the recipe's]
    #[arg(long, value_name = "METRES", allow_negative_numbers = true)]
    pub voxel: Option<f64>,
    /// Cells along a chunk's side [default: the recipe's]
    #[arg(long, value_parser = one_of([("16", 16u32), ("32", 32), ("64", 64)]))]
    pub chunk: Option<u32>,
    /// How the ground is meshed [default: the recipe's]
    #[arg(long, ignore_case = true, value_parser = one_of([("smooth", Style::Smooth), ("blocks", Style::Blocks)]))]
    pub style: Option<Style>,
    /// Leave out earth's tunnels and caverns
    #[arg(long)]
    pub no_caves: bool,
    /// Set a key of the recipe, such as params.mountains.height=4000
    #[arg(long, value_name = "KEY=VALUE", value_parser = assignment)]
    pub set: Vec<(String, String)>,
    #[command(flatten)]
    pub heightmap: HeightmapArgs,
}

/// What a `WORLD` argument stands for: a world alone, unless it is a save.
pub type Loaded = Saved;

impl WorldArgs {
    /// The path, if `WORLD` is a save.
    pub fn save(&self) -> Option<&Path> {
        self.world.as_deref().filter(|path| extension_among(path, &["orogen"]).is_ok())
    }

    pub fn load(&self) -> Result<Loaded> {
        if let Some(path) = self.save() {
            return self.apply_to_save(path, Save::read(path)?);
        }
        let flags: Vec<(&str, String)> = self.heightmap.keys().collect();
        let keys = flags.iter().map(|(key, value)| (*key, value.as_str()));
        let keys: Vec<(&str, &str)> = keys
            .chain(self.set.iter().map(|(key, value)| (key.as_str(), value.as_str())))
            .collect();
        let default = World::presets().next().unwrap_or_default();
        let world = World::load_with(self.world.as_deref().unwrap_or(default.as_ref()), &keys)?;
        world.notes().iter().for_each(|note| crate::output::tell(format_args!("note: {note}")));
        Ok(Loaded::new(self.apply(world)?))
    }

    /// What the save at `path` holds, with the flags' changes.
    pub fn apply_to_save(&self, path: &Path, mut saved: Loaded) -> Result<Loaded> {
        ensure!(
            self.set.is_empty() && self.heightmap.keys().next().is_none(),
            "the recipe of a save cannot be changed; `orogen new` makes a recipe of its world"
        );
        let world = self.apply(saved.world.clone())?;
        ensure!(
            world.seed() == saved.world.seed() || saved.history.edits().is_empty(),
            "--seed would move the ground under the edits in {}; `orogen new` makes a recipe of its world",
            path.display()
        );
        saved.world = world;
        Ok(saved)
    }

    /// `world` with the flags' changes.
    fn apply(&self, mut world: World) -> Result<World> {
        if let Some(seed) = &self.seed {
            world = world.with_seed(seed.as_str());
        }
        if let Some(metres) = self.voxel {
            world = world.with_voxel(metres)?;
        }
        if let Some(cells) = self.chunk {
            world = world.with_chunk(cells)?;
        }
        if let Some(style) = self.style {
            world = world.with_style(style)?;
        }
        if self.no_caves {
            world = without_caves(world)?;
        }
        Ok(world)
    }
}

/// Through the parameters that every release of `earth` reads, so that it works on a save too.
fn without_caves(world: World) -> Result<World> {
    let closing = [("params.caves.coarsest", -1.0), ("params.caverns.above", 1000.0)];
    if !closing.iter().all(|(key, _)| world.params().iter().any(|param| param.key == *key)) {
        let name = world.name();
        crate::output::tell(format_args!(
            "note: --no-caves changes nothing: {name} does not have earth's caves"
        ));
        return Ok(world);
    }
    Ok(closing.into_iter().try_fold(world, |world, (key, value)| world.with_number(key, value))?)
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(key, value)| (key.into(), value.into())).ok_or("expected KEY=VALUE")
}
