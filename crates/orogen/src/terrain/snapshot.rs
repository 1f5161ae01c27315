//! Reads back exactly what a view draws.

use super::{Terrain, View, view::DRAW_BYTES};
use crate::{
    Mesh, Result,
    gpu::Readback,
    mesh::{PackedVertex, triangles_in},
    waiting::block_on,
};
use glam::{DVec3, Mat4, Vec4};
use rustc_hash::FxHashMap;
use wgpu::util::DrawIndexedIndirectArgs;

impl Terrain {
    /// The triangles that a view with this camera would draw now, seams and morphs included; with no
    /// `clip_from_eye`, in all directions. Smooth vertices at one position are joined, and the mesh's origin
    /// is the voxel nearest to `eye`. It blocks, and the last update must have been submitted.
    pub fn snapshot(&self, eye: DVec3, clip_from_eye: Option<Mat4>) -> Result<Mesh> {
        block_on(self.snapshot_async(eye, clip_from_eye))
    }

    /// As [`Terrain::snapshot`], without blocking.
    pub async fn snapshot_async(&self, eye: DVec3, clip_from_eye: Option<Mat4>) -> Result<Mesh> {
        let device = &self.builder.device;
        let mut encoder = device.create_command_encoder(&Default::default());
        let mut view = View::new(device);
        view.prepare(&mut encoder, self, eye, clip_from_eye.unwrap_or(Mat4::ZERO))?;
        let (pool, listed) = (self.builder.pool.buffer(), view.draw_count());
        view.resources.reserve("placed", pool.size() / 2);
        let mut pass = encoder.begin_compute_pass(&Default::default());
        self.builder.draws.run(&mut pass, "place_drawn", &view.resources, [1, listed, 1])?;
        drop(pass);
        let mut read = |buffer: &wgpu::Buffer, size: u64| {
            Readback::new(device, &mut encoder, &[(buffer, 0..size)])
        };
        let draws = read(&view.resources["draws"], u64::from(listed) * DRAW_BYTES);
        let (placed, words) =
            (read(&view.resources["placed"], pool.size() / 2), read(pool, pool.size()));
        self.queue.submit([encoder.finish()]);

        let voxel = self.world.voxel();
        let mut mesh = Mesh { origin: (eye / voxel).round() * voxel, ..Mesh::default() };
        let draws: Vec<DrawIndexedIndirectArgs> =
            draws.read_async(bytemuck::pod_collect_to_vec).await?;
        let placed: Vec<Vec4> = placed.read_async(bytemuck::pod_collect_to_vec).await?;
        words.arrival().await?;
        words.read(|bytes| {
            let mut joined: FxHashMap<_, u32> = FxHashMap::default();
            let mut numbers = vec![u32::MAX; placed.len()];
            for (number, draw) in (0..).zip(draws) {
                let is_narrow = number < view.narrow_draws;
                let width = if is_narrow { 2 } else { 4 };
                let drawn = &bytes[width * draw.first_index as usize..]
                    [..width * draw.index_count as usize];
                for triangle in triangles_in(drawn, is_narrow) {
                    let units = triangle.map(|index| draw.base_vertex as usize + index as usize);
                    let [a, b, c] = units.map(|unit| placed[unit]);
                    if a == b || b == c || c == a {
                        continue;
                    }
                    let corners = units.map(|unit| {
                        if numbers[unit] == u32::MAX {
                            let position = placed[unit].truncate() * voxel as f32 + 0.0;
                            let packed: &PackedVertex =
                                bytemuck::from_bytes(&bytes[unit * 32..][..32]);
                            let key = (position.to_array().map(f32::to_bits), packed.facet());
                            numbers[unit] =
                                *joined.entry(key).or_insert_with(|| mesh.push(position, *packed));
                        }
                        numbers[unit]
                    });
                    mesh.triangles.push(corners);
                }
            }
        })?;
        Ok(mesh)
    }
}
