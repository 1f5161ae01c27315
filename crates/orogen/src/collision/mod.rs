//! The ground and the plants near the observers, on the host.

mod plants;
#[cfg(feature = "parry")]
mod queries;

#[cfg(feature = "parry")]
pub use queries::{Cast, Matter};

use crate::{ChunkId, Mesh, Plant, World, chunk::Span};
use glam::{DVec3, IVec3};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A chunk's triangles reach this many voxels before its origin, and this many past its far side.
const OVERHANG: (f64, f64) = (2.0, 1.0);

/// A change to the collision meshes, for a physics engine to follow.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum CollisionEvent {
    /// A chunk has a mesh that it did not have.
    Added(ChunkId, Arc<Mesh>),
    /// An edit has changed a chunk's mesh.
    Changed(ChunkId, Arc<Mesh>),
    /// A chunk is out of reach, or has no surface any more.
    Removed(ChunkId),
    /// These are now the plants and props of a chunk, in the order of their ids: none once it is out
    /// of reach. See [`Plant::collider`].
    Plants(ChunkId, Arc<[Plant]>),
}

/// Where a cast met the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// How far the ray, or the sphere's centre, travelled.
    pub distance: f64,
    /// The point of the ground that was met.
    pub point: DVec3,
    /// For a ray, the ground's normal, which points to the air. For a sphere, towards its centre.
    pub normal: DVec3,
    /// What the ground there is made of: an index in [`World::materials`].
    pub material: usize,
}

/// The full-detail ground that has been read back. Clones share their meshes, so one can be sent
/// to a physics thread every frame. After an edit, the old ground stands until the new arrives.
///
/// ```
/// use orogen::{Gpu, Observer, Settings, Terrain, World, glam::DVec3};
/// let (gpu, floor) = (Gpu::new()?, World::from_wgsl("fn density(p: vec3f) -> f32 { return 0.5 - p.y; }")?);
/// let mut terrain = Terrain::new(&gpu.device, &gpu.queue, &floor, Settings::default())?;
/// let eye = DVec3::Y * 2.5;
/// terrain.settle(&[Observer::collision_only(eye)])?;
/// # #[cfg(feature = "parry")] {
/// let hit = terrain.collision().raycast(eye, DVec3::NEG_Y, 10.0).hit();
/// assert!(hit.is_some_and(|hit| (hit.distance - 2.0).abs() < 0.01));
/// # }
/// # Ok::<(), orogen::Error>(())
/// ```
#[derive(Clone)]
pub struct Collision {
    voxel: f64,
    chunk_metres: f64,
    chunks: FxHashMap<IVec3, Ground>,
    world: World,
    plants: FxHashMap<IVec3, plants::Stand>,
    /// The most by which any plant has reached out of its chunk.
    plant_overhang: DVec3,
}

#[derive(Clone)]
struct Ground {
    /// For a chunk with no mesh: whether it is all solid.
    #[cfg_attr(not(feature = "parry"), expect(dead_code))]
    solid: bool,
    surface: Option<Arc<Surface>>,
}

struct Surface {
    mesh: Arc<Mesh>,
    /// Built by [`Collision::ray_tree_job`] or the first query, so chunks nobody touches have none.
    #[cfg(feature = "parry")]
    shape: std::sync::OnceLock<Option<parry3d::shape::TriMesh>>,
}

impl Collision {
    pub(crate) fn new(world: &World) -> Self {
        Self {
            voxel: world.voxel(),
            chunk_metres: world.chunk_metres(),
            chunks: FxHashMap::default(),
            world: world.clone(),
            plants: FxHashMap::default(),
            plant_overhang: DVec3::ZERO,
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.chunks.len()
    }

    /// The chunks that have a mesh.
    pub fn meshes(&self) -> impl Iterator<Item = (ChunkId, &Arc<Mesh>)> {
        self.chunks
            .iter()
            .filter_map(|(&at, ground)| Some((ChunkId::new(at, 0), &ground.surface.as_ref()?.mesh)))
    }

    /// Whether all the ground in a box has arrived, so that no query within it answers "unknown".
    pub fn is_ready(&self, min: DVec3, max: DVec3) -> bool {
        let chunks = self.chunks_reaching(min, max);
        min.cmple(max).all()
            && chunks.count() <= self.chunks.len() as u64
            && !chunks.is_empty()
            && chunks.points().all(|at| self.chunks.contains_key(&at))
    }

    /// The triangles with their centres within `radius` of `centre`, as far as they have arrived.
    pub fn triangles_near(&self, centre: DVec3, radius: f64) -> impl Iterator<Item = [DVec3; 3]> {
        let chunks = self.chunks_reaching(centre - radius, centre + radius);
        (chunks.among(&self.chunks).into_iter())
            .filter_map(|at| self.chunks.get(&at)?.surface.as_ref())
            .flat_map(|surface| surface.mesh.corners())
            .filter(move |[a, b, c]| centre.distance((a + b + c) / 3.0) <= radius)
    }

    /// The chunks whose triangles may enter a box.
    fn chunks_reaching(&self, min: DVec3, max: DVec3) -> Span {
        let limit = DVec3::splat(f64::from(1 << 30));
        let chunk = |at: DVec3| (at / self.chunk_metres).floor().clamp(-limit, limit).as_i64vec3();
        Span {
            first: chunk(min - OVERHANG.1 * self.voxel),
            last: chunk(max + OVERHANG.0 * self.voxel),
        }
    }

    pub(crate) fn set(
        &mut self,
        at: IVec3,
        solid: bool,
        mesh: Option<Arc<Mesh>>,
        events: &mut Vec<CollisionEvent>,
    ) {
        let id = ChunkId::new(at, 0);
        let old = self.chunks.get(&at).and_then(|ground| ground.surface.as_ref());
        events.extend(match (old, mesh.clone()) {
            (Some(old), Some(mesh)) if old.mesh == mesh => return,
            (Some(_), Some(mesh)) => Some(CollisionEvent::Changed(id, mesh)),
            (None, Some(mesh)) => Some(CollisionEvent::Added(id, mesh)),
            (old, None) => old.map(|_| CollisionEvent::Removed(id)),
        });
        let surface = mesh.map(|mesh| {
            Arc::new(Surface {
                mesh,
                #[cfg(feature = "parry")]
                shape: Default::default(),
            })
        });
        self.chunks.insert(at, Ground { solid, surface });
    }

    pub(crate) fn remove(&mut self, at: IVec3, events: &mut Vec<CollisionEvent>) {
        let had_mesh = self.chunks.remove(&at).is_some_and(|ground| ground.surface.is_some());
        events.extend(had_mesh.then(|| CollisionEvent::Removed(ChunkId::new(at, 0))));
        self.set_plants(at, Vec::new(), events);
    }

    pub(crate) fn clear(mut self, events: &mut Vec<CollisionEvent>) {
        let chunks: Vec<IVec3> = self.chunks.keys().copied().collect();
        chunks.into_iter().for_each(|at| self.remove(at, events));
    }
}

impl std::fmt::Debug for Collision {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Collision").field("chunks", &self.len()).finish_non_exhaustive()
    }
}
