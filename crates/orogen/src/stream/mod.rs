//! Decides which chunks are drawn, and which to build next. No GPU is involved.
//!
//! The chunks drawn are the leaves of an octree with many roots. The octree moves towards a [`Plan`] by
//! single splits and merges, each made only when its new leaves are ready, and only if leaves that
//! touch stay within one level of each other. So at every moment the leaves cover their space once,
//! and every seam can be closed.
//!
//! A leaf may be vacant: not built, because its parent had no surface there. It then stands for its
//! parent's level, so its neighbours close against it as against a coarser chunk, and none of them may split.
//!
//! Lengths here are in chunks of level 0.

mod detail;
mod plan;
#[cfg(test)]
mod tests;

pub(crate) use detail::{Detail, Survey};
pub(crate) use plan::{LodBias, LodObserver};

use crate::chunk::ChunkId;
use detail::Remembering;
use plan::Plan;
use rustc_hash::{FxHashMap, FxHashSet};

/// What the octree's changes depend on, and act on.
pub(crate) trait Leaves: Survey {
    /// Whether a chunk's mesh is built and up to date.
    fn is_ready(&self, chunk: ChunkId) -> bool;
    /// Whether the leaves in and around a chunk may change now.
    fn may_change(&self, chunk: ChunkId) -> bool;
    /// Asks a leaf to take its own shape, as it must before it splits. True once it has.
    fn unmorph(&mut self, leaf: ChunkId) -> bool;
    /// Asks the children of a chunk to take its shape, before they merge. True once they have.
    fn morph_to_parent(&mut self, parent: ChunkId, hurry: bool) -> bool;
    /// `morphed` leaves start in their parent's shape.
    fn show(&mut self, leaf: ChunkId, morphed: bool);
    fn show_vacant(&mut self, leaf: ChunkId, is_solid: bool);
    /// An edit can end a vacancy too.
    fn is_vacant(&self, chunk: ChunkId) -> bool;
    fn hide(&mut self, leaf: ChunkId);
}

#[derive(Default)]
pub(crate) struct Octree {
    roots: FxHashSet<ChunkId>,
    split: FxHashSet<ChunkId>,
    /// Of the chunks that are split, whose meshes are gone.
    details: FxHashMap<ChunkId, Detail>,
    plan: Plan,
    /// What the plan has and the octree lacks, nearest first.
    new_roots: Vec<ChunkId>,
    splits: Vec<ChunkId>,
    vacancies: Vec<ChunkId>,
    /// What the octree has and the plan lacks, finest first.
    merges: Vec<ChunkId>,
}

impl Octree {
    /// Plans anew if the observers, or what is known of the ground, have changed enough to matter.
    pub fn replan(&mut self, observers: &[LodObserver], bias: LodBias, leaves: &mut impl Leaves) {
        if self.plan.serves(observers, bias, leaves) {
            return;
        }
        self.details.retain(|chunk, _| self.split.contains(chunk));
        let plan = Plan::new(
            observers,
            bias,
            &self.plan,
            &Remembering { details: &self.details, rest: leaves },
        );
        if plan.top != self.plan.top {
            self.clear(leaves);
        }
        self.plan = plan;
        self.drop_roots(leaves);
        self.new_roots = self.plan.nearest_first(self.plan.roots.difference(&self.roots));
        self.splits = self.plan.nearest_first(self.plan.split.difference(&self.split));
        let needed = self.split.iter().flat_map(|&parent| self.plan.needed_children(parent));
        let vacancies: Vec<ChunkId> = needed.filter(|&leaf| leaves.is_vacant(leaf)).collect();
        self.vacancies = self.plan.nearest_first(vacancies.iter());
        self.merges = self.split.difference(&self.plan.split).copied().collect();
        self.merges.sort_unstable();
    }

    /// Hides everything. The next [`Octree::replan`] starts from the coarsest level.
    pub fn clear(&mut self, leaves: &mut impl Leaves) {
        for root in std::mem::take(&mut self.roots) {
            self.drop_subtree(root, leaves);
        }
        *self = Self::default();
    }

    fn drop_subtree(&mut self, chunk: ChunkId, leaves: &mut impl Leaves) {
        match self.split.remove(&chunk) {
            true => chunk.children().into_iter().for_each(|child| self.drop_subtree(child, leaves)),
            false => leaves.hide(chunk),
        }
    }

    /// Drops the roots that are out of view, but for those beside fine leaves that stay: if the
    /// viewer came back, a fresh root there would be too coarse for its neighbour.
    fn drop_roots(&mut self, leaves: &mut impl Leaves) {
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
            self.drop_subtree(root, leaves);
        }
    }

    pub fn is_split(&self, chunk: ChunkId) -> bool {
        self.split.contains(&chunk)
    }

    pub fn has_splits(&self) -> bool {
        !self.split.is_empty()
    }

    /// Whether `chunk` is in the octree, with all the neighbours that its children would need.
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
    pub fn advance(&mut self, leaves: &mut impl Leaves) {
        self.new_roots.retain(|&root| {
            let now = leaves.is_ready(root) && leaves.may_change(root);
            if now {
                self.roots.insert(root);
                leaves.show(root, false);
            }
            !now
        });

        let mut merges = std::mem::take(&mut self.merges);
        let before = merges.len();
        merges.retain(|&chunk| {
            let hurry = !self.plan.split.contains(&chunk.parent());
            let now = leaves.is_ready(chunk)
                && self.can_merge(chunk)
                && leaves.may_change(chunk)
                && leaves.morph_to_parent(chunk, hurry);
            if now {
                self.split.remove(&chunk);
                chunk.children().into_iter().for_each(|child| leaves.hide(child));
                leaves.show(chunk, false);
            }
            !now
        });
        if merges.len() < before && self.roots.len() + self.new_roots.len() > self.plan.roots.len()
        {
            self.drop_roots(leaves);
            merges.retain(|chunk| self.split.contains(chunk));
        }
        self.merges = merges;

        self.vacancies.retain(|&leaf| {
            if leaves.is_vacant(leaf) && leaves.is_ready(leaf) && leaves.may_change(leaf) {
                leaves.show(leaf, true);
            }
            leaves.is_vacant(leaf)
        });

        // One split can make way for others, whose meshes may be ready too.
        while self.split_ready(leaves) {}
    }

    /// Whether any leaf split.
    fn split_ready(&mut self, leaves: &mut impl Leaves) -> bool {
        let mut splits = std::mem::take(&mut self.splits);
        let before = splits.len();
        splits.retain(|&chunk| {
            // A leaf that is two levels too coarse is not worth the wait for its morph.
            let is_late = || chunk.children().iter().any(|child| self.plan.split.contains(child));
            let now = self.can_split(chunk)
                && (leaves.unmorph(chunk) || is_late())
                && self.plan.needed_children(chunk).all(|child| leaves.is_ready(child))
                && !chunk.neighbourhood().any(|near| leaves.is_vacant(near))
                && leaves.may_change(chunk);
            !(now && self.try_split(chunk, leaves))
        });
        self.splits = splits;
        self.splits.len() < before
    }

    /// Splits a leaf, unless it may have a surface in a child that the plan would leave vacant.
    fn try_split(&mut self, chunk: ChunkId, leaves: &mut impl Leaves) -> bool {
        let (needed, detail) = (self.plan.needed_octants(chunk), leaves.detail(chunk));
        if detail.map_or(u8::MAX, Detail::occupied_octants) & !needed != 0 {
            return false;
        }
        self.split.insert(chunk);
        self.details.extend(detail.map(|detail| (chunk, detail)));
        leaves.hide(chunk);
        for (octant, child) in chunk.children().into_iter().enumerate() {
            match detail.filter(|_| needed >> octant & 1 == 0) {
                Some(detail) => leaves.show_vacant(child, detail.solid_octants >> octant & 1 == 1),
                None => leaves.show(child, true),
            }
        }
        true
    }

    /// The roots that the view still lacks, nearest first.
    pub fn missing_roots(&self) -> impl Iterator<Item = ChunkId> {
        self.new_roots.iter().copied()
    }

    /// The chunks that adding detail waits for: vacant leaves, and the children of the leaves that can
    /// split, nearest first.
    pub fn refinements(&self) -> impl Iterator<Item = ChunkId> {
        let splits = self.splits.iter().filter(|&&chunk| self.can_split(chunk));
        self.vacancies
            .iter()
            .copied()
            .chain(splits.flat_map(|&chunk| self.plan.needed_children(chunk)))
    }

    /// The chunks that adding detail will wait for later, nearest first. Built ahead, they keep a fast
    /// GPU from idling for a readback at each level.
    pub fn prefetches(&self) -> impl Iterator<Item = ChunkId> {
        let splits = self.splits.iter().filter(|&&chunk| !self.can_split(chunk));
        splits.flat_map(|&chunk| self.plan.needed_children(chunk))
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
            false => self.plan.roots.contains(&chunk) || self.plan.needs(chunk),
        }
    }

    /// How many chunks the plan still has to show.
    pub fn backlog(&self) -> usize {
        self.new_roots.len() + self.vacancies.len() + 8 * self.splits.len() + self.merges.len()
    }

    /// Whether a plan with more bias could give up anything more.
    pub fn has_detail(&self) -> bool {
        !self.plan.split.is_empty()
    }
}
