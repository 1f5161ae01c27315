//! Puts one item into each of Bevy's render phases, which draws every terrain's part in that phase.

use super::{
    lists::{IMPOSTOR_LIST, PROP_IMPOSTOR_LIST},
    pipelines::{Geometry, LIT_GROUP},
    scenery::Scenery,
};
use crate::engine::Engines;
use bevy::{
    asset::UntypedAssetId,
    core_pipeline::{
        core_3d::{AlphaMask3d, Opaque3d, Opaque3dBatchSetKey, Opaque3dBinKey},
        prepass::{Opaque3dPrepass, OpaqueNoLightmap3dBatchSetKey, OpaqueNoLightmap3dBinKey},
    },
    pbr::{MeshViewBindGroup, Shadow, ShadowBatchSetKey, ShadowBinKey},
    prelude::*,
    render::{
        Render, RenderSystems,
        render_phase::{
            self, BinnedPhaseItem, BinnedRenderPhaseType, DrawError, DrawFunctionId, DrawFunctions,
            TrackedRenderPass, ViewBinnedRenderPhases,
        },
        render_resource::CachedRenderPipelineId,
    },
};
use orogen::wgpu;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    Shadow,
    Prepass,
    Cutout,
    Opaque,
    /// It is blended, but writes depth, and comes before the sky: so the air lies over it too.
    Water,
}

pub(super) struct Draw {
    pub geometry: Geometry,
    pub pipeline: wgpu::RenderPipeline,
    pub group: wgpu::BindGroup,
    pub material: Option<wgpu::BindGroup>,
}

trait Phase: BinnedPhaseItem {
    const STAGES: &[Stage];

    fn keys(
        draw_function: DrawFunctionId,
        asset_id: UntypedAssetId,
    ) -> (Self::BatchSetKey, Self::BinKey);
}

/// The item sets its own pipelines.
const NO_PIPELINE: CachedRenderPipelineId = CachedRenderPipelineId::INVALID;

impl Phase for Shadow {
    const STAGES: &[Stage] = &[Stage::Shadow];

    fn keys(
        draw_function: DrawFunctionId,
        asset_id: UntypedAssetId,
    ) -> (Self::BatchSetKey, Self::BinKey) {
        let set = ShadowBatchSetKey {
            pipeline: NO_PIPELINE,
            draw_function,
            material_bind_group_index: None,
            slabs: default(),
        };
        (set, ShadowBinKey { asset_id })
    }
}

impl Phase for Opaque3dPrepass {
    const STAGES: &[Stage] = &[Stage::Prepass];

    fn keys(
        draw_function: DrawFunctionId,
        asset_id: UntypedAssetId,
    ) -> (Self::BatchSetKey, Self::BinKey) {
        AlphaMask3d::keys(draw_function, asset_id)
    }
}

impl Phase for Opaque3d {
    const STAGES: &[Stage] = &[Stage::Cutout, Stage::Opaque];

    fn keys(
        draw_function: DrawFunctionId,
        asset_id: UntypedAssetId,
    ) -> (Self::BatchSetKey, Self::BinKey) {
        let set = Opaque3dBatchSetKey {
            pipeline: NO_PIPELINE,
            draw_function,
            material_bind_group_index: None,
            slabs: default(),
            lightmap_slab: None,
        };
        (set, Opaque3dBinKey { asset_id })
    }
}

impl Phase for AlphaMask3d {
    const STAGES: &[Stage] = &[Stage::Water];

    fn keys(
        draw_function: DrawFunctionId,
        asset_id: UntypedAssetId,
    ) -> (Self::BatchSetKey, Self::BinKey) {
        let set = OpaqueNoLightmap3dBatchSetKey {
            pipeline: NO_PIPELINE,
            draw_function,
            material_bind_group_index: None,
            slabs: default(),
        };
        (set, OpaqueNoLightmap3dBinKey { asset_id })
    }
}

pub(super) fn add_phases(render_app: &mut SubApp) {
    fn add<P: Phase>(render_app: &mut SubApp) {
        render_app.world().resource::<DrawFunctions<P>>().write().add(DrawTerrains);
        render_app.add_systems(Render, queue::<P>.in_set(RenderSystems::QueueMeshes));
    }
    add::<Shadow>(render_app);
    add::<Opaque3dPrepass>(render_app);
    add::<Opaque3d>(render_app);
    add::<AlphaMask3d>(render_app);
}

/// A phase keeps its items, and adding one again changes nothing.
fn queue<P: Phase>(
    mut phases: ResMut<ViewBinnedRenderPhases<P>>,
    functions: Res<DrawFunctions<P>>,
) {
    let (set, bin) =
        P::keys(functions.read().id::<DrawTerrains>(), AssetId::<Mesh>::default().untyped());
    let nobody = (Entity::PLACEHOLDER, Entity::PLACEHOLDER.into());
    for phase in phases.values_mut() {
        phase.add(set.clone(), bin.clone(), nobody, default(), BinnedRenderPhaseType::NonMesh);
    }
}

struct DrawTerrains;

impl<P: Phase> render_phase::Draw<P> for DrawTerrains {
    fn draw<'w>(
        &mut self,
        world: &'w World,
        pass: &mut TrackedRenderPass<'w>,
        view: Entity,
        _: &P,
    ) -> Result<(), DrawError> {
        let engines =
            world.resource::<Engines>().runners.values().filter_map(|it| it.engine.as_ref());
        let lights = world.get::<MeshViewBindGroup>(view);
        for scenery in engines.filter_map(|engine| engine.scenery.as_ref()) {
            for stage in P::STAGES {
                draw_stage(pass.wgpu_pass(), scenery, view, *stage, lights);
            }
        }
        Ok(())
    }
}

fn draw_stage(
    pass: &mut wgpu::RenderPass<'_>,
    Scenery { art, views, .. }: &Scenery,
    view: Entity,
    stage: Stage,
    lights: Option<&MeshViewBindGroup>,
) {
    let Some(sight) = views.sights.get(&view) else { return };
    let mut group = 0;
    if matches!(stage, Stage::Opaque | Stage::Water) {
        let Some(lights) = lights else { return };
        pass.set_bind_group(0, &*lights.main, &lights.main_offsets);
        pass.set_bind_group(1, &*lights.binding_array, &[]);
        group = LIT_GROUP;
    }
    for (_, draw) in sight.draws.iter().filter(|(own, _)| *own == stage) {
        pass.set_pipeline(&draw.pipeline);
        pass.set_bind_group(group, &draw.group, &[]);
        if let Some(material) = &draw.material {
            pass.set_bind_group(bevy::pbr::MATERIAL_BIND_GROUP_INDEX as u32, material, &[]);
        }
        art.count_reset.iter().for_each(|reset| reset.draw(pass));
        let mut draw_lists = |lists| {
            sight.lists.iter().for_each(|own| own.draw(pass, &art.models, Clone::clone(&lists)))
        };
        match draw.geometry {
            Geometry::Plants => draw_lists(0..IMPOSTOR_LIST),
            Geometry::Impostors => draw_lists(IMPOSTOR_LIST..PROP_IMPOSTOR_LIST),
            Geometry::PropImpostors => draw_lists(PROP_IMPOSTOR_LIST..PROP_IMPOSTOR_LIST + 1),
            Geometry::Props => draw_lists(PROP_IMPOSTOR_LIST + 1..art.models.draws.len() as u32),
            Geometry::Ground => sight.ground.draw_meshes(pass),
            Geometry::Sea => views.eyes[&view].sea.draw_meshes(pass),
            Geometry::Rivers => views.eyes[&view].rivers.draw(pass),
        }
        art.count_reset.iter().for_each(|reset| reset.draw(pass));
    }
}
