//! The terrain, and all that follows it on its device.

use super::{brush::Sight, character::Ground, screen::Screen, stopwatch::Stopwatch};
use orogen::{Gpu, History, Observer, Result, Settings, Terrain, World, poll_device, wgpu};
use orogen_render::{Quality, Renderer};
use std::time::{Duration, Instant};

/// The updates that it takes for the coarsest ground to show.
const UPDATES_TO_SHOW: u32 = 3;

pub struct Stage {
    /// As it is shown and saved. The terrain's own may have smaller chunks.
    pub world: World,
    pub terrain: Terrain,
    pub builder: Builder,
    pub renderer: Renderer,
    pub sight: Sight,
    pub stopwatch: Option<Stopwatch>,
    pub ground: Ground,
    /// From a fresh start or a long journey until all has arrived.
    pub is_loading: bool,
    /// Whether the collision has changed. Whoever cares resets it.
    pub has_new_ground: bool,
    is_bare: bool,
}

/// Makes terrains for one device.
#[derive(Clone)]
pub struct Builder {
    gpu: Gpu,
    /// Each level of detail has a least number of chunks, so half their size is a quarter of the
    /// triangles. A software adapter has no use for more.
    shrinks_chunks: bool,
}

impl Builder {
    pub fn new(screen: &Screen, may_choose_chunks: bool) -> Self {
        Self { gpu: screen.gpu.clone(), shrinks_chunks: may_choose_chunks && screen.is_software() }
    }

    /// It compiles the world's shaders, which blocks.
    pub fn terrain(&self, world: &World, history: History) -> Result<Terrain> {
        let Gpu { device, queue, .. } = &self.gpu;
        let mut terrain = Terrain::new(device, queue, &self.meshed(world)?, Settings::default())?;
        if history.steps().len() > 0 {
            terrain.set_history(history)?;
        }
        Ok(terrain)
    }

    fn meshed(&self, world: &World) -> Result<World> {
        match self.shrinks_chunks && world.chunk() == 32 {
            true => world.with_chunk(16),
            false => Ok(world.clone()),
        }
    }
}

impl Stage {
    pub fn new(
        screen: &Screen,
        builder: Builder,
        world: &World,
        history: History,
        quality: Quality,
    ) -> Result<Self> {
        let Gpu { device, queue, .. } = &screen.gpu;
        Ok(Self {
            world: world.clone(),
            terrain: builder.terrain(world, history)?,
            builder,
            renderer: Renderer::new(device, queue, screen.format(), quality)?,
            sight: Sight::new(device),
            stopwatch: Stopwatch::new(&screen.gpu),
            ground: Ground::default(),
            is_loading: true,
            has_new_ground: false,
            is_bare: true,
        })
    }

    pub fn move_to(&mut self, screen: &Screen) -> Result<()> {
        let Gpu { device, queue, .. } = &screen.gpu;
        self.terrain.set_device(device, queue)?;
        self.builder.gpu = screen.gpu.clone();
        self.renderer = Renderer::new(device, queue, screen.format(), self.renderer.quality())?;
        (self.sight, self.stopwatch) = (Sight::new(device), Stopwatch::new(&screen.gpu));
        self.expect_new_land();
        Ok(())
    }

    /// Goes on with `world`: in the terrain that was `built` for it, or else with the same edits.
    pub fn set_world(&mut self, world: &World, built: Option<Terrain>) -> Result<()> {
        match built {
            Some(terrain) => (self.terrain, self.ground) = (terrain, Ground::default()),
            None => self.terrain.set_world(&self.builder.meshed(world)?)?,
        }
        self.world = world.clone();
        self.expect_new_land();
        Ok(())
    }

    /// Little or none of what the next frame shows has been built.
    pub fn expect_new_land(&mut self) {
        (self.is_loading, self.is_bare) = (true, true);
    }

    /// After a fresh start, builds flat out for a moment while the last frame stays on the screen.
    /// Dragging a slider then shows one landscape after another, and never an empty sky.
    pub fn catch_up(&mut self, screen: &Screen, observer: Observer) -> Result<bool> {
        if !std::mem::take(&mut self.is_bare) {
            return Ok(false);
        }
        let moment = Duration::from_millis(if screen.is_software() { 400 } else { 80 });
        let (start, device) = (Instant::now(), &screen.gpu.device);
        self.terrain.set_chunks_per_frame(Settings::default().chunks_per_frame);
        for updates in 1.. {
            let mut encoder = device.create_command_encoder(&Default::default());
            let updated = self.update(&mut encoder, observer, f32::INFINITY);
            screen.gpu.queue.submit([encoder.finish()]);
            updated?;
            poll_device(device, wgpu::PollType::wait_indefinitely())?;
            if !self.is_loading || updates >= UPDATES_TO_SHOW && start.elapsed() > moment {
                break;
            }
        }
        Ok(true)
    }

    /// Ends a part of a frame that is being timed.
    pub fn lap(&mut self, encoder: &mut wgpu::CommandEncoder) {
        self.stopwatch.iter_mut().for_each(|stopwatch| stopwatch.lap(encoder));
    }

    pub fn update(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        observer: Observer,
        seconds: f32,
    ) -> Result<()> {
        let updated = self.terrain.update(encoder, &[observer], seconds);
        self.ground.follow(self.terrain.collision_events());
        self.has_new_ground |= !self.terrain.collision_events().is_empty();
        self.is_loading &= !self.terrain.is_settled();
        if !self.terrain.is_settled() {
            self.sight.notice_new_ground();
        }
        updated
    }
}
