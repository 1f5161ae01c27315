//! Records the passes of `drainage/solve.wgsl` and `drainage/shape.wgsl` for one tile.

use super::{
    NODE_BYTES, Recorder, TileId,
    lattice::{APRON, PAGE, TILE},
};
use crate::{
    Result,
    gpu::{Resources, encode, upload},
};
use encase::ShaderType;
use glam::IVec2;

pub(super) const KERNELS: [&str; 7] =
    ["net_seed", "net_link", "net_route", "net_settle", "net_gather", "net_shape", "net_pack"];

/// `NET_TOP` and `NET_GROUP`.
const TOP: u32 = 5;
const GROUP: u32 = 32;
/// The finest tier is no one's parent, and only columns read its apron.
const FINEST_APRON: u32 = 7;

#[derive(ShaderType)]
struct Job {
    corner: IVec2,
    parent: IVec2,
    tier: u32,
    side: u32,
    reach: u32,
    routed: u32,
}

/// How often each of the three repeated passes runs. Changing these changes the ground.
struct Sweeps {
    route: u32,
    settle: u32,
    gather: u32,
    reach: u32,
}

/// A cell with no river that is kept lies beside one that has one, so a free node is at most 3 + 3
/// steps from a fixed one. It is settled one pass after that.
const BELOW_TOP: Sweeps = Sweeps { route: 6, settle: 7, gather: 4, reach: 6 };
/// Nodes more than 16 steps from the sea are at most 4 from one that is not, or from a lake.
const AT_TOP: Sweeps = Sweeps { route: 16, settle: 21, gather: 12, reach: 17 };
const ABOVE_TOP: Sweeps = Sweeps { route: 0, settle: 0, gather: 0, reach: 0 };

impl Sweeps {
    /// The nodes by which the window shrinks on each side, from the first pass to the last.
    const fn margin(&self) -> u32 {
        1 + self.route + self.settle + self.gather + 2 + 1
    }
}

// The parent's page holds all the cells under the window, and their neighbours.
const _: () = assert!((APRON + BELOW_TOP.margin()).div_ceil(2) < APRON);

pub(super) fn parent(tile: TileId) -> Option<TileId> {
    (tile.tier < TOP).then(|| TileId { at: tile.at >> 1, tier: tile.tier + 1 })
}

pub(super) fn reserve(resources: &mut Resources) {
    let side = PAGE + 2 * AT_TOP.margin();
    resources.reserve("net_job", Job::min_size().get());
    resources.reserve("net_work", u64::from(4 * side * side * NODE_BYTES));
    resources.reserve("net_tile", u64::from(PAGE * PAGE * NODE_BYTES));
}

/// Leaves `tile` in `net_tile`. `parent_page` is the first texel of its parent's page.
pub(super) fn record(
    Recorder { encoder, program, resources }: &mut Recorder,
    tile: TileId,
    parent_page: Option<IVec2>,
) -> Result<()> {
    let sweeps = [BELOW_TOP, AT_TOP, ABOVE_TOP];
    let sweeps = &sweeps[usize::from(tile.tier >= TOP) + usize::from(tile.tier > TOP)];
    let border = sweeps.margin() + if tile.tier == 0 { FINEST_APRON } else { APRON };
    let job = Job {
        corner: tile.at * TILE as i32 - border as i32,
        parent: parent_page.unwrap_or_default() + APRON as i32 - (tile.at >> 1) * TILE as i32,
        tier: tile.tier,
        side: TILE + 2 * border,
        reach: sweeps.reach,
        routed: 1 + sweeps.route,
    };
    upload(resources.device(), encoder, &resources["net_job"], 0, &encode(&job))?;
    let repeats = [1, 1, sweeps.route, sweeps.settle, sweeps.gather, 1, 1];
    let reaches = [0, 1, 1, 1, 1, 2, 1];
    let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
        label: Some("drainage"),
        timestamp_writes: None,
    });
    let mut side = job.side;
    for ((kernel, repeats), reach) in KERNELS.into_iter().zip(repeats).zip(reaches) {
        program.bind(&mut pass, kernel, resources)?;
        for _ in 0..repeats {
            side -= 2 * reach;
            pass.dispatch_workgroups(side.div_ceil(GROUP), side, 1);
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{World, gpu::assert_layout};

    #[test]
    fn the_job_matches_its_wgsl_twin() {
        let source = World::preset("terra").unwrap().source();
        assert_layout!(source, "NetJob", Job { corner, parent, tier, side, reach, routed });
    }
}
