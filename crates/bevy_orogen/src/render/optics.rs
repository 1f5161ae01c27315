//! Bevy's cameras and shadow maps, in the terms that the terrain is culled and drawn in.

use bevy::{
    camera::{MainPassResolutionOverride, visibility::RenderLayers},
    core_pipeline::prepass::PreviousViewData,
    ecs::system::SystemParam,
    pbr::{
        ExtractedDirectionalLight, ExtractedPointLight, LightEntity, MeshPipelineKey, ViewKeyCache,
        ViewLightEntities,
    },
    prelude::*,
    render::{
        camera::{ExtractedCamera, TemporalJitter},
        view::ExtractedView,
    },
};

/// The ground casts a directional light's shadow from this many depths of a cascade towards the light.
const CASTER_DEPTHS: f32 = 1000.0;
/// Taken for a point or spot light's texel, in metres. It keeps grass out of its maps.
const LAMP_TEXEL: f32 = 0.05;

/// Its fields are those of `Frame`.
pub(super) struct CameraOptics {
    pub view: Entity,
    pub layers: RenderLayers,
    pub mesh_key: MeshPipelineKey,
    pub eye: Vec3,
    pub viewer: Vec4,
    pub key: Vec3,
    pub pixel_angle: f32,
    pub clip_from_eye: Mat4,
    pub steady_clip_from_eye: Mat4,
    pub previous_clip_from_eye: Mat4,
}

pub(super) struct ShadowOptics {
    pub view: Entity,
    pub layers: RenderLayers,
    /// For a cascade, its camera's view.
    pub camera: Option<Entity>,
    /// Where the light is in Bevy's space. w is 0 for a directional one.
    pub source: Vec4,
    pub texel: f32,
    pub clip_from_world: Mat4,
    /// Its frustum holds all that can cast a shadow into the map.
    pub casters_from_world: Mat4,
}

#[derive(SystemParam)]
pub(super) struct BevyViews<'w, 's> {
    cameras: Query<
        'w,
        's,
        (
            (Entity, &'static ExtractedView, Option<&'static RenderLayers>),
            (Option<&'static TemporalJitter>, Option<&'static MainPassResolutionOverride>),
            (Option<&'static PreviousViewData>, Option<&'static ViewLightEntities>),
        ),
        (With<Camera3d>, With<ExtractedCamera>),
    >,
    shadows: Query<
        'w,
        's,
        (Entity, &'static ExtractedView, &'static LightEntity, &'static RenderLayers),
    >,
    suns: Query<'w, 's, &'static ExtractedDirectionalLight>,
    lamps: Query<'w, 's, &'static ExtractedPointLight>,
    keys: Res<'w, ViewKeyCache>,
}

/// `clip` with another depth.
fn with_depth(clip: Mat4, row: Vec4) -> Mat4 {
    Mat4::from_cols(clip.row(0), clip.row(1), row, clip.row(3)).transpose()
}

impl BevyViews<'_, '_> {
    pub fn all(&self) -> (Vec<CameraOptics>, Vec<ShadowOptics>) {
        let sun = self.suns.iter().max_by(|a, b| a.illuminance.total_cmp(&b.illuminance));
        let key = sun.map_or(Vec3::Y, |sun| *sun.transform.back());
        let (mut cameras, mut shadows) = (Vec::new(), Vec::new());
        for ((entity, view, layers), (jitter, resolution), (previous, cascades)) in &self.cameras {
            let Some(&mesh_key) = self.keys.get(&view.retained_view_entity) else { continue };
            let (eye, projection) = (view.world_from_view.translation(), view.clip_from_view);
            let rotation = Mat4::from_mat3a(view.world_from_view.affine().matrix3.inverse());
            let size = resolution.map_or(view.viewport.zw(), |size| size.0).as_vec2();
            let mut jittered = projection;
            jitter.inspect(|jitter| jitter.jitter_projection(&mut jittered, size));
            let is_orthographic = projection.w_axis.w == 1.0;
            cameras.push(CameraOptics {
                view: entity,
                layers: layers.cloned().unwrap_or_default(),
                mesh_key,
                eye,
                viewer: if is_orthographic {
                    view.world_from_view.back().extend(0.0)
                } else {
                    Vec4::W
                },
                key,
                pixel_angle: 2.0
                    / size.y
                    / if is_orthographic { 2.0 } else { projection.y_axis.y.abs() },
                clip_from_eye: jittered * rotation,
                steady_clip_from_eye: projection * rotation,
                previous_clip_from_eye: previous.map_or(projection * rotation, |previous| {
                    let mut view_from_eye = previous.view_from_world.as_dmat4();
                    view_from_eye.w_axis = view_from_eye * eye.extend(1.0).as_dvec4();
                    previous.clip_from_view * view_from_eye.as_mat4()
                }),
            });
            let cascades = cascades.iter().flat_map(|cascades| &cascades.lights);
            shadows.extend(cascades.filter_map(|cascade| self.cascade(*cascade, entity)));
        }
        shadows.extend(self.shadows.iter().filter_map(|(view, ..)| self.lamp(view)));
        (cameras, shadows)
    }

    fn cascade(&self, entity: Entity, camera: Entity) -> Option<ShadowOptics> {
        let (_, view, LightEntity::Directional { .. }, layers) = self.shadows.get(entity).ok()?
        else {
            return None;
        };
        let clip_from_world = view.clip_from_world?;
        Some(ShadowOptics {
            view: entity,
            layers: layers.clone(),
            camera: Some(camera),
            source: clip_from_world.row(2).truncate().normalize().extend(0.0),
            texel: 2.0 / view.clip_from_view.x_axis.x / view.viewport.z as f32,
            clip_from_world,
            casters_from_world: with_depth(clip_from_world, clip_from_world.row(2) / CASTER_DEPTHS),
        })
    }

    fn lamp(&self, entity: Entity) -> Option<ShadowOptics> {
        let (_, view, light, layers) = self.shadows.get(entity).ok()?;
        let (LightEntity::Point { light_entity, .. } | LightEntity::Spot { light_entity }) = light
        else {
            return None;
        };
        let clip_from_world = view.clip_from_view * view.world_from_view.to_matrix().inverse();
        // Its own frustum has no end. This depth is 0 at its range, and small before that.
        let within_range =
            (Vec4::W * self.lamps.get(*light_entity).ok()?.range - clip_from_world.row(3)) * 1e-5;
        Some(ShadowOptics {
            view: entity,
            layers: layers.clone(),
            camera: None,
            source: view.world_from_view.translation().extend(1.0),
            texel: LAMP_TEXEL,
            clip_from_world,
            casters_from_world: with_depth(clip_from_world, within_range),
        })
    }
}
