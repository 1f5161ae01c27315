//! The leaves that are drawn: their meshes, their morphing, and their rows in the GPU's table.

use super::workshop::Workshop;
use crate::{
    Result,
    chunk::ChunkId,
    gpu::{buffer, upload},
    pool::{MAX_SLOTS, Slot},
    stream::{Forest, Stage},
};
use bytemuck::{Pod, Zeroable};
use rustc_hash::{FxHashMap, FxHashSet};

const FULL_MORPH: u8 = 128;
const BESIDE_FINER: u8 = 255;
/// How much faster a morph runs while another change of level waits for it.
const HURRY: f32 = 4.0;

/// `OrogenChunk` of `passes/decode.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
pub(super) struct ChunkRow {
    pub origin: [i32; 3],
    pub level: u32,
    pub morphs: [u8; 28],
    pub seams: u32,
    pub born: u32,
    pub dies: u32,
    padding: [u32; 2],
}

pub(super) struct Leaf {
    pub slot: Option<Slot>,
    /// Its meshes after edits that the GPU may already be showing, each with its epoch.
    pub upcoming: Vec<(u32, Option<Slot>)>,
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
    /// `orogen_chunks` and `listed`, and the number of slots listed.
    pub table: wgpu::Buffer,
    pub list: wgpu::Buffer,
    pub listed: u32,
    /// Counts the changes to the table and the list.
    pub revision: u64,
    cells: u32,
    instant: bool,
    rows: Vec<ChunkRow>,
    morphing: FxHashSet<ChunkId>,
    /// Chunks that came, went or got another mesh since the table was written.
    changed: Vec<ChunkId>,
    /// Leaves whose morph has moved since then.
    morphed: Vec<ChunkId>,
}

impl Display {
    pub fn new(device: &wgpu::Device, cells: u32) -> Self {
        let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_DST;
        let for_each_slot = |label: &str, bytes: usize| {
            buffer(device, label, u64::from(MAX_SLOTS) * bytes as u64, usage)
        };
        Self {
            leaves: FxHashMap::default(),
            stale: FxHashSet::default(),
            unconfirmed: FxHashSet::default(),
            table: for_each_slot("chunk table", size_of::<ChunkRow>()),
            list: for_each_slot("listed slots", 4),
            listed: 0,
            revision: 0,
            cells,
            instant: false,
            rows: Vec::new(),
            morphing: FxHashSet::default(),
            changed: Vec::new(),
            morphed: Vec::new(),
        }
    }

    pub fn leaves(&self) -> impl Iterator<Item = (ChunkId, Option<&Slot>)> {
        self.leaves.iter().map(|(&chunk, leaf)| (chunk, leaf.slot.as_ref()))
    }

    /// The leaves that are not known to show the latest edits.
    pub fn outdated(&self) -> usize {
        self.stale.len() + self.unconfirmed.len()
    }

    pub fn is_morphing(&self) -> bool {
        !self.morphing.is_empty()
    }

    /// Lets `change` give a leaf other meshes.
    pub fn remesh(&mut self, chunk: ChunkId, change: impl FnOnce(&mut Leaf)) {
        if let Some(leaf) = self.leaves.get_mut(&chunk) {
            change(leaf);
            match leaf.upcoming.is_empty() {
                true => self.unconfirmed.remove(&chunk),
                false => self.unconfirmed.insert(chunk),
            };
            self.changed.push(chunk);
        }
    }

    /// Moves the morphs on by `step`, a share of their whole time. From 1 on, none is needed at all.
    pub fn morph(&mut self, step: f32) {
        self.instant = step >= 1.0;
        self.morphing.retain(|chunk| {
            let Some(leaf) = self.leaves.get_mut(chunk) else { return false };
            leaf.morph = (leaf.morph + leaf.pace * step.min(1.0)).clamp(0.0, 1.0);
            leaf.pace = -1.0;
            self.morphed.push(*chunk);
            leaf.morph > 0.0
        });
    }

    /// Brings the GPU's table and list up to date.
    pub fn write(
        &mut self,
        device: &wgpu::Device,
        encoder: &mut wgpu::CommandEncoder,
        forest: &Forest,
    ) -> Result<()> {
        let (mut first, mut end) = (usize::MAX, 0);
        for chunk in self.affected() {
            let mut row = self.row(chunk, forest);
            let leaf = &self.leaves[&chunk];
            let meshes = [(0, &leaf.slot)]
                .into_iter()
                .chain(leaf.upcoming.iter().map(|(epoch, slot)| (*epoch, slot)));
            let ends = leaf.upcoming.iter().map(|(epoch, _)| *epoch).chain([u32::MAX]);
            for ((born, slot), dies) in meshes.zip(ends) {
                let Some(index) = slot.as_ref().map(|slot| slot.index() as usize) else { continue };
                (row.born, row.dies) = (born, dies);
                self.rows.resize(self.rows.len().max(index + 1), ChunkRow::zeroed());
                if std::mem::replace(&mut self.rows[index], row) != row {
                    (first, end) = (first.min(index), end.max(index + 1));
                }
            }
        }
        if first < end {
            let offset = (first * size_of::<ChunkRow>()) as u64;
            upload(
                device,
                encoder,
                &self.table,
                offset,
                bytemuck::cast_slice(&self.rows[first..end]),
            )?;
        }
        if !self.changed.is_empty() {
            let mut slots: Vec<u32> =
                self.leaves.values().flat_map(Leaf::slots).map(Slot::index).collect();
            slots.sort_by_cached_key(|&slot| self.rows[slot as usize].level as u8);
            self.listed = slots.len() as u32;
            upload(device, encoder, &self.list, 0, bytemuck::cast_slice(&slots))?;
        }
        self.revision += u64::from(first < end || !self.changed.is_empty());
        self.changed.clear();
        self.morphed.clear();
        Ok(())
    }

    /// The leaves with meshes whose rows may differ from those written.
    fn affected(&self) -> FxHashSet<ChunkId> {
        let has_mesh = |chunk: &ChunkId| {
            self.leaves.get(chunk).is_some_and(|leaf| leaf.slots().next().is_some())
        };
        if self.changed.len() * 16 > self.leaves.len() {
            return self.leaves.keys().copied().filter(has_mesh).collect();
        }
        // A change of level names both the parent and its children, so coarser neighbours are met too.
        let finer = self
            .changed
            .iter()
            .filter(|chunk| chunk.level > 0)
            .flat_map(|chunk| chunk.children_around());
        let alike =
            self.changed.iter().chain(&self.morphed).flat_map(|chunk| chunk.neighbourhood());
        finer.chain(alike).filter(has_mesh).collect()
    }

    fn row(&self, chunk: ChunkId, forest: &Forest) -> ChunkRow {
        let mut row = ChunkRow {
            origin: chunk.origin(self.cells).into(),
            level: chunk.level.into(),
            ..ChunkRow::zeroed()
        };
        const FACES: [usize; 6] = [12, 14, 10, 16, 4, 22];
        let (mut coarser, mut finer) = (0, 0);
        for (part, near) in chunk.neighbourhood().enumerate() {
            let face = || FACES.iter().position(|&face| face == part).map_or(0, |face| 1 << face);
            row.morphs[part] = match self.leaves.get(&near) {
                Some(leaf) => {
                    (leaf.morph * leaf.morph * (3.0 - 2.0 * leaf.morph) * f32::from(FULL_MORPH))
                        as u8
                }
                None if forest.is_split(near) => {
                    finer |= face();
                    BESIDE_FINER
                }
                None if self.leaves.contains_key(&near.parent()) => {
                    coarser |= face();
                    FULL_MORPH
                }
                None => 0,
            };
        }
        let level_ends = (0..3).filter(|axis| (coarser | finer) & 2 << (2 * axis) == 0);
        row.seams = level_ends.fold(coarser, |seams, axis| seams | 64 << axis);
        // A vertex follows the strongest claim of the chunks that share it, so that they all agree.
        for stride in [1, 3, 9] {
            for part in (0..27).filter(|part| part / stride % 3 == 1) {
                for side in [part - stride, part + stride] {
                    row.morphs[side] = row.morphs[side].max(row.morphs[part]);
                }
            }
        }
        row
    }
}

impl Leaf {
    pub fn slots(&self) -> impl Iterator<Item = &Slot> {
        self.slot.iter().chain(self.upcoming.iter().filter_map(|(_, slot)| slot.as_ref()))
    }
}

/// The display with the meshes that it can be given.
pub(super) struct Scene<'a> {
    pub display: &'a mut Display,
    pub workshop: &'a mut Workshop,
}

impl Stage for Scene<'_> {
    fn is_ready(&self, chunk: ChunkId) -> bool {
        self.workshop.ready(chunk).is_some()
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

    fn unfold(&mut self, chunk: ChunkId) -> bool {
        self.display.leaves.get_mut(&chunk).is_none_or(|leaf| {
            leaf.pace = -HURRY;
            leaf.morph == 0.0
        })
    }

    fn fold(&mut self, parent: ChunkId, hurry: bool) -> bool {
        let mut folded = true;
        for child in parent.children() {
            if let Some(leaf) =
                self.display.leaves.get_mut(&child).filter(|leaf| leaf.slot.is_some())
            {
                leaf.pace = if hurry { HURRY } else { 1.0 };
                folded &= leaf.morph == 1.0;
                self.display.morphing.insert(child);
            }
        }
        folded || self.display.instant
    }

    fn show(&mut self, chunk: ChunkId, folded: bool) {
        let slot = self.workshop.ready(chunk).and_then(|built| built.slot.clone());
        let morphs = folded && slot.is_some() && !self.display.instant;
        if morphs {
            self.display.morphing.insert(chunk);
        }
        let leaf = Leaf { slot, upcoming: Vec::new(), morph: u8::from(morphs).into(), pace: -1.0 };
        self.display.leaves.insert(chunk, leaf);
        self.display.changed.push(chunk);
    }

    fn hide(&mut self, chunk: ChunkId) {
        let display = &mut *self.display;
        display.leaves.remove(&chunk);
        for set in [&mut display.stale, &mut display.unconfirmed, &mut display.morphing] {
            set.remove(&chunk);
        }
        display.changed.push(chunk);
        self.workshop.loosen(chunk);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::wgsl_layout;
    use std::mem::offset_of;

    #[test]
    fn a_row_matches_its_wgsl_twin() {
        let (members, size) = wgsl_layout(&super::super::view::source(), "OrogenChunk");
        let offsets = [
            ("origin", offset_of!(ChunkRow, origin)),
            ("level", offset_of!(ChunkRow, level)),
            ("morphs", offset_of!(ChunkRow, morphs)),
            ("seams", offset_of!(ChunkRow, seams)),
            ("born", offset_of!(ChunkRow, born)),
            ("dies", offset_of!(ChunkRow, dies)),
        ];
        assert_eq!(members, offsets.map(|(name, offset)| (name.to_owned(), offset as u64)));
        assert_eq!(size, size_of::<ChunkRow>() as u64);
    }
}
