//! Which format a save needs. It keeps format 1, which every release opens, until it holds a key
//! or a name that is not listed here. So a new kind of edit or a new key of the recipe needs no
//! line in this module, and these lists never change.

use serde_json::{Map, Value};
use toml_edit::{DocumentMut, Item};

pub(super) const FIRST: i32 = 1;
pub(super) const LATEST: i32 = 2;

const EDIT_KEYS: &str =
    "op shape at radius size height rotation blend material structure strength target";
const OPS: &str = "add dig paint smooth flatten";
const SHAPES: &str = "sphere box capsule cylinder structure";

const RECIPE_KEYS: &str = "description shader seed voxel chunk style sharp sea_level bedrock time
    landmarks params materials splines strata biomes heightmap structures";
const HEIGHTMAP_KEYS: &str = "file metres_per_pixel range centre edge detail size byte_order";
/// The recipe's tables of named rows, and the keys of a row.
const ROW_KEYS: [(&str, &str); 4] = [
    ("materials", "color roughness metallic emission texture"),
    ("strata", "top material arid"),
    ("structures", "file texture spacing slope biomes"),
    (
        "biomes",
        "temperature humidity altitude blend color cover patches patch_size patch_share under depth
        roughness metallic tree_density tree shrub_density rock_density relief",
    ),
];

fn lists(names: &str, name: &str) -> bool {
    names.split_whitespace().any(|listed| listed == name)
}

fn version(is_first: bool) -> i32 {
    if is_first { FIRST } else { LATEST }
}

pub(super) fn of_edit(json: &str) -> i32 {
    version(serde_json::from_str::<Map<String, Value>>(json).is_ok_and(|edit| {
        let names = |key: &str, names: &str| {
            edit.get(key).and_then(Value::as_str).is_some_and(|name| lists(names, name))
        };
        edit.keys().all(|key| lists(EDIT_KEYS, key)) && names("op", OPS) && names("shape", SHAPES)
    }))
}

pub(super) fn of_recipe(toml: &str) -> i32 {
    fn entries(table: Option<&Item>) -> impl Iterator<Item = (&str, &Item)> {
        table.and_then(Item::as_table_like).into_iter().flat_map(|table| table.iter())
    }
    let has_only = |table, keys| entries(table).all(|(key, _)| lists(keys, key));
    let Ok(recipe) = toml.parse::<DocumentMut>() else { return LATEST };
    let has_old_rows = |(table, keys): &(&str, &'static str)| {
        entries(recipe.get(table)).all(|(_, row)| has_only(Some(row), *keys))
    };
    version(
        has_only(Some(recipe.as_item()), RECIPE_KEYS)
            && has_only(recipe.get("heightmap"), HEIGHTMAP_KEYS)
            && ROW_KEYS.iter().all(has_old_rows),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_new_key_or_name_needs_the_latest_format() {
        for (json, expected) in [
            (r#"{"op": "dig", "shape": "box", "at": [0, 0, 0], "size": [1, 1, 1]}"#, FIRST),
            (r#"{"op": "dig", "shape": "box", "at": [0, 0, 0], "new": 1}"#, LATEST),
            (r#"{"op": "dig", "shape": "new", "at": [0, 0, 0]}"#, LATEST),
            (r#"{"op": "new", "shape": "box", "at": [0, 0, 0]}"#, LATEST),
        ] {
            assert_eq!(of_edit(json), expected, "{json}");
        }
        for (toml, expected) in [
            ("params.new = 1\nmaterials.new.color = [0, 0, 0]\nbiomes.gone = false", FIRST),
            ("new = 1", LATEST),
            ("materials.stone.new = 1", LATEST),
            ("heightmap = { file = 'a.png', new = 1 }", LATEST),
        ] {
            assert_eq!(of_recipe(toml), expected, "{toml}");
        }
    }
}
