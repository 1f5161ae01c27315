//! What building a chunk has shown of its ground, and how near it must be to split for that.

use crate::chunk::ChunkId;
use glam::DVec3;
use rustc_hash::FxHashMap;

/// The share of the split distance for ground with no error: its voxels may be twice as large.
const FLAT_SHARE: f64 = 0.5;
/// For ground that is out of sight or not yet built. Its neighbours decide how fine it gets.
const HIDDEN_SHARE: f64 = 0.125;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Detail {
    /// In cells, for what can be seen of it from the open. `None` if nothing can.
    pub error: Option<f32>,
    /// A bit for each face that such ground reaches: the low and the high of x, then of y and of z.
    pub open_faces: u8,
    /// A bit for each child in or beside which its samples may be solid, and may be air.
    pub solid_octants: u8,
    pub air_octants: u8,
    /// A bit for each of its 4³ parts that has buried ground: y fastest, then x.
    pub buried: u64,
}

/// What is known of chunks.
pub(crate) trait Survey {
    /// `None` until it is built.
    fn detail(&self, chunk: ChunkId) -> Option<Detail>;
    /// Whether any edit reaches its samples.
    fn is_edited(&self, chunk: ChunkId) -> bool;
    /// It changes when an answer may have.
    fn revision(&self) -> u64;
}

/// A survey that also knows the chunks whose meshes are gone.
pub(super) struct Remembering<'a, Rest> {
    pub details: &'a FxHashMap<ChunkId, Detail>,
    pub rest: &'a Rest,
}

impl<Rest: Survey> Survey for Remembering<'_, Rest> {
    fn detail(&self, chunk: ChunkId) -> Option<Detail> {
        self.rest.detail(chunk).or_else(|| self.details.get(&chunk).copied())
    }

    fn is_edited(&self, chunk: ChunkId) -> bool {
        self.rest.is_edited(chunk)
    }

    fn revision(&self) -> u64 {
        self.rest.revision()
    }
}

impl Detail {
    /// Air that the world's bounds vouch for.
    pub const SKY: Self =
        Self { error: None, open_faces: 0, solid_octants: 0, air_octants: u8::MAX, buried: 0 };

    /// A bit for each child in or beside which it may have a surface.
    pub fn occupied_octants(self) -> u8 {
        self.solid_octants & self.air_octants
    }

    /// The share of an observer's split distance that holds for a chunk with this `detail`.
    /// `tolerance` is the error that may be seen in a voxel of the largest size, in cells.
    pub fn split_share(detail: Option<Self>, tolerance: f64) -> f64 {
        let error = detail.and_then(|detail| detail.error);
        error.map_or(HIDDEN_SHARE, |cells| (f64::from(cells) / tolerance).clamp(FLAT_SHARE, 1.0))
    }

    /// Whether `chunk` has buried ground at `position`, or straight above it.
    pub fn roofs(self, chunk: ChunkId, position: DVec3) -> bool {
        let part = ((position / chunk.size() - chunk.at.as_dvec3()) * 4.0).floor();
        let [x, y, z] = part.clamp(DVec3::ZERO, DVec3::splat(3.0)).as_uvec3().to_array();
        (self.buried >> (4 * x + 16 * z) & 15) >> y != 0
    }
}
