//! One run of the scatter pass: what it is told, and what it gives back.

use super::{
    Plant, PlantEdits, PlantId, PlantKind,
    edits::{Action, Change},
    plant::PlantRow,
    rules::{Rule, RuleRow},
};
use crate::{
    ChunkId, MAX_BIOMES, Result, Shape, World,
    gpu::{Program, Resources, encode, upload},
};
use bytemuck::{Pod, Zeroable};
use encase::ShaderType;
use glam::{DVec2, DVec3, UVec3, Vec3, Vec3Swizzles, Vec4};
use rustc_hash::FxHashMap;

/// The bytes of `PlantList` before its first plant.
pub(super) const HEADER_BYTES: u64 = 16;
pub(super) const PLANT_BYTES: u64 = size_of::<PlantRow>() as u64;
/// Cells along the side of a block of the top LOD.
pub(super) const BLOCK_CELLS: f64 = 4.0;
// These are those of `passes/scatter.wgsl` and `passes/clearings.wgsl`.
const GROUPS_A_MESH: u32 = 8;
const BINS: usize = 8;
const NONE: u32 = u32::MAX;

#[derive(ShaderType)]
struct Rules {
    /// For each biome: its tree, its cover and its patches.
    biomes: [UVec3; MAX_BIOMES],
    seed: u32,
    slack: f32,
    steepest: f32,
    has_sea: u32,
    tags_plots: u32,
    count: u32,
    #[shader(size(runtime))]
    each: Vec<RuleRow>,
}

#[derive(Clone, Copy, ShaderType)]
struct Plot {
    corner: Vec3,
    slot: u32,
    side: f32,
    cell_metres: f32,
    leeway: f32,
    datum: f32,
    first_frame: u32,
    first_bin: u32,
}

#[derive(ShaderType)]
struct Clearing {
    centre: Vec3,
    shape: u32,
    unturn: Vec4,
    half_size: Vec3,
    kind: u32,
    order: u32,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Placement {
    plant: PlantRow,
    plot: u32,
    order: u32,
    padding: [u32; 2],
}

/// Tells which plants the rows of a run are.
#[derive(Clone, Default)]
pub(super) struct Identities {
    /// For each rule: its salt and its cell.
    grids: Vec<(u32, f32)>,
    /// By their seeds.
    placed: FxHashMap<u32, Vec<(PlantId, DVec3)>>,
}

impl Identities {
    pub fn plant(&self, row: &PlantRow, origin: DVec3) -> Plant {
        let at = origin + row.position.as_dvec3();
        let placed = self.placed.get(&row.seed).filter(|_| row.is_placed()).into_iter().flatten();
        match placed.min_by(|a, b| a.1.distance(at).total_cmp(&b.1.distance(at))) {
            Some(&(id, at)) => row.unpack(id, at),
            None => {
                let (salt, side) = self.grids[Rule::index_of(row.kind())];
                let [x, z] = (at.xz() / f64::from(side)).floor().as_i64vec2().to_array();
                row.unpack(PlantId::of([salt.into(), x as u64, z as u64]), at)
            }
        }
    }
}

/// The count of a `PlantList`, and the rows that found room in it.
pub(super) fn rows_in(list: &[u8]) -> (u64, impl Iterator<Item = PlantRow>) {
    let count: u32 = bytemuck::pod_read_unaligned(&list[..4]);
    let rows = list[HEADER_BYTES as usize..].chunks_exact(PLANT_BYTES as usize);
    (count.into(), rows.take(count as usize).map(bytemuck::pod_read_unaligned))
}

pub(super) struct Scatter<'a> {
    world: &'a World,
    edits: &'a PlantEdits,
    rules: &'a [Rule],
    /// Those that have a reach and grow somewhere, the farthest first.
    active: Vec<RuleRow>,
    origin: DVec3,
    first_frame: u32,
    plots: Vec<Plot>,
    clearings: Vec<Clearing>,
    bins: Vec<u32>,
    placements: Vec<Placement>,
    placed: FxHashMap<u32, Vec<(PlantId, DVec3)>>,
}

impl<'a> Scatter<'a> {
    pub fn new(world: &'a World, rules: &'a [Rule], edits: &'a PlantEdits) -> Self {
        let active = rules.iter().filter(|rule| rule.row.reach * rule.fullest() > 0.0);
        let mut active: Vec<RuleRow> = active.map(|rule| rule.row.clone()).collect();
        active.sort_by(|a, b| b.reach.total_cmp(&a.reach));
        let (origin, first_frame, plots, clearings, bins, placements, placed) = Default::default();
        Self {
            world,
            edits,
            rules,
            active,
            origin,
            first_frame,
            plots,
            clearings,
            bins,
            placements,
            placed,
        }
    }

    /// The plants of the next chunks are measured from `origin`.
    pub fn set_origin(&mut self, origin: DVec3) {
        (self.origin, self.first_frame) = (origin, self.bins.len() as u32);
        self.bins.extend(self.active.iter().flat_map(|rule| {
            let side = f64::from(rule.cell_metres);
            let cell = (origin.xz() / side / BLOCK_CELLS).floor() * BLOCK_CELLS;
            // Past the range of an i32 the cells wrap round, which a hash does not mind.
            let (anchor, corner) = (cell.as_i64vec2(), (cell * side - origin.xz()).as_vec2());
            [anchor.x as u32, anchor.y as u32, corner.x.to_bits(), corner.y.to_bits()]
        }));
    }

    /// Adds a plot for each of the chunk's meshes, or one with no mesh if plants were placed in it.
    /// `reach` is given the rule and the size of each of those.
    pub fn add_chunk(&mut self, chunk: ChunkId, slots: &[u32], reach: impl Fn(&Rule, f32) -> f32) {
        let side = chunk.size() * self.world.chunk_metres();
        let (low, cell) = (chunk.at.as_dvec3() * side, side / f64::from(self.world.chunk()));
        // Vertices lie up to four cells outside their chunk, and a plant is off by up to a cell more.
        let near = self.edits.within([low - 5.0 * cell, low + side + 5.0 * cell]);
        let (mut cleared, placed_before) = (Vec::new(), self.placements.len());
        for (order, change) in near {
            match change.action {
                Action::Clear { .. } => cleared.push((order, change)),
                Action::Place(id, row) if (change.centre / side).floor() == chunk.at.as_dvec3() => {
                    let position = (change.centre - self.origin).as_vec3();
                    let mut plant = row;
                    (plant.position, plant.reach) =
                        (position, reach(&self.rules[Rule::index_of(row.kind())], row.size));
                    let plot = self.plots.len() as u32;
                    self.placements.push(Placement { plant, plot, order, padding: [0; 2] });
                    self.placed.entry(row.seed).or_default().push((id, change.centre));
                }
                Action::Place(..) => {}
            }
        }
        let slots =
            if slots.is_empty() && self.placements.len() > placed_before { &[NONE] } else { slots };
        if slots.is_empty() {
            return;
        }
        let plot = Plot {
            corner: (low - self.origin).as_vec3(),
            slot: NONE,
            side: side as f32,
            cell_metres: cell as f32,
            leeway: if chunk.level == 0 { 0.0 } else { cell as f32 },
            datum: (self.world.sea_level().unwrap_or(0.0) - self.origin.y) as f32,
            first_frame: self.first_frame,
            first_bin: if cleared.is_empty() {
                NONE
            } else {
                self.add_bins(&cleared, low.xz(), side)
            },
        };
        self.plots.extend(slots.iter().map(|&slot| Plot { slot, ..plot }));
    }

    /// Lists clearings by the squares of a chunk that they reach. Returns where that table starts.
    fn add_bins(&mut self, cleared: &[(u32, &Change)], low: DVec2, side: f64) -> u32 {
        let mut lists = vec![Vec::new(); BINS * BINS];
        for &(order, change) in cleared {
            let Action::Clear { shape, rotation, kind } = change.action else { continue };
            let [first, last] = change.bounds().map(|corner| corner.xz());
            let [first, last] = [first - 1e-3 * side, last + 1e-3 * side].map(|at| {
                ((at - low) / side * BINS as f64)
                    .min(DVec2::splat(BINS as f64 - 1.0))
                    .as_usizevec2()
            });
            for (x, z) in (first.y..=last.y).flat_map(|z| (first.x..=last.x).map(move |x| (x, z))) {
                lists[z * BINS + x].push(self.clearings.len() as u32);
            }
            self.clearings.push(Clearing {
                centre: (change.centre - self.origin).as_vec3(),
                shape: match shape {
                    Shape::Sphere { .. } | Shape::Capsule { .. } => 0,
                    Shape::Box { .. } => 1,
                    Shape::Cylinder { .. } => 2,
                    _ => 3,
                },
                unturn: rotation.inverse().as_quat().into(),
                half_size: shape.half_size().as_vec3(),
                kind: kind.map_or(NONE, |kind| kind.index() as u32),
                order,
            });
        }
        let start = self.bins.len() as u32;
        let mut end = start + lists.len() as u32 + 1;
        self.bins.push(end);
        for list in &lists {
            end += list.len() as u32;
            self.bins.push(end);
        }
        self.bins.extend(lists.concat());
        start
    }

    pub fn plot_count(&self) -> usize {
        self.plots.len()
    }

    /// How many plants edits have placed in its chunks.
    pub fn placed_count(&self) -> u64 {
        self.placements.len() as u64
    }

    /// Fills the buffer `plants`. With `slack`, the meshes are as a view shows them, and `resources`
    /// must have that. With none they are as they were built, and each plant's `reach` is its plot.
    pub fn record(
        self,
        encoder: &mut wgpu::CommandEncoder,
        program: &Program,
        resources: &mut Resources,
        slack: Option<f32>,
    ) -> Result<Identities> {
        let biome = |index: usize| {
            self.world.biomes().get(index).map_or(UVec3::ZERO, |biome| {
                let tree = biome.tree.map_or(0, |tree| PlantKind::Tree(tree).index());
                UVec3::from([tree, biome.cover, biome.patches].map(|index| index as u32))
            })
        };
        let meshes = if self.active.is_empty() { 0 } else { self.plots.len() as u32 };
        let rules = Rules {
            biomes: std::array::from_fn(biome),
            seed: self.world.seed().words().x,
            slack: slack.unwrap_or(0.0),
            steepest: self.active.iter().map(|rule| rule.upright.x).fold(1.0, f32::min),
            has_sea: self.world.sea_level().is_some().into(),
            tags_plots: slack.is_none().into(),
            count: self.active.len() as u32,
            each: self.active,
        };
        // The kernel that places goes by the length of its buffer.
        resources.fill("placements", bytemuck::cast_slice(&self.placements))?;
        for (name, bytes) in [
            ("rules", encode(&rules)),
            ("plots", encode(&self.plots)),
            ("clearings", encode(&self.clearings)),
            ("bins", encode(&self.bins)),
        ] {
            resources.reserve(name, (bytes.len() as u64).max(4096).next_power_of_two());
            upload(resources.device(), encoder, &resources[name], 0, &bytes)?;
        }
        encoder.clear_buffer(&resources["plants"], 0, Some(HEADER_BYTES));
        let mut pass = encoder.begin_compute_pass(&Default::default());
        let kernel = if slack.is_some() { "scatter_on_shown" } else { "scatter_on_built" };
        program.run(&mut pass, kernel, resources, [GROUPS_A_MESH, meshes, 1])?;
        let groups = self.placements.len().div_ceil(64) as u32;
        program.run(&mut pass, "place_plants", resources, [groups, 1, 1])?;
        let grids = self.rules.iter().map(|rule| (rule.row.salt, rule.row.cell_metres)).collect();
        Ok(Identities { grids, placed: self.placed })
    }
}

#[cfg(test)]
mod tests {
    use super::{super::source, *};
    use crate::gpu::{assert_layout, wgsl_layout};

    #[test]
    #[rustfmt::skip]
    fn rows_match_their_wgsl_twins() {
        assert_layout!(source(), "Plot", Plot { corner, slot, side, cell_metres, leeway, datum, first_frame, first_bin });
        assert_layout!(source(), "Clearing", Clearing { centre, shape, unturn, half_size, kind, order });
        assert_layout!(source(), "Rules", Rules { biomes, seed, slack, steepest, has_sea, tags_plots, count, each });
        assert_layout!(source(), "Placement", pod Placement { plant, plot, order, padding });
        for list in ["PlantList", "NewPlants"] {
            assert_eq!(wgsl_layout(&source(), list).0, [("count".into(), 0), ("each".into(), HEADER_BYTES)]);
        }
    }
}
