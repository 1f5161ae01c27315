//! What the probe's thread is asked, and what it answers.

use super::tile::MapTile;
use anyhow::Result;
use glam::{DVec2, DVec3};
use orogen::{History, Sample, World};

#[derive(Clone, Debug, PartialEq)]
pub enum Destination {
    /// The world's scenic spot.
    Start,
    /// At x and z.
    Ground(DVec2),
    /// One of [`World::locatable`], from x and z.
    Nearest(String, DVec2),
}

pub enum Arrival {
    Viewpoint {
        eye: DVec3,
        direction: DVec3,
    },
    /// The ground, or the sea over it. With no ground, y is `None`.
    Over(DVec2, Option<f64>),
}

pub enum Request {
    World(World),
    Edits(History),
    Find(Destination),
    Here(DVec3),
    Map(MapTile),
}

pub enum Reply {
    Found(Result<Arrival>),
    Here(Sample),
    Map(MapTile, egui::ColorImage),
}
