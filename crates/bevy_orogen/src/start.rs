//! A good place to start in any world.

use crate::{Ground, TerrainFailed, WorldOrigin, device::Renderer, job::Job};
use bevy::prelude::*;
use orogen::{Probe, Viewpoint};

/// Puts an entity that has no parent at eye height on dry land, facing a view, and is then removed.
/// Until then, nothing is streamed for it or its children. With several terrains, it takes any.
#[derive(Component, Clone, Copy, Debug, Default)]
#[require(Transform)]
pub struct PlaceAtStart;

pub(crate) fn place(
    mut commands: Commands,
    mut unplaced: Query<(Entity, &mut Transform), With<PlaceAtStart>>,
    grounds: Query<(Entity, &Ground)>,
    (renderer, origin): (Renderer, Res<WorldOrigin>),
    mut search: Local<Option<(Entity, Job<Viewpoint>)>>,
    mut failures: MessageWriter<TerrainFailed>,
) {
    search.take_if(|(terrain, _)| !grounds.contains(*terrain));
    let Some((terrain, job)) = &mut *search else {
        if let Some((terrain, ground)) = grounds.iter().next().filter(|_| !unplaced.is_empty()) {
            let (devices, world) = (renderer.devices(), ground.world().clone());
            let job = Job::start(move || {
                let gpu = devices.spare()?;
                Probe::new(&gpu.device, &gpu.queue, &world)?.start()
            });
            *search = Some((terrain, job));
        }
        return;
    };
    let Some(found) = job.take() else { return };
    for (entity, mut transform) in &mut unplaced {
        if let Ok(start) = &found {
            transform.translation = origin.to_bevy(start.eye);
            transform.look_to(start.direction.as_vec3(), Dir3::Y);
        }
        commands.entity(entity).try_remove::<PlaceAtStart>();
    }
    failures.write_batch(found.err().map(|error| TerrainFailed::logged(*terrain, error)));
    *search = None;
}
