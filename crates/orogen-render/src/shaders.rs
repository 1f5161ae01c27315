//! The text of the renderer's one WGSL module, which starts with the numbers that it shares with Rust.

use crate::{
    DebugView, DepthOrder, Quality, Target,
    frame::{self, BrushShape},
    ground::{
        debug::COLLIDING_SIDE,
        textures::{PATTERNS, TEXTURES},
    },
    plants::{self, Part, textures::ELEVATIONS},
    sky::CLOUD_NOISE_SIDE,
    view::TERRAIN_GROUP,
};
use orogen::{DepthPyramid, MAX_BIOMES, MAX_MATERIALS, PlantKind, Plants, Textures, View};
use std::fmt::Debug;
use wgpu::TextureFormat::{Rg11b10Ufloat, Rgba16Float, Rgba32Float};

/// The name and type of each number that differs between pipelines, and how it is found.
type Override = (&'static str, &'static str, fn(Target, Quality) -> u32);

const OVERRIDES: [Override; 10] = [
    ("FINE", "bool", |_, quality| quality.fine_shading.into()),
    ("PARALLAX", "bool", |_, quality| quality.parallax.into()),
    ("SHADOWS", "bool", |_, quality| (quality.shadow_cascades > 0).into()),
    ("OCCLUSION", "bool", |_, quality| quality.ambient_occlusion.into()),
    ("REFLECTIONS", "bool", |_, quality| quality.reflections.into()),
    ("MARCH_CLOUDS", "bool", |_, quality| (quality.cloud_steps > 0).into()),
    ("TONE_MAP", "bool", |target, _| target.tone_map.into()),
    ("ENCODE_SRGB", "bool", |Target { color, .. }, _| {
        (!color.is_srgb() && !matches!(color, Rgba16Float | Rgba32Float | Rg11b10Ufloat)).into()
    }),
    ("SAMPLES", "u32", |target, _| target.samples),
    ("FAR_DEPTH", "f32", |target, _| (target.depth_order == DepthOrder::Forward).into()),
];

/// The module that serves every target and quality.
pub(crate) fn module() -> String {
    OVERRIDES.map(|(name, ty, _)| format!("override {name}: {ty};\n")).concat() + &body()
}

/// The values of its overrides.
pub(crate) fn overrides(target: Target, quality: Quality) -> Vec<(&'static str, f64)> {
    OVERRIDES.map(|(name, _, value)| (name, value(target, quality).into())).into()
}

/// The shaders for a target and a quality, for tools that check them. No stable interface.
pub fn wgsl(target: Target, quality: Quality) -> String {
    let constant =
        |(name, ty, value): Override| format!("const {name} = {ty}({});\n", value(target, quality));
    OVERRIDES.map(constant).concat() + &body()
}

fn body() -> String {
    let constants = [
        ("DEPTH_NEAR", format!("{:?}", frame::DEPTH_NEAR)),
        ("TILE_SIZES", frame::TILE_SIZES.to_string()),
        ("TILE_RATIO", format!("{:?}", frame::TILE_RATIO)),
        ("CLOUD_PERIOD", format!("{:?}", frame::CLOUD_PERIOD)),
        ("CLOUD_NOISE_SIDE", format!("{CLOUD_NOISE_SIDE}.0")),
        ("LOOP_SECONDS", format!("{:?}", frame::LOOP_SECONDS)),
        ("COLLIDING_SIDE", format!("{COLLIDING_SIDE}u")),
        ("MAX_MATERIALS", format!("{MAX_MATERIALS}u")),
        ("MAX_BIOMES", format!("{MAX_BIOMES}u")),
        ("SPECIES", format!("{}u", PlantKind::ALL.len())),
        ("MAX_PROPS", format!("{}u", orogen::MAX_PROPS)),
        ("MAX_LISTS", format!("{}u", plants::MAX_LISTS)),
        ("IMPOSTOR_LIST", format!("{}u", plants::IMPOSTOR_LIST)),
        ("PROP_IMPOSTOR_LIST", format!("{}u", plants::PROP_IMPOSTOR_LIST)),
        ("PLANT_INDEX_BITS", format!("{}u", plants::INDEX_BITS)),
        ("PROP_VIEWS", format!("vec2u({}, {})", plants::PROP_VIEWS[0], plants::PROP_VIEWS[1])),
        ("ELEVATIONS", format!("{ELEVATIONS}u")),
    ];
    let mut text: String =
        constants.map(|(name, value)| format!("const {name} = {value};\n")).concat();
    text.extend([
        numbered("DEBUG_", DebugView::ALL.iter().map(|view| (view, *view as u32))),
        numbered("BRUSH_", BrushShape::ALL.map(|shape| (shape, shape as u32))),
        numbered("", Part::ALL.map(|part| (part, part as u32))),
        numbered("", TEXTURES.iter().zip(0..)),
        numbered("", PATTERNS.iter().zip(TEXTURES.len() as u32..)),
    ]);
    text.extend([&View::wgsl(TERRAIN_GROUP), &DepthPyramid::wgsl(0, 10), Plants::wgsl()]);
    text += &Textures::wgsl(0, 50);
    text += &orogen::WaterSurface::wgsl(0);
    text.extend(orogen_shaders::RENDER.iter().map(|file| file.text));
    text
}

/// A constant for each variant of an enum: `LeafCluster` is `LEAF_CLUSTER`, after the prefix.
fn numbered(prefix: &str, variants: impl IntoIterator<Item = (impl Debug, u32)>) -> String {
    let mut text = String::new();
    for (variant, number) in variants {
        text += &format!("const {prefix}");
        for (index, letter) in format!("{variant:?}").char_indices() {
            text.extend((index > 0 && letter.is_uppercase()).then_some('_'));
            text.push(letter.to_ascii_uppercase());
        }
        text += &format!(" = {number}u;\n");
    }
    text
}
