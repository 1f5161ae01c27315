//! Culls the terrain for one camera, and draws it.

use super::Terrain;
use crate::{
    ChunkId, Error, Result,
    gpu::{Readback, Resources, Source, buffer, encode, upload},
    pool::{MAX_SLOTS, UNIT_BYTES},
};
use encase::ShaderType;
use glam::{DVec3, IVec3, Mat4, Vec3};

pub(super) const DRAW_BYTES: u64 = size_of::<wgpu::util::DrawIndexedIndirectArgs>() as u64;

#[derive(ShaderType)]
struct ViewRow {
    clip_from_eye: Mat4,
    eye_voxel: IVec3,
    voxel: f32,
    eye_offset: Vec3,
    cells: u32,
    draws: u32,
}

/// The module with the kernels that move, cull and snapshot meshes.
pub(crate) fn source() -> Source {
    let mut source = Source::default();
    source.add_files(&[orogen_shaders::PACKING, orogen_shaders::DECODE, orogen_shaders::DRAWS]);
    source
}

/// The terrain as one camera sees it. Keep one for each camera, and for each shadow map.
///
/// The pipeline is the caller's. Its shader starts with [`View::wgsl`], its one vertex buffer is
/// [`View::VERTEX_LAYOUT`], and one of its bind groups is [`View::layout`]:
///
/// ```wgsl
/// @vertex
/// fn vertex(packed: PackedVertex) -> @builtin(position) vec4f {
///     return terrain_vertex(packed).clip;
/// }
/// ```
pub struct View {
    device: wgpu::Device,
    layout: wgpu::BindGroupLayout,
    pub(super) resources: Resources,
    /// The chunk table that was last prepared, and the bind group that holds it.
    bound: Option<(wgpu::Buffer, wgpu::BindGroup)>,
    draws: u32,
}

impl View {
    /// The vertex buffer that [`View::draw`] sets: `PackedVertex`, at locations 0 and 1.
    pub const VERTEX_LAYOUT: wgpu::VertexBufferLayout<'static> = wgpu::VertexBufferLayout {
        array_stride: UNIT_BYTES,
        step_mode: wgpu::VertexStepMode::Vertex,
        attributes: &wgpu::vertex_attr_array![0 => Uint32x4, 1 => Uint32x4],
    };

    /// WGSL that declares `PackedVertex`, `TerrainVertex` and `terrain_vertex`, with its bindings in
    /// `group`. Its other names, now and later, start with `orogen` in some letter case, and are internal.
    pub fn wgsl(group: u32) -> String {
        let decode = orogen_shaders::DECODE.text.replace("@group(0)", &format!("@group({group})"));
        [orogen_shaders::PACKING.text, &decode].join("\n")
    }

    /// A view that draws nothing until it is prepared.
    pub fn new(device: &wgpu::Device) -> Self {
        let entry = |binding: u32, ty: wgpu::BufferBindingType| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::VERTEX_FRAGMENT,
            ty: wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None },
            count: None,
        };
        let layout = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label: Some("terrain view"),
            entries: &[
                entry(0, wgpu::BufferBindingType::Uniform),
                entry(1, wgpu::BufferBindingType::Storage { read_only: true }),
            ],
        });
        let mut resources = Resources::new(device);
        let usage = wgpu::BufferUsages::STORAGE
            | wgpu::BufferUsages::INDIRECT
            | wgpu::BufferUsages::COPY_SRC;
        resources.set("draws", &buffer(device, "draws", u64::from(MAX_SLOTS) * DRAW_BYTES, usage));
        Self { device: device.clone(), layout, resources, bound: None, draws: 0 }
    }

    /// The layout of the bind group that [`View::draw`] sets. All views of a device have equal ones.
    pub fn layout(&self) -> &wgpu::BindGroupLayout {
        &self.layout
    }

    /// Culls on the GPU, after this frame's [`Terrain::update`]. `clip_from_eye` is the projection
    /// times the camera's rotation: it takes metres from `eye`, which is what keeps far places steady.
    pub fn prepare(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        terrain: &Terrain,
        eye: DVec3,
        clip_from_eye: Mat4,
    ) -> Result<()> {
        let Terrain { builder, display, .. } = terrain;
        self.draws = 0;
        terrain.bind_shown(&self.device, encoder, &mut self.resources, eye, clip_from_eye)?;
        self.resources.set("listed", &display.table.list_buffer);
        if self.bound.as_ref().is_none_or(|(table, _)| *table != display.table.rows_buffer) {
            self.bound = Some((display.table.rows_buffer.clone(), self.bind_group()));
        }
        let mut pass = encoder.begin_compute_pass(&Default::default());
        builder.draws.run(
            &mut pass,
            "cull",
            &self.resources,
            [display.table.listed.div_ceil(64), 1, 1],
        )?;
        self.draws = display.table.listed;
        Ok(())
    }

    fn bind_group(&self) -> wgpu::BindGroup {
        let entry = |binding: u32, name: &str| wgpu::BindGroupEntry {
            binding,
            resource: self.resources[name].as_entire_binding(),
        };
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some("terrain view"),
            layout: &self.layout,
            entries: &[entry(0, "orogen_view"), entry(1, "orogen_chunks")],
        })
    }

    /// Draws all the ground with one indirect call and the pipeline that `pass` has. It sets bind
    /// group `group`, vertex buffer 0 and the index buffer.
    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>, group: u32) {
        if let (Some((_, bindings)), 1..) = (&self.bound, self.draws) {
            let pool = &self.resources["pool"];
            pass.set_bind_group(group, bindings, &[]);
            pass.set_vertex_buffer(0, pool.slice(..));
            pass.set_index_buffer(pool.slice(..), wgpu::IndexFormat::Uint32);
            pass.multi_draw_indexed_indirect(&self.resources["draws"], 0, self.draws);
        }
    }

    /// The draws that [`View::draw`] encodes. The GPU may find some of them empty.
    pub fn draw_count(&self) -> u32 {
        self.draws
    }

    /// The triangles in those draws, as last prepared and submitted. It blocks.
    pub fn read_triangle_count(&self, queue: &wgpu::Queue) -> Result<u64> {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let bytes = 0..u64::from(self.draws) * DRAW_BYTES;
        let draws = Readback::new(&self.device, &mut encoder, &[(&self.resources["draws"], bytes)]);
        queue.submit([encoder.finish()]);
        let draws: Vec<wgpu::util::DrawIndexedIndirectArgs> =
            draws.read(bytemuck::pod_collect_to_vec)?;
        Ok(draws.iter().map(|draw| u64::from(draw.index_count / 3)).sum())
    }
}

impl Terrain {
    /// Gives `resources` what it takes to decode the meshes that are shown, as seen from `eye`.
    pub(crate) fn bind_shown(
        &self,
        device: &wgpu::Device,
        encoder: &mut wgpu::CommandEncoder,
        resources: &mut Resources,
        eye: DVec3,
        clip_from_eye: Mat4,
    ) -> Result<()> {
        let Terrain { world, builder, display, .. } = self;
        world.require_in_range("the eye", eye)?;
        if !clip_from_eye.is_finite() {
            return Err(Error::Invalid("the camera's matrix is not finite".into()));
        } else if self.lost {
            return Err(Error::DeviceLost);
        } else if *device != builder.device {
            return Err(Error::Invalid("the view and the terrain are on different devices".into()));
        }
        let eye_voxel = (eye / world.voxel()).round();
        let row = ViewRow {
            clip_from_eye,
            eye_voxel: eye_voxel.as_ivec3(),
            voxel: world.voxel() as f32,
            eye_offset: (eye - eye_voxel * world.voxel()).as_vec3(),
            cells: world.chunk(),
            draws: display.table.listed,
        };
        resources.reserve("orogen_view", ViewRow::min_size().get());
        upload(device, encoder, &resources["orogen_view"], 0, &encode(&row))?;
        builder.pool.bind(resources);
        resources.set("orogen_chunks", &display.table.rows_buffer);
        Ok(())
    }

    /// The slots of the meshes that are shown and may come within `metres` of `eye`, finest first.
    pub(crate) fn shown_within(&self, eye: DVec3, metres: f64) -> Vec<u32> {
        let side = self.world.chunk_metres();
        // Vertices lie up to four cells outside their chunk.
        let is_near =
            |chunk: &ChunkId| (chunk.distance(eye / side) - chunk.size() / 2.0) * side <= metres;
        let near = self.display.leaves.iter().filter(|(chunk, _)| is_near(chunk));
        let mut slots: Vec<_> = near
            .flat_map(|(chunk, leaf)| leaf.slots().map(|slot| (chunk.level, slot.index())))
            .collect();
        slots.sort_unstable();
        slots.into_iter().map(|(_, slot)| slot).collect()
    }

    /// Two of these are equal only if the same ground was shown at both times.
    pub(crate) fn shown_revision(&self) -> (wgpu::Buffer, u64) {
        (self.display.table.rows_buffer.clone(), self.display.table.revision)
    }
}

impl std::fmt::Debug for View {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("View").field("draws", &self.draws).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::assert_layout;

    #[test]
    fn the_uniform_matches_its_wgsl_twin() {
        assert_layout!(
            source(),
            "OrogenView",
            ViewRow { clip_from_eye, eye_voxel, voxel, eye_offset, cells, draws }
        );
    }
}
