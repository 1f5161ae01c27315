//! The plants and props that stand on the ground that has been read back.

use super::{Collision, CollisionEvent};
use crate::{ChunkId, Collider, Plant};
use glam::{DVec3, IVec3};
use std::sync::Arc;

/// The plants of one chunk.
#[derive(Clone)]
pub(super) struct Stand {
    plants: Arc<[Plant]>,
    /// Of the box round their feet and their colliders.
    bounds: [DVec3; 2],
}

impl Collider {
    fn bounds(&self) -> [DVec3; 2] {
        let half = glam::DMat3::from_quat(self.rotation).abs() * self.shape.half_size();
        [self.centre - half, self.centre + half]
    }

    /// Its shape for parry and rapier, about its centre and not yet turned.
    #[cfg(feature = "parry")]
    pub(crate) fn parry_shape(&self) -> parry3d::shape::SharedShape {
        use {crate::Shape, parry3d::shape::SharedShape};
        let half = self.shape.half_size().as_vec3();
        match self.shape {
            Shape::Sphere { .. } => SharedShape::ball(half.x),
            Shape::Capsule { .. } => SharedShape::capsule_y(half.y - half.x, half.x),
            Shape::Cylinder { .. } => SharedShape::cylinder(half.y, half.x),
            _ => SharedShape::cuboid(half.x, half.y, half.z),
        }
    }
}

fn overlap([low, high]: [DVec3; 2], [min, max]: [DVec3; 2]) -> bool {
    low.cmple(max).all() && high.cmpge(min).all()
}

impl Collision {
    /// The plants and props that have arrived, in no order. Grass and other ground cover is left out.
    pub fn plants(&self) -> impl Iterator<Item = &Plant> {
        self.plants.values().flat_map(|stand| stand.plants.iter())
    }

    /// Those whose foot or collider may reach into a box, each with its collider.
    pub fn plants_within(
        &self,
        min: DVec3,
        max: DVec3,
    ) -> impl Iterator<Item = (&Plant, Option<Collider>)> {
        let chunks = self.chunks_reaching(min - self.plant_overhang, max + self.plant_overhang);
        let mut stands: Vec<_> = (chunks.among(&self.plants).into_iter())
            .map(|at| (at, &self.plants[&at]))
            .filter(|(_, stand)| overlap(stand.bounds, [min, max]))
            .collect();
        // In order, so that the same inputs give the same physics.
        stands.sort_unstable_by_key(|(at, _)| at.to_array());
        let plants = stands.into_iter().flat_map(|(_, stand)| stand.plants.iter());
        plants.map(|plant| (plant, plant.collider(&self.world))).filter(move |(plant, collider)| {
            overlap(collider.map_or([plant.position; 2], |own| own.bounds()), [min, max])
        })
    }

    /// The first collider along a ray of `length` metres, among the plants that have arrived, and
    /// how far it is. The ground does not stop it. It needs the feature `parry`.
    #[cfg(feature = "parry")]
    pub fn raycast_plants(
        &self,
        from: DVec3,
        direction: DVec3,
        length: f64,
    ) -> Option<(Plant, f64)> {
        let (direction, length) = (direction.try_normalize()?, length.min(f32::MAX.into()));
        let to = from + direction * length;
        let hit = |(plant, collider): (&Plant, Option<Collider>)| {
            let collider = collider?;
            let [start, way] =
                [from - collider.centre, direction].map(|v| collider.rotation.inverse() * v);
            let ray = parry3d::query::Ray::new(start.as_vec3(), way.as_vec3());
            let distance = collider.parry_shape().cast_local_ray(&ray, length as f32, true)?;
            Some((*plant, f64::from(distance)))
        };
        self.plants_within(from.min(to), from.max(to))
            .filter_map(hit)
            .min_by(|a, b| a.1.total_cmp(&b.1))
    }

    pub(crate) fn set_plants(
        &mut self,
        at: IVec3,
        plants: Vec<Plant>,
        events: &mut Vec<CollisionEvent>,
    ) {
        if self.plants.get(&at).map_or(&[][..], |stand| &stand.plants) == plants {
            return;
        }
        let own =
            |plant: &Plant| plant.collider(&self.world).map_or([plant.position; 2], |c| c.bounds());
        let bounds = plants.iter().map(own).reduce(|[a, b], [c, d]| [a.min(c), b.max(d)]);
        let plants: Arc<[Plant]> = plants.into();
        events.push(CollisionEvent::Plants(ChunkId::new(at, 0), plants.clone()));
        match bounds {
            Some(bounds) => {
                let [low, high] = [at, at + 1].map(|corner| corner.as_dvec3() * self.chunk_metres);
                let overhang = (low - bounds[0]).max(bounds[1] - high);
                self.plant_overhang = self.plant_overhang.max(overhang);
                self.plants.insert(at, Stand { plants, bounds })
            }
            None => self.plants.remove(&at),
        };
    }
}
