//! Hands out parts of a range that can grow.

/// An offset allocator has a fixed size, so each growth adds another.
pub(crate) struct Allocator {
    /// Each with its first offset.
    segments: Vec<(u32, offset_allocator::Allocator)>,
    size: u32,
    max_allocations: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Allocation {
    pub offset: u32,
    segment: usize,
    within: offset_allocator::Allocation,
}

impl Allocator {
    pub fn new(size: u32, max_allocations: u32) -> Self {
        let mut allocator = Self { segments: Vec::new(), size: 0, max_allocations };
        allocator.grow_to(size);
        allocator
    }

    pub fn grow_to(&mut self, size: u32) {
        if size > self.size {
            let added = size - self.size;
            // Two more than a node for each unit: the allocator keeps some spare.
            let nodes = self.max_allocations.min(added + 2);
            let segment = offset_allocator::Allocator::with_max_allocs(added, nodes);
            self.segments.push((std::mem::replace(&mut self.size, size), segment));
        }
    }

    /// From the lowest segment that has room.
    pub fn allocate(&mut self, size: u32) -> Option<Allocation> {
        self.segments.iter_mut().enumerate().find_map(|(segment, (first, allocator))| {
            let within = allocator.allocate(size)?;
            Some(Allocation { offset: *first + within.offset, segment, within })
        })
    }

    pub fn free(&mut self, allocation: Allocation) {
        self.segments[allocation.segment].1.free(allocation.within);
    }

    pub fn largest_free(&self) -> u32 {
        let reports = self.segments.iter().map(|(_, allocator)| allocator.storage_report());
        reports.map(|report| report.largest_free_region).max().unwrap_or(0)
    }
}
