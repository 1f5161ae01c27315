//! Bind groups by the names that the library's WGSL gives its bindings.

use super::library;
use bevy::{platform::collections::HashMap, render::render_resource::BindGroupLayoutDescriptor};
use orogen::wgpu::{self, BindingResource, BindingType, ShaderStages};

enum Resource {
    Buffer(wgpu::Buffer),
    Texture(wgpu::TextureView),
    Sampler(wgpu::Sampler),
}

#[derive(Default)]
pub(super) struct Resources(HashMap<&'static str, Resource>);

impl Resources {
    pub fn buffer(&mut self, name: &'static str, buffer: &wgpu::Buffer) -> &mut Self {
        self.0.insert(name, Resource::Buffer(buffer.clone()));
        self
    }

    pub fn texture(&mut self, name: &'static str, view: &wgpu::TextureView) -> &mut Self {
        self.0.insert(name, Resource::Texture(view.clone()));
        self
    }

    pub fn sampler(&mut self, name: &'static str, sampler: &wgpu::Sampler) -> &mut Self {
        self.0.insert(name, Resource::Sampler(sampler.clone()));
        self
    }

    fn get(&self, name: &str) -> Option<BindingResource<'_>> {
        Some(match self.0.get(name)? {
            Resource::Buffer(buffer) => buffer.as_entire_binding(),
            Resource::Texture(view) => BindingResource::TextureView(view),
            Resource::Sampler(sampler) => BindingResource::Sampler(sampler),
        })
    }
}

pub(super) struct Layout {
    device: wgpu::Device,
    names: Vec<&'static str>,
    pub descriptor: BindGroupLayoutDescriptor,
    pub raw: wgpu::BindGroupLayout,
}

impl Layout {
    /// Bevy's own bindings count towards the limits of each stage, so a name is only in those that read it.
    pub fn new(device: &wgpu::Device, stages: &[(ShaderStages, &[&'static str])]) -> Self {
        let all =
            || stages.iter().flat_map(|(stage, names)| names.iter().map(|name| (*name, *stage)));
        let entries: Vec<_> = all().map(|(name, stage)| entry(name, stage)).collect();
        let label = Some("terrain");
        Self {
            device: device.clone(),
            names: all().map(|(name, _)| name).collect(),
            descriptor: BindGroupLayoutDescriptor::new("terrain", &entries),
            raw: device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
                label,
                entries: &entries,
            }),
        }
    }

    /// Takes each name from the first of `sets` that has it.
    pub fn bind(&self, sets: &[&Resources]) -> wgpu::BindGroup {
        let entry = |(name, entry): (&&str, &wgpu::BindGroupLayoutEntry)| wgpu::BindGroupEntry {
            binding: entry.binding,
            resource: (sets.iter().find_map(|set| set.get(name)))
                .unwrap_or_else(|| panic!("nothing is bound as `{name}`")),
        };
        let entries: Vec<_> = self.names.iter().zip(&self.descriptor.entries).map(entry).collect();
        let (label, layout) = (Some("terrain"), &self.raw);
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label,
            layout,
            entries: &entries,
        })
    }

    /// For a pipeline that has this group alone.
    pub fn alone(&self) -> wgpu::PipelineLayout {
        self.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &[Some(&self.raw)],
            ..Default::default()
        })
    }
}

fn entry(name: &str, visibility: ShaderStages) -> wgpu::BindGroupLayoutEntry {
    let text = library::declaration(name);
    let number = text.split_once("@binding(").and_then(|(_, rest)| rest.split_once(')'));
    let binding = number.and_then(|(number, _)| number.parse().ok());
    let buffer = |ty| BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
    let texture = |view_dimension| BindingType::Texture {
        sample_type: wgpu::TextureSampleType::Float { filterable: true },
        view_dimension,
        multisampled: false,
    };
    let types = [
        ("<uniform>", buffer(wgpu::BufferBindingType::Uniform)),
        ("<storage>", buffer(wgpu::BufferBindingType::Storage { read_only: true })),
        ("read_write>", buffer(wgpu::BufferBindingType::Storage { read_only: false })),
        (": texture_2d<", texture(wgpu::TextureViewDimension::D2)),
        (": texture_2d_array<", texture(wgpu::TextureViewDimension::D2Array)),
        (": sampler;", BindingType::Sampler(wgpu::SamplerBindingType::Filtering)),
    ];
    let ty = types.into_iter().find(|(mark, _)| text.contains(mark));
    let (Some(binding), Some((_, ty))) = (binding, ty) else {
        panic!("`{text}` is no known binding")
    };
    wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None }
}

pub(super) fn buffer(
    device: &wgpu::Device,
    label: &str,
    size: u64,
    usage: wgpu::BufferUsages,
) -> wgpu::Buffer {
    let (label, usage) = (Some(label), usage | wgpu::BufferUsages::COPY_DST);
    device.create_buffer(&wgpu::BufferDescriptor { label, size, usage, mapped_at_creation: false })
}

/// Unlike wgpu's own helper, this does not panic on a lost device.
pub(super) fn filled_buffer(
    device: &wgpu::Device,
    label: &str,
    contents: &[u8],
    usage: wgpu::BufferUsages,
) -> wgpu::Buffer {
    let size = (contents.len() as u64).max(1).next_multiple_of(wgpu::COPY_BUFFER_ALIGNMENT);
    let descriptor =
        wgpu::BufferDescriptor { label: Some(label), size, usage, mapped_at_creation: true };
    let buffer = device.create_buffer(&descriptor);
    let copy =
        |mut view: wgpu::BufferViewMut| view.slice(..contents.len()).copy_from_slice(contents);
    if buffer.get_mapped_range_mut(..).map(copy).is_ok() {
        buffer.unmap();
    }
    buffer
}

/// As WGSL lays it out.
pub(super) fn encode(value: &(impl encase::ShaderType + encase::internal::WriteInto)) -> Vec<u8> {
    let mut bytes = encase::StorageBuffer::new(Vec::new());
    bytes.write(value).expect("a vector grows to fit");
    bytes.into_inner()
}
