//! Casts that are answered at once, from the collision round the observers.

use crate::{Ground, WorldOrigin};
use bevy::{ecs::system::SystemParam, math::DVec3, prelude::*};
use orogen::{Hit, Plant};

/// Casts rays and spheres, in Bevy's space, against every terrain. They reach only as far as the
/// collision does: beyond that, use [`Ground::request_ray`].
///
/// It reads every [`Ground`]. A system that also edits takes both in a `ParamSet`, or writes an
/// [`EditTerrain`](crate::EditTerrain).
#[derive(SystemParam)]
pub struct TerrainRayCast<'w, 's> {
    grounds: Query<'w, 's, (Entity, &'static Ground)>,
    origin: Res<'w, WorldOrigin>,
}

/// Where a cast met a terrain.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TerrainHit {
    /// Its entity.
    pub terrain: Entity,
    /// How far the ray, or the sphere's centre, travelled.
    pub distance: f32,
    /// The point that was met, in Bevy's space.
    pub point: Vec3,
    /// The same point in the terrain's space, for an edit.
    pub terrain_point: DVec3,
    /// It points to the air.
    pub normal: Vec3,
    /// An index into the world's materials.
    pub material: usize,
}

impl TerrainHit {
    pub(crate) fn new(terrain: Entity, hit: Hit, origin: &WorldOrigin) -> Self {
        Self {
            terrain,
            distance: hit.distance as f32,
            point: origin.to_bevy(hit.point),
            terrain_point: hit.point,
            normal: hit.normal.as_vec3(),
            material: hit.material,
        }
    }
}

impl TerrainRayCast<'_, '_> {
    /// The first ground within `length` metres. `None` too if it comes to ground that has not arrived.
    pub fn cast_ray(&self, ray: Ray3d, length: f32) -> Option<TerrainHit> {
        self.cast_sphere(ray, 0.0, length)
    }

    /// The first ground that a sphere meets as its centre moves along `ray`.
    pub fn cast_sphere(&self, ray: Ray3d, radius: f32, length: f32) -> Option<TerrainHit> {
        let (from, direction) = (self.origin.to_terrain(ray.origin), ray.direction.as_dvec3());
        let hit = |(terrain, ground): (Entity, &Ground)| {
            let cast =
                ground.collision().sphere_cast(from, radius.into(), direction, length.into());
            Some(TerrainHit::new(terrain, cast.hit()?, &self.origin))
        };
        self.grounds.iter().filter_map(hit).min_by(|a, b| a.distance.total_cmp(&b.distance))
    }

    /// The first plant or prop within `length` metres and before any ground, with its terrain and
    /// its distance. [`Edit::remove_plant`](orogen::Edit::remove_plant) takes it away.
    pub fn cast_at_plants(&self, ray: Ray3d, length: f32) -> Option<(Entity, Plant, f32)> {
        let (from, direction) = (self.origin.to_terrain(ray.origin), ray.direction.as_dvec3());
        let length = self.cast_ray(ray, length).map_or(length, |hit| hit.distance);
        let hit = |(terrain, ground): (Entity, &Ground)| {
            let (plant, away) =
                ground.collision().raycast_plants(from, direction, length.into())?;
            Some((terrain, plant, away as f32))
        };
        self.grounds.iter().filter_map(hit).min_by(|a, b| a.2.total_cmp(&b.2))
    }

    /// Whether there is a terrain, and the collision of all has arrived within `radius` of `point`.
    pub fn is_ready(&self, point: Vec3, radius: f32) -> bool {
        let (centre, radius) = (self.origin.to_terrain(point), f64::from(radius));
        let has_arrived =
            |ground: &Ground| ground.collision().is_ready(centre - radius, centre + radius);
        !self.grounds.is_empty() && self.grounds.iter().all(|(_, ground)| has_arrived(ground))
    }
}
