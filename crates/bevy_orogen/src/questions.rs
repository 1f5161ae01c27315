//! Yields and long rays, which the GPU answers some frames later.

use crate::{
    EditAction,
    engine::{Engine, Report},
    job::Job,
};
use bevy::prelude::*;
use orogen::{Edit, Error, History, Hit, Pending, Probe, Ray, Result, Yield, wgpu};
use std::{
    collections::{BTreeMap, VecDeque},
    sync::atomic::{AtomicU64, Ordering},
};

/// Ties an answer to its question. Each is answered once, unless its terrain is despawned first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ticket(u64);

impl Ticket {
    pub(crate) fn next() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// What some edits removed and added: see [`Ground::apply_with_yield`](crate::Ground::apply_with_yield).
#[derive(Message, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TerrainYield {
    /// Its entity.
    pub terrain: Entity,
    /// What the request gave.
    pub ticket: Ticket,
    /// The m³ of each material that went, by its name. Those with none are left out.
    pub removed: BTreeMap<String, f64>,
    /// The same, of what came.
    pub added: BTreeMap<String, f64>,
}

/// Where a long ray met the ground: see [`Ground::request_ray`](crate::Ground::request_ray).
#[derive(Message, Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TerrainRay {
    /// Its entity.
    pub terrain: Entity,
    /// What the request gave.
    pub ticket: Ticket,
    /// `None` if it met nothing, or if a [`TerrainFailed`](crate::TerrainFailed) has refused it.
    pub hit: Option<Hit>,
}

pub(crate) enum Question {
    Ray(Ray),
    Yield(Vec<Edit>),
}

pub(crate) enum Answer {
    Ray(Option<Hit>),
    Yield { removed: BTreeMap<String, f64>, added: BTreeMap<String, f64> },
}

impl Question {
    pub fn unanswered(&self) -> Answer {
        match self {
            Self::Ray(_) => Answer::Ray(None),
            Self::Yield(_) => Answer::Yield { removed: BTreeMap::new(), added: BTreeMap::new() },
        }
    }
}

enum Step {
    Edit(EditAction),
    Ask(Ticket, Question),
}

enum Awaited {
    Ray(Pending<Option<Hit>>),
    Yield(Pending<Yield>),
}

/// A probe that is compiled when the first question comes. It follows the edits in their order
/// among the questions, so each is answered for the ground as it was when it was asked.
pub(crate) struct Prober {
    device: wgpu::Device,
    queue: wgpu::Queue,
    world: orogen::World,
    job: Job<Probe>,
    /// `None` while it compiles.
    probe: Option<Result<Probe, String>>,
    history: History,
    backlog: Vec<Step>,
    awaited: VecDeque<(Ticket, Question, Result<Awaited>)>,
}

impl Prober {
    pub fn new(Engine { device, queue, terrain, .. }: &Engine) -> Self {
        let own = (device.clone(), queue.clone(), terrain.world().clone());
        let (device, queue, world) = own.clone();
        let job = Job::start(move || {
            let probe = Probe::new(&own.0, &own.1, &own.2)?;
            probe.compile_edits().map(|()| probe)
        });
        let (history, backlog, awaited) = (terrain.history().clone(), Vec::new(), VecDeque::new());
        Self { device, queue, world, job, probe: None, history, backlog, awaited }
    }

    pub fn follow(&mut self, action: EditAction) {
        self.backlog.push(Step::Edit(action));
    }

    pub fn ask(&mut self, ticket: Ticket, question: Question) {
        self.backlog.push(Step::Ask(ticket, question));
    }

    pub fn is_busy(&self) -> bool {
        !self.backlog.is_empty() || !self.awaited.is_empty()
    }

    pub fn step(&mut self, report: &mut Report) {
        if let Some(result) = self.job.take() {
            self.probe = Some(result.map_err(|error| error.to_string()));
        }
        self.request();
        let is_ready = |(_, _, awaited): &mut (_, _, Result<Awaited>)| match awaited {
            Ok(Awaited::Ray(pending)) => pending.is_ready(),
            Ok(Awaited::Yield(pending)) => pending.is_ready(),
            Err(_) => true,
        };
        while let Some((ticket, question, awaited)) = self.awaited.pop_front_if(is_ready) {
            let answer = awaited.and_then(|awaited| self.read(awaited)).unwrap_or_else(|error| {
                report.errors.push(error);
                question.unanswered()
            });
            report.answers.push((ticket, answer));
        }
    }

    fn request(&mut self) {
        let Some(probe) = self.probe.as_mut().filter(|_| !self.backlog.is_empty()) else { return };
        for step in self.backlog.drain(..) {
            let (ticket, question) = match step {
                Step::Ask(ticket, question) => (ticket, question),
                Step::Edit(action) => {
                    action.record(&mut self.history);
                    continue;
                }
            };
            // The probe writes a history's shapes through the queue, so each question is submitted alone.
            let mut encoder = self.device.create_command_encoder(&Default::default());
            let mut request = |probe: &mut Probe| {
                probe.set_history(&self.history)?;
                match &question {
                    Question::Ray(ray) => {
                        probe.request_rays(&mut encoder, &[*ray]).map(Awaited::Ray)
                    }
                    Question::Yield(all) => {
                        probe.request_yields(&mut encoder, all).map(Awaited::Yield)
                    }
                }
            };
            let awaited = match probe {
                Ok(probe) => request(probe),
                Err(cause) => Err(Error::Invalid(cause.clone())),
            };
            self.queue.submit([encoder.finish()]);
            self.awaited.push_back((ticket, question, awaited));
        }
    }

    fn read(&self, awaited: Awaited) -> Result<Answer> {
        let yields = match awaited {
            Awaited::Ray(pending) => return Ok(Answer::Ray(pending.wait()?.pop().flatten())),
            Awaited::Yield(pending) => pending.wait()?,
        };
        let by_name = |volumes: fn(&Yield) -> &[f64]| {
            let total = |index: usize| yields.iter().map(|one| volumes(one)[index]).sum::<f64>();
            let totals = (0..).map(total).take(self.world.materials().len());
            (self.world.materials().iter().zip(totals))
                .filter(|(_, volume)| *volume > 0.0)
                .map(|(material, volume)| (material.name.clone(), volume))
                .collect()
        };
        Ok(Answer::Yield { removed: by_name(|one| &one.removed), added: by_name(|one| &one.added) })
    }
}
