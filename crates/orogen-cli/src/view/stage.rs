//! The terrain, and all that follows it on its device.

use super::{brush::Sight, character::Ground, screen::Screen, stopwatch::Stopwatch};
use orogen::{Error, Gpu, History, Observer, Result, Settings, Terrain, World, wgpu};
use orogen_render::{Quality, Renderer};
use std::time::{Duration, Instant};

/// The updates that it takes for the coarsest ground to show.
const UPDATES_TO_SHOW: u32 = 3;

pub struct Stage {
    pub terrain: Terrain,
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

/// It compiles the world's shaders, which blocks.
pub fn build_terrain(gpu: &Gpu, world: &World, history: History) -> Result<Terrain> {
    let mut terrain = Terrain::new(&gpu.device, &gpu.queue, world, Settings::default())?;
    if history.steps().len() > 0 {
        terrain.set_history(history)?;
    }
    Ok(terrain)
}

impl Stage {
    pub fn new(screen: &Screen, terrain: Terrain, quality: Quality) -> Result<Self> {
        let Gpu { device, queue, .. } = &screen.gpu;
        Ok(Self {
            terrain,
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
        self.renderer = Renderer::new(device, queue, screen.format(), self.renderer.quality())?;
        (self.sight, self.stopwatch) = (Sight::new(device), Stopwatch::new(&screen.gpu));
        self.expect_new_land();
        Ok(())
    }

    pub fn replace_terrain(&mut self, terrain: Terrain) {
        (self.terrain, self.ground) = (terrain, Ground::default());
        self.expect_new_land();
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
            device.poll(wgpu::PollType::wait_indefinitely()).map_err(|_| Error::DeviceLost)?;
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
