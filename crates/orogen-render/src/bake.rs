//! The textures, drawn once by `render/patterns.wgsl` and `render/foliage.wgsl`.

use crate::{
    Quality,
    flora::Flora,
    gpu::{BYTES, DEPTH, HALF, begin, canvas, cleared, slice, texture},
    models::{Part, Vertex},
    program::{Draw, Geometry, Output, Program},
    resources::Resources,
};
use orogen::{PlantKind, Texture};
use wgpu::{AddressMode, FilterMode, TextureViewDimension};

/// The heights from which each species' likeness is taken.
pub(crate) const ELEVATIONS: u32 = 4;
const DETAILS: u32 = (TEXTURES.len() + PATTERNS.len()) as u32;
const LEAF_CARDS: u32 = Part::Frond as u32 + 1;
const BILLOWS_SIDE: u32 = 48;

/// The first layers of `details`. The shaders count on stone coming first, and `Plain` last.
pub(crate) const TEXTURES: [Texture; 10] = {
    use Texture::*;
    [Rock, Layers, Gravel, Soil, Grass, Sand, Snow, Crystal, Wood, Plain]
};
/// The layers after those.
pub(crate) const PATTERNS: [Pattern; 3] = [Pattern::Land, Pattern::Canopy, Pattern::Waves];

/// Detail that is no material's own.
#[derive(Debug)]
pub(crate) enum Pattern {
    /// Any soft ground, from too far away to tell which.
    Land,
    Canopy,
    /// Its shade is a net of lines: foam, caustics and cracked mud.
    Waves,
}

/// A texture's layer of `details`. One that has none is plain.
pub(crate) fn layer_of(texture: Texture) -> u32 {
    TEXTURES.iter().position(|known| *known == texture).unwrap_or(TEXTURES.len() - 1) as u32
}

struct Baker<'a> {
    device: &'a wgpu::Device,
    program: &'a Program,
    encoder: &'a mut wgpu::CommandEncoder,
    resources: &'a mut Resources,
    halve_bytes: Draw,
}

/// Whether `grazing` filters anisotropically. Mesa's software filter can take minutes over a frame.
pub(crate) fn is_anisotropic(device: &wgpu::Device) -> bool {
    !orogen::is_software(device)
}

/// Adds the samplers and the textures that never change to `resources`, which has the palette.
pub(crate) fn bake(
    device: &wgpu::Device,
    encoder: &mut wgpu::CommandEncoder,
    program: &Program,
    flora: &Flora,
    quality: Quality,
    resources: &mut Resources,
) {
    let mut baker = Baker {
        device,
        program,
        encoder,
        resources,
        halve_bytes: program.filler("stretch", BYTES),
    };
    let side = if quality.fine_shading { 256 } else { 128 };
    baker.samplers(if is_anisotropic(device) { 8 } else { 1 });
    baker.details(if quality.fine_shading { 512 } else { 128 });
    baker.noises(2 * side);
    baker.billows(quality.cloud_steps > 0);
    baker.leaves(side);
    baker.likenesses(flora, side);
}

impl Baker<'_> {
    fn samplers(&mut self, anisotropy: u16) {
        let sampler = |mode: AddressMode, anisotropy_clamp: u16, compare| {
            self.device.create_sampler(&wgpu::SamplerDescriptor {
                address_mode_u: mode,
                address_mode_v: mode,
                address_mode_w: mode,
                mag_filter: FilterMode::Linear,
                min_filter: FilterMode::Linear,
                mipmap_filter: wgpu::MipmapFilterMode::Linear,
                anisotropy_clamp,
                compare,
                ..Default::default()
            })
        };
        let nearer = Some(wgpu::CompareFunction::GreaterEqual);
        self.resources.set_sampler("repeating", sampler(AddressMode::Repeat, 1, None));
        self.resources.set_sampler("grazing", sampler(AddressMode::Repeat, anisotropy, None));
        self.resources.set_sampler("clamped", sampler(AddressMode::ClampToEdge, 1, None));
        self.resources.set_sampler("comparing", sampler(AddressMode::ClampToEdge, 1, nearer));
    }

    /// A square texture with `levels` mip levels, known from now on as `name`.
    fn create(
        &mut self,
        name: &'static str,
        format: wgpu::TextureFormat,
        side: u32,
        layers: u32,
        levels: u32,
    ) -> wgpu::Texture {
        let mut descriptor = canvas(name, format, [side; 2]);
        descriptor.size.depth_or_array_layers = layers;
        descriptor.mip_level_count = levels;
        let view = texture(self.device, &descriptor);
        self.resources.set_texture(name, &view);
        view.texture().clone()
    }

    /// Fills every level from the first. With no `halve` of its own, the texture is of bytes.
    fn mip(&mut self, texture: &wgpu::Texture, halve: Option<&Draw>) {
        for layer in 0..texture.depth_or_array_layers() {
            for level in 1..texture.mip_level_count() {
                let larger = Resources::picture(&slice(texture, layer, level - 1));
                let halve = halve.unwrap_or(&self.halve_bytes);
                halve.fill(
                    self.encoder,
                    &slice(texture, layer, level),
                    0,
                    &[&larger, self.resources],
                );
            }
        }
    }

    fn details(&mut self, side: u32) {
        let details = self.create("details", BYTES, side, DETAILS, side.ilog2() + 1);
        let heights = texture(self.device, &canvas("pattern", HALF, [side; 2]));
        let draw = self.program.filler("draw_pattern", HALF);
        let pack = self.program.draw(
            &["pattern_mean", "pack_pattern"],
            Geometry::none(),
            &Output::color(BYTES),
        );
        for layer in 0..DETAILS {
            draw.fill(self.encoder, &heights, layer, &[]);
            pack.fill(
                self.encoder,
                &slice(&details, layer, 0),
                0,
                &[&Resources::picture(&heights), self.resources],
            );
        }
        self.mip(&details, None);
    }

    fn noises(&mut self, side: u32) {
        let noises = self.create("noises", HALF, side, 1, side.ilog2() + 1);
        self.program.filler("draw_noises", HALF).fill(self.encoder, &slice(&noises, 0, 0), 0, &[]);
        self.mip(&noises, Some(&self.program.filler("stretch", HALF)));
    }

    fn billows(&mut self, is_needed: bool) {
        let side = if is_needed { BILLOWS_SIDE } else { 1 };
        let mut descriptor = canvas("billows", BYTES, [side; 2]);
        descriptor.size.depth_or_array_layers = side;
        descriptor.dimension = wgpu::TextureDimension::D3;
        descriptor.usage =
            wgpu::TextureUsages::STORAGE_BINDING | wgpu::TextureUsages::TEXTURE_BINDING;
        let view =
            self.device.create_texture(&descriptor).create_view(&wgpu::TextureViewDescriptor {
                dimension: Some(TextureViewDimension::D3),
                ..Default::default()
            });
        self.resources.set_texture("billows", &view);
        self.resources.set_texture("new_billows", &view);
        if is_needed {
            self.program.kernel("draw_billows").run(self.encoder, [side / 4; 3], &[self.resources]);
        }
    }

    fn leaves(&mut self, side: u32) {
        let leaves = self.create("leaves", BYTES, side, LEAF_CARDS, side.ilog2() - 1);
        let draw = self.program.filler("draw_leaves", BYTES);
        for layer in 0..LEAF_CARDS {
            draw.fill(self.encoder, &slice(&leaves, layer, 0), layer, &[]);
        }
        self.mip(&leaves, None);
    }

    fn likenesses(&mut self, flora: &Flora, side: u32) {
        // Grass is too small to need one.
        let layers = PlantKind::Grass.index() as u32 * ELEVATIONS * 2;
        // Below 8 texels a side, a tree would be a square.
        let likenesses = self.create("likenesses", BYTES, side, layers, side.ilog2() - 2);
        let depth = texture(self.device, &canvas("likeness depth", DEPTH, [side; 2]));
        let geometry = Geometry { buffers: &[Some(Vertex::LAYOUT)], ..Geometry::none() };
        let output = Output::color(BYTES).with_depth(DEPTH, true);
        let draw = self.program.draw(&["sitting_vertex", "sitting_fragment"], geometry, &output);
        for layer in 0..layers {
            let target = slice(&likenesses, layer, 0);
            let mut pass = begin(self.encoder, "likeness", Some(cleared(&target)), Some(&depth));
            draw.bind(&mut pass, &[self.resources]);
            flora.draw_model(&mut pass, (layer / (2 * ELEVATIONS)) as usize, layer);
        }
        self.mip(&likenesses, None);
    }
}
