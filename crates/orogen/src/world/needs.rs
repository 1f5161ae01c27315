//! What a world's WGSL needs of its recipe's tables, so that a gap is reported by its key.

use super::{reader::Entry, recipe::Recipe, scope};
use crate::Result;

/// `built_in` WGSL is not the user's to mend, so any mismatch with it is the recipe's mistake.
pub(super) fn check(root: &Entry, recipe: &Recipe, wgsl: &str, built_in: bool) -> Result<()> {
    for name in scope::library_calls(wgsl) {
        let table = match name {
            "biome_mix" | "biome_relief" | "biome_weight" if recipe.biomes.is_empty() => "biomes",
            "strata" | "stratum" if recipe.strata.is_empty() => "strata",
            _ => continue,
        };
        return Err(root.get(table).error(format!("is missing, and the shader calls `{name}`")));
    }
    if !built_in {
        return Ok(());
    }
    let splines: Vec<String> = recipe.splines.iter().map(|spline| spline.name.clone()).collect();
    let materials: Vec<String> = recipe.materials.iter().map(|m| m.name.clone()).collect();
    for (table, prefix, given) in [
        ("splines", "SPLINE_", &splines),
        ("landmarks", "LANDMARK_", &recipe.landmarks),
        ("materials", "MATERIAL_", &materials),
    ] {
        let used = scope::names_after(wgsl, prefix);
        if let Some(missing) = used.iter().find(|name| !given.contains(name)) {
            return Err(root
                .get(table)
                .error(format!("has no `{missing}`, which the shader needs")));
        }
    }
    let used = scope::names_after(wgsl, "SPLINE_");
    match splines.iter().find(|name| !used.contains(*name)) {
        Some(stray) => Err(root.get("splines").get(stray).unknown(used.iter().map(String::as_str))),
        None => Ok(()),
    }
}
