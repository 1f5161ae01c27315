//! Arguments that several commands share.

use crate::output::extension_among;
use anyhow::{Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use glam::{DVec2, DVec3};
use orogen::{History, Place, Save, Style, World};
use std::path::{Path, PathBuf};

#[derive(clap::Args, Clone, Default)]
pub struct WorldArgs {
    /// A preset's name, a recipe (.toml), a bare field (.wgsl), a heightmap or a save (.orogen) [default: earth]
    pub world: Option<PathBuf>,
    /// A whole number, or any text
    #[arg(long, allow_hyphen_values = true)]
    pub seed: Option<String>,
    /// The distance between samples at full detail [default: the recipe's]
    #[arg(long, value_name = "METRES", allow_negative_numbers = true)]
    pub voxel: Option<f64>,
    /// Cells along a chunk's side [default: the recipe's]
    #[arg(long, value_parser = PossibleValuesParser::new(["16", "32", "64"]).try_map(|s| s.parse::<u32>()))]
    pub chunk: Option<u32>,
    /// How the ground is meshed [default: the recipe's]
    #[arg(long, ignore_case = true, value_parser = PossibleValuesParser::new(["smooth", "blocks"]).map(style))]
    pub style: Option<Style>,
    /// Set a key of the recipe, such as params.amplitude=30
    #[arg(long, value_name = "KEY=VALUE", value_parser = assignment)]
    pub set: Vec<(String, String)>,
    #[command(flatten)]
    pub heightmap: HeightmapArgs,
}

#[derive(clap::Args, Clone, Default)]
pub struct HeightmapArgs {
    /// The width of a heightmap's pixel
    #[arg(long, help_heading = "Heightmap", value_name = "METRES", allow_negative_numbers = true)]
    metres_per_pixel: Option<f64>,
    /// The heights of its black and its white, in metres
    #[arg(long, help_heading = "Heightmap", value_name = "LOW,HIGH", value_parser = numbers::<2>, allow_hyphen_values = true)]
    height_range: Option<[f64; 2]>,
    /// What lies past its edge [default: flat]
    #[arg(long, help_heading = "Heightmap", ignore_case = true, value_parser = ["flat", "sea", "clamp", "repeat", "mirror"])]
    edge: Option<String>,
    /// Roughness finer than its pixels: 0 is none, 1 looks natural [default: 0]
    #[arg(long, help_heading = "Heightmap", value_name = "AMOUNT", allow_negative_numbers = true)]
    roughness: Option<f64>,
    /// The size of a file with no header
    #[arg(long, help_heading = "Heightmap", value_name = "WxH", value_parser = |text: &str| numbers::<2>(&text.replace(['x', 'X'], ",")))]
    raw_size: Option<[f64; 2]>,
    /// The byte order of a file with no header
    #[arg(long, help_heading = "Heightmap", ignore_case = true, value_parser = ["little", "big"])]
    byte_order: Option<String>,
}

impl HeightmapArgs {
    /// The recipe's keys that the flags stand for, with their values as TOML.
    fn keys(&self) -> impl Iterator<Item = (&str, String)> {
        let keys = [
            (
                "heightmap.metres_per_pixel",
                self.metres_per_pixel.map(|metres| format!("{metres:?}")),
            ),
            ("heightmap.range", self.height_range.map(|range| format!("{range:?}"))),
            ("heightmap.edge", self.edge.clone()),
            ("heightmap.detail", self.roughness.map(|amount| format!("{amount:?}"))),
            ("heightmap.size", self.raw_size.map(|size| format!("{size:?}"))),
            ("heightmap.byte_order", self.byte_order.clone()),
        ];
        keys.into_iter().filter_map(|(key, value)| Some((key, value?)))
    }
}

/// What a `WORLD` argument stands for.
pub struct Loaded {
    pub world: World,
    /// Empty unless it is a save.
    pub history: History,
    pub place: Option<Place>,
}

impl WorldArgs {
    /// The path, if `WORLD` is a save.
    pub fn save(&self) -> Option<&Path> {
        self.world.as_deref().filter(|path| extension_among(path, &["orogen"]).is_ok())
    }

    pub fn load(&self) -> Result<Loaded> {
        let flags: Vec<(&str, String)> = self.heightmap.keys().collect();
        let keys = flags.iter().map(|(key, value)| (*key, value.as_str()));
        let keys: Vec<(&str, &str)> = keys
            .chain(self.set.iter().map(|(key, value)| (key.as_str(), value.as_str())))
            .collect();
        if let Some(path) = self.save() {
            ensure!(
                keys.is_empty(),
                "the recipe of a save cannot be changed; `orogen new` makes a recipe of its world"
            );
            let saved = Save::read(path)?;
            let world = self.apply(saved.world.clone())?;
            ensure!(
                world.seed() == saved.world.seed() || saved.history.edits().is_empty(),
                "--seed would move the ground under the edits in {}; `orogen new` makes a recipe of its world",
                path.display()
            );
            return Ok(Loaded { world, history: saved.history, place: saved.place });
        }
        let default = World::presets().next().unwrap_or_default();
        let world = World::load_with(self.world.as_deref().unwrap_or(default.as_ref()), &keys)?;
        world.notes().iter().for_each(|note| eprintln!("note: {note}"));
        Ok(Loaded { world: self.apply(world)?, history: History::default(), place: None })
    }

    /// `world` with the flags' changes.
    pub fn apply(&self, mut world: World) -> Result<World> {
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
        Ok(world)
    }
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(key, value)| (key.into(), value.into())).ok_or("expected KEY=VALUE")
}

fn style(name: String) -> Style {
    if name.eq_ignore_ascii_case("blocks") { Style::Blocks } else { Style::Smooth }
}

/// `N` finite numbers with commas between them.
pub fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let number = |part: &str| part.trim().parse().ok().filter(|number: &f64| number.is_finite());
    let parts: Option<Vec<f64>> = text.split(',').map(number).collect();
    let numbers = parts.and_then(|parts| parts.try_into().ok());
    numbers.ok_or_else(|| format!("expected {N} finite numbers with commas between them"))
}

/// `X,Y,Z`. Give the argument `allow_hyphen_values`, so that X may be negative.
pub fn position(text: &str) -> Result<DVec3, String> {
    numbers(text).map(DVec3::from_array)
}

/// `X,Z` or `X,Y,Z`, as a place on the map and its height if one is given.
pub fn place(text: &str) -> Result<(DVec2, Option<f64>), String> {
    let flat = numbers(text).map(|[x, z]| (DVec2::new(x, z), None));
    flat.or_else(|_| numbers(text).map(|[x, y, z]| (DVec2::new(x, z), Some(y))))
        .map_err(|_| "expected X,Z or X,Y,Z, each a finite number".into())
}
