//! Ray, sphere and point queries. Each is answered in the frame of the chunk that it meets, so it
//! is as precise far from the origin as near it.

use super::{Collision, Hit, OVERHANG, Surface};
use crate::{ChunkId, World};
use glam::{DVec3, IVec3, Vec3};
use parry3d::{
    math::Pose,
    query::{Ray, RayCast, RayIntersection, ShapeCastOptions, cast_shapes},
    shape::{Ball, TriMesh},
};

/// The result of a cast. Casts need the feature `parry`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub enum Cast {
    /// It met the ground.
    Hit(Hit),
    /// Its whole way is free.
    Clear,
    /// It came to ground that has not arrived, or its arguments were not finite.
    Unknown,
}

/// What is at a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Matter {
    /// No ground: air, or water.
    Empty,
    /// Ground.
    Solid,
    /// The ground there has not arrived.
    Unknown,
}

impl Cast {
    /// The hit, if there was one.
    pub fn hit(self) -> Option<Hit> {
        if let Self::Hit(hit) = self { Some(hit) } else { None }
    }
}

impl Surface {
    fn shape(&self) -> Option<&TriMesh> {
        let points = || self.mesh.positions.iter().map(|&position| position.into()).collect();
        self.shape.get_or_init(|| TriMesh::new(points(), self.mesh.triangles.clone()).ok()).as_ref()
    }

    /// `point` is on `triangle`, and relative to the mesh's origin.
    fn hit(&self, distance: f32, point: Vec3, normal: Vec3, triangle: u32) -> Hit {
        let mesh = &self.mesh;
        let corners = mesh.triangles[triangle as usize];
        let away = |index: &u32| point.distance_squared(mesh.positions[*index as usize].into());
        let nearest = corners.into_iter().min_by(|a, b| away(a).total_cmp(&away(b)));
        Hit {
            distance: distance.into(),
            point: mesh.origin + point.as_dvec3(),
            normal: normal.as_dvec3(),
            material: mesh.materials[nearest.unwrap_or_default() as usize].into(),
        }
    }

    /// `from` is relative to the mesh's origin.
    fn cast(&self, from: Vec3, direction: Vec3, length: f32, radius: f32) -> Option<Hit> {
        let shape = self.shape()?;
        if radius == 0.0 {
            // Rounding lets a ray through an edge miss both triangles. A second, a hair aside, does not.
            let hair = 4e-6 * (from.abs().max_element() + length);
            let (u, v) = direction.any_orthonormal_pair();
            let [exact, aside] = [from, from + (0.83 * u + 0.56 * v) * hair].map(|start| {
                shape.cast_local_ray_and_get_normal(&Ray::new(start, direction), length, false)
            });
            let slipped = |hit: &RayIntersection| {
                aside.is_some_and(|other| other.time_of_impact < hit.time_of_impact - 100.0 * hair)
            };
            let hit = exact.filter(|hit| !slipped(hit)).or(aside)?;
            let facing = if shape.is_backface(hit.feature) { -hit.normal } else { hit.normal };
            let point = from + direction * hit.time_of_impact;
            return Some(self.hit(hit.time_of_impact, point, facing, hit.subshape));
        }
        let options = ShapeCastOptions {
            stop_at_penetration: false,
            ..ShapeCastOptions::with_max_time_of_impact(length)
        };
        let (ball, start) = (Ball::new(radius), Pose::from_translation(from));
        let hit =
            cast_shapes(&Pose::IDENTITY, Vec3::ZERO, shape, &start, direction, &ball, options)
                .ok()??;
        Some(self.hit(hit.time_of_impact, hit.witness1, hit.normal1, hit.subshape1))
    }
}

impl Collision {
    /// The first query that enters a chunk builds a tree of its triangles, which takes milliseconds.
    /// This job does that instead, on any thread, for this `Collision` and all its clones.
    ///
    /// ```no_run
    /// # use orogen::CollisionEvent::{Added, Changed};
    /// # fn demo(terrain: &orogen::Terrain) {
    /// for event in terrain.collision_events() {
    ///     if let Added(chunk, _) | Changed(chunk, _) = event {
    ///         std::thread::spawn(terrain.collision().ray_tree_job(*chunk)); // or your task pool
    ///     }
    /// }
    /// # }
    /// ```
    pub fn ray_tree_job(&self, chunk: ChunkId) -> impl FnOnce() + Send + use<> {
        let surface = self.chunks.get(&chunk.at).and_then(|ground| ground.surface.as_ref());
        // A mesh that is replaced before its job runs needs no tree.
        let surface = surface.map(std::sync::Arc::downgrade).unwrap_or_default();
        move || _ = surface.upgrade().inspect(|surface| _ = surface.shape())
    }

    /// The first surface along a ray of `length` metres, met from either side.
    pub fn raycast(&self, from: DVec3, direction: DVec3, length: f64) -> Cast {
        self.sphere_cast(from, 0.0, direction, length)
    }

    /// The first surface that a moving sphere meets. A sphere that starts in touch with the ground
    /// is stopped at once if it moves into it, and may move away.
    pub fn sphere_cast(&self, from: DVec3, radius: f64, direction: DVec3, length: f64) -> Cast {
        let sound = from.is_finite() && length >= 0.0 && radius >= 0.0 && radius.is_finite();
        let Some(direction) = direction.try_normalize().filter(|_| sound) else {
            return Cast::Unknown;
        };
        // A chunk's length at a time, so that an endless ray stops where the known ground does.
        let mut start = 0.0;
        loop {
            let stride = (length - start).min(self.chunk_metres);
            match self.sweep(from + direction * start, radius, direction, stride, false) {
                Cast::Clear if start + stride < length => start += self.chunk_metres,
                Cast::Hit(hit) => return Cast::Hit(Hit { distance: start + hit.distance, ..hit }),
                other => return other,
            }
        }
    }

    /// With `known_only`, missing chunks are passed as if they were empty.
    fn sweep(
        &self,
        from: DVec3,
        radius: f64,
        direction: DVec3,
        length: f64,
        known_only: bool,
    ) -> Cast {
        let to = from + direction * length;
        let chunks = self.chunks_reaching(from.min(to) - radius, from.max(to) + radius);
        let is_beyond = from.abs().max_element() > f64::from(World::RANGE_VOXELS) * self.voxel;
        if is_beyond || chunks.count() > 27 + 8 * self.chunks.len() as u64 {
            return Cast::Unknown;
        }
        let mut entered: Vec<(f64, IVec3)> = chunks
            .points()
            .filter_map(|at| Some((self.entry(at, from, radius, direction, length)?, at)))
            .collect();
        entered.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut nearest: Option<Hit> = None;
        for (entry, at) in entered {
            let reach = nearest.map_or(length, |hit| hit.distance);
            match self.chunks.get(&at).map(|ground| &ground.surface) {
                _ if entry > reach => break,
                None if !known_only => return Cast::Unknown,
                Some(Some(surface)) => {
                    let origin = surface.mesh.origin;
                    let hit = surface.cast(
                        (from - origin).as_vec3(),
                        direction.as_vec3(),
                        reach as f32,
                        radius as f32,
                    );
                    nearest = hit.or(nearest);
                }
                _ => {}
            }
        }
        nearest.map_or(Cast::Clear, Cast::Hit)
    }

    /// How far a sphere travels before it can touch a chunk's triangles, if it does within `length`.
    fn entry(
        &self,
        at: IVec3,
        from: DVec3,
        radius: f64,
        direction: DVec3,
        length: f64,
    ) -> Option<f64> {
        let low = at.as_dvec3() * self.chunk_metres - OVERHANG.0 * self.voxel - radius - from;
        let high =
            (at + 1).as_dvec3() * self.chunk_metres + OVERHANG.1 * self.voxel + radius - from;
        let (mut enter, mut leave) = (0.0, length);
        for axis in (0..3).filter(|&axis| direction[axis] != 0.0) {
            let [a, b] = [low[axis], high[axis]].map(|side| side / direction[axis]);
            (enter, leave) = (a.min(b).max(enter), a.max(b).min(leave));
        }
        (enter <= leave).then_some(enter)
    }

    /// Whether a point is in the ground.
    pub fn matter_at(&self, point: DVec3) -> Matter {
        let at = (point / self.chunk_metres).floor().as_ivec3();
        let Some(ground) = self.chunks.get(&at).filter(|_| self.is_ready(point, point)) else {
            return Matter::Unknown;
        };
        // The side from which a ray first meets the surface tells what it started in. Rays are aimed
        // at triangles or, in a chunk with none, at the centre, whose matter is known. They vote, as
        // dual contouring can fold a triangle over.
        const RAYS: usize = 7;
        let says_solid = |ray: &usize| {
            let aim = ground.surface.as_ref().map_or(
                (at.as_dvec3() + 0.5) * self.chunk_metres,
                |surface| {
                    let mesh = &surface.mesh;
                    let corners = mesh.triangles[mesh.triangles.len() * ray / RAYS];
                    let sum: Vec3 = corners
                        .iter()
                        .map(|&index| Vec3::from(mesh.positions[index as usize]))
                        .sum();
                    mesh.origin + sum.as_dvec3() / 3.0
                },
            );
            let direction = (aim - point).normalize_or(DVec3::Y);
            let hit =
                self.sweep(point, 0.0, direction, aim.distance(point) + self.voxel, true).hit();
            hit.map_or(ground.solid, |hit| hit.normal.dot(direction) > 0.0)
        };
        if (0..RAYS).filter(says_solid).count() > RAYS / 2 { Matter::Solid } else { Matter::Empty }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_on_another_thread_builds_the_tree_of_every_clone() {
        let mut collision = Collision::new(&World::preset("hills").unwrap());
        let positions = vec![[0.0; 3], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0]];
        let mesh = crate::Mesh { positions, triangles: vec![[0, 1, 2]], ..Default::default() };
        collision.set(IVec3::ZERO, false, Some(mesh.into()), &mut Vec::new());
        let clone = collision.clone();
        let has_tree =
            || clone.chunks[&IVec3::ZERO].surface.as_ref().unwrap().shape.get().is_some();
        let job = collision.ray_tree_job(ChunkId::new(IVec3::ZERO, 0));
        assert!(!has_tree());
        std::thread::spawn(job).join().unwrap();
        assert!(has_tree());
    }
}
