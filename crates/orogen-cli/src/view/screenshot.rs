//! Pictures of the view, without the panel.

use super::{job::Job, screen::Screen};
use crate::{
    output::{Output, unused_path},
    picture,
};
use anyhow::Result;
use image::{RgbImage, buffer::ConvertBuffer, codecs::png::PngEncoder};
use orogen_render::Renderer;
use std::path::{Path, PathBuf};

/// Draws the frame that `renderer` has just drawn again, and writes it to the current folder.
pub fn take(
    screen: &Screen,
    renderer: &mut Renderer,
    size: [u32; 2],
    name: String,
) -> Result<Job<PathBuf>> {
    let picture = picture::take(&screen.gpu, renderer, screen.format(), size)?;
    Ok(Job::start(move || {
        let (picture, path): (RgbImage, _) =
            (picture.convert(), unused_path(Path::new(""), &name, "png"));
        Output::new(&path)?.write(|file| Ok(picture.write_with_encoder(PngEncoder::new(file))?))?;
        Ok(std::path::absolute(path)?)
    }))
}
