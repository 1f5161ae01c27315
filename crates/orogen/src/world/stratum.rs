//! The layers of rock under a world's surface.

use super::{Material, material::material_index, reader::Entry};
use crate::Result;

pub(super) const MAX_STRATA: usize = 32;

/// One entry of a recipe's `[strata]`. It reaches down to the top of the next.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stratum {
    /// Its key in the recipe, in lower case.
    pub name: String,
    /// The depth at which it starts, in metres, before folding.
    pub top: f32,
    /// Its index in [`World::materials`](crate::World::materials).
    pub material: usize,
    /// The material that it has in dry country.
    pub arid: usize,
}

/// Sorted by depth, so that a recipe can put a layer between two that it inherits.
pub(super) fn read_strata(table: &Entry, materials: &[Material]) -> Result<Vec<Stratum>> {
    let mut strata: Vec<Stratum> = Vec::new();
    for entry in table.rows(MAX_STRATA)? {
        entry.only(&["top", "material", "arid"])?;
        let top = entry.get("top").number(0.0..=1e9)? as f32;
        if let Some(other) = strata.iter().find(|other| other.top == top) {
            return Err(entry.get("top").error(format!("is the top of `{}` too", other.name)));
        }
        let material = material_index(&entry.get("material"), materials)?;
        let arid = entry.get("arid").optional(|entry| material_index(entry, materials))?;
        let name = entry.name().to_owned();
        strata.push(Stratum { name, top, material, arid: arid.unwrap_or(material) });
    }
    strata.sort_by(|a, b| a.top.total_cmp(&b.top));
    Ok(strata)
}
