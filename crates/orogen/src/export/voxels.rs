//! Reads a region back as one material for each voxel.

use super::{Export, Exporter};
use crate::{
    ChunkId, Error, Result,
    chunk::{Span, span},
    contour::MAX_JOBS,
};
use glam::{IVec3, UVec3};
use std::collections::VecDeque;

/// What a box of voxels is made of.
///
/// In block style, voxel `(x, y, z)` is the cube from there to `(x + 1, y + 1, z + 1)` times the
/// voxel size. In smooth style it is the sample at its lowest corner.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Voxels {
    min: IVec3,
    size: UVec3,
    /// 1 + the material, or 0; x fastest, then y.
    bytes: Vec<u8>,
}

impl Voxels {
    /// The most voxels in one box: 1024³.
    pub const MAX_COUNT: u64 = 1 << 30;

    /// The index into [`World::materials`](crate::World::materials) of the voxel at `at`. `None` for
    /// air, and outside the box.
    pub fn get(&self, at: IVec3) -> Option<u8> {
        self.bytes[self.index(at)?].checked_sub(1)
    }

    /// Every voxel of the box, x fastest, then y.
    pub fn iter(&self) -> impl Iterator<Item = (IVec3, Option<u8>)> {
        span(self.min, self.min + self.size.as_ivec3() - 1)
            .zip(self.bytes.iter().map(|byte| byte.checked_sub(1)))
    }

    fn index(&self, at: IVec3) -> Option<usize> {
        let within = UVec3::try_from(at.as_i64vec3() - self.min.as_i64vec3()).ok()?;
        within
            .cmplt(self.size)
            .all()
            .then(|| ((within.z * self.size.y + within.y) * self.size.x + within.x) as usize)
    }
}

impl Exporter {
    /// The voxels from `min` on, `size` along each axis, edits included. It blocks.
    pub fn voxels(&mut self, min: IVec3, size: UVec3) -> Result<Voxels> {
        crate::block_on(self.voxels_async(min, size))
    }

    /// As [`Exporter::voxels`], without blocking.
    pub async fn voxels_async(&mut self, min: IVec3, size: UVec3) -> Result<Voxels> {
        let wanted = Span { first: min.into(), last: min.as_i64vec3() + size.as_i64vec3() - 1 };
        for corner in [wanted.first, wanted.last] {
            self.world
                .require_in_range("the box's corner", corner.as_dvec3() * self.world.voxel())?;
        }
        if !(1..=Voxels::MAX_COUNT).contains(&wanted.count()) {
            return Err(Error::Invalid(format!(
                "a box must hold 1 to {} voxels, not {size}",
                Voxels::MAX_COUNT
            )));
        }
        let cells = self.world.chunk();
        let sampled = wanted.cost(cells);
        if sampled > Export::MAX_CELLS {
            let limit = Export::MAX_CELLS;
            return Err(Error::Invalid(format!(
                "the box's chunks have {sampled} cells, and the limit is {limit}"
            )));
        }
        let mut voxels = Voxels { min, size, bytes: vec![0; wanted.count() as usize] };
        let mut queue: VecDeque<ChunkId> =
            wanted.chunks(cells).points().map(|at| ChunkId::new(at, 0)).collect();
        self.index.set_cap(None);
        self.mesher.compile_readers_ahead().await?;
        while !queue.is_empty() {
            let jobs = self.plan(queue.iter().copied().take(MAX_JOBS));
            let mut encoder = self.device.create_command_encoder(&Default::default());
            let readback = self.mesher.record_voxels(&mut encoder, &jobs)?;
            self.queue.submit([encoder.finish()]);
            readback.arrival().await?;
            readback.read(|bytes| {
                for (job, bytes) in jobs
                    .iter()
                    .zip(bytes.chunks(cells.pow(3) as usize))
                    .filter(|(job, _)| job.is_complete())
                {
                    queue.pop_front();
                    for (turned, &byte) in
                        span(IVec3::ZERO, IVec3::splat(cells as i32 - 1)).zip(bytes)
                    {
                        let at = job.chunk.origin(cells) + IVec3::new(turned.y, turned.x, turned.z);
                        voxels.index(at).into_iter().for_each(|index| voxels.bytes[index] = byte);
                    }
                }
            })?;
        }
        Ok(voxels)
    }
}
