//! The textures that the renderer's WGSL draws once: the ground's patterns, leaves and impostors.

use super::{
    bindings::{Layout, Resources},
    library,
    models::{Models, PropVertex, has_impostor},
};
use orogen::{
    PlantKind, Texture,
    plant_models::{Part, Vertex},
    wgpu::{self, ShaderStages, TextureFormat},
};
use std::collections::VecDeque;

/// The first layers of `details`. The shaders count on this order.
pub(super) const TEXTURES: [Texture; 10] = {
    use Texture::*;
    [Rock, Layers, Gravel, Soil, Grass, Sand, Snow, Crystal, Wood, Plain]
};
/// The layers after those. The two of relief are for parallax, and are not drawn.
pub(super) const PATTERNS: [&str; 6] =
    ["LAND", "CANOPY", "WAVES", "LITTER", "ROCK_RELIEF", "LAYERS_RELIEF"];
/// The heights from which each species' impostor is taken.
pub(super) const ELEVATIONS: u32 = 4;
/// The bearings and the heights from which each prop's is.
pub(super) const PROP_VIEWS: [u32; 2] = [8, 3];

const BYTES: TextureFormat = TextureFormat::Rgba8Unorm;
const HALF: TextureFormat = TextureFormat::Rgba16Float;
const DEPTH: TextureFormat = TextureFormat::Depth32Float;
const ENTRY_POINTS: [&str; 11] = [
    "fullscreen_vertex",
    "halve",
    "draw_pattern",
    "pattern_mean",
    "pack_pattern",
    "draw_noises",
    "draw_leaves",
    "bake_impostor_vertex",
    "bake_impostor_fragment",
    "bake_prop_vertex",
    "bake_prop_fragment",
];

/// Adds the textures to `resources`, and gives the work that draws them, in steps for a frame each.
/// It blocks while it compiles.
pub(super) fn bake(
    device: &wgpu::Device,
    models: &Models,
    side: u32,
    resources: &mut Resources,
) -> VecDeque<wgpu::CommandBuffer> {
    let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: Some("patterns"),
        source: wgpu::ShaderSource::Wgsl(library::link("", &ENTRY_POINTS, 0).into()),
    });
    let mut baker = Baker { device, module, resources, steps: VecDeque::new() };
    baker.details(side);
    baker.fullscreen("noises", "draw_noises", (HALF, side, 1), 1);
    baker.fullscreen("leaves", "draw_leaves", (BYTES, side / 2, 4), Part::Frond as u32 + 1);
    baker.impostors(models, side / 2);
    baker.prop_impostors(models, side / 4);
    baker.steps
}

struct Baker<'a> {
    device: &'a wgpu::Device,
    module: wgpu::ShaderModule,
    resources: &'a mut Resources,
    steps: VecDeque<wgpu::CommandBuffer>,
}

struct Pipeline {
    raw: wgpu::RenderPipeline,
    layout: Layout,
    /// For one that draws models.
    depth: Option<wgpu::TextureView>,
}

fn slice(texture: &wgpu::Texture, layer: u32, level: u32) -> wgpu::TextureView {
    texture.create_view(&wgpu::TextureViewDescriptor {
        dimension: Some(wgpu::TextureViewDimension::D2),
        base_mip_level: level,
        mip_level_count: Some(1),
        base_array_layer: layer,
        array_layer_count: Some(1),
        ..Default::default()
    })
}

impl Pipeline {
    fn begin<'a>(
        &self,
        encoder: &'a mut wgpu::CommandEncoder,
        target: &wgpu::TextureView,
        sets: &[&Resources],
    ) -> wgpu::RenderPass<'a> {
        let depth = self.depth.as_ref().map(|view| wgpu::RenderPassDepthStencilAttachment {
            view,
            depth_ops: Some(wgpu::Operations::default()),
            stencil_ops: None,
        });
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: target,
                depth_slice: None,
                resolve_target: None,
                ops: wgpu::Operations::default(),
            })],
            depth_stencil_attachment: depth,
            ..Default::default()
        });
        pass.set_pipeline(&self.raw);
        pass.set_bind_group(0, &self.layout.bind(sets), &[]);
        pass
    }
}

impl Baker<'_> {
    fn texture(&self, format: TextureFormat, size: [u32; 3], levels: u32) -> wgpu::Texture {
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: Some("terrain pattern"),
            size: wgpu::Extent3d {
                width: size[0],
                height: size[1],
                depth_or_array_layers: size[2],
            },
            mip_level_count: levels,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::TEXTURE_BINDING,
            view_formats: &[],
        })
    }

    /// With `mesh`, it draws models of that layout into a target of that size.
    fn pipeline(
        &self,
        [vertex, fragment]: [&str; 2],
        format: TextureFormat,
        names: &[&'static str],
        mesh: Option<(wgpu::VertexBufferLayout<'static>, [u32; 2])>,
    ) -> Pipeline {
        let layout = Layout::new(self.device, &[(ShaderStages::VERTEX_FRAGMENT, names)]);
        let buffers = Vec::from_iter(mesh.clone().map(|(vertices, _)| Some(vertices)));
        let raw = self.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(fragment),
            layout: Some(&layout.alone()),
            vertex: wgpu::VertexState {
                module: &self.module,
                entry_point: Some(vertex),
                compilation_options: Default::default(),
                buffers: &buffers,
            },
            fragment: Some(wgpu::FragmentState {
                module: &self.module,
                entry_point: Some(fragment),
                compilation_options: Default::default(),
                targets: &[Some(format.into())],
            }),
            primitive: Default::default(),
            depth_stencil: mesh.is_some().then(|| super::pipelines::depth_test(DEPTH)),
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        });
        let depth = mesh.map(|(_, [x, y])| slice(&self.texture(DEPTH, [x, y, 1], 1), 0, 0));
        Pipeline { raw, layout, depth }
    }

    /// Draws each layer of `texture` and its mip levels, `at_once` to a step, and gives it a name.
    fn layers(
        &mut self,
        name: &'static str,
        texture: &wgpu::Texture,
        at_once: u32,
        draw: impl Fn(&mut wgpu::CommandEncoder, &Resources, &wgpu::TextureView, u32),
    ) -> wgpu::TextureView {
        let entry_points = ["fullscreen_vertex", "halve"];
        let halve = self.pipeline(entry_points, texture.format(), &["picture", "clamped"], None);
        let layers = texture.depth_or_array_layers();
        for first in (0..layers).step_by(at_once as usize) {
            let mut encoder = self.device.create_command_encoder(&Default::default());
            for layer in first..layers.min(first + at_once) {
                draw(&mut encoder, self.resources, &slice(texture, layer, 0), layer);
                for level in 1..texture.mip_level_count() {
                    let mut larger = Resources::default();
                    larger.texture("picture", &slice(texture, layer, level - 1));
                    let target = slice(texture, layer, level);
                    halve.begin(&mut encoder, &target, &[&larger, self.resources]).draw(0..3, 0..1);
                }
            }
            self.steps.push_back(encoder.finish());
        }
        let view = texture.create_view(&Default::default());
        self.resources.texture(name, &view);
        view
    }

    /// Its mip levels go down to `smallest` texels a side.
    fn fullscreen(
        &mut self,
        name: &'static str,
        entry_point: &str,
        (format, side, smallest): (TextureFormat, u32, u32),
        layers: u32,
    ) {
        let texture = self.texture(format, [side, side, layers], (side / smallest).ilog2() + 1);
        let pipeline = self.pipeline(["fullscreen_vertex", entry_point], format, &[], None);
        let view = self.layers(name, &texture, layers, |encoder, _, target, layer| {
            pipeline.begin(encoder, target, &[]).draw(0..3, layer..layer + 1);
        });
        if name == "noises" {
            self.resources.texture("anisotropic_noises", &view);
        }
    }

    fn details(&mut self, side: u32) {
        let layers = (TEXTURES.len() + PATTERNS.len() - 2) as u32;
        let texture = self.texture(BYTES, [side, side, layers], side.ilog2() + 1);
        let heights = slice(&self.texture(HALF, [side, side, 1], 1), 0, 0);
        let draw = self.pipeline(["fullscreen_vertex", "draw_pattern"], HALF, &[], None);
        let names = ["picture", "repeating"];
        let pack = self.pipeline(["pattern_mean", "pack_pattern"], BYTES, &names, None);
        let mut drawn = Resources::default();
        drawn.texture("picture", &heights);
        let view = self.layers("details", &texture, 2, |encoder, resources, target, layer| {
            draw.begin(encoder, &heights, &[]).draw(0..3, layer..layer + 1);
            pack.begin(encoder, target, &[&drawn, resources]).draw(0..3, 0..1);
        });
        self.resources.texture("anisotropic_details", &view);
    }

    fn impostors(&mut self, models: &Models, side: u32) {
        let kinds = PlantKind::ALL.iter().filter(|kind| has_impostor(**kind)).count() as u32;
        let each = 2 * ELEVATIONS;
        // Below 8 texels a side, a tree would be a square.
        let texture = self.texture(BYTES, [side, side, kinds * each], (side / 8).ilog2() + 1);
        let pipeline = self.pipeline(
            ["bake_impostor_vertex", "bake_impostor_fragment"],
            BYTES,
            &["palette", "leaves", "clamped"],
            Some((Vertex::LAYOUT, [side; 2])),
        );
        self.layers("impostors", &texture, 4 * each, |encoder, resources, target, layer| {
            let mut pass = pipeline.begin(encoder, target, &[resources]);
            models.draw_one(&mut pass, layer / each, layer..layer + 1);
        });
    }

    /// Each view has `side` texels a side.
    fn prop_impostors(&mut self, models: &Models, side: u32) {
        let props = &models.species[PlantKind::ALL.len()..];
        if props.is_empty() {
            let nothing = self.texture(BYTES, [1, 1, 2], 1).create_view(&Default::default());
            self.resources.texture("prop_impostors", &nothing);
            return;
        }
        let [x, y] = PROP_VIEWS.map(|views| views * side);
        let texture = self.texture(BYTES, [x, y, 2 * props.len() as u32], (side / 8).ilog2() + 1);
        let pipeline = self.pipeline(
            ["bake_prop_vertex", "bake_prop_fragment"],
            BYTES,
            &["palette", "prop_colors", "prop_surfaces", "anisotropic"],
            Some((PropVertex::LAYOUT, [x, y])),
        );
        self.layers("prop_impostors", &texture, 2, |encoder, resources, target, layer| {
            let (species, _) = props[layer as usize / 2];
            // The coarsest that is right to half a texel.
            let errors = species.errors.iter().flat_map(|errors| errors.to_array());
            let lod = errors.filter(|error| *error < species.radius / side as f32).count() as u32;
            let views = PROP_VIEWS[0] * PROP_VIEWS[1];
            let mut pass = pipeline.begin(encoder, target, &[resources]);
            models.draw_one(
                &mut pass,
                species.first_list + lod,
                layer * views..(layer + 1) * views,
            );
        });
    }
}
