//! Has the drainage network ready wherever the mesher's kernels ask for columns.

use super::{Mesher, kernels::Load, layout::Batch, timer::Pass};
use crate::{
    Result,
    chunk::{APRON, ChunkId},
    drainage::{Area, Network, Recorder},
    gpu::{Program, Resources, encode, upload},
};
use glam::{IVec2, Vec3Swizzles, Vec4Swizzles};

impl Mesher {
    /// The world's kernels and its network, for whatever else asks about columns.
    pub fn world_kernels(&mut self) -> (&Program, &mut Resources, Option<&mut Network>) {
        (&self.program, &mut self.resources, self.network.as_mut())
    }

    pub fn solved_tiles(&self) -> u64 {
        self.network.as_ref().map_or(0, |network| network.solved)
    }

    fn column_area(&self, corner: IVec2, level: u32) -> Area {
        let spacing = self.voxel * (1u32 << level) as f32;
        Area { corner, side: self.shape.side() << level, spacing }
    }

    /// Whether the network under `chunk` is there, after solving up to `allowance` more tiles of it.
    pub fn approach(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        chunk: ChunkId,
        allowance: &mut usize,
    ) -> Result<bool> {
        let areas = [chunk.parent(), chunk].map(|chunk| {
            let corner = chunk.origin(self.shape.cells).xz() - ((APRON as i32) << chunk.level);
            self.column_area(corner, chunk.level.into())
        });
        let Self { network: Some(network), program, resources, .. } = self else { return Ok(true) };
        let recorder = &mut Recorder { encoder, program, resources };
        Ok(network.approach(recorder, areas[0], allowance)?
            && network.approach(recorder, areas[1], allowance)?)
    }

    /// Has the network under the first `count` tiles of `batch`. If not all of that fits at once, it fills
    /// some of the tiles itself. Returns how many are left, at the start of the list.
    pub(super) fn drain(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        batch: &mut Batch,
        mut count: u32,
    ) -> Result<u32> {
        while count > 0 {
            let tiles = batch.tiles[..count as usize].iter();
            let areas: Vec<Area> = tiles.map(|at| self.column_area(at.xy(), at.z as u32)).collect();
            let Self { network: Some(network), program, resources, .. } = self else { break };
            let recorder = &mut Recorder { encoder, program, resources };
            let covered = network.cover(recorder, &areas, 0)?.end;
            if covered == areas.len() {
                break;
            }
            upload(&self.device, encoder, &self.resources["batch"], 0, &encode(batch))?;
            let load = Load { new_tiles: covered as u32, ..self.load(1, 0, false) };
            self.run(encoder, None, &load.kernels(Pass::Columns))?;
            batch.tiles.rotate_left(covered);
            count -= covered as u32;
        }
        Ok(count)
    }
}
