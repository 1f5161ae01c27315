//! A game's own shading of the ground.

use bevy::{
    ecs::{
        entity::EntityHashMap,
        system::{SystemParamItem, lifetimeless::SRes},
    },
    prelude::*,
    render::{
        Extract, Render, RenderApp, RenderSystems,
        material_bind_groups::FallbackBuffer,
        render_asset::{
            PrepareAssetError, RenderAsset, RenderAssetPlugin, RenderAssets, prepare_assets,
        },
        render_resource::{
            AsBindGroup, AsBindGroupError, BindGroup, BindGroupLayoutDescriptor, PipelineCache,
        },
        renderer::RenderDevice,
        storage::GpuShaderBuffer,
        texture::GpuImage,
    },
    shader::ShaderRef,
};
use std::marker::PhantomData;

/// Extends the ground's material, as Bevy's `MaterialExtension` does a mesh's. Add a
/// [`TerrainMaterialPlugin`] for it, and put a [`GroundMaterial`] on the terrain.
///
/// Its bindings, which cannot be bindless, are in the group `MATERIAL_BIND_GROUP`:
///
/// ```wesl
/// import bevy_orogen::terrain::{GroundVertex, lit_color, pbr_input_from_ground};
///
/// @group(constants::MATERIAL_BIND_GROUP) @binding(0) var<uniform> tint: vec4f;
///
/// @fragment
/// fn fragment(in: GroundVertex) -> @location(0) vec4f {
///     var pbr = pbr_input_from_ground(in);
///     pbr.material.base_color *= tint;
///     return lit_color(pbr);
/// }
/// ```
pub trait TerrainMaterial: Asset + AsBindGroup + Clone {
    /// A WESL module with one fragment shader. `ShaderRef::Default` leaves the ground as it is.
    fn fragment_shader() -> ShaderRef;
}

/// Shades the ground of the terrain on this entity with a [`TerrainMaterial`].
#[derive(Component, Clone, Debug, Default, Deref, DerefMut)]
pub struct GroundMaterial<M: TerrainMaterial>(pub Handle<M>);

/// Adds a kind of [`TerrainMaterial`] as an asset, and draws with it.
pub struct TerrainMaterialPlugin<M>(PhantomData<M>);

impl<M> Default for TerrainMaterialPlugin<M> {
    fn default() -> Self {
        Self(PhantomData)
    }
}

#[derive(Clone)]
pub(super) struct BoundMaterial {
    pub shader: Handle<Shader>,
    pub layout: BindGroupLayoutDescriptor,
    pub group: BindGroup,
}

/// This frame's, by terrain. `None` is one that is not ready yet.
#[derive(Resource, Default)]
pub(super) struct BoundMaterials(pub EntityHashMap<Option<BoundMaterial>>);

#[derive(Resource)]
struct Uses<M: TerrainMaterial> {
    shader: Handle<Shader>,
    terrains: Vec<(Entity, AssetId<M>)>,
}

struct Prepared<M>(BindGroupLayoutDescriptor, BindGroup, PhantomData<M>);

impl<M: TerrainMaterial> Plugin for TerrainMaterialPlugin<M> {
    fn build(&self, app: &mut App) {
        app.init_asset::<M>();
        let shader = match M::fragment_shader() {
            _ if app.get_sub_app(RenderApp).is_none() => return,
            ShaderRef::Default => return,
            ShaderRef::Handle(handle) => handle,
            ShaderRef::Path(path) => app.world().resource::<AssetServer>().load(path),
        };
        app.add_plugins(RenderAssetPlugin::<Prepared<M>, (GpuImage, GpuShaderBuffer)>::default());
        let bind = bind::<M>.after(prepare_assets::<Prepared<M>>).before(super::views::prepare);
        app.sub_app_mut(RenderApp)
            .init_resource::<BoundMaterials>()
            .insert_resource(Uses::<M> { shader, terrains: Vec::new() })
            .add_systems(ExtractSchedule, extract::<M>)
            .add_systems(Render, bind.in_set(RenderSystems::PrepareResources));
    }
}

impl<M: TerrainMaterial> RenderAsset for Prepared<M> {
    type SourceAsset = M;
    type Param = (
        SRes<RenderDevice>,
        SRes<PipelineCache>,
        SRes<FallbackBuffer>,
        SRes<RenderAssets<GpuShaderBuffer>>,
        M::Param,
    );

    fn prepare_asset(
        material: M,
        _: AssetId<M>,
        (device, cache, fallback, buffers, own): &mut SystemParamItem<Self::Param>,
        _: Option<&Self>,
    ) -> Result<Self, PrepareAssetError<M>> {
        let layout = M::bind_group_layout_descriptor(device);
        match material.as_bind_group(&layout, device, cache, fallback, buffers, own) {
            Ok(prepared) => Ok(Self(layout, prepared.bind_group, PhantomData)),
            Err(AsBindGroupError::RetryNextUpdate) => {
                Err(PrepareAssetError::RetryNextUpdate(material))
            }
            Err(error) => Err(PrepareAssetError::AsBindGroupError(error)),
        }
    }
}

fn extract<M: TerrainMaterial>(
    terrains: Extract<Query<(Entity, &GroundMaterial<M>)>>,
    mut uses: ResMut<Uses<M>>,
) {
    uses.terrains = terrains.iter().map(|(terrain, material)| (terrain, material.id())).collect();
}

fn bind<M: TerrainMaterial>(
    uses: Res<Uses<M>>,
    prepared: Res<RenderAssets<Prepared<M>>>,
    mut bound: ResMut<BoundMaterials>,
) {
    for (terrain, id) in &uses.terrains {
        let material = prepared.get(*id).map(|Prepared(layout, group, _)| BoundMaterial {
            shader: uses.shader.clone(),
            layout: layout.clone(),
            group: group.clone(),
        });
        bound.0.insert(*terrain, material);
    }
}
