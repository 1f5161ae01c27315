//! Each rule of plant placement, on small worlds made for it.

use crate::support::{assert_near, frame, glance, gpu, terrain};
use glam::{DVec2, DVec3, Vec3Swizzles, dvec3};
use orogen::{
    Edit, Error, Observer, Plant, PlantKind, Plants, Settings, Shape, Terrain, Tree, World,
};
use std::collections::BTreeMap;

/// Strips along z, each `STRIP` metres wide, that differ in one thing.
const STRIP: f64 = 64.0;
const STRIPS: &str = "
fn strip(p: Point) -> i32 { return i32(floor(metres(p).x / 64.0)); }

fn density(p: Point) -> f32 {
    let m = metres(p);
    // Strip -1 sinks under the sea, and strip -2 is a saw of cliffs. A cave lies under strip 0.
    let sunk = 6.0 * smoothstep(0.0, 12.0, 32.0 - abs(m.x + 32.0));
    let cliffs = f32(strip(p) == -2) * 1.6 * (16.0 - abs(fract(m.x / 32.0) * 32.0 - 16.0));
    let cave = max(abs(m.y + 12.0) - 4.0, abs(m.x - 32.0) - 24.0);
    return min(4.3 - sunk + cliffs - m.y, cave);
}

fn surface(p: Point, normal: vec3f) -> Surface {
    var ground = made_of(MATERIAL_GRASS);
    ground.sky = f32(metres(p).y > -5.0);
    switch strip(p) {
        case 1: { ground.biome = BIOME_GRASSLAND; }
        case 2: { ground = made_of(MATERIAL_SAND); ground.biome = BIOME_DUNES; }
        case 3: { ground = made_of(MATERIAL_SNOW); ground.biome = BIOME_DUNES; }
        case -3: { ground.mean_temperature = -1.0; }
        case -4: { ground.biome = BIOME_BARREN; }
        default: {}
    }
    return ground;
}";

const BIOMES: &str = r#"
[biomes.forest]
cover = "grass"
tree_density = 0.04
tree = "conifer"
shrub_density = 0.02
rock_density = 0.005
[biomes.grassland]
cover = "grass"
tree_density = 0.005
tree = "broadleaf"
[biomes.dunes]
cover = "sand"
patches = "snow"
tree_density = 0.04
tree = "palm"
shrub_density = 0.02
rock_density = 0.005
[biomes.barren]
cover = "grass"
"#;

/// Forest on hills that are the same at any distance from the origin. Under its turf is dirt.
const HILLS: &str = "
fn height(p: Point) -> f32 { return 5.0 * simplex2_at(lattice2(p, 0.012), 0u).x; }
fn density(p: Point) -> f32 { return height(p) - metres(p).y; }
fn surface(p: Point, normal: vec3f) -> Surface {
    return made_of(select(MATERIAL_GRASS, MATERIAL_DIRT, density(p) > 0.5 + 0.3 * p.spacing));
}";

fn hills() -> World {
    World::from_sources(&format!("chunk = 16\nsharp = false\n{BIOMES}"), HILLS).unwrap()
}

pub fn scattered(plants: &mut Plants, terrain: &Terrain, eye: DVec3, distance: f32) -> Vec<Plant> {
    let mut encoder = gpu().device.create_command_encoder(&Default::default());
    plants.prepare(&mut encoder, terrain, eye, distance).unwrap();
    gpu().queue.submit([encoder.finish()]);
    plants.read(&gpu().queue).unwrap()
}

fn settled(world: &World, observer: Observer) -> (Terrain, Plants) {
    let mut terrain = terrain(world, Settings::default());
    terrain.settle(&[observer]).unwrap();
    (terrain, Plants::new(&gpu().device).unwrap())
}

fn is_tree(plant: &Plant) -> bool {
    matches!(plant.kind, PlantKind::Tree(_))
}

/// The trees within `radius` of `centre`, by their seeds.
fn trees_near(plants: &[Plant], centre: DVec3, radius: f64) -> BTreeMap<u32, DVec3> {
    let near = plants
        .iter()
        .filter(|plant| is_tree(plant) && plant.position.xz().distance(centre.xz()) < radius);
    near.map(|plant| (plant.seed, plant.position)).collect()
}

/// Asserts that every plant's foot is on a triangle that is drawn.
#[track_caller]
fn assert_standing(plants: &[Plant], terrain: &Terrain, eye: DVec3) {
    const BIN: f64 = 4.0;
    let mut bins: BTreeMap<[i64; 2], Vec<[DVec3; 3]>> = BTreeMap::new();
    plants.iter().for_each(|plant| {
        drop(bins.insert((plant.position.xz() / BIN).floor().as_i64vec2().into(), vec![]))
    });
    for corners in terrain.snapshot(eye, None).unwrap().corners() {
        let [a, b, c] = corners.map(|corner| (corner.xz() / BIN).floor().as_i64vec2());
        let (low, high) = (a.min(b).min(c), a.max(b).max(c));
        for bin in (low.x..=high.x).flat_map(|x| (low.y..=high.y).map(move |z| [x, z])) {
            bins.entry(bin).and_modify(|triangles| triangles.push(corners));
        }
    }
    for plant in plants {
        let holds = |corners: &[DVec3; 3]| {
            let [a, b, c] = corners.map(|corner| corner - plant.position);
            let areas =
                dvec3(b.xz().perp_dot(c.xz()), c.xz().perp_dot(a.xz()), a.xz().perp_dot(b.xz()));
            let weights = areas / areas.element_sum();
            weights.min_element() > -1e-3 && weights.dot(dvec3(a.y, b.y, c.y)).abs() < 0.005
        };
        let bin: [i64; 2] = (plant.position.xz() / BIN).floor().as_i64vec2().into();
        assert!(bins[&bin].iter().any(holds), "{plant:?} is not on the ground");
    }
}

#[test]
fn a_forest_has_logs_stones_and_ferns_on_its_floor_and_bare_land_has_none() {
    let world =
        World::from_sources(&format!("chunk = 16\nsharp = false\n{BIOMES}"), STRIPS).unwrap();
    for (strip, is_wooded) in [(0.0, true), (-4.0, false)] {
        let eye = dvec3((strip + 0.5) * STRIP, 6.0, 0.0);
        let (terrain, mut plants) = settled(&world, glance(eye, 60.0));
        let mut all = scattered(&mut plants, &terrain, eye, 900.0);
        all.retain(|plant| plant.position.distance(eye) < 22.0);
        for (kind, least) in [(PlantKind::Log, 4), (PlantKind::Stone, 200), (PlantKind::Fern, 200)]
        {
            let count = all.iter().filter(|plant| plant.kind == kind).count();
            assert!(if is_wooded { count >= least } else { count == 0 }, "{count} of {kind:?}");
        }
    }
}

#[test]
fn each_kind_of_ground_bears_what_the_rules_allow() {
    let world =
        World::from_sources(&format!("sea_level = 0.0\nsharp = false\n{BIOMES}"), STRIPS).unwrap();
    let eye = dvec3(STRIP / 2.0, 6.0, 0.0);
    let (terrain, mut plants) =
        settled(&world, glance(eye, 400.0).with_voxel_pixels(16.0).with_screen(540, 1.0));
    let all = scattered(&mut plants, &terrain, eye, 2000.0);
    assert!(all.len() < plants.capacity() as usize);

    // The middle of a strip, clear of the vertices that it shares with its neighbours.
    let area = 48.0 * 320.0;
    let within = |strip: i32| {
        let middle = DVec2::new((f64::from(strip) + 0.5) * STRIP, 0.0);
        all.iter().filter(move |plant| {
            (plant.position.xz() - middle).abs().cmplt(DVec2::new(24.0, 160.0)).all()
        })
    };
    let count = |strip: i32, kind: PlantKind| {
        within(strip).filter(|plant| plant.kind == kind).count() as f64
    };
    let trees = |strip: i32| within(strip).filter(|plant| is_tree(plant)).count() as f64;

    assert_near(count(0, PlantKind::Tree(Tree::Conifer)), 0.04 * area, 0.1);
    assert_near(count(0, PlantKind::Shrub), 0.02 * area, 0.15);
    assert_near(count(0, PlantKind::Rock), 0.005 * area, 0.3);
    assert!(count(0, PlantKind::Grass) > 10_000.0);
    assert_near(count(1, PlantKind::Tree(Tree::Broadleaf)), 0.005 * area, 0.3);
    assert_eq!(
        (trees(1), count(1, PlantKind::Shrub)),
        (count(1, PlantKind::Tree(Tree::Broadleaf)), 0.0)
    );
    assert!(within(0).all(|plant| (plant.position.y - 4.3).abs() < 0.02), "none in the cave");

    assert!(
        within(2).all(|plant| plant.kind == PlantKind::Rock) && count(2, PlantKind::Rock) > 0.0,
        "sand"
    );
    assert_eq!(within(3).count(), 0, "snow");
    assert!(within(-1).all(|plant| plant.position.y >= 0.5), "the sea");
    // Its ridges and the floors between them are level for a moment.
    let on_face = |plant: &&Plant| (4.0..12.0).contains(&plant.position.x.rem_euclid(16.0));
    assert_eq!(within(-2).filter(on_face).count(), 0, "cliffs");
    assert!(trees(-3) == 0.0 && count(-3, PlantKind::Shrub) > 0.0, "above the treeline");
    assert!(within(-4).all(|plant| plant.kind == PlantKind::Grass), "a biome with no plants");
}

#[test]
fn trees_are_the_same_from_anywhere_in_any_order_and_differ_by_seed() {
    for far in [0.0, 1e9] {
        let centre = dvec3(far, 0.0, -far);
        let (near_eye, far_eye) =
            (centre + dvec3(3.0, 8.0, 1.0), centre + dvec3(-70.0, 40.0, 55.0));
        let (mut terrain, mut plants) = settled(&hills(), glance(near_eye, 200.0));
        let first = scattered(&mut plants, &terrain, near_eye, 200.0);
        terrain.settle(&[glance(far_eye, 200.0)]).unwrap();
        let coarse = trees_near(&scattered(&mut plants, &terrain, far_eye, 200.0), centre, 60.0);
        let fine = trees_near(&first, centre, 60.0);
        assert_near(fine.len() as f64, 0.04 * std::f64::consts::PI * 3600.0, 0.15);
        assert!(fine.keys().eq(coarse.keys()));
        assert!(fine.values().zip(coarse.values()).all(|(a, b)| a.xz().distance(b.xz()) < 1e-3));

        terrain.settle(&[glance(near_eye, 200.0)]).unwrap();
        let again = trees_near(&scattered(&mut plants, &terrain, near_eye, 200.0), centre, 60.0);
        assert!(fine.keys().eq(again.keys()));

        terrain.set_world(&hills().with_seed(1)).unwrap();
        terrain.settle(&[glance(near_eye, 200.0)]).unwrap();
        let reseeded = trees_near(&scattered(&mut plants, &terrain, near_eye, 200.0), centre, 60.0);
        assert!(!reseeded.is_empty() && reseeded.keys().all(|seed| !fine.contains_key(seed)));
    }
}

#[test]
fn plants_stand_on_the_drawn_mesh_at_every_level_and_while_it_morphs() {
    let mut eye = dvec3(-1e9, 7.0, 1e9);
    let (mut terrain, mut plants) = settled(&hills(), glance(eye, 400.0));
    assert!(terrain.stats().meshes_by_level.len() > 3);
    for _ in 0..8 {
        let all = scattered(&mut plants, &terrain, eye, 60.0);
        assert!(all.len() > 1000);
        assert_standing(&all, &terrain, eye);
        eye.x += 3.0;
        frame(&mut terrain, &[glance(eye + DVec3::X * 30.0, 400.0)]);
    }
}

#[test]
fn far_trees_thin_out_to_some_of_the_near_ones() {
    let eye = dvec3(0.0, 8.0, 0.0);
    let (terrain, mut plants) = settled(&hills(), glance(eye, 400.0));
    let thin = trees_near(&scattered(&mut plants, &terrain, eye, 60.0), eye, 1e4);
    let full = trees_near(&scattered(&mut plants, &terrain, eye, 400.0), eye, 1e4);
    assert!(thin.keys().all(|seed| full.contains_key(seed)));
    let ring = |trees: &BTreeMap<u32, DVec3>, metres: std::ops::Range<f64>| {
        trees.values().filter(|at| metres.contains(&at.distance(eye))).count() as f64
    };
    assert_eq!(ring(&thin, 0.0..60.0), ring(&full, 0.0..60.0));
    assert_near(ring(&thin, 80.0..120.0), ring(&full, 80.0..120.0) / 4.0, 0.15);
    assert_near(ring(&thin, 155.0..240.0), ring(&full, 155.0..240.0) / 16.0, 0.15);
    assert_eq!(ring(&thin, 305.0..1e4), 0.0);
}

#[test]
fn digging_takes_plants_away_and_undoing_brings_them_back() {
    let (eye, hole) = (dvec3(0.0, 8.0, 0.0), DVec3::ZERO);
    let (mut terrain, mut plants) = settled(&hills(), glance(eye, 100.0));
    let before = scattered(&mut plants, &terrain, eye, 300.0);
    assert!(trees_near(&before, hole, 12.0).len() > 8);

    terrain.apply(&[Edit::dig(Shape::Cylinder { radius: 14.0, height: 18.0 }, hole)]).unwrap();
    frame(&mut terrain, &[glance(eye, 100.0)]);
    let after = scattered(&mut plants, &terrain, eye, 300.0);
    assert_standing(&after, &terrain, eye);
    assert!(after.iter().all(|plant| plant.position.xz().length() > 12.0));
    let outside = |plants: &[Plant]| -> Vec<Plant> {
        plants.iter().filter(|plant| plant.position.xz().length() > 20.0).copied().collect()
    };
    assert_eq!(outside(&after), outside(&before));

    terrain.undo();
    terrain.settle(&[glance(eye, 100.0)]).unwrap();
    assert_eq!(scattered(&mut plants, &terrain, eye, 300.0), before);
}

#[test]
fn a_bad_eye_or_distance_is_refused() {
    let (terrain, mut plants) = settled(&hills(), glance(DVec3::ZERO, 20.0));
    let mut encoder = gpu().device.create_command_encoder(&Default::default());
    for (eye, distance) in
        [(DVec3::NAN, 50.0), (DVec3::ZERO, f32::NAN), (DVec3::ZERO, -1.0), (DVec3::ZERO, 1e5)]
    {
        assert!(matches!(
            plants.prepare(&mut encoder, &terrain, eye, distance),
            Err(Error::Invalid(_))
        ));
    }
    assert_eq!(scattered(&mut plants, &terrain, DVec3::ZERO, 0.0), []);
}
