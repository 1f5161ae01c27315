//! A game's own art, from files that are made here.

pub mod files;
mod maps;
pub mod models;
mod props;
mod scatter;
