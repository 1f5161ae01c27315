//! The one buffer that holds every mesh, and the slots that name them.

use crate::allocator::{Allocation, Allocator};
use crate::{
    Result,
    gpu::{Resources, buffer},
    waiting::IS_WEB,
};
use std::{
    ops::Range,
    sync::{Arc, Mutex, PoisonError},
};

/// The pool is handed out in units of one vertex.
pub(crate) const UNIT_BYTES: u64 = 32;
/// The most meshes at a time. A vertex has 16 bits for its slot.
pub(crate) const MAX_SLOTS: u32 = 1 << 15;
/// The largest staging area: its vertices must fit one dispatch.
const MAX_STAGING: u32 = 1 << 22;
const FIRST_UNITS: u32 = 1 << 17;
/// The size of `OrogenRange` of `passes/packing.wgsl`.
pub(crate) const RANGE_BYTES: u64 = 20;

/// The size of a mesh: its vertices, then six indices for each quad. The seams' come last in both.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extent {
    pub base: u32,
    pub vertices: u32,
    pub quads: u32,
    pub seam_quads: u32,
    /// Whether its indices have 16 bits, and not 32.
    pub is_narrow: bool,
}

impl Extent {
    pub fn indices_a_word(&self) -> u32 {
        1 + u32::from(self.is_narrow)
    }

    pub fn units(&self) -> u32 {
        self.vertices + (self.quads * 6).div_ceil(8 * self.indices_a_word())
    }

    /// With 16-bit indices if they can hold it. Some backends take the last as the end of a strip.
    pub fn narrowed(self) -> Self {
        Self { is_narrow: self.vertices <= u16::MAX.into(), ..self }
    }

    /// As the mesher writes it.
    pub fn widened(self) -> Self {
        Self { is_narrow: false, ..self }
    }

    pub fn bytes(&self) -> Range<u64> {
        u64::from(self.base) * UNIT_BYTES..u64::from(self.base + self.units()) * UNIT_BYTES
    }
}

/// Part of the pool. It is given back when the last clone is dropped.
#[derive(Clone)]
pub(crate) struct Area(Arc<Lease<(Allocation, u32)>>);

/// A mesh's row in the tables. It is given back, with the mesh, when the last clone is dropped.
#[derive(Clone)]
pub(crate) struct Slot(Arc<Lease<u32>>);

type Returns<T> = Arc<Mutex<Vec<T>>>;

struct Lease<T: Copy> {
    value: T,
    returns: Returns<T>,
}

impl<T: Copy> Drop for Lease<T> {
    fn drop(&mut self) {
        self.returns.lock().unwrap_or_else(PoisonError::into_inner).push(self.value);
    }
}

fn take_returned<T>(returns: &Returns<T>) -> Vec<T> {
    std::mem::take(&mut returns.lock().unwrap_or_else(PoisonError::into_inner))
}

impl Area {
    pub fn units(&self) -> Range<u32> {
        let (allocation, length) = self.0.value;
        allocation.offset..allocation.offset + length
    }
}

impl Slot {
    pub fn index(&self) -> u32 {
        self.0.value
    }

    /// Whether anyone else holds this slot.
    pub fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }
}

/// The buffer starts small and grows up to a limit. All use of it is in the order of the caller's
/// encoders, so an area can be reused as soon as it is given back.
pub(crate) struct Pool {
    device: wgpu::Device,
    buffer: wgpu::Buffer,
    /// `OrogenRanges`, which the GPU keeps.
    ranges: wgpu::Buffer,
    allocator: Allocator,
    limit: u32,
    used: u32,
    /// For each slot, its mesh once that is known, and what keeps the mesh's place.
    meshes: Vec<Option<(Extent, Area)>>,
    free_slots: Vec<u32>,
    returned_areas: Returns<(Allocation, u32)>,
    returned_slots: Returns<u32>,
}

/// A browser frees a buffer only when it collects garbage, which may be gigabytes later. This does
/// so once the frame in hand has been submitted.
#[cfg(target_family = "wasm")]
impl Drop for Pool {
    fn drop(&mut self) {
        let buffer = self.buffer.clone();
        wasm_bindgen_futures::spawn_local(async move { buffer.destroy() });
    }
}

impl Pool {
    /// A pool of at most `budget` bytes, or as much as the device can bind.
    pub fn new(device: &wgpu::Device, budget: u64) -> Self {
        let limit = Self::limit_for(device, budget);
        let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_DST;
        Self {
            device: device.clone(),
            buffer: Self::create(device, limit.min(FIRST_UNITS)),
            ranges: buffer(device, "ranges", 4 + u64::from(MAX_SLOTS) * RANGE_BYTES, usage),
            allocator: Allocator::new(limit, 4 * MAX_SLOTS),
            limit,
            used: 0,
            meshes: Vec::new(),
            free_slots: Vec::new(),
            returned_areas: Returns::default(),
            returned_slots: Returns::default(),
        }
    }

    fn limit_for(device: &wgpu::Device, budget: u64) -> u32 {
        let limits = device.limits();
        let bytes = budget.min(limits.max_storage_buffer_binding_size).min(limits.max_buffer_size);
        // Shaders address the pool in half words, and draws in signed vertices.
        (bytes / UNIT_BYTES).clamp(1, 1 << 27) as u32
    }

    pub fn raise_budget(&mut self, budget: u64) {
        self.limit = self.limit.max(Self::limit_for(&self.device, budget));
        self.allocator.grow_to(self.limit);
    }

    fn create(device: &wgpu::Device, units: u32) -> wgpu::Buffer {
        use wgpu::BufferUsages as Usage;
        let usage =
            Usage::STORAGE | Usage::VERTEX | Usage::INDEX | Usage::COPY_SRC | Usage::COPY_DST;
        buffer(device, "mesh pool", u64::from(units) * UNIT_BYTES, usage)
    }

    pub fn buffer(&self) -> &wgpu::Buffer {
        &self.buffer
    }

    pub fn bind(&self, resources: &mut Resources) {
        resources.set("pool", &self.buffer);
        resources.set("ranges", &self.ranges);
    }

    /// Lets epochs be drawn again after one that failed.
    pub fn forget_failure(&self, encoder: &mut wgpu::CommandEncoder) {
        encoder.clear_buffer(&self.ranges, 0, Some(4));
    }

    pub fn limit(&self) -> u32 {
        self.limit
    }

    pub fn used(&self) -> u32 {
        self.used
    }

    /// The share of the pool's room or of its slots that is taken, whichever is larger.
    pub fn fullness(&self, transient: u32) -> f64 {
        let slots = (self.meshes.len() - self.free_slots.len()) as f64 / f64::from(MAX_SLOTS);
        slots.max(f64::from(self.used - transient) / f64::from(self.limit))
    }

    /// The error for `units` more that cannot be had.
    pub fn exhausted<T>(&self, units: u32) -> Result<T> {
        // The allocator sorts sizes into bins an eighth apart.
        let needed = (self.used + units + units / 8).max(self.limit + 1);
        Err(crate::Error::OutOfMemory {
            needed: u64::from(needed) * UNIT_BYTES,
            budget: u64::from(self.limit) * UNIT_BYTES,
        })
    }

    /// Takes back what has been dropped.
    pub fn reclaim(&mut self) {
        for slot in take_returned(&self.returned_slots) {
            self.meshes[slot as usize] = None;
            self.free_slots.push(slot);
        }
        for (allocation, units) in take_returned(&self.returned_areas) {
            self.allocator.free(allocation);
            self.used -= units;
        }
    }

    pub fn slot(&mut self) -> Option<Slot> {
        if self.free_slots.is_empty() && self.meshes.len() < MAX_SLOTS as usize {
            self.free_slots.push(self.meshes.len() as u32);
            self.meshes.push(None);
        }
        let value = self.free_slots.pop()?;
        Some(Slot(Arc::new(Lease { value, returns: self.returned_slots.clone() })))
    }

    pub fn allocate(&mut self, encoder: &mut wgpu::CommandEncoder, units: u32) -> Option<Area> {
        let units = units.max(1);
        let allocation = self.allocator.allocate(units)?;
        self.used += units;
        let end = allocation.offset + units;
        if u64::from(end) * UNIT_BYTES > self.buffer.size() {
            let grown = Self::create(&self.device, (end + end / 2).min(self.limit));
            encoder.copy_buffer_to_buffer(&self.buffer, 0, &grown, 0, self.buffer.size());
            let old = std::mem::replace(&mut self.buffer, grown);
            if IS_WEB {
                encoder.on_submitted_work_done(move || old.destroy());
            }
        }
        Some(Area(Arc::new(Lease {
            value: (allocation, units),
            returns: self.returned_areas.clone(),
        })))
    }

    pub fn largest_staging(&mut self) -> u32 {
        self.reclaim();
        self.allocator.largest_free().min(MAX_STAGING)
    }

    /// Room for a batch: `wanted` units, or the most that there is if that is at least `least`.
    pub fn staging(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        wanted: u32,
        least: u32,
    ) -> Option<Area> {
        let largest = self.largest_staging();
        (largest >= least).then(|| self.allocate(encoder, wanted.max(least).min(largest)))?
    }

    /// Notes that a slot's mesh lies within `area`.
    pub fn assign(&mut self, slot: &Slot, extent: Extent, area: Area) {
        self.meshes[slot.index() as usize] = Some((extent, area));
    }

    pub fn extent(&self, slot: &Slot) -> Option<Extent> {
        self.extent_at(slot.index())
    }

    pub fn extent_at(&self, slot: u32) -> Option<Extent> {
        self.meshes[slot as usize].as_ref().map(|(extent, _)| *extent)
    }
}
