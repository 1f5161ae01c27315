//! A heightmap as the GPU reads it.

use super::{Heightmap, drape::Texels};
use crate::{
    Result,
    gpu::{Resources, encode},
    import::{Samples, level_starts},
};
use encase::ShaderType;
use glam::{IVec2, UVec2, UVec4, Vec2};
use std::sync::Arc;

/// Enough for the longest side.
const MAX_LEVELS: usize = 17;
/// The samples lie end to end in the layers of a texture, as no buffer is sure to be large enough.
const TEXTURE_SIDE: u32 = 4096;

/// `HeightmapLayout` of `world/heightmap.wgsl`.
#[derive(Default, ShaderType)]
struct LayoutRow {
    centre_voxel: IVec2,
    centre_offset: Vec2,
    metres_per_pixel: Vec2,
    base: f32,
    scale: f32,
    lowest: f32,
    detail: f32,
    edge: u32,
    is_float: u32,
    level_count: u32,
    levels: [UVec4; MAX_LEVELS],
}

/// `DrapeLayout` of `world/drape.wgsl`.
#[derive(ShaderType)]
struct DrapeRow {
    levels: [UVec4; 2 * MAX_LEVELS],
    per_metre: Vec2,
}

impl Heightmap {
    /// Adds what `world/heightmap.wgsl` binds. With no heightmap, that is one pixel at height 0.
    pub fn bind(
        map: Option<&Self>,
        voxel: f64,
        queue: &wgpu::Queue,
        resources: &mut Resources,
    ) -> Result<()> {
        let device = resources.device().clone();
        let Some(map) = map else {
            resources.provide_texture("heightmap_samples", Arc::new(()), || {
                upload(&device, queue, &[0u16])
            });
            let row = LayoutRow {
                metres_per_pixel: Vec2::ONE,
                level_count: 1,
                levels: [UVec4::new(1, 1, 0, 0); MAX_LEVELS],
                ..LayoutRow::default()
            };
            return resources.fill("heightmap_layout", &encode(&row));
        };
        let raster = &map.image.raster;
        resources.provide_texture("heightmap_samples", map.image.clone(), || {
            match &raster.samples {
                Samples::Words(words) => upload(&device, queue, words),
                Samples::Floats(floats) => upload(&device, queue, floats),
            }
        });

        let is_float = matches!(raster.samples, Samples::Floats(_));
        let centre_voxel = (map.centre / voxel).round().as_ivec2();
        let row = LayoutRow {
            centre_voxel,
            centre_offset: (map.centre - centre_voxel.as_dvec2() * voxel).as_vec2(),
            metres_per_pixel: map.metres_per_pixel.as_vec2(),
            base: map.base as f32,
            scale: (map.scale / if is_float { 1.0 } else { 65535.0 }) as f32,
            lowest: raster
                .extent
                .map(|sample| map.base + map.scale * sample)
                .into_iter()
                .fold(f64::MAX, f64::min) as f32,
            detail: map.detail as f32,
            edge: map.edge as u32,
            is_float: is_float.into(),
            level_count: raster.sizes.len() as u32,
            levels: level_rows(&raster.sizes),
        };
        resources.fill("heightmap_layout", &encode(&row))?;
        map.bind_drapes(queue, resources)
    }

    /// Adds what `world/drape.wgsl` binds.
    fn bind_drapes(&self, queue: &wgpu::Queue, resources: &mut Resources) -> Result<()> {
        if !self.is_draped() {
            return Ok(());
        }
        let device = resources.device().clone();
        let drapes = [("drape_colors", &self.colors), ("drape_splats", &self.splats)];
        let [colors, splats] = drapes.map(|(name, drape)| {
            let texels = drape
                .as_ref()
                .map_or_else(|| Arc::new(Texels::blank()), |drape| drape.texels.clone());
            resources.provide_texture(name, texels.clone(), || upload(&device, queue, &texels.all));
            level_rows(&texels.sizes)
        });
        let levels =
            std::array::from_fn(|row| [&colors, &splats][row / MAX_LEVELS][row % MAX_LEVELS]);
        resources.fill(
            "drape_layout",
            &encode(&DrapeRow { levels, per_metre: self.size().recip().as_vec2() }),
        )
    }
}

/// Each mip level's width, height and first texel. The last is repeated to fill the table.
fn level_rows(sizes: &[UVec2]) -> [UVec4; MAX_LEVELS] {
    let starts = level_starts(sizes);
    std::array::from_fn(|level| {
        let level = level.min(sizes.len() - 1);
        sizes[level].extend(starts[level] as u32).extend(0)
    })
}

/// Texels of 16 or of 32 bits.
fn upload<T: bytemuck::Pod>(
    device: &wgpu::Device,
    queue: &wgpu::Queue,
    texels: &[T],
) -> wgpu::TextureView {
    let (bytes, width): (&[u8], _) = (bytemuck::cast_slice(texels), size_of::<T>() as u32);
    let format =
        if width == 2 { wgpu::TextureFormat::R16Uint } else { wgpu::TextureFormat::R32Uint };
    let row_bytes = TEXTURE_SIDE * width;
    let rows = bytes.len().div_ceil(row_bytes as usize) as u32;
    let layers = rows.div_ceil(TEXTURE_SIDE);
    // wgpu's GL backend takes one layer for no array, and a multiple of six for a cube map.
    let is_gl = device.adapter_info().backend == wgpu::Backend::Gl;
    let needs_spare = is_gl && (layers == 1 || layers.is_multiple_of(6));
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: Some("heightmap"),
        size: wgpu::Extent3d {
            width: TEXTURE_SIDE,
            height: rows.min(TEXTURE_SIDE),
            depth_or_array_layers: layers + u32::from(needs_spare),
        },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
        view_formats: &[],
    });
    for (z, layer) in (0..).zip(bytes.chunks((row_bytes * TEXTURE_SIDE) as usize)) {
        let (whole, rest) = layer.split_at(layer.len() - layer.len() % row_bytes as usize);
        let whole_rows = whole.len() as u32 / row_bytes;
        for (y, part, size) in [
            (0, whole, UVec2::new(TEXTURE_SIDE, whole_rows)),
            (whole_rows, rest, UVec2::new(rest.len() as u32 / width, 1)),
        ] {
            if !part.is_empty() {
                queue.write_texture(
                    wgpu::TexelCopyTextureInfo {
                        origin: wgpu::Origin3d { x: 0, y, z },
                        ..texture.as_image_copy()
                    },
                    part,
                    wgpu::TexelCopyBufferLayout {
                        bytes_per_row: Some(row_bytes),
                        ..Default::default()
                    },
                    wgpu::Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 },
                );
            }
        }
    }
    texture.create_view(&wgpu::TextureViewDescriptor {
        dimension: Some(wgpu::TextureViewDimension::D2Array),
        ..Default::default()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{World, gpu::assert_layout};

    #[test]
    fn the_rows_match_their_wgsl_twins() {
        let mut draped = World::default().source();
        draped.add_files(&[orogen_shaders::DRAPE]);
        assert_layout!(draped, "DrapeLayout", DrapeRow { levels, per_metre });
        assert_layout!(
            World::default().source(),
            "HeightmapLayout",
            LayoutRow {
                centre_voxel,
                centre_offset,
                metres_per_pixel,
                base,
                scale,
                lowest,
                detail,
                edge,
                is_float,
                level_count,
                levels
            }
        );
    }
}
