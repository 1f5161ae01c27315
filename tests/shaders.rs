//! Every shader, for the platforms that no test here runs on.

use naga::{
    back::{hlsl, msl, spv},
    valid::{Capabilities, ValidationFlags, Validator},
};
use orogen::wgpu::TextureFormat::{Bgra8Unorm, Depth24Plus, Depth32Float, Rgba16Float};
use orogen::{Style, View, World};
use orogen_render::{DepthOrder, Quality, Target};

/// Between them, every switch is both on and off.
pub fn variants() -> Vec<String> {
    let worlds =
        World::presets().filter(|name| !["weird", "plains", "mountains", "dunes"].contains(name));
    let worlds = worlds.map(|name| World::preset(name).unwrap());
    let bare = crate::support::field(
        "return simplex4(p.xyzx) + perlin3(p) + open_simplex3(p) + heightmap(point(p)).x;",
    );
    let planet = World::from_sources(
        include_str!("../examples/planet/planet.toml"),
        include_str!("../examples/planet/planet.wgsl"),
    );
    let worlds = worlds.chain([
        planet.unwrap(),
        bare.with_chunk(16).unwrap(),
        bare.with_chunk(64).unwrap().with_style(Style::Blocks).unwrap(),
    ]);
    let mut texts: Vec<String> =
        worlds.flat_map(|world| world.composed_shaders()).map(|(_, text)| text).collect();
    let plain = Target::new(Bgra8Unorm, Depth24Plus).with_depth_order(DepthOrder::Forward);
    let rich = Target::new(Rgba16Float, Depth32Float).with_samples(4).with_tone_map(false);
    texts.extend([
        orogen_render::wgsl(plain, Quality::LOW),
        orogen_render::wgsl(rich, Quality::HIGH),
        View::wgsl(0) + orogen_shaders::SIGHT.text,
        orogen_render::lighting_wgsl(plain, 0) + orogen_shaders::DEBRIS.text,
        orogen_shaders::MARKER.text.into(),
        View::wgsl(0) + include_str!("../examples/own_renderer/map.wgsl"),
        orogen_render::lighting_wgsl(plain, 1) + include_str!("../examples/host_pass/tower.wgsl"),
    ]);
    texts.sort();
    texts.dedup();
    texts
}

#[test]
fn they_translate_to_msl_hlsl_and_spirv() {
    for text in variants() {
        let module = naga::front::wgsl::parse_str(&text).unwrap();
        let info = Validator::new(ValidationFlags::all(), Capabilities::default())
            .validate(&module)
            .unwrap();
        let options = msl::Options { lang_version: (2, 1), ..Default::default() };
        let (_, metal) = msl::write_string(&module, &info, &options, &Default::default()).unwrap();
        assert!(metal.entry_point_names.iter().all(Result::is_ok));
        let direct3d =
            hlsl::Writer::new(&mut String::new(), &Default::default(), &Default::default())
                .write(&module, &info, None)
                .unwrap();
        assert!(direct3d.entry_point_names.iter().all(Result::is_ok));
        assert!(!spv::write_vec(&module, &info, &Default::default(), None).unwrap().is_empty());
    }
}
