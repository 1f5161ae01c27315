//! Asks the world about places: what is here, what is around, where to go. It has a thread and a
//! device of its own, so that neither its shaders nor its searches hold up a frame.

use super::job::Job;
use anyhow::{Context, Result};
use glam::{DVec2, DVec3, Vec3, Vec3Swizzles, vec3};
use orogen::{Gpu, Height, Probe, Query, Sample, World};
use std::sync::mpsc::{Receiver, Sender, channel};

/// Rows of a map between two looks at the more urgent questions.
const BAND: usize = 16;

#[derive(Clone, Debug, PartialEq)]
pub enum Goal {
    /// The world's scenic spot.
    Start,
    /// At x and z.
    Ground(DVec2),
    /// One of [`Probe::locatable`], from x and z.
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

/// A square of the world: x grows to the right, and z downwards.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sheet {
    pub centre: DVec2,
    /// In metres.
    pub span: f64,
    pub pixels: usize,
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
            Surveyor { world, worlds: 0, tools: None, goal: None, here: None, map: None }
                .serve(&inbox, &outbox);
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

/// The thread's side. Only the latest request of each kind is answered.
struct Surveyor {
    world: World,
    worlds: u64,
    /// `None` until needed, and after an error: the device may have been lost.
    tools: Option<(Probe, u64)>,
    goal: Option<Goal>,
    here: Option<DVec3>,
    /// With the pixels so far.
    map: Option<(Sheet, Vec<egui::Color32>)>,
}

impl Surveyor {
    fn serve(mut self, inbox: &Receiver<Request>, outbox: &Sender<(u64, Reply)>) {
        use std::sync::mpsc::TryRecvError::{Disconnected, Empty};
        loop {
            let is_idle = self.goal.is_none() && self.here.is_none() && self.map.is_none();
            match if is_idle { inbox.recv().map_err(|_| Disconnected) } else { inbox.try_recv() } {
                Ok(Request::World(world)) => {
                    (self.world, self.worlds) = (world, self.worlds + 1);
                    (self.goal, self.here, self.map) = (None, None, None);
                }
                Ok(Request::Find(goal)) => self.goal = Some(goal),
                Ok(Request::Here(place)) => self.here = Some(place),
                Ok(Request::Map(sheet)) => self.map = Some((sheet, Vec::new())),
                Err(Disconnected) => return,
                Err(Empty) => self.work().for_each(|reply| drop(outbox.send((self.worlds, reply)))),
            }
        }
    }

    fn work(&mut self) -> impl Iterator<Item = Reply> + use<> {
        let found = self.goal.take().map(|goal| self.with_probe(|probe| find(probe, &goal)));
        let here = self
            .here
            .take()
            .and_then(|place| self.with_probe(|probe| Ok(probe.ask(&[Query::at(place)])?[0])).ok());
        let map = self.map.take().and_then(|(sheet, mut pixels)| {
            let row = pixels.len() / sheet.pixels;
            pixels.extend(self.with_probe(|probe| sheet.paint(probe, row)).ok()?);
            if pixels.len() < sheet.pixels * sheet.pixels {
                self.map = Some((sheet, pixels));
                return None;
            }
            Some(Reply::Map(sheet, egui::ColorImage::new([sheet.pixels; 2], pixels)))
        });
        [found.map(Reply::Found), here.map(Reply::Here), map].into_iter().flatten()
    }

    fn with_probe<T>(&mut self, ask: impl Fn(&mut Probe) -> Result<T>) -> Result<T> {
        let mut attempt = || {
            let (mut probe, worlds) = match self.tools.take() {
                Some(tools) => tools,
                None => {
                    let gpu = Gpu::new()?;
                    let probe = Probe::new(&gpu.device, &gpu.queue, &self.world)?;
                    (probe, self.worlds)
                }
            };
            if worlds != self.worlds {
                probe.set_world(&self.world)?;
            }
            let answer = ask(&mut probe);
            if !answer.as_ref().is_err_and(is_device_failure) {
                self.tools = Some((probe, self.worlds));
            }
            answer
        };
        attempt().or_else(|error| if is_device_failure(&error) { attempt() } else { Err(error) })
    }
}

fn is_device_failure(error: &anyhow::Error) -> bool {
    matches!(error.downcast_ref(), Some(orogen::Error::DeviceLost | orogen::Error::Gpu(_)))
}

fn find(probe: &mut Probe, goal: &Goal) -> Result<Arrival> {
    let (place, ground) = match goal {
        Goal::Start => {
            let start = probe.start()?;
            return Ok(Arrival::Viewpoint { eye: start.eye, direction: start.direction });
        }
        Goal::Ground(place) => {
            (*place, probe.ask::<Height>(&[Query::ground(place.x, place.y)])?[0].0)
        }
        Goal::Nearest(what, from) => {
            let found = probe.locate(what, *from)?;
            let found = found.with_context(|| format!("there is no {what} within reach"))?;
            (found.xz(), Some(found.y))
        }
    };
    let sea = probe.world().sea_level().unwrap_or(f64::MIN);
    Ok(Arrival::Over(place, ground.map(|y| y.max(sea))))
}

impl Sheet {
    /// The pixels of a band of rows from `first`.
    fn paint(&self, probe: &mut Probe, first: usize) -> Result<Vec<egui::Color32>> {
        let (pixel, range) = (self.span / self.pixels as f64, DVec2::splat(probe.world().range()));
        let query = |index: usize| {
            let cell = DVec2::new((index % self.pixels) as f64, (index / self.pixels) as f64);
            let at = (self.centre + (cell + 0.5) * pixel - self.span / 2.0).clamp(-range, range);
            Query::ground(at.x, at.y).with_spacing(pixel).with_season(0.25)
        };
        let band = first * self.pixels..(first + BAND).min(self.pixels) * self.pixels;
        let samples: Vec<Sample> = probe.ask(&band.map(query).collect::<Vec<_>>())?;
        let sea = probe.world().sea_level().unwrap_or(0.0);
        let color = |sample: &Sample| {
            let [r, g, b] = (255.0 * tint(sample, sea, pixel)).to_array().map(|part| part as u8);
            egui::Color32::from_rgb(r, g, b)
        };
        Ok(samples.iter().map(color).collect())
    }
}

/// The ground's own colour, lit from the upper left, or the sea's by its depth.
fn tint(sample: &Sample, sea: f64, pixel: f64) -> Vec3 {
    const LIGHT: Vec3 = vec3(-0.54, 0.64, -0.54);
    if sample.height.is_none() {
        return vec3(0.06, 0.06, 0.08);
    } else if sample.in_sea {
        let depth = (sea - sample.position.y).max(0.0) as f32;
        return vec3(0.33, 0.64, 0.72).lerp(vec3(0.05, 0.16, 0.32), depth / (depth + 30.0));
    }
    // Slopes flatten as pixels grow, so they are steepened again.
    let steeper = (pixel as f32 / 30.0).max(1.0).sqrt();
    let normal = (sample.normal * vec3(steeper, 1.0, steeper)).normalize_or(Vec3::Y);
    Vec3::from(sample.color) * (0.45 + normal.dot(LIGHT).max(0.0))
}
