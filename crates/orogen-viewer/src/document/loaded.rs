//! The world that is on show, and its terrain on the device.

use crate::{options::Options, tools::Debris};
use orogen::{Gpu, History, Observer, Place, Result, Saved, Settings, Terrain, World, wgpu};
use std::collections::BTreeMap;

pub struct LoadedWorld {
    /// As it is shown and saved. The terrain's own may have smaller chunks.
    world: World,
    terrain: Terrain,
    /// A game's own, which goes wherever the edits do.
    data: BTreeMap<String, Vec<u8>>,
    factory: TerrainFactory,
    /// From a fresh start or a long journey until all has arrived.
    is_loading: bool,
    is_bare: bool,
    is_untried: bool,
    /// Whether the user has set the memory budget.
    is_budget_fixed: bool,
}

/// What one update of the terrain is to do, and may spend.
#[derive(Clone, Copy)]
pub struct Update {
    pub observer: Observer,
    /// Since the last.
    pub seconds: f32,
    pub chunks: u32,
    /// It counts only where the user has set no budget.
    pub memory_budget: u64,
}

/// Makes terrains for one device, on any thread.
#[derive(Clone)]
pub struct TerrainFactory {
    gpu: Gpu,
    settings: Settings,
    /// Each LOD has a least number of chunks, so half their size is a quarter of the triangles. A
    /// software adapter has no use for more.
    shrinks_chunks: bool,
}

impl TerrainFactory {
    pub async fn terrain(&self, world: &World, history: History) -> Result<Terrain> {
        let (Gpu { device, queue, .. }, world) = (&self.gpu, self.meshed(world)?);
        let mut terrain = Terrain::new_async(device, queue, &world, self.settings.clone()).await?;
        if history.steps().len() > 0 {
            terrain.set_history(history)?;
        }
        Debris::finder(&terrain)?;
        Ok(terrain)
    }

    fn meshed(&self, world: &World) -> Result<World> {
        match self.shrinks_chunks && world.chunk() == 32 {
            true => world.with_chunk(16),
            false => Ok(world.clone()),
        }
    }
}

impl LoadedWorld {
    pub async fn new(gpu: &Gpu, contents: Saved, options: &Options) -> Result<Self> {
        let Saved { world, history, data, .. } = contents;
        let shrinks_chunks = !options.keep_chunk_size && orogen::is_software(&gpu.device);
        let mut settings = Settings::default();
        settings.memory_budget = options.memory_budget.unwrap_or(settings.memory_budget);
        let factory = TerrainFactory { gpu: gpu.clone(), settings, shrinks_chunks };
        let terrain = factory.terrain(&world, history).await?;
        let is_budget_fixed = options.memory_budget.is_some();
        Ok(Self {
            world,
            terrain,
            data,
            factory,
            is_loading: true,
            is_bare: true,
            is_untried: false,
            is_budget_fixed,
        })
    }

    pub fn world(&self) -> &World {
        &self.world
    }

    pub fn terrain(&self) -> &Terrain {
        &self.terrain
    }

    pub fn terrain_mut(&mut self) -> &mut Terrain {
        &mut self.terrain
    }

    pub fn factory(&self) -> &TerrainFactory {
        &self.factory
    }

    /// A copy, for a save.
    pub fn contents(&self, place: Place) -> Saved {
        let mut saved = Saved::new(self.world.clone());
        (saved.history, saved.place) = (self.terrain.history().clone(), Some(place));
        saved.data = self.data.clone();
        saved
    }

    pub fn set_data(&mut self, data: BTreeMap<String, Vec<u8>>) {
        self.data = data;
    }

    pub fn has_edits(&self) -> bool {
        !self.terrain.history().edits().is_empty()
    }

    pub fn set_device(&mut self, gpu: &Gpu) -> Result<()> {
        self.terrain.set_device(&gpu.device, &gpu.queue)?;
        self.factory.gpu = gpu.clone();
        self.expect_new_land();
        Ok(())
    }

    /// Goes on with `world`: in the terrain that was `built` for it, or else with the same edits.
    pub fn set_world(&mut self, world: &World, built: Option<Terrain>) -> Result<()> {
        self.is_untried |= built.is_some();
        match built {
            Some(terrain) => self.terrain = terrain,
            None => self.terrain.set_world(&self.factory.meshed(world)?)?,
        }
        self.world = world.clone();
        self.expect_new_land();
        Ok(())
    }

    pub fn clear_edits(&mut self) -> Result<()> {
        self.terrain.set_history(History::default())?;
        self.data.clear();
        self.expect_new_land();
        Ok(())
    }

    /// Little or none of what the next frame shows has been built.
    pub fn expect_new_land(&mut self) {
        (self.is_loading, self.is_bare) = (true, true);
    }

    pub fn take_is_bare(&mut self) -> bool {
        std::mem::take(&mut self.is_bare)
    }

    /// From a change of shaders until the GPU has come back from them: they may loop without end.
    pub fn is_untried(&self) -> bool {
        self.is_untried
    }

    pub fn is_loading(&self) -> bool {
        self.is_loading
    }

    pub fn end_loading(&mut self) {
        self.is_loading = false;
    }

    pub fn update(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        update: Update,
        others: &[Observer],
    ) -> Result<()> {
        self.terrain.set_chunks_per_frame(update.chunks);
        if !self.is_budget_fixed {
            self.terrain.raise_memory_budget(update.memory_budget);
        }
        let updated =
            self.terrain.update(encoder, &[&[update.observer], others].concat(), update.seconds);
        self.is_loading &= !self.terrain.is_settled();
        self.is_untried &= self.terrain.work().chunks == 0 && !self.terrain.is_settled();
        updated
    }
}
