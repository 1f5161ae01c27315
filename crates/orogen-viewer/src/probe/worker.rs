//! The probe's job.

use super::{
    messages::{Arrival, Destination, Reply, Request},
    tile::MapTile,
};
use anyhow::{Context, Result};
use async_channel::{Receiver, Sender, TryRecvError};
use glam::{DVec3, Vec3Swizzles};
use orogen::{Gpu, Height, History, Probe, Query, Sample, World};

/// Only the latest request of each kind is answered.
pub struct Worker {
    world: World,
    worlds: u64,
    history: History,
    /// With the number of its world. `None` until needed, and after an error: the device may be lost.
    probe: Option<(Probe, u64)>,
    destination: Option<Destination>,
    here: Option<DVec3>,
    /// With the pixels so far.
    map: Option<(MapTile, Vec<egui::Color32>)>,
}

impl Worker {
    pub fn new(world: World) -> Self {
        let history = History::default();
        Self { world, worlds: 0, history, probe: None, destination: None, here: None, map: None }
    }

    pub async fn serve(mut self, inbox: &Receiver<Request>, outbox: &Sender<(u64, Reply)>) {
        use TryRecvError::{Closed, Empty};
        loop {
            let is_idle = self.destination.is_none() && self.here.is_none() && self.map.is_none();
            match if is_idle { inbox.recv().await.map_err(|_| Closed) } else { inbox.try_recv() } {
                Ok(Request::World(world)) => {
                    (self.world, self.worlds) = (world, self.worlds + 1);
                    self.history = History::default();
                    (self.destination, self.here, self.map) = (None, None, None);
                }
                Ok(Request::Edits(history)) => self.history = history,
                Ok(Request::Find(destination)) => self.destination = Some(destination),
                Ok(Request::Here(place)) => self.here = Some(place),
                Ok(Request::Map(tile)) => self.map = Some((tile, Vec::new())),
                Err(Closed) => return,
                Err(Empty) => {
                    for reply in self.work().await.into_iter().flatten() {
                        let _ = outbox.try_send((self.worlds, reply));
                    }
                }
            }
        }
    }

    async fn work(&mut self) -> [Option<Reply>; 3] {
        let mut replies = [None, None, None];
        if let Some(destination) = self.destination.take() {
            let mut found = self.find(&destination).await;
            if found.as_ref().is_err_and(is_device_failure) {
                found = self.find(&destination).await;
            }
            replies[0] = Some(Reply::Found(found));
        }
        if let Some(place) = self.here.take() {
            let mut sample = self.sample(place).await;
            if sample.as_ref().is_err_and(is_device_failure) {
                sample = self.sample(place).await;
            }
            replies[1] = sample.ok().map(Reply::Here);
        }
        if let Some((tile, mut pixels)) = self.map.take() {
            let row = pixels.len() / tile.pixels;
            let mut band = self.paint(tile, row).await;
            if band.as_ref().is_err_and(is_device_failure) {
                band = self.paint(tile, row).await;
            }
            match band.map(|band| pixels.extend(band)) {
                Ok(()) if pixels.len() < tile.pixels.pow(2) => self.map = Some((tile, pixels)),
                Ok(()) => {
                    replies[2] =
                        Some(Reply::Map(tile, egui::ColorImage::new([tile.pixels; 2], pixels)))
                }
                Err(_) => {}
            }
        }
        replies
    }

    async fn find(&mut self, destination: &Destination) -> Result<Arrival> {
        let is_edited = matches!(destination, Destination::Ground(_));
        let found = find(self.probe(is_edited).await?, destination).await;
        self.drop_probe_on_failure(found)
    }

    async fn sample(&mut self, place: DVec3) -> Result<Sample> {
        let samples = self.probe(false).await?.ask_async(&[Query::at(place)]).await;
        self.drop_probe_on_failure(samples.map(|samples| samples[0]).map_err(Into::into))
    }

    async fn paint(&mut self, tile: MapTile, row: usize) -> Result<Vec<egui::Color32>> {
        let band = tile.paint(self.probe(true).await?, row).await;
        self.drop_probe_on_failure(band)
    }

    /// Water stands where the world has it without its edits, so only some questions are about those.
    async fn probe(&mut self, is_edited: bool) -> Result<&mut Probe> {
        let (mut probe, worlds) = match self.probe.take() {
            Some(kept) => kept,
            None => {
                let gpu = Gpu::new_async().await?;
                (Probe::new_async(&gpu.device, &gpu.queue, &self.world).await?, self.worlds)
            }
        };
        if worlds != self.worlds || !is_edited {
            probe.set_history(&History::default())?;
        }
        if worlds != self.worlds {
            probe.set_world_async(&self.world).await?;
        }
        if is_edited {
            probe.set_history(&self.history)?;
        }
        Ok(&mut self.probe.insert((probe, self.worlds)).0)
    }

    /// The next attempt then has a new device.
    fn drop_probe_on_failure<T>(&mut self, answer: Result<T>) -> Result<T> {
        self.probe.take_if(|_| answer.as_ref().is_err_and(is_device_failure));
        answer
    }
}

fn is_device_failure(error: &anyhow::Error) -> bool {
    matches!(error.downcast_ref(), Some(orogen::Error::DeviceLost | orogen::Error::Gpu(_)))
}

async fn find(probe: &mut Probe, destination: &Destination) -> Result<Arrival> {
    let (place, ground) = match destination {
        Destination::Start => {
            let start = probe.start_async().await?;
            return Ok(Arrival::Viewpoint { eye: start.eye, direction: start.direction });
        }
        Destination::Ground(place) => {
            (*place, probe.ask_async::<Height>(&[Query::ground(place.x, place.y)]).await?[0].0)
        }
        Destination::Nearest(what, from) => {
            let found = probe.locate_async(what, *from).await?;
            let found = found.with_context(|| format!("there is no {what} within reach"))?;
            (found.xz(), Some(found.y))
        }
    };
    let sea = probe.world().sea_level().unwrap_or(f64::MIN);
    Ok(Arrival::Over(place, ground.map(|y| y.max(sea))))
}
