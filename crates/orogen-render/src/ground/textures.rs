//! The ground's textures, which `render/patterns.wgsl` draws once.

use crate::gpu::{BYTES, Builder, Geometry, HALF, Output, Resources, render_target, texture};
use orogen::Texture;

/// The first layers of `details`. The shaders count on stone coming first, and `Plain` last.
pub(crate) const TEXTURES: [Texture; 10] = {
    use Texture::*;
    [Rock, Layers, Gravel, Soil, Grass, Sand, Snow, Crystal, Wood, Plain]
};
/// The layers after those.
pub(crate) const PATTERNS: [Pattern; 6] = {
    use Pattern::*;
    [Land, Canopy, Waves, Litter, RockRelief, LayersRelief]
};

/// Detail that is no material's own.
#[derive(Debug)]
pub(crate) enum Pattern {
    /// Any soft ground, from too far away to tell which.
    Land,
    Canopy,
    /// Its shade is a net of lines: foam, caustics and cracked mud.
    Waves,
    /// Fallen leaves and twigs.
    Litter,
    /// Their shade is the height of those two textures, and their hue how open it lies.
    RockRelief,
    LayersRelief,
}

/// A texture's layer of `details`. One that has none is plain.
pub(crate) fn layer_of(texture: Texture) -> u32 {
    TEXTURES.iter().position(|known| *known == texture).unwrap_or(TEXTURES.len() - 1) as u32
}

pub(crate) fn provide(builder: &mut Builder, fine: bool) {
    details(builder, if fine { 512 } else { 128 });
    noises(builder, if fine { 512 } else { 256 });
    builder.resources.alias("anisotropic_details", "details");
    builder.resources.alias("anisotropic_noises", "noises");
}

fn details(builder: &mut Builder, side: u32) {
    let layers = (TEXTURES.len() + PATTERNS.len()) as u32;
    let Some(details) = builder.provide_mipmapped("details", BYTES, [side, 1], layers) else {
        return;
    };
    let heights = texture(builder.device(), &render_target("pattern", HALF, [side; 2]));
    let draw = builder.fullscreen("draw_pattern", &Output::color(HALF));
    let pack =
        builder.draw(&["pattern_mean", "pack_pattern"], Geometry::default(), &Output::color(BYTES));
    builder.bake_layers(&details, 1, move |encoder, resources, target, layer| {
        draw.fill(encoder, &heights, layer, &[]);
        pack.fill(encoder, target, 0, &[&Resources::of("picture", heights.clone()), resources]);
    });
}

fn noises(builder: &mut Builder, side: u32) {
    let Some(noises) = builder.provide_mipmapped("noises", HALF, [side, 1], 1) else { return };
    let draw = builder.fullscreen("draw_noises", &Output::color(HALF));
    builder
        .bake_layers(&noises, 1, move |encoder, _, target, _| draw.fill(encoder, target, 0, &[]));
}
