//! Roads, tunnels and bands along splines.

use super::*;
use orogen::{Observer, Settings};

/// A quarter circle about the origin, rising by `rise`.
fn bend(radius: f64, y: f64, rise: f64) -> Vec<DVec3> {
    let point = |share: f64| {
        let (sin, cos) = (share * PI / 2.0).sin_cos();
        dvec3(radius * cos, y + share * rise, radius * sin)
    };
    (0..=12).map(|step| point(f64::from(step) / 12.0)).collect()
}

#[test]
fn banks_cuttings_tunnels_and_ditches_have_their_sections() {
    let world = layered("");
    // 16 m from the middle of each, so that the ends are left out.
    let export = Export::new(dvec3(-8.0, -24.0, -24.0), dvec3(8.0, 12.0, 24.0));
    let line = |y: f64| [dvec3(-40.0, y, 0.3), dvec3(3.0, y, 0.3), dvec3(40.0, y, 0.3)];
    let whole = volume(&world, &[], &export);
    for (edit, section) in [
        (Edit::path(Op::Flatten, line(5.5), 8.0), 6.0 * (8.0 + 9.0)),
        (Edit::path(Op::Flatten, line(-6.5), 8.0).with_slope(1.0), -6.0 * (8.0 + 6.0)),
        (Edit::path(Op::Dig, line(-12.2), 12.0), -PI * 36.0),
        (Edit::path(Op::Dig, line(-0.5), 12.0), -PI * 18.0),
        (Edit::path(Op::Dig, line(-18.3), 10.0).with_height(12.0), -70.0 - PI * 12.5),
        (Edit::path(Op::Add, line(-0.5), 10.0).with_height(10.0), 50.0 + PI * 12.5),
    ] {
        assert_near(volume(&world, &[edit], &export) - whole, 16.0 * section, 0.01);
    }
}

#[test]
fn a_road_that_bends_and_climbs_through_hills_has_an_even_paved_bed() {
    let world = small_hills();
    for far in [DVec3::ZERO, dvec3(1e9, 0.0, -1e9)] {
        let points: Vec<DVec3> = bend(40.0, 6.0, 8.0).iter().map(|at| at + far).collect();
        let road = Edit::path(Op::Flatten, points, 8.0).with_material("gravel");
        let export = Export::new(far + dvec3(0.0, -2.0, 0.0), far + dvec3(48.0, 30.0, 48.0));
        let mesh = mesh_of(&world, &[road], &export.with_origin(far));
        let mut on_bed = 0;
        for (at, &made_of) in vertices(&mesh).map(|at| at - far).zip(&mesh.materials) {
            let (aside, share) = ((at.x.hypot(at.z) - 40.0).abs(), at.z.atan2(at.x) / (PI / 2.0));
            let is_paved = usize::from(made_of) == material(&world, "gravel");
            assert!(aside < 5.5 || !is_paved, "{at}");
            if aside < 3.0 && share > 0.0 && share < 1.0 {
                assert!((at.y - 6.0 - 8.0 * share).abs() < 0.06 && is_paved, "{at}");
                on_bed += 1;
            }
        }
        assert!(on_bed > 350, "{on_bed}");
    }
}

#[test]
fn both_legs_of_a_hairpin_keep_their_beds() {
    let legs = [
        (-40.0, 0.2, 0.0),
        (0.0, 0.2, 0.0),
        (20.0, 5.2, 6.0),
        (0.0, 10.2, 12.0),
        (-40.0, 10.2, 12.0),
    ];
    let road = Edit::path(Op::Flatten, legs.map(DVec3::from), 6.0).with_height(16.0);
    let export = Export::new(dvec3(-38.0, -8.0, -8.0), dvec3(-34.0, 30.0, 20.0));
    let mesh = mesh_of(&layered(""), &[road], &export);
    for (y, z) in [(0.2, 0.0), (10.2, 12.0)] {
        let bed: Vec<DVec3> = vertices(&mesh).filter(|at| (at.z - z).abs() < 2.0).collect();
        assert!(bed.len() > 10 && bed.iter().all(|at| (at.y - y).abs() < 0.02), "{bed:?}");
    }
}

#[test]
fn a_road_along_a_steep_hillside_leaves_no_roof_and_no_gap() {
    let slope = field("return 1.2 * p.z - p.y;").with_chunk(16).unwrap();
    let road = Edit::path(Op::Flatten, [dvec3(-40.0, 0.3, 0.0), dvec3(40.0, 0.3, 0.0)], 8.0);
    let mesh =
        mesh_of(&slope, &[road], &Export::new(dvec3(0.0, -60.0, -45.0), dvec3(4.0, 60.0, 45.0)));
    assert!(mesh.normals.len() > 400 && mesh.normals.iter().all(|normal| normal[1] > 0.2));
}

#[test]
fn smoothing_and_paint_follow_a_band_and_work_each_sample_once() {
    let (world, export) = (layered(""), Export::new(dvec3(4.0, -8.0, 4.0), dvec3(40.0, 8.0, 40.0)));
    let smooth = Edit::path(Op::Smooth, bend(30.0, 1.5, 0.0), 12.0).with_material("sand");
    let mesh = mesh_of(&world, &[smooth], &export);
    for (at, &made_of) in vertices(&mesh).zip(&mesh.materials) {
        let aside = (at.x.hypot(at.z) - 30.0).abs();
        // Half the way to the line at most, where twice would be three quarters.
        assert!(
            at.y < 0.52 && (aside > 0.5 || at.y > 0.4) && (aside < 7.0 || at.y == -0.5),
            "{at}"
        );
        let is_sand = usize::from(made_of) == material(&world, "sand");
        assert!(if is_sand { aside < 7.0 } else { aside > 5.0 }, "{at}");
    }
}

#[test]
fn ten_kilometres_of_road_cost_the_chunks_along_them_show_from_afar_and_undo() {
    let world = layered("");
    let mut terrain = terrain(&world, Settings::default());
    let wander = |x: f64| dvec3(x, 0.4, 0.7 * x + 90.0 * (x / 300.0).sin());
    let points: Vec<DVec3> = (-40..=40).map(|step| wander(100.0 * f64::from(step))).collect();
    let road = Edit::path(Op::Flatten, points, 8.0).with_material("gravel").with_height(4.0);

    let beside =
        [Observer::collision_only(dvec3(2000.0, 0.0, -1000.0)).with_collision_radius(16.0)];
    terrain.settle(&beside).unwrap();
    let before = terrain.stats().work.chunks;
    terrain.apply(std::slice::from_ref(&road)).unwrap();
    terrain.settle(&beside).unwrap();
    assert_eq!(terrain.stats().work.chunks, before, "within its box, and off its line");

    terrain.undo();
    let above = [glance(dvec3(0.0, 600.0, 0.0), 5000.0).with_voxel_pixels(64.0)];
    let view = |terrain: &mut orogen::Terrain| {
        terrain.settle(&above).unwrap();
        terrain.snapshot(DVec3::ZERO, None).unwrap()
    };
    let (plain, built) = (view(&mut terrain), terrain.stats().work.chunks);
    terrain.redo();
    let seen = view(&mut terrain);
    let rebuilt = terrain.stats().work.chunks - built;
    assert!(rebuilt < (built - before) / 2, "{rebuilt} of {built}");
    let paved = vertices(&seen).zip(&seen.materials);
    let paved: Vec<DVec3> = paved
        .filter(|(_, made_of)| usize::from(**made_of) == material(&world, "gravel"))
        .map(|(at, _)| at)
        .collect();
    for at in (-8..=8).map(|step| wander(100.0 * f64::from(step))) {
        assert!(
            paved.iter().any(|paved| paved.distance(at) < 0.1 * at.distance(above[0].position)),
            "{at}"
        );
    }
    terrain.undo();
    assert!(sorted_triangles(&view(&mut terrain)) == sorted_triangles(&plain));
}

#[test]
fn nothing_grows_on_a_road_even_of_grass_and_its_banks_are_green() {
    let recipe =
        "chunk = 16\nbiomes.wood = { cover = 'grass', tree = 'conifer', tree_density = 0.05 }";
    let world =
        World::from_sources(recipe, "fn density(p: vec3f) -> f32 { return 0.3 - p.y; }").unwrap();
    let (mut terrain, eye) = (terrain(&world, Settings::default()), dvec3(0.0, 2.0, 0.0));
    let mut plants = orogen::Plants::new(&gpu().device).unwrap();
    let mut count = |terrain: &mut orogen::Terrain| {
        terrain.settle(&[glance(eye, 60.0)]).unwrap();
        let all = crate::plants::scattered(&mut plants, terrain, eye, 300.0);
        [0.0..3.8, 5.5..7.0]
            .map(|aside| all.iter().filter(|it| aside.contains(&it.position.z.abs())).count())
    };
    assert!(count(&mut terrain).iter().all(|&count| count > 20));
    let line = [dvec3(-200.0, 2.6, 0.0), dvec3(200.0, 2.6, 0.0)];
    terrain.apply(&[Edit::path(Op::Flatten, line, 8.0).with_material("grass")]).unwrap();
    let [on_bed, on_banks] = count(&mut terrain);
    assert!(on_bed == 0 && on_banks > 20, "{on_bed} and {on_banks}");
}

#[test]
fn a_path_in_the_same_batch_changes_no_bit_of_other_edits() {
    let mut random = Random(9);
    let dab = |index: usize| {
        let op = [Op::Dig, Op::Add, Op::Flatten][index % 3];
        let shape = [ball(4.3), Shape::Cylinder { radius: 3.1, height: 7.0 }][index % 2];
        let turn = glam::DQuat::from_scaled_axis(random.point(2.0));
        Edit::new(op, shape, DVec3::Y * 10.0 + random.point(8.0))
            .with_blend((index % 4) as f64)
            .with_rotation(turn)
    };
    let mut edits: Vec<Edit> = (0..24).map(dab).collect();
    let export = cube(DVec3::Y * 10.0, 14.0);
    let plain = mesh_of(&small_hills(), &edits, &export);
    edits.push(Edit::path(Op::Unprotect, [DVec3::ZERO, DVec3::X], 2.0));
    assert!(mesh_of(&small_hills(), &edits, &export) == plain);
}

#[test]
fn a_path_is_plain_json_with_limits() {
    let json =
        r#"[{"op": "flatten", "shape": "path", "points": [[0, 1, 0], [9, 2, 0]], "width": 8}]"#;
    let road = Edit::path(Op::Flatten, [dvec3(0.0, 1.0, 0.0), dvec3(9.0, 2.0, 0.0)], 8.0);
    assert_eq!(Edit::list_from_json(json).unwrap(), std::slice::from_ref(&road));
    let full = road.with_height(1.0 / 3.0).with_slope(0.1).with_material("slate");
    assert_eq!(postcard::from_bytes::<Edit>(&postcard::to_allocvec(&full).unwrap()).unwrap(), full);

    let two = "[[0, 0, 0], [9, 0, 0]]";
    let many = format!("[{}[1, 1, 1]]", "[0, 0, 0],".repeat(Edit::MAX_PATH_POINTS));
    for (op, points, more, cause) in [
        ("dig", "[]", "", "needs its `points`"),
        ("dig", "[[1, 2, 3], [1, 2, 3]]", "", "two different"),
        ("dig", &many, "", "limit is 4096"),
        ("dig", "[[0, 0, 0], [2e5, 0, 0]]", "", "200000 m long"),
        ("dig", "[[0, 0, 0], [2e9, 0, 0]]", "", "point 2"),
        ("flatten", "[[0, 0, 0], [0, 9, 0]]", "", "straight above"),
        ("flatten", two, r#", "height": 9000"#, "limit is 16384 m"),
        ("flatten", two, r#", "height": 0"#, "above zero"),
        ("flatten", two, r#", "slope": 0"#, "slope is from"),
        ("flatten", two, r#", "strength": 0.5"#, "no `strength`"),
        ("dig", two, r#", "slope": 1"#, "only a road"),
        ("dig", two, r#", "at": [1, 0, 0]"#, "no `at`"),
        ("dig", two, r#", "radius": 1"#, "takes a `width`"),
    ] {
        let json =
            format!(r#"{{"op": "{op}", "shape": "path", "width": 8, "points": {points}{more}}}"#);
        assert_refused(&layered(""), &json, cause);
    }
}
