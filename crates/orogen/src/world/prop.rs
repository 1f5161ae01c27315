//! A recipe's `[props]`: models, and the rules that scatter them.
#![cfg_attr(not(feature = "art"), allow(dead_code))]

use super::{Biome, Material, material::material_index, reader::Entry, structure::read_biome_bits};
use crate::{Collider, Model, Result, Shape};
use glam::{DQuat, DVec3, Vec3, Vec3Swizzles};
use std::sync::Arc;

/// The most props in a world.
pub const MAX_PROPS: usize = 64;

pub(super) const KEYS: &[&str] = &[
    "file",
    "node",
    "opacity",
    "density",
    "clumping",
    "clump_size",
    "scale",
    "biomes",
    "materials",
    "slope",
    "altitude",
    "water",
    "underground",
    "align",
    "sink",
    "wind",
    "collider",
];

/// One entry of a recipe's `[props]`. [`Plants`](crate::Plants) scatters it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Prop {
    /// Its key in the recipe, in lower case.
    pub name: String,
    /// What it looks like.
    pub model: Arc<Model>,
    /// How far the wind moves its top, as a share of its height.
    pub wind: f32,
    /// In the model's own space.
    pub(crate) collider: Option<Collider>,
    pub(crate) habitat: Habitat,
}

/// Where a prop stands, and how. Each pair is a least and a most.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Habitat {
    /// For each m².
    pub density: f32,
    pub clumping: f32,
    pub clump_size: f32,
    pub scale: [f32; 2],
    /// A bit for each.
    pub biomes: u64,
    /// With none, those that cover the biome.
    pub materials: Option<Vec<usize>>,
    /// In degrees.
    pub slope: [f32; 2],
    pub altitude: Option<[f32; 2]>,
    /// Metres from the water's edge.
    pub water: Option<[f32; 2]>,
    pub underground: bool,
    pub align: f32,
    pub sink: f32,
}

fn read_span(entry: &Entry, range: std::ops::RangeInclusive<f64>) -> Result<Option<[f32; 2]>> {
    entry.optional(|entry| match entry.numbers(range)? {
        [least, most] if least > most => Err(entry.error("must be [min, max], the smaller first")),
        span => Ok(span),
    })
}

impl Prop {
    pub(super) fn read(
        row: &Entry,
        model: Arc<Model>,
        materials: &[Material],
        biomes: &[Biome],
    ) -> Result<Self> {
        let number =
            |key: &str, usual, range| row.get(key).number_or(usual, range).map(|n| n as f32);
        let scale = match row.get("scale") {
            one if one.item.is_some() && one.list().is_err() => [one.number(1e-4..=1e4)? as f32; 2],
            span => read_span(&span, 1e-4..=1e4)?.unwrap_or([0.8, 1.2]),
        };
        let indices =
            |list: &Entry| list.list()?.iter().map(|one| material_index(one, materials)).collect();
        let has_leaves = model.materials.iter().any(|material| material.cutoff.is_some());
        let trunk = trunk_of(&model);
        // A tree's crown may be solid too. A box round it would be a wall that no one sees.
        let size = model.max - model.min;
        let crown = f64::from(size.xz().min_element());
        let is_plant = has_leaves || trunk.is_some_and(|it| it.shape.half_size().x < crown / 6.0);
        let is_upright = is_plant || size.y > 5.0 * size.xz().max_element();
        let habitat = Habitat {
            density: number("density", 0.002, 0.0..=4.0)?,
            clumping: number("clumping", 0.0, 0.0..=1.0)?,
            clump_size: number("clump_size", 30.0, 1.0..=1e4)?,
            scale,
            biomes: read_biome_bits(&row.get("biomes"), biomes)?,
            materials: row.get("materials").optional(indices)?,
            slope: read_span(&row.get("slope"), 0.0..=80.0)?.unwrap_or([0.0, 40.0]),
            altitude: read_span(&row.get("altitude"), -1e9..=1e9)?,
            water: read_span(&row.get("water"), -1.0..=1e9)?,
            underground: row.get("underground").optional(Entry::flag)?.unwrap_or(false),
            align: number("align", if is_upright { 0.0 } else { 1.0 }, 0.0..=1.0)?,
            sink: number("sink", 0.02, -1.0..=1.0)?,
        };
        Ok(Self {
            name: row.identifier()?.to_owned(),
            wind: number("wind", if has_leaves { 0.015 } else { 0.0 }, 0.0..=0.2)?,
            collider: read_collider(&row.get("collider"), &model, trunk, is_plant)?,
            model,
            habitat,
        })
    }

    /// For [`World::notes`](crate::World::notes).
    pub(super) fn note(&self) -> Option<String> {
        self.model.lacks_alpha.then(|| {
            format!(
                "the prop `{0}` has leaves whose colour map has no alpha, so they are solid; \
                 name their alpha map in `props.{0}.opacity`",
                self.name
            )
        })
    }
}

fn read_collider(
    entry: &Entry,
    model: &Model,
    trunk: Option<Collider>,
    is_plant: bool,
) -> Result<Option<Collider>> {
    const NAMES: [&str; 5] = ["trunk", "box", "cylinder", "sphere", "none"];
    let choice = entry.optional(|entry| entry.choice(NAMES))?.unwrap_or((!is_plant).into());
    let size = (model.max - model.min).as_dvec3();
    // A flat model still needs some thickness.
    let size = size.max(DVec3::splat(0.01 * size.max_element()));
    let shape = match NAMES[choice] {
        "trunk" => return Ok(trunk),
        "box" => Shape::Box { size },
        "cylinder" => Shape::Cylinder { radius: size.xz().element_sum() / 4.0, height: size.y },
        "sphere" => Shape::Sphere { radius: size.element_sum() / 6.0 },
        _ => return Ok(None),
    };
    let centre = model.min.midpoint(model.max).as_dvec3();
    Ok(Some(Collider { shape, centre, rotation: DQuat::IDENTITY }))
}

/// A cylinder as high as the solid parts, and as wide as they are a little above the ground.
fn trunk_of(model: &Model) -> Option<Collider> {
    let mesh = &model.lods[0];
    let corners = mesh.triangles.iter().map(|all| all.map(|index| mesh.vertices[index as usize]));
    let solid =
        corners.filter(|[first, ..]| model.materials[first.material as usize].cutoff.is_none());
    let solid: Vec<[Vec3; 3]> = solid.map(|all| all.map(|corner| corner.position.into())).collect();
    let top = solid.as_flattened().iter().map(|corner| corner.y).reduce(f32::max)?;
    let foot = model.min.y.max(0.0).min(top);
    let level = foot + 0.1 * (top - foot);
    let edges = solid.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let crossing = edges.filter(|[a, b]| (a.y < level) != (b.y < level));
    let crossings = crossing.map(|[a, b]| a.lerp(b, (level - a.y) / (b.y - a.y)));
    let [low, high] =
        crossings.map(|at| [at; 2]).reduce(|[low, high], [at, _]| [low.min(at), high.max(at)])?;
    let radius = f64::from((high - low).xz().element_sum() / 4.0);
    (radius > 0.0).then(|| Collider {
        shape: Shape::Cylinder { radius, height: (top - model.min.y).into() },
        centre: low.midpoint(high).with_y(top.midpoint(model.min.y)).as_dvec3(),
        rotation: DQuat::IDENTITY,
    })
}
