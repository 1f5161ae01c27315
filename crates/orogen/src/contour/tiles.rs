//! Which tile of the column cache holds which columns.

use crate::chunk::ChunkId;
use rustc_hash::FxHashMap;

/// The level, x and z of a stack of chunks.
type Stack = (u8, i32, i32);

/// Tiles are reused oldest first, with a second chance for those used since the hand last passed.
pub(super) struct Tiles {
    index: FxHashMap<Stack, u32>,
    tiles: Vec<Tile>,
    hand: usize,
}

#[derive(Clone, Default)]
struct Tile {
    stack: Option<Stack>,
    batch: u64,
    used: bool,
}

impl Tiles {
    /// `count` must cover the grids of one batch.
    pub fn new(count: u32) -> Self {
        Self { index: FxHashMap::default(), tiles: vec![Tile::default(); count as usize], hand: 0 }
    }

    pub fn count(&self) -> u32 {
        self.tiles.len() as u32
    }

    /// The tile under `chunk`, and whether it has yet to be filled. `batch` counts from 1.
    pub fn take(&mut self, chunk: ChunkId, batch: u64) -> (u32, bool) {
        let stack = (chunk.level, chunk.at.x, chunk.at.z);
        let known = self.index.get(&stack).copied();
        let index = known.unwrap_or_else(|| self.vacate(batch));
        self.index.insert(stack, index);
        self.tiles[index as usize] = Tile { stack: Some(stack), batch, used: true };
        (index, known.is_none())
    }

    fn vacate(&mut self, batch: u64) -> u32 {
        loop {
            self.hand = (self.hand + 1) % self.tiles.len();
            let tile = &mut self.tiles[self.hand];
            if !std::mem::take(&mut tile.used) && tile.batch != batch {
                tile.stack.and_then(|stack| self.index.remove(&stack));
                return self.hand as u32;
            }
        }
    }
}
