//! Writes pictures to files.

use crate::output::Output;
use anyhow::{Context, Result};
use image::{
    RgbImage, RgbaImage,
    buffer::ConvertBuffer,
    codecs::{jpeg::JpegEncoder, png::PngEncoder},
};
use orogen_viewer::Picture;

/// As a PNG, or else as a JPEG.
pub fn write(output: Output, picture: Picture, is_png: bool) -> Result<()> {
    let Picture { size: [width, height], rgba, .. } = picture;
    let picture = RgbaImage::from_raw(width, height, rgba).context("pixels are missing")?;
    let picture: RgbImage = picture.convert();
    output.write(|file| {
        Ok(match is_png {
            true => picture.write_with_encoder(PngEncoder::new(file)),
            false => picture.write_with_encoder(JpegEncoder::new_with_quality(file, 88)),
        }?)
    })
}
