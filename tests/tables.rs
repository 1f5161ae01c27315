//! A recipe's biomes, strata and splines, and the mistakes that can be made in them.

use orogen::{Tree, World};

fn earth_with(changes: &str) -> orogen::Result<World> {
    World::from_recipe(&format!("extends = \"earth\"\n{changes}"))
}

#[test]
fn a_recipe_can_change_add_and_remove_rows() {
    let world = earth_with(
        "biomes.swamp = false\n\
         biomes.forest.tree = 'Conifer'\n\
         biomes.heath = { cover = 'moss', humidity = [0.3, 0.4] }\n\
         strata.coal = { top = 90, material = 'basalt' }",
    )
    .unwrap();
    let biome = |name: &str| world.biomes().iter().find(|biome| biome.name == name);
    assert_eq!(biome("swamp"), None);
    assert_eq!(
        biome("forest").map(|b| (b.tree, b.tree_density)),
        Some((Some(Tree::Conifer), 0.03))
    );
    let heath = biome("heath").unwrap();
    assert_eq!(
        (&heath.humidity, heath.color),
        (&(0.3..=0.4), world.materials()[heath.cover].color)
    );
    assert_eq!(world.strata()[3].name, "coal");

    let written = World::from_recipe(&world.recipe()).unwrap();
    assert_eq!((written.biomes(), written.strata()), (world.biomes(), world.strata()));
    assert!(world.recipe().contains("# Monotone curves"));
}

#[test]
fn mistakes_name_their_key() {
    let more = |count: usize| -> String {
        (World::default().biomes().len()..count)
            .map(|i| format!("biomes.b{} = {{ cover = 'sand' }}\n", i + 1))
            .collect()
    };
    assert_eq!(earth_with(&more(64)).unwrap().biomes().len(), 64);
    let none: String =
        World::default().strata().iter().map(|s| format!("strata.{} = false\n", s.name)).collect();
    for (changes, expected) in [
        (more(65).as_str(), "`biomes.b65` is one too many: the limit is 64"),
        ("[biomes]", "recipe:2: `biomes` is empty"),
        ("biomes = []", "`biomes` must be a table"),
        (&none, "`strata` is empty"),
        (
            "[biomes.desert]\nhumidity = [0.5, 0.1]",
            "recipe:3: `biomes.desert.humidity` has its minimum, 0.5, above",
        ),
        (
            "biomes.desert.humidity = [0, 40]",
            "`biomes.desert.humidity.1` must be a number from 0 to 1",
        ),
        (
            "biomes.desert.cover = 'snad'",
            "`biomes.desert.cover` cannot be `snad`; did you mean `sand`?",
        ),
        ("biomes.desert.tre = 'palm'", "`biomes.desert.tre` is not a known key"),
        ("biomes.moor = {}", "`biomes.moor.cover` is missing"),
        (
            "splines.elevation = [[0, 0], [1, 5], [2, 4]]",
            "`splines.elevation` is not monotone: y turns back",
        ),
        (
            "splines.elevation = [[0, 0], [0, 5]]",
            "`splines.elevation` is not monotone: x must rise",
        ),
        ("splines.elevation = []", "`splines.elevation` must have 2 to 16 points"),
        ("splines.elevation = false", "`splines` has no `elevation`"),
        (
            "splines.elevaton = [[0, 0], [1, 1]]",
            "`splines.elevaton` is not a known key; did you mean `elevation`?",
        ),
        (
            "strata.coal = { top = 50, material = 'basalt' }",
            "`strata.coal.top` is the top of `mudrock` too",
        ),
        ("landmarks = ['a cave']", "`landmarks.0` must be named with letters"),
        ("landmarks = ['cave']", "`landmarks` has no `"),
        ("time = nan", "`time` must be a number"),
    ] {
        let error = earth_with(changes).unwrap_err().to_string();
        assert!(error.contains(expected), "{changes}: {error}");
    }
}

#[test]
fn a_shader_that_reads_a_table_needs_it() {
    let wgsl = "fn density(p: vec3f) -> f32 { return biome_mix(p).blend; }";
    let error = World::from_wgsl(wgsl).unwrap_err().to_string();
    assert!(error.contains("`biomes` is missing"), "{error}");
}
