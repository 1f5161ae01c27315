//! A game's art: sets of textures, and models.

mod gltf;
mod image;
mod ktx;
mod set;

pub(crate) use gltf::{Gltf, Look, Part};
pub(crate) use image::Image;
pub(crate) use set::{Channel, Normals, Role, TextureFiles, choose_maps};
