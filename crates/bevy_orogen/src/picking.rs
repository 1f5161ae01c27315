//! A backend for Bevy's picking. Near ground is hit at once, and far ground by the last long ray.

use crate::{Ground, TerrainHit, TerrainRay, TerrainSettings, TerrainSystems, Ticket, WorldOrigin};
use bevy::{
    camera::visibility::RenderLayers,
    picking::{
        Pickable, PickingSystems,
        backend::{
            HitData, PointerHits,
            ray::{RayId, RayMap},
        },
    },
    platform::collections::HashMap,
    prelude::*,
};
use orogen::{Cast, Hit, Ray};

pub(crate) fn build(app: &mut App) {
    let pick = pick.in_set(PickingSystems::Backend).after(TerrainSystems::Receive);
    app.add_systems(PreUpdate, pick.run_if(resource_exists::<RayMap>));
}

/// One pointer's long ray into one terrain.
#[derive(Default)]
struct FarPick {
    /// The ray last asked about, and the number of edits then.
    asked: Option<(Ray, usize)>,
    awaited: Option<Ticket>,
    hit: Option<Hit>,
}

fn pick(
    (rays, origin): (Res<RayMap>, Res<WorldOrigin>),
    cameras: Query<(&Camera, Option<&RenderLayers>), With<Camera3d>>,
    mut terrains: Query<(
        Entity,
        &mut Ground,
        &TerrainSettings,
        &InheritedVisibility,
        (Option<&RenderLayers>, Option<&Pickable>),
    )>,
    mut answers: MessageReader<TerrainRay>,
    mut far_picks: Local<HashMap<(RayId, Entity), FarPick>>,
    mut hits: MessageWriter<PointerHits>,
) {
    let mut before = std::mem::take(&mut *far_picks);
    for answer in answers.read() {
        if let Some(far) = before.values_mut().find(|far| far.awaited == Some(answer.ticket)) {
            (far.awaited, far.hit) = (None, answer.hit);
        }
    }
    for (&id, ray) in rays.iter() {
        let Ok((camera, seen)) = cameras.get(id.camera) else { continue };
        let (from, direction) = (origin.to_terrain(ray.origin), ray.direction.as_dvec3());
        let mut picks = Vec::new();
        for (terrain, mut ground, settings, visibility, (layers, pickable)) in &mut terrains {
            let is_seen = seen.unwrap_or_default().intersects(layers.unwrap_or_default());
            let is_ignored = pickable.is_some_and(|it| !it.is_hoverable && !it.should_block_lower);
            if !visibility.get() || !is_seen || is_ignored {
                continue;
            }
            let longest = Ray::MAX_VOXELS * ground.world().voxel();
            let length = f64::from(settings.picking_distance.max(0.0)).min(longest);
            let mut far = before.remove(&(id, terrain)).unwrap_or_default();
            match ground.collision().raycast(from, direction, length) {
                Cast::Hit(hit) => far = FarPick { hit: Some(hit), ..default() },
                Cast::Clear => far = FarPick::default(),
                Cast::Unknown => {
                    let ray = Ray::new(from, direction, length);
                    let wanted = Some((ray, ground.history().edits().len()));
                    if far.awaited.is_none() && far.asked != wanted {
                        far.awaited = Some(ground.bypass_change_detection().request_ray(ray));
                        far.asked = wanted;
                    }
                }
            }
            if let Some(hit) = far.hit.map(|hit| TerrainHit::new(terrain, hit, &origin)) {
                let (point, normal) = (Some(hit.point), Some(hit.normal));
                let data = HitData::new_with_extra(id.camera, hit.distance, point, normal, hit);
                picks.push((terrain, data));
            }
            far_picks.insert((id, terrain), far);
        }
        if !picks.is_empty() {
            hits.write(PointerHits::new(id.pointer, picks, camera.order as f32));
        }
    }
}
