//! Where props stand, the plants that come with collision, and the edits that change them.

use super::models::models;
use crate::{
    plants::scattered,
    support::{assert_near, frame, glance, gpu, terrain},
};
use glam::{DQuat, DVec3, Vec3, Vec3Swizzles, dvec3};
use orogen::{
    CollisionEvent, Edit, Error, Observer, Op, Plant, PlantId, PlantKind, Plants, Settings, Shape,
    Terrain, World,
};
use std::collections::{BTreeMap, BTreeSet};

/// Level at y = 5 up to x = 0, then a ramp of 30°. Sand lies where z < -40, a heath where z > 40,
/// and a river along x = -80.
const LAND: &str = "
fn density(p: Point) -> f32 { return 5.0 + 0.577 * max(metres(p).x, 0.0) - metres(p).y; }
fn surface(p: Point, normal: vec3f) -> Surface {
    let m = metres(p);
    var ground = made_of(select(MATERIAL_GRASS, MATERIAL_SAND, m.z < -40.0));
    ground.biome = select(BIOME_MEADOW, BIOME_HEATH, m.z > 40.0);
    ground.shore = abs(m.x + 80.0) - 6.0;
    return ground;
}";

/// Hills that are the same at any distance from the origin.
const WOODS: &str = "
fn density(p: Point) -> f32 { return 5.0 * simplex2_at(lattice2(p, 0.012), 0u).x - metres(p).y; }
fn surface(p: Point, normal: vec3f) -> Surface { return made_of(MATERIAL_GRASS); }";
const WOOD: &str =
    "biomes.wood = { cover = 'grass', tree = 'conifer', tree_density = 0.02, shrub_density = 0.01 }
props.menhir = { file = 'menhir.glb', density = 0.005 }";

fn world(recipe: &str, wgsl: &str) -> World {
    let recipe = format!("shader = 'w.wgsl'\nchunk = 16\nsharp = false\n{recipe}");
    let own = [("w.toml".to_owned(), recipe.into_bytes()), ("w.wgsl".to_owned(), wgsl.into())];
    World::from_files("w.toml", models(|_| {}).into_iter().chain(own)).unwrap()
}

fn ids<'a>(
    plants: impl IntoIterator<Item = &'a Plant>,
    centre: DVec3,
    radius: f64,
) -> BTreeSet<PlantId> {
    let is_cover = |kind| matches!(kind, PlantKind::Grass | PlantKind::Stone | PlantKind::Fern);
    let near =
        plants.into_iter().filter(|plant| plant.position.xz().distance(centre.xz()) < radius);
    near.filter(|plant| !is_cover(plant.kind)).map(|plant| plant.id).collect()
}

#[test]
fn each_rule_of_a_prop_holds() {
    let rules = [
        ("anywhere", "scale = [2, 3]"),
        ("heather", "biomes = ['heath']"),
        ("shell", "materials = ['sand']"),
        ("scree", "slope = [20, 40], align = 1"),
        ("high", "altitude = [20, 40], align = 0"),
        ("reed", "water = [0, 10]"),
        ("clumped", "clumping = 1, clump_size = 8"),
    ];
    let props = rules.map(|(name, keys)| {
        format!("props.{name} = {{ file = 'menhir.glb', density = 0.05, sink = 0, {keys} }}\n")
    });
    let recipe =
        format!("biomes.meadow.cover = 'grass'\nbiomes.heath.cover = 'grass'\n{}", props.concat());
    let eye = DVec3::Y * 8.0;
    let mut terrain = terrain(&world(&recipe, LAND), Settings::default());
    terrain.settle(&[glance(eye, 200.0).with_voxel_pixels(16.0).with_screen(270, 1.0)]).unwrap();
    let all = scattered(&mut Plants::new(&gpu().device).unwrap(), &terrain, eye, 2000.0);
    let of = |index: u8| -> Vec<Plant> {
        let is_near = |plant: &&Plant| plant.position.xz().abs().max_element() < 100.0;
        all.iter()
            .filter(is_near)
            .filter(|plant| plant.kind == PlantKind::Prop(index))
            .copied()
            .collect()
    };
    // The river is 12 m wide, and only one prop stands on sand.
    let areas = [
        188.0 * 140.0,
        188.0 * 60.0,
        188.0 * 60.0,
        100.0 * 140.0,
        34.7 * 140.0,
        20.0 * 140.0,
        188.0 * 140.0,
    ];
    let holds: [fn(&Plant) -> bool; 7] = [
        |plant| (2.0..=3.0).contains(&plant.size) && plant.position.z > -44.0,
        |plant| plant.position.z > 36.0,
        |plant| plant.position.z < -36.0,
        |plant| plant.position.x > 0.0 && (plant.rotation * Vec3::Y).x < -0.33,
        |plant| (19.9..40.1).contains(&plant.position.y) && (plant.rotation * Vec3::Y).y > 0.999,
        |plant| (plant.position.x + 80.0).abs() < 19.0,
        |_| true,
    ];
    for (index, (area, holds)) in (0..).zip(areas.into_iter().zip(holds)) {
        assert_near(of(index).len() as f64, 0.05 * area, 0.2);
        assert_eq!(of(index).iter().find(|plant| !holds(plant)), None);
    }
    assert_eq!(
        all.iter()
            .find(|plant| (plant.position.x + 80.0).abs() < 3.0 && plant.position.z.abs() < 90.0),
        None
    );
    let squares = |index| {
        BTreeSet::from_iter(
            of(index).iter().map(|plant| (plant.position.xz() / 6.0).floor().as_ivec2().to_array()),
        )
        .len()
    };
    assert!(3 * squares(6) < 2 * squares(0), "clumps leave gaps: {} {}", squares(6), squares(0));
}

#[test]
fn a_pole_stands_upright_on_a_slope_and_a_block_tilts() {
    let recipe =
        "shader = 'w.wgsl'\nchunk = 16\nprops.a = { file = 'models/cube.gltf', density = 0.05 }";
    let slope = "fn density(p: vec3f) -> f32 { return 0.5 * p.x - p.y; }";
    for (height, is_upright) in [(6, true), (2, false)] {
        let files = models(|json| json["nodes"][0]["scale"] = serde_json::json!([1, height, 1]));
        let own = [("w.toml".to_owned(), recipe.into()), ("w.wgsl".to_owned(), slope.into())];
        let world = World::from_files("w.toml", files.into_iter().chain(own)).unwrap();
        let mut server = terrain(&world, Settings::default());
        server.settle(&[Observer::collision_only(DVec3::ZERO).with_collision_radius(1.0)]).unwrap();
        let prop = server.collision().plants().next().unwrap();
        assert_eq!((prop.rotation * Vec3::Y).y > 0.999, is_upright);
    }
}

#[test]
fn a_server_has_the_very_plants_that_a_far_client_draws() {
    for far in [0.0, 1e9] {
        let centre = dvec3(far, 0.0, -far);
        let mut server = terrain(&world(WOOD, WOODS), Settings::default());
        server.settle(&[Observer::collision_only(centre).with_collision_radius(48.0)]).unwrap();
        let near: BTreeMap<_, _> =
            server.collision().plants().map(|plant| (plant.id, *plant)).collect();
        assert_eq!(near.len(), server.collision().plants().count());

        // Another prop before it does not move it.
        let other = format!("props.new = {{ file = 'birch.glb', density = 0 }}\n{WOOD}");
        let eye = centre + dvec3(60.0, 30.0, 0.0);
        let mut client = terrain(&world(&other, WOODS), Settings::default());
        client.settle(&[glance(eye, 200.0)]).unwrap();
        let drawn = scattered(&mut Plants::new(&gpu().device).unwrap(), &client, eye, 1500.0);
        let same = ids(near.values(), centre, 40.0);
        assert!(same.len() > 150 && same == ids(&drawn, centre, 40.0));
        for plant in drawn.iter().filter(|plant| same.contains(&plant.id)) {
            let own = near[&plant.id];
            assert!(
                own.position.xz().distance(plant.position.xz()) < 1e-3 && own.size == plant.size
            );
        }

        for kind in [PlantKind::Tree(orogen::Tree::Conifer), PlantKind::Prop(0), PlantKind::Log] {
            let plant = near.values().find(|plant| plant.kind == kind).unwrap();
            let middle = plant.collider(server.world()).unwrap().centre;
            let (met, distance) = server
                .collision()
                .raycast_plants(middle + DVec3::Y * 30.0, DVec3::NEG_Y, 40.0)
                .unwrap();
            assert!(met == *plant && (20.0..30.0).contains(&distance), "{met:?} at {distance}");
        }

        server.settle(&[]).unwrap();
        let is_gone = |event: &CollisionEvent| matches!(event, CollisionEvent::Plants(_, all) if all.is_empty());
        assert!(
            server.collision().plants().count() == 0
                && server.collision_events().iter().any(is_gone)
        );
    }
}

#[test]
fn plants_are_removed_cleared_and_placed_by_edits_that_undo_and_replay() {
    let (world, eye) = (world(WOOD, WOODS), DVec3::Y * 8.0);
    let observers = [glance(eye, 150.0).with_collision_radius(48.0)];
    let mut plants = Plants::new(&gpu().device).unwrap();
    let mut standing = |terrain: &mut Terrain| {
        terrain.settle(&observers).unwrap();
        let near = ids(terrain.collision().plants(), eye, 40.0);
        assert_eq!(near, ids(&scattered(&mut plants, terrain, eye, 1500.0), eye, 40.0));
        near
    };
    let mut own = terrain(&world, Settings::default());
    let before = standing(&mut own);
    let all: Vec<Plant> =
        own.collision().plants().filter(|plant| before.contains(&plant.id)).copied().collect();
    let (ground, bytes) = (own.work().chunks, own.stats().mesh_bytes);
    let without = |is_taken: &dyn Fn(&Plant) -> bool| {
        ids(all.iter().filter(|plant| !is_taken(plant)), eye, 40.0)
    };

    let line = [dvec3(-60.0, 0.0, 20.0), dvec3(60.0, 0.0, 20.0)];
    let slab = Edit::new(Op::Clear, Shape::Box { size: dvec3(200.0, 40.0, 20.0) }, DVec3::ZERO);
    type Picks<'a> = &'a dyn Fn(&Plant) -> bool;
    let cases: [(Edit, Picks); 4] = [
        (Edit::remove_plant(&all[7]), &|plant| plant.id == all[7].id),
        (Edit::new(Op::Clear, Shape::Sphere { radius: 14.0 }, DVec3::ZERO), &|plant| {
            plant.position.length() < 14.0
        }),
        (Edit::path(Op::Clear, line, 10.0), &|plant| (plant.position.z - 20.0).abs() < 5.0),
        (
            slab.with_rotation(DQuat::from_rotation_y(90f64.to_radians())).with_plant("Shrub"),
            &|plant| plant.kind == PlantKind::Shrub && plant.position.x.abs() < 10.0,
        ),
    ];
    for (edit, is_taken) in cases {
        own.apply(&[edit]).unwrap();
        assert!(standing(&mut own) == without(is_taken) && without(is_taken) != before);
        own.undo();
        assert_eq!(standing(&mut own), before);
    }
    assert_eq!(own.stats().mesh_bytes, bytes);
    assert!(own.work().chunks < 3 * ground);

    // One stands in a chunk with no ground. A clearing spares what comes after it.
    let (turn, at) =
        (DQuat::from_rotation_y(1.0) * DQuat::from_rotation_x(0.3), dvec3(3.0, 27.0, 16.0));
    let clearing = Edit::new(Op::Clear, Shape::Sphere { radius: 90.0 }, DVec3::ZERO);
    own.apply(&[Edit::plant("palm", 1.0, DVec3::X), clearing]).unwrap();
    own.apply(&[
        Edit::plant("menhir", 2.0, at).with_rotation(turn),
        Edit::plant("palm", 1.0, at.with_y(0.0)),
    ])
    .unwrap();
    let placed = standing(&mut own);
    let menhir = *own.collision().plants().find(|plant| plant.position == at).unwrap();
    assert!(
        placed.len() == 2
            && menhir.size == 2.0
            && menhir.rotation.angle_between(turn.as_quat()) < 0.01
    );

    // It reaches into the chunk above its own.
    let top =
        menhir.collider(&world).map(|it| it.centre + it.shape.half_size().y * DVec3::Y).unwrap();
    assert!(
        top.y > 32.0 && own.collision().plants_within(top - 0.3, top - 0.2).count() == 1,
        "{top}"
    );

    let json = serde_json::to_string(own.history().edits()).unwrap();
    let mut peer = terrain(&world, Settings::default());
    peer.apply(&Edit::list_from_json(&json).unwrap()).unwrap();
    assert_eq!(standing(&mut peer), placed);
    own.apply(&[Edit::remove_plant(&menhir)]).unwrap();
    assert_eq!(Vec::from_iter(placed.difference(&standing(&mut own))), [&menhir.id]);
    own.set_history(own.history().clone()).unwrap();
    assert_eq!(standing(&mut own).len(), 1);
}

#[test]
fn bad_edits_of_plants_are_refused() {
    let world = world(WOOD, WOODS);
    for (keys, expected) in [
        (r#""op": "add", "shape": "plant", "plant": "menhr""#, "`menhir`"),
        (r#""op": "add", "shape": "plant""#, "a name in `plant`"),
        (r#""op": "dig", "shape": "plant", "plant": "palm""#, "takes the op `clear`"),
        (r#""op": "add", "shape": "plant", "plant": "palm", "scale": 1e9"#, "`scale` is from"),
        (r#""op": "add", "shape": "plant", "plant": "palm", "rotation": [1, 0, 0, 0]"#, "80°"),
        (r#""op": "dig", "shape": "sphere", "radius": 1, "plant": "palm""#, "take a `plant`"),
        (r#""op": "clear", "shape": "sphere", "radius": 1, "blend": 1"#, "no `blend`"),
        (r#""op": "clear", "shape": "sphere", "radius": 1e5"#, "the limit is"),
    ] {
        let edits = Edit::list_from_json(&format!(r#"[{{{keys}, "at": [0, 0, 0]}}]"#)).unwrap();
        let error = edits[0].check(&world).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
    let mut probe = orogen::Probe::new(&gpu().device, &gpu().queue, &world).unwrap();
    let nothing = &probe.ask_yields(&[Edit::plant("palm", 1.0, DVec3::ZERO)]).unwrap()[0];
    assert!(nothing.added.iter().chain(&nothing.removed).all(|volume| *volume == 0.0));
}

#[test]
fn a_full_buffer_is_reported_and_then_grows() {
    // Four floors in each chunk, without end.
    let floors =
        "fn density(p: vec3f) -> f32 { return abs(fract(p.y / 4.0 + 0.1) - 0.5) * 4.0 - 1.0; }
        fn surface(p: vec3f, normal: vec3f) -> Surface { return made_of(MATERIAL_STONE); }";
    let world = world("props.menhir = { file = 'menhir.glb', density = 0.25, sink = 0 }", floors);
    let mut terrain = terrain(&world, Settings::default());
    let observers = [glance(DVec3::ZERO, 20.0).with_collision_radius(16.0)];
    terrain.settle(&observers).unwrap();
    let in_chunk = |plant: &&Plant| {
        plant.position.cmpge(DVec3::ZERO).all() && plant.position.max_element() < 16.0
    };
    assert_eq!(terrain.collision().plants().filter(in_chunk).count(), 4 * 64);

    let mut plants = Plants::new(&gpu().device).unwrap();
    let mut encoder = gpu().device.create_command_encoder(&Default::default());
    plants.prepare(&mut encoder, &terrain, DVec3::ZERO, 20.0).unwrap();
    gpu().queue.submit([encoder.finish()]);
    assert!(matches!(plants.read(&gpu().queue), Err(Error::OutOfMemory { .. })));
    frame(&mut terrain, &observers);
    let whole = (plants.capacity() + plants.dropped()) as usize;
    assert!(plants.dropped() > 0);
    assert_eq!(scattered(&mut plants, &terrain, DVec3::ZERO, 20.0).len(), whole);
    assert_eq!(plants.dropped(), 0);
}

/// Games keep state by these ids, and saves remove plants by these places.
#[test]
fn a_stored_world_has_the_same_plants_in_every_release() {
    let saved =
        orogen::Save::read(concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/props/wood.orogen"));
    let orogen::Saved { world, history, .. } = saved.unwrap();
    let mut server = terrain(&world, Settings::default());
    server.set_history(history).unwrap();
    server.settle(&[Observer::collision_only(DVec3::ZERO).with_collision_radius(48.0)]).unwrap();
    let near = server.collision().plants().filter(|plant| plant.position.xz().length() < 40.0);
    let (count, ids, places) = near.fold((0, 0, DVec3::ZERO), |(count, ids, places), plant| {
        (count + 1, ids ^ plant.id.0, places + plant.position.with_y(plant.size.into()))
    });
    assert_eq!((count, ids), (197, 0x74f9_c8f9_0737_5912));
    assert!(places.distance(dvec3(-327.395, 185.134, -131.478)) < 0.01, "{places}");
}
