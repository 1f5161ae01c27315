//! What edits do to the ground, and when it shows.

use crate::support::*;
use glam::{DQuat, DVec3, dvec3};
use orogen::{Edit, Error, Export, Mesh, Observer, Op, Plane, Settings, Shape, Terrain, World};
use std::f64::consts::PI;

/// Level ground at y = -0.5, with bounds.
fn floor() -> World {
    let wgsl = "fn density(p: vec3f) -> f32 { return -0.5 - p.y; }
                fn bounds(low: vec3f, high: vec3f) -> vec2f { return -0.5 - vec2f(high.y, low.y); }";
    World::from_sources("chunk = 16\nbedrock = -200", wgsl).unwrap()
}

fn ball(radius: f64) -> Shape {
    Shape::Sphere { radius }
}

fn volume(world: &World, edits: &[Edit], export: Export) -> f64 {
    Figures::of_solid(&mesh_of(world, edits, &export.with_closed(true))).volume
}

fn material_near(world: &World, mesh: &Mesh, point: DVec3) -> String {
    let distance = |at: &[f32; 3]| (mesh.origin + glam::Vec3::from(*at).as_dvec3()).distance(point);
    let nearest = mesh
        .positions
        .iter()
        .zip(&mesh.materials)
        .min_by(|a, b| distance(a.0).total_cmp(&distance(b.0)))
        .unwrap();
    world.materials()[usize::from(*nearest.1)].name.clone()
}

fn drawn(terrain: &Terrain) -> Vec<[[u64; 3]; 3]> {
    sorted_triangles(&terrain.snapshot(DVec3::ZERO, None).unwrap())
}

#[test]
fn shapes_added_to_the_sky_and_dug_from_the_deep_have_their_volumes() {
    let turn = DQuat::from_scaled_axis(dvec3(0.4, 0.9, -0.3));
    for (shape, expected) in [
        (ball(14.2), 4.0 / 3.0 * PI * 14.2f64.powi(3)),
        (Shape::Box { size: dvec3(21.0, 13.4, 17.7) }, 21.0 * 13.4 * 17.7),
        (Shape::Capsule { radius: 9.1, height: 35.0 }, PI * 9.1 * 9.1 * (35.0 - 2.0 / 3.0 * 9.1)),
        (Shape::Cylinder { radius: 11.3, height: 20.5 }, PI * 11.3 * 11.3 * 20.5),
    ] {
        let (sky, deep) = (dvec3(1e9 + 0.3, 90.6, -0.2), dvec3(0.3, -90.6, -0.2));
        let added = volume(
            &floor(),
            &[Edit::add(shape, sky).with_rotation(turn)],
            cube(sky, 24.0).with_origin(sky),
        );
        assert_near(added, expected, 0.005);
        let left =
            volume(&floor(), &[Edit::dig(shape, deep).with_rotation(turn)], cube(deep, 24.0));
        assert_near(48f64.powi(3) - left, expected, 0.005);
    }
}

#[test]
fn an_added_box_has_sharp_corners() {
    let (half, at) = (dvec3(6.2, 4.4, 5.3), dvec3(0.3, 30.6, -0.2));
    let mesh =
        mesh_of(&floor(), &[Edit::add(Shape::Box { size: 2.0 * half }, at)], &cube(at, 12.0));
    let outside = |point: DVec3| ((point - at).abs() - half).max_element();
    assert!(mesh.corners().flatten().all(|point| outside(point).abs() < 0.01));
    assert_near(Figures::of_solid(&mesh).volume, 8.0 * half.element_product(), 0.002);
}

#[test]
fn a_very_wide_blend_fills_out_and_leaves_no_gap() {
    let [sharp, wide] = [0.0, 40.0].map(|blend| {
        let edit = Edit::add(ball(6.0), dvec3(1.0, 8.0, 1.0)).with_blend(blend);
        let mesh = mesh_of(
            &floor(),
            &[edit],
            &Export::new(dvec3(-60.0, -4.0, -60.0), dvec3(60.0, 60.0, 60.0)).with_closed(true),
        );
        let longest = mesh.corners().map(|[a, b, _]| a.distance(b)).fold(0.0, f64::max);
        assert!(longest < 2.5);
        Figures::of_solid(&mesh)
    });
    assert_eq!((sharp.euler, wide.euler), (4, 2));
    assert!(wide.volume > sharp.volume + 10_000.0);
}

#[test]
fn paint_changes_material_and_no_shape_and_digging_shows_what_is_below() {
    let world = World::preset("plains").unwrap();
    let export = cube(dvec3(0.0, 10.0, 0.0), 30.0);
    let plain = mesh_of(&world, &[], &export);
    let ground = plain
        .corners()
        .flatten()
        .min_by(|a, b| a.with_y(0.0).length().total_cmp(&b.with_y(0.0).length()))
        .unwrap();
    let painted = mesh_of(&world, &[Edit::paint(ball(4.0), ground, "Snow")], &export);
    assert_eq!(painted.positions, plain.positions);
    assert_eq!(
        [&plain, &painted].map(|mesh| material_near(&world, mesh, ground)),
        ["grass", "snow"]
    );
    assert_eq!(material_near(&world, &painted, ground + DVec3::X * 8.0), "grass");

    let pit = |depth: f64| Edit::dig(Shape::Cylinder { radius: 3.0, height: 2.0 * depth }, ground);
    for (edit, depth, material) in [
        (pit(1.2), 1.2, "dirt"),
        (pit(6.0), 6.0, "stone"),
        (pit(6.0).with_material("sand"), 6.0, "sand"),
    ] {
        assert_eq!(
            material_near(&world, &mesh_of(&world, &[edit], &export), ground - DVec3::Y * depth),
            material
        );
    }
    let boulder = Edit::add(ball(3.0), ground).with_material("granite");
    assert_eq!(
        material_near(&world, &mesh_of(&world, &[boulder], &export), ground + DVec3::Y * 3.0),
        "granite"
    );
}

#[test]
fn flattening_levels_and_smoothing_calms() {
    let world = World::preset("dunes").unwrap();
    let centre = dvec3(0.0, 10.25, 0.0);
    let spread = |edits: &[Edit]| {
        let mesh =
            mesh_of(&world, edits, &Export::new(dvec3(-9.0, 0.0, -9.0), dvec3(9.0, 20.0, 9.0)));
        mesh.positions.iter().map(|at| (f64::from(at[1]) - centre.y).abs()).fold(0.0, f64::max)
    };
    let smooth = Edit::smooth(ball(30.0), centre, Plane { point: centre, normal: DVec3::Y });
    let (rough, once, twice) =
        (spread(&[]), spread(std::slice::from_ref(&smooth)), spread(&[smooth.clone(), smooth]));
    assert!(
        rough > 2.0 && once < 0.8 * rough && twice < 0.8 * once && twice > 0.1,
        "{rough} {once} {twice}"
    );
    assert!(
        spread(&[Edit::flatten(Shape::Cylinder { radius: 20.0, height: 30.0 }, centre)]) < 0.005
    );
}

#[test]
fn bedrock_holds() {
    let at = dvec3(0.0, -200.0, 0.0);
    for edit in [
        Edit::dig(ball(12.0), at),
        Edit::flatten(ball(12.0), at).with_target(Plane { point: at * 2.0, normal: DVec3::Y }),
    ] {
        let mesh = mesh_of(&floor(), &[edit], &cube(at, 16.0));
        assert_eq!(mesh.positions.iter().map(|at| at[1]).reduce(f32::min), Some(-200.0));
    }
}

#[test]
fn an_edit_shows_in_the_next_frame_near_and_far_and_remeshes_only_what_it_touches() {
    let mut terrain = terrain(&floor().with_chunk(32).unwrap(), Settings::default());
    let observer = glance(dvec3(0.0, 2.0, 0.0), 4000.0);
    terrain.settle(&[observer]).unwrap();
    for (at, radius, touched) in
        [(dvec3(16.0, 16.0, 16.0), 2.0, 1), (dvec3(0.0, 100.0, 2000.0), 150.0, 27)]
    {
        let before = terrain.stats().work.chunks;
        terrain.apply(&[Edit::add(ball(radius), at)]).unwrap();
        frame(&mut terrain, &[observer]);
        let mesh = closed_view(&terrain, &observer);
        assert!(mesh.corners().flatten().any(|point| point.y > at.y + 0.7 * radius), "at {at}");
        terrain.settle(&[observer]).unwrap();
        assert!((1..=touched).contains(&(terrain.stats().work.chunks - before)));
    }
}

#[test]
fn brushing_across_a_corner_with_a_full_queue_is_closed_and_prompt_in_every_frame() {
    let mut terrain = terrain(&floor(), Settings::default().with_chunks_per_frame(16));
    let near = glance(dvec3(0.0, 2.0, 0.0), 250.0);
    terrain.settle(&[near]).unwrap();
    let observer = near.with_voxel_pixels(25.0);
    for step in 0..40 {
        let at = dvec3(-40.0, -4.0, -40.0) + dvec3(2.0, 0.2, 2.0) * f64::from(step);
        terrain.continue_stroke(&[Edit::add(ball(5.0), at)]).unwrap();
        frame(&mut terrain, &[observer]);
        assert!(terrain.stats().queued_chunks > 100);
        let ahead = at + dvec3(2.0, 4.0, 2.0);
        assert!(
            closed_view(&terrain, &observer)
                .corners()
                .flatten()
                .any(|point| point.distance(ahead) < 2.5),
            "step {step}"
        );
    }
    assert_eq!(terrain.history().done(), 1);
}

#[test]
fn edits_that_overflow_or_touch_everything_show_late_but_all_at_once() {
    let sieve = (0..14 * 14 * 14)
        .map(|i| dvec3((i % 14).into(), (i / 14 % 14).into(), (i / 196).into()) * 2.0 + 3.0);
    let sieve: Vec<Edit> = sieve.map(|at| Edit::add(ball(0.6), at)).collect();
    for (edits, overflows) in
        [(sieve, true), (vec![Edit::dig(ball(150.0), dvec3(0.0, 130.0, 0.0))], false)]
    {
        let mut terrain = terrain(&floor(), Settings::default());
        let observer = glance(dvec3(0.0, 2.0, 0.0), 250.0).with_voxel_pixels(60.0);
        terrain.settle(&[observer]).unwrap();
        let before = drawn(&terrain);
        terrain.apply(&edits).unwrap();
        let mut frames = Vec::new();
        while !terrain.is_settled() {
            frame(&mut terrain, &[observer]);
            frames.push(sorted_triangles(&closed_view(&terrain, &observer)));
        }
        assert!(!overflows || terrain.stats().work.retries > 0);
        frames.dedup();
        assert!(frames.len() == 2 && frames[0] == before, "{} pictures", frames.len());
    }
}

#[test]
fn leaving_and_returning_and_undoing_give_the_same_bytes() {
    let mut terrain =
        terrain(&World::preset("hills").unwrap().with_chunk(16).unwrap(), Settings::default());
    let home = [glance(dvec3(0.0, 10.0, 0.0), 100.0).with_collision_radius(16.0)];
    let state = |terrain: &mut Terrain| {
        terrain.settle(&home).unwrap();
        (collision_meshes(terrain), drawn(terrain))
    };
    let mut random = Random(3);
    let mut states = vec![state(&mut terrain)];
    for length in [1, 70, 5] {
        for dab in 0..length {
            let op = [Op::Dig, Op::Add, Op::Flatten][dab % 3];
            let edit = [Edit::new(op, ball(5.0), dvec3(0.0, 10.0, 0.0) + random.point(9.0))
                .with_blend(1.0)
                .with_material("slate")];
            if dab == 0 { terrain.apply(&edit) } else { terrain.continue_stroke(&edit) }.unwrap();
        }
        states.push(state(&mut terrain));
    }
    assert!(states.windows(2).all(|pair| pair[0] != pair[1]));
    terrain.settle(&[glance(DVec3::splat(1e5), 100.0)]).unwrap();
    assert!(state(&mut terrain) == states[3]);
    for expected in states[..3].iter().rev() {
        assert!(terrain.undo() && state(&mut terrain) == *expected);
    }
    assert!(!terrain.undo());
    for expected in &states[1..] {
        assert!(terrain.redo() && state(&mut terrain) == *expected);
    }
    assert!(!terrain.redo());
}

/// Digs and fills within `half` of the origin. The last edit in any place is unknown to the others.
fn scribbles(count: usize, half: f64) -> Vec<Edit> {
    let mut random = Random(11);
    let edit = |index: usize| {
        Edit::new(
            [Op::Dig, Op::Add][index % 2],
            ball(random.between(0.6, 1.6)),
            dvec3(8.0, 8.0, 8.0) + random.point(half),
        )
    };
    (0..count).map(edit).collect()
}

#[test]
fn after_100_000_edits_a_remesh_replays_only_the_last_few_and_is_right() {
    let observer = [Observer::collision_only(DVec3::splat(8.0)).with_collision_radius(1.0)];
    for half in [2.5, 150.0] {
        let edits = scribbles(100_000, half);
        let dabs = scribbles(32, 2.5);
        let mut terrain = terrain(&floor(), Settings::default());
        terrain.apply(&edits).unwrap();
        terrain.settle(&observer).unwrap();
        for dab in dabs.chunks(1) {
            let before = terrain.stats().work;
            terrain.apply(dab).unwrap();
            terrain.settle(&observer).unwrap();
            let after = terrain.stats().work;
            // A chunk has two grids, and each gets a checkpoint every 32 edits.
            let replayed = after.edits_replayed - before.edits_replayed;
            assert!((1..=64 * (after.chunks - before.chunks)).contains(&replayed), "{replayed}");
        }

        // Each sample is solid if the last ball that holds it was added.
        let mut checked = 0;
        for sample in
            (0..125).map(|i| dvec3((i % 5).into(), (i / 5 % 5).into(), (i / 25).into()) * 2.0 + 4.0)
        {
            let depth = |edit: &Edit| edit.shape.half_size().x - edit.at.distance(sample);
            let last = edits.iter().chain(&dabs).rfind(|edit| depth(edit) > -0.5);
            if last.is_none_or(|edit| depth(edit) > 0.5) {
                let solid = last.is_some_and(|edit| edit.op == Op::Add);
                assert_eq!(
                    terrain.collision().matter_at(sample) == orogen::Matter::Solid,
                    solid,
                    "{sample}"
                );
                checked += 1;
            }
        }
        assert!(checked > 30);
    }
}

#[test]
fn a_history_gives_the_same_bytes_however_it_was_baked() {
    let edits = scribbles(9000, 3.0);
    let observer = [Observer::collision_only(DVec3::splat(8.0)).with_collision_radius(1.0)];
    let mut terrain = terrain(&floor(), Settings::default());
    for step in edits.chunks(701) {
        terrain.apply(step).unwrap();
        terrain.settle(&observer).unwrap();
    }
    for steps in [13, 12, 2] {
        while terrain.history().done() > steps {
            terrain.undo();
        }
        terrain.settle(&observer).unwrap();
        let mut exporter = exporter_of(&floor(), terrain.history().edits());
        let fresh = exporter.mesh(&Export::new(DVec3::ZERO, DVec3::splat(16.0))).unwrap();
        let streamed =
            terrain.collision().meshes().find(|(id, _)| id.at() == glam::IVec3::ZERO).unwrap().1;
        assert!(
            !fresh.triangles.is_empty() && sorted_triangles(&fresh) == sorted_triangles(streamed)
        );
    }
}

#[test]
fn edits_survive_serialisation_to_the_bit() {
    let mut random = Random(5);
    let target = Plane { point: random.point(1e9), normal: random.point(1.0) };
    let edits = [
        Edit::smooth(Shape::Capsule { radius: 0.1, height: 1.0 / 3.0 }, random.point(1e9), target)
            .with_strength(0.7),
        Edit::paint(Shape::Box { size: random.point(1.0).abs() }, random.point(5.0), "a \"b\"")
            .with_rotation(DQuat::from_rotation_x(1.0)),
    ];
    assert_eq!(Edit::list_from_json(&serde_json::to_string(&edits).unwrap()).unwrap(), edits);
}

#[test]
fn bad_edits_are_refused_and_change_nothing() {
    let mut terrain = terrain(&floor(), Settings::default());
    terrain.settle(&[glance(DVec3::ZERO, 50.0)]).unwrap();
    let good = Edit::dig(ball(3.0), DVec3::ZERO);
    for (bad, cause) in [
        (Edit::dig(ball(3.0), dvec3(f64::NAN, 0.0, 0.0)), "not finite"),
        (Edit::dig(ball(3.0), dvec3(0.0, 0.0, -2e9)), "range"),
        (Edit::dig(ball(f64::NAN), DVec3::ZERO), "size"),
        (Edit::dig(Shape::Box { size: dvec3(1.0, -1.0, 1.0) }, DVec3::ZERO), "size"),
        (Edit::dig(ball(9000.0), DVec3::ZERO), "limit is 16384 m"),
        (Edit::dig(Shape::Capsule { radius: 2.0, height: 1.0 }, DVec3::ZERO), "twice its radius"),
        (good.clone().with_blend(-1.0), "blend"),
        (good.clone().with_blend(1e5), "limit"),
        (good.clone().with_strength(f64::NAN), "strength"),
        (good.clone().with_rotation(DQuat::from_array([0.0; 4])), "rotation"),
        (good.clone().with_material("granit"), "did you mean `granite`"),
        (good.clone().with_target(Plane { point: DVec3::ZERO, normal: DVec3::ZERO }), "normal"),
        (Edit::new(Op::Paint, ball(1.0), DVec3::ZERO), "material"),
        (Edit::new(Op::Smooth, ball(1.0), DVec3::ZERO), "target"),
    ] {
        let error = terrain.apply(&[good.clone(), bad]).unwrap_err();
        assert!(
            matches!(&error, Error::Edit { index: 1, message, .. } if message.contains(cause)),
            "{error}"
        );
        assert!(terrain.is_settled() && terrain.history().edits().is_empty());
    }
}
