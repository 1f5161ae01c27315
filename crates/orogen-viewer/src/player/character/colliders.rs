//! The engine's collision meshes and plants as rapier's colliders.

use glam::{DVec3, Vec3};
use orogen::{Collision, CollisionEvent, Mesh, Shape};
use rapier3d::{
    parry::{partitioning::Bvh, query::DefaultQueryDispatcher},
    prelude::*,
};
use std::{cell::OnceCell, collections::BTreeMap, sync::Arc};

#[derive(Default)]
pub struct Colliders {
    /// In order, so that the same keys give the same walk.
    chunks: BTreeMap<[i32; 3], ChunkCollider>,
}

struct ChunkCollider {
    mesh: Arc<Mesh>,
    /// The corners of the box round the mesh, from its origin.
    bounds: [Vec3; 2],
    /// Built when the character first comes near: most chunks are never touched.
    shape: OnceCell<Option<SharedShape>>,
}

/// The ground about one point, measured from that point. Rapier works in f32, which is only
/// precise near its origin, so the origin goes where the character does.
#[derive(Default)]
pub struct Surroundings {
    bodies: RigidBodySet,
    colliders: ColliderSet,
    tree: Bvh,
}

impl Colliders {
    pub fn follow(&mut self, events: &[CollisionEvent]) {
        for event in events {
            match event {
                CollisionEvent::Added(chunk, mesh) | CollisionEvent::Changed(chunk, mesh) => {
                    self.chunks.insert(chunk.at().into(), ChunkCollider::new(mesh));
                }
                CollisionEvent::Removed(chunk) => drop(self.chunks.remove(&chunk.at().to_array())),
                _ => {}
            }
        }
    }

    /// The meshes that come within `reach` of `centre` on every axis.
    pub fn around(&self, centre: DVec3, reach: f32) -> Surroundings {
        let mut near = Surroundings::default();
        for chunk in self.chunks.values() {
            let offset = (chunk.mesh.origin - centre).as_vec3();
            let [low, high] = chunk.bounds.map(|corner| corner + offset);
            if low.max_element() <= reach
                && high.min_element() >= -reach
                && let Some(shape) = chunk.shape()
            {
                let handle = near.colliders.insert(ColliderBuilder::new(shape).translation(offset));
                near.tree.insert(Aabb::new(low, high), handle.into_raw_parts().0);
            }
        }
        near
    }
}

impl ChunkCollider {
    fn new(mesh: &Arc<Mesh>) -> Self {
        let widen = |[low, high]: [Vec3; 2], point: Vec3| [low.min(point), high.max(point)];
        let points = mesh.positions.iter().map(|&position| position.into());
        let bounds = points.fold([Vec3::MAX, Vec3::MIN], widen);
        Self { mesh: mesh.clone(), bounds, shape: OnceCell::new() }
    }

    fn shape(&self) -> Option<SharedShape> {
        let points = || self.mesh.positions.iter().map(|&position| position.into()).collect();
        let build = || SharedShape::trimesh(points(), self.mesh.triangles.clone()).ok();
        self.shape.get_or_init(build).clone()
    }
}

impl Surroundings {
    /// Adds the plants within `reach` of `centre`, which is the point that it is measured from.
    pub fn with_plants(mut self, collision: &Collision, centre: DVec3, reach: f32) -> Self {
        let near = collision.plants_within(centre - f64::from(reach), centre + f64::from(reach));
        for plant in near.filter_map(|(_, collider)| collider) {
            let half = plant.shape.half_size().as_vec3();
            let builder = match plant.shape {
                Shape::Sphere { .. } => ColliderBuilder::ball(half.x),
                Shape::Capsule { .. } => ColliderBuilder::capsule_y(half.y - half.x, half.x),
                Shape::Cylinder { .. } => ColliderBuilder::cylinder(half.y, half.x),
                _ => ColliderBuilder::cuboid(half.x, half.y, half.z),
            };
            let pose =
                Pose::from_parts((plant.centre - centre).as_vec3(), plant.rotation.as_quat());
            let collider = builder.position(pose).build();
            let bounds = collider.compute_aabb();
            self.tree.insert(bounds, self.colliders.insert(collider).into_raw_parts().0);
        }
        self
    }

    pub fn queries(&self) -> QueryPipeline<'_> {
        QueryPipeline {
            dispatcher: &DefaultQueryDispatcher,
            bvh: &self.tree,
            bodies: &self.bodies,
            colliders: &self.colliders,
            filter: QueryFilter::new(),
        }
    }
}
