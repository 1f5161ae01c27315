//! A game's art: sets of textures, and models.

mod image;
mod ktx;
mod set;

pub(crate) use image::Image;
pub(crate) use set::{Channel, Normals, Role, TextureFiles, choose_maps};
