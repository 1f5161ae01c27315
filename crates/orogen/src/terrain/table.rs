//! The GPU's table of the meshes that are drawn, which tells each how to meet its neighbours.

use crate::{
    Result,
    chunk::ChunkId,
    gpu::{buffer, upload},
    pool::{MAX_SLOTS, Slot},
};
use bytemuck::{Pod, Zeroable};
use glam::IVec3;
use std::ops::Range;

const FULL_MORPH: u8 = 128;
const BESIDE_FINER: u8 = 255;
/// Where the six faces are among a chunk's 3³ surroundings.
const FACES: [usize; 6] = [12, 14, 10, 16, 4, 22];

/// The size of `Bounds` of `passes/cull.wgsl`.
const BOUNDS_BYTES: u64 = 264;

/// The ground that a terrain showed at one moment. Two are equal only if it was the same ground.
#[derive(Clone, Debug, PartialEq)]
pub struct Revision {
    /// It stands for the terrain.
    rows: wgpu::Buffer,
    writes: u64,
    edits: u64,
    /// The meshes that have ever been listed, and those that are.
    serial: u32,
    meshes: usize,
}

impl Revision {
    /// Whether the ground differs from `earlier` at most by morphs, and by changes of LOD in up to
    /// an eighth of its meshes. What was drawn from it then, such as a shadow map, can serve a little longer.
    pub fn is_close_to(&self, earlier: &Self) -> bool {
        let came = self.serial.wrapping_sub(earlier.serial) as usize;
        let went = (earlier.meshes + came).saturating_sub(self.meshes);
        (&self.rows, self.edits) == (&earlier.rows, earlier.edits)
            && came.max(went) <= self.meshes / 8
    }
}

/// A mesh that may be drawn.
#[derive(Clone, Copy)]
pub(super) struct Listed {
    pub slot: u32,
    /// In voxels.
    pub origin: IVec3,
    pub level: u32,
}

/// `OrogenChunk` of `passes/decode.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
struct ChunkRow {
    origin: [i32; 3],
    level: u32,
    morphs: [u8; 28],
    seams: u32,
    born: u32,
    dies: u32,
    serial: u32,
    padding: u32,
}

/// What is in one of the 3³ places round a chunk, its own among them.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Beside {
    /// A leaf with no mesh, or the rim.
    Nothing,
    /// A leaf of the same level, with its mesh in this slot.
    Mesh(u16),
    Finer,
    Coarser,
}

/// What the host knows of a slot. Morphs change in every frame, so they are followed through these
/// and never through a map of chunks.
#[derive(Clone)]
struct Entry {
    around: [Beside; 27],
    morph: u8,
    is_listed: bool,
    is_dirty: bool,
}

pub(super) struct Table {
    /// `orogen_chunks`.
    pub rows_buffer: wgpu::Buffer,
    /// `bounds`, which views fill in as they need them.
    pub bounds_buffer: wgpu::Buffer,
    pub listed: Vec<Listed>,
    writes: u64,
    edits: u64,
    serial: u32,
    cells: u32,
    rows: Vec<ChunkRow>,
    entries: Vec<Entry>,
    dirty: Vec<usize>,
    morphed: Vec<usize>,
    is_list_dirty: bool,
}

/// A new one has no mesh's bounds, so it grows in few steps.
fn bounds_buffer(device: &wgpu::Device, slots: usize) -> wgpu::Buffer {
    let bytes = slots.next_power_of_two().max(2048) as u64 * BOUNDS_BYTES;
    buffer(device, "mesh bounds", bytes, wgpu::BufferUsages::STORAGE)
}

impl Table {
    pub fn new(device: &wgpu::Device, cells: u32) -> Self {
        let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_DST;
        let rows_bytes = u64::from(MAX_SLOTS) * size_of::<ChunkRow>() as u64;
        Self {
            rows_buffer: buffer(device, "chunk table", rows_bytes, usage),
            bounds_buffer: bounds_buffer(device, 0),
            listed: Vec::new(),
            writes: 0,
            edits: 0,
            serial: 0,
            cells,
            rows: Vec::new(),
            entries: Vec::new(),
            dirty: Vec::new(),
            morphed: Vec::new(),
            is_list_dirty: false,
        }
    }

    pub fn revision(&self) -> Revision {
        let Self { writes, edits, serial, .. } = *self;
        Revision {
            rows: self.rows_buffer.clone(),
            writes,
            edits,
            serial,
            meshes: self.listed.len(),
        }
    }

    /// For an edit that changes no mesh, but what stands on them.
    pub fn note_edit(&mut self) {
        self.edits += 1;
    }

    fn index(&mut self, slot: &Slot) -> usize {
        let index = slot.index() as usize;
        if index >= self.rows.len() {
            self.rows.resize(index + 1, ChunkRow::zeroed());
            self.entries.resize(
                index + 1,
                Entry {
                    around: [Beside::Nothing; 27],
                    morph: 0,
                    is_listed: false,
                    is_dirty: false,
                },
            );
        }
        index
    }

    fn soil(&mut self, index: usize) {
        if !std::mem::replace(&mut self.entries[index].is_dirty, true) {
            self.dirty.push(index);
        }
    }

    /// Has a mesh drawn as `chunk` during `epochs`.
    pub fn list(&mut self, slot: &Slot, chunk: ChunkId, around: [Beside; 27], epochs: Range<u32>) {
        let index = self.index(slot);
        let coarser = (0..6).filter(|&face| around[FACES[face]] == Beside::Coarser);
        let is_level =
            |axis: &usize| ![Beside::Coarser, Beside::Finer].contains(&around[FACES[2 * axis + 1]]);
        let is_new = !std::mem::replace(&mut self.entries[index].is_listed, true);
        if is_new {
            self.serial = self.serial.checked_add(1).unwrap_or(1);
            self.is_list_dirty = true;
        }
        // Only an edit gives a mesh a first or a last epoch.
        self.edits += u64::from(epochs != (0..u32::MAX));
        self.rows[index] = ChunkRow {
            origin: chunk.origin(self.cells).into(),
            level: chunk.level.into(),
            seams: coarser
                .chain((0..3).filter(is_level).map(|axis| 6 + axis))
                .map(|bit| 1 << bit)
                .sum(),
            born: epochs.start,
            dies: epochs.end,
            serial: if is_new { self.serial } else { self.rows[index].serial },
            ..ChunkRow::zeroed()
        };
        self.entries[index].around = around;
        self.soil(index);
    }

    pub fn unlist(&mut self, slot: &Slot) {
        let index = self.index(slot);
        self.entries[index].is_listed = false;
        self.is_list_dirty = true;
    }

    /// `morph` is 0 in the mesh's own shape to 1 in its parent's. It is eased at both ends.
    pub fn set_morph(&mut self, slot: &Slot, morph: f32) {
        let index = self.index(slot);
        let eased = (morph * morph * (3.0 - 2.0 * morph) * f32::from(FULL_MORPH)) as u8;
        if std::mem::replace(&mut self.entries[index].morph, eased) != eased {
            self.morphed.push(index);
        }
    }

    pub fn write(
        &mut self,
        device: &wgpu::Device,
        encoder: &mut wgpu::CommandEncoder,
    ) -> Result<()> {
        while let Some(index) = self.morphed.pop() {
            for beside in self.entries[index].around {
                if let Beside::Mesh(slot) = beside {
                    self.soil(slot.into());
                }
            }
        }
        self.writes += u64::from(self.is_list_dirty || !self.dirty.is_empty());
        let (mut first, mut end) = (usize::MAX, 0);
        while let Some(index) = self.dirty.pop() {
            self.entries[index].is_dirty = false;
            self.rows[index].morphs = self.morphs(&self.entries[index].around);
            (first, end) = (first.min(index), end.max(index + 1));
        }
        if first < end {
            let offset = (first * size_of::<ChunkRow>()) as u64;
            upload(
                device,
                encoder,
                &self.rows_buffer,
                offset,
                bytemuck::cast_slice(&self.rows[first..end]),
            )?;
        }
        if std::mem::take(&mut self.is_list_dirty) {
            let rows =
                (0u32..).zip(&self.rows).filter(|(slot, _)| self.entries[*slot as usize].is_listed);
            let listed = |(slot, row): (u32, &ChunkRow)| Listed {
                slot,
                origin: row.origin.into(),
                level: row.level,
            };
            self.listed = rows.map(listed).collect();
        }
        if self.bounds_buffer.size() < self.rows.len() as u64 * BOUNDS_BYTES {
            self.bounds_buffer = bounds_buffer(device, self.rows.len());
        }
        Ok(())
    }

    /// A vertex follows the strongest claim of the chunks that share it, so that they all agree.
    fn morphs(&self, around: &[Beside; 27]) -> [u8; 28] {
        let mut morphs = [0; 28];
        for (morph, beside) in morphs.iter_mut().zip(around) {
            *morph = match *beside {
                Beside::Nothing => 0,
                Beside::Mesh(slot) => self.entries[usize::from(slot)].morph,
                Beside::Finer => BESIDE_FINER,
                Beside::Coarser => FULL_MORPH,
            };
        }
        for [along, across, up] in [[1, 3, 9], [3, 9, 1], [9, 1, 3]] {
            for line in 0..9 {
                let middle = along + line % 3 * across + line / 3 * up;
                morphs[middle - along] = morphs[middle - along].max(morphs[middle]);
                morphs[middle + along] = morphs[middle + along].max(morphs[middle]);
            }
        }
        morphs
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
            ("serial", offset_of!(ChunkRow, serial)),
        ];
        assert_eq!(members, offsets.map(|(name, offset)| (name.to_owned(), offset as u64)));
        assert_eq!(size, size_of::<ChunkRow>() as u64);
        assert_eq!(wgsl_layout(&super::super::view::source(), "Bounds").1, BOUNDS_BYTES);
    }
}
