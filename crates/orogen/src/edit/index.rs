//! Finds the edits that reach a grid without looking at the others.

use super::{Edit, LooseRow, Stamp};
use crate::{
    Error, Result, World,
    chunk::{ChunkId, GridId, MAX_LEVEL, Span},
};
use rustc_hash::FxHashMap;

/// An edit is listed under each grid that it reaches, from the first level up where those are few.
const MAX_LISTINGS: u64 = 27;

/// Where an edit is listed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Listing {
    Grid(GridId),
    /// For the grids of all the chunks below this one.
    Below(ChunkId),
}

pub(crate) struct EditIndex {
    cells: u32,
    /// Those of the edits in effect, each with a number that no other stamp ever had.
    stamps: Vec<(Stamp, u64)>,
    /// For each edit, the index of its first stamp.
    firsts: Vec<usize>,
    serials: u64,
    /// Indices into `stamps`, rising.
    lists: FxHashMap<Listing, Vec<u32>>,
    /// The coarsest level with a `Listing::Below`.
    widest: u8,
    cap: Option<Stamp>,
}

impl Stamp {
    /// The chunks of `level` whose own grid it reaches, and those whose coarser grid it does.
    pub fn chunks(&self, level: u8, cells: u32) -> [Span; 2] {
        [self.samples(level).grids(cells), self.samples(level + 1).grids(cells / 2)]
    }

    /// Checks them all, and gives the stamps of each.
    pub fn all(edits: &[Edit], world: &World) -> Result<Vec<Vec<Self>>> {
        Self::all_from(0, edits, world)
    }

    /// Checks those from index `first` on.
    pub fn all_from(first: usize, edits: &[Edit], world: &World) -> Result<Vec<Vec<Self>>> {
        let stamp = |(index, edit): (usize, &Edit)| {
            Self::of(edit, world).map_err(|error| Error::Edit { index, message: error.to_string() })
        };
        edits.iter().enumerate().skip(first).map(stamp).collect()
    }
}

impl EditIndex {
    /// `cap` is applied after all the edits.
    pub fn new(world: &World, edits: &[Edit], cap: Option<Stamp>) -> Result<Self> {
        let (stamps, firsts, lists) = Default::default();
        let mut index =
            Self { cells: world.chunk(), stamps, firsts, serials: 0, lists, widest: 0, cap };
        Stamp::all(edits, world)?.into_iter().for_each(|stamps| index.push(stamps));
        Ok(index)
    }

    /// The number of edits.
    pub fn len(&self) -> usize {
        self.firsts.len()
    }

    pub fn serial(&self, index: u32) -> Option<u64> {
        self.stamps.get(index as usize).map(|(_, serial)| *serial)
    }

    /// Those of the edits from this one on.
    pub fn stamps_from(&self, edit: usize) -> impl Iterator<Item = &Stamp> {
        let first = self.firsts.get(edit).map_or(self.stamps.len(), |&first| first);
        self.stamps[first..].iter().map(|(stamp, _)| stamp)
    }

    /// Adds one edit.
    pub fn push(&mut self, stamps: Vec<Stamp>) {
        self.firsts.push(self.stamps.len());
        stamps.into_iter().for_each(|stamp| self.push_stamp(stamp));
    }

    /// Takes back the last edit.
    pub fn pop(&mut self) -> Vec<Stamp> {
        let first = self.firsts.pop().unwrap_or(0);
        (first..self.stamps.len()).filter_map(|_| self.pop_stamp()).collect()
    }

    fn push_stamp(&mut self, stamp: Stamp) {
        for listing in self.listings(&stamp) {
            if let Listing::Below(chunk) = listing {
                self.widest = self.widest.max(chunk.level);
            }
            self.lists.entry(listing).or_default().push(self.stamps.len() as u32);
        }
        self.serials += 1;
        self.stamps.push((stamp, self.serials));
    }

    fn pop_stamp(&mut self) -> Option<Stamp> {
        let (stamp, _) = self.stamps.pop()?;
        for listing in self.listings(&stamp) {
            let list = self.lists.entry(listing).or_default();
            list.pop();
            if list.is_empty() {
                self.lists.remove(&listing);
            }
        }
        Some(stamp)
    }

    fn listings(&self, stamp: &Stamp) -> Vec<Listing> {
        let few = |level: &u8| {
            stamp.chunks(*level, self.cells).iter().all(|span| span.count() <= MAX_LISTINGS)
        };
        let home = (0..MAX_LEVEL).find(few).unwrap_or(MAX_LEVEL);
        let mut listings = Vec::new();
        for level in home..=MAX_LEVEL {
            for (coarser, span) in [false, true].into_iter().zip(stamp.chunks(level, self.cells)) {
                for chunk in span.points().map(|at| ChunkId::new(at, level)) {
                    listings.push(Listing::Grid(GridId { chunk, coarser }));
                    if level == home && home > 0 && !coarser {
                        listings.push(Listing::Below(chunk));
                    }
                }
            }
        }
        listings
    }

    /// The first `limit` stamps from index `from` on that reach `grid`, with index and serial number.
    pub fn reaching(&self, grid: GridId, from: u32, limit: usize) -> Vec<(LooseRow, (u32, u64))> {
        let samples = grid.samples(self.cells);
        let above = std::iter::successors(Some(grid.chunk.parent()), |chunk| Some(chunk.parent()));
        let above = above.take_while(|chunk| chunk.level <= self.widest).map(Listing::Below);
        let mut found = Vec::new();
        for list in
            above.chain([Listing::Grid(grid)]).filter_map(|listing| self.lists.get(&listing))
        {
            let rows =
                list[list.partition_point(|&index| index < from)..].iter().filter_map(|&index| {
                    let (stamp, serial) = &self.stamps[index as usize];
                    let reached = stamp.samples(grid.level()).intersection(samples);
                    (!reached.is_empty()).then(|| (stamp.row(samples, reached), (index, *serial)))
                });
            found.extend(rows.take(limit));
        }
        found.sort_by_key(|(_, (index, _))| *index);
        found.truncate(limit);
        found
    }

    pub fn set_cap(&mut self, cap: Option<Stamp>) {
        self.cap = cap;
    }

    pub fn cap_for(&self, grid: GridId) -> Option<LooseRow> {
        let samples = grid.samples(self.cells);
        let cap = self
            .cap
            .as_ref()
            .filter(|cap| cap.core(grid.level()).intersection(samples) != samples)?;
        Some(cap.row(samples, samples))
    }

    /// Whether the cap leaves nothing of `chunk`, at its own level or the next.
    pub fn is_capped_away(&self, chunk: ChunkId) -> bool {
        let reaches = |cap: &Stamp| {
            cap.chunks(chunk.level, self.cells).iter().any(|span| span.contains(chunk.at.into()))
        };
        self.cap.as_ref().is_some_and(|cap| !reaches(cap))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Shape;
    use glam::DVec3;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::seeded(48))]

        #[test]
        fn the_index_finds_what_a_full_scan_finds(
            spheres in prop::collection::vec((prop::array::uniform3(-90.0..90.0), -3.0..7.5f64), 1..40),
            undone in 0..8usize,
        ) {
            let world = World::preset("hills").unwrap().with_chunk(16).unwrap();
            let dig = |&(at, size): &([f64; 3], f64)| Edit::dig(Shape::Sphere { radius: size.exp2() }, DVec3::from(at));
            let mut index = EditIndex::new(&world, &spheres.iter().map(dig).collect::<Vec<_>>(), None).unwrap();
            for _ in 0..undone {
                index.pop();
            }
            for (level, coarser) in (0..5).flat_map(|level| [(level, false), (level, true)]) {
                for at in crate::chunk::span(glam::IVec3::splat(-4), glam::IVec3::splat(3)) {
                    let grid = GridId { chunk: ChunkId::new(at, level), coarser };
                    let reaches = |i: &u32| !index.stamps[*i as usize].0.samples(grid.level()).intersection(grid.samples(16)).is_empty();
                    let scanned: Vec<u32> = (0..index.len() as u32).filter(reaches).collect();
                    let found: Vec<u32> = index.reaching(grid, 0, 99).iter().map(|(_, (i, _))| *i).collect();
                    prop_assert_eq!(found, scanned);
                }
            }
        }
    }
}
