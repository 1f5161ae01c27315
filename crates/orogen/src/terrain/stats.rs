//! Figures for embedders.

use super::Terrain;
use crate::{
    PassTimes,
    contour::{Lanes, Report},
    pool::UNIT_BYTES,
};

/// The state of a [`Terrain`] at one moment.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Stats {
    /// The chunks in view that have a mesh, for each level from 0.
    pub meshes_by_level: Vec<usize>,
    /// Chunks in view that are all air.
    pub sky_chunks: usize,
    /// Chunks in view that hold no ground and start below sea level.
    pub water_chunks: usize,
    /// Chunks in view that are all ground.
    pub solid_chunks: usize,
    /// Chunks that are wanted and not yet shown or read back.
    pub queued_chunks: usize,
    /// Chunks that the GPU is building.
    pub building_chunks: usize,
    /// Chunks whose collision is known.
    pub collision_chunks: usize,
    /// In the meshes in view, before culling.
    pub triangles: u64,
    /// The pool's bytes in use.
    pub mesh_bytes: u64,
    /// The pool's size, which never passes the memory budget.
    pub pool_bytes: u64,
    /// GPU memory for building: the column cache, samples, checkpoints, the drainage network and the
    /// maps of water.
    pub scratch_bytes: u64,
    /// Tiles of the drainage network that were solved since the world was set.
    pub network_tiles: u64,
    /// The vertex bytes of the largest mesh in view.
    pub largest_vertex_bytes: u64,
    /// Whether detail is being given up to keep the memory budget.
    pub short_of_memory: bool,
    /// All the work since the world was set.
    pub work: Work,
}

/// Work that the GPU has finished.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Work {
    /// Chunks built, with or without a mesh.
    pub chunks: u64,
    /// Of those, the ones that found no room and had to be built again.
    pub retries: u64,
    /// Triangles made.
    pub triangles: u64,
    /// Times that the world's density was sampled on a grid.
    pub samples: u64,
    /// The samples that the same chunks would take with no rejection.
    pub dense_samples: u64,
    /// Edits applied to a grid.
    pub edits_replayed: u64,
    /// Compute dispatches of the meshing passes.
    pub dispatches: u64,
    /// `None` unless the device has `wgpu::Features::TIMESTAMP_QUERY`.
    pub times: Option<PassTimes>,
    /// Zero without [`Terrain::count_lanes`].
    #[doc(hidden)]
    pub lanes: Lanes,
}

impl Work {
    pub(crate) fn add(&mut self, report: &Report) {
        for outcome in &report.outcomes {
            self.chunks += 1;
            self.retries += u64::from(!outcome.fitted());
            self.triangles += 2 * u64::from(outcome.quads) * u64::from(outcome.fitted());
            self.samples += u64::from(outcome.samples);
        }
        self.dense_samples += report.dense_samples;
        self.edits_replayed += report.edits;
        self.dispatches += u64::from(report.dispatches);
        self.lanes.add(report.lanes);
        if let Some(times) = report.times {
            self.times.get_or_insert_default().add(times);
        }
    }
}

impl Terrain {
    /// [`Stats::work`] alone, which is cheap enough to ask for in every frame.
    pub fn work(&self) -> Work {
        self.builder.work
    }

    /// Starts or stops counting [`Work::lanes`], which slows meshing.
    #[doc(hidden)]
    pub fn count_lanes(&mut self, counts: bool) {
        self.builder.mesher.counts_lanes = counts;
    }

    /// Counts chunks, bytes and work. It visits every chunk in view.
    pub fn stats(&self) -> Stats {
        let builder = &self.builder;
        let mut stats = Stats {
            queued_chunks: self.octree.backlog()
                + self.readback.backlog()
                + self.display.outdated(),
            building_chunks: builder.building(),
            collision_chunks: self.collision().len(),
            mesh_bytes: u64::from(builder.pool.used()) * UNIT_BYTES,
            pool_bytes: builder.pool.buffer().size(),
            scratch_bytes: builder.mesher.bytes() + self.water.bytes(),
            network_tiles: builder.mesher.solved_tiles(),
            short_of_memory: self.budget.is_biased(),
            work: builder.work,
            ..Stats::default()
        };
        for (&chunk, leaf) in &self.display.leaves {
            let level = usize::from(chunk.level);
            let floor = f64::from(chunk.at.y) * chunk.size() * self.world.chunk_metres();
            match leaf.slot.as_ref().and_then(|slot| builder.pool.extent(slot)) {
                Some(extent) => {
                    stats.meshes_by_level.resize(stats.meshes_by_level.len().max(level + 1), 0);
                    stats.meshes_by_level[level] += 1;
                    stats.triangles += 2 * u64::from(extent.quads);
                    stats.largest_vertex_bytes =
                        stats.largest_vertex_bytes.max(u64::from(extent.vertices) * UNIT_BYTES);
                }
                None if leaf.vacancy.or(builder.ready(chunk).map(|built| built.solid))
                    == Some(true) =>
                {
                    stats.solid_chunks += 1
                }
                None if self.world.sea_level().is_some_and(|sea| floor < sea) => {
                    stats.water_chunks += 1
                }
                None => stats.sky_chunks += 1,
            }
        }
        stats
    }
}
