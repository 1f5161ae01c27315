//! Saves hold all that a world needs, and refuse what would lose any of it.

use crate::support::*;
use glam::{DVec3, dvec3};
use orogen::{Edit, Error, History, Place, Save, SaveFault, Saved, Shape, World};
use std::path::PathBuf;

const PLACE: Place = Place::new(dvec3(1e9 / 3.0, 12.5, -7.0), -33.3, 4.0);

fn dig(x: f64) -> Edit {
    Edit::dig(Shape::Sphere { radius: 3.0 }, dvec3(x, 10.0, 0.0))
}

fn new_save() -> (tempfile::TempDir, PathBuf, Save) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("file:my wörld's ?.orogen");
    let save = Save::create(&path, &World::preset("hills").unwrap().with_seed("saved")).unwrap();
    (folder, path, save)
}

#[test]
fn any_run_of_edits_undos_and_stores_reads_back() {
    let (_folder, path, mut save) = new_save();
    let (mut history, mut random) = (History::default(), Random(8));
    for turn in 0..300 {
        match random.between(0.0, 6.0) as u32 {
            0 | 1 => history.push(&[dig(random.between(-1e6, 1e6)), dig(turn.into())]),
            2 => history.continue_stroke(&[dig(turn.into())]),
            3 => _ = history.undo(),
            4 => _ = history.redo(),
            _ => save.store(&history, (turn < 100).then_some(PLACE)).unwrap(),
        }
        if turn % 50 == 49 {
            save.store(&history, None).unwrap();
            drop(save);
            save = Save::open(&path).unwrap();
            assert!(*save.history() == history && save.place() == Some(PLACE));
            history = if turn % 100 == 49 { save.history().clone() } else { history };
        }
    }
}

/// SQLite's `user_version`.
pub fn format_of(path: &std::path::Path) -> u8 {
    std::fs::read(path).unwrap()[63]
}

#[test]
fn a_games_data_is_stored_with_the_edits_or_not_at_all_and_makes_format_2() {
    let (_folder, path, mut save) = new_save();
    let mut history = History::default();
    history.push(&[dig(0.0)]);
    save.store_with(&history, PLACE, &[("never set", None)]).unwrap();
    save.flush().unwrap();
    assert_eq!(format_of(&path), 1);

    let odd = "'; DROP TABLE data; -- \0 é";
    let data = [("bag", Some(&b"3 ore"[..])), (odd, Some(&[])), ("gone", Some(&[0, 255]))];
    save.store_with(&history, None, &data).unwrap();
    save.store_with(&history, None, &[("gone", None)]).unwrap();
    save.store(&history, None).unwrap();
    let huge = vec![0; Save::MAX_DATA_BYTES];
    let mut refused = history.clone();
    refused.push(&[dig(1.0)]);
    assert!(save.store_with(&refused, None, &[("bag", Some(&huge))]).is_err());
    refused.push(&[dig(f64::NAN)]);
    assert!(save.store_with(&refused, None, &[("bag", Some(b"4 ore"))]).is_err());
    drop(save);

    let save = Save::open(&path).unwrap();
    let expected = [("bag".into(), b"3 ore".into()), (odd.into(), Vec::new())];
    assert_eq!(*save.data(), expected.into());
    assert!(*save.history() == history && save.place() == Some(PLACE) && format_of(&path) == 2);
}

#[test]
fn a_save_needs_none_of_the_files_that_it_was_made_from() {
    let folder = tempfile::tempdir().unwrap();
    let [recipe, wgsl, path] =
        ["a.toml", "a.wgsl", "a.orogen"].map(|name| folder.path().join(name));
    std::fs::write(&recipe, "shader = 'a.wgsl'\nvoxel = 0.5\nparams.radius = 5.2").unwrap();
    std::fs::write(
        &wgsl,
        "fn density(p: vec3f) -> f32 { return params.radius + simplex3(p) - length(p); }",
    )
    .unwrap();
    let world = World::load(&recipe).unwrap().with_seed(9);
    drop(Save::create(&path, &world).unwrap());
    [recipe, wgsl].iter().for_each(|file| std::fs::remove_file(file).unwrap());
    let export = cube(DVec3::ZERO, 8.0);
    assert!(
        mesh_of(&Save::read(&path).unwrap().world, &[], &export) == mesh_of(&world, &[], &export)
    );
}

#[test]
fn dropping_a_save_at_once_after_a_huge_edit_loses_nothing() {
    let (_folder, path, mut save) = new_save();
    let mut history = History::default();
    history.push(&(0..50_000).map(|x| dig(x.into())).collect::<Vec<_>>());
    history.push(&[Edit::add(Shape::Sphere { radius: 8000.0 }, DVec3::ZERO)]);
    save.store(&history, PLACE).unwrap();
    drop(save);
    assert!(Save::read(path).unwrap().history == history);
}

#[test]
fn a_second_writer_is_refused_and_a_reader_is_not() {
    let (_folder, path, mut save) = new_save();
    let mut history = History::default();
    for x in 0..3 {
        history.push(&[dig(x.into())]);
        save.store(&history, None).unwrap();
        assert!(matches!(Save::open(&path), Err(Error::Save { fault: SaveFault::InUse, .. })));
        save.flush().unwrap();
        assert!(Save::read(&path).unwrap().history == history);
    }
    assert!(matches!(Save::create(&path, save.world()), Err(Error::Io { .. })));
    drop(save);
    assert!(*Save::open(&path).unwrap().history() == history);
}

#[test]
fn what_the_world_could_not_apply_is_not_stored() {
    let (_folder, path, mut save) = new_save();
    let mut history = History::default();
    history.push(&[dig(0.0), dig(f64::NAN)]);
    assert!(save.store(&history, None).is_err());
    assert!(save.store(&History::default(), Place::new(DVec3::ZERO, f64::NAN, 0.0)).is_err());
    drop(save);
    assert!(
        Save::read(path)
            .is_ok_and(|saved| saved.history.edits().is_empty() && saved.place.is_none())
    );
}

#[test]
fn newer_damaged_and_foreign_files_are_refused_and_left_untouched() {
    let (folder, path, mut save) = new_save();
    let mut history = History::default();
    history.push(&(0..200).map(|x| dig(f64::from(x) + 0.125)).collect::<Vec<_>>());
    save.store(&history, None).unwrap();
    drop(save);
    let good = std::fs::read(&path).unwrap();
    let with = |at: usize, byte: u8| [&good[..at], &[byte], &good[at + 1..]].concat();
    // In every place, as SQLite leaves old copies in the free parts of its pages.
    let swapped = |old: &str, new: &str| {
        let mut bytes = good.clone();
        for at in (0..good.len()).filter(|&at| good[at..].starts_with(old.as_bytes())) {
            bytes[at..at + new.len()].copy_from_slice(new.as_bytes());
        }
        bytes
    };
    for (bytes, kind, cause) in [
        (with(63, 3), SaveFault::TooNew, "needs a newer Orogen"),
        (with(68, b'X'), SaveFault::NotASave, "not an Orogen save"),
        (b"ply\nformat ascii 1.0\n".repeat(50), SaveFault::NotASave, "not an Orogen save"),
        (Vec::new(), SaveFault::NotASave, "not an Orogen save"),
        (good[..good.len() / 2].to_vec(), SaveFault::Damaged, "damaged"),
        (swapped("177.125", "277.125"), SaveFault::Damaged, "edit 178 does not match its checksum"),
        (
            swapped("amplitude = 20", "amplitude = 30"),
            SaveFault::Damaged,
            "recipe does not match its checksum",
        ),
    ] {
        std::fs::write(&path, &bytes).unwrap();
        for error in [Save::open(&path).unwrap_err(), Save::read(&path).unwrap_err()] {
            assert!(
                matches!(error, Error::Save { fault, .. } if fault == kind)
                    && error.to_string().contains(cause),
                "{error}"
            );
        }
        assert!(
            std::fs::read(&path).unwrap() == bytes
                && folder.path().read_dir().unwrap().count() == 1
        );
    }
}

#[test]
fn no_damage_to_a_single_byte_gives_other_ground() {
    let (_folder, path, mut save) = new_save();
    let mut history = History::default();
    history.push(&[dig(1.0), dig(2.0)]);
    save.store_with(&history, PLACE, &[("bag", Some(b"3 ore"))]).unwrap();
    let recipe = save.world().recipe();
    drop(save);
    let (good, mut random) = (std::fs::read(&path).unwrap(), Random(6));
    let used: Vec<usize> = (0..good.len()).filter(|&at| good[at] != 0).collect();
    for turn in 0..300 {
        let mut bytes = good.clone();
        // Every other turn hits SQLite's own header and schema.
        bytes[used[random.between(0.0, [used.len(), 400][turn % 2] as f64) as usize]] ^=
            1 << (turn % 8);
        std::fs::write(&path, bytes).unwrap();
        if let Ok(saved) = Save::read(&path) {
            assert!(
                saved.history == history
                    && saved.place == Some(PLACE)
                    && saved.world.recipe() == recipe
                    && saved.data == [("bag".into(), b"3 ore".into())].into()
            );
        }
    }
}

#[test]
fn a_save_is_the_same_as_bytes_and_as_a_file() {
    let (folder, path, mut save) = new_save();
    let mut history = History::default();
    history.push(&[dig(1.0), dig(2.0)]);
    history.push(&[dig(3.0)]);
    history.undo();
    save.store_with(&history, PLACE, &[("bag", Some(b"ore"))]).unwrap();
    drop(save);
    let bytes = std::fs::read(&path).unwrap();
    let copy = folder.path().join("copy.orogen");
    std::fs::write(&copy, Saved::from_bytes("upload", &bytes).unwrap().to_bytes().unwrap())
        .unwrap();
    let (first, second) = (Save::read(&path).unwrap(), Save::open(&copy).unwrap());
    assert!(*second.history() == history && second.place() == Some(PLACE));
    assert_eq!((second.data(), second.world().recipe()), (&first.data, first.world.recipe()));

    for (bytes, right) in [
        (&bytes[..bytes.len() / 2], SaveFault::Damaged),
        (b"some text", SaveFault::NotASave),
        (b"", SaveFault::NotASave),
    ] {
        let error = Saved::from_bytes("upload", bytes).unwrap_err();
        assert!(matches!(error, Error::Save { fault, .. } if fault == right), "{error}");
        assert!(error.to_string().starts_with("upload: "), "{error}");
    }
    let mut far = Saved::new(first.world);
    far.history.push(&[dig(1e30)]);
    assert!(matches!(far.to_bytes(), Err(Error::Invalid(_))));
}
