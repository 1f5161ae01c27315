//! Whole Bevy apps with no window. Pictures are kept in `target/tmp`.

mod cameras;
mod light;
mod looks;
mod streaming;
mod support;
