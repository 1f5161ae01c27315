//! A texture in any format, read as four numbers a texel.

use crate::import::{Bytes, Reason, damaged, formats, picture::Values};
use exr::prelude::{ReadChannels, ReadLayers};
use glam::{UVec2, Vec4};

/// The most texels along a texture's side.
const MAX_SIDE: u32 = 16384;

pub(crate) struct Image {
    pub size: UVec2,
    /// Grey, grey and alpha, RGB or RGBA: 1 to 4.
    pub(super) channels: usize,
    pub(super) samples: Samples,
}

pub(super) enum Samples {
    Bytes(Vec<u8>),
    Words(Vec<u16>),
    /// As colours, these alone are linear.
    Floats(Vec<f32>),
}

/// Readers call it before they allocate.
pub(super) fn check_size(size: UVec2) -> Result<UVec2, Reason> {
    match size.min_element() > 0 && size.max_element() <= MAX_SIDE {
        true => Ok(size),
        false => {
            Err(format!("it is {}×{} pixels; a texture has 1 to {MAX_SIDE} a side", size.x, size.y))
        }
    }
}

impl Image {
    /// The format goes by the contents.
    pub fn read(bytes: &Bytes) -> Result<Self, Reason> {
        if bytes.starts_with(super::ktx::MAGIC) {
            return super::ktx::read(bytes);
        } else if bytes.starts_with(b"version https://git-lfs") {
            return Err("it is a Git LFS pointer, and not the image; run `git lfs pull`".into());
        }
        formats::stated_size(bytes)?.map(check_size).transpose()?;
        if formats::is_exr(bytes) {
            return read_exr(bytes);
        }
        let picture = formats::read_picture(bytes)?;
        let samples = match picture.values {
            Values::Bytes(bytes) => Samples::Bytes(bytes),
            Values::Words(words) => Samples::Words(words),
        };
        Ok(Self { size: check_size(picture.size)?, channels: picture.channels, samples })
    }

    pub fn is_linear(&self) -> bool {
        matches!(self.samples, Samples::Floats(_))
    }

    /// RGBA as it is stored, with 1 for white.
    pub fn texel(&self, index: usize) -> Vec4 {
        let first = index * self.channels;
        let at = |channel: usize| match &self.samples {
            Samples::Bytes(bytes) => f32::from(bytes[first + channel]) / 255.0,
            Samples::Words(words) => f32::from(words[first + channel]) / 65535.0,
            Samples::Floats(floats) if floats[first + channel].is_finite() => {
                floats[first + channel]
            }
            Samples::Floats(_) => 0.0,
        };
        let alpha = if self.channels.is_multiple_of(2) { at(self.channels - 1) } else { 1.0 };
        match (self.channels, at(0)) {
            (1 | 2, grey) => Vec4::new(grey, grey, grey, alpha),
            (_, red) => Vec4::new(red, at(1), at(2), alpha),
        }
    }
}

/// RGB and alpha where it has them, or else its first channel.
fn read_exr(bytes: &[u8]) -> Result<Image, Reason> {
    let reader = exr::prelude::read().no_deep_data().largest_resolution_level().all_channels();
    let reader = reader.first_valid_layer().all_attributes().non_parallel();
    let layer = reader.from_buffered(std::io::Cursor::new(bytes)).map_err(damaged)?.layer_data;
    let size = check_size(UVec2::new(layer.size.0 as u32, layer.size.1 as u32))?;
    let all = &layer.channel_data.list;
    let named = |name: &str| all.iter().find(|channel| channel.name.eq_case_insensitive(name));
    let mut taken: Vec<_> = ["R", "G", "B", "A"].into_iter().map_while(named).collect();
    if taken.len() < 3 {
        let grey = named("Y").or(all.iter().find(|channel| !channel.name.eq_case_insensitive("A")));
        taken = vec![grey.ok_or("it has no channel but alpha")?];
    }
    let texels = size.element_product() as usize;
    if taken.iter().any(|channel| channel.sample_data.len() != texels) {
        return Err("its channels are subsampled; save it as RGB".into());
    }
    let floats = (0..texels).flat_map(|index| {
        taken.iter().map(move |channel| channel.sample_data.value_by_flat_index(index).to_f32())
    });
    Ok(Image { size, channels: taken.len(), samples: Samples::Floats(floats.collect()) })
}
