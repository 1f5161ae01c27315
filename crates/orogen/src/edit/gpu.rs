//! What the mesher and the probe both need to apply edits: the WGSL, its rows, and its shapes.

use crate::{
    Error, Result, World,
    gpu::{Resources, Source},
};
use bytemuck::{Pod, Zeroable};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The `SHAPE_` constants of `edits/shapes.wgsl`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum RowShape {
    Sphere,
    Box,
    Capsule,
    Cylinder,
    Structure,
    Piece,
    Mesh,
    Relief,
    Tube,
    Vault,
    Band,
    Bank,
    Cutting,
    Bed,
}

/// `Edit` of `edits/shapes.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub(crate) struct EditRow {
    pub voxel: [i32; 3],
    pub op: u32,
    pub offset: [f32; 3],
    pub shape: u32,
    pub rotation: [f32; 4],
    pub half_size: [f32; 3],
    pub blend: f32,
    pub plane: [f32; 4],
    pub strength: f32,
    pub paint: u32,
    pub first: u32,
    pub last: u32,
    pub measures: [f32; 3],
    pub data: u32,
}

impl EditRow {
    pub fn is_path(&self) -> bool {
        self.shape >= RowShape::Tube as u32
    }

    pub fn is_plain(&self) -> bool {
        !self.is_path() && self.shape != RowShape::Piece as u32
    }

    /// Whether it is a mesh or a relief, which takes hundreds of times as long as any other shape.
    pub fn is_model(&self) -> bool {
        [RowShape::Mesh as u32, RowShape::Relief as u32].contains(&self.shape)
    }
}

/// A shape's part of the buffer `shapes`.
pub(crate) type ShapeData = Arc<[[u32; 4]]>;

pub(crate) fn shape_data(mut words: Vec<u32>) -> ShapeData {
    words.resize(words.len().next_multiple_of(4), 0);
    words.as_chunks().0.into()
}

/// A row whose `data` is yet to be given a place.
pub(crate) type LooseRow = (EditRow, Option<ShapeData>);

/// Adds the functions that apply edits to a source that has a world and `passes/packing.wgsl`.
pub(crate) fn add_wgsl(source: &mut Source, world: &World) {
    let undiggable = world.materials().iter().enumerate().filter(|(_, row)| !row.diggable);
    let tests: String =
        undiggable.map(|(index, _)| format!("case {index}u: {{ return true; }} ")).collect();
    let constants = format!(
        "const HAS_MODELS = {};
        fn is_undiggable(material: u32) -> bool {{ switch material {{ {tests}default: {{}} }} return false; }}",
        world.has_models()
    );
    source.add("edit constants", &constants);
    source.add_files(orogen_shaders::EDITS);
}

/// Keeps the shapes that edits have used in the buffer `shapes`.
pub(crate) struct ShapeBuffer {
    queue: wgpu::Queue,
    /// Where each starts, by its address. Holding it keeps that address its own.
    placed: FxHashMap<usize, (u32, ShapeData)>,
    used: u64,
}

impl ShapeBuffer {
    const ROW_BYTES: u64 = 16;

    pub fn new(queue: &wgpu::Queue, resources: &mut Resources) -> Self {
        resources.reserve("shapes", Self::ROW_BYTES);
        Self { queue: queue.clone(), placed: FxHashMap::default(), used: 0 }
    }

    /// The rows, with their shapes on the GPU. A full buffer is left to the work that is recorded
    /// already, so nothing is ever overwritten, and the writes need no encoder.
    pub fn place(&mut self, resources: &mut Resources, rows: &[LooseRow]) -> Result<Vec<EditRow>> {
        let address = |data: &ShapeData| data.as_ptr() as usize;
        let bytes = |data: &ShapeData| data.len() as u64 * Self::ROW_BYTES;
        let used: FxHashMap<usize, &ShapeData> = rows
            .iter()
            .filter_map(|(_, data)| data.as_ref())
            .map(|data| (address(data), data))
            .collect();
        let new = used.iter().filter(|(address, _)| !self.placed.contains_key(address));
        let size = resources["shapes"].size();
        if self.used + new.map(|(_, data)| bytes(data)).sum::<u64>() > size {
            let needed = used.values().map(|data| bytes(data)).sum();
            let budget = resources.device().limits().max_storage_buffer_binding_size;
            if needed > budget {
                return Err(Error::OutOfMemory { needed, budget });
            }
            resources.renew("shapes", (2 * needed).max(size).max(1 << 20).min(budget));
            (self.placed, self.used) = Default::default();
        }
        let mut place = |data: &ShapeData| {
            let write = || {
                self.queue.write_buffer(
                    &resources["shapes"],
                    self.used,
                    bytemuck::cast_slice(data),
                );
                self.used += bytes(data);
                (((self.used - bytes(data)) / Self::ROW_BYTES) as u32, data.clone())
            };
            self.placed.entry(address(data)).or_insert_with(write).0
        };
        let row = |(row, data): &LooseRow| EditRow {
            data: data.as_ref().map_or(row.data, &mut place),
            ..*row
        };
        Ok(rows.iter().map(row).collect())
    }
}
