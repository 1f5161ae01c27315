//! The headless GPU tests, on the public API. With no adapter they fail.

mod adapters;
mod blocks;
mod collision;
mod compatibility;
mod contour;
mod determinism;
mod earth;
mod edits;
mod embedding;
mod folds;
mod fxc;
mod heightmaps;
mod large_wgsl;
mod levels;
mod noise;
mod picture;
mod planets;
mod plants;
mod probe;
mod recipes;
mod saves;
mod shaders;
mod streaming;
mod structures;
mod support;
mod tables;
