//! Asks the world about places: what is here, what is around, where to go. It has a job and a
//! device of its own, so that neither its shaders nor its searches hold up a frame.

mod messages;
mod tile;
mod worker;

pub use messages::{Arrival, Destination};
pub use tile::MapTile;

use crate::{job::Job, player::Water};
use anyhow::{Context, Result};
use async_channel::{Receiver, Sender, unbounded};
use glam::{DVec3, Vec3};
use messages::{Reply, Request};
use orogen::{Edit, History, Sample, Shape, World};
use worker::Worker;

/// A map that has been drawn.
pub struct Map {
    pub tile: MapTile,
    pub image: egui::ColorImage,
    /// Tells it from those before it.
    pub serial: u64,
}

pub struct ProbeThread {
    requests: Sender<Request>,
    /// Each with the number of worlds that had been set when it was asked.
    replies: Receiver<(u64, Reply)>,
    worlds: u64,
    /// The number of edits that the thread has for this world, and the last of them.
    edits: (usize, Option<Edit>),
    asked_here: Option<DVec3>,
    found: Option<Result<Arrival>>,
    is_searching: bool,
    here: Option<Sample>,
    map: Option<Map>,
    asked_map: Option<MapTile>,
    /// After `requests`, whose end is its end.
    _thread: Job<()>,
}

impl ProbeThread {
    pub fn new(world: &World) -> Self {
        let ((requests, inbox), (outbox, replies)) = (unbounded(), unbounded());
        let world = world.clone();
        let thread = Job::spawn(async move {
            Worker::new(world).serve(&inbox, &outbox).await;
            Ok(())
        });
        Self {
            requests,
            replies,
            worlds: 0,
            edits: (0, None),
            asked_here: None,
            found: None,
            is_searching: false,
            here: None,
            map: None,
            asked_map: None,
            _thread: thread,
        }
    }

    pub fn is_searching(&self) -> bool {
        self.is_searching
    }

    /// The last place that was sampled.
    pub fn here(&self) -> Option<&Sample> {
        self.here.as_ref()
    }

    /// The last map that was finished.
    pub fn map(&self) -> Option<&Map> {
        self.map.as_ref()
    }

    /// The last map of this world that was asked for.
    pub fn asked_map(&self) -> Option<MapTile> {
        self.asked_map
    }

    /// A search that is under way is dropped.
    pub fn set_world(&mut self, world: &World) {
        self.worlds += 1;
        self.edits = (0, None);
        (self.asked_here, self.asked_map) = (None, None);
        (self.found, self.is_searching) = (None, false);
        self.send(Request::World(world.clone()));
    }

    /// Has maps and journeys take in the edits. The map is drawn again if those that changed could show on it.
    pub fn follow(&mut self, history: &History) {
        let (edits, (count, last)) = (history.edits(), &self.edits);
        if (edits.len(), edits.last()) != (*count, last.as_ref()) {
            let changed = edits.iter().skip(count.saturating_sub(1)).chain(last);
            let widest = changed.map(width_on_a_map).fold(0.0, f64::max);
            self.asked_map.take_if(|tile| widest >= tile.span / tile.pixels as f64);
            self.edits = (edits.len(), edits.last().cloned());
            self.send(Request::Edits(history.clone()));
        }
    }

    pub fn find(&mut self, destination: Destination) {
        (self.found, self.is_searching) = (None, true);
        self.send(Request::Find(destination));
    }

    pub fn sample_at(&mut self, place: DVec3) {
        if self.asked_here.is_none_or(|asked| asked.distance(place) > 0.25) {
            self.asked_here = Some(place);
            self.send(Request::Here(place));
        }
    }

    pub fn draw_map(&mut self, tile: MapTile) {
        if self.asked_map.replace(tile) != Some(tile) {
            self.send(Request::Map(tile));
        }
    }

    pub fn poll(&mut self) {
        while let Ok(reply) = self.replies.try_recv() {
            self.take_in(reply);
        }
    }

    /// The water that the player is in or above. There is none on land, or in a dry cave.
    pub fn water(&self, sea_level: Option<f64>) -> Option<Water> {
        let inland = self.here.as_ref().and_then(|here| {
            let water = here.water.filter(|water| sea_level.is_none_or(|sea| water.level > sea))?;
            let is_over_bed = here.position.y > water.level - f64::from(water.depth) - 2.0;
            let current = Vec3::new(water.velocity.x, 0.0, water.velocity.y);
            (is_over_bed || here.density > 0.0).then_some(Water { level: water.level, current })
        });
        inland.or(sea_level.filter(|sea| self.is_at_sea(*sea)).map(Water::still))
    }

    fn is_at_sea(&self, level: f64) -> bool {
        let is_above = |here: &Sample| here.position.y >= level - 1.0;
        let is_flooded = |here: &Sample| here.land_height.is_none_or(|land| land < level);
        // A hole that is dug in the sea bed is rock to a probe.
        let is_in_hole = |here: &Sample| here.density > 0.0;
        self.here.as_ref().is_some_and(|here| {
            here.in_sea || is_flooded(here) && (is_above(here) || is_in_hole(here))
        })
    }

    pub fn take_found(&mut self) -> Option<Result<Arrival>> {
        self.found.take()
    }

    /// Waits until the search that is under way has ended.
    pub async fn wait_for_found(&mut self) -> Result<Arrival> {
        while self.is_searching {
            let reply = self.replies.recv().await.context("the search for a place failed")?;
            self.take_in(reply);
        }
        self.found.take().context("no place was searched for")?
    }

    fn take_in(&mut self, (worlds, reply): (u64, Reply)) {
        match reply {
            Reply::Found(found) if worlds == self.worlds => {
                (self.found, self.is_searching) = (Some(found), false)
            }
            Reply::Found(_) => {}
            Reply::Here(sample) => self.here = Some(sample),
            Reply::Map(tile, image) => {
                let serial = self.map.as_ref().map_or(0, |map| map.serial + 1);
                self.map = Some(Map { tile, image, serial });
            }
        }
    }

    fn send(&self, request: Request) {
        // It only fails if the thread has panicked, which has been reported.
        let _ = self.requests.try_send(request);
    }
}

/// The largest pixel on which an edit may show, in metres.
fn width_on_a_map(edit: &Edit) -> f64 {
    match edit.shape {
        Shape::Path { .. } | Shape::Mesh { .. } | Shape::Structure => f64::INFINITY,
        shape => 4.0 * shape.half_size().max_element(),
    }
}
