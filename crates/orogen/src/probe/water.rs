//! What a probe can tell of water, and of the drainage network.

use super::{
    answer::{Answer, Decode, Plan, Reply},
    query::Query,
};
use crate::World;
use bytemuck::{Pod, Zeroable, pod_read_unaligned};
use glam::{DVec3, Vec2, Vec3Swizzles};

/// The river, lake or sea over the land at an x and a z. Ask for an `Option<Water>`: it is `None` on
/// dry land. The query's y does not matter.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Water {
    /// The y of its surface, in metres.
    pub level: f64,
    /// Metres from there down to its bed.
    pub depth: f32,
    /// Along x and z, in metres a second.
    pub velocity: Vec2,
    /// What its river carries, in m³ a second. It is 0 in the sea.
    pub flow: f32,
}

/// The members of `Water` in `world/water.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct WaterRow {
    level: f32,
    depth: f32,
    velocity: Vec2,
    cover: f32,
    mean_temperature: f32,
    flow: f32,
    padding: u32,
}

impl WaterRow {
    /// With `is_coarse`, the ground may be too smooth to have the river's bed.
    pub fn over(&self, land: Option<f64>, is_coarse: bool, world: &World) -> Option<Water> {
        let (level, sea) = (f64::from(self.level), world.sea_level().unwrap_or(f64::MIN));
        let under = |level: f64| land.map_or(f32::INFINITY, |land| (level - land) as f32);
        let depth = under(level.max(sea)).max(if is_coarse { self.depth } else { f32::MIN });
        let is_covered =
            if is_coarse { self.cover > 0.0 && self.depth > 0.0 } else { self.cover > 0.25 };
        if is_covered && depth > 0.0 {
            let (velocity, flow) = (self.velocity, self.flow);
            return Some(Water { level: level.max(sea), depth, velocity, flow });
        }
        let sea =
            Water { level: world.sea_level()?, depth: under(sea), velocity: Vec2::ZERO, flow: 0.0 };
        (sea.depth > 0.0).then_some(sea)
    }
}

impl Answer for Option<Water> {}

impl Decode for Option<Water> {
    const PLAN: Plan = Plan {
        columns: 1,
        searches: |_| true,
        drained: &["probe_waters"],
        kernels: &["probe_depths"],
        output: "replies",
        stride: |_| size_of::<Reply>(),
    };

    fn decode(bytes: &[u8], query: &Query, world: &World) -> Self {
        pod_read_unaligned::<Reply>(bytes).water(query, world)
    }
}

/// One link of a world's drainage network: the one that drains the query's x and z. To follow a river
/// to its end, ask again at `next`. A world with no network has no such answer.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reach {
    /// Where it starts, at the level of its water or, if it is dry, of its floor.
    pub position: DVec3,
    /// Where it ends, which is never higher. `None` in the sea, in a lake with no way out, and at a
    /// heightmap's rim.
    pub next: Option<DVec3>,
    /// The km² that it drains.
    pub area: f32,
    /// What it carries, in m³ a second. It never shrinks downstream.
    pub flow: f32,
    /// Whether it starts in a lake.
    pub in_lake: bool,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct ReachRow {
    here: Vec2,
    next: Vec2,
    level: f32,
    next_level: f32,
    area: f32,
    flow: f32,
    flags: u32,
    padding: u32,
}

impl Answer for Reach {}

impl Decode for Reach {
    const PLAN: Plan = Plan {
        columns: 0,
        searches: |_| false,
        drained: &["probe_reaches"],
        kernels: &[],
        output: "reaches",
        stride: |_| size_of::<ReachRow>(),
    };

    fn decode(bytes: &[u8], query: &Query, _: &World) -> Self {
        const LAKE: u32 = 1;
        const OUTLET: u32 = 8;
        let row: ReachRow = pod_read_unaligned(bytes);
        let place =
            |way: Vec2, y: f32| (query.position.xz() + way.as_dvec2()).extend(y.into()).xzy();
        Self {
            position: place(row.here, row.level),
            next: (row.flags & OUTLET == 0).then(|| place(row.next, row.next_level)),
            area: row.area,
            flow: row.flow,
            in_lake: row.flags & LAKE != 0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::assert_layout;

    #[test]
    fn rows_match_their_wgsl_twins() {
        let source = crate::probe::source(&World::preset("terra").unwrap());
        assert_layout!(source, "Reach", pod ReachRow { here, next, level, next_level, area, flow, flags });
        assert_layout!(source, "Water", pod WaterRow { level, depth, velocity, cover, mean_temperature, flow });
    }
}
