//! The plants of the chunks that are read back for collision.

use super::{
    Plant, PlantEdits, largest_list,
    rules::Rule,
    scatter::{HEADER_BYTES, Identities, PLANT_BYTES, Scatter, rows_in},
};
use crate::{
    ChunkId, Error, Result, World,
    gpu::{Program, Readback, Resources},
    pool::Pool,
};
use glam::{DVec3, IVec3};

pub(crate) const KERNELS: [&str; 2] = ["scatter_on_built", "place_plants"];
const ENDLESS: f32 = 1e18;

pub(crate) struct NearPlants {
    world: World,
    rules: Vec<Rule>,
    resources: Resources,
    /// How many plants to keep room for in each chunk with a mesh.
    room: u64,
}

pub(crate) struct PendingPlants {
    readback: Readback,
    identities: Identities,
    /// For each plot: its index among the chunks that were asked for, and its origin.
    plots: Vec<(usize, DVec3)>,
    chunks: usize,
    room: u64,
}

impl NearPlants {
    pub fn new(device: &wgpu::Device, world: &World) -> Self {
        let mut rules = Rule::all(world);
        rules.iter_mut().for_each(|rule| rule.row.reach = f32::from(rule.is_listed) * ENDLESS);
        let expected = |rule: &Rule| {
            (world.chunk_metres() / f64::from(rule.row.cell_metres)).powi(2)
                * f64::from(rule.fullest())
        };
        let room = rules.iter().filter(|rule| rule.is_listed).map(expected).sum::<f64>();
        let room = (1.25 * room).ceil().min(4096.0) as u64;
        Self { world: world.clone(), rules, resources: Resources::new(device), room }
    }

    /// Asks for the plants of chunks of full detail, each with the slot of its mesh if it has one.
    /// `None` if they can have none.
    pub fn request(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        (program, pool): (&Program, &Pool),
        edits: &PlantEdits,
        chunks: &[(IVec3, Option<u32>)],
    ) -> Result<Option<PendingPlants>> {
        if self.room == 0 && edits.is_empty() {
            return Ok(None);
        }
        let (mut scatter, mut plots) = (Scatter::new(&self.world, &self.rules, edits), Vec::new());
        for (index, (at, slot)) in chunks.iter().enumerate() {
            let origin = at.as_dvec3() * self.world.chunk_metres();
            scatter.set_origin(origin);
            scatter.add_chunk(ChunkId::new(*at, 0), slot.as_slice(), |_, _| ENDLESS);
            plots.resize(scatter.plot_count(), (index, origin));
        }
        if plots.is_empty() {
            return Ok(None);
        }
        let resources = &mut self.resources;
        let room = self.room * plots.len() as u64 + scatter.placed_count() + 16;
        let room = room.min(largest_list(resources.device()));
        let bytes = HEADER_BYTES + room * PLANT_BYTES;
        resources.reserve("plants", bytes);
        pool.bind(resources);
        let identities = scatter.record(encoder, program, resources, None)?;
        let readback =
            Readback::new(resources.device(), encoder, &[(&resources["plants"], 0..bytes)]);
        Ok(Some(PendingPlants { readback, identities, plots, chunks: chunks.len(), room }))
    }

    /// The plants of each chunk. `None` if they found no room: ask again.
    pub fn receive(&mut self, pending: PendingPlants) -> Result<Option<Vec<Vec<Plant>>>> {
        let PendingPlants { readback, identities, plots, chunks, room } = pending;
        let mut lists = vec![Vec::new(); chunks];
        let count = readback.read(|bytes| {
            let (count, rows) = rows_in(bytes);
            for row in rows {
                let (chunk, origin) = plots[row.reach as usize];
                lists[chunk].push(identities.plant(&row, origin));
            }
            count
        })?;
        let largest = largest_list(self.resources.device());
        if count > largest {
            let [needed, budget] = [count, largest].map(|plants| plants * PLANT_BYTES);
            return Err(Error::OutOfMemory { needed, budget });
        } else if count > room {
            self.room = self.room.max((count + count / 4).div_ceil(plots.len() as u64));
            return Ok(None);
        }
        for list in &mut lists {
            list.sort_by(|a: &Plant, b| {
                a.id.cmp(&b.id).then(a.position.y.total_cmp(&b.position.y))
            });
        }
        Ok(Some(lists))
    }
}

impl PendingPlants {
    pub fn arrived(&self) -> bool {
        self.readback.arrived()
    }
}
