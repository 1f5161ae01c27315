//! Small images and worlds for the tests of art.

use glam::{Vec2, Vec3};
use image::{ImageFormat, Rgb32FImage};
use orogen::World;
use std::f32::consts::TAU;

pub type Files = Vec<(String, Vec<u8>)>;

/// Level ground of one material. `MATERIAL` in it is for the test to replace.
pub const FLOOR: &str = "fn density(p: Point) -> f32 { return 0.25 - metres(p).y; }
fn surface(p: Point, normal: vec3f) -> Surface { let m = metres(p); return MATERIAL; }";

pub fn world_of(recipe: &str, surface: &str, files: &[(String, Vec<u8>)]) -> orogen::Result<World> {
    let recipe = format!("shader = 'w.wgsl'\nchunk = 16\nsharp = false\n{recipe}");
    let own = [("w.toml", recipe), ("w.wgsl", FLOOR.replace("MATERIAL", surface))];
    let own = own.map(|(name, text)| (name.to_owned(), text.into_bytes()));
    World::from_files("w.toml", files.iter().cloned().chain(own))
}

/// `pixel` is given the place of each pixel's centre, from 0 to 1.
pub fn image([width, height]: [u32; 2], pixel: impl Fn(Vec2) -> Vec3) -> Rgb32FImage {
    let size = Vec2::new(width as f32, height as f32);
    Rgb32FImage::from_fn(width, height, |x, y| {
        pixel((Vec2::new(x as f32, y as f32) + 0.5) / size).to_array().into()
    })
}

pub fn encoded(image: Rgb32FImage, format: ImageFormat) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    image::DynamicImage::from(image).into_rgb8().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

pub fn png(name: &str, pixel: impl Fn(Vec2) -> Vec3) -> (String, Vec<u8>) {
    (name.to_owned(), encoded(image([64; 2], pixel), ImageFormat::Png))
}

/// Round bumps, from 0 to 1.
pub fn bumps(at: Vec2) -> f32 {
    0.5 + 0.5 * (2.0 * TAU * at.x).sin() * (2.0 * TAU * at.y).sin()
}

/// The OpenGL normal map of those, if they are `relief` tiles high.
pub fn bump_normals(at: Vec2, relief: f32) -> Vec3 {
    let rise = |way: Vec2| relief * (bumps(at + 1e-3 * way) - bumps(at - 1e-3 * way)) / 2e-3;
    0.5 + 0.5 * Vec3::new(-rise(Vec2::X), rise(Vec2::Y), 1.0).normalize()
}
