//! What holds for every kind of edit.

use super::*;
use orogen::{History, Save, Settings, Terrain};

/// The fixture has each op and each shape that works on the ground.
#[test]
fn every_edit_is_a_serde_value_and_undoes_to_the_same_bytes() {
    let saved = Save::read(concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/saves/game.orogen"));
    let saved = saved.unwrap();
    let home = [glance(dvec3(0.0, 10.0, 0.0), 60.0).with_collision_radius(32.0)];
    let state = |terrain: &mut Terrain| {
        terrain.settle(&home).unwrap();
        let drawn = sorted_triangles(&terrain.snapshot(DVec3::ZERO, None).unwrap());
        (collision_meshes(terrain), drawn)
    };
    let mut terrain = terrain(&saved.world, Settings::default());
    let mut states = vec![state(&mut terrain)];
    for edit in saved.history.edits() {
        let sent: Edit = postcard::from_bytes(&postcard::to_allocvec(edit).unwrap()).unwrap();
        assert_eq!(sent, *edit);
        terrain.apply(&[sent]).unwrap();
        states.push(state(&mut terrain));
        let is_same = states[states.len() - 2].0 == states[states.len() - 1].0;
        assert_eq!(is_same, matches!(edit.op, Op::Protect | Op::Unprotect), "{edit:?}");
    }
    let (history, last): (History, _) = (terrain.history().clone(), states.pop().unwrap());
    for (expected, edit) in states.iter().zip(saved.history.edits()).rev() {
        assert!(terrain.undo() && state(&mut terrain) == *expected, "{edit:?}");
    }
    terrain.set_history(history).unwrap();
    assert!(state(&mut terrain).0 == last.0, "replayed all at once");
}
