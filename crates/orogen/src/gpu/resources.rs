//! Buffers and textures, by the names that the WGSL gives them.

use super::{buffer, filled_buffer};
use crate::Result;
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex, PoisonError};

/// What a texture was made from.
type Origin = Arc<dyn Send + Sync>;

/// The buffers that a program's kernels may bind, all in group 0.
pub(crate) struct Resources {
    device: wgpu::Device,
    buffers: FxHashMap<&'static str, wgpu::Buffer>,
    textures: FxHashMap<&'static str, (wgpu::TextureView, Origin)>,
    groups: Mutex<FxHashMap<wgpu::ComputePipeline, wgpu::BindGroup>>,
}

impl Resources {
    const USAGE: wgpu::BufferUsages = wgpu::BufferUsages::STORAGE
        .union(wgpu::BufferUsages::UNIFORM)
        .union(wgpu::BufferUsages::COPY_SRC)
        .union(wgpu::BufferUsages::COPY_DST);

    pub fn new(device: &wgpu::Device) -> Self {
        Self {
            device: device.clone(),
            buffers: FxHashMap::default(),
            textures: FxHashMap::default(),
            groups: Mutex::default(),
        }
    }

    pub fn set(&mut self, name: &'static str, buffer: &wgpu::Buffer) {
        if self.buffers.insert(name, buffer.clone()).as_ref() != Some(buffer) {
            self.groups = Mutex::default();
        }
    }

    /// Gives the buffer `name` a second name, under which WGSL reads it as another type.
    pub fn alias(&mut self, alias: &'static str, name: &str) {
        self.set(alias, &self[name].clone());
    }

    pub fn device(&self) -> &wgpu::Device {
        &self.device
    }

    /// Makes sure of a texture made from `origin`. One that is there already is not made again.
    pub fn provide_texture(
        &mut self,
        name: &'static str,
        origin: Origin,
        create: impl FnOnce() -> wgpu::TextureView,
    ) {
        if self.textures.get(name).is_none_or(|(_, old)| !Arc::ptr_eq(old, &origin)) {
            self.textures.insert(name, (create(), origin));
            self.groups = Mutex::default();
        }
    }

    /// Takes the textures of `other`, which is on the same device, and those of `buffers` that it has.
    pub fn borrow_from(&mut self, other: &Self, buffers: &[&str]) {
        self.textures = other.textures.clone();
        for (name, buffer) in other.buffers.iter().filter(|(name, _)| buffers.contains(name)) {
            self.set(name, buffer);
        }
    }

    /// Adds a buffer that holds `bytes`.
    pub fn fill(&mut self, name: &'static str, bytes: &[u8]) -> Result<()> {
        self.set(name, &filled_buffer(&self.device, name, bytes, Self::USAGE)?);
        Ok(())
    }

    /// Makes sure of a buffer of at least `size` bytes. One that had to grow is all zeros.
    pub fn reserve(&mut self, name: &'static str, size: u64) {
        if self.buffers.get(name).is_none_or(|buffer| buffer.size() < size) {
            self.renew(name, size);
        }
    }

    /// Puts a buffer of zeros in the place of any that has this name.
    pub fn renew(&mut self, name: &'static str, size: u64) {
        self.set(name, &buffer(&self.device, name, size, Self::USAGE));
    }

    /// The bind group of a kernel that uses the resources with these binding numbers and names.
    pub fn group(
        &self,
        pipeline: &wgpu::ComputePipeline,
        bindings: &[(u32, String)],
    ) -> wgpu::BindGroup {
        let entry = |(binding, name): &(u32, String)| wgpu::BindGroupEntry {
            binding: *binding,
            resource: self.textures.get(name.as_str()).map_or_else(
                || self[name].as_entire_binding(),
                |(view, _)| wgpu::BindingResource::TextureView(view),
            ),
        };
        let create = || {
            self.device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout: &pipeline.get_bind_group_layout(0),
                entries: &bindings.iter().map(entry).collect::<Vec<_>>(),
            })
        };
        let mut groups = self.groups.lock().unwrap_or_else(PoisonError::into_inner);
        groups.entry(pipeline.clone()).or_insert_with(create).clone()
    }

    /// The size of all the buffers but `except`.
    pub fn bytes(&self, except: &str) -> u64 {
        let counted = self.buffers.iter().filter(|(name, _)| **name != except);
        let mut once_each: Vec<_> = counted.map(|(_, buffer)| buffer).collect();
        once_each.sort_unstable();
        once_each.dedup();
        once_each.iter().map(|buffer| buffer.size()).sum()
    }
}

impl std::ops::Index<&str> for Resources {
    type Output = wgpu::Buffer;

    fn index(&self, name: &str) -> &wgpu::Buffer {
        self.buffers.get(name).unwrap_or_else(|| panic!("no buffer is named `{name}`"))
    }
}
