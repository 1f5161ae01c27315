//! A world's own art on the GPU: its materials' maps.

use crate::gpu::Resources;
use orogen::{Result, Textures, World};

#[derive(Default)]
pub(crate) struct Art {
    /// `None` for a world with no maps.
    pub textures: Option<Textures>,
}

impl Art {
    /// Goes on with `world`, and uploads what is new of it. Returns whether that takes other pipelines.
    pub fn set_world(
        &mut self,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        world: &World,
    ) -> Result<bool> {
        let has_maps = world.materials().iter().any(|material| material.maps.is_some());
        let had_maps = self.textures.is_some();
        match &mut self.textures {
            Some(textures) if has_maps => drop(textures.set_world(queue, world)?),
            _ => {
                self.textures = has_maps.then(|| Textures::new(device, queue, world)).transpose()?
            }
        }
        Ok(has_maps != had_maps)
    }

    /// Gives `resources` its own, and takes out any of an earlier world.
    pub fn bind(&self, resources: &mut Resources) {
        resources.remove_all("textures_");
        if let Some(textures) = &self.textures {
            resources.set_buffer("textures_materials", textures.buffer());
            resources.set_texture("textures_colors", textures.colors());
            resources.set_texture("textures_surfaces", textures.surfaces());
            resources.set_sampler("textures_sampler", textures.sampler().clone());
        }
    }
}
