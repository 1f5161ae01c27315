//! A terrain under the clock.

use anyhow::{Context, Result};
use glam::DVec3;
use orogen::{Edit, Gpu, History, Observer, Shape, Stats, Terrain, Work, wait_for_queue};
use web_time::Instant;

pub const ROUNDS: usize = 15;

pub fn milliseconds_since(start: Instant) -> f64 {
    start.elapsed().as_secs_f64() * 1e3
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The GPU's own time for `work` in milliseconds, where it has timestamps.
pub fn gpu_time(work: Work) -> Option<f64> {
    work.times.map(|times| times.total().as_secs_f64() * 1e3)
}

/// A terrain that is run frame by frame, each to its end.
pub struct Run<'a> {
    pub gpu: &'a Gpu,
    pub terrain: Terrain,
    pub observer: Observer,
}

/// What loading a view from nothing took.
pub struct Load {
    pub first_picture: f64,
    pub full_view: f64,
    pub frames: u32,
    pub most_in_flight: usize,
    pub stats: Stats,
}

impl Run<'_> {
    pub async fn frame(&mut self) -> Result<()> {
        let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
        self.terrain.update(&mut encoder, &[self.observer], f32::INFINITY)?;
        self.gpu.queue.submit([encoder.finish()]);
        wait_for_queue(&self.gpu.device, &self.gpu.queue).await?;
        Ok(())
    }

    pub async fn load(&mut self) -> Result<Load> {
        let start = Instant::now();
        let (mut first_picture, mut frames, mut most_in_flight) = (None, 0, 0);
        while !self.terrain.is_settled() {
            self.frame().await?;
            frames += 1;
            let stats = self.terrain.stats();
            most_in_flight = stats.building_chunks.max(most_in_flight);
            first_picture =
                first_picture.or((stats.triangles > 0).then(|| milliseconds_since(start)));
        }
        let first_picture = first_picture.context("the world has no surface in view")?;
        Ok(Load {
            first_picture,
            full_view: milliseconds_since(start),
            frames,
            most_in_flight,
            stats: self.terrain.stats(),
        })
    }

    /// The work of remeshing the one chunk at `ground` after a small dig, with nothing else in view.
    /// It drops the view and the edits.
    pub async fn remesh_one_chunk(&mut self, ground: DVec3) -> Result<Work> {
        let (side, voxel) = (self.terrain.world().chunk_metres(), self.terrain.world().voxel());
        let middle = ((ground / side).floor() + 0.5) * side;
        let observers = [Observer::collision_only(middle).with_collision_radius(voxel)];
        self.terrain.set_history(History::default())?;
        self.terrain.settle_async(&observers, |_| ()).await?;
        let before = self.terrain.work();
        self.terrain.count_lanes(true);
        self.terrain.apply(&[Edit::dig(Shape::Sphere { radius: voxel }, middle)])?;
        self.terrain.settle_async(&observers, |_| ()).await?;
        let mut work = self.terrain.work();
        work.chunks -= before.chunks;
        work.dispatches -= before.dispatches;
        Ok(work)
    }

    /// Digs and fills at `ground`. Returns the medians of a remesh, and of the wait from its end
    /// until its collision is on the host.
    pub async fn edit(&mut self, ground: DVec3) -> Result<(f64, f64)> {
        let (mut remeshes, mut readbacks) = (Vec::new(), Vec::new());
        let ball = Shape::Sphere { radius: 3.0 * self.terrain.world().voxel() };
        for round in 0..ROUNDS {
            let before = gpu_time(self.terrain.stats().work);
            self.terrain.apply(&[if round % 2 == 0 {
                Edit::dig(ball, ground)
            } else {
                Edit::add(ball, ground)
            }])?;
            let start = Instant::now();
            self.frame().await?;
            let (wall, meshed) = (milliseconds_since(start), Instant::now());
            while !self.terrain.is_settled() && self.terrain.collision_events().is_empty() {
                self.frame().await?;
            }
            readbacks.push(milliseconds_since(meshed));
            self.terrain.settle_async(&[self.observer], |_| ()).await?;
            remeshes.push(
                gpu_time(self.terrain.stats().work)
                    .zip(before)
                    .map_or(wall, |(after, before)| after - before),
            );
        }
        Ok((median(remeshes), median(readbacks)))
    }
}
