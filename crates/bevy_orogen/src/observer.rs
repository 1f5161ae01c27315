//! Those whom the ground is streamed for.

use crate::{Ground, PlaceAtStart, TerrainFailed, WorldOrigin};
use bevy::{ecs::entity::EntityHashSet, prelude::*, transform::helper::TransformHelper};

/// Streams every terrain round this entity. A camera gets a view and collision. Anything else, such
/// as a server's player or a far body, gets collision alone.
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component, Default)]
#[require(Transform)]
pub struct TerrainObserver {
    /// How far a camera's ground reaches, in metres, whatever its far plane. Default: 32 km.
    pub view_distance: f64,
    /// The most pixels that a voxel of rough ground may cover. Halving it takes about four times
    /// the memory. Default: 16.
    pub voxel_pixels: f64,
    /// How far the collision reaches sideways, in metres, and half as far up and down. `None` is the
    /// 5×5×3 chunks around, and the default.
    pub collision_radius: Option<f64>,
}

impl Default for TerrainObserver {
    fn default() -> Self {
        Self { view_distance: 32_000.0, voxel_pixels: 16.0, collision_radius: None }
    }
}

/// The error that flat ground may have, as a share of `voxel_pixels`.
const ERROR_SHARE: f64 = 0.25;

impl TerrainObserver {
    fn to_engine(
        &self,
        position: bevy::math::DVec3,
        camera: Option<(&Camera, &Projection)>,
    ) -> orogen::Observer {
        let mut observer = orogen::Observer::collision_only(position);
        if let Some(metres) = self.collision_radius {
            observer = observer.with_collision_radius(metres);
        }
        let Some((camera, projection)) = camera else { return observer };
        let Some(size) = camera.physical_viewport_size() else { return observer };
        let field_of_view = match projection {
            Projection::Perspective(perspective) => perspective.fov.into(),
            _ => observer.field_of_view,
        };
        observer
            .with_view_distance(self.view_distance)
            .with_voxel_pixels(self.voxel_pixels)
            .with_error_pixels(self.voxel_pixels * ERROR_SHARE)
            .with_screen(size.y, field_of_view)
    }
}

pub(crate) fn gather(
    observers: Query<(Entity, &TerrainObserver, Option<(&Camera, &Projection)>)>,
    (unplaced, parents): (Query<(), With<PlaceAtStart>>, Query<&ChildOf>),
    transforms: TransformHelper,
    origin: Res<WorldOrigin>,
    mut grounds: Query<(Entity, &mut Ground)>,
    mut refused: Local<EntityHashSet>,
    mut failures: MessageWriter<TerrainFailed>,
) {
    let refused_before = std::mem::take(&mut *refused);
    let is_placed = |entity| !unplaced.contains(parents.root_ancestor::<ChildOf>(entity));
    for (terrain, mut ground) in &mut grounds {
        let ground = ground.bypass_change_detection();
        ground.observers.clear();
        for (entity, own, camera) in observers.iter().filter(|(entity, ..)| is_placed(*entity)) {
            let Ok(transform) = transforms.compute_global_transform(entity) else { continue };
            let observer = own.to_engine(origin.to_terrain(transform.translation()), camera);
            // One with a bad value must not stop the others' ground.
            match observer.check(ground.world()) {
                Ok(()) => ground.observers.push(observer),
                Err(cause) if refused.insert(entity) && !refused_before.contains(&entity) => {
                    let error = orogen::Error::Invalid(format!("observer {entity}: {cause}"));
                    failures.write(TerrainFailed::logged(terrain, error));
                }
                Err(_) => {}
            }
        }
    }
}
