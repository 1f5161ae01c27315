//! Keeps bodies from falling through ground that has not arrived.

use super::colliders::Chunks;
use crate::{Ground, PlaceAtStart, Terrain, WorldOrigin};
use avian3d::prelude::*;
use bevy::{prelude::*, transform::helper::TransformHelper};

/// On a dynamic body that is disabled, with its velocity kept, until the colliders round it are
/// there. They come only near a [`TerrainObserver`](crate::TerrainObserver), so give a far body one.
#[derive(Component, Clone, Copy, Debug, Default)]
pub struct HeldByTerrain;

/// A body that moves on where no ground is loaded, such as an aircraft.
#[derive(Component, Clone, Copy, Debug, Default)]
pub struct NeverHeld;

/// How far ahead of a moving body the ground must be there.
const LOOKAHEAD_SECONDS: f32 = 0.1;

/// Metres from a body within which it may touch something.
pub(super) fn reach(aabb: Option<&ColliderAabb>) -> f32 {
    1.0 + aabb.map_or(0.0, |aabb| (aabb.max - aabb.min).max_element().max(0.0))
}

pub(super) fn hold(
    mut commands: Commands,
    bodies: Query<
        (
            (Entity, &RigidBody, &LinearVelocity, Option<&ColliderAabb>),
            (Has<HeldByTerrain>, Has<NeverHeld>, Has<PlaceAtStart>),
        ),
        // One that the game has disabled is the game's to enable.
        Or<(With<HeldByTerrain>, Without<RigidBodyDisabled>)>,
    >,
    terrains: Query<(Option<&Ground>, &Chunks), With<Terrain>>,
    transforms: TransformHelper,
    origin: Res<WorldOrigin>,
) {
    for ((body, kind, velocity, aabb), (is_held, is_exempt, is_unplaced)) in &bodies {
        let lacks_ground = || {
            let Ok(transform) = transforms.compute_global_transform(body) else { return false };
            let here = origin.to_terrain(transform.translation());
            let ahead = here + (velocity.0 * LOOKAHEAD_SECONDS).as_dvec3();
            let reach = f64::from(reach(aabb));
            let [min, max] = [here.min(ahead) - reach, here.max(ahead) + reach];
            let is_there = |ground: &Ground, chunks: &Chunks| {
                ground.collision().is_ready(min, max)
                    && !chunks.lacks_any([min, max], ground.world())
            };
            terrains.iter().any(|(ground, chunks)| ground.is_none_or(|it| !is_there(it, chunks)))
        };
        let must_wait = kind.is_dynamic() && !is_exempt && (is_unplaced || lacks_ground());
        if must_wait && !is_held {
            commands.entity(body).try_insert((HeldByTerrain, RigidBodyDisabled));
        } else if is_held && !must_wait {
            commands.entity(body).try_remove::<(HeldByTerrain, RigidBodyDisabled)>();
        }
    }
}
