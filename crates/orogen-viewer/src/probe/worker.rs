//! The probe's thread.

use super::{
    messages::{Arrival, Destination, Reply, Request},
    tile::MapTile,
};
use anyhow::{Context, Result};
use glam::{DVec3, Vec3Swizzles};
use orogen::{Gpu, Height, History, Probe, Query, World};
use std::sync::mpsc::{Receiver, Sender};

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

    pub fn serve(mut self, inbox: &Receiver<Request>, outbox: &Sender<(u64, Reply)>) {
        use std::sync::mpsc::TryRecvError::{Disconnected, Empty};
        loop {
            let is_idle = self.destination.is_none() && self.here.is_none() && self.map.is_none();
            match if is_idle { inbox.recv().map_err(|_| Disconnected) } else { inbox.try_recv() } {
                Ok(Request::World(world)) => {
                    (self.world, self.worlds) = (world, self.worlds + 1);
                    self.history = History::default();
                    (self.destination, self.here, self.map) = (None, None, None);
                }
                Ok(Request::Edits(history)) => self.history = history,
                Ok(Request::Find(destination)) => self.destination = Some(destination),
                Ok(Request::Here(place)) => self.here = Some(place),
                Ok(Request::Map(tile)) => self.map = Some((tile, Vec::new())),
                Err(Disconnected) => return,
                Err(Empty) => self.work().for_each(|reply| drop(outbox.send((self.worlds, reply)))),
            }
        }
    }

    fn work(&mut self) -> impl Iterator<Item = Reply> + use<> {
        let found = self.destination.take().map(|destination| {
            let is_edited = matches!(destination, Destination::Ground(_));
            self.with_probe(is_edited, |probe| find(probe, &destination))
        });
        let here = self.here.take().and_then(|place| {
            self.with_probe(false, |probe| Ok(probe.ask(&[Query::at(place)])?[0])).ok()
        });
        let map = self.map.take().and_then(|(tile, mut pixels)| {
            let row = pixels.len() / tile.pixels;
            pixels.extend(self.with_probe(true, |probe| tile.paint(probe, row)).ok()?);
            if pixels.len() < tile.pixels * tile.pixels {
                self.map = Some((tile, pixels));
                return None;
            }
            Some(Reply::Map(tile, egui::ColorImage::new([tile.pixels; 2], pixels)))
        });
        [found.map(Reply::Found), here.map(Reply::Here), map].into_iter().flatten()
    }

    /// Water stands where the world has it without its edits, so only some questions are about those.
    fn with_probe<T>(
        &mut self,
        is_edited: bool,
        ask: impl Fn(&mut Probe) -> Result<T>,
    ) -> Result<T> {
        let mut attempt = || {
            let (mut probe, worlds) = match self.probe.take() {
                Some(kept) => kept,
                None => {
                    let gpu = Gpu::new()?;
                    let probe = Probe::new(&gpu.device, &gpu.queue, &self.world)?;
                    (probe, self.worlds)
                }
            };
            if worlds != self.worlds || !is_edited {
                probe.set_history(&History::default())?;
            }
            if worlds != self.worlds {
                probe.set_world(&self.world)?;
            }
            if is_edited {
                probe.set_history(&self.history)?;
            }
            let answer = ask(&mut probe);
            if !answer.as_ref().is_err_and(is_device_failure) {
                self.probe = Some((probe, self.worlds));
            }
            answer
        };
        attempt().or_else(|error| if is_device_failure(&error) { attempt() } else { Err(error) })
    }
}

fn is_device_failure(error: &anyhow::Error) -> bool {
    matches!(error.downcast_ref(), Some(orogen::Error::DeviceLost | orogen::Error::Gpu(_)))
}

fn find(probe: &mut Probe, destination: &Destination) -> Result<Arrival> {
    let (place, ground) = match destination {
        Destination::Start => {
            let start = probe.start()?;
            return Ok(Arrival::Viewpoint { eye: start.eye, direction: start.direction });
        }
        Destination::Ground(place) => {
            (*place, probe.ask::<Height>(&[Query::ground(place.x, place.y)])?[0].0)
        }
        Destination::Nearest(what, from) => {
            let found = probe.locate(what, *from)?;
            let found = found.with_context(|| format!("there is no {what} within reach"))?;
            (found.xz(), Some(found.y))
        }
    };
    let sea = probe.world().sea_level().unwrap_or(f64::MIN);
    Ok(Arrival::Over(place, ground.map(|y| y.max(sea))))
}
