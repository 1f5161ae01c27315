//! The voxels of a loose piece, as the edit that removes it carries them.

use super::{
    Edit, Shape,
    check::require,
    gpu::{ShapeData, shape_data},
};
use crate::Result;
use glam::{DVec3, UVec3};

/// Some of the voxels of a box.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Mask {
    /// The box's voxels along each axis.
    pub count: UVec3,
    /// How many are left out, how many are in, and so on by turns: y fastest, then x.
    runs: Vec<u32>,
}

impl Mask {
    /// The largest piece, and a voxel of air on each side.
    pub const MAX_SIDE: u32 = 66;

    /// The edit that removes `voxels`, which are in the order of the runs.
    pub fn removal(count: UVec3, voxels: &[bool], size: DVec3, at: DVec3) -> Edit {
        let lengths = voxels.chunk_by(|a, b| a == b).map(|run| run.len() as u32);
        let runs = (voxels[0].then_some(0).into_iter()).chain(lengths).collect();
        Edit {
            voxels: Some(Box::new(Self { count, runs })),
            ..Edit::dig(Shape::Piece { size }, at)
        }
    }

    /// A bit for each voxel.
    pub(super) fn bits(&self) -> Result<ShapeData> {
        let (count, limit) = (self.count, Self::MAX_SIDE);
        require!(
            count.min_element() >= 1 && count.max_element() <= limit,
            "a piece has 1 to {limit} voxels a side, not {count}"
        );
        let voxels = count.element_product();
        let sum: u64 = self.runs.iter().copied().map(u64::from).sum();
        require!(
            sum == u64::from(voxels),
            "a piece's runs come to {sum} voxels, and its box has {voxels}"
        );
        require!(!self.runs[1..].contains(&0), "only the first of a piece's runs may be empty");
        let (mut words, mut first) = (vec![0; voxels.div_ceil(32) as usize], 0);
        for &[skipped, held] in self.runs.as_chunks().0 {
            first += skipped + held;
            (first - held..first).for_each(|bit| words[bit as usize / 32] |= 1 << (bit % 32));
        }
        Ok(shape_data(words))
    }
}
