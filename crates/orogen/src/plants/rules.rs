//! What grows where: one rule for each of the grids that the scatter pass goes through.
//!
//! Edits remove plants by their places, so a released rule keeps its cell and its salt.

use super::PlantKind;
use crate::{Biome, MAX_BIOMES, Material, Prop, Style, Texture, Tree, World};
use encase::ShaderType;
use glam::Vec2;
use std::hash::Hasher;

// The `RULE_` flags of `passes/scatter.wgsl`.
const ON_COVER: u32 = 1;
const TREELINE: u32 = 2;
const UNMIXED: u32 = 4;
const UNDERGROUND: u32 = 8;

/// The lowest y of a normal that holds a built-in plant: about 45°.
const STEEPEST: f32 = 0.7;
/// Metres above the sea that waves reach.
const SHORE: f32 = 0.5;
const ENDLESS: f32 = 1e30;
/// The share of the ground that clumps take: `CLUMPED` of `passes/scatter.wgsl`.
const CLUMPED: f32 = 0.27;
/// A prop that one walks through is ground cover, like grass, above this many to the m².
const COVER_DENSITY: f32 = 0.25;

/// `Rule` of `passes/scatter.wgsl`.
#[derive(Clone, ShaderType)]
pub(super) struct RuleRow {
    shares: [f32; MAX_BIOMES],
    materials: [u32; 8],
    pub upright: Vec2,
    altitude: Vec2,
    shore: Vec2,
    sizes: Vec2,
    pub cell_metres: f32,
    pub reach: f32,
    pub salt: u32,
    kind: u32,
    flags: u32,
    giants: f32,
    clumping: f32,
    clump_level: u32,
    align: f32,
    sink: f32,
}

#[derive(Clone)]
pub(super) struct Rule {
    pub row: RuleRow,
    /// The share of the trees' distance at which it begins to thin out.
    pub distance_share: f32,
    /// The share that a prop's model earns at a scale of 1, however dense it is. 0 for a plant.
    pub model_share: f32,
    /// Whether it comes with the collision.
    pub is_listed: bool,
}

fn bits(is_set: impl Fn(usize) -> bool) -> [u32; 8] {
    std::array::from_fn(|word| (0..32).map(|bit| u32::from(is_set(32 * word + bit)) << bit).sum())
}

fn trees_of(biome: &Biome) -> f32 {
    if biome.tree.is_some() { biome.tree_density } else { 0.0 }
}

/// The density of those trees that make a forest floor.
fn woods_of(biome: &Biome) -> f32 {
    let is_wood = matches!(biome.tree, Some(Tree::Broadleaf | Tree::Conifer | Tree::Jungle));
    if is_wood { biome.tree_density } else { 0.0 }
}

impl Rule {
    /// The built-in rules, and then one for each prop.
    pub fn all(world: &World) -> Vec<Self> {
        let rule = |number: u32, kind, cell_metres, share: f32, density: fn(&Biome) -> f32| {
            let mut rule = Self::new(world, kind, cell_metres, 4 * number);
            let area = cell_metres * cell_metres;
            rule.row.shares =
                std::array::from_fn(|i| world.biomes().get(i).map_or(0.0, density) * area);
            let supports = |material: &Material| match material.texture {
                Texture::Snow => false,
                Texture::Sand => kind == PlantKind::Rock,
                texture => kind != PlantKind::Grass || texture == Texture::Grass,
            };
            rule.row.materials = bits(|i| world.materials().get(i).is_some_and(supports));
            Self { distance_share: share.recip(), is_listed: cell_metres >= 4.0, ..rule }
        };
        let mut trees = rule(0, PlantKind::ALL[0], 4.0, 1.0, trees_of);
        let shrubs = rule(1, PlantKind::Shrub, 4.0, 6.0, |biome| biome.shrub_density);
        let mut rocks = rule(2, PlantKind::Rock, 8.0, 6.0, |biome| biome.rock_density);
        let mut grass = rule(3, PlantKind::Grass, 0.40625, 40.0, |_| 0.0);
        let mut logs = rule(4, PlantKind::Log, 8.0, 12.0, |biome| 0.2 * woods_of(biome));
        let mut stones = rule(5, PlantKind::Stone, 1.0, 40.0, |biome| {
            30.0 * biome.rock_density + 6.0 * woods_of(biome)
        });
        let mut ferns = rule(6, PlantKind::Fern, 1.0, 32.0, |biome| 9.0 * woods_of(biome));

        for rule in [&mut trees, &mut logs, &mut ferns] {
            rule.row.flags |= TREELINE;
        }
        // Most rocks are small.
        for RuleRow { sizes, giants, .. } in [&mut rocks.row, &mut stones.row] {
            (*sizes, *giants) = (Vec2::new(0.35, 0.85), 1.6);
        }
        logs.row.upright.x = 0.88;
        (ferns.row.clumping, ferns.row.clump_level) = (0.9, 3);
        (stones.row.clumping, stones.row.clump_level) = (0.7, 2);
        grass.row.flags = UNMIXED;
        // It is thin in the shade.
        let shade =
            |index: usize| (world.biomes().get(index).map_or(0.0, woods_of) / 0.02).min(1.0);
        grass.row.shares = std::array::from_fn(|index| 0.9 - 0.5 * shade(index));
        if world.style() == Style::Blocks {
            // Turf and a tree's leaves are both blocks of the same texture.
            for rule in [&mut grass, &mut logs, &mut stones, &mut ferns] {
                rule.row.shares.fill(0.0);
            }
        }
        let props = (0..).zip(world.props()).map(|(index, prop)| Self::of(world, index, prop));
        [trees, shrubs, rocks, grass, logs, stones, ferns].into_iter().chain(props).collect()
    }

    /// The index in [`Rule::all`] of the one that scatters `kind`.
    pub fn index_of(kind: PlantKind) -> usize {
        let first = PlantKind::Shrub.index() - 1;
        match kind {
            PlantKind::Prop(index) => PlantKind::ALL.len() - first + usize::from(index),
            _ => kind.index().saturating_sub(first),
        }
    }

    fn new(world: &World, kind: PlantKind, cell_metres: f32, salt: u32) -> Self {
        let row = RuleRow {
            shares: [0.0; MAX_BIOMES],
            materials: [u32::MAX; 8],
            upright: Vec2::new(STEEPEST, 2.0),
            altitude: Vec2::new(world.sea_level().map_or(-ENDLESS, |_| SHORE), ENDLESS),
            shore: Vec2::new(0.0, ENDLESS),
            sizes: Vec2::new(0.65, 1.25),
            cell_metres,
            reach: 0.0,
            salt,
            kind: kind.index() as u32,
            flags: ON_COVER,
            giants: 0.0,
            clumping: 0.0,
            clump_level: 0,
            align: 1.0,
            sink: 0.0,
        };
        Self { row, distance_share: 1.0, model_share: 0.0, is_listed: true }
    }

    fn of(world: &World, index: u8, prop: &Prop) -> Self {
        let habitat = &prop.habitat;
        let densest = habitat.density * crowding(habitat.clumping);
        let sides = (-2..10).map(|power| 2f32.powi(power));
        let cell = sides.take_while(|side| side * side * densest <= 1.0).last().unwrap_or(0.25);
        // By its name, so that it stays where it is when other props come or go.
        let mut name = fnv::FnvHasher::default();
        name.write(prop.name.as_bytes());
        let usual = Self::new(world, PlantKind::Prop(index), cell, name.finish() as u32 & !3).row;
        let is_on_cover =
            habitat.materials.is_none() && !habitat.underground && !world.biomes().is_empty();
        let is_in = |biome: usize| f32::from(habitat.biomes >> biome & 1 == 1);
        let [level, steep] = habitat.slope.map(|degrees| degrees.to_radians().cos());
        let model = &prop.model;
        let row = RuleRow {
            shares: std::array::from_fn(|biome| is_in(biome) * habitat.density * cell * cell),
            materials: bits(|i| habitat.materials.as_ref().is_none_or(|list| list.contains(&i))),
            upright: Vec2::new(steep, if level < 1.0 { level } else { 2.0 }),
            altitude: match habitat.underground {
                true => habitat.altitude.map_or(Vec2::new(-ENDLESS, ENDLESS), Vec2::from),
                false => habitat.altitude.map_or(usual.altitude, Vec2::from),
            },
            shore: habitat.water.map_or(usual.shore, Vec2::from),
            sizes: habitat.scale.into(),
            flags: u32::from(is_on_cover) * ON_COVER + u32::from(habitat.underground) * UNDERGROUND,
            clumping: habitat.clumping,
            clump_level: ((habitat.clump_size / cell * 1.5) as u32).max(1).ilog2(),
            align: habitat.align,
            sink: habitat.sink * (model.max.y - model.min.y),
            ..usual
        };
        // A tree of 8 m in radius, in a cell of 4 m, goes the whole distance.
        let model_share = 0.5 * model.min.distance(model.max) / 8.0;
        let distance_share =
            (model_share * habitat.scale[1]).min(cell / 4.0).clamp(1.0 / 40.0, 1.0);
        let is_listed = prop.collider.is_some() || habitat.density <= COVER_DENSITY;
        Self { row, distance_share, model_share, is_listed }
    }

    /// The largest share of its cells that can have a plant, over a wide area.
    pub fn fullest(&self) -> f32 {
        self.row.shares.iter().copied().fold(0.0, f32::max).min(1.0)
    }
}

/// How many times as dense a clump is as the mean.
fn crowding(clumping: f32) -> f32 {
    1.0 + clumping * (CLUMPED.recip() - 1.0)
}

#[cfg(test)]
mod tests {
    use super::{super::source, *};
    use crate::gpu::assert_layout;

    #[test]
    #[rustfmt::skip]
    fn a_rule_matches_its_wgsl_twin() {
        assert_layout!(source(), "Rule", RuleRow {
            shares, materials, upright, altitude, shore, sizes, cell_metres, reach, salt, kind, flags,
            giants, clumping, clump_level, align, sink
        });
        let rules = Rule::all(&World::default());
        for kind in &PlantKind::ALL[PlantKind::Shrub.index()..] {
            assert_eq!(rules[Rule::index_of(*kind)].row.kind as usize, kind.index());
        }
        assert_eq!(Rule::index_of(PlantKind::Prop(0)), rules.len());
    }
}
