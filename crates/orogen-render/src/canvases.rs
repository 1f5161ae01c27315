//! The textures that the passes before the picture draw to.

use crate::{
    Quality,
    gpu::{DEPTH, HALF, canvas, slice, texture},
    pipelines::OCCLUSION,
    resources::Resources,
};
use wgpu::TextureView;

/// Those whose size the quality alone decides.
pub(crate) struct Tables {
    pub sky: TextureView,
    pub plumbed: TextureView,
    pub plumb_depth: TextureView,
    pub shadow_maps: Vec<TextureView>,
}

impl Tables {
    pub fn new(device: &wgpu::Device, quality: Quality, resources: &mut Resources) -> Self {
        let side = if quality.shadow_cascades > 0 { quality.shadow_size } else { 1 };
        let mut maps = canvas("shadow maps", DEPTH, [side; 2]);
        // OpenGL takes a texture with one layer for no array.
        maps.size.depth_or_array_layers = quality.shadow_cascades.max(2);
        let maps = texture(device, &maps);
        let tables = Self {
            sky: texture(device, &canvas("sky table", HALF, [96, 64])),
            plumbed: texture(device, &canvas("plumbed", HALF, [2, 1])),
            plumb_depth: texture(device, &canvas("plumb depth", DEPTH, [2, 1])),
            shadow_maps: (0..quality.shadow_cascades)
                .map(|layer| slice(maps.texture(), layer, 0))
                .collect(),
        };
        resources.set_texture("shadow_maps", &maps);
        resources.set_texture("sky_table", &tables.sky);
        resources.set_texture("plumbed", &tables.plumbed);
        tables
    }
}

/// Those of half the picture's size. An effect that is off has one texel, for the shaders to bind.
pub(crate) struct Halves {
    /// The picture's.
    pub size: [u32; 2],
    pub depths: TextureView,
    pub raw_occlusion: TextureView,
    pub occlusion: TextureView,
    pub mirror: TextureView,
    pub mirror_depth: TextureView,
    pub clouds: TextureView,
}

impl Halves {
    pub fn new(device: &wgpu::Device, quality: Quality, size: [u32; 2]) -> Self {
        let half = |label: &str, format, is_on: bool| {
            texture(
                device,
                &canvas(label, format, size.map(|side| if is_on { side.div_ceil(2) } else { 1 })),
            )
        };
        Self {
            size,
            depths: half("depths", DEPTH, quality.ambient_occlusion),
            raw_occlusion: half("raw occlusion", OCCLUSION, quality.ambient_occlusion),
            occlusion: half("occlusion", OCCLUSION, quality.ambient_occlusion),
            mirror: half("mirror", HALF, quality.reflections),
            mirror_depth: half("mirror depth", DEPTH, quality.reflections),
            clouds: half("clouds", HALF, quality.cloud_steps > 0),
        }
    }

    pub fn bind(&self, resources: &mut Resources) {
        resources.set_texture("depths", &self.depths);
        resources.set_texture("raw_occlusion", &self.raw_occlusion);
        resources.set_texture("occlusion", &self.occlusion);
        resources.set_texture("mirror", &self.mirror);
        resources.set_texture("cloud_picture", &self.clouds);
    }
}
