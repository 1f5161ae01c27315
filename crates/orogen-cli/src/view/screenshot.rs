//! Pictures of the view, without the panel.

use super::{job::Job, screen::Screen};
use crate::{
    args::camera::flags_for,
    output::{Output, unused_path},
    picture,
};
use anyhow::Result;
use image::{RgbImage, buffer::ConvertBuffer, codecs::png::PngEncoder};
use orogen_render::{Renderer, Scene};
use std::path::{Path, PathBuf};

pub struct Screenshot {
    pub path: PathBuf,
    /// Those that give its view again. The camera may have moved on while it was written.
    pub flags: String,
}

/// Draws the frame that `renderer` has just drawn again, and writes it to the current folder.
pub fn take(
    screen: &Screen,
    renderer: &mut Renderer,
    scene: &Scene,
    name: String,
) -> Result<Job<Screenshot>> {
    let picture = picture::take(&screen.gpu, renderer, screen.format(), scene.size)?;
    let flags = flags_for(&scene.camera);
    Ok(Job::start(move || {
        let (picture, path): (RgbImage, _) =
            (picture.convert(), unused_path(Path::new(""), &name, "png"));
        Output::new(&path)?.write(|file| Ok(picture.write_with_encoder(PngEncoder::new(file))?))?;
        Ok(Screenshot { path: std::path::absolute(path)?, flags })
    }))
}
