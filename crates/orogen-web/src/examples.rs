//! The short worlds that the editor starts from.

use std::path::Path;

macro_rules! examples {
    ($($name:literal),*) => {
        [$(
            (concat!($name, ".toml"), include_str!(concat!("../worlds/", $name, ".toml"))),
            (concat!($name, ".wgsl"), include_str!(concat!("../worlds/", $name, ".wgsl"))),
        )*]
    };
}

const FILES: &[(&str, &str)] = &examples!("waves", "islands", "canyons", "arches");

pub fn read(path: &Path) -> Option<&'static str> {
    FILES.iter().find(|(name, _)| path == *name).map(|(_, text)| *text)
}

pub fn recipes() -> impl Iterator<Item = &'static str> {
    FILES.iter().map(|(name, _)| *name).filter(|name| name.ends_with(".toml"))
}
