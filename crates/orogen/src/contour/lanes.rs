//! How well the kernels would fill a GPU. These counts are the same on any adapter.

use super::{
    kernels::{Load, Over},
    layout::GROUP,
    timer::Pass,
};

/// The size of `lanes` of `passes/lanes.wgsl`, and of `dispatches` of `passes/batch.wgsl`.
pub(super) const LANES_BYTES: u64 = 24;
pub(super) const DISPATCHES_BYTES: u64 = 64;

/// The main loops of some kernels, in groups of 32 lanes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Loops {
    /// Iterations that did work.
    pub busy: u64,
    /// Those, and the ones that lanes waited through.
    pub held: u64,
    /// The most of any one thread.
    pub longest: u32,
}

/// For benchmarks, and no stable interface.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Lanes {
    /// An iteration is a sample of the world.
    pub density: Loops,
    /// An iteration is a row, a vertex, a crossing or a quad.
    pub contouring: Loops,
    /// In all dispatches but those that replay edits.
    pub threads: u64,
}

impl Lanes {
    /// From `lanes` and `dispatches`, as a batch of `load` has left them.
    pub(super) fn read(bytes: &[u8], load: Load) -> Self {
        let words: Vec<u32> = bytemuck::pod_collect_to_vec(bytes);
        let (lanes, dispatches) = words.split_at(LANES_BYTES as usize / 4);
        let loops = |at: usize| Loops {
            busy: lanes[at].into(),
            held: lanes[at + 1].into(),
            longest: lanes[at + 2],
        };
        let groups = |(_, over): (&str, Over)| match over {
            Over::Each(threads, count) => threads.div_ceil(GROUP) * count,
            Over::Counted(count) => dispatches[4 * count as usize..][..3].iter().product(),
        };
        let groups: u32 =
            Pass::ALL.into_iter().flat_map(|pass| load.kernels(pass)).map(groups).sum();
        Self { density: loops(0), contouring: loops(3), threads: u64::from(groups * GROUP) }
    }

    pub(crate) fn add(&mut self, other: Self) {
        for (sum, more) in
            [(&mut self.density, other.density), (&mut self.contouring, other.contouring)]
        {
            *sum = Loops {
                busy: sum.busy + more.busy,
                held: sum.held + more.held,
                longest: sum.longest.max(more.longest),
            };
        }
        self.threads += other.threads;
    }
}
