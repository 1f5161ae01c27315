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
    "blocks"
];
