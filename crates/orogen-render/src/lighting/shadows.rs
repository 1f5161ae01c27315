//! The sun's cascaded shadow maps. The nearest is drawn in every frame, and the others are kept.

use super::cascades::{Cascade, cascades};
use crate::{
    DebugView, PassKind, Quality, Scene,
    frame::Frame,
    gpu::{Builder, DEPTH, begin, render_target, slice},
    plants::PlantMeshes,
    view::{Context, Opaque, View, ViewUniform},
};
use glam::Vec3;
use orogen::{Culling, Result, Revision, Terrain};
use std::sync::Arc;

const NAMES: [&str; 4] = ["shadow 0", "shadow 1", "shadow 2", "shadow 3"];
/// For each map from the nearest, the frames for which it is kept while small changes go on.
const LIFETIMES: [u32; 4] = [0, 4, 16, 32];
/// How far a kept map may lie from where a new one would, as a share of its radius. Beyond its rim,
/// the next map takes over.
const MAX_DRIFT: f64 = 0.15;
/// How far the light may turn from a kept map's, in radians: a texel or two at the end of a long shadow.
const MAX_TURN: f32 = 0.002;
/// Leaves are lost in texels wider than this many metres, where an impostor casts as good a shadow.
const MAX_LEAF_TEXEL: f32 = 0.6;

pub(crate) struct Shadows {
    casters: Opaque,
    view: View,
    maps: Vec<Map>,
}

struct Map {
    target: wgpu::TextureView,
    /// What it holds once this frame is drawn.
    content: Option<Content>,
    /// Frames since then: with 0, it is drawn in this one.
    age: u32,
}

/// All that a map depends on.
struct Content {
    cascade: Cascade,
    ground: Revision,
    key: Vec3,
    season: f32,
    plant_distance: f32,
    /// The clock, if the map is fine enough to show trees sway.
    seconds: Option<f64>,
    /// Whether it has the host's objects, which may have moved in any frame.
    has_objects: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Staleness {
    Fresh,
    /// It can wait for its turn.
    Aging,
    Wrong,
}

impl Content {
    /// A still, of settled ground with the clock stopped, waits for no later frame.
    fn staleness(&self, wanted: &Self, is_still: bool) -> Staleness {
        let drift = self.cascade.centre.distance(wanted.cascade.centre) / self.cascade.radius;
        let is_same_scene = (&self.ground, self.key, self.season)
            == (&wanted.ground, wanted.key, wanted.season)
            && !self.has_objects
            && !wanted.has_objects;
        if !wanted.ground.is_close_to(&self.ground)
            || drift > MAX_DRIFT
            || self.key.distance(wanted.key) > MAX_TURN
            || (self.season - wanted.season).abs() > 0.01
            || self.plant_distance != wanted.plant_distance
            || is_still && !is_same_scene
        {
            Staleness::Wrong
        } else if is_same_scene && drift == 0.0 && self.seconds == wanted.seconds {
            Staleness::Fresh
        } else {
            Staleness::Aging
        }
    }
}

impl Shadows {
    /// With no cascades there is only one texel, for the shaders to bind.
    pub fn new(
        builder: &mut Builder,
        meshes: &Arc<PlantMeshes>,
        quality: &Quality,
    ) -> Option<Self> {
        let count = quality.shadow_cascades;
        let side = if count > 0 { quality.shadow_size } else { 1 };
        let mut descriptor = render_target("shadow_maps", DEPTH, [side; 2]);
        // OpenGL takes a texture with one layer for no array.
        descriptor.size.depth_or_array_layers = count.max(2);
        builder.provide(&descriptor);
        let texture = builder.resources.texture("shadow_maps").texture().clone();
        (count > 0).then(|| Self {
            casters: Opaque::depth_only(builder, meshes, None, -1.5),
            view: View::new(builder, meshes),
            maps: (0..count)
                .map(|i| Map { target: slice(&texture, i, 0), content: None, age: 0 })
                .collect(),
        })
    }

    /// Chooses the maps to draw: the nearest, all that are wrong, or else the one that is most
    /// overdue. `last_time` is the clock of the frame before, if that was drawn.
    pub fn place(
        &mut self,
        terrain: &Terrain,
        scene: &Scene,
        quality: &Quality,
        last_time: Option<f64>,
        has_objects: bool,
        frame: &mut Frame,
    ) {
        if last_time.is_none() || scene.debug != DebugView::Off {
            self.maps.iter_mut().for_each(|map| map.content = None);
        }
        if scene.debug != DebugView::Off {
            return;
        }
        let seconds = scene.conditions.seconds;
        let is_still = terrain.is_settled() && last_time >= Some(seconds);
        let mut overdue: Option<(u32, &mut Map, Content)> = None;
        let mut is_busy = false;
        let wanted = cascades(&scene.camera, frame.key, quality);
        for ((map, cascade), lifetime) in self.maps.iter_mut().zip(wanted).zip(LIFETIMES) {
            let wanted = Content {
                cascade,
                ground: terrain.revision(),
                key: frame.key,
                season: scene.conditions.season,
                plant_distance: quality.plant_distance,
                seconds: (cascade.texel < MAX_LEAF_TEXEL).then_some(seconds),
                has_objects,
            };
            let kept = map.content.as_ref().filter(|_| lifetime > 0);
            let staleness = kept.map_or(Staleness::Wrong, |kept| kept.staleness(&wanted, is_still));
            map.age = map.age.saturating_add(1);
            if staleness == Staleness::Wrong {
                (map.content, map.age) = (Some(wanted), 0);
                is_busy |= lifetime > 0;
            } else if let (Staleness::Aging, Some(late)) =
                (staleness, map.age.checked_sub(lifetime))
                && overdue.as_ref().is_none_or(|(most, ..)| late > *most)
            {
                overdue = Some((late, map, wanted));
            }
        }
        if let Some((_, map, wanted)) = overdue.filter(|_| !is_busy) {
            (map.content, map.age) = (Some(wanted), 0);
        }
        for Content { cascade, .. } in self.maps.iter().filter_map(|map| map.content.as_ref()) {
            frame.push_cascade(cascade.clip_from(scene.camera.position), cascade.texel);
        }
    }

    pub fn record(&mut self, encoder: &mut wgpu::CommandEncoder, context: &Context) -> Result<()> {
        let camera = context.offscreen_camera();
        let voxel = context.terrain.world().voxel() as f32;
        for (index, map) in self.maps.iter().enumerate() {
            let (Some(content), 0) = (&map.content, map.age) else { continue };
            let Cascade { clip_from_eye, texel, .. } = content.cascade;
            let uniform = ViewUniform {
                clip_from_eye,
                viewer: content.key.extend(0.0),
                smallest: 1.2 * texel,
                mesh_distance: if texel < MAX_LEAF_TEXEL { camera.mesh_distance } else { 0.0 },
            };
            // Cells that are smaller than a texel can be twice as large and cast the same shadow.
            let coarse_cells = Some(texel).filter(|_| index > 0 && texel >= voxel);
            self.view.cull(
                encoder,
                context,
                uniform,
                &Culling::default().with_coarse_cells(coarse_cells),
            )?;
            let mut pass = begin(encoder, "shadows", None, Some(&map.target));
            self.view.draw(&mut pass, &self.casters, context.resources);
            context.draw_objects(&mut pass, PassKind::Shadow, &self.view);
            drop(pass);
            context.lap_view(encoder, NAMES[index], &self.view, &[&self.casters.plants]);
        }
        Ok(())
    }
}
