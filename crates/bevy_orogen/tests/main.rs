//! Whole Bevy apps with no window. Pictures are kept in `target/tmp`.

mod assets;
mod cameras;
mod edits;
mod light;
mod looks;
mod physics;
mod picking;
mod saves;
mod streaming;
mod support;
