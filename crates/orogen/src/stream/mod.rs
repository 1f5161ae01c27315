//! Decides which chunks are drawn, and which to build next. No GPU is involved.
//!
//! The chunks drawn are the leaves of a forest of octrees. The forest moves towards a [`Plan`] by
//! single splits and merges, each made only when its new leaves are ready, and only if leaves that
//! touch stay within one level of each other. So at every moment the leaves cover their space once,
//! and every seam can be closed.
//!
//! Lengths here are in chunks of level 0.

mod plan;
#[cfg(test)]
mod tests;

pub(crate) use plan::{Lookout, Thrift};

use crate::chunk::ChunkId;
use plan::Plan;
use rustc_hash::FxHashSet;

/// What the forest's changes depend on, and act on.
pub(crate) trait Stage {
    /// Whether a chunk's mesh is built and up to date.
    fn is_ready(&self, chunk: ChunkId) -> bool;
    /// Whether the leaves in and around a chunk may change now.
    fn may_change(&self, chunk: ChunkId) -> bool;
    /// Asks a leaf to take its own shape, as it must before it splits. True once it has.
    fn unfold(&mut self, leaf: ChunkId) -> bool;
    /// Asks the children of a chunk to take its shape, before they merge. True once they have.
    fn fold(&mut self, parent: ChunkId, hurry: bool) -> bool;
    /// `folded` leaves start in their parent's shape.
    fn show(&mut self, leaf: ChunkId, folded: bool);
    fn hide(&mut self, leaf: ChunkId);
}

#[derive(Default)]
pub(crate) struct Forest {
    roots: FxHashSet<ChunkId>,
    split: FxHashSet<ChunkId>,
    plan: Plan,
    /// What the plan has and the forest lacks, nearest first.
    new_roots: Vec<ChunkId>,
    splits: Vec<ChunkId>,
    /// What the forest has and the plan lacks, finest first.
    merges: Vec<ChunkId>,
}

impl Forest {
    /// Plans anew if the lookouts have changed enough to matter.
    pub fn aim(&mut self, lookouts: &[Lookout], thrift: Thrift, stage: &mut impl Stage) {
        if self.plan.serves(lookouts, thrift) {
            return;
        }
        let plan = Plan::new(lookouts, thrift, &self.plan);
        if plan.top != self.plan.top {
            self.clear(stage);
        }
        self.plan = plan;
        self.drop_roots(stage);
        self.new_roots = self.plan.nearest_first(self.plan.roots.difference(&self.roots));
        self.splits = self.plan.nearest_first(self.plan.split.difference(&self.split));
        self.merges = self.split.difference(&self.plan.split).copied().collect();
        self.merges.sort_unstable();
    }

    /// Hides everything. The next [`Forest::aim`] starts from the coarsest level.
    pub fn clear(&mut self, stage: &mut impl Stage) {
        for root in std::mem::take(&mut self.roots) {
            self.fell(root, stage);
        }
        *self = Self::default();
    }

    fn fell(&mut self, chunk: ChunkId, stage: &mut impl Stage) {
        match self.split.remove(&chunk) {
            true => chunk.children().into_iter().for_each(|child| self.fell(child, stage)),
            false => stage.hide(chunk),
        }
    }

    /// Drops the roots that are out of view, but for those beside fine leaves that stay: if the
    /// viewer came back, a fresh root there would be too coarse for its neighbour.
    fn drop_roots(&mut self, stage: &mut impl Stage) {
        let mut doomed: FxHashSet<ChunkId> =
            self.roots.difference(&self.plan.roots).copied().collect();
        while let Some(spared) = doomed.iter().copied().find(|root| {
            root.children_around()
                .any(|near| self.split.contains(&near) && !doomed.contains(&near.parent()))
        }) {
            doomed.remove(&spared);
        }
        for root in doomed {
            self.roots.remove(&root);
            self.fell(root, stage);
        }
    }

    pub fn is_split(&self, chunk: ChunkId) -> bool {
        self.split.contains(&chunk)
    }

    pub fn has_splits(&self) -> bool {
        !self.split.is_empty()
    }

    /// Whether `chunk` is in the forest, with all the neighbours that its children would need.
    fn can_split(&self, chunk: ChunkId) -> bool {
        match chunk.level == self.plan.top {
            true => self.roots.contains(&chunk),
            false => chunk.parents_around().iter().all(|parent| self.split.contains(parent)),
        }
    }

    fn can_merge(&self, chunk: ChunkId) -> bool {
        chunk.level == 1 || !chunk.children_around().any(|near| self.split.contains(&near))
    }

    /// Makes every change whose meshes are ready.
    pub fn advance(&mut self, stage: &mut impl Stage) {
        self.new_roots.retain(|&root| {
            let now = stage.is_ready(root) && stage.may_change(root);
            if now {
                self.roots.insert(root);
                stage.show(root, false);
            }
            !now
        });

        let mut merges = std::mem::take(&mut self.merges);
        let before = merges.len();
        merges.retain(|&chunk| {
            let hurry = !self.plan.split.contains(&chunk.parent());
            let now = stage.is_ready(chunk)
                && self.can_merge(chunk)
                && stage.may_change(chunk)
                && stage.fold(chunk, hurry);
            if now {
                self.split.remove(&chunk);
                chunk.children().into_iter().for_each(|child| stage.hide(child));
                stage.show(chunk, false);
            }
            !now
        });
        if merges.len() < before && self.roots.len() + self.new_roots.len() > self.plan.roots.len()
        {
            self.drop_roots(stage);
            merges.retain(|chunk| self.split.contains(chunk));
        }
        self.merges = merges;

        let mut splits = std::mem::take(&mut self.splits);
        splits.retain(|&chunk| {
            let now = self.can_split(chunk)
                && stage.unfold(chunk)
                && chunk.children().iter().all(|&child| stage.is_ready(child))
                && stage.may_change(chunk);
            if now {
                self.split.insert(chunk);
                stage.hide(chunk);
                chunk.children().into_iter().for_each(|child| stage.show(child, true));
            }
            !now
        });
        self.splits = splits;
    }

    /// The roots that the view still lacks, nearest first.
    pub fn missing_roots(&self) -> impl Iterator<Item = ChunkId> {
        self.new_roots.iter().copied()
    }

    /// The chunks that adding detail waits for: the children of the leaves that can split, nearest first.
    pub fn refinements(&self) -> impl Iterator<Item = ChunkId> {
        let splits = self.splits.iter().filter(|&&chunk| self.can_split(chunk));
        splits.flat_map(|chunk| chunk.children())
    }

    /// The chunks that removing detail waits for, finest first.
    pub fn coarsenings(&self) -> impl Iterator<Item = ChunkId> {
        let has_leaves =
            |chunk: &ChunkId| !chunk.children().iter().any(|child| self.split.contains(child));
        self.merges.iter().copied().filter(has_leaves)
    }

    /// Whether a chunk that is not a leaf is about to become one.
    pub fn awaits(&self, chunk: ChunkId) -> bool {
        match self.split.contains(&chunk) {
            true => !self.plan.split.contains(&chunk),
            false => self.plan.roots.contains(&chunk) || self.plan.split.contains(&chunk.parent()),
        }
    }

    /// How many chunks the plan still has to show.
    pub fn backlog(&self) -> usize {
        self.new_roots.len() + 8 * self.splits.len() + self.merges.len()
    }

    /// Whether a thriftier plan could give up anything more.
    pub fn has_detail(&self) -> bool {
        !self.plan.split.is_empty()
    }
}
