//! Culls the terrain for one camera, and draws it.

use super::{Culling, Revision, Terrain, table::Listed};
use crate::{
    ChunkId, Error, Pending, Result,
    gpu::{Readback, Resources, Source, buffer, encode, filled_buffer, upload},
    pool::UNIT_BYTES,
};
use encase::ShaderType;
use glam::{DVec3, IVec3, Mat4, Vec3, Vec4};
use wgpu::{BufferUsages, util::DrawIndexedIndirectArgs};

pub(super) const DRAW_BYTES: u64 = size_of::<DrawIndexedIndirectArgs>() as u64;

/// `Totals` of `passes/cull.wgsl` before a view is culled: the merged draw, and the count of the packed ones.
const NO_TOTALS: [u32; 6] = [0, 1, 0, 0, 0, 0];

#[derive(ShaderType)]
pub(crate) struct ViewRow {
    clip_from_eye: Mat4,
    eye_voxel: IVec3,
    voxel: f32,
    eye_offset: Vec3,
    cells: u32,
    clip_plane: Vec4,
    draws: u32,
    narrow_draws: u32,
    coarse_levels: u32,
}

/// The module with the kernels that move, cull and snapshot meshes.
pub(crate) fn source() -> Source {
    use orogen_shaders::{CULL, DECODE, DRAWS, PACKING, PYRAMID, TRIANGLES};
    let mut source = Source::default();
    source.add_files(&[PACKING, DECODE, DRAWS, TRIANGLES, PYRAMID, CULL]);
    source
}

fn indirect_buffer(device: &wgpu::Device, label: &str, size: u64) -> wgpu::Buffer {
    use BufferUsages as Usage;
    buffer(
        device,
        label,
        size,
        Usage::STORAGE | Usage::INDIRECT | Usage::COPY_SRC | Usage::COPY_DST,
    )
}

/// An empty draw, and a count that cuts nothing. Mesa's software driver (22.3) keeps the count of a draw
/// that has one, and cuts later indirect draws that have none down to it.
fn count_reset(device: &wgpu::Device) -> Option<wgpu::Buffer> {
    let words = [0, 0, 0, 0, 0, u32::from(u16::MAX)];
    // It fails only on a lost device, which the next update reports.
    filled_buffer(device, "count reset", bytemuck::cast_slice(&words), BufferUsages::INDIRECT).ok()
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
    /// The meshes that have a draw of their own. The first `narrow_draws` have 16-bit indices.
    draws: u32,
    pub(super) narrow_draws: u32,
    /// How many meshes the buffers have room for.
    room: usize,
    has_indirect_count: bool,
    count_reset: Option<wgpu::Buffer>,
    /// The indices of the merged draw, and whether there is one.
    merged: Option<wgpu::Buffer>,
    is_merged: bool,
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
        resources.set("totals", &indirect_buffer(device, "totals", size_of_val(&NO_TOTALS) as u64));
        // A pyramid of zeros hides nothing.
        resources.reserve("no_pyramid", 128);
        let has_indirect_count =
            device.features().contains(wgpu::Features::MULTI_DRAW_INDIRECT_COUNT);
        Self {
            device: device.clone(),
            layout,
            resources,
            bound: None,
            draws: 0,
            narrow_draws: 0,
            room: 0,
            has_indirect_count,
            count_reset: (has_indirect_count && crate::is_software(device))
                .then(|| count_reset(device))
                .flatten(),
            merged: None,
            is_merged: false,
        }
    }

    /// The layout of the bind group that [`View::draw`] sets. All views of a device have equal ones.
    pub fn layout(&self) -> &wgpu::BindGroupLayout {
        &self.layout
    }

    /// Culls by the frustum, after this frame's [`Terrain::update`]. `clip_from_eye` is the projection
    /// times the camera's rotation: it takes metres from `eye`, which is what keeps far places steady.
    pub fn prepare(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        terrain: &Terrain,
        eye: DVec3,
        clip_from_eye: Mat4,
    ) -> Result<()> {
        self.prepare_with(encoder, terrain, eye, clip_from_eye, &Culling::default())
    }

    /// As [`View::prepare`], and it leaves out what `culling` says.
    ///
    /// The host culls whole chunks, and so sets the number of draws. The GPU then tests 32 boxes of
    /// each mesh, and shortens or empties its draw. Where the device has
    /// `wgpu::Features::MULTI_DRAW_INDIRECT_COUNT`, the empty draws are dropped.
    pub fn prepare_with(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        terrain: &Terrain,
        eye: DVec3,
        clip_from_eye: Mat4,
        culling: &Culling,
    ) -> Result<()> {
        let Terrain { builder, display, .. } = terrain;
        (self.draws, self.narrow_draws, self.is_merged) = (0, 0, false);
        let mut row = terrain.view_row(&self.device, eye, clip_from_eye)?;
        let may_show = culling.may_show(clip_from_eye);
        let cubes = display.table.listed.iter().map(|mesh| (mesh, row.cube_round(mesh)));
        let mut in_view: Vec<_> =
            cubes.filter(|(_, (centre, half))| may_show(*centre, *half)).collect();
        // Roughly front to back, so that the depth test spares the fragment shader.
        in_view.sort_unstable_by_key(|(mesh, (centre, _))| {
            (mesh.level, centre.length_squared().to_bits(), mesh.origin.to_array())
        });
        // The host has to know a mesh's size to merge it, and does not yet just after an edit.
        let quads =
            |slot: &u32| culling.coarse_cells.and(builder.pool.extent_at(*slot)).map(|of| of.quads);
        let (merged, own): (Vec<u32>, Vec<u32>) =
            in_view.iter().map(|(mesh, _)| mesh.slot).partition(|slot| quads(slot).is_some());
        let is_narrow = |slot: &u32| builder.pool.extent_at(*slot).is_some_and(|of| of.is_narrow);
        let (narrow, wide): (Vec<u32>, Vec<u32>) = own.into_iter().partition(is_narrow);
        let listed = [&narrow[..], &wide, &merged].concat();
        self.make_room(listed.len(), merged.iter().filter_map(quads).map(u64::from).sum());

        row.clip_plane = culling.clip_plane;
        row.narrow_draws = narrow.len() as u32;
        row.draws = row.narrow_draws + wide.len() as u32;
        // The cast takes a negative logarithm to 0.
        row.coarse_levels =
            culling.coarse_cells.map_or(0, |cell| ((cell / row.voxel).log2() + 1.0) as u32);
        let resources = &mut self.resources;
        terrain.bind_shown(encoder, resources, &row)?;
        resources.set("bounds", &display.table.bounds_buffer);
        let pyramid =
            culling.occluders.map_or(&resources["no_pyramid"], |pyramid| pyramid.buffer()).clone();
        resources.set("orogen_pyramid", &pyramid);
        upload(&self.device, encoder, &resources["listed"], 0, bytemuck::cast_slice(&listed))?;
        if !merged.is_empty() {
            upload(
                &self.device,
                encoder,
                &resources["totals"],
                0,
                bytemuck::cast_slice(&NO_TOTALS),
            )?;
        }
        if self.bound.as_ref().is_none_or(|(table, _)| *table != display.table.rows_buffer) {
            self.bound = Some((display.table.rows_buffer.clone(), self.bind_group()));
        }

        let mut pass = encoder.begin_compute_pass(&Default::default());
        for (kernel, groups) in [
            ("measure", listed.len()),
            ("cull", listed.len()),
            ("pack_draws", usize::from(self.has_indirect_count && !narrow.is_empty())),
            ("merge", merged.len()),
        ] {
            builder.draws.run(&mut pass, kernel, &self.resources, [groups as u32, 1, 1])?;
        }
        (self.draws, self.narrow_draws) = (row.draws, row.narrow_draws);
        self.is_merged = !merged.is_empty();
        Ok(())
    }

    fn make_room(&mut self, meshes: usize, merged_quads: u64) {
        if self.room <= meshes {
            self.room = (meshes + 1).next_power_of_two();
            self.resources.reserve("listed", 4 * self.room as u64);
            for name in ["draws", "packed_draws"] {
                let bytes = self.room as u64 * DRAW_BYTES;
                self.resources.set(name, &indirect_buffer(&self.device, name, bytes));
            }
        }
        // With a quarter to spare it is still smaller than the pool, where each quad has a vertex too.
        let bytes = 24 * merged_quads;
        if self.merged.as_ref().map_or(0, wgpu::Buffer::size) < bytes {
            let usage = BufferUsages::STORAGE | BufferUsages::INDEX;
            let merged = buffer(&self.device, "merged indices", bytes + bytes / 4, usage);
            self.resources.set("merged", self.merged.insert(merged));
        }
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

    /// Draws all the ground indirectly, with the pipeline that `pass` has. It sets bind group
    /// `group`, vertex buffer 0 and the index buffer.
    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>, group: u32) {
        if let (Some((_, bindings)), 1..) = (&self.bound, self.draw_count()) {
            pass.set_bind_group(group, bindings, &[]);
            self.draw_meshes(pass);
        }
    }

    /// The uniform and the storage buffer of that group, at bindings 0 and 1, for a group of your
    /// own. They may be others after each [`View::prepare`], and there are none before the first.
    pub fn buffers(&self) -> Option<[&wgpu::Buffer; 2]> {
        self.bound.as_ref().map(|(table, _)| [&self.resources["orogen_view"], table])
    }

    /// As [`View::draw`], but it leaves the bind groups to you: see [`View::buffers`].
    pub fn draw_meshes(&self, pass: &mut wgpu::RenderPass<'_>) {
        if self.draw_count() == 0 {
            return;
        }
        let [pool, totals] = ["pool", "totals"].map(|name| &self.resources[name]);
        pass.set_vertex_buffer(0, pool.slice(..));
        if let Some(merged) = self.merged.as_ref().filter(|_| self.is_merged) {
            pass.set_index_buffer(merged.slice(..), wgpu::IndexFormat::Uint32);
            pass.draw_indexed_indirect(totals, 0);
        }
        let (draws, narrow) = (&self.resources["draws"], self.narrow_draws);
        if narrow < self.draws {
            pass.set_index_buffer(pool.slice(..), wgpu::IndexFormat::Uint32);
            pass.multi_draw_indexed_indirect(
                draws,
                u64::from(narrow) * DRAW_BYTES,
                self.draws - narrow,
            );
        }
        pass.set_index_buffer(pool.slice(..), wgpu::IndexFormat::Uint16);
        if narrow > 0 && self.has_indirect_count {
            let packed = &self.resources["packed_draws"];
            pass.multi_draw_indexed_indirect_count(packed, 0, totals, DRAW_BYTES, narrow);
            if let Some(reset) = &self.count_reset {
                pass.multi_draw_indexed_indirect_count(reset, 0, reset, DRAW_BYTES, 1);
            }
        } else if narrow > 0 {
            pass.multi_draw_indexed_indirect(draws, 0, narrow);
        }
    }

    /// The most draws that [`View::draw`] makes. The GPU may find some of them empty.
    pub fn draw_count(&self) -> u32 {
        self.draws + u32::from(self.is_merged)
    }

    /// The triangles in those draws, as last prepared and submitted. It blocks.
    pub fn read_triangle_count(&self, queue: &wgpu::Queue) -> Result<u64> {
        crate::block_on(self.read_triangle_count_async(queue))
    }

    /// As [`View::read_triangle_count`], without blocking.
    pub async fn read_triangle_count_async(&self, queue: &wgpu::Queue) -> Result<u64> {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let counts = self.request_triangle_counts(&mut encoder);
        queue.submit([encoder.finish()]);
        Ok(counts.wait_async().await?.iter().sum())
    }

    /// The triangles in each draw at this point of `encoder`. For `orogen-render`: no stable interface.
    #[doc(hidden)]
    pub fn request_triangle_counts(&self, encoder: &mut wgpu::CommandEncoder) -> Pending<u64> {
        let draws = (self.draw_count() > 0).then(|| {
            let parts = [("draws", self.draws), ("totals", self.is_merged.into())]
                .map(|(name, draws)| (&self.resources[name], 0..u64::from(draws) * DRAW_BYTES));
            Readback::new(&self.device, encoder, &parts)
        });
        Pending::new(draws.into_iter().collect(), |mut draws| {
            let draws = draws.pop().map(|draws| draws.read(bytemuck::pod_collect_to_vec));
            let draws: Vec<DrawIndexedIndirectArgs> = draws.transpose()?.unwrap_or_default();
            Ok(draws.iter().map(|draw| u64::from(draw.index_count / 3)).collect())
        })
    }
}

impl ViewRow {
    /// The centre, in metres from the eye, and half the side of a cube that holds a mesh. Vertices
    /// lie up to four cells before their chunk and two after it, once they have morphed.
    fn cube_round(&self, mesh: &Listed) -> (Vec3, f32) {
        let (half, cell) = (self.cells as f32 / 2.0, (1 << mesh.level) as f32);
        let voxels = mesh.origin.wrapping_sub(self.eye_voxel).as_vec3() + (half - 1.0) * cell;
        (voxels * self.voxel - self.eye_offset, (half + 3.0) * cell * self.voxel)
    }
}

impl Terrain {
    /// The ground that is shown now.
    pub fn revision(&self) -> Revision {
        self.display.table.revision()
    }

    /// What it takes to decode the meshes that are shown, as seen from `eye` on `device`.
    pub(crate) fn view_row(
        &self,
        device: &wgpu::Device,
        eye: DVec3,
        clip_from_eye: Mat4,
    ) -> Result<ViewRow> {
        let Terrain { world, builder, .. } = self;
        world.require_in_range("the eye", eye)?;
        if !clip_from_eye.is_finite() {
            return Err(Error::Invalid("the camera's matrix is not finite".into()));
        } else if self.lost {
            return Err(Error::DeviceLost);
        } else if *device != builder.device {
            return Err(Error::Invalid("the view and the terrain are on different devices".into()));
        }
        let eye_voxel = (eye / world.voxel()).round();
        Ok(ViewRow {
            clip_from_eye,
            eye_voxel: eye_voxel.as_ivec3(),
            voxel: world.voxel() as f32,
            eye_offset: (eye - eye_voxel * world.voxel()).as_vec3(),
            cells: world.chunk(),
            clip_plane: Vec4::ZERO,
            draws: 0,
            narrow_draws: 0,
            coarse_levels: 0,
        })
    }

    /// Gives `resources` that, and the meshes.
    pub(crate) fn bind_shown(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        resources: &mut Resources,
        row: &ViewRow,
    ) -> Result<()> {
        resources.reserve("orogen_view", ViewRow::min_size().get());
        upload(resources.device(), encoder, &resources["orogen_view"], 0, &encode(row))?;
        self.builder.pool.bind(resources);
        resources.set("orogen_chunks", &self.display.table.rows_buffer);
        Ok(())
    }

    /// The leaves that may come within `metres` of `eye`, each with the slots of its meshes.
    pub(crate) fn shown_within(
        &self,
        eye: DVec3,
        metres: f64,
    ) -> impl Iterator<Item = (ChunkId, Vec<u32>)> {
        let side = self.world.chunk_metres();
        // Vertices lie up to four cells outside their chunk.
        let is_near = move |chunk: &ChunkId| {
            (chunk.distance(eye / side) - chunk.size() / 2.0) * side <= metres
        };
        let near = self.display.leaves.iter().filter(move |(chunk, _)| is_near(chunk));
        near.map(|(chunk, leaf)| (*chunk, leaf.slots().map(|slot| slot.index()).collect()))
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
            ViewRow {
                clip_from_eye,
                eye_voxel,
                voxel,
                eye_offset,
                cells,
                clip_plane,
                draws,
                narrow_draws,
                coarse_levels
            }
        );
        let (members, size) = crate::gpu::wgsl_layout(&source(), "Totals");
        assert_eq!((members[1].1, size), (DRAW_BYTES, size_of_val(&NO_TOTALS) as u64));
        assert_eq!(crate::gpu::wgsl_layout(&source(), "OrogenRange").1, crate::pool::RANGE_BYTES);
    }
}
