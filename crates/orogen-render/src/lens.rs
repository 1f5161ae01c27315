//! One point of view on the ground and the plants: the camera's, the mirror's or the sun's.

use crate::{
    flora::{Flora, MESH_ROOM},
    gpu::{buffer, encode},
    pipelines::{PlantDraws, Solids},
    program::{Draw, Kernel},
    resources::Resources,
    source::VIEW_GROUP,
};
use encase::ShaderType;
use glam::{DVec3, Mat4, Vec4};
use orogen::{PlantKind, Result, Terrain, View};
use wgpu::BufferUsages;

const SPECIES: u64 = PlantKind::ALL.len() as u64;
const DRAW_BYTES: u64 = size_of::<wgpu::util::DrawIndexedIndirectArgs>() as u64;
/// The bytes of the list of chosen plants that each species' meshes have.
const LIST_BYTES: u64 = MESH_ROOM as u64 * 4;

/// See `render/frame.wgsl`.
#[derive(Clone, Copy, ShaderType)]
pub(crate) struct Optics {
    pub clip_from_eye: Mat4,
    pub viewer: Vec4,
    pub smallest: f32,
    pub mesh_distance: f32,
}

/// What all the lenses of a frame look at.
pub(crate) struct Subject<'a> {
    pub queue: &'a wgpu::Queue,
    pub terrain: &'a Terrain,
    pub eye: DVec3,
    pub resources: &'a Resources,
    pub flora: &'a Flora,
    pub choose_plants: &'a Kernel,
    /// The room in the engine's buffer of plants; 0 draws none.
    pub plants: u32,
}

pub(crate) struct Lens {
    device: wgpu::Device,
    pub view: View,
    pub resources: Resources,
    optics: wgpu::Buffer,
    draws: wgpu::Buffer,
    /// The plants that it sees, if it was last aimed at any.
    chosen: Option<wgpu::Buffer>,
}

impl Lens {
    pub fn new(device: &wgpu::Device) -> Self {
        let optics = buffer(device, "optics", Optics::min_size().get(), BufferUsages::UNIFORM);
        let usage = BufferUsages::STORAGE | BufferUsages::INDIRECT;
        let draws = buffer(device, "plant draws", (SPECIES + 1) * DRAW_BYTES, usage);
        let mut resources = Resources::default();
        resources.set_buffer("optics", &optics);
        resources.set_buffer("plant_draws", &draws);
        Self {
            device: device.clone(),
            view: View::new(device),
            resources,
            optics,
            draws,
            chosen: None,
        }
    }

    /// Culls the ground and the plants.
    pub fn aim(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        subject: &Subject,
        optics: Optics,
    ) -> Result<()> {
        self.view.prepare(encoder, subject.terrain, subject.eye, optics.clip_from_eye)?;
        subject.queue.write_buffer(&self.optics, 0, &encode(&optics));
        if subject.plants == 0 {
            self.chosen = None;
            return Ok(());
        }
        let bytes = SPECIES * LIST_BYTES + 4 * u64::from(subject.plants);
        if self.chosen.as_ref().is_none_or(|chosen| chosen.size() < bytes) {
            let chosen = buffer(
                &self.device,
                "chosen plants",
                bytes,
                BufferUsages::STORAGE | BufferUsages::VERTEX,
            );
            self.resources.set_buffer("new_chosen", &chosen);
            self.chosen = Some(chosen);
        }
        subject.queue.write_buffer(&self.draws, 0, bytemuck::cast_slice(&subject.flora.draws));
        let groups = [subject.plants.div_ceil(256), 1, 1];
        subject.choose_plants.run(encoder, groups, &[&self.resources, subject.resources]);
        Ok(())
    }

    pub fn draw_ground(&self, pass: &mut wgpu::RenderPass, pipeline: &Draw, resources: &Resources) {
        pipeline.bind(pass, &[&self.resources, resources]);
        self.view.draw(pass, VIEW_GROUP);
    }

    pub fn draw(
        &self,
        pass: &mut wgpu::RenderPass,
        solids: &Solids,
        flora: &Flora,
        resources: &Resources,
    ) {
        self.draw_ground(pass, &solids.ground, resources);
        self.draw_plants(pass, &solids.plants, flora, resources);
    }

    pub fn draw_plants(
        &self,
        pass: &mut wgpu::RenderPass,
        plants: &PlantDraws,
        flora: &Flora,
        resources: &Resources,
    ) {
        let Some(chosen) = &self.chosen else { return };
        pass.set_index_buffer(flora.indices.slice(..), wgpu::IndexFormat::Uint16);
        pass.set_vertex_buffer(1, flora.vertices.slice(..));
        // An indirect draw cannot start at an instance of its own without a feature; a buffer can.
        let mut draw_lists = |pipeline: &Draw, lists: std::ops::Range<u64>| {
            pipeline.bind(pass, &[&self.resources, resources]);
            for list in lists {
                pass.set_vertex_buffer(0, chosen.slice(list * LIST_BYTES..));
                pass.draw_indexed_indirect(&self.draws, list * DRAW_BYTES);
            }
        };
        if let Some(meshes) = &plants.meshes {
            draw_lists(meshes, 0..SPECIES);
        }
        draw_lists(&plants.likenesses, SPECIES..SPECIES + 1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::{assert_layout, wgsl_layout};

    #[test]
    fn rows_match_their_wgsl_twins() {
        assert_layout!("Optics", Optics { clip_from_eye, viewer, smallest, mesh_distance });
        assert_eq!(wgsl_layout("PlantDraw").1, DRAW_BYTES);
    }
}
