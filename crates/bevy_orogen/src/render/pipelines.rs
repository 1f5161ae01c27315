//! The render pipelines. Bevy's cache compiles them off the frame.

use super::{library, material::BoundMaterial, models::PropVertex, scenery::Art};
use bevy::{
    asset::{RenderAssetUsages, uuid_handle},
    core_pipeline::{core_3d::CORE_3D_DEPTH_FORMAT, prepass::prepass_target_descriptors},
    ecs::system::SystemParam,
    mesh::{MeshVertexBufferLayouts, PrimitiveTopology, VertexBufferLayout},
    pbr::{MATERIAL_BIND_GROUP_INDEX, MeshPipeline, MeshPipelineKey},
    platform::collections::HashMap,
    prelude::*,
    render::{render_resource::*, renderer::RenderDevice},
    shader::ShaderDefVal,
};
use orogen::{View, WaterSurface, plant_models, wgpu};

const LIT_SHADER: Handle<Shader> = uuid_handle!("5d1c6f0e-83b7-4a52-9c64-0b7e2f9a41d3");
const DEPTH_SHADER: Handle<Shader> = uuid_handle!("c27a90b4-16ed-4f38-b5a1-7d43e8062c9f");
/// The terrain's bind group in a lit pipeline, where Bevy's meshes have theirs.
pub(super) const LIT_GROUP: u32 = 2;

pub(super) fn add_shaders(shaders: &mut Assets<Shader>) {
    let lit = concat!(
        include_str!("shaders/lit.wesl"),
        include_str!("shaders/ground.wesl"),
        include_str!("shaders/plants.wesl"),
        include_str!("shaders/water.wesl"),
    );
    for (handle, name, own, group) in [
        (LIT_SHADER, "terrain", lit, LIT_GROUP),
        (DEPTH_SHADER, "depth", include_str!("shaders/depth.wesl"), 0),
    ] {
        let path = format!("embedded://bevy_orogen/{name}.wesl");
        let shader = Shader::from_wesl(library::link(own, &[], group), path);
        shaders.insert(&handle, shader).expect("a UUID is always a valid handle");
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Geometry {
    Ground,
    Sea,
    Rivers,
    Plants,
    Impostors,
    Props,
    PropImpostors,
}

impl Geometry {
    /// What follows `place_` and `shade_` in its entry points, and its vertices.
    fn inputs(self) -> (&'static str, Option<wgpu::VertexBufferLayout<'static>>) {
        match self {
            Self::Ground => ("ground", Some(View::VERTEX_LAYOUT)),
            Self::Sea => ("sea", Some(View::VERTEX_LAYOUT)),
            Self::Rivers => ("rivers", Some(WaterSurface::INSTANCE_LAYOUT)),
            Self::Plants => ("plants", Some(plant_models::Vertex::LAYOUT)),
            Self::Impostors => ("impostors", None),
            Self::Props => ("props", Some(PropVertex::LAYOUT)),
            Self::PropImpostors => ("prop_impostors", None),
        }
    }

    pub fn is_water(self) -> bool {
        matches!(self, Self::Sea | Self::Rivers)
    }

    pub fn is_scattered(self) -> bool {
        self != Self::Ground && !self.is_water()
    }
}

/// Each has the key of its camera's meshes, if it has a camera.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Pass {
    Shadow {
        is_directional: bool,
    },
    Prepass(MeshPipelineKey),
    /// Leaves lie many deep, so with no prepass they are cut out into the main pass's depth first.
    Cutout(MeshPipelineKey),
    Lit {
        view: MeshPipelineKey,
        has_maps: bool,
        has_water: bool,
    },
}

type Key = (Geometry, Pass, Option<(AssetId<Shader>, BindGroupLayoutDescriptor)>);

#[derive(Resource, Default)]
pub(super) struct Queued(HashMap<Key, CachedRenderPipelineId>);

#[derive(SystemParam)]
pub(super) struct Pipelines<'w> {
    queued: ResMut<'w, Queued>,
    cache: Res<'w, PipelineCache>,
    meshes: Res<'w, MeshPipeline>,
    device: Res<'w, RenderDevice>,
}

/// Reversed, as all of Bevy's depth is.
pub(super) fn depth_test(format: TextureFormat) -> DepthStencilState {
    DepthStencilState {
        format,
        depth_write_enabled: Some(true),
        depth_compare: Some(CompareFunction::GreaterEqual),
        stencil: default(),
        bias: default(),
    }
}

impl Pipelines<'_> {
    /// `None` until it has been compiled.
    pub fn get(
        &mut self,
        geometry: Geometry,
        pass: Pass,
        art: &Art,
        material: Option<&BoundMaterial>,
    ) -> Option<wgpu::RenderPipeline> {
        let key = (geometry, pass, material.map(|it| (it.shader.id(), it.layout.clone())));
        let id = self.queued.0.get(&key).copied().unwrap_or_else(|| {
            let id = self.cache.queue_render_pipeline(self.describe(geometry, pass, art, material));
            self.queued.0.insert(key, id);
            id
        });
        self.cache.get_render_pipeline(id).map(|pipeline| wgpu::RenderPipeline::clone(pipeline))
    }

    fn describe(
        &self,
        geometry: Geometry,
        pass: Pass,
        art: &Art,
        material: Option<&BoundMaterial>,
    ) -> RenderPipelineDescriptor {
        let (mut pipeline, shader) = match pass {
            Pass::Lit { view, has_maps, has_water } => {
                let mut pipeline = self.lit(geometry, view);
                let defs = &mut pipeline.vertex.shader_defs;
                defs.extend([("MAPS", has_maps), ("WATER", has_water)].map(flag));
                let group = MATERIAL_BIND_GROUP_INDEX as u32;
                defs.push(ShaderDefVal::UInt("MATERIAL_BIND_GROUP".into(), group));
                (pipeline, LIT_SHADER)
            }
            _ => (self.depth_only(geometry, pass), DEPTH_SHADER),
        };
        let layout = if geometry.is_scattered() { &art.plant_layout } else { &art.ground_layout };
        pipeline.layout.push(layout.descriptor.clone());
        pipeline.layout.extend(material.map(|material| material.layout.clone()));

        let (name, vertices) = geometry.inputs();
        pipeline.label = Some(format!("terrain {name}").into());
        pipeline.vertex.shader = shader.clone();
        pipeline.vertex.entry_point = Some(format!("place_{name}").into());
        pipeline.vertex.buffers = Vec::from_iter(vertices.map(|layout| VertexBufferLayout {
            array_stride: layout.array_stride,
            step_mode: layout.step_mode,
            attributes: layout.attributes.to_vec(),
        }));
        if let Some(fragment) = &mut pipeline.fragment {
            fragment.shader_defs.clone_from(&pipeline.vertex.shader_defs);
            fragment.shader = material.map_or(shader, |material| material.shader.clone());
            fragment.entry_point = material.is_none().then(|| format!("shade_{name}").into());
        }
        // A shadow map keeps both sides, as the light may be under ground that is not loaded.
        let is_mirrored = match pass {
            Pass::Shadow { .. } => None,
            Pass::Prepass(view) | Pass::Cutout(view) | Pass::Lit { view, .. } => {
                Some(view.contains(MeshPipelineKey::INVERT_CULLING))
            }
        };
        pipeline.primitive.cull_mode =
            (is_mirrored.is_some() && geometry == Geometry::Ground).then_some(Face::Back);
        if is_mirrored == Some(true) {
            pipeline.primitive.front_face = FrontFace::Cw;
        }
        pipeline
    }

    /// Starts from that of a mesh in the same view, which has Bevy's lights, target and switches.
    fn lit(&self, geometry: Geometry, view: MeshPipelineKey) -> RenderPipelineDescriptor {
        let triangles = PrimitiveTopology::TriangleList;
        let vertices =
            Mesh::new(triangles, RenderAssetUsages::empty() | RenderAssetUsages::MAIN_WORLD)
                .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, vec![Vec3::ZERO])
                .get_mesh_vertex_buffer_layout(&mut MeshVertexBufferLayouts::default());
        let key = view | MeshPipelineKey::from_primitive_topology_and_strip_index(triangles, None);
        let mut pipeline =
            self.meshes.specialize(key, &vertices).expect("positions are all that a mesh needs");
        pipeline.layout.truncate(LIT_GROUP as usize);
        if let Some(depth) = pipeline.depth_stencil.as_mut().filter(|_| geometry.is_scattered()) {
            (depth.depth_compare, depth.depth_write_enabled) =
                (Some(CompareFunction::Equal), Some(false));
        }
        let targets = pipeline.fragment.iter_mut().flat_map(|fragment| &mut fragment.targets);
        for target in targets.flatten().filter(|_| geometry.is_water()) {
            target.blend = Some(BlendState::ALPHA_BLENDING);
        }
        pipeline
    }

    fn depth_only(&self, geometry: Geometry, pass: Pass) -> RenderPipelineDescriptor {
        let mut pipeline = RenderPipelineDescriptor {
            depth_stencil: Some(depth_test(CORE_3D_DEPTH_FORMAT)),
            ..default()
        };
        let mut targets = Vec::new();
        match pass {
            Pass::Shadow { is_directional } => {
                let can_unclip =
                    self.device.features().contains(wgpu::Features::DEPTH_CLIP_CONTROL);
                pipeline.depth_stencil = Some(depth_test(bevy::pbr::CORE_3D_SHADOW_MAP_FORMAT));
                pipeline.primitive.unclipped_depth = is_directional && can_unclip;
                pipeline
                    .vertex
                    .shader_defs
                    .extend((is_directional && !can_unclip).then(|| flag(("CLAMP_DEPTH", true))));
            }
            Pass::Prepass(view) => {
                let [normals, motion] =
                    [MeshPipelineKey::NORMAL_PREPASS, MeshPipelineKey::MOTION_VECTOR_PREPASS]
                        .map(|bit| view.contains(bit));
                pipeline.multisample.count = view.msaa_samples();
                if normals || motion {
                    targets = prepass_target_descriptors(normals, motion, false);
                }
            }
            Pass::Cutout(view) | Pass::Lit { view, .. } => {
                let is_multisampled = view.msaa_samples() > 1;
                pipeline.multisample.count = view.msaa_samples();
                pipeline.multisample.alpha_to_coverage_enabled = is_multisampled;
                pipeline
                    .vertex
                    .shader_defs
                    .extend(is_multisampled.then(|| flag(("ALPHA_TO_COVERAGE", true))));
                let (format, write_mask) = (view.target_format(), ColorWrites::empty());
                targets.push(Some(ColorTargetState { format, blend: None, write_mask }));
            }
        }
        if geometry.is_scattered() || !targets.is_empty() {
            pipeline.fragment = Some(FragmentState { targets, ..default() });
        }
        pipeline
    }
}

fn flag((name, is_set): (&'static str, bool)) -> ShaderDefVal {
    ShaderDefVal::Bool(name.into(), is_set)
}
