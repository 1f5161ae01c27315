//! Reads the chunks near the observers back from the GPU, as collision meshes and their plants.
//! A mesh that is not drawn leaves the pool as soon as it has been asked for.

use super::{
    Observer,
    builder::{Builder, Built},
    interest::Interest,
};
use crate::{
    Collision, CollisionEvent, Mesh, Result, World,
    chunk::{ChunkId, Span},
    gpu::{InFlight, Readback},
    mesh::PackedMesh,
    plants::{NearPlants, PendingPlants, PlantEdits},
    pool::Extent,
};
use glam::IVec3;
use std::sync::Arc;

struct PendingMeshes {
    readback: Readback,
    /// Each chunk, whether its origin is solid, and its mesh's size if it has one.
    chunks: Vec<(IVec3, bool, Option<Extent>)>,
    plants: Option<PendingPlants>,
}

impl PendingMeshes {
    fn arrived(&self) -> bool {
        self.readback.arrived() && self.plants.as_ref().is_none_or(PendingPlants::arrived)
    }
}

pub(super) struct CollisionReadback {
    pub collision: Collision,
    pub events: Vec<CollisionEvent>,
    /// Events from between updates.
    held: Vec<CollisionEvent>,
    world: World,
    interest: Interest,
    plants: NearPlants,
    pending: InFlight<PendingMeshes>,
}

impl CollisionReadback {
    pub fn new(device: &wgpu::Device, world: &World) -> Self {
        Self {
            collision: Collision::new(world),
            events: Vec::new(),
            held: Vec::new(),
            world: world.clone(),
            interest: Interest::default(),
            plants: NearPlants::new(device, world),
            pending: InFlight::new(),
        }
    }

    /// Takes over from the readback of a terrain that has started again.
    pub fn succeed(&mut self, old: Self) {
        self.held = old.held;
        old.collision.clear(&mut self.held);
    }

    pub fn wants(&self, chunk: ChunkId) -> bool {
        chunk.level == 0 && self.interest.is_queued(chunk.at)
    }

    /// Notes that an edit has changed these chunks of full detail.
    pub fn outdate(&mut self, chunks: Span) {
        self.interest.outdate(chunks);
    }

    /// How many of the wanted chunks have not arrived as they are now.
    pub fn backlog(&self) -> usize {
        self.interest.queue().len() + self.under_way()
    }

    pub fn under_way(&self) -> usize {
        self.pending.iter().map(|meshes| meshes.chunks.len()).sum()
    }

    /// Follows the observers, and takes in what has arrived.
    pub fn deliver(&mut self, observers: &[Observer]) -> Result<()> {
        self.events.append(&mut self.held);
        let surroundings =
            observers.iter().filter_map(|observer| observer.surroundings(&self.world));
        for at in self.interest.follow(surroundings.collect()) {
            self.collision.remove(at, &mut self.events);
        }
        self.pending.next_frame();
        while let Some(meshes) = self.pending.pop_if(PendingMeshes::arrived) {
            let plants = meshes.plants.map(|plants| self.plants.receive(plants)).transpose()?;
            let Some(plants) = plants.unwrap_or(Some(Vec::new())) else {
                // They found no room, which there now is.
                for (at, ..) in meshes.chunks {
                    self.interest.outdate(Span { first: at.into(), last: at.into() });
                }
                continue;
            };
            let plants = plants.into_iter().chain(std::iter::repeat(Vec::new()));
            meshes.readback.read(|mut bytes| {
                for ((at, solid, extent), plants) in meshes.chunks.into_iter().zip(plants) {
                    let size = extent.map_or(0, |extent| extent.bytes().count());
                    if self.interest.was_fetched(at) {
                        let mesh = extent
                            .and_then(|extent| self.unpack(at, PackedMesh::new(bytes, extent)));
                        self.collision.set(at, solid, mesh, &mut self.events);
                        self.collision.set_plants(at, plants, &mut self.events);
                    }
                    bytes = &bytes[size..];
                }
            })?;
        }
        Ok(())
    }

    /// Asks for the most urgent chunks, as far as they are built. Returns up to `most` that are not.
    pub fn fetch(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        builder: &mut Builder,
        plant_edits: &PlantEdits,
        most: usize,
    ) -> Result<Vec<ChunkId>> {
        let overtaken = std::mem::take(&mut builder.overtaken);
        let mut found: Vec<(ChunkId, &Built, bool)> = (overtaken.iter())
            .filter(|(chunk, _)| self.wants(*chunk) && builder.ready(*chunk).is_none())
            .map(|(chunk, built)| (*chunk, built, false))
            .collect();
        let mut unbuilt = Vec::new();
        for chunk in self.interest.queue().map(|at| ChunkId::new(at, 0)) {
            match builder.get(chunk) {
                Some(built) => found.extend(built.ready.then_some((chunk, built, true))),
                None if unbuilt.len() < most => unbuilt.push(chunk),
                None => break,
            }
        }
        let (mut chunks, mut slots) = (Vec::new(), Vec::new());
        for (chunk, built, is_latest) in found {
            self.interest.note_fetched(chunk.at, is_latest);
            let extent = built.slot.as_ref().and_then(|slot| builder.pool.extent(slot));
            chunks.push((chunk.at, built.solid, extent));
            slots.push((chunk.at, extent.and(built.slot.as_ref()).map(|slot| slot.index())));
        }
        if !chunks.is_empty() {
            let extents = chunks.iter().filter_map(|(_, _, extent)| *extent);
            let parts: Vec<_> =
                extents.map(|extent| (builder.pool.buffer(), extent.bytes())).collect();
            self.pending.push(PendingMeshes {
                readback: Readback::new(&builder.device, encoder, &parts),
                chunks,
                plants: self.plants.request(
                    encoder,
                    (&builder.scatter, &builder.pool),
                    plant_edits,
                    &slots,
                )?,
            });
        }
        Ok(unbuilt)
    }

    fn unpack(&self, at: IVec3, packed: PackedMesh) -> Option<Arc<Mesh>> {
        let origin = at.as_dvec3() * self.world.chunk_metres();
        let mesh = packed.unpack(origin, self.world.voxel() as f32);
        (!mesh.triangles.is_empty()).then(|| Arc::new(mesh))
    }
}
