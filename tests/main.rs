//! The headless GPU tests, on the public API. With no adapter they fail.

mod blocks;
mod collision;
mod contour;
mod determinism;
mod edits;
mod levels;
mod noise;
mod recipes;
mod saves;
mod streaming;
mod support;
