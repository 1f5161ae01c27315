//! The two images into which a surface's maps are packed.

use crate::{Result, catch_gpu_errors};

/// A surface's maps as two square RGBA images, of 8 bits a channel, with all their mip levels.
///
/// | Image | RGB | Alpha |
/// |---|---|---|
/// | Colour | sRGB | The ground's height, or a prop's opacity |
/// | Surface | The normal's x and y (OpenGL's, with 128 for 0), and roughness | Occlusion |
#[derive(PartialEq)]
pub struct Maps {
    pub(crate) side: u32,
    /// The colour's levels and the surface's, from the largest.
    pub(crate) images: [Vec<Vec<[u8; 4]>>; 2],
}

/// The layers of an array that holds `count`. OpenGL takes one layer, or a multiple of six, for
/// another kind of texture.
pub(crate) fn array_layers(count: usize) -> u32 {
    let count = count.max(2) as u32;
    count + u32::from(count.is_multiple_of(6))
}

impl Maps {
    /// Texels along a side: a power of two. All of a world's materials have the same, and so have all of its props.
    pub fn side(&self) -> u32 {
        self.side
    }

    /// The bytes of each mip level of the colour, from the largest.
    pub fn color(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        self.images[0].iter().map(|level| level.as_flattened())
    }

    /// The same, of the surface.
    pub fn surface(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        self.images[1].iter().map(|level| level.as_flattened())
    }

    /// An array texture of the colours and one of the surfaces, with a layer for each of `all`.
    /// They must have the same side, as a world's do.
    pub fn upload(
        all: &[&Self],
        device: &wgpu::Device,
        queue: &wgpu::Queue,
    ) -> Result<[wgpu::TextureView; 2]> {
        use wgpu::TextureFormat::{Rgba8Unorm, Rgba8UnormSrgb};
        let side = all.first().map_or(1, |maps| maps.side);
        let extent = |side, depth_or_array_layers| wgpu::Extent3d {
            width: side,
            height: side,
            depth_or_array_layers,
        };
        let array = |(image, format): (usize, _)| {
            let texture = device.create_texture(&wgpu::TextureDescriptor {
                label: Some("maps"),
                size: extent(side, array_layers(all.len())),
                mip_level_count: side.ilog2() + 1,
                sample_count: 1,
                dimension: wgpu::TextureDimension::D2,
                format,
                usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
                view_formats: &[],
            });
            for (z, maps) in (0..).zip(all) {
                for (mip_level, texels) in (0..).zip(&maps.images[image]) {
                    let (origin, side) = (wgpu::Origin3d { x: 0, y: 0, z }, maps.side >> mip_level);
                    queue.write_texture(
                        wgpu::TexelCopyTextureInfo { mip_level, origin, ..texture.as_image_copy() },
                        texels.as_flattened(),
                        wgpu::TexelCopyBufferLayout {
                            bytes_per_row: Some(4 * side),
                            ..Default::default()
                        },
                        extent(side, 1),
                    );
                }
            }
            texture.create_view(&Default::default())
        };
        catch_gpu_errors(device, || [(0, Rgba8UnormSrgb), (1, Rgba8Unorm)].map(array))
    }
}

impl std::fmt::Debug for Maps {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Maps").field("side", &self.side).finish_non_exhaustive()
    }
}
