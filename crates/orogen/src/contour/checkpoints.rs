//! Copies of grids part-way through their edits, so that a remesh replays only the last few.
//!
//! A checkpoint holds exactly what the replay would have reached. So checkpoints change what a mesh costs and
//! never its bytes, and any of them may be dropped.

use crate::{chunk::GridId, edit::EditIndex};
use rustc_hash::FxHashMap;

/// A grid keeps its checkpoints at the last two multiples of each of these, counted in the edits that
/// reach it: a short undo replays few edits, and a long one at most a few times its own length.
const STRIDES: [usize; 3] = [32, 512, 8192];

/// The most checkpoints kept, in chunks' worth of samples.
const CAPACITY: u64 = 128;

#[derive(Clone)]
pub(super) struct Checkpoint {
    /// How many of the grid's edits it holds.
    pub count: usize,
    /// The last of them: its index in the edit list, and its serial number.
    pub last: (u32, u64),
    /// The densities, then the marks.
    pub samples: wgpu::Buffer,
}

#[derive(Default)]
pub(super) struct Checkpoints {
    /// Each grid's checkpoints, oldest first, and the batch that last used them.
    grids: FxHashMap<GridId, (Vec<Checkpoint>, u64)>,
    bytes: u64,
}

/// Whether a grid with `total` edits keeps a checkpoint after `count` of them.
pub(super) fn is_kept(count: usize, total: usize) -> bool {
    STRIDES.iter().any(|&stride| count.is_multiple_of(stride) && count + 2 * stride > total)
}

impl Checkpoints {
    /// The latest checkpoint whose edits have not been undone.
    pub fn latest(&self, grid: GridId, edits: &EditIndex) -> Option<&Checkpoint> {
        self.grids
            .get(&grid)?
            .0
            .iter()
            .rfind(|checkpoint| edits.serial(checkpoint.last.0) == Some(checkpoint.last.1))
    }

    /// Notes that `grid` was restored from its checkpoint at `from` edits, and now has `total`.
    pub fn advance(
        &mut self,
        grid: GridId,
        from: usize,
        total: usize,
        new: Vec<Checkpoint>,
        batch: u64,
    ) {
        let size = |checkpoints: &[Checkpoint]| {
            checkpoints.iter().map(|checkpoint| checkpoint.samples.size()).sum::<u64>()
        };
        let mut checkpoints = self.grids.remove(&grid).unwrap_or_default().0;
        self.bytes -= size(&checkpoints);
        checkpoints
            .retain(|checkpoint| checkpoint.count <= from && is_kept(checkpoint.count, total));
        checkpoints.extend(new);
        self.bytes += size(&checkpoints);
        if !checkpoints.is_empty() {
            self.grids.insert(grid, (checkpoints, batch));
        }
    }

    /// Drops the checkpoints used longest ago. `chunk_bytes` is the size of one for a whole chunk.
    pub fn trim(&mut self, chunk_bytes: u64) {
        while self.bytes > CAPACITY * chunk_bytes {
            let oldest = self.grids.iter().min_by_key(|(_, (_, batch))| *batch);
            let Some((&grid, _)) = oldest else { return };
            self.advance(grid, 0, 0, Vec::new(), 0);
        }
    }

    pub fn bytes(&self) -> u64 {
        self.bytes
    }
}
