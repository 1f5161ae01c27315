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
    /// A set of one texture.
    pub fn of(name: &'static str, view: wgpu::TextureView) -> Self {
        Self([(name, Resource::Texture(view))].into())
    }

    pub fn set_buffer(&mut self, name: &'static str, buffer: &wgpu::Buffer) {
        self.0.insert(name, Resource::Buffer(buffer.clone()));
    }

    pub fn set_texture(&mut self, name: &'static str, view: &wgpu::TextureView) {
        self.0.insert(name, Resource::Texture(view.clone()));
    }

    pub fn set_sampler(&mut self, name: &'static str, sampler: wgpu::Sampler) {
        self.0.insert(name, Resource::Sampler(sampler));
    }

    /// Takes out those whose names start so.
    pub fn remove_all(&mut self, prefix: &str) {
        self.0.retain(|name, _| !name.starts_with(prefix));
    }

    /// Gives a resource a second name.
    pub fn alias(&mut self, alias: &'static str, name: &str) {
        self.0.insert(alias, self.0[name].clone());
    }

    /// Makes sure of a texture of the descriptor's size, named by its label. Returns it if it is new.
    pub fn provide(
        &mut self,
        device: &wgpu::Device,
        descriptor: &wgpu::TextureDescriptor<'static>,
    ) -> Option<wgpu::Texture> {
        let name = descriptor.label.unwrap_or_default();
        if let Some(Resource::Texture(view)) = self.0.get(name)
            && view.texture().size() == descriptor.size
        {
            return None;
        }
        let texture = device.create_texture(descriptor);
        self.0.insert(name, Resource::Texture(texture.create_view(&Default::default())));
        Some(texture)
    }

    pub fn texture(&self, name: &str) -> &wgpu::TextureView {
        match self.0.get(name) {
            Some(Resource::Texture(view)) => view,
            _ => panic!("no texture is named `{name}`"),
        }
    }

    /// From the first of `sets` that has it.
    pub fn find<'a>(sets: &[&'a Self], name: &str) -> wgpu::BindingResource<'a> {
        let found = sets.iter().find_map(|set| set.get(name));
        found.unwrap_or_else(|| panic!("no resource is named `{name}`"))
    }

    fn get(&self, name: &str) -> Option<wgpu::BindingResource<'_>> {
        Some(match self.0.get(name)? {
            Resource::Buffer(buffer) => buffer.as_entire_binding(),
            Resource::Texture(view) => wgpu::BindingResource::TextureView(view),
            Resource::Sampler(sampler) => wgpu::BindingResource::Sampler(sampler),
        })
    }
}
