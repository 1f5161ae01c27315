//! Reads the chunks near the observers back from the GPU, as collision meshes.

use super::{Observer, builder::Builder};
use crate::{
    Collision, CollisionEvent, Mesh, Result, World,
    chunk::{ChunkId, span},
    gpu::{InFlight, Readback},
    mesh::PackedMesh,
    pool::Extent,
};
use glam::IVec3;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// The chunks within `reach` of `home` on each axis.
#[derive(Clone, Copy, PartialEq)]
struct Surroundings {
    home: IVec3,
    reach: IVec3,
}

struct PendingMeshes {
    readback: Readback,
    /// Each chunk, whether its origin is solid, and its mesh's size if it has one.
    chunks: Vec<(IVec3, bool, Option<Extent>)>,
}

pub(super) struct CollisionReadback {
    pub collision: Collision,
    pub events: Vec<CollisionEvent>,
    /// Events from between updates.
    held: Vec<CollisionEvent>,
    world: World,
    surroundings: Vec<Surroundings>,
    /// Nearest first.
    wanted: Vec<IVec3>,
    /// The batch of the mesh that was last fetched for each chunk.
    fetched: FxHashMap<IVec3, u64>,
    pending: InFlight<PendingMeshes>,
}

impl Surroundings {
    fn of(observer: &Observer, world: &World) -> Option<Self> {
        let chunks = observer.collision_radius.map_or(2.0, |metres| metres / world.chunk_metres());
        let [sideways, upwards] = [chunks, chunks / 2.0].map(|chunks| chunks.ceil() as i32);
        let home = (observer.position / world.chunk_metres()).floor().as_ivec3();
        (chunks > 0.0).then_some(Self { home, reach: IVec3::new(sideways, upwards, sideways) })
    }

    /// A chunk is kept one further out than it is loaded, so that a wavering observer makes no work.
    fn keeps(&self, at: IVec3) -> bool {
        (at - self.home).abs().cmple(self.reach + 1).all()
    }
}

impl CollisionReadback {
    pub fn new(world: &World) -> Self {
        Self {
            collision: Collision::new(world),
            events: Vec::new(),
            held: Vec::new(),
            world: world.clone(),
            surroundings: Vec::new(),
            wanted: Vec::new(),
            fetched: FxHashMap::default(),
            pending: InFlight::new(),
        }
    }

    /// Takes over from the readback of a terrain that has started again.
    pub fn succeed(&mut self, mut old: Self) {
        self.held = old.held;
        old.collision.retain(|_| false, &mut self.held);
    }

    pub fn wanted(&self) -> impl Iterator<Item = ChunkId> {
        self.wanted.iter().map(|&at| ChunkId::new(at, 0))
    }

    pub fn wants(&self, chunk: ChunkId) -> bool {
        chunk.level == 0 && self.surroundings.iter().any(|near| near.keeps(chunk.at))
    }

    /// How many of the wanted chunks have not arrived as they are now.
    pub fn backlog(&self, builder: &Builder) -> usize {
        let is_fetched = |chunk: &ChunkId| {
            builder
                .ready(*chunk)
                .is_some_and(|built| self.fetched.get(&chunk.at) == Some(&built.batch))
        };
        self.wanted().filter(|chunk| !is_fetched(chunk)).count() + self.under_way()
    }

    pub fn under_way(&self) -> usize {
        self.pending.iter().map(|meshes| meshes.chunks.len()).sum()
    }

    /// Follows the observers, and takes in what has arrived.
    pub fn deliver(&mut self, observers: &[Observer]) -> Result<()> {
        self.events.append(&mut self.held);
        self.follow(observers);
        self.pending.next_frame();
        while let Some(meshes) = self.pending.pop_if(|meshes| meshes.readback.arrived()) {
            meshes.readback.read(|mut bytes| {
                for (at, solid, extent) in meshes.chunks {
                    let size = extent.map_or(0, |extent| extent.bytes().count());
                    if self.fetched.contains_key(&at) {
                        let mesh = extent
                            .and_then(|extent| self.unpack(at, PackedMesh::new(bytes, extent)));
                        self.collision.set(at, solid, mesh, &mut self.events);
                    }
                    bytes = &bytes[size..];
                }
            })?;
        }
        Ok(())
    }

    fn follow(&mut self, observers: &[Observer]) {
        let surroundings: Vec<_> = observers
            .iter()
            .filter_map(|observer| Surroundings::of(observer, &self.world))
            .collect();
        if surroundings == self.surroundings {
            return;
        }
        let is_kept = |at: IVec3| surroundings.iter().any(|near| near.keeps(at));
        self.fetched.retain(|&at, _| is_kept(at));
        self.collision.retain(is_kept, &mut self.events);
        let around = |near: &Surroundings| {
            let home = near.home;
            span(home - near.reach, home + near.reach)
                .map(move |at| (at.distance_squared(home), at))
        };
        let mut wanted: Vec<(i32, IVec3)> = surroundings.iter().flat_map(around).collect();
        wanted.sort_by_key(|(distance, _)| *distance);
        // Those that are only kept must follow edits too.
        let all = wanted.into_iter().map(|(_, at)| at).chain(self.fetched.keys().copied());
        let mut seen = FxHashSet::default();
        self.wanted = all.filter(|&at| seen.insert(at)).collect();
        self.surroundings = surroundings;
    }

    /// Asks for the wanted chunks that have been built since they were last fetched.
    pub fn fetch(&mut self, encoder: &mut wgpu::CommandEncoder, builder: &mut Builder) {
        let overtaken = std::mem::take(&mut builder.overtaken);
        let mut chunks = Vec::new();
        for &at in &self.wanted {
            let latest =
                || overtaken.iter().rfind(|(chunk, _)| chunk.at == at).map(|(_, built)| built);
            let Some(built) = builder.ready(ChunkId::new(at, 0)).or_else(latest) else { continue };
            if self.fetched.insert(at, built.batch) != Some(built.batch) {
                let extent = built.slot.as_ref().and_then(|slot| builder.pool.extent(slot));
                chunks.push((at, built.solid, extent));
            }
        }
        if !chunks.is_empty() {
            let extents = chunks.iter().filter_map(|(_, _, extent)| *extent);
            let parts: Vec<_> =
                extents.map(|extent| (builder.pool.buffer(), extent.bytes())).collect();
            self.pending.push(PendingMeshes {
                readback: Readback::new(&builder.device, encoder, &parts),
                chunks,
            });
        }
    }

    fn unpack(&self, at: IVec3, packed: PackedMesh) -> Option<Arc<Mesh>> {
        let origin = at.as_dvec3() * self.world.chunk_metres();
        let mesh = packed.unpack(origin, self.world.voxel() as f32);
        (!mesh.triangles.is_empty()).then(|| Arc::new(mesh))
    }
}
