//! The text of the renderer's one WGSL module, which starts with the numbers that it shares with Rust.

use crate::{
    DebugView, DepthOrder, Quality, Target, bake, flora,
    frame::{self, BrushShape},
    models::Part,
    pass,
};
use orogen::{MAX_BIOMES, MAX_MATERIALS, PlantKind, Plants, View};
use std::fmt::Debug;

/// The bind group of the terrain's [`View`]. Everything else is in group 0.
pub(crate) const VIEW_GROUP: u32 = 1;

/// The shaders for a target and a quality, for tools that check them. No stable interface.
pub fn wgsl(target: Target, quality: Quality) -> String {
    use wgpu::TextureFormat::{Rg11b10Ufloat, Rgba16Float, Rgba32Float};
    let is_linear =
        target.color.is_srgb() || matches!(target.color, Rgba16Float | Rgba32Float | Rg11b10Ufloat);
    let constants = [
        ("FINE", quality.fine_shading.to_string()),
        ("SHADOWS", (quality.shadow_cascades > 0).to_string()),
        ("OCCLUSION", quality.ambient_occlusion.to_string()),
        ("REFLECTIONS", quality.reflections.to_string()),
        ("MARCH_CLOUDS", (quality.cloud_steps > 0).to_string()),
        ("TONE_MAP", target.tone_map.to_string()),
        ("ENCODE_SRGB", (!is_linear).to_string()),
        ("SAMPLES", format!("{}u", target.samples)),
        ("FAR_DEPTH", format!("{:?}", f32::from(target.depth_order == DepthOrder::Forward))),
        ("DEPTH_NEAR", format!("{:?}", frame::DEPTH_NEAR)),
        ("TILE_SIZES", frame::TILE_SIZES.to_string()),
        ("TILE_RATIO", format!("{:?}", frame::TILE_RATIO)),
        ("CLOUD_PERIOD", format!("{:?}", frame::CLOUD_PERIOD)),
        ("BEAT_SECONDS", format!("{:?}", frame::BEAT_SECONDS)),
        ("COLLIDING_SIDE", format!("{}u", pass::COLLIDING_SIDE)),
        ("MAX_MATERIALS", format!("{MAX_MATERIALS}u")),
        ("MAX_BIOMES", format!("{MAX_BIOMES}u")),
        ("SPECIES", format!("{}u", PlantKind::ALL.len())),
        ("MESH_ROOM", format!("{}u", flora::MESH_ROOM)),
        ("ELEVATIONS", format!("{}u", bake::ELEVATIONS)),
    ];
    let mut text: String =
        constants.map(|(name, value)| format!("const {name} = {value};\n")).concat();
    text.extend([
        numbered("DEBUG_", DebugView::ALL.iter().map(|view| (view, *view as u32))),
        numbered("BRUSH_", BrushShape::ALL.map(|shape| (shape, shape as u32))),
        numbered("", Part::ALL.map(|part| (part, part as u32))),
        numbered("", bake::TEXTURES.iter().zip(0..)),
        numbered("", bake::PATTERNS.iter().zip(bake::TEXTURES.len() as u32..)),
    ]);
    text.extend([&View::wgsl(VIEW_GROUP), Plants::wgsl()]);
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

/// For tests: checks an encase struct, with its fields in order, against its WGSL twin.
#[cfg(test)]
macro_rules! assert_layout {
    ($wgsl:literal, $rust:ident { $($field:ident),* $(,)? }) => {{
        let _every_field_is_listed = |$rust { $($field: _),* }: $rust| ();
        let names = [$(stringify!($field).to_owned()),*].into_iter().enumerate();
        let fields = names.map(|(i, name)| (name, <$rust as encase::ShaderType>::METADATA.offset(i)));
        let size = <$rust as encase::ShaderType>::min_size().get();
        assert_eq!((fields.collect(), size), $crate::source::wgsl_layout($wgsl));
    }};
}
#[cfg(test)]
pub(crate) use assert_layout;

/// The name and offset of each member of a WGSL struct, and its size.
#[cfg(test)]
pub(crate) fn wgsl_layout(name: &str) -> (Vec<(String, u64)>, u64) {
    let text = wgsl(Target::new(crate::gpu::BYTES, crate::gpu::DEPTH), Quality::HIGH);
    let module = naga::front::wgsl::parse_str(&text).unwrap();
    let found = module.types.iter().find(|(_, ty)| ty.name.as_deref() == Some(name));
    let Some(naga::TypeInner::Struct { members, span }) = found.map(|(_, ty)| &ty.inner) else {
        panic!("no struct {name} in the WGSL");
    };
    let members = members.iter().map(|m| (m.name.clone().unwrap(), u64::from(m.offset)));
    (members.collect(), u64::from(*span))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_plant_constants_count_as_the_kinds_do() {
        let kinds = PlantKind::ALL.iter().zip(0..).map(|(kind, number)| match kind {
            PlantKind::Tree(tree) => (tree as &dyn Debug, number),
            other => (other as &dyn Debug, number),
        });
        let declared = Plants::wgsl().lines().filter(|line| line.starts_with("const PLANT_"));
        assert_eq!(
            declared.collect::<Vec<_>>(),
            numbered("PLANT_", kinds).lines().collect::<Vec<_>>()
        );
        // This is how `plant_is_tree` tells.
        for kind in PlantKind::ALL {
            assert_eq!(matches!(kind, PlantKind::Tree(_)), kind.index() < PlantKind::Shrub.index());
        }
    }
}
