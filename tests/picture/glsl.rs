//! The renderer's shaders, as wgpu's OpenGL backend translates them.

use naga::{
    back::glsl,
    compact::{KeepUnused, compact},
    valid::{Capabilities, ValidationFlags, Validator},
};
use orogen::wgpu::TextureFormat::{Depth32Float, Rgba8Unorm};
use orogen_render::{Quality, Target};

/// The errors of each entry point, for the oldest desktop and mobile versions that have compute shaders.
fn errors(text: &str) -> Vec<String> {
    let whole = naga::front::wgsl::parse_str(text).unwrap();
    let mut errors = Vec::new();
    for entry in &whole.entry_points {
        let mut module = naga::Module { entry_points: vec![entry.clone()], ..whole.clone() };
        compact(&mut module, KeepUnused::No);
        let mut validator = Validator::new(ValidationFlags::all(), Capabilities::default());
        let info = validator.validate(&module).unwrap();
        let pipeline = glsl::PipelineOptions {
            shader_stage: entry.stage,
            entry_point: entry.name.clone(),
            multiview: None,
        };
        for version in [glsl::Version::Desktop(430), glsl::Version::new_gles(310)] {
            let options = glsl::Options { version, ..Default::default() };
            let written = glsl::Writer::new(
                String::new(),
                &module,
                &info,
                &options,
                &pipeline,
                Default::default(),
            )
            .and_then(|mut writer| writer.write());
            errors.extend(written.err().map(|error| format!("{}, {version}: {error}", entry.name)));
        }
    }
    errors
}

#[test]
fn every_render_shader_translates_to_glsl() {
    for quality in [Quality::LOW, Quality::HIGH] {
        let text = orogen_render::wgsl(Target::new(Rgba8Unorm, Depth32Float), quality);
        assert_eq!(errors(&text), [""; 0]);
    }
    let loads_depth = "@group(0) @binding(0) var depth: texture_depth_2d;
        @fragment fn main() -> @location(0) f32 { return textureLoad(depth, vec2i(), 0); }";
    assert_eq!(errors(loads_depth).len(), 2);
}
