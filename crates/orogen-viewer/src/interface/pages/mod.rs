//! The sidebar's pages.

pub mod brush;
pub mod keys;
mod recipe;
pub mod sky;
pub mod stats;
pub mod view;
pub mod world;
