//! Plants and props, placed by a compute pass on the ground's meshes.

mod edits;
mod near;
mod plant;
mod rules;
mod scatter;

pub(crate) use edits::{Change, PlantEdits};
pub(crate) use near::{KERNELS as NEAR_KERNELS, NearPlants, PendingPlants};
pub use plant::{Collider, Plant, PlantId, PlantKind};

use crate::{
    Error, Result, Revision, Terrain,
    gpu::{Program, Readback, Resources, Source},
};
use glam::{DVec3, Mat4};
use rules::Rule;
use scatter::{BLOCK_CELLS, HEADER_BYTES, Identities, PLANT_BYTES, Scatter, rows_in};
use std::collections::VecDeque;

/// Ground cover that would end nearer than this many metres is left out. Anything else reaches twice as far.
const LEAST_REACH: f32 = 6.0;
/// The most by which a plant's own reach passes that of its LOD.
const REACH_SPREAD: f32 = 1.25;

/// The plants and props about one eye, in an instance buffer on the GPU.
///
/// A plant's x and z depend on the seed and its place alone. Its height is that of the mesh as it
/// is drawn, so none floats at any level of detail, and none is left where the ground was dug.
///
/// | | Where | At most |
/// |---|---|---|
/// | Trees | A biome's `cover` and `patches`, but not sand or snow; a yearly mean above 0 °C | 1 in 16 m² |
/// | Shrubs | The same, at any temperature | 1 in 16 m² |
/// | Rocks | A biome's `cover` and `patches`, but not snow | 1 in 64 m² |
/// | Grass | Materials with the texture `grass`, in the smooth style | 6 a m² |
/// | Logs, ferns and stones | Under trees, and stones among rocks too, in the smooth style | 1 a m² |
///
/// None of those is in water or within 0.5 m of the sea's level, underground, or on a slope over 45°.
/// Each [`Prop`](crate::Prop) has its own rule.
pub struct Plants {
    device: wgpu::Device,
    program: Program,
    resources: Resources,
    origin: DVec3,
    identities: Identities,
    /// The ground and the distance that they were last placed for.
    placed: Option<(Revision, f32)>,
    /// The counts that are on their way back, each with the capacity that it had.
    counts: VecDeque<(Readback, u32)>,
    /// The last that has arrived.
    counted: (u32, u32),
}

pub(crate) fn source() -> Source {
    use orogen_shaders::{DECODE, PACKING, PLANT, SCATTER, TRIANGLES};
    let mut source = Source::default();
    source.add_files(&[PACKING, DECODE, TRIANGLES, PLANT]);
    source.add_files(SCATTER);
    source
}

/// The most plants in one buffer.
fn largest_list(device: &wgpu::Device) -> u64 {
    let limits = device.limits();
    let bytes = limits.max_storage_buffer_binding_size.min(limits.max_buffer_size);
    ((bytes - HEADER_BYTES) / PLANT_BYTES).min(Plants::MAX_CAPACITY.into())
}

/// Metres that the eye may move before plants are placed again.
fn slack(distance: f32) -> f32 {
    (distance / 100.0).max(4.0)
}

impl Plants {
    /// The largest `distance` of [`Plants::prepare`], in metres.
    pub const MAX_DISTANCE: f32 = 2000.0;
    /// The largest [`Plants::capacity`].
    pub const MAX_CAPACITY: u32 = (1 << 22) - 1;

    /// WGSL that declares `Plant`, `PlantList` and the functions that read them. It has no bindings,
    /// and all its names, now and later, start with `plant` in some letter case.
    pub fn wgsl() -> &'static str {
        orogen_shaders::PLANT.text
    }

    /// Compiles the pass, which blocks. There are no plants until they are prepared.
    pub fn new(device: &wgpu::Device) -> Result<Self> {
        let program = Program::new(device, source())?;
        program.compile_each(["scatter_on_shown", "place_plants"])?;
        let mut resources = Resources::new(device);
        resources.reserve("plants", HEADER_BYTES + PLANT_BYTES);
        let (origin, identities, placed, counts, counted) = Default::default();
        Ok(Self {
            device: device.clone(),
            program,
            resources,
            origin,
            identities,
            placed,
            counts,
            counted,
        })
    }

    /// Places them, after this frame's [`Terrain::update`], if the ground has changed, the eye has
    /// moved some metres, or some found no room.
    ///
    /// Every tree within `distance` metres is placed, one in four to twice as far, and one in sixteen
    /// to four times as far. Shrubs and rocks do the same from a sixth of it, grass from a fortieth,
    /// and a prop by its size.
    pub fn prepare(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        terrain: &Terrain,
        eye: DVec3,
        distance: f32,
    ) -> Result<()> {
        if !(0.0..=Self::MAX_DISTANCE).contains(&distance) {
            let most = Self::MAX_DISTANCE;
            return Err(Error::Invalid(format!(
                "the plant distance must be from 0 to {most} m, not {distance}"
            )));
        }
        let (largest, slack) = (largest_list(&self.device), slack(distance));
        let demand = if self.dropped() > 0 { u64::from(self.counted.0) } else { 0 };
        let placed = Some((terrain.revision(), distance));
        let has_room = demand.min(largest) <= self.capacity().into();
        if has_room && placed == self.placed && eye.distance(self.origin) < slack.into() {
            return Ok(());
        }
        let row = terrain.view_row(&self.device, eye, Mat4::IDENTITY)?;
        terrain.bind_shown(encoder, &mut self.resources, &row)?;

        let (world, edits) = (terrain.world(), terrain.plant_edits());
        let mut rules = Rule::all(world);
        let own_reach =
            |rule: &Rule| (distance * rule.distance_share).max(distance.min(2.0 * LEAST_REACH));
        let (mut expected, mut farthest) = (0.0, 0.0f32);
        for rule in &mut rules {
            let is_cover = !rule.is_listed && distance * rule.distance_share < 2.0 * LEAST_REACH;
            let reach = if is_cover { distance * rule.distance_share } else { own_reach(rule) };
            rule.row.reach = if is_cover && reach < LEAST_REACH { 0.0 } else { reach };
            let cells = (rule.row.reach * REACH_SPREAD + slack) / rule.row.cell_metres;
            // Each of the two outer rings has three quarters as many as the disc within.
            expected += 2.5 * std::f32::consts::PI * cells * cells * rule.fullest();
            if rule.fullest() > 0.0 || !edits.is_empty() {
                farthest =
                    farthest.max(own_reach(rule) * REACH_SPREAD * BLOCK_CELLS as f32 + slack);
            }
        }
        let mut scatter = Scatter::new(world, &rules, edits);
        scatter.set_origin(eye);
        let placed_reach = |rule: &Rule, size: f32| {
            own_reach(rule).max(distance * (rule.model_share * size).min(1.0)) * BLOCK_CELLS as f32
        };
        for (chunk, slots) in terrain.shown_within(eye, farthest.into()) {
            scatter.add_chunk(chunk, &slots, placed_reach);
        }
        // Overhangs and islands can put one floor above another.
        let wanted = (expected as u64 + scatter.placed_count()).max(demand) * 5 / 4;
        self.resources.reserve("plants", HEADER_BYTES + wanted.min(largest) * PLANT_BYTES);
        self.identities =
            scatter.record(encoder, &self.program, &mut self.resources, Some(slack))?;
        let count = Readback::new(&self.device, encoder, &[(self.buffer(), 0..4)]);
        self.counts.push_back((count, self.capacity()));
        (self.origin, self.placed) = (eye, placed);
        Ok(())
    }

    /// How many found no room, by the latest count that has come back. The next [`Plants::prepare`]
    /// then makes room for them, up to [`Plants::MAX_CAPACITY`]; past that, ask for a shorter distance.
    pub fn dropped(&mut self) -> u32 {
        while let Some((count, capacity)) = self.counts.pop_front_if(|(count, _)| count.arrived()) {
            // It fails only for an encoder that never ran, which the terrain reports.
            self.counted = (count.read(bytemuck::pod_read_unaligned).unwrap_or(0), capacity);
        }
        self.counted.0.saturating_sub(self.counted.1)
    }

    /// A storage buffer that holds a `PlantList`, in no order. Preparing may replace it by a larger one.
    pub fn buffer(&self) -> &wgpu::Buffer {
        &self.resources["plants"]
    }

    /// The most plants that the buffer holds.
    pub fn capacity(&self) -> u32 {
        ((self.buffer().size() - HEADER_BYTES) / PLANT_BYTES) as u32
    }

    /// The point that the positions in the buffer are measured from.
    pub fn origin(&self) -> DVec3 {
        self.origin
    }

    /// The plants as last prepared and submitted, ordered by seed. It blocks.
    ///
    /// # Errors
    /// [`Error::OutOfMemory`] if some were [`dropped`](Plants::dropped): prepare them again.
    pub fn read(&self, queue: &wgpu::Queue) -> Result<Vec<Plant>> {
        crate::block_on(self.read_async(queue))
    }

    /// As [`Plants::read`], without blocking.
    pub async fn read_async(&self, queue: &wgpu::Queue) -> Result<Vec<Plant>> {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let budget = self.buffer().size();
        let readback = Readback::new(&self.device, &mut encoder, &[(self.buffer(), 0..budget)]);
        queue.submit([encoder.finish()]);
        readback.arrival().await?;
        let (count, mut plants): (u64, Vec<Plant>) = readback.read(|bytes| {
            let (count, rows) = rows_in(bytes);
            (count, rows.map(|row| self.identities.plant(&row, self.origin)).collect())
        })?;
        if count > self.capacity().into() {
            return Err(Error::OutOfMemory { needed: HEADER_BYTES + count * PLANT_BYTES, budget });
        }
        plants.sort_by(|a, b| a.seed.cmp(&b.seed).then(a.position.y.total_cmp(&b.position.y)));
        Ok(plants)
    }
}

impl std::fmt::Debug for Plants {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Plants").field("origin", &self.origin).finish_non_exhaustive()
    }
}
