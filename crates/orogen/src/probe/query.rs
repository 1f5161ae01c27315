//! A question about one place.

use crate::{Error, Result, World};
use bytemuck::{Pod, Zeroable};
use glam::{DVec3, IVec3, Vec3};

/// A place to ask a [`Probe`](crate::Probe) about, in metres. It keeps its precision anywhere within
/// [`World::range`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Query {
    pub(super) position: DVec3,
    pub(super) kind: Kind,
    pub(super) spacing: f64,
    season: f64,
}

/// In the order of the WGSL's `QUERY_` constants.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    At,
    Ground,
    Below,
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct QueryRow {
    pub voxel: IVec3,
    pub kind: u32,
    pub offset: Vec3,
    pub spacing: f32,
    pub season: f32,
    pub listed: u32,
    pub padding: [u32; 2],
}

impl Query {
    /// The point itself, in the air or in the rock.
    pub fn at(position: DVec3) -> Self {
        Self { position, kind: Kind::At, spacing: 0.0, season: 0.0 }
    }

    /// The highest ground at `x` and `z`, searched for within 2²⁰ voxels of y = 0.
    pub fn ground(x: f64, z: f64) -> Self {
        Self { kind: Kind::Ground, ..Self::at(DVec3::new(x, 0.0, z)) }
    }

    /// The first ground at or under a point: the floor of a cave, or the land beneath an island.
    pub fn below(position: DVec3) -> Self {
        Self { kind: Kind::Below, ..Self::at(position) }
    }

    /// In a season: 0 spring, 0.25 summer, 0.5 autumn, 0.75 winter. Spring has the yearly mean.
    #[must_use]
    pub fn with_season(self, season: f64) -> Self {
        Self { season, ..self }
    }

    /// Of the world as it is meshed with samples `metres` apart, which leaves finer detail out.
    /// Give a map's pixel size here. Without it, a query sees full detail.
    #[must_use]
    pub fn with_spacing(self, metres: f64) -> Self {
        Self { spacing: metres, ..self }
    }

    pub(super) fn row(&self, world: &World) -> Result<QueryRow> {
        world.require_in_range("the queried position", self.position)?;
        if !self.season.is_finite() {
            return Err(Error::Invalid(format!("the season is not finite: {}", self.season)));
        }
        if !(0.0..=world.range()).contains(&self.spacing) {
            let (range, spacing) = (world.range(), self.spacing);
            return Err(Error::Invalid(format!("a spacing is 0 to {range} m, not {spacing}")));
        }
        let voxel = (self.position / world.voxel()).floor();
        Ok(QueryRow {
            voxel: voxel.as_ivec3(),
            kind: self.kind as u32,
            offset: (self.position - voxel * world.voxel()).as_vec3(),
            spacing: self.spacing.max(world.voxel()) as f32,
            season: self.season.rem_euclid(1.0) as f32,
            ..QueryRow::default()
        })
    }

    /// The height that a search of the ground stands for.
    pub(super) fn height(&self, found: f32) -> Option<f64> {
        let from = if self.kind == Kind::Below { self.position.y } else { 0.0 };
        (found > -1e38).then(|| from + f64::from(found))
    }
}
