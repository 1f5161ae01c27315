//! Meshes one island alone, with the terrain's own kernels, so that it is the very ground that was shown.

use super::{Piece, islands::Island, plan_batch};
use crate::{
    ChunkId, Result, Terrain, World,
    contour::PendingReport,
    edit::Stamp,
    export::Welder,
    gpu::Readback,
    mesh::PackedMesh,
    pool::{Pool, UNIT_BYTES},
};
use std::collections::VecDeque;

struct Batch {
    chunks: Vec<ChunkId>,
    report: PendingReport,
    /// The whole staging area, and the byte of the pool at which that starts.
    meshes: (Readback, u64),
    voxels: Readback,
}

pub(super) struct PendingPiece {
    batches: Vec<Batch>,
    is_complete: bool,
}

pub(super) enum Outcome {
    Piece(Box<Piece>),
    /// Some of it is not diggable, and so it stays.
    Held,
    /// It has to be meshed again, with this many units of room.
    Again(u32),
}

impl PendingPiece {
    pub fn record(
        encoder: &mut wgpu::CommandEncoder,
        terrain: &mut Terrain,
        pool: &mut Pool,
        (island, room): (&Island, u32),
    ) -> Result<Self> {
        pool.reclaim();
        let Some(staging) = pool.staging(encoder, room, room) else { return pool.exhausted(room) };
        let [start, end] = [staging.units().start, staging.units().end].map(u64::from);
        let cap = Stamp::of(&island.removal, &terrain.world)?.pop().map(Stamp::keeping);
        let chunks = island.bounds.chunks(terrain.world.chunk());
        let mut left: VecDeque<ChunkId> = chunks.points().map(|at| ChunkId::new(at, 0)).collect();
        let mut pending = Self { batches: Vec::new(), is_complete: true };
        let builder = &mut terrain.builder;
        while !left.is_empty() && pending.is_complete {
            builder.edits.set_cap(cap.clone());
            let jobs = plan_batch(builder, &left);
            builder.edits.set_cap(None);
            pending.is_complete = jobs.iter().all(|job| job.is_complete());
            let report = builder.mesher.record(encoder, pool, &jobs, staging.units(), 0)?;
            let area = [(pool.buffer(), start * UNIT_BYTES..end * UNIT_BYTES)];
            pending.batches.push(Batch {
                chunks: left.drain(..jobs.len()).collect(),
                report,
                meshes: (Readback::new(&builder.device, encoder, &area), start * UNIT_BYTES),
                voxels: builder.mesher.record_voxels(encoder, &jobs)?,
            });
        }
        Ok(pending)
    }

    pub fn arrived(&self) -> bool {
        let arrived = |batch: &Batch| {
            batch.report.arrived() && batch.meshes.0.arrived() && batch.voxels.arrived()
        };
        self.batches.iter().all(arrived)
    }

    pub fn finish(self, (island, room): (&Island, u32), world: &World) -> Result<Outcome> {
        if !self.is_complete {
            return Ok(Outcome::Again(room));
        }
        let mut welder = Welder::new(world, island.centre, island.bounds, None);
        let mut counts = [0u32; 256];
        for Batch { chunks, report, meshes: (meshes, start), voxels } in self.batches {
            let outcomes = report.report()?.outcomes;
            if !outcomes.iter().all(|outcome| outcome.fitted()) {
                return Ok(Outcome::Again(room + outcomes.iter().map(|it| it.demand).sum::<u32>()));
            }
            meshes.read(|bytes| {
                let meshed = chunks.iter().zip(&outcomes).filter(|(_, outcome)| outcome.quads > 0);
                for (&chunk, extent) in meshed.map(|(chunk, outcome)| (chunk, outcome.extent())) {
                    let bytes = &bytes[(extent.bytes().start - start) as usize..];
                    welder.add(chunk, PackedMesh::new(bytes, extent));
                }
            })?;
            voxels.read(|bytes| bytes.iter().for_each(|&byte| counts[usize::from(byte)] += 1))?;
        }
        let counts = &counts[1..=world.materials().len()];
        if world.materials().iter().zip(counts).any(|(row, &count)| !row.diggable && count > 0) {
            return Ok(Outcome::Held);
        }
        let mesh = welder.mesh;
        let tetrahedra = mesh.corners().map(|corners| corners.map(|at| at - mesh.origin));
        let volume = tetrahedra.map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum::<f64>().max(0.0);
        let each = volume / f64::from(counts.iter().sum::<u32>().max(1));
        let materials = counts.iter().map(|&count| f64::from(count) * each).collect();
        let removal = island.removal.clone();
        Ok(Outcome::Piece(Piece { mesh, volume, materials, removal }.into()))
    }
}
