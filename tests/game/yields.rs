//! What edits remove and add.

use super::{rays::probe_of, stamps::*, *};
use glam::DQuat;
use orogen::Yield;

fn sum(volumes: &[f64]) -> f64 {
    volumes.iter().sum()
}

#[test]
fn every_shape_yields_its_formula_once_at_any_size_and_turn() {
    let mut random = Random(2);
    let world = world_with("meshes.corner = 'l.obj'", "l.obj", corner_obj()).unwrap();
    let (mut probe, mut worst) = (probe_of(&world, &[]), 0.0f64);
    for (index, size) in [0.3, 1.0, 2.5, 7.0, 40.0, 300.0].into_iter().enumerate() {
        let at = dvec3(1e9, 4.0 * size + 30.0, 0.0) + random.point(1.0);
        let turn = DQuat::from_scaled_axis(random.point(2.0) * (index % 3) as f64);
        let line = [at - DVec3::X * 8.0 * size, at + dvec3(8.0, 0.0, 12.0) * size];
        let turned = |shape| Edit::add(shape, at).with_rotation(turn);
        for (edit, formula) in [
            (turned(ball(size)), 4.0 / 3.0 * PI),
            (turned(Shape::Box { size: dvec3(1.0, 2.0, 3.0) * size }), 6.0),
            (turned(Shape::Box { size: dvec3(6.0, 0.1, 0.1) * size }), 0.06),
            (turned(Shape::Cylinder { radius: size, height: 3.0 * size }), 3.0 * PI),
            (turned(Shape::Capsule { radius: size, height: 3.0 * size }), 7.0 / 3.0 * PI),
            (
                Edit::mesh(Op::Add, "corner", size / 10.0, at).with_rotation(turn),
                CORNER_VOLUME / 1000.0,
            ),
            (Edit::path(Op::Add, line, 2.0 * size), (20.0 + 4.0 / 3.0) * PI),
        ]
        .into_iter()
        .take(if size == 1.0 || size == 7.0 { 7 } else { 5 })
        {
            let mut dig = edit.clone();
            dig.op = Op::Dig;
            let yields = probe.ask_yields(&[edit.clone(), dig.clone(), dig]).unwrap();
            let [added, removed, again] = &yields[..] else { panic!() };
            worst = worst.max((sum(&added.added) / formula / size.powi(3) - 1.0).abs());
            assert!(worst < 0.02, "{worst} for {edit:?}");
            assert!(added.added == removed.removed && sum(&again.removed) == 0.0, "{edit:?}");
            assert_eq!(sum(&added.removed) + sum(&removed.added) + sum(&again.added), 0.0);
        }
    }
    println!("the worst yield is {:.2}% off its formula", 100.0 * worst);
}

#[test]
fn a_dig_that_is_mostly_in_the_air_yields_its_cap_and_a_stamp_its_hill() {
    let dome = relief_asc(|r| 30.0 * (1.0 - (r / 0.8).powi(2)).max(0.0));
    let mut probe = probe_of(&world_with("stamps.dome = 'd.asc'", "d.asc", dome).unwrap(), &[]);
    for (radius, depth) in [(0.5, 0.5), (2.0, 1.0), (3.0, 1.0), (10.0, 2.0), (10.0, 13.7)] {
        let dig = Edit::dig(ball(radius), dvec3(0.3, radius - depth - 0.5, 0.1));
        let removed = sum(&probe.ask_yields(&[dig]).unwrap()[0].removed);
        assert_near(removed, PI * depth * depth * (radius - depth / 3.0), 0.02);
    }
    let hill = Edit::stamp(Op::Add, "dome", dvec3(40.0, 10.0, 40.0), dvec3(0.0, -0.5, 0.0));
    assert_near(sum(&probe.ask_yields(&[hill]).unwrap()[0].added), PI * 256.0 * 5.0, 0.02);
}

#[test]
fn yields_go_by_material_and_follow_paint_proof_and_the_history() {
    let world = layered("materials.granite.diggable = false");
    let of = |volumes: &[f64], name: &str| volumes[material(&world, name)];
    let shaft = Edit::dig(Shape::Cylinder { radius: 2.0, height: 60.0 }, DVec3::ZERO);
    let snow =
        Edit::paint(Shape::Box { size: dvec3(9.0, 2.0, 9.0) }, dvec3(0.0, -10.0, 0.0), "snow");
    let plug = Edit::add(Shape::Box { size: dvec3(9.0, 2.0, 9.0) }, dvec3(0.0, -2.0, 0.0))
        .with_material("sand");
    let guard = Edit::new(Op::Protect, ball(50.0), DVec3::X * 200.0);
    let road = Edit::path(Op::Flatten, [dvec3(500.0, -3.5, 0.0), dvec3(500.0, -3.5, 1000.0)], 8.0);
    let mut probe = probe_of(&world, &[snow, guard]);
    let edits = [shaft, plug, Edit::dig(ball(5.0), DVec3::X * 200.0), road];
    let [shaft, plug, guarded, road] = &probe.ask_yields(&edits).unwrap()[..] else { panic!() };
    for (name, depth) in [("dirt", 4.0), ("stone", 14.0), ("snow", 2.0), ("granite", 0.0)] {
        assert_near(of(&shaft.removed, name), 4.0 * PI * depth, 0.02);
    }
    assert_near(of(&plug.added, "sand"), 8.0 * PI, 0.02);
    assert_eq!(sum(&guarded.removed) + sum(&road.added), 0.0);
    let ends = PI * 3.0 / 3.0 * (16.0 + 4.0 * 8.5 + 8.5 * 8.5);
    assert_near(of(&road.removed, "dirt"), 1000.0 * 3.0 * 12.5 + ends, 0.02);
    // Asking changes nothing.
    assert_eq!(probe.ask_yields(&edits[..1]).unwrap()[0], *shaft);
    let bad = [edits[0].clone(), Edit::dig(ball(-1.0), DVec3::ZERO)];
    assert!(matches!(probe.ask_yields(&bad), Err(orogen::Error::Edit { index: 1, .. })));
}

#[test]
fn blocks_are_counted_exactly_as_they_are_read_back() {
    let world = small_hills().with_style(orogen::Style::Blocks).unwrap();
    let dig = [Edit::dig(ball(9.3), dvec3(0.2, 8.0, 0.0))];
    let read = |edits: &[Edit]| {
        exporter_of(&world, edits)
            .voxels(glam::ivec3(-16, -16, -16), glam::UVec3::splat(48))
            .unwrap()
    };
    let (mut gone, after) = (vec![0.0; world.materials().len()], read(&dig));
    for (at, made_of) in read(&[]).iter() {
        made_of
            .filter(|_| after.get(at).is_none())
            .inspect(|&index| gone[usize::from(index)] += 1.0);
    }
    let [Yield { removed, .. }] = &probe_of(&world, &[]).ask_yields(&dig).unwrap()[..] else {
        panic!()
    };
    assert!(
        *removed == gone && gone.iter().filter(|&&count| count > 50.0).count() == 3,
        "{removed:?} {gone:?}"
    );
}
