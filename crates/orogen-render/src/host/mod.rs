//! Light, shadows and haze for the host's own objects, and the passes in which it may draw them.

mod extract;

use crate::{
    Quality, Target,
    gpu::{Compiler, DEPTH, HALF, Resources, render_target},
    shaders,
};
use glam::Mat4;

/// The renderer's light, shadows and haze, for your own shaders. See [`PassRenderer::lighting`].
///
/// Start your shader with [`Lighting::wgsl`], and give your pipeline [`Lighting::layout`] for that group:
///
/// ```wgsl
/// @fragment
/// fn fragment(v: Vertex) -> @location(0) vec4f {
///     let surface = LightingSurface(v.color, v.normal, 0.6, 0.0, 1.0, vec3f(0.0));
///     return lighting_color(surface, v.from_eye, v.pixel.xy);
/// }
/// ```
///
/// Neither changes with the quality.
///
/// [`PassRenderer::lighting`]: crate::PassRenderer::lighting
pub struct Lighting {
    device: wgpu::Device,
    target: Target,
    layout: wgpu::BindGroupLayout,
    /// Each binding's number and name.
    bindings: Vec<(u32, String)>,
    /// Stand-ins for textures that cannot be bound while they are drawn to.
    no_reflection: Resources,
    no_shadows: Resources,
}

/// One of the renderer's own passes, in which you may draw your objects. All have a depth attachment
/// of [`Lighting::DEPTH_FORMAT`] that is reversed (compare with `GreaterEqual`), and one sample a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PassKind {
    /// A shadow map. It has no colour attachment.
    Shadow,
    /// The depth from which ambient occlusion is found. It has no colour attachment.
    Depth,
    /// The water's reflection, of [`Lighting::REFLECTION_FORMAT`]. It is mirrored, so front faces run the other way.
    Reflection,
}

/// What [`PassRenderer::prepare_with`](crate::PassRenderer::prepare_with) tells you of a pass.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ObjectPass {
    /// Which it is. Draw nothing in a kind that you do not know.
    pub kind: PassKind,
    /// From metres relative to the camera, to cull by. WGSL's `lighting_clip` does the same.
    pub clip_from_eye: Mat4,
    /// Of [`Lighting::layout`], for this pass.
    pub bind_group: wgpu::BindGroup,
}

/// [`Lighting::wgsl`] with no device, for tools that check it. No stable interface.
pub fn lighting_wgsl(target: Target, group: u32) -> String {
    // The functions see from the frame's numbers whether there are shadows, so any quality fits.
    let quality = Quality::HIGH.with_reflections(false).with_ambient_occlusion(false);
    let text = extract::extract(&shaders::wgsl(target, quality), "lighting", "orogen_lit_");
    text.replace("@group(0)", &format!("@group({group})"))
}

impl Lighting {
    /// Of the depth attachment of every [`PassKind`].
    pub const DEPTH_FORMAT: wgpu::TextureFormat = DEPTH;
    /// Of the colour attachment of [`PassKind::Reflection`].
    pub const REFLECTION_FORMAT: wgpu::TextureFormat = HALF;

    pub(crate) fn new(compiler: &Compiler, target: Target) -> Self {
        let device = compiler.device().clone();
        let (mut entries, names): (Vec<_>, Vec<_>) =
            compiler.bindings("host_bindings").into_iter().unzip();
        entries.iter_mut().for_each(|entry| entry.visibility = wgpu::ShaderStages::VERTEX_FRAGMENT);
        let descriptor =
            wgpu::BindGroupLayoutDescriptor { label: Some("lighting"), entries: &entries };
        let [mut no_reflection, mut no_shadows] = <[Resources; 2]>::default();
        no_reflection.provide(&device, &render_target("reflection", HALF, [1, 1]));
        let mut maps = render_target("shadow_maps", DEPTH, [1, 1]);
        maps.size.depth_or_array_layers = 2;
        no_shadows.provide(&device, &maps);
        Self {
            layout: device.create_bind_group_layout(&descriptor),
            bindings: entries.iter().map(|entry| entry.binding).zip(names).collect(),
            device,
            target,
            no_reflection,
            no_shadows,
        }
    }

    /// WGSL that declares `LightingSurface` and the `lighting_` functions, with its bindings in `group`.
    /// Its other names, now and later, start with `orogen`, and are internal.
    pub fn wgsl(&self, group: u32) -> String {
        lighting_wgsl(self.target, group)
    }

    /// The layout of that group, for vertex and fragment shaders.
    pub fn layout(&self) -> &wgpu::BindGroupLayout {
        &self.layout
    }

    /// For a pass of `kind`, or else for the picture. Each resource comes from the first set that has it.
    pub(crate) fn bind(&self, kind: Option<PassKind>, sets: [&Resources; 2]) -> wgpu::BindGroup {
        let no_shadows = (kind == Some(PassKind::Shadow)).then_some(&self.no_shadows);
        let sets: Vec<_> =
            no_shadows.into_iter().chain([&self.no_reflection]).chain(sets).collect();
        let entry = |(binding, name): &(u32, String)| wgpu::BindGroupEntry {
            binding: *binding,
            resource: Resources::find(&sets, name),
        };
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some("lighting"),
            layout: &self.layout,
            entries: &self.bindings.iter().map(entry).collect::<Vec<_>>(),
        })
    }
}

impl std::fmt::Debug for Lighting {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Lighting").field("target", &self.target).finish_non_exhaustive()
    }
}
