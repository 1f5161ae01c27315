//! A probe's edits, found by x and z, since a query for the ground has no y.

use crate::{Edit, History, Result, World, edit::Stamp};
use glam::{DVec3, I64Vec2, Vec3Swizzles};
use rustc_hash::FxHashMap;

/// A square of 2^n voxels a side, and that n.
type Cell = (I64Vec2, u32);

#[derive(Clone, Default)]
pub(in crate::probe) struct EditTable {
    /// Those of the history, each with its serial number there.
    edits: Vec<(Edit, u64)>,
    pub(super) stamps: Vec<Stamp>,
    /// For each edit, the index of its first stamp.
    firsts: Vec<usize>,
    /// Indices into `stamps`, rising. Each is in up to four cells of the size that suits it.
    cells: FxHashMap<Cell, Vec<u32>>,
    /// A bit for each size of cell that has been used.
    sizes: u32,
}

/// The first and the last cell of a size under a box in voxels.
fn cell_range([low, high]: [DVec3; 2], size: u32) -> [I64Vec2; 2] {
    [low, high].map(|corner| corner.xz().floor().as_i64vec2() >> size)
}

fn cells_in([first, last]: [I64Vec2; 2], size: u32) -> impl Iterator<Item = Cell> {
    (first.y..=last.y)
        .flat_map(move |z| (first.x..=last.x).map(move |x| (I64Vec2::new(x, z), size)))
}

fn cells_of(stamp: &Stamp) -> impl Iterator<Item = Cell> + use<> {
    let reach = stamp.reach(f64::INFINITY);
    let size = (2.0 * reach.xz().max_element()).log2().ceil().max(5.0) as u32;
    cells_in(cell_range([stamp.centre - reach, stamp.centre + reach], size), size)
}

impl EditTable {
    /// It costs only what differs from the last history. On an error, all stays as it was.
    pub fn follow(&mut self, history: &History, world: &World) -> Result<()> {
        let serials = history.serials_in_effect();
        let shared = self.edits.iter().zip(serials).rposition(|((_, own), other)| own == other);
        let shared = shared.map_or(0, |last| last + 1);
        let stamps = Stamp::all_from(shared, history.edits(), world)?;
        self.truncate(shared);
        stamps.into_iter().for_each(|stamps| self.push(stamps));
        self.edits.extend(
            history.edits()[shared..].iter().cloned().zip(serials[shared..].iter().copied()),
        );
        Ok(())
    }

    /// The same edits in another world.
    pub fn in_world(&self, world: &World) -> Result<Self> {
        let edits: Vec<Edit> = self.edits.iter().map(|(edit, _)| edit.clone()).collect();
        let mut table = Self { edits: self.edits.clone(), ..Self::default() };
        Stamp::all(&edits, world)?.into_iter().for_each(|stamps| table.push(stamps));
        Ok(table)
    }

    /// The number of edits.
    pub fn len(&self) -> usize {
        self.firsts.len()
    }

    pub(super) fn push(&mut self, stamps: Vec<Stamp>) {
        self.firsts.push(self.stamps.len());
        for stamp in stamps {
            for cell in cells_of(&stamp) {
                self.sizes |= 1 << cell.1;
                self.cells.entry(cell).or_default().push(self.stamps.len() as u32);
            }
            self.stamps.push(stamp);
        }
    }

    /// Keeps this many edits.
    pub(super) fn truncate(&mut self, count: usize) {
        for stamp in self.stamps.drain(self.stamps_of(count).start..) {
            for cell in cells_of(&stamp) {
                if self
                    .cells
                    .get_mut(&cell)
                    .is_some_and(|list| list.pop().is_some() && list.is_empty())
                {
                    self.cells.remove(&cell);
                }
            }
        }
        self.firsts.truncate(count);
        self.edits.truncate(count);
    }

    pub(super) fn stamps_of(&self, edit: usize) -> std::ops::Range<usize> {
        let first = |edit: usize| self.firsts.get(edit).map_or(self.stamps.len(), |&first| first);
        first(edit)..first(edit + 1)
    }

    /// The stamps that may change points `spacing` apart in a box, in order. All is in voxels, and the
    /// box may be endless in y.
    pub(super) fn reaching(
        &self,
        [low, high]: [DVec3; 2],
        spacing: f64,
        world: &World,
    ) -> Vec<u32> {
        let reaches =
            |index: &u32| self.stamps[*index as usize].reaches([low, high], spacing, world.voxel());
        let mut found = Vec::new();
        for size in (0..u32::BITS).filter(|size| self.sizes >> size & 1 == 1) {
            let range = cell_range([low, high], size);
            if (range[1] - range[0] + 1).element_product() > 4 + self.stamps.len() as i64 {
                return (0..self.stamps.len() as u32).filter(reaches).collect();
            }
            let lists = cells_in(range, size).filter_map(|cell| self.cells.get(&cell));
            found.extend(lists.flatten().copied().filter(reaches));
        }
        found.sort_unstable();
        found.dedup();
        found
    }
}
