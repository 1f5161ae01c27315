//! What the scatter pass is told: its grids about the eye, and the world's rules.

use super::PlantKind;
use crate::{Biome, Material, Style, Texture, World};
use encase::ShaderType;
use glam::{DVec3, IVec2, Vec2, Vec3, Vec3Swizzles};

/// For trees, shrubs, rocks and grass: the side of a cell in metres, and the share of the trees'
/// distance at which they begin to thin out.
const GRIDS: [(f32, f32); 4] =
    [(4.0, 1.0), (4.0, 1.0 / 6.0), (8.0, 1.0 / 6.0), (0.40625, 1.0 / 40.0)];
/// A grid that would end nearer than this many metres is left out.
const LEAST_REACH: f32 = 6.0;
/// Cells along the side of a block of the top LOD.
const BLOCK_CELLS: f64 = 4.0;
/// The most by which a plant's own reach passes that of its LOD.
const REACH_SPREAD: f32 = 1.25;

#[derive(Clone, Copy, ShaderType)]
struct Grid {
    anchor: IVec2,
    corner: Vec2,
    cell_metres: f32,
    reach: f32,
}

#[derive(Clone, Copy, Default, ShaderType)]
struct Vegetation {
    densities: Vec3,
    tree: u32,
    cover: u32,
    patches: u32,
}

#[derive(ShaderType)]
pub(super) struct Scatter {
    grids: [Grid; 4],
    biomes: [Vegetation; 64],
    supports: [u32; 256],
    seed: u32,
    sea: f32,
    slack: f32,
}

/// Metres that the eye may move before plants are placed again.
pub(super) fn slack(distance: f32) -> f32 {
    (distance / 100.0).max(4.0)
}

impl Vegetation {
    fn of(biome: &Biome) -> Self {
        let trees = if biome.tree.is_some() { biome.tree_density } else { 0.0 };
        Self {
            densities: Vec3::new(trees, biome.shrub_density, biome.rock_density),
            tree: biome.tree.map_or(0, |tree| PlantKind::Tree(tree).index() as u32),
            cover: biome.cover as u32,
            patches: biome.patches as u32,
        }
    }
}

/// A bit for each grid whose plants can stand on a material.
fn supports(material: &Material) -> u32 {
    match material.texture {
        Texture::Snow => 0b0000,
        Texture::Sand => 0b0100,
        Texture::Grass => 0b1111,
        _ => 0b0111,
    }
}

impl Scatter {
    pub fn new(world: &World, eye: DVec3, distance: f32) -> Self {
        let grid = |(cell_metres, share): (f32, f32)| {
            let cell = (eye.xz() / f64::from(cell_metres) / BLOCK_CELLS).floor() * BLOCK_CELLS;
            let reach = distance * share;
            Grid {
                // Past the range of an i32 the cells wrap round, which a hash does not mind.
                anchor: cell.as_i64vec2().as_ivec2(),
                corner: (cell * f64::from(cell_metres) - eye.xz()).as_vec2(),
                cell_metres,
                reach: if reach < LEAST_REACH { 0.0 } else { reach },
            }
        };
        let mut scatter = Self {
            grids: GRIDS.map(grid),
            biomes: std::array::from_fn(|i| {
                world.biomes().get(i).map(Vegetation::of).unwrap_or_default()
            }),
            supports: std::array::from_fn(|i| world.materials().get(i).map_or(0, supports)),
            seed: world.seed().words().x,
            sea: world.sea_level().map_or(-1e30, |level| (level - eye.y) as f32),
            slack: slack(distance),
        };
        if world.style() == Style::Blocks {
            // Turf and a tree's leaves are both blocks of the same texture.
            scatter.grids[3].reach = 0.0;
        }
        for (index, fullest) in scatter.fullest().into_iter().enumerate() {
            scatter.grids[index].reach *= f32::from(fullest > 0.0);
        }
        scatter
    }

    /// For each grid, the largest share of its cells that can have a plant.
    fn fullest(&self) -> [f32; 4] {
        let densest =
            self.biomes.iter().map(|vegetation| vegetation.densities).fold(Vec3::ZERO, Vec3::max);
        let densest = densest.extend(f32::INFINITY);
        std::array::from_fn(|i| (densest[i] * self.grids[i].cell_metres.powi(2)).min(1.0))
    }

    /// Metres from the eye beyond which nothing is placed.
    pub fn farthest(&self) -> f32 {
        let reach = self.grids.iter().map(|grid| grid.reach).fold(0.0, f32::max);
        reach * REACH_SPREAD * BLOCK_CELLS as f32 + self.slack
    }

    /// How many plants to keep room for. Overhangs and islands can put one floor above another.
    pub fn capacity(&self) -> u64 {
        let plants = |(grid, fullest): (&Grid, f32)| {
            let cells = (grid.reach * REACH_SPREAD + self.slack) / grid.cell_metres;
            // Each of the two outer rings has three quarters as many as the disc within.
            2.5 * std::f32::consts::PI * cells * cells * fullest
        };
        (1.25 * self.grids.iter().zip(self.fullest()).map(plants).sum::<f32>()) as u64
    }
}

#[cfg(test)]
mod tests {
    use super::{super::source, *};
    use crate::gpu::assert_layout;

    #[test]
    fn rows_match_their_wgsl_twins() {
        assert_layout!(source(), "Grid", Grid { anchor, corner, cell_metres, reach });
        assert_layout!(source(), "Vegetation", Vegetation { densities, tree, cover, patches });
        assert_layout!(source(), "Scatter", Scatter { grids, biomes, supports, seed, sea, slack });
    }
}
