//! The check of the renderer: a small picture against the colours that it is known to have.

use crate::Picture;
use anyhow::{Result, ensure};
use glam::dvec3;
use orogen::{Gpu, Settings, Terrain, World};
use orogen_render::{Camera, Quality, Scene};

/// The mean colour of each of 4×3 parts, from the top left.
type Colors = [[[u8; 3]; 4]; 3];

const LOW: Colors = [
    [[128, 160, 197], [124, 157, 196], [131, 163, 199], [134, 167, 202]],
    [[113, 141, 90], [124, 151, 94], [127, 151, 96], [123, 152, 95]],
    [[95, 127, 59], [109, 142, 65], [105, 139, 64], [96, 133, 60]],
];
const HIGH: Colors = [
    [[155, 175, 202], [177, 188, 206], [190, 198, 211], [177, 191, 210]],
    [[113, 137, 87], [121, 143, 88], [124, 144, 91], [126, 147, 91]],
    [[99, 128, 60], [106, 134, 61], [100, 132, 61], [94, 126, 57]],
];

/// Of 255. Drivers filter textures and round differently.
const TOLERANCE: u8 = 10;

pub async fn hills(gpu: &Gpu) -> Result<String> {
    let world = World::preset("hills")?;
    let mut terrain =
        Terrain::new_async(&gpu.device, &gpu.queue, &world, Settings::default()).await?;
    let camera = Camera::at(dvec3(0.0, 34.0, 0.0)).looking_at(dvec3(60.0, 24.0, -40.0));
    let scene = Scene::new(camera, [128, 72]);
    let mut worst = 0;
    for (name, quality, known) in [("low", Quality::LOW, LOW), ("high", Quality::HIGH, HIGH)] {
        let (picture, _) = Picture::take(gpu, &mut terrain, &scene, quality).await?;
        for (x, y) in (0..3).flat_map(|y| (0..4).map(move |x| (x, y))) {
            let (found, right) = (mean_color(&picture, x, y), known[y][x]);
            worst = std::iter::zip(found, right).map(|(a, b)| a.abs_diff(b)).fold(worst, u8::max);
            ensure!(
                worst <= TOLERANCE,
                "at {name} quality, part {x}, {y} of the picture is {found:?}, not {right:?}"
            );
        }
    }
    Ok(format!("`hills` at two qualities is within {worst} of 255 of its colours"))
}

fn mean_color(picture: &Picture, x: usize, y: usize) -> [u8; 3] {
    let [width, height] = [picture.size[0] as usize / 4, picture.size[1] as usize / 3];
    let rows = picture.rgba.chunks(4 * picture.size[0] as usize).skip(y * height).take(height);
    let pixels = rows.flat_map(|row| row.chunks(4).skip(x * width).take(width));
    let sum = |channel: usize| pixels.clone().map(|pixel| f64::from(pixel[channel])).sum::<f64>();
    [0, 1, 2].map(|channel| (sum(channel) / (width * height) as f64).round() as u8)
}
