//! A loaded terrain, as the game's systems see it. The engine itself is with the renderer.

use crate::{
    TerrainFailed, TerrainRay, TerrainStatus, TerrainYield, Ticket,
    engine::{Engine, Order, Report},
    loading::Loading,
    questions::{Answer, Question},
};
use bevy::{prelude::*, tasks::AsyncComputeTaskPool};
use orogen::{Collision, CollisionEvent, Edit, Error, History, Observer, Ray, Result, Stats};

/// A terrain's world, edits and collision. Its entity has one from when it has loaded, so a system
/// that takes a `Single<&mut Ground>` waits for that.
///
/// An edit is checked at once and drawn in the same frame. The collision follows a few frames later.
#[derive(Component)]
pub struct Ground {
    world: orogen::World,
    history: History,
    collision: Collision,
    stats: Stats,
    pub(crate) observers: Vec<Observer>,
    pub(crate) orders: Vec<Order>,
    /// How many orders were ever given.
    ordered: u64,
    pub(crate) report: Report,
}

impl Ground {
    pub(crate) fn new(engine: Engine) -> Self {
        Self {
            world: engine.terrain.world().clone(),
            history: engine.terrain.history().clone(),
            collision: engine.terrain.collision().clone(),
            stats: Stats::default(),
            observers: Vec::new(),
            orders: vec![Order::Start(Box::new(engine))],
            ordered: 1,
            report: Report::default(),
        }
    }

    pub(crate) fn replace(&mut self, engine: Engine) {
        self.world = engine.terrain.world().clone();
        self.history = engine.terrain.history().clone();
        self.order(Order::Start(Box::new(engine)));
    }

    fn order(&mut self, order: Order) {
        self.orders.push(order);
        self.ordered += 1;
    }

    fn ask(&mut self, question: Question) -> Ticket {
        let ticket = Ticket::next();
        self.order(Order::Ask(ticket, question));
        ticket
    }

    /// Its materials, biomes, props and the rest.
    pub fn world(&self) -> &orogen::World {
        &self.world
    }

    /// The edits so far, with the undone ones.
    pub fn history(&self) -> &History {
        &self.history
    }

    /// The ground and the plants near the observers. `is_ready` tells whether a box of it has arrived.
    pub fn collision(&self) -> &Collision {
        &self.collision
    }

    /// Chunks, triangles and bytes, as of a frame or two ago.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    fn check(&self, edits: &[Edit]) -> Result<()> {
        (1..).zip(edits).try_for_each(|(number, edit)| {
            let refusal = |cause| Error::Invalid(format!("edit {number}: {cause}"));
            edit.check(&self.world).map_err(refusal)
        })
    }

    /// Applies `edits` as one step of the history. If any of them is refused, none is applied.
    pub fn apply(&mut self, edits: &[Edit]) -> Result<()> {
        self.act(EditAction::Apply(edits.into())).map(drop)
    }

    /// As [`Ground::apply`], but adds to the last step, so that a stroke is undone as a whole.
    pub fn continue_stroke(&mut self, edits: &[Edit]) -> Result<()> {
        self.act(EditAction::ContinueStroke(edits.into())).map(drop)
    }

    /// As [`Ground::apply`], and a [`TerrainYield`] will tell what they removed and added.
    pub fn apply_with_yield(&mut self, edits: &[Edit]) -> Result<Ticket> {
        let ticket = self.request_yield(edits)?;
        self.apply(edits).map(|()| ticket)
    }

    /// A [`TerrainYield`] will tell what `edits` would remove and add now. They are not applied.
    pub fn request_yield(&mut self, edits: &[Edit]) -> Result<Ticket> {
        self.check(edits).map(|()| self.ask(Question::Yield(edits.into())))
    }

    /// A [`TerrainRay`] will tell where `ray` meets the ground as it is now, loaded or not.
    pub fn request_ray(&mut self, ray: Ray) -> Ticket {
        self.ask(Question::Ray(ray))
    }

    /// Takes back the last step. False if there is none.
    pub fn undo(&mut self) -> bool {
        self.act(EditAction::Undo).is_ok_and(|has_changed| has_changed)
    }

    /// Brings back the step undone last. False if there is none.
    pub fn redo(&mut self) -> bool {
        self.act(EditAction::Redo).is_ok_and(|has_changed| has_changed)
    }

    fn act(&mut self, action: EditAction) -> Result<bool> {
        if let EditAction::Apply(edits) | EditAction::ContinueStroke(edits) = &action {
            self.check(edits)?;
        }
        let has_changed = action.record(&mut self.history);
        if has_changed {
            self.order(Order::Edit(action));
        }
        Ok(has_changed)
    }

    /// Whether the engine has settled, for these orders and for observers who were about here.
    fn is_ready(&self) -> bool {
        let Some(settled_for) = &self.report.settled_for else { return false };
        let is_near = |(then, now): (&Observer, &Observer)| {
            then.position.distance(now.position) < self.world.chunk_metres()
        };
        self.report.orders_done == self.ordered
            && !settled_for.is_empty()
            && settled_for.len() == self.observers.len()
            && settled_for.iter().zip(&self.observers).all(is_near)
    }
}

impl std::fmt::Debug for Ground {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Ground").field("world", &self.world).finish_non_exhaustive()
    }
}

/// Changes a terrain, as [`Ground`]'s methods do. It waits until the terrain has loaded, and a
/// refusal comes as a [`TerrainFailed`].
#[derive(Message, Clone, Debug, PartialEq)]
pub struct EditTerrain {
    /// Its entity.
    pub terrain: Entity,
    /// What to do.
    pub action: EditAction,
}

/// A change to a terrain's history.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum EditAction {
    /// See [`Ground::apply`].
    Apply(Vec<Edit>),
    /// See [`Ground::continue_stroke`].
    ContinueStroke(Vec<Edit>),
    /// See [`Ground::undo`].
    Undo,
    /// See [`Ground::redo`].
    Redo,
}

impl EditTerrain {
    /// Applies one edit as a step of its own.
    pub fn new(terrain: Entity, edit: Edit) -> Self {
        Self { terrain, action: EditAction::Apply(vec![edit]) }
    }
}

impl EditAction {
    /// Whether it changed `history`.
    pub(crate) fn record(&self, history: &mut History) -> bool {
        match self {
            Self::Apply(edits) | Self::ContinueStroke(edits) if edits.is_empty() => return false,
            Self::Apply(edits) => history.push(edits),
            Self::ContinueStroke(edits) => history.continue_stroke(edits),
            Self::Undo => return history.undo(),
            Self::Redo => return history.redo(),
        }
        true
    }
}

/// A change to [`Ground::collision`], for a physics engine or a navmesh to follow.
#[derive(Message, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TerrainCollision {
    /// Its entity.
    pub terrain: Entity,
    /// The change.
    pub event: CollisionEvent,
}

pub(crate) fn edit(
    mut messages: MessageReader<EditTerrain>,
    mut waiting: Local<Vec<EditTerrain>>,
    mut terrains: Query<Option<&mut Ground>, With<Loading>>,
    mut failures: MessageWriter<TerrainFailed>,
) {
    for message in std::mem::take(&mut *waiting).into_iter().chain(messages.read().cloned()) {
        let terrain = message.terrain;
        let result = match terrains.get_mut(terrain) {
            Ok(Some(mut ground)) => ground.act(message.action).map(drop),
            Ok(None) => {
                waiting.push(message);
                continue;
            }
            Err(_) => Err(Error::Invalid("it cannot be edited, as it is no terrain".into())),
        };
        failures.write_batch(result.err().map(|error| TerrainFailed::logged(terrain, error)));
    }
}

pub(crate) fn receive(
    mut terrains: Query<(Entity, &mut Ground, &mut TerrainStatus, &Loading)>,
    mut collisions: MessageWriter<TerrainCollision>,
    mut yields: MessageWriter<TerrainYield>,
    mut rays: MessageWriter<TerrainRay>,
    mut failures: MessageWriter<TerrainFailed>,
) {
    for (terrain, mut ground, mut status, loading) in &mut terrains {
        if !ground.report.events.is_empty() {
            ground.set_changed();
        }
        let ground = ground.bypass_change_detection();
        let is_ready = ground.is_ready() && !loading.is_busy();
        status.set_if_neq(if is_ready { TerrainStatus::Ready } else { TerrainStatus::Streaming });
        let report = &mut ground.report;
        if let Some((collision, stats)) = report.state.take() {
            (ground.collision, ground.stats) = (collision, stats);
        }
        for event in report.events.drain(..) {
            if let CollisionEvent::Added(chunk, _) | CollisionEvent::Changed(chunk, _) = event {
                let job = ground.collision.ray_tree_job(chunk);
                AsyncComputeTaskPool::get().spawn(async { job() }).detach();
            }
            collisions.write(TerrainCollision { terrain, event });
        }
        for (ticket, answer) in report.answers.drain(..) {
            match answer {
                Answer::Ray(hit) => _ = rays.write(TerrainRay { terrain, ticket, hit }),
                Answer::Yield { removed, added } => {
                    yields.write(TerrainYield { terrain, ticket, removed, added });
                }
            }
        }
        let errors = report.errors.drain(..);
        failures.write_batch(errors.map(|error| TerrainFailed::logged(terrain, error)));
    }
}
