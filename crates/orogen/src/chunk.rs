//! Chunks and their places in the octree.

use glam::{DVec3, I64Vec3, IVec3};
use rustc_hash::FxHashMap;
use std::cmp::Ordering;

/// The coarsest level. Its samples are still far apart from overflowing an i32 at the world's rim.
pub(crate) const MAX_LEVEL: u8 = 20;

/// Samples that a grid has beyond its cells on each side.
pub(crate) const APRON: i64 = 2;

/// Names a chunk: a cube of [`World::chunk`] cells a side.
///
/// [`World::chunk`]: crate::World::chunk
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChunkId {
    pub(crate) at: IVec3,
    /// A cell is 2^`level` voxels wide.
    pub(crate) level: u8,
}

/// Streaming looks up thousands of chunks in a frame, so one is hashed as a single word.
impl std::hash::Hash for ChunkId {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        let [x, y, z] = self.at.as_uvec3().to_array().map(u64::from);
        state.write_u64(u64::from(self.level) ^ x << 5 ^ y << 25 ^ z.rotate_left(44));
    }
}

/// An order that is the same in every run.
impl Ord for ChunkId {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.level, self.at.to_array()).cmp(&(other.level, other.at.to_array()))
    }
}

impl PartialOrd for ChunkId {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl ChunkId {
    /// Its place among the chunks of its size. The chunk at zero starts at the origin.
    pub fn at(self) -> IVec3 {
        self.at
    }

    pub(crate) fn new(at: IVec3, level: u8) -> Self {
        Self { at, level }
    }

    pub(crate) fn parent(self) -> Self {
        Self::new(self.at >> 1, self.level + 1)
    }

    pub(crate) fn children(self) -> [Self; 8] {
        std::array::from_fn(|i| Self::new(self.at * 2 + corner(i), self.level - 1))
    }

    pub(crate) fn moved(self, by: IVec3) -> Self {
        Self::new(self.at + by, self.level)
    }

    /// The 3³ chunks about this one, x fastest.
    pub(crate) fn neighbourhood(self) -> impl Iterator<Item = Self> {
        span(self.at - 1, self.at + 1).map(move |at| Self::new(at, self.level))
    }

    /// The parents of its neighbourhood.
    pub(crate) fn parents_around(self) -> [Self; 8] {
        std::array::from_fn(|i| self.moved(corner(i) * 2 - 1).parent())
    }

    /// Its children, and the chunks of their level that touch it.
    pub(crate) fn children_around(self) -> impl Iterator<Item = Self> {
        span(self.at * 2 - 1, self.at * 2 + 2).map(move |at| Self::new(at, self.level - 1))
    }

    /// A bit for each of its children that is `other`, or touches it. `other` is of their level.
    pub(crate) fn octants_touching(self, other: Self) -> u8 {
        let from_low = (other.at - self.at * 2).to_array();
        let halves = |(from_low, low): (i32, u8)| match from_low {
            -1 => low,
            0 | 1 => u8::MAX,
            2 => !low,
            _ => 0,
        };
        from_low
            .into_iter()
            .zip([0x55, 0x33, 0x0f])
            .map(halves)
            .fold(u8::MAX, |all, more| all & more)
    }

    /// Whether the two overlap or share a face, an edge or a corner.
    pub(crate) fn touches(self, other: Self) -> bool {
        let ends = |id: Self| [id.at, id.at + 1].map(|at| at.as_i64vec3() << id.level);
        let ([low, high], [other_low, other_high]) = (ends(self), ends(other));
        (low.cmple(other_high) & other_low.cmple(high)).all()
    }

    /// Its side, where a chunk of level 0 has a side of 1.
    pub(crate) fn size(self) -> f64 {
        f64::from(1u32 << self.level)
    }

    /// From `position` to the nearest point of the chunk, in the unit of [`ChunkId::size`].
    pub(crate) fn distance(self, position: DVec3) -> f64 {
        let low = self.at.as_dvec3() * self.size();
        position.distance(position.clamp(low, low + self.size()))
    }

    /// Its lowest corner, in voxels.
    pub(crate) fn origin(self, cells: u32) -> IVec3 {
        (self.at * cells as i32) << self.level
    }
}

fn corner(index: usize) -> IVec3 {
    (IVec3::splat(index as i32) >> IVec3::new(0, 1, 2)) & 1
}

/// Every point from `first` to `last`, x fastest.
pub(crate) fn span(first: IVec3, last: IVec3) -> impl Iterator<Item = IVec3> {
    let rows = (first.z..last.z + 1).flat_map(move |z| (first.y..last.y + 1).map(move |y| (y, z)));
    rows.flat_map(move |(y, z)| (first.x..last.x + 1).map(move |x| IVec3::new(x, y, z)))
}

/// A box of samples of one level, or of chunks, with both ends included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub first: I64Vec3,
    pub last: I64Vec3,
}

impl Span {
    pub fn is_empty(self) -> bool {
        self.first.cmpgt(self.last).any()
    }

    pub fn intersection(self, other: Self) -> Self {
        Self { first: self.first.max(other.first), last: self.last.min(other.last) }
    }

    /// The least box that holds both.
    pub fn union(self, other: Self) -> Self {
        Self { first: self.first.min(other.first), last: self.last.max(other.last) }
    }

    pub fn grown(self, by: i64) -> Self {
        Self { first: self.first - by, last: self.last + by }
    }

    pub fn contains(self, at: I64Vec3) -> bool {
        (self.first.cmple(at) & at.cmple(self.last)).all()
    }

    pub fn count(self) -> u64 {
        let sides = (self.last - self.first + 1).max(I64Vec3::ZERO).as_u64vec3();
        sides.x.saturating_mul(sides.y).saturating_mul(sides.z)
    }

    pub fn points(self) -> impl Iterator<Item = IVec3> {
        span(self.first.as_ivec3(), self.last.as_ivec3())
    }

    /// Those of its points that `map` has. It goes through whichever are fewer.
    pub fn among<T>(self, map: &FxHashMap<IVec3, T>) -> Vec<IVec3> {
        match self.count() < map.len() as u64 {
            true => self.points().filter(|at| map.contains_key(at)).collect(),
            false => map.keys().copied().filter(|&at| self.contains(at.into())).collect(),
        }
    }

    /// The chunks of `cells` a side in which these samples lie.
    pub fn chunks(self, cells: u32) -> Self {
        let cells = I64Vec3::splat(cells.into());
        Self { first: self.first.div_euclid(cells), last: self.last.div_euclid(cells) }
    }

    /// The cells of those chunks: a thin box still costs whole ones.
    pub fn cost(self, cells: u32) -> u64 {
        self.chunks(cells).count().saturating_mul(u64::from(cells).pow(3))
    }

    /// The grids of `cells` a side that hold any of these samples.
    pub fn grids(self, cells: u32) -> Self {
        let cells = I64Vec3::splat(cells.into());
        match self.is_empty() {
            true => self,
            false => Self {
                first: (self.first - APRON).div_euclid(cells),
                last: (self.last + APRON).div_euclid(cells),
            },
        }
    }
}

/// The samples that one chunk is meshed from: its own, or the same space one level coarser.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct GridId {
    pub chunk: ChunkId,
    pub coarser: bool,
}

impl GridId {
    pub fn level(self) -> u8 {
        self.chunk.level + u8::from(self.coarser)
    }

    /// Its cells a side, in a world with chunks of `chunk_cells`.
    pub fn cells(self, chunk_cells: u32) -> u32 {
        chunk_cells >> u32::from(self.coarser)
    }

    pub fn samples(self, chunk_cells: u32) -> Span {
        let cells = i64::from(self.cells(chunk_cells));
        let origin = self.chunk.at.as_i64vec3() * cells;
        Span { first: origin - APRON, last: origin + cells + APRON - 1 }
    }
}
