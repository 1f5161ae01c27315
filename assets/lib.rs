//! The recipes that ship with the Orogen terrain engine. Use them through the `orogen` crate.

/// The keys and materials that every recipe starts from.
pub const DEFAULTS: &str = include_str!("defaults.toml");

macro_rules! presets {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("presets/", $name, ".toml")))),*]
    };
}

/// Each preset's name and recipe. The first is the default world.
pub const PRESETS: &[(&str, &str)] = presets![
    "earth",
    "weird",
    "hills",
    "plains",
    "mountains",
    "dunes",
    "overhangs",
    "bands",
    "blocks",
    "terra"
];

/// The recipe for a heightmap that is opened on its own.
pub const HEIGHTMAP: &str = include_str!("heightmap.toml");

/// The built-in structures: each one's name and `.vox` file.
pub const STRUCTURES: &[(&str, &[u8])] = &[
    ("hut", include_bytes!("structures/hut.vox")),
    ("ruin", include_bytes!("structures/ruin.vox")),
];
