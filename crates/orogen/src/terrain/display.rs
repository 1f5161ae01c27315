//! The leaves that are drawn: their meshes, their morphing and their neighbours.

use super::{
    builder::Builder,
    table::{Beside, Table},
};
use crate::{
    Result,
    chunk::{ChunkId, GridId},
    pool::Slot,
    stream::{Detail, Leaves, Octree, Survey},
};
use rustc_hash::{FxHashMap, FxHashSet};

/// How much faster a morph runs while another change of level waits for it.
const HURRY: f32 = 4.0;

pub(super) struct Leaf {
    pub slot: Option<Slot>,
    /// Its meshes after edits that the GPU may already be showing, each with its epoch.
    pub upcoming: Vec<(u32, Option<Slot>)>,
    /// For a leaf that stands for its parent's level: whether that is solid here.
    pub vacancy: Option<bool>,
    /// 0 in its own shape to 1 in its parent's.
    morph: f32,
    /// Where the morph goes in this frame, in whole morphs per `morph_seconds`.
    pace: f32,
}

pub(super) struct Display {
    pub leaves: FxHashMap<ChunkId, Leaf>,
    /// Leaves that an edit has changed, and for which no new mesh is upcoming.
    pub stale: FxHashSet<ChunkId>,
    /// Leaves with upcoming meshes.
    pub unconfirmed: FxHashSet<ChunkId>,
    pub table: Table,
    instant: bool,
    morphing: FxHashSet<ChunkId>,
    /// Chunks that came, went or got another mesh since the table was written.
    changed: FxHashSet<ChunkId>,
}

impl Display {
    pub fn new(device: &wgpu::Device, cells: u32) -> Self {
        Self {
            leaves: FxHashMap::default(),
            stale: FxHashSet::default(),
            unconfirmed: FxHashSet::default(),
            table: Table::new(device, cells),
            instant: false,
            morphing: FxHashSet::default(),
            changed: FxHashSet::default(),
        }
    }

    /// The leaves that are not known to show the latest edits.
    pub fn outdated(&self) -> usize {
        self.stale.len() + self.unconfirmed.len()
    }

    pub fn is_morphing(&self) -> bool {
        !self.morphing.is_empty()
    }

    fn insert(&mut self, chunk: ChunkId, leaf: Leaf) {
        self.leaves.insert(chunk, leaf);
        self.changed.insert(chunk);
    }

    /// Lets `change` give a leaf other meshes.
    pub fn remesh(&mut self, chunk: ChunkId, change: impl FnOnce(&mut Leaf)) {
        if let Some(leaf) = self.leaves.get_mut(&chunk) {
            leaf.slots().for_each(|slot| self.table.unlist(slot));
            change(leaf);
            match leaf.upcoming.is_empty() {
                true => self.unconfirmed.remove(&chunk),
                false => self.unconfirmed.insert(chunk),
            };
            self.changed.insert(chunk);
        }
    }

    /// Moves the morphs on by `step`, a share of their whole time. From 1 on, none is needed at all.
    pub fn morph(&mut self, step: f32) {
        self.instant = step >= 1.0;
        self.morphing.retain(|chunk| {
            let Some(leaf) = self.leaves.get_mut(chunk) else { return false };
            leaf.morph = (leaf.morph + leaf.pace * step.min(1.0)).clamp(0.0, 1.0);
            leaf.pace = -1.0;
            leaf.slot.iter().for_each(|slot| self.table.set_morph(slot, leaf.morph));
            leaf.morph > 0.0
        });
    }

    /// Brings the GPU's table and list up to date.
    pub fn write(
        &mut self,
        device: &wgpu::Device,
        encoder: &mut wgpu::CommandEncoder,
        octree: &Octree,
    ) -> Result<()> {
        for chunk in self.affected(octree) {
            let leaf = &self.leaves[&chunk];
            let mut around = [Beside::Nothing; 27];
            for (beside, near) in around.iter_mut().zip(chunk.neighbourhood()) {
                *beside = match self.leaves.get(&near) {
                    // Until an edit's mesh for a vacant leaf is known to fit, both sides stay closed.
                    Some(other) if near != chunk && leaf.vacancy.or(other.vacancy).is_some() => {
                        Beside::Coarser
                    }
                    Some(other) => other
                        .slot
                        .as_ref()
                        .map_or(Beside::Nothing, |slot| Beside::Mesh(slot.index() as u16)),
                    None if octree.is_split(near) => Beside::Finer,
                    None if self.leaves.contains_key(&near.parent()) => Beside::Coarser,
                    None => Beside::Nothing,
                };
            }
            leaf.slot.iter().for_each(|slot| self.table.set_morph(slot, leaf.morph));
            let upcoming = leaf.upcoming.iter().map(|(epoch, slot)| (*epoch, slot));
            let ends = leaf.upcoming.iter().map(|(epoch, _)| *epoch).chain([u32::MAX]);
            for ((born, slot), dies) in [(0, &leaf.slot)].into_iter().chain(upcoming).zip(ends) {
                slot.iter().for_each(|slot| self.table.list(slot, chunk, around, born..dies));
            }
        }
        self.changed.clear();
        self.table.write(device, encoder)
    }

    /// The leaves with meshes whose neighbours may have changed.
    fn affected(&self, octree: &Octree) -> FxHashSet<ChunkId> {
        let has_mesh = |chunk: &ChunkId| {
            self.leaves.get(chunk).is_some_and(|leaf| leaf.slots().next().is_some())
        };
        if self.changed.len() * 4 > self.leaves.len() {
            return self.leaves.keys().copied().filter(has_mesh).collect();
        }
        // A change of level names the parent and its children, and the parent's surroundings hold theirs.
        let is_covered =
            |chunk: ChunkId| self.changed.contains(&chunk.parent()) && !octree.is_split(chunk);
        let changed = || self.changed.iter().copied().filter(|&chunk| !is_covered(chunk));
        let finer = changed().filter(|chunk| chunk.level > 0).flat_map(ChunkId::children_around);
        // The table follows morphs from mesh to mesh, and so does not reach the upcoming ones.
        let all = finer
            .chain(changed().flat_map(ChunkId::neighbourhood))
            .chain(self.unconfirmed.iter().copied());
        all.filter(has_mesh).collect()
    }
}

impl Leaf {
    const EMPTY: Self =
        Self { slot: None, upcoming: Vec::new(), vacancy: None, morph: 0.0, pace: -1.0 };

    pub fn slots(&self) -> impl Iterator<Item = &Slot> {
        self.slot.iter().chain(self.upcoming.iter().filter_map(|(_, slot)| slot.as_ref()))
    }
}

/// The display with the meshes that it can be given.
pub(super) struct Scene<'a> {
    pub display: &'a mut Display,
    pub builder: &'a mut Builder,
}

impl Survey for Scene<'_> {
    fn detail(&self, chunk: ChunkId) -> Option<Detail> {
        self.builder.ready(chunk).map(|built| built.detail)
    }

    fn is_edited(&self, chunk: ChunkId) -> bool {
        let edits = &self.builder.edits;
        edits.len() > 0 && !edits.reaching(GridId { chunk, coarser: false }, 0, 1).is_empty()
    }

    fn revision(&self) -> u64 {
        self.builder.revision
    }
}

impl Leaves for Scene<'_> {
    fn is_ready(&self, chunk: ChunkId) -> bool {
        self.builder.ready(chunk).is_some()
    }

    /// New leaves have the latest edits, so they must not meet old ones that may not show them yet.
    fn may_change(&self, chunk: ChunkId) -> bool {
        !self
            .display
            .stale
            .iter()
            .chain(&self.display.unconfirmed)
            .any(|other| other.touches(chunk))
    }

    fn unmorph(&mut self, chunk: ChunkId) -> bool {
        self.display.leaves.get_mut(&chunk).is_none_or(|leaf| {
            leaf.pace = -HURRY;
            leaf.morph == 0.0
        })
    }

    fn morph_to_parent(&mut self, parent: ChunkId, hurry: bool) -> bool {
        let mut morphed = true;
        for child in parent.children() {
            if let Some(leaf) =
                self.display.leaves.get_mut(&child).filter(|leaf| leaf.slot.is_some())
            {
                leaf.pace = if hurry { HURRY } else { 1.0 };
                morphed &= leaf.morph == 1.0;
                self.display.morphing.insert(child);
            }
        }
        morphed || self.display.instant
    }

    fn show(&mut self, chunk: ChunkId, morphed: bool) {
        let slot = self.builder.ready(chunk).and_then(|built| built.slot.clone());
        let morphs = morphed && slot.is_some() && !self.display.instant;
        if morphs {
            self.display.morphing.insert(chunk);
        }
        self.display.insert(chunk, Leaf { slot, morph: u8::from(morphs).into(), ..Leaf::EMPTY });
    }

    fn show_vacant(&mut self, chunk: ChunkId, is_solid: bool) {
        self.display.insert(chunk, Leaf { vacancy: Some(is_solid), ..Leaf::EMPTY });
    }

    fn is_vacant(&self, chunk: ChunkId) -> bool {
        self.display.leaves.get(&chunk).is_some_and(|leaf| leaf.vacancy.is_some())
    }

    fn hide(&mut self, chunk: ChunkId) {
        let display = &mut *self.display;
        let leaf = display.leaves.remove(&chunk);
        leaf.iter().flat_map(Leaf::slots).for_each(|slot| display.table.unlist(slot));
        for set in [&mut display.stale, &mut display.unconfirmed, &mut display.morphing] {
            set.remove(&chunk);
        }
        display.changed.insert(chunk);
        self.builder.loosen(chunk);
    }
}
