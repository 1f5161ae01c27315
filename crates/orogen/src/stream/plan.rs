//! The octree that the observers call for.

use crate::chunk::{ChunkId, MAX_LEVEL, span};
use glam::DVec3;
use rustc_hash::FxHashSet;

/// An observer must move this far for a new plan.
const REPLAN_DISTANCE: f64 = 1.0 / 8.0;

/// An observer, in chunks of level 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LodObserver {
    pub position: DVec3,
    pub view_distance: f64,
    /// A chunk splits when it is nearer than this many times its size. Its voxels then cover as many
    /// pixels as are allowed, whatever its level.
    pub split_ratio: f64,
}

impl LodObserver {
    /// Whether two lists differ only by moves shorter than `distance`.
    pub fn alike(old: &[Self], new: &[Self], distance: f64) -> bool {
        let alike = |(old, new): (&Self, &Self)| {
            old.position.distance(new.position) < distance
                && *old == Self { position: old.position, ..*new }
        };
        old.len() == new.len() && old.iter().zip(new).all(alike)
    }
}

/// How many steps of detail have been given up to save memory. Each step draws in the distance
/// beyond which chunks are as coarse as they can be. When that is down to nothing, each further step
/// gives up the finest level.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct LodBias(pub u32);

impl LodBias {
    const STEPS_PER_HALVING: u32 = 6;

    /// The distance within which chunks split by choice, and the finest level.
    fn limits(self, top: u8) -> (f64, u8) {
        let halvings = f64::from(self.0) / f64::from(Self::STEPS_PER_HALVING);
        let finest = self.0.saturating_sub((u32::from(top) + 2) * Self::STEPS_PER_HALVING);
        ((f64::from(top) - halvings).exp2(), finest.min(top.into()) as u8)
    }
}

#[derive(Default)]
pub(super) struct Plan {
    /// The level of the roots.
    pub top: u8,
    pub roots: FxHashSet<ChunkId>,
    pub split: FxHashSet<ChunkId>,
    observers: Vec<LodObserver>,
    bias: LodBias,
}

impl Plan {
    pub fn new(observers: &[LodObserver], bias: LodBias, old: &Plan) -> Self {
        // Roots as large as the view is deep are at most 27, so one batch shows a whole landscape.
        let farthest = observers.iter().map(|view| view.view_distance).fold(2.0, f64::max);
        let top = (farthest.log2().ceil() as u8).min(MAX_LEVEL - 1);
        let mut plan = Self { top, observers: observers.to_vec(), bias, ..Self::default() };
        plan.split.reserve(old.split.len());
        let (reach, finest) = bias.limits(top);
        for view in observers {
            // What is loaded stays until it is clearly too far, so that a wavering camera makes no work.
            let within = |chunk: ChunkId, limit: f64, kept: &FxHashSet<ChunkId>| {
                let beyond = chunk.distance(view.position) - limit;
                beyond <= 0.0 || beyond <= 0.25 * chunk.size() && kept.contains(&chunk)
            };
            let home = (view.position / f64::from(1u32 << top)).floor().as_ivec3();
            let mut open: Vec<ChunkId> =
                span(home - 2, home + 2).map(|at| ChunkId::new(at, top)).collect();
            open.retain(|&root| within(root, view.view_distance, &old.roots));
            plan.roots.extend(&open);
            while let Some(chunk) = open.pop() {
                let limit = (view.split_ratio * chunk.size()).min(view.view_distance).min(reach);
                if chunk.level > finest && within(chunk, limit, &old.split) {
                    plan.add_split(chunk);
                    open.extend(chunk.children().into_iter().filter(|child| child.level > finest));
                }
            }
        }
        plan
    }

    /// Splits `chunk`, and whatever must be split for its neighbours to exist.
    fn add_split(&mut self, chunk: ChunkId) {
        // Most calls are for a chunk that is split already, and looking is cheaper than inserting.
        if !self.split.contains(&chunk) {
            self.split.insert(chunk);
            match chunk.level == self.top {
                true => drop(self.roots.insert(chunk)),
                false => {
                    chunk.parents_around().into_iter().for_each(|parent| self.add_split(parent))
                }
            }
        }
    }

    pub fn serves(&self, observers: &[LodObserver], bias: LodBias) -> bool {
        self.bias == bias && LodObserver::alike(&self.observers, observers, REPLAN_DISTANCE)
    }

    pub fn distance(&self, chunk: ChunkId) -> f64 {
        self.observers
            .iter()
            .map(|view| chunk.distance(view.position))
            .fold(f64::INFINITY, f64::min)
    }

    pub fn nearest_first<'a>(&self, chunks: impl Iterator<Item = &'a ChunkId>) -> Vec<ChunkId> {
        let mut chunks: Vec<(f64, ChunkId)> =
            chunks.map(|&chunk| (self.distance(chunk), chunk)).collect();
        chunks.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then_with(|| b.1.cmp(&a.1)));
        chunks.into_iter().map(|(_, chunk)| chunk).collect()
    }
}
