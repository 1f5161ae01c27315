//! What the player carries.

use bevy::prelude::*;
use bevy_orogen::prelude::*;

const GOODS: [&str; 3] = ["copper", "gold", "wood"];

pub fn plugin(app: &mut App) {
    app.init_resource::<Bag>().add_systems(Update, (collect_ore, show).chain());
}

/// The m³ of each of `GOODS`.
#[derive(Resource, Default)]
pub struct Bag([f64; GOODS.len()]);

impl Bag {
    /// What is not among the goods is left behind.
    pub fn add(&mut self, name: &str, volume: f64) {
        if let Some(index) = GOODS.iter().position(|known| *known == name) {
            self.0[index] += volume;
        }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        self.0.map(f64::to_le_bytes).concat()
    }

    pub fn from_bytes(bytes: &[u8]) -> Self {
        let volume =
            |index| bytes.as_chunks().0.get(index).copied().map_or(0.0, f64::from_le_bytes);
        Self(std::array::from_fn(volume))
    }
}

fn collect_ore(mut yields: MessageReader<TerrainYield>, mut bag: ResMut<Bag>) {
    for (material, volume) in yields.read().flat_map(|dug| &dug.removed) {
        bag.add(material, *volume);
    }
}

fn show(bag: Res<Bag>, status: Single<&TerrainStatus>, mut window: Single<&mut Window>) {
    let goods = GOODS.iter().zip(bag.0).map(|(name, volume)| format!("{name} {volume:.1}"));
    let title = format!("Quarry: {} ({:?})", Vec::from_iter(goods).join(", "), *status);
    if window.title != title {
        window.title = title;
    }
}
