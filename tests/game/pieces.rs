//! Ground that a dig cuts free.

use super::*;
use orogen::{Piece, PieceFinder, Settings, Terrain};

fn block(size: DVec3) -> Shape {
    Shape::Box { size }
}

/// A slab of 8 × 4 × 6 m over `foot`, half granite and half slate, on a pillar of 2 × 2 m.
fn mushroom(foot: DVec3) -> [Edit; 3] {
    let half = |x: f64, name| {
        Edit::add(block(dvec3(4.0, 4.0, 6.0)), foot + dvec3(x, 10.0, 0.0)).with_material(name)
    };
    [
        Edit::add(block(dvec3(2.0, 10.0, 2.0)), foot + DVec3::Y * 4.0),
        half(-2.0, "granite"),
        half(2.0, "slate"),
    ]
}

/// Through all of that pillar, right under the slab.
fn cut(foot: DVec3) -> Edit {
    Edit::dig(block(dvec3(6.0, 4.0, 6.0)), foot + DVec3::Y * 6.0)
}

fn step(finder: &mut PieceFinder, terrain: &mut Terrain) -> Vec<Piece> {
    let mut encoder = gpu().device.create_command_encoder(&Default::default());
    let pieces = finder.update(&mut encoder, terrain).unwrap();
    gpu().queue.submit([encoder.finish()]);
    gpu().device.poll(orogen::wgpu::PollType::wait_indefinitely()).unwrap();
    pieces
}

fn finish(finder: &mut PieceFinder, terrain: &mut Terrain) -> Vec<Piece> {
    let pieces = (0..20).flat_map(|_| step(finder, terrain)).collect();
    assert!(finder.is_idle());
    pieces
}

fn cut_free(terrain: &mut Terrain, dig: Edit, size: f64) -> Vec<Piece> {
    let mut finder = PieceFinder::new(terrain, size).unwrap();
    finder.search(terrain, &dig).unwrap();
    terrain.apply(&[dig]).unwrap();
    finish(&mut finder, terrain)
}

#[test]
fn a_slab_that_is_cut_free_comes_whole_and_its_removal_leaves_all_else_as_it_was() {
    for (style, foot) in
        [("smooth", dvec3(1e9 + 0.5, 0.5, -0.5)), ("blocks", dvec3(16.0, 0.0, 0.0))]
    {
        let world = layered(&format!("style = '{style}'"));
        let mut terrain = terrain(&world, Settings::default());
        terrain.apply(&mushroom(foot)).unwrap();
        let [piece] = &cut_free(&mut terrain, cut(foot), 12.0)[..] else { panic!("not one piece") };
        assert_near(piece.volume, 192.0, 0.005);
        for name in ["granite", "slate"] {
            assert_near(piece.materials[material(&world, name)], 96.0, 0.005);
        }
        assert!(piece.mesh.origin.distance(foot + DVec3::Y * 10.0) < 0.01);
        if style == "smooth" {
            assert_eq!(Figures::of_solid(&piece.mesh).euler, 2);
        }

        let export = cube(foot + DVec3::Y * 4.0, 12.0).with_origin(foot);
        let before = mesh_of(&world, terrain.history().edits(), &export);
        let sent = serde_json::to_string(&piece.removal).unwrap();
        terrain.continue_stroke(&[serde_json::from_str(&sent).unwrap()]).unwrap();
        let after = mesh_of(&world, terrain.history().edits(), &export);
        let low: Vec<_> = before.corners().filter(|[a, ..]| a.y < 6.0).collect();
        assert!(after.corners().eq(low) && sent.len() < 400, "{style}: {sent}");
    }
}

#[test]
fn what_is_held_too_large_proof_or_was_never_held_is_no_piece() {
    let world = layered("materials.basalt = { color = [0, 0, 0], diggable = false }");
    let mut terrain = terrain(&world, Settings::default());
    let foot = DVec3::splat(0.5);
    let top = foot + DVec3::Y * 11.0;
    let prop = Edit::add(block(dvec3(2.0, 12.0, 2.0)), foot + dvec3(4.0, 4.0, 4.0 - 1.0));
    for (more, dig, size, count) in [
        (None, cut(foot), 8.0, 1),
        (None, cut(foot), 7.0, 0),
        (None, Edit::dig(ball(1.0), top), 12.0, 0),
        (Some(prop), cut(foot), 12.0, 0),
        (Some(Edit::new(Op::Protect, ball(1.0), top)), cut(foot), 12.0, 0),
        (Some(Edit::paint(ball(1.0), top, "basalt")), cut(foot), 12.0, 0),
        (Some(cut(foot)), Edit::dig(ball(1.0), top), 12.0, 0),
        (
            Some(Edit::dig(block(dvec3(1.2, 8.0, 8.0)), top + dvec3(2.5, 0.0, 0.0))),
            cut(foot),
            12.0,
            2,
        ),
    ] {
        terrain.apply(&mushroom(foot)).unwrap();
        terrain.continue_stroke(more.as_slice()).unwrap();
        assert_eq!(cut_free(&mut terrain, dig, size).len(), count, "{more:?} within {size}");
        while terrain.undo() {}
    }
    assert!(
        PieceFinder::new(&terrain, 65.0).is_err() && PieceFinder::new(&terrain, f64::NAN).is_err()
    );
    let vast = Edit::dig(ball(4000.0), DVec3::ZERO);
    assert!(PieceFinder::new(&terrain, 8.0).unwrap().search(&terrain, &vast).is_err());
}

#[test]
fn a_piece_is_handed_over_once_and_as_the_edits_leave_it_by_then() {
    let mut terrain = terrain(&layered(""), Settings::default());
    let foot = DVec3::splat(0.5);
    terrain.apply(&mushroom(foot)).unwrap();
    let mut finder = PieceFinder::new(&terrain, 10.0).unwrap();
    let trim = Edit::dig(block(dvec3(8.0, 9.0, 9.0)), foot + dvec3(6.0, 10.0, 0.0));
    for (frames, meanwhile) in [(1, None), (2, None), (1, Some(&trim)), (2, Some(&trim))] {
        finder.search(&terrain, &cut(foot)).unwrap();
        terrain.apply(&[cut(foot)]).unwrap();
        assert!((0..frames).all(|_| step(&mut finder, &mut terrain).is_empty()));
        match meanwhile {
            Some(trim) => {
                finder.search(&terrain, trim).unwrap();
                terrain.continue_stroke(std::slice::from_ref(trim)).unwrap();
            }
            None => assert!(terrain.undo()),
        }
        let mut volumes = Vec::new();
        while !finder.is_idle() {
            for piece in step(&mut finder, &mut terrain) {
                volumes.push(piece.volume);
                terrain.continue_stroke(&[piece.removal]).unwrap();
            }
        }
        assert_eq!(volumes.len(), meanwhile.iter().len());
        volumes.iter().for_each(|&volume| assert_near(volume, 144.0, 0.01));
        while terrain.history().done() > 1 && terrain.undo() {}
    }
}

#[test]
fn a_removal_from_a_peer_is_checked() {
    for (op, voxels, cause) in [
        ("dig", r#"{"count": [2, 2, 2], "runs": [1, 6]}"#, "come to 7 voxels"),
        ("dig", r#"{"count": [2, 2, 2], "runs": []}"#, "come to 0 voxels"),
        ("dig", r#"{"count": [2, 2, 2], "runs": [0, 0, 0, 8]}"#, "may be empty"),
        ("dig", r#"{"count": [65536, 65536, 1], "runs": [0]}"#, "1 to 66 voxels"),
        ("dig", "null", "needs its `voxels`"),
        ("add", r#"{"count": [2, 2, 2], "runs": [0, 8]}"#, "only be dug"),
    ] {
        let json = format!(
            r#"{{"op": "{op}", "shape": "piece", "at": [0, 0, 0], "size": [2, 2, 2], "voxels": {voxels}}}"#
        );
        assert_refused(&layered(""), &json, cause);
    }
}
