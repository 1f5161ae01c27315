//! Which tiles of the network a place needs. It is the host's side of `valley_place`.

use crate::World;
use glam::{DVec2, I64Vec2, IVec2};

// The constants of `drainage/nodes.wgsl`.
pub(super) const GUIDE_METRES: f64 = 256.0;
pub(super) const TILE: u32 = 64;
pub(super) const APRON: u32 = 24;
pub(super) const PAGE: u32 = TILE + 2 * APRON;
pub(super) const SHIFT: i64 = 0x55_5555;

/// How far from its own point a column may ask about the network, in metres.
const REACH: f64 = 200.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TileId {
    pub(super) at: IVec2,
    /// Its cells are 2^`tier` of the finest wide.
    pub(super) tier: u32,
}

impl TileId {
    /// Where `node_page` begins to look for it.
    pub(super) fn first_row(self) -> usize {
        let words = self.at.as_uvec2().extend(self.tier);
        let shares = words.wrapping_mul(glam::uvec3(0x9e37_79b1, 0x85eb_ca77, 0xc2b2_ae3d));
        (shares.x.wrapping_add(shares.y).wrapping_add(shares.z) >> 24) as usize
    }
}

/// A square of columns.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Area {
    /// Its lowest x and z, and its side, in voxels.
    pub corner: IVec2,
    pub side: u32,
    /// The `spacing` of its points.
    pub spacing: f32,
}

pub(super) struct Lattice {
    cell_metres: f64,
    /// As the GPU has it. Far out, the difference is many cells.
    voxel: f32,
    /// How far a column looks for the ground under a structure, in voxels.
    site_reach: Option<u32>,
}

impl Lattice {
    pub fn new(world: &World, cell_metres: f64) -> Self {
        Self { cell_metres, voxel: world.voxel() as f32, site_reach: world.site_reach() }
    }

    pub fn tiles(&self, area: Area) -> impl Iterator<Item = TileId> + use<> {
        let sites = self.site_reach.filter(|_| area.spacing <= 4.1 * self.voxel);
        let own = self.tiles_within(area, area.spacing, 0);
        own.chain(
            sites.map(|reach| self.tiles_within(area, self.voxel, reach)).into_iter().flatten(),
        )
    }

    fn tiles_within(
        &self,
        area: Area,
        spacing: f32,
        more_voxels: u32,
    ) -> impl Iterator<Item = TileId> + use<> {
        let exponent = (spacing / self.cell_metres as f32).to_bits() >> 23;
        let tier = exponent.saturating_sub(126).min(31);
        let voxel = f64::from(self.voxel);
        // Normals and blocks are taken up to a spacing from their points.
        let margin = REACH + f64::from(area.spacing) + f64::from(more_voxels + 1) * voxel;
        let tile = |metres: DVec2| {
            ((metres / self.cell_metres).floor().as_i64vec2() + SHIFT) >> (tier + TILE.ilog2())
        };
        let low = area.corner.as_dvec2() * voxel;
        let (first, last) = (tile(low - margin), tile(low + f64::from(area.side) * voxel + margin));
        let rows = (first.y..=last.y).flat_map(move |z| (first.x..=last.x).map(move |x| (x, z)));
        // The GPU's finest cells wrap round at 32 bits.
        let bits = (tier + TILE.ilog2()).min(31);
        rows.map(move |at| TileId { at: (I64Vec2::from(at) << bits).as_ivec2() >> bits, tier })
    }
}
