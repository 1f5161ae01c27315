//! Loads all that observers need, outside a loop of frames.

use super::Terrain;
use crate::{
    Error, Observer, Result, Stats, wait_for_queue,
    waiting::{IS_WEB, block_on},
};

impl Terrain {
    /// Updates, submits and waits until the terrain is settled, with no morphing: for tools and
    /// loading screens. The collision events of all those updates are kept.
    pub fn settle(&mut self, observers: &[Observer]) -> Result<()> {
        block_on(self.settle_with(observers, |_| Ok(())))
    }

    /// As [`Terrain::settle`], without blocking. `progress` is called after each update.
    ///
    /// ```
    /// # use orogen::{Gpu, Observer, Settings, Terrain, World, glam::DVec3};
    /// # pollster::block_on(async {
    /// let gpu = Gpu::new_async().await?;
    /// let world = World::preset("plains")?;
    /// let mut terrain = Terrain::new_async(&gpu.device, &gpu.queue, &world, Settings::default()).await?;
    /// let player = [Observer::collision_only(DVec3::ZERO)];
    /// terrain.settle_async(&player, |stats| println!("{} chunks to go", stats.queued_chunks)).await?;
    /// assert!(terrain.is_settled());
    /// # Ok::<(), orogen::Error>(()) }).unwrap();
    /// ```
    pub async fn settle_async(
        &mut self,
        observers: &[Observer],
        mut progress: impl FnMut(&Stats),
    ) -> Result<()> {
        let tell = |terrain: &Self| {
            progress(&terrain.stats());
            Ok(())
        };
        self.settle_with(observers, tell).await
    }

    pub(crate) async fn settle_with(
        &mut self,
        observers: &[Observer],
        mut progress: impl FnMut(&Self) -> Result<()>,
    ) -> Result<()> {
        self.require_submitted().await?;
        let device = self.builder.device.clone();
        self.readback.events.clear();
        loop {
            let mut events = std::mem::take(&mut self.readback.events);
            let mut encoder = device.create_command_encoder(&Default::default());
            let updated = self.update(&mut encoder, observers, f32::INFINITY);
            events.append(&mut self.readback.events);
            self.readback.events = events;
            if !self.lost {
                self.queue.submit([encoder.finish()]);
                self.lost = wait_for_queue(&device, &self.queue).await.is_err();
            }
            updated.and(progress(self))?;
            if self.settled {
                return Ok(());
            }
        }
    }

    /// An encoder that the caller still holds would be waited for without end.
    async fn require_submitted(&self) -> Result<()> {
        let device = &self.builder.device;
        if IS_WEB {
            wait_for_queue(device, &self.queue).await?;
        }
        for fence in &self.fences {
            // Elsewhere, another thread may be about to submit it.
            let waited =
                if IS_WEB { Err(Error::NotSubmitted) } else { fence.wait_async(device).await };
            if fence.outcome().is_none() {
                return waited;
            }
        }
        Ok(())
    }
}
