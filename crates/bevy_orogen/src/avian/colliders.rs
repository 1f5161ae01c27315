//! A static body for each chunk of the collision, and one for each plant that has a collider.

use crate::{Ground, IgnoreOrigin, TerrainCollision, WorldOrigin};
use avian3d::{dynamics::solver::islands::WakeBody, prelude::*};
use bevy::{
    math::DVec3,
    platform::collections::HashMap,
    prelude::*,
    tasks::{AsyncComputeTaskPool, Task, futures::check_ready},
};
use orogen::{ChunkId, CollisionEvent, Plant, Shape};
use std::sync::Arc;

/// On each collider of a terrain's ground, plants and props. Observe its adding to give them your
/// friction or collision layers.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq)]
#[relationship(relationship_target = TerrainColliders)]
pub struct TerrainColliderOf(pub Entity);

/// On a terrain: its colliders, which are despawned with it.
#[derive(Component, Debug, Default)]
#[relationship_target(relationship = TerrainColliderOf, linked_spawn)]
pub struct TerrainColliders(Vec<Entity>);

/// The plant or prop that a collider stands for.
#[derive(Component, Clone, Copy, Debug, PartialEq, Deref)]
pub struct PlantCollider(pub Plant);

/// Where a collider is in the terrain.
#[derive(Component)]
#[require(IgnoreOrigin)]
pub(super) struct Anchor(DVec3);

#[derive(Component, Default)]
pub(super) struct Chunks {
    meshes: HashMap<ChunkId, Entity>,
    plants: HashMap<ChunkId, Vec<(Plant, Entity)>>,
    /// Each with its mesh's origin.
    building: HashMap<ChunkId, (DVec3, Task<Option<Collider>>)>,
}

/// The corners of a box that holds a chunk's triangles.
fn bounds(chunk: ChunkId, world: &orogen::World) -> [DVec3; 2] {
    let (side, overhang) = (world.chunk_metres(), 2.0 * world.voxel());
    let corner = chunk.at().as_dvec3() * side;
    [corner - overhang, corner + side + overhang]
}

fn overlap([low, high]: [DVec3; 2], [min, max]: [DVec3; 2]) -> bool {
    low.cmple(max).all() && high.cmpge(min).all()
}

impl Chunks {
    /// Whether a chunk in a box has yet to get its first collider.
    pub fn lacks_any(&self, region: [DVec3; 2], world: &orogen::World) -> bool {
        let mut lacking = self.building.keys().filter(|chunk| !self.meshes.contains_key(*chunk));
        lacking.any(|chunk| overlap(bounds(*chunk, world), region))
    }
}

fn trimesh(mesh: Arc<orogen::Mesh>) -> Task<Option<Collider>> {
    AsyncComputeTaskPool::get().spawn(async move {
        let points = mesh.positions.iter().map(|point| Vec3::from(*point)).collect();
        let flags = TrimeshFlags::FIX_INTERNAL_EDGES | TrimeshFlags::DELETE_DEGENERATE_TRIANGLES;
        Collider::try_trimesh_with_config(points, mesh.triangles.clone(), flags).ok()
    })
}

fn simple(shape: Shape) -> Collider {
    let half = shape.half_size().as_vec3();
    match shape {
        Shape::Sphere { .. } => Collider::sphere(half.x),
        Shape::Capsule { .. } => Collider::capsule(half.x, 2.0 * (half.y - half.x)),
        Shape::Cylinder { .. } => Collider::cylinder(half.x, 2.0 * half.y),
        _ => Collider::cuboid(2.0 * half.x, 2.0 * half.y, 2.0 * half.z),
    }
}

fn body(terrain: Entity, at: DVec3, rotation: Quat, origin: &WorldOrigin) -> impl Bundle {
    let transform = Transform::from_translation(origin.to_bevy(at)).with_rotation(rotation);
    let pose = (transform, GlobalTransform::from(transform), Position(transform.translation));
    (TerrainColliderOf(terrain), Anchor(at), RigidBody::Static, pose, Rotation(rotation))
}

/// Wakes the bodies in a chunk whose colliders change: what they rest on may be gone.
#[derive(bevy::ecs::system::SystemParam)]
pub(super) struct Sleepers<'w, 's> {
    bodies:
        Query<'w, 's, (Entity, &'static Position, Option<&'static ColliderAabb>), With<Sleeping>>,
    origin: Res<'w, WorldOrigin>,
}

impl Sleepers<'_, '_> {
    fn wake(&self, commands: &mut Commands, chunk: ChunkId, world: &orogen::World) {
        for (body, position, aabb) in &self.bodies {
            let reach = f64::from(super::hold::reach(aabb));
            let centre = self.origin.to_terrain(position.0);
            if overlap(bounds(chunk, world), [centre - reach, centre + reach]) {
                commands.queue_silenced(WakeBody(body));
            }
        }
    }
}

pub(super) fn follow(
    mut commands: Commands,
    mut messages: MessageReader<TerrainCollision>,
    mut terrains: Query<(&mut Chunks, &Ground)>,
    unloaded: Query<Entity, (With<TerrainColliders>, Without<Ground>)>,
    sleepers: Sleepers,
) {
    for terrain in &unloaded {
        commands.entity(terrain).despawn_related::<TerrainColliders>().insert(Chunks::default());
    }
    for TerrainCollision { terrain, event } in messages.read() {
        let Ok((mut chunks, ground)) = terrains.get_mut(*terrain) else { continue };
        let (chunk, gone) = match event {
            CollisionEvent::Added(chunk, mesh) | CollisionEvent::Changed(chunk, mesh) => {
                chunks.building.insert(*chunk, (mesh.origin, trimesh(mesh.clone())));
                continue;
            }
            CollisionEvent::Removed(chunk) => {
                chunks.building.remove(chunk);
                (chunk, Vec::from_iter(chunks.meshes.remove(chunk)))
            }
            CollisionEvent::Plants(chunk, plants) => {
                let mut old = chunks.plants.remove(chunk).unwrap_or_default();
                let mut stand = Vec::new();
                for plant in plants.iter() {
                    if let Some(kept) = old.iter().position(|(known, _)| known == plant) {
                        stand.push(old.swap_remove(kept));
                    } else if let Some(own) = plant.collider(ground.world()) {
                        let body =
                            body(*terrain, own.centre, own.rotation.as_quat(), &sleepers.origin);
                        let all = (body, simple(own.shape), PlantCollider(*plant));
                        stand.push((*plant, commands.spawn(all).id()));
                    }
                }
                if !stand.is_empty() {
                    chunks.plants.insert(*chunk, stand);
                }
                (chunk, old.into_iter().map(|(_, entity)| entity).collect())
            }
            _ => continue,
        };
        if !gone.is_empty() {
            sleepers.wake(&mut commands, *chunk, ground.world());
        }
        gone.into_iter().for_each(|entity| commands.entity(entity).try_despawn());
    }
}

/// A chunk's old collider stands until its new one is built.
pub(super) fn finish(
    mut commands: Commands,
    mut terrains: Query<(Entity, &mut Chunks, &Ground)>,
    sleepers: Sleepers,
) {
    for (terrain, chunks, ground) in &mut terrains {
        let Chunks { meshes, building, .. } = chunks.into_inner();
        building.retain(|chunk, (at, task)| {
            let Some(collider) = check_ready(task) else { return true };
            if let Some(old) = meshes.remove(chunk) {
                sleepers.wake(&mut commands, *chunk, ground.world());
                commands.entity(old).try_despawn();
            }
            let body = body(terrain, *at, Quat::IDENTITY, &sleepers.origin);
            meshes.extend(collider.map(|shape| (*chunk, commands.spawn((body, shape)).id())));
            false
        });
    }
}

pub(super) fn keep_anchored(
    origin: Res<WorldOrigin>,
    mut colliders: Query<(&Anchor, &mut Transform, &mut Position)>,
) {
    if origin.is_changed() {
        for (anchor, mut transform, mut position) in &mut colliders {
            transform.translation = origin.to_bevy(anchor.0);
            position.0 = transform.translation;
        }
    }
}
