//! Asks the world about places: what is here, what is around, where to go. It has a thread and a
//! device of its own, so that neither its shaders nor its searches hold up a frame.

mod surveyor;

use super::{job::Job, panel::Sheet};
use anyhow::{Context, Result};
use glam::{DVec2, DVec3};
use orogen::{Sample, World};
use std::sync::mpsc::{Receiver, Sender, channel};
use surveyor::Surveyor;

#[derive(Clone, Debug, PartialEq)]
pub enum Goal {
    /// The world's scenic spot.
    Start,
    /// At x and z.
    Ground(DVec2),
    /// One of [`World::locatable`], from x and z.
    Nearest(String, DVec2),
}

pub enum Arrival {
    Viewpoint {
        eye: DVec3,
        direction: DVec3,
    },
    /// The ground, or the sea over it. With no ground, y is `None`.
    Over(DVec2, Option<f64>),
}

enum Request {
    World(World),
    Find(Goal),
    Here(DVec3),
    Map(Sheet),
}

enum Reply {
    Found(Result<Arrival>),
    Here(Sample),
    Map(Sheet, egui::ColorImage),
}

pub struct Survey {
    requests: Sender<Request>,
    /// Each with the number of worlds that had been set when it was asked.
    replies: Receiver<(u64, Reply)>,
    worlds: u64,
    asked_here: Option<DVec3>,
    found: Option<Result<Arrival>>,
    pub is_searching: bool,
    /// The last place that was answered for.
    pub here: Option<Sample>,
    /// The last map that was finished, and how many have been.
    pub map: Option<(Sheet, egui::ColorImage, u64)>,
    pub asked_map: Option<Sheet>,
    /// After `requests`, whose end is its end.
    _thread: Job<()>,
}

impl Survey {
    pub fn new(world: &World) -> Self {
        let ((requests, inbox), (outbox, replies)) = (channel(), channel());
        let world = world.clone();
        let thread = Job::start(move || {
            Surveyor::new(world).serve(&inbox, &outbox);
            Ok(())
        });
        Self {
            requests,
            replies,
            worlds: 0,
            asked_here: None,
            found: None,
            is_searching: false,
            here: None,
            map: None,
            asked_map: None,
            _thread: thread,
        }
    }

    /// A search that is under way is dropped.
    pub fn set_world(&mut self, world: &World) {
        self.worlds += 1;
        (self.asked_here, self.asked_map) = (None, None);
        (self.found, self.is_searching) = (None, false);
        self.send(Request::World(world.clone()));
    }

    pub fn find(&mut self, goal: Goal) {
        (self.found, self.is_searching) = (None, true);
        self.send(Request::Find(goal));
    }

    pub fn look_at(&mut self, place: DVec3) {
        if self.asked_here.is_none_or(|asked| asked.distance(place) > 0.25) {
            self.asked_here = Some(place);
            self.send(Request::Here(place));
        }
    }

    pub fn draw_map(&mut self, sheet: Sheet) {
        if self.asked_map.replace(sheet) != Some(sheet) {
            self.send(Request::Map(sheet));
        }
    }

    pub fn receive(&mut self) {
        while let Ok(reply) = self.replies.try_recv() {
            self.take_in(reply);
        }
    }

    /// Whether the player is in the sea or above it, and not on land or in a dry cave.
    pub fn is_at_sea(&self, level: f64) -> bool {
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

    /// Blocks until the search that is under way has ended.
    pub fn wait_for_found(&mut self) -> Result<Arrival> {
        while self.is_searching {
            self.take_in(self.replies.recv().context("the search for a place failed")?);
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
            Reply::Map(sheet, image) => {
                self.map = Some((sheet, image, self.map.as_ref().map_or(0, |map| map.2 + 1)))
            }
        }
    }

    fn send(&self, request: Request) {
        // It only fails if the thread has panicked, which has been reported.
        let _ = self.requests.send(request);
    }
}
