//! The depth that occlusion culling tests against.

use crate::{
    Error, Result,
    gpu::{Program, Resources, Source, encode, upload},
};
use encase::ShaderType;
use glam::{Mat4, UVec2, Vec2};
use std::sync::Arc;

/// `OROGEN_PYRAMID_SIZE` of `passes/pyramid.wgsl`.
const SIZE: UVec2 = UVec2::new(256, 128);
const KERNELS: [&str; 3] = ["reduce_to_level_0", "reduce_to_level_1", "reduce_to_level_2"];
/// The bytes of `OrogenPyramid` before its depths.
const HEADER_BYTES: usize = 72;

#[derive(ShaderType)]
struct Header {
    clip_from_eye: Mat4,
    margin: Vec2,
}

pub(crate) fn source() -> Source {
    let mut source = Source::default();
    source.add_files(&[orogen_shaders::PYRAMID, orogen_shaders::REDUCE]);
    source
}

/// A hierarchical depth buffer (Hi-Z) for occlusion culling: see [`Culling`](super::Culling).
///
/// Build it from what this frame has drawn so far, from the same eye, and nothing is ever missing
/// for a frame. Only what shows through a gap narrower than a pixel of that depth can be lost.
pub struct DepthPyramid {
    program: Program,
    resources: Resources,
}

impl DepthPyramid {
    /// WGSL that declares `orogen_is_occluded(centre: vec3f, half: vec3f) -> bool`, for a box in
    /// metres from the eye, and binds [`DepthPyramid::buffer`] as storage. Its other names start
    /// with `orogen` in some letter case, and are internal.
    pub fn wgsl(group: u32, binding: u32) -> String {
        let place = format!("@group({group}) @binding({binding})");
        orogen_shaders::PYRAMID.text.replace("@group(0) @binding(10)", &place)
    }

    /// Compiles its passes, which blocks. It hides nothing until it is built.
    pub fn new(device: &wgpu::Device) -> Result<Self> {
        let program = Program::new(device, source())?;
        program.compile_all()?;
        let mut resources = Resources::new(device);
        let texels: u32 =
            (0..KERNELS.len()).map(|level| SIZE.element_product() >> (4 * level)).sum();
        resources.reserve("pyramid", HEADER_BYTES as u64 + 4 * u64::from(texels));
        Ok(Self { program, resources })
    }

    /// Builds it from `depth`, which has one sample a pixel and was drawn with `clip_from_eye`.
    /// Depth must be reversed: 1 is near. A box is hidden only if all is, for a pixel and for
    /// `margin` round it, which is a share of the picture's sides.
    pub fn build(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        depth: &wgpu::TextureView,
        clip_from_eye: Mat4,
        margin: f32,
    ) -> Result<()> {
        let texture = depth.texture();
        if texture.sample_count() != 1
            || !texture.usage().contains(wgpu::TextureUsages::TEXTURE_BINDING)
        {
            let message = "the depth must have one sample and the usage TEXTURE_BINDING";
            return Err(Error::Invalid(message.into()));
        } else if !clip_from_eye.is_finite() || !(0.0..=1.0).contains(&margin) {
            let message = "the depth's matrix must be finite, and the margin from 0 to 1";
            return Err(Error::Invalid(message.into()));
        }
        let pixel = UVec2::new(texture.width(), texture.height()).as_vec2().recip();
        let header = encode(&Header { clip_from_eye, margin: pixel + margin });
        upload(self.resources.device(), encoder, self.buffer(), 0, &header[..HEADER_BYTES])?;
        self.resources.provide_texture("depth", Arc::new(()), || depth.clone());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        KERNELS.iter().enumerate().try_for_each(|(level, kernel)| {
            let groups = (SIZE >> (2 * level as u32)) / 8;
            self.program.run(&mut pass, kernel, &self.resources, [groups.x, groups.y, 1])
        })
    }

    /// The storage buffer that [`DepthPyramid::wgsl`] reads.
    pub fn buffer(&self) -> &wgpu::Buffer {
        &self.resources["pyramid"]
    }
}

impl std::fmt::Debug for DepthPyramid {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("DepthPyramid").finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_header_matches_its_wgsl_twin() {
        let (members, _) = crate::gpu::wgsl_layout(&source(), "OrogenPyramid");
        let offsets = [Header::METADATA.offset(0), Header::METADATA.offset(1), HEADER_BYTES as u64];
        assert!(members.into_iter().map(|(_, offset)| offset).eq(offsets));
    }
}
