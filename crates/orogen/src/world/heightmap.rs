//! A recipe's `[heightmap]`: an image, and where it lies in the world.

use super::{
    imports::{Import, Imports},
    reader::{ANY, Entry},
};
use crate::{
    Result,
    gpu::{Resources, encode},
    import::{ByteOrder, Raster, RawLayout, Samples, Unit, read_heightmap},
};
use encase::ShaderType;
use glam::{DVec2, IVec2, UVec2, UVec4, Vec2};
use std::sync::Arc;

const MAX_FILE_BYTES: u64 = 2 << 30;
const DEFAULT_METRES_PER_PIXEL: f64 = 8.0;
const EDGES: [&str; 5] = ["flat", "sea", "clamp", "repeat", "mirror"];
/// Enough for the longest side.
const MAX_LEVELS: usize = 17;
/// The samples lie end to end in the layers of a texture, as no buffer is sure to be large enough.
const TEXTURE_SIDE: u32 = 4096;

/// `HeightmapLayout` of `world/heightmap.wgsl`.
#[derive(Default, ShaderType)]
struct Row {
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

/// A decoded file. Worlds that differ in other keys share it.
struct Image {
    file: Arc<Import>,
    layout: RawLayout,
    raster: Raster,
}

#[derive(Clone)]
pub(crate) struct Heightmap {
    image: Arc<Image>,
    metres_per_pixel: DVec2,
    pub centre: DVec2,
    /// A height is `base + scale × sample`.
    base: f64,
    scale: f64,
    edge: usize,
    detail: f64,
    pub notes: Vec<String>,
}

impl Heightmap {
    /// `earlier` lends its image if that would be decoded the same way.
    pub fn read(table: &Entry, imports: &mut Imports, earlier: Option<&Self>) -> Result<Self> {
        table.only(&[
            "file",
            "metres_per_pixel",
            "range",
            "centre",
            "edge",
            "detail",
            "size",
            "byte_order",
        ])?;
        let pair = |entry: &Entry, limits: std::ops::RangeInclusive<f64>| -> Result<DVec2> {
            match entry.list().ok().as_deref() {
                Some([a, b]) => Ok(DVec2::new(a.number(limits.clone())?, b.number(limits)?)),
                _ => Err(entry.error("must be a list of 2 numbers")),
            }
        };
        let order = |entry: &Entry| {
            Ok(ByteOrder::NAMES[entry.choice(ByteOrder::NAMES.map(|(name, _)| name))?].1)
        };
        let layout = RawLayout {
            size: table
                .get("size")
                .optional(|entry| pair(entry, 1.0..=65536.0))?
                .map(|size| size.as_uvec2()),
            order: table.get("byte_order").optional(order)?,
        };
        let metres_per_pixel =
            table.get("metres_per_pixel").optional(|entry| match entry.list() {
                Ok(_) => pair(entry, 1e-3..=1e6),
                Err(_) => entry.number(1e-3..=1e6).map(DVec2::splat),
            })?;
        let range =
            table.get("range").optional(|entry| pair(entry, -1e6..=1e6))?.map(<[f64; 2]>::from);
        let centre = table.get("centre").optional(|entry| pair(entry, ANY))?;
        let edge = table.get("edge").optional(|entry| entry.choice(EDGES))?.unwrap_or(0);
        let detail = table.get("detail").number_or(0.0, 0.0..=10.0)?;

        let entry = table.get("file");
        let file = imports.file(&entry, &[], MAX_FILE_BYTES)?;
        let image = match earlier
            .map(|old| &old.image)
            .filter(|old| Arc::ptr_eq(&old.file, &file) && old.layout == layout)
        {
            Some(image) => image.clone(),
            None => {
                let raster = read_heightmap(&file.name, &file.bytes, layout)
                    .map_err(|reason| file.error(&entry, reason))?;
                Arc::new(Image { file, layout, raster })
            }
        };

        let raster = &image.raster;
        let mut notes = raster.notes.clone();
        let metres_per_pixel = metres_per_pixel.or(raster.metres_per_pixel).unwrap_or_else(|| {
            notes.push(format!(
                "a pixel is taken as {DEFAULT_METRES_PER_PIXEL} m (--metres-per-pixel)"
            ));
            DVec2::splat(DEFAULT_METRES_PER_PIXEL)
        });
        let [least, most] = raster.extent;
        let (base, scale) = match (raster.unit, range.or(raster.range)) {
            (Unit::Metres, None) => (0.0, 1.0),
            (Unit::Metres, Some([low, high])) => {
                let scale = (high - low) / (most - least).max(1e-9);
                (low - scale * least, scale)
            }
            (Unit::Share, Some([low, high])) => (low, high - low),
            (Unit::Share, None) => {
                let high = ((raster.sizes[0].as_dvec2() * metres_per_pixel).max_element() / 8.0)
                    .min(3000.0);
                notes.push(format!("black is taken as 0 m and white as {high} m (--height-range)"));
                (0.0, high)
            }
        };
        let notes = notes.iter().map(|note| format!("{}: {note}", image.file.name)).collect();
        let centre = centre.or(raster.centre).unwrap_or_default();
        Ok(Self { image, metres_per_pixel, centre, base, scale, edge, detail, notes })
    }

    /// In metres, along x and z.
    pub fn size(&self) -> DVec2 {
        self.image.raster.sizes[0].as_dvec2() * self.metres_per_pixel
    }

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
                upload(&device, queue, &Samples::Words(vec![0]))
            });
            let row = Row {
                metres_per_pixel: Vec2::ONE,
                level_count: 1,
                levels: [UVec4::new(1, 1, 0, 0); MAX_LEVELS],
                ..Row::default()
            };
            return resources.fill("heightmap_layout", &encode(&row));
        };
        let raster = &map.image.raster;
        resources.provide_texture("heightmap_samples", map.image.clone(), || {
            upload(&device, queue, &raster.samples)
        });

        let is_float = matches!(raster.samples, Samples::Floats(_));
        let centre_voxel = (map.centre / voxel).round().as_ivec2();
        let mut levels = [UVec4::ZERO; MAX_LEVELS];
        for ((level, size), start) in levels.iter_mut().zip(&raster.sizes).zip(raster.starts()) {
            *level = size.extend(start as u32).extend(0);
        }
        let row = Row {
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
            levels,
        };
        resources.fill("heightmap_layout", &encode(&row))
    }
}

fn upload(device: &wgpu::Device, queue: &wgpu::Queue, samples: &Samples) -> wgpu::TextureView {
    let (bytes, width, format): (&[u8], u32, _) = match samples {
        Samples::Words(words) => (bytemuck::cast_slice(words), 2, wgpu::TextureFormat::R16Uint),
        Samples::Floats(floats) => (bytemuck::cast_slice(floats), 4, wgpu::TextureFormat::R32Uint),
    };
    let row_bytes = TEXTURE_SIDE * width;
    let rows = bytes.len().div_ceil(row_bytes as usize) as u32;
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: Some("heightmap"),
        size: wgpu::Extent3d {
            width: TEXTURE_SIDE,
            height: rows.min(TEXTURE_SIDE),
            depth_or_array_layers: rows.div_ceil(TEXTURE_SIDE),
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
    fn the_row_matches_its_wgsl_twin() {
        assert_layout!(
            World::default().source(),
            "HeightmapLayout",
            Row {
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
