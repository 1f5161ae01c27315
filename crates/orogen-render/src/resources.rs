//! What pipelines bind.

use std::collections::HashMap;

#[derive(Clone)]
enum Resource {
    Buffer(wgpu::Buffer),
    Texture(wgpu::TextureView),
    Sampler(wgpu::Sampler),
}

/// Buffers, textures and samplers, by their names in the WGSL.
#[derive(Clone, Default)]
pub(crate) struct Resources(HashMap<&'static str, Resource>);

impl Resources {
    pub fn set_buffer(&mut self, name: &'static str, buffer: &wgpu::Buffer) {
        self.0.insert(name, Resource::Buffer(buffer.clone()));
    }

    pub fn set_texture(&mut self, name: &'static str, view: &wgpu::TextureView) {
        self.0.insert(name, Resource::Texture(view.clone()));
    }

    pub fn set_sampler(&mut self, name: &'static str, sampler: wgpu::Sampler) {
        self.0.insert(name, Resource::Sampler(sampler));
    }

    /// The one texture that `stretch`, `shrink` and `pack_pattern` read.
    pub fn picture(view: &wgpu::TextureView) -> Self {
        Self([("picture", Resource::Texture(view.clone()))].into())
    }

    pub fn get(&self, name: &str) -> Option<wgpu::BindingResource<'_>> {
        Some(match self.0.get(name)? {
            Resource::Buffer(buffer) => buffer.as_entire_binding(),
            Resource::Texture(view) => wgpu::BindingResource::TextureView(view),
            Resource::Sampler(sampler) => wgpu::BindingResource::Sampler(sampler),
        })
    }
}
