//! Recipes from the asset server, good and bad.

use crate::support::{Game, assets_in, observer};
use bevy::{math::dvec3, prelude::*};
use bevy_orogen::prelude::*;
use std::fs;

const ABOVE: Vec3 = vec3(0.0, 7.0, 0.0);
const RECIPE: &str = "extends = '../base.toml'\nparams.height = 2";
const WGSL: &str = "fn density(p: vec3f) -> f32 { return params.height - p.y; }";

#[test]
fn a_recipe_and_its_files_reload_and_a_mistake_leaves_the_last_good_world() {
    let folder = tempfile::tempdir().unwrap();
    // An editor's way: a watcher never sees half a file.
    let write = |name: &str, text: &str| {
        let draft = tempfile::NamedTempFile::new().unwrap();
        fs::write(&draft, text).unwrap();
        draft.persist(folder.path().join(name)).unwrap();
    };
    fs::create_dir(folder.path().join("worlds")).unwrap();
    write("base.toml", "shader = 'level.wgsl'\nchunk = 16\nparams.height = 0");
    write("level.wgsl", WGSL);
    write("worlds/level.toml", RECIPE);
    let mut game = Game::server(|app| _ = app.add_plugins(assets_in(&folder, true)));
    game.listen::<TerrainLoaded>();
    game.listen::<TerrainFailed>();
    let recipe = game.world().load_asset("worlds/level.toml");
    let terrain = game.spawn(Terrain::recipe(recipe));
    game.spawn(observer());
    let pit = Edit::dig(Shape::Box { size: dvec3(4.0, 20.0, 4.0) }, dvec3(8.0, 5.0, 0.0));
    game.world_mut().write_message(EditTerrain::new(terrain, pit));
    let expect_height = |game: &mut Game, height| {
        game.settle();
        game.assert_ground_below(ABOVE, height);
        game.assert_ground_below(vec3(8.0, 7.0, 0.0), -5.0);
    };
    game.next::<TerrainLoaded>();
    expect_height(&mut game, 2.0);

    write("worlds/level.toml", &RECIPE.replace('2', "3"));
    game.next::<TerrainLoaded>();
    expect_height(&mut game, 3.0);

    for (name, bad, good, height) in [
        ("level.wgsl", WGSL.replace("p.y", "q.y"), WGSL.replace("p.y", "p.y + 1.0"), 4.0),
        ("worlds/level.toml", format!("{RECIPE}\nvoxle = 1"), RECIPE.replace('2', "4"), 5.0),
    ] {
        game.expected = Some(name);
        write(name, &bad);
        assert!(game.next::<TerrainFailed>().error.to_string().contains(name));
        expect_height(&mut game, height - 1.0);
        write(name, &good);
        game.next::<TerrainLoaded>();
        expect_height(&mut game, height);
    }
    assert_eq!(game.errors.len(), 2, "{:?}", game.errors);
}

#[test]
fn a_terrain_with_no_world_fails_by_name_and_loads_once_it_is_given_one() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("lost.toml"), "shader = 'nowhere.wgsl'").unwrap();
    let field = "\u{feff}fn density(p: vec3f) -> f32 {\r\n  return -p.y;\r\n}\r\n";
    fs::write(folder.path().join("field.wgsl"), field).unwrap();
    let mut game = Game::server(|app| _ = app.add_plugins(assets_in(&folder, false)));
    game.listen::<TerrainFailed>();
    game.spawn(observer());
    let terrain = game.spawn(());
    let recipe = |game: &Game, path: &'static str| Terrain::recipe(game.world().load_asset(path));
    for (bad, named) in
        [(Terrain::preset("narnia"), "narnia"), (recipe(&game, "lost.toml"), "nowhere.wgsl")]
    {
        game.expected = Some(named);
        game.insert(terrain, bad);
        assert!(game.next::<TerrainFailed>().error.to_string().contains(named));
        assert_eq!(*game.get::<TerrainStatus>(terrain), TerrainStatus::Failed);
    }
    game.expected = Some("absent.toml");
    let absent = recipe(&game, "absent.toml");
    game.insert(terrain, absent);
    assert!(game.next::<TerrainFailed>().error.to_string().contains("absent.toml"));

    let field = recipe(&game, "field.wgsl").with_seed(7_u64);
    game.insert(terrain, field);
    game.settle();
    game.assert_ground_below(ABOVE, 0.0);
    assert_eq!(game.ground(terrain).world().seed(), 7_u64.into());
}
