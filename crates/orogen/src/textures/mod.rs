//! The materials' own textures on the GPU, and the WGSL that lays them on the ground.

mod color;
#[cfg(feature = "art")]
pub(crate) mod ground;
mod maps;
#[cfg(feature = "art")]
pub(crate) mod square;

pub(crate) use color::to_linear;
#[cfg(feature = "art")]
pub(crate) use color::to_srgb;
pub use maps::Maps;
#[cfg(feature = "art")]
use maps::array_layers;

use crate::{
    MAX_MATERIALS, Material, Result, World,
    gpu::{buffer, encode, upload},
    is_software,
};
use encase::ShaderType;
use glam::{DVec3, Vec3};
use std::sync::Arc;

/// The tiles after which all repeats. The eye's place within that is still precise as an f32.
const PERIOD: f64 = 256.0;

/// A material's own textures, and how they lie on the ground.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TextureSet {
    /// Its images.
    pub maps: Arc<Maps>,
    /// The width of the images on the ground, in metres.
    pub tile: f32,
    /// Their width over their height.
    pub aspect: f32,
    /// Metres from the lowest of its heights to the highest; 0 for no parallax.
    pub relief: f32,
    /// Whether patches of it are shifted at random, so that it does not repeat.
    pub shuffle: bool,
    /// sRGB, each 0 to 1. The images are tinted from this to [`Material::color`].
    pub mean_color: [f32; 3],
}

/// `TexturesMaterial` of `passes/textures.wgsl`.
#[derive(Clone, Copy, Default, ShaderType)]
struct MaterialRow {
    eye: Vec3,
    tiles_a_metre: f32,
    color: Vec3,
    layer: u32,
    tint: Vec3,
    relief: f32,
    roughness: f32,
    aspect: f32,
    shuffle: u32,
    has_maps: u32,
}

impl MaterialRow {
    fn new(material: &Material, layer: u32, eye: DVec3) -> Self {
        let linear = |srgb: [f32; 3]| Vec3::from(srgb.map(to_linear));
        let color = linear(material.color);
        let plain = Self { color, roughness: material.roughness, ..Self::default() };
        let Some(set) = &material.maps else { return plain };
        let tiles_a_metre = set.tile.recip();
        Self {
            eye: (eye * f64::from(tiles_a_metre)).rem_euclid(DVec3::splat(PERIOD)).as_vec3(),
            tiles_a_metre,
            layer,
            tint: (color + 1e-3) / (linear(set.mean_color) + 1e-3),
            relief: set.relief,
            // A period must hold a whole number of rows, too.
            aspect: (set.aspect * PERIOD as f32).round().max(1.0) / PERIOD as f32,
            shuffle: set.shuffle.into(),
            has_maps: 1,
            ..plain
        }
    }
}

/// A world's [`TextureSet`]s in two array textures, for a shader of your own. Keep one for each eye.
///
/// Its WGSL lays them on the ground from three sides, with no repeats, and blends them by height:
///
/// ```wgsl
/// @vertex
/// fn vertex(packed: PackedVertex, @builtin(vertex_index) index: u32) -> Ground {
///     let v = terrain_vertex(packed);
///     let c = textures_corners(packed, index, v);
///     return Ground(v.clip, v.position, v.normal, v.color, c.weights, c.materials, c.seconds, c.blends);
/// }
///
/// @fragment
/// fn fragment(v: Ground) -> @location(0) vec4f {
///     let pair = textures_heaviest(TexturesCorners(v.weights, v.materials, v.seconds, v.blends));
///     let at = TexturesPoint(v.position, dpdx(v.position), dpdy(v.position), normalize(v.normal));
///     let surface = textures_surface(pair, at, v.color, textures_plain());
///     return vec4f(surface.color * saturate(textures_normal(surface, at).y), 1.0);
/// }
/// ```
pub struct Textures {
    device: wgpu::Device,
    materials: Vec<Material>,
    arrays: [wgpu::TextureView; 2],
    sampler: wgpu::Sampler,
    buffer: wgpu::Buffer,
}

fn maps_of(materials: &[Material]) -> impl Iterator<Item = &Arc<Maps>> {
    materials.iter().filter_map(|material| Some(&material.maps.as_ref()?.maps))
}

impl Textures {
    /// WGSL to follow [`View::wgsl`](crate::View::wgsl). It has four bindings in `group`, from
    /// `binding` on: [`buffer`](Self::buffer), [`colors`](Self::colors), [`surfaces`](Self::surfaces)
    /// and [`sampler`](Self::sampler). All its names, now and later, start with `textures` in some letter case.
    pub fn wgsl(group: u32, binding: u32) -> String {
        let text = orogen_shaders::TEXTURES.text;
        let mut parts = text.split("@group(0) @binding(");
        let head = parts.next().unwrap_or_default().to_owned();
        let bound = (binding..).zip(parts).map(|(binding, rest)| {
            format!(
                "@group({group}) @binding({binding}{}",
                rest.trim_start_matches(char::is_numeric)
            )
        });
        bound.fold(head, |text, part| text + &part)
    }

    /// The layout of those bindings, for the fragment stage.
    pub fn layout_entries(binding: u32) -> [wgpu::BindGroupLayoutEntry; 4] {
        use wgpu::BindingType::{Buffer, Sampler, Texture};
        let array = Texture {
            sample_type: wgpu::TextureSampleType::Float { filterable: true },
            view_dimension: wgpu::TextureViewDimension::D2Array,
            multisampled: false,
        };
        let ty = wgpu::BufferBindingType::Uniform;
        let uniform = Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
        let types = [uniform, array, array, Sampler(wgpu::SamplerBindingType::Filtering)];
        std::array::from_fn(|index| wgpu::BindGroupLayoutEntry {
            binding: binding + index as u32,
            visibility: wgpu::ShaderStages::FRAGMENT,
            ty: types[index],
            count: None,
        })
    }

    /// Uploads the maps of `world`'s materials.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue, world: &World) -> Result<Self> {
        let maps: Vec<&Maps> = maps_of(world.materials()).map(Arc::as_ref).collect();
        let sampler = device.create_sampler(&wgpu::SamplerDescriptor {
            address_mode_u: wgpu::AddressMode::Repeat,
            address_mode_v: wgpu::AddressMode::Repeat,
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            mipmap_filter: wgpu::MipmapFilterMode::Linear,
            // Mesa's software filter can take minutes over a frame.
            anisotropy_clamp: if is_software(device) { 1 } else { 8 },
            ..Default::default()
        });
        let bytes = MaterialRow::min_size().get() * MAX_MATERIALS as u64;
        let usage = wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST;
        Ok(Self {
            device: device.clone(),
            materials: world.materials().to_vec(),
            arrays: Maps::upload(&maps, device, queue)?,
            sampler,
            buffer: buffer(device, "textures", bytes, usage),
        })
    }

    /// Goes on with `world`. If its maps are others, it uploads those and returns true: bind them anew.
    pub fn set_world(&mut self, queue: &wgpu::Queue, world: &World) -> Result<bool> {
        let addresses = |materials| maps_of(materials).map(Arc::as_ptr);
        let is_other = !addresses(&self.materials).eq(addresses(world.materials()));
        if is_other {
            *self = Self::new(&self.device, queue, world)?;
        } else {
            world.materials().clone_into(&mut self.materials);
        }
        Ok(is_other)
    }

    /// Tells the shader where the eye is, in each frame.
    pub fn prepare(&self, encoder: &mut wgpu::CommandEncoder, eye: DVec3) -> Result<()> {
        let rows = self.materials.iter().scan(0, |layers, material| {
            let row = MaterialRow::new(material, *layers, eye);
            *layers += row.has_maps;
            Some(row)
        });
        upload(&self.device, encoder, &self.buffer, 0, &encode(&rows.collect::<Vec<_>>()))
    }

    /// A uniform buffer with a row for each material.
    pub fn buffer(&self) -> &wgpu::Buffer {
        &self.buffer
    }

    /// The colour images of [`Maps`], with a layer for each material that has maps, in their order.
    pub fn colors(&self) -> &wgpu::TextureView {
        &self.arrays[0]
    }

    /// Their surface images.
    pub fn surfaces(&self) -> &wgpu::TextureView {
        &self.arrays[1]
    }

    /// It repeats, and is anisotropic except on a software adapter.
    pub fn sampler(&self) -> &wgpu::Sampler {
        &self.sampler
    }
}

impl std::fmt::Debug for Textures {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Textures").field("size", &self.colors().texture().size()).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        View,
        gpu::{Source, assert_layout},
    };

    #[test]
    #[rustfmt::skip]
    fn a_row_matches_its_wgsl_twin() {
        let mut source = Source::default();
        source.add("textures", &(View::wgsl(0) + &Textures::wgsl(1, 7)));
        assert!(source.text().contains(&format!("array<TexturesMaterial, {MAX_MATERIALS}>")));
        assert_layout!(source, "TexturesMaterial", MaterialRow {
            eye, tiles_a_metre, color, layer, tint, relief, roughness, aspect, shuffle, has_maps
        });
    }
}
