//! The streaming engine: what a renderer or a server calls once a frame.

mod budget;
mod builder;
mod collision_readback;
mod culling;
mod display;
mod editing;
mod epochs;
mod interest;
mod pieces;
mod pyramid;
mod settings;
mod settling;
mod snapshot;
mod stats;
mod table;
mod view;

pub use culling::Culling;
pub use pieces::{Piece, PieceFinder};
pub use pyramid::DepthPyramid;
pub(crate) use pyramid::source as pyramid_source;
pub use settings::{Observer, Settings};
pub use stats::{Stats, Work};
pub use table::Revision;
pub use view::View;
pub(crate) use view::source as draws_source;

use crate::{
    ChunkId, Collision, CollisionEvent, Error, History, Result, World,
    contour::{self, MAX_JOBS, Mesher, Options},
    edit::{EditIndex, Stamp},
    gpu::{Fence, Program, poll},
    plants::{self, PlantEdits},
    pool::Pool,
    stream::{LodObserver, Octree},
    waiting::refuse_on_the_web,
    water::WaterMaps,
};
use budget::Budget;
use builder::Builder;
use collision_readback::CollisionReadback;
use display::{Display, Scene};
use epochs::Epochs;
use std::{collections::VecDeque, sync::Arc};

/// Streaming waits while this many batches have not come back: the GPU is behind.
const MAX_IN_FLIGHT: usize = 4;

/// A world on a device: its meshes around the observers, its edits and its collision.
///
/// It is wgpu middleware. [`Terrain::update`] records into the caller's encoder and never blocks;
/// the caller submits every encoder that it has passed in, in order. A [`View`] draws the result.
pub struct Terrain {
    queue: wgpu::Queue,
    world: World,
    settings: Settings,
    history: History,
    plant_edits: PlantEdits,
    builder: Builder,
    octree: Octree,
    display: Display,
    epochs: Epochs,
    budget: Budget,
    readback: CollisionReadback,
    pub(crate) water: WaterMaps,
    /// For the encoders of the updates that are not known to have run, oldest first.
    fences: VecDeque<Fence>,
    lost: bool,
    settled: bool,
}

impl Terrain {
    /// Compiles the world's shaders, which blocks. Nothing is built until the first update.
    pub fn new(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        world: &World,
        settings: Settings,
    ) -> Result<Self> {
        refuse_on_the_web()?;
        Self::assemble(device, queue, world, settings, History::default(), None, None)
    }

    /// As [`Terrain::new`], without blocking.
    pub async fn new_async(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        world: &World,
        settings: Settings,
    ) -> Result<Self> {
        Self::assemble_async(device, queue, world, settings, History::default(), None).await
    }

    pub(crate) async fn assemble_async(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        world: &World,
        settings: Settings,
        history: History,
        cap: Option<Stamp>,
    ) -> Result<Self> {
        let assemble = move |device: &wgpu::Device, queue: &wgpu::Queue, world: &World| {
            Self::assemble(device, queue, world, settings, history, cap, None)
        };
        world.compile_async(device, queue, assemble).await
    }

    /// `cap` cuts the ground to a box. `earlier`, on the same device, lends what can be used again.
    fn assemble(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        world: &World,
        settings: Settings,
        history: History,
        cap: Option<Stamp>,
        earlier: Option<&Builder>,
    ) -> Result<Self> {
        if settings.chunks_per_frame == 0 || !(0.0..=60.0).contains(&settings.morph_seconds) {
            let message = "`chunks_per_frame` must be at least 1, and `morph_seconds` from 0 to 60";
            return Err(Error::Invalid(message.into()));
        }
        history
            .steps()
            .skip(history.done())
            .try_for_each(|step| Stamp::all(step, world).map(drop))?;
        let edits = EditIndex::new(world, history.edits(), cap)?;
        let options = Options {
            levels: true,
            reject: settings.reject,
            cache_columns: settings.cache_columns,
        };
        let mesher = Mesher::new(device, queue, world, options, earlier.map(|old| &old.mesher))?;
        let [draws, scatter] = match earlier {
            Some(old) => [old.draws.clone(), old.scatter.clone()],
            None => {
                [Program::new(device, draws_source())?, Program::new(device, plants::source())?]
                    .map(Arc::new)
            }
        };
        mesher.compile(WaterMaps::kernels(world))?;
        draws.compile_all()?;
        scatter.compile_each(plants::NEAR_KERNELS)?;
        let pool = Pool::new(device, settings.memory_budget);
        Ok(Self {
            queue: queue.clone(),
            world: world.clone(),
            settings,
            plant_edits: PlantEdits::new(world, history.edits())?,
            history,
            builder: Builder::new(device, mesher, [draws, scatter], pool, edits, world.chunk()),
            octree: Octree::default(),
            display: Display::new(device, world.chunk()),
            epochs: Epochs::default(),
            budget: Budget::default(),
            readback: CollisionReadback::new(device, world),
            water: WaterMaps::default(),
            fences: VecDeque::new(),
            lost: false,
            settled: false,
        })
    }

    /// Starts again from nothing, on this device or another. On an error, all stays as it was.
    fn restart(
        &mut self,
        other: Option<(&wgpu::Device, &wgpu::Queue)>,
        world: World,
        history: History,
    ) -> Result<()> {
        // Devices of two instances can compare equal, so only the caller knows whether it is another.
        let earlier = Some(&self.builder).filter(|_| other.is_none());
        let (device, queue) = other.unwrap_or((&self.builder.device, &self.queue));
        let fresh =
            Self::assemble(device, queue, &world, self.settings.clone(), history, None, earlier)?;
        self.give_way_to(fresh, other.is_none());
        Ok(())
    }

    fn give_way_to(&mut self, fresh: Self, has_lent: bool) {
        let old = std::mem::replace(self, fresh);
        self.readback.succeed(old.readback);
        // Encoders that are still to run write to the buffers that were lent.
        let is_open = |fence: &Fence| has_lent && fence.outcome().is_none();
        self.fences = old.fences.into_iter().filter(is_open).collect();
    }

    async fn restart_async(
        &mut self,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        world: &World,
    ) -> Result<()> {
        let (settings, history) = (self.settings.clone(), self.history.clone());
        let fresh = Self::assemble_async(device, queue, world, settings, history, None).await?;
        self.give_way_to(fresh, false);
        Ok(())
    }

    /// Goes on with another world and the same edits. It streams in anew, coarse first. If only
    /// numbers differ, nothing is compiled. On an error, all stays as it was.
    pub fn set_world(&mut self, world: &World) -> Result<()> {
        self.restart(None, world.clone(), self.history.clone())
    }

    /// As [`Terrain::set_world`], without blocking while shaders compile.
    pub async fn set_world_async(&mut self, world: &World) -> Result<()> {
        if contour::source(world) == contour::source(&self.world) {
            return self.set_world(world);
        }
        let (device, queue) = (self.builder.device.clone(), self.queue.clone());
        self.restart_async(&device, &queue, world).await
    }

    /// Goes on with other edits, such as a save's. On an error, all stays as it was.
    pub fn set_history(&mut self, history: History) -> Result<()> {
        self.restart(None, self.world.clone(), history)
    }

    /// Goes on with a new device, as after [`Error::DeviceLost`], with the same world and edits.
    /// Views belong to a device, so make those anew.
    pub fn set_device(&mut self, device: &wgpu::Device, queue: &wgpu::Queue) -> Result<()> {
        refuse_on_the_web()?;
        self.restart(Some((device, queue)), self.world.clone(), self.history.clone())
    }

    /// As [`Terrain::set_device`], without blocking.
    pub async fn set_device_async(
        &mut self,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
    ) -> Result<()> {
        self.restart_async(device, queue, &self.world.clone()).await
    }

    /// Changes [`Settings::chunks_per_frame`], to hold a frame time. 0 is taken as 1.
    pub fn set_chunks_per_frame(&mut self, chunks: u32) {
        self.settings.chunks_per_frame = chunks.max(1);
    }

    /// Raises [`Settings::memory_budget`] with nothing built again, as for a higher quality. Detail
    /// that was given up comes back. A lower figure changes nothing: the pool never shrinks.
    pub fn raise_memory_budget(&mut self, bytes: u64) {
        if bytes > self.settings.memory_budget {
            self.settings.memory_budget = bytes;
            self.builder.pool.raise_budget(bytes);
            self.budget.forget();
        }
    }

    /// The settings.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The world.
    pub fn world(&self) -> &World {
        &self.world
    }

    /// The ground that has been read back around the observers.
    pub fn collision(&self) -> &Collision {
        &self.readback.collision
    }

    /// How [`Terrain::collision`] changed in the last update.
    pub fn collision_events(&self) -> &[CollisionEvent] {
        &self.readback.events
    }

    /// Whether the last update found nothing left to build, morph or read back.
    pub fn is_settled(&self) -> bool {
        self.settled
    }

    /// Does one frame's work for `observers`, `seconds` after the last update.
    ///
    /// # Errors
    /// [`Error::Invalid`] for an observer that is not finite or out of range: nothing is changed.
    /// [`Error::OutOfMemory`] if even the coarsest view and the collision do not fit the budget:
    /// what is there can still be drawn. [`Error::DeviceLost`]: call [`Terrain::set_device`].
    /// [`Error::NotSubmitted`] if an earlier encoder was dropped or refused: the terrain streams in anew.
    /// Submit the encoder in any case.
    pub fn update(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        observers: &[Observer],
        seconds: f32,
    ) -> Result<()> {
        self.readback.events.clear();
        observers.iter().try_for_each(|observer| observer.check(&self.world))?;
        if seconds.is_nan() || seconds < 0.0 {
            return Err(Error::Invalid(format!(
                "the time since the last update cannot be {seconds}"
            )));
        }
        let result =
            if self.lost { Err(Error::DeviceLost) } else { self.step(encoder, observers, seconds) };
        self.lost = matches!(result, Err(Error::DeviceLost));
        if matches!(result, Err(Error::NotSubmitted)) {
            // What that encoder held is missing on the GPU, and there is no telling what depends on it.
            self.restart(None, self.world.clone(), self.history.clone())?;
        }
        result
    }

    fn step(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        observers: &[Observer],
        seconds: f32,
    ) -> Result<()> {
        self.settled = false;
        poll(&self.builder.device)?;
        self.check_fences()?;
        self.fences.push_back(Fence::of(encoder));
        let failed = self.builder.collect(encoder)?;
        self.epochs.close(encoder, &failed, &mut self.display, &self.builder);
        self.readback.deliver(observers)?;

        let viewers = observers;
        let observers: Vec<LodObserver> =
            observers.iter().filter_map(|observer| observer.in_chunks(&self.world)).collect();
        let morph_seconds = self.settings.morph_seconds;
        self.display.morph(if morph_seconds > 0.0 { seconds / morph_seconds } else { 1.0 });
        let mut scene = Scene { display: &mut self.display, builder: &mut self.builder };
        self.octree.replan(&observers, self.budget.bias, &mut scene);
        self.octree.advance(&mut scene);
        self.builder.sweep(
            |chunk| self.display.leaves.contains_key(&chunk),
            |chunk| self.octree.awaits(chunk) || self.readback.wants(chunk),
        );

        let tiles = &mut { crate::drainage::TILES_PER_FRAME };
        self.start_work(encoder, tiles)?;
        let (mesher, blocks) = (&mut self.builder.mesher, self.settings.chunks_per_frame as usize);
        let has_water = self.water.update(encoder, mesher, &self.world, viewers, blocks, tiles)?;
        let kept = self.keep_budget(&observers);
        self.settled &= has_water;
        self.display.write(&self.builder.device, encoder, &self.octree)?;
        kept
    }

    fn check_fences(&mut self) -> Result<()> {
        let is_dropped = |fence: &Fence| fence.outcome().is_some_and(|outcome| outcome.is_err());
        if self.fences.iter().any(is_dropped) {
            return Err(Error::NotSubmitted);
        }
        self.fences.retain(|fence| fence.outcome().is_none());
        Ok(())
    }

    /// Edits first, then ground to stand on, then what frees memory, then detail, then later detail.
    fn start_work(&mut self, encoder: &mut wgpu::CommandEncoder, tiles: &mut usize) -> Result<()> {
        let budget = self.settings.chunks_per_frame as usize;
        let is_behind = self.builder.in_flight() >= MAX_IN_FLIGHT * budget.div_ceil(MAX_JOBS);
        let most = budget.saturating_mul(2);
        let underfoot = self.readback.fetch(encoder, &mut self.builder, &self.plant_edits, most)?;
        let edited = self.epochs.open(encoder, &mut self.display, &mut self.builder)?;
        if is_behind {
            return Ok(());
        }
        let is_full = Budget::is_full(self.builder.fullness());
        let is_roomy = self.budget.may_prefetch(self.builder.fullness());
        // Merges keep a share of the work, or a flight that never slows would never unload.
        let early_merges = if is_full { usize::MAX } else { budget.div_ceil(4) };
        let unbuilt = |chunk: &ChunkId| self.builder.get(*chunk).is_none();
        let wanted: Vec<ChunkId> = (edited.into_iter())
            .chain(self.octree.missing_roots())
            .chain(underfoot)
            .chain(self.octree.coarsenings().filter(unbuilt).take(early_merges))
            .chain((!is_full).then(|| self.octree.refinements()).into_iter().flatten())
            .chain(self.octree.coarsenings())
            .chain(is_roomy.then(|| self.octree.prefetches()).into_iter().flatten())
            .filter(unbuilt)
            .take(most)
            .collect();
        self.builder.build(encoder, wanted.into_iter(), budget, tiles)
    }

    /// Gives up detail when memory is short, and takes it back when there is room.
    fn keep_budget(&mut self, observers: &[LodObserver]) -> Result<()> {
        let fullness = self.builder.fullness();
        let is_idle = self.builder.in_flight() == 0 && !self.display.is_morphing();
        let is_merging = self.octree.coarsenings().next().is_some();
        let starved = self.builder.starved.take().filter(|_| is_idle);
        if starved.is_some()
            && (is_merging || self.display.outdated() > 0)
            && self.octree.has_splits()
        {
            // There is no room even for the meshes that would replace others.
            self.octree
                .clear(&mut Scene { display: &mut self.display, builder: &mut self.builder });
            self.budget.tighten(observers);
        } else if (starved.is_some() || Budget::is_full(fullness) && !is_merging)
            && self.octree.has_detail()
        {
            self.budget.tighten(observers);
        } else if let Some(units) = starved {
            // What did fit is delivered first.
            if self.readback.under_way() == 0 {
                return self.builder.pool.exhausted(units);
            }
        } else {
            let backlog = self.octree.backlog() + self.display.outdated();
            let relaxed = backlog == 0 && self.budget.relax(fullness, observers);
            self.settled = is_idle && backlog == 0 && !relaxed && self.readback.backlog() == 0;
        }
        Ok(())
    }
}

impl std::fmt::Debug for Terrain {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Terrain").field("world", &self.world).finish_non_exhaustive()
    }
}
