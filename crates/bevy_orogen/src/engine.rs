//! Runs the engine for each terrain: in the render world, or with no renderer in the main one.
//!
//! The two worlds share nothing. Once a frame, while neither runs, a `Ground`'s orders are swapped
//! for its engine's report. So the game may be a frame ahead, and never changes what is being drawn.

use crate::{
    EditAction, Ground, TerrainSettings, Ticket, WorldOrigin,
    device::Devices,
    questions::{Answer, Prober, Question},
    render::Scenery,
};
use bevy::{
    camera::visibility::RenderLayers, ecs::entity::EntityHashMap, math::DVec3,
    platform::collections::HashSet, prelude::*,
};
use orogen::{
    ChunkId, Collision, CollisionEvent, Error, History, Observer, Result, Settings, Stats, wgpu,
};
use std::{mem::take, sync::Arc};

/// One world on a device.
pub(crate) struct Engine {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub terrain: orogen::Terrain,
    /// `None` with no renderer.
    pub scenery: Option<Scenery>,
}

impl Engine {
    /// It blocks while it compiles.
    pub fn new(
        devices: &Devices,
        world: &orogen::World,
        history: History,
        own: &TerrainSettings,
    ) -> Result<Self> {
        let (device, queue) = devices.main()?;
        let settings = Settings::default()
            .with_memory_budget(own.memory_budget)
            .with_morph_seconds(own.morph_seconds);
        let scenery = || Scenery::new(&device, &queue, world, own.pattern_size);
        let scenery = devices.draws().then(scenery).transpose()?;
        let mut terrain = orogen::Terrain::new(&device, &queue, world, settings)?;
        if history.steps().len() > 0 {
            terrain.set_history(history)?;
        }
        Ok(Self { device, queue, terrain, scenery })
    }
}

pub(crate) enum Order {
    /// Go on with this engine.
    Start(Box<Engine>),
    Edit(EditAction),
    Ask(Ticket, Question),
}

/// What has happened since a `Ground` last looked.
#[derive(Default)]
pub(crate) struct Report {
    pub orders_done: u64,
    /// The observers for whom nothing is left to do, if that is so.
    pub settled_for: Option<Vec<Observer>>,
    /// `None` if it is as before.
    pub state: Option<(Collision, Stats)>,
    pub events: Vec<CollisionEvent>,
    pub answers: Vec<(Ticket, Answer)>,
    pub errors: Vec<Error>,
}

/// One terrain, through all the worlds that it has.
#[derive(Default)]
pub(crate) struct Runner {
    pub engine: Option<Engine>,
    pub settings: TerrainSettings,
    /// `None` while it is hidden.
    pub layers: Option<RenderLayers>,
    /// Whether some view still lacks a part of it.
    pub is_undrawn: bool,
    observers: Vec<Observer>,
    orders: Vec<Order>,
    prober: Option<Prober>,
    /// Those of earlier worlds, which still owe answers.
    retired: Vec<Prober>,
    /// The chunks that were last reported to have plants.
    planted: HashSet<ChunkId>,
    /// The errors of the last frame and of this one. One that lasts is reported once.
    faults: [Vec<String>; 2],
    report: Report,
}

#[derive(Resource, Default)]
pub(crate) struct Engines {
    pub runners: EntityHashMap<Runner>,
    pub origin: DVec3,
    /// The game's clock, which moves the wind and the waves.
    pub clock: f64,
    /// Real seconds since the last frame.
    seconds: f32,
}

impl Engines {
    pub fn exchange(&mut self, main: &mut World) {
        self.origin = main.resource::<WorldOrigin>().0;
        self.clock = main.get_resource::<Time<Virtual>>().map_or(0.0, Time::elapsed_secs_f64);
        self.seconds = main.get_resource::<Time<Real>>().map_or(f32::INFINITY, Time::delta_secs);
        self.runners.retain(|entity, _| main.get::<Ground>(*entity).is_some());
        let mut grounds = main.query::<(
            Entity,
            &mut Ground,
            &TerrainSettings,
            &InheritedVisibility,
            Option<&RenderLayers>,
        )>();
        for (entity, mut ground, settings, visibility, layers) in grounds.iter_mut(main) {
            let (ground, runner) = (ground.bypass_change_detection(), self.runners.entry(entity));
            let runner = runner.or_default();
            runner.settings.clone_from(settings);
            runner.layers = visibility.get().then(|| layers.cloned().unwrap_or_default());
            runner.observers.clone_from(&ground.observers);
            runner.orders.append(&mut ground.orders);
            let (from, to) = (&mut runner.report, &mut ground.report);
            to.orders_done = from.orders_done;
            to.settled_for = from.settled_for.clone().filter(|_| !runner.is_undrawn);
            to.state = from.state.take().or(to.state.take());
            to.events.append(&mut from.events);
            to.answers.append(&mut from.answers);
            to.errors.append(&mut from.errors);
        }
    }

    pub fn step(&mut self) {
        self.runners.values_mut().for_each(|runner| runner.step(self.seconds));
    }
}

impl Runner {
    pub fn note(&mut self, result: Result<()>) {
        let Err(error) = result else { return };
        let text = error.to_string();
        if !self.faults.iter().any(|faults| faults.contains(&text)) {
            self.report.errors.push(error);
        }
        self.faults[1].push(text);
    }

    /// Lets go of all that is on the device, and keeps what the game must still be told.
    pub fn stop(&mut self) {
        self.retired.extend(self.prober.take());
        let Some(old) = self.engine.take() else { return };
        let meshes = old.terrain.collision().meshes();
        let plants = self.planted.drain().map(|chunk| CollisionEvent::Plants(chunk, Arc::new([])));
        let events = meshes.map(|(chunk, _)| CollisionEvent::Removed(chunk)).chain(plants);
        self.report.events.extend(events);
        self.report.settled_for = None;
    }

    fn obey(&mut self, order: Order) -> Result<()> {
        self.report.orders_done += 1;
        match (order, &mut self.engine) {
            (Order::Start(mut engine), old) => {
                // Nothing is drawn between the old world and the new one's textures.
                if let (Some(scenery), Some(_)) = (&mut engine.scenery, old) {
                    scenery.bake_now(&engine.queue);
                }
                self.stop();
                self.engine = Some(*engine);
            }
            (Order::Edit(action), Some(Engine { terrain, .. })) => {
                match &action {
                    EditAction::Apply(edits) => terrain.apply(edits)?,
                    EditAction::ContinueStroke(edits) => terrain.continue_stroke(edits)?,
                    EditAction::Undo => _ = terrain.undo(),
                    EditAction::Redo => _ = terrain.redo(),
                }
                if let Some(prober) = &mut self.prober {
                    prober.follow(action);
                }
            }
            (Order::Ask(ticket, question), Some(engine)) => {
                self.prober.get_or_insert_with(|| Prober::new(engine)).ask(ticket, question);
            }
            // The edit is in the history that the next engine starts from.
            (Order::Edit(_), None) => {}
            (Order::Ask(ticket, question), None) => {
                self.report.answers.push((ticket, question.unanswered()));
            }
        }
        Ok(())
    }

    fn step(&mut self, seconds: f32) {
        self.faults = [take(&mut self.faults[1]), Vec::new()];
        for order in take(&mut self.orders) {
            let result = self.obey(order);
            self.note(result);
        }
        for prober in self.retired.iter_mut().chain(&mut self.prober) {
            prober.step(&mut self.report);
        }
        self.retired.retain(Prober::is_busy);

        let Some(Engine { device, queue, terrain, .. }) = &mut self.engine else { return };
        terrain.set_chunks_per_frame(self.settings.chunks_per_frame);
        terrain.raise_memory_budget(self.settings.memory_budget);
        let was_still =
            terrain.is_settled() && self.report.settled_for.as_ref() == Some(&self.observers);
        let mut encoder = device.create_command_encoder(&Default::default());
        let result = terrain.update(&mut encoder, &self.observers, seconds);
        queue.submit([encoder.finish()]);

        for event in terrain.collision_events() {
            match event {
                CollisionEvent::Plants(chunk, plants) if plants.is_empty() => {
                    self.planted.remove(chunk);
                }
                CollisionEvent::Plants(chunk, _) => _ = self.planted.insert(*chunk),
                _ => {}
            }
        }
        self.report.events.extend_from_slice(terrain.collision_events());
        self.report.settled_for = terrain.is_settled().then(|| self.observers.clone());
        if !was_still || !terrain.is_settled() {
            self.report.state = Some((terrain.collision().clone(), terrain.stats()));
        }
        self.note(result);
    }
}

pub(crate) fn run_headless(world: &mut World) {
    world.resource_scope(|world, mut engines: Mut<Engines>| {
        engines.exchange(world);
        engines.step();
        engines.exchange(world);
    });
}
