//! Saving and loading a game.

use crate::support::{FLAT, Game, field, observer};
use bevy::{math::DVec3, prelude::*};
use bevy_orogen::{orogen::Place, prelude::*};

const ABOVE: Vec3 = vec3(0.0, 5.0, 0.0);

fn dig(game: &mut Game, terrain: Entity, radius: f64) {
    game.ground(terrain).apply(&[Edit::dig(Shape::Sphere { radius }, DVec3::ZERO)]).unwrap();
}

#[test]
fn a_save_brings_back_its_world_edits_place_and_data() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("saves/one.orogen");
    let place = Some(Place::new(DVec3::ONE, 30.0, -5.0));
    let mut game = Game::server(|_| {});
    game.listen::<TerrainSaved>();
    let terrain = game.spawn((field("", FLAT), TerrainSave::new(&path)));
    game.spawn(observer());
    game.settle();
    dig(&mut game, terrain, 2.0);
    game.world_mut().write_message(SaveTerrain(terrain));
    assert_eq!(game.next::<TerrainSaved>().terrain, terrain);

    // Loading in a running game forgets what was not saved.
    dig(&mut game, terrain, 6.0);
    game.insert(terrain, TerrainSave::new(&path));
    game.settle();
    game.assert_ground_below(ABOVE, -2.0);

    // A save in the last frame is written too.
    dig(&mut game, terrain, 4.0);
    let mut save = game.world_mut().get_mut::<TerrainSave>(terrain).unwrap();
    save.data.insert("bag".into(), vec![7]);
    save.place = place;
    game.world_mut().write_message(SaveTerrain(terrain));
    game.frames(1);
    drop(game);

    let mut game = Game::server(|_| {});
    let terrain = game.spawn((Terrain::preset("mountains"), TerrainSave::new(&path)));
    game.spawn(observer());
    game.settle();
    game.assert_ground_below(ABOVE, -4.0);
    let save = game.get::<TerrainSave>(terrain);
    assert_eq!((save.place, &save.data["bag"][..]), (place, &[7][..]));
    assert!(game.ground(terrain).undo());
    game.settle();
    game.assert_ground_below(ABOVE, -2.0);
}

#[test]
fn a_file_that_is_no_save_is_refused_and_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let (path, text) = (folder.path().join("notes.orogen"), "Buy milk. ".repeat(40));
    std::fs::write(&path, &text).unwrap();
    let mut game = Game::server(|_| {});
    game.listen::<TerrainFailed>();
    let terrain = game.spawn(field("", FLAT));
    game.spawn(observer());
    game.settle();
    dig(&mut game, terrain, 2.0);

    game.expected = Some("notes.orogen");
    game.insert(terrain, TerrainSave::new(&path));
    game.next::<TerrainFailed>();
    game.expected = Some("cannot be saved");
    game.world_mut().write_message(SaveTerrain(terrain));
    game.next::<TerrainFailed>();
    game.settle();
    game.assert_ground_below(ABOVE, -2.0);
    assert_eq!(std::fs::read_to_string(&path).unwrap(), text);
}
