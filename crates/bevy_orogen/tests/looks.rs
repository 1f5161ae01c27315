//! Maps, plants, props, water, and a game's own material.

use crate::support::{FLAT, Game, bare, field, is_sky, looking, observer, sun};
use bevy::{
    asset::uuid_handle, math::dvec3, prelude::*, render::render_resource::AsBindGroup,
    shader::ShaderRef,
};
use bevy_orogen::{orogen, prelude::*};

fn planted() -> TerrainSettings {
    TerrainSettings { plant_distance: 80.0, pattern_size: 128, ..bare() }
}

#[test]
fn trees_stand_near_and_far_cast_shadows_and_go_when_felled() {
    let mut game = Game::drawn(|_| {});
    let terrain = game.spawn((field("", FLAT), planted()));
    game.spawn(sun(vec3(0.0, 1.0, 0.4)));
    let camera = game.camera(looking(vec3(0.0, 5.0, 22.0), vec3(0.0, 4.0, 0.0)));
    game.insert(
        camera,
        (Msaa::Sample4, TerrainObserver { collision_radius: Some(32.0), ..observer() }),
    );
    // Bevy's own draws share the passes.
    game.cube(vec3(8.0, 0.5, 4.0), 1.0, Color::WHITE);
    let empty = game.picture(camera, "trees_none");
    let trees = [
        ("broadleaf", dvec3(-6.0, 0.0, 0.0)),
        ("conifer", dvec3(16.0, 0.0, -50.0)),
        ("conifer", dvec3(0.5, 0.0, 4.0)),
    ];
    game.ground(terrain).apply(&trees.map(|(kind, at)| Edit::plant(kind, 1.0, at))).unwrap();
    let grown = game.picture(camera, "trees");

    let (mesh, impostor, shade) =
        (vec3(-6.0, 8.0, 0.0), vec3(16.0, 8.0, -50.0), vec3(-7.5, 0.0, -3.0));
    for crown in [mesh, impostor, vec3(0.5, 7.0, 4.0)] {
        let color = grown.at(crown);
        assert!(is_sky(empty.at(crown)) && color.y > color.z, "no crown at {crown}: {color}");
    }
    assert!(grown.brightness(shade) < 0.8 * empty.brightness(shade));

    let mut ground = game.ground(terrain);
    let tree = *ground.collision().plants().find(|plant| plant.position.x == -6.0).unwrap();
    ground.apply(&[Edit::remove_plant(&tree)]).unwrap();
    let felled = game.picture(camera, "trees_felled");
    assert!(is_sky(felled.at(mesh)) && !is_sky(felled.at(impostor)));
}

#[test]
fn a_recipes_maps_and_props_come_through_the_asset_server_and_are_drawn() {
    let mut game = Game::drawn(|_| {});
    let recipe = game.world().load_asset("examples/art/art.toml");
    let terrain = game.spawn((Terrain::recipe(recipe), planted()));
    game.spawn(sun(vec3(0.5, 1.0, 0.6)));
    let camera = game.camera(looking(vec3(0.0, 203.0, 12.0), vec3(0.0, 202.0, 0.0)));
    // A table high over the hills, half of cobbles and half of a plain material.
    let size = dvec3(30.0, 4.0, 200.0);
    for (x, material) in [(-15.0, "cobbles"), (15.0, "snow")] {
        let half = Edit::add(Shape::Box { size }, dvec3(x, 198.0, -80.0)).with_material(material);
        game.world_mut().write_message(EditTerrain::new(terrain, half));
    }
    let table = game.picture(camera, "art_maps");
    let spread = |x: f32| {
        let row = (0..20).map(|step| table.brightness(vec3(x + 0.1 * step as f32, 200.0, 4.0)));
        row.clone().fold(0.0, f32::max) - row.fold(1.0, f32::min)
    };
    assert!(
        spread(-3.5) > 0.08 && spread(-3.5) > 2.0 * spread(1.5),
        "{} {}",
        spread(-3.5),
        spread(1.5)
    );

    let props = [("menhir", dvec3(3.0, 200.0, 2.0)), ("birch", dvec3(-12.0, 200.0, -70.0))];
    game.ground(terrain).apply(&props.map(|(kind, at)| Edit::plant(kind, 1.0, at))).unwrap();
    let with = game.picture(camera, "art_props");
    for point in [vec3(3.0, 201.0, 2.0), vec3(-12.0, 207.0, -70.0)] {
        assert!(!with.at(point).abs_diff_eq(table.at(point), 0.1), "nothing at {point}");
    }
}

#[test]
fn the_sea_covers_its_bed_and_what_has_sunk_but_no_dry_cave() {
    let mut game = Game::drawn(|_| {});
    // A beach that falls towards -z, and a cave below sea level under the land.
    let wgsl = "
        fn cave(p: vec3f) -> f32 { return distance(p, vec3f(0.0, -3.0, 70.0)) - 9.0; }
        fn density(p: vec3f) -> f32 { return min(clamp(0.3 * p.z, -20.0, 15.0) - p.y, cave(p)); }
        fn surface(p: vec3f, normal: vec3f) -> Surface {
            var sand = made_of(MATERIAL_SAND);
            sand.sky = step(2.0, cave(p));
            return sand;
        }";
    let world = |recipe| Terrain::world(orogen::World::from_sources(recipe, wgsl).unwrap());
    let terrain = game.spawn((world("chunk = 16\nsea_level = 0"), bare()));
    game.spawn(sun(vec3(0.4, 1.0, 0.5)));
    let shore = game.camera(looking(vec3(0.0, 14.0, 18.0), vec3(0.0, 0.0, -10.0)));
    let cave = game.camera(looking(vec3(0.0, 2.0, 74.0), vec3(0.0, -8.0, 66.0)));
    game.spawn((PointLight::default(), Transform::from_xyz(0.0, -3.0, 70.0)));
    let sunk = vec3(0.0, -4.0, -24.0);
    game.cube(sunk, 4.0, Color::srgb(1.0, 0.0, 0.0));
    let wet = [game.picture(shore, "sea"), game.picture(cave, "sea_cave")];
    game.insert(terrain, world("chunk = 16"));
    let dry = [game.picture(shore, "sea_drained"), game.picture(cave, "sea_drained_cave")];

    let (beach, deep) = (vec3(4.0, 0.6, 2.0), vec3(20.0, 0.0, -40.0));
    assert!(wet[0].at(beach).abs_diff_eq(dry[0].at(beach), 0.02));
    assert!(wet[0].at(deep).z > 1.5 * wet[0].at(deep).x && dry[0].at(deep).z < dry[0].at(deep).x);
    let [veiled, plain] = [&wet[0], &dry[0]].map(|picture| picture.at(sunk));
    assert!(veiled.x < plain.x - 0.03 && veiled.x > veiled.z, "{veiled} {plain}");
    assert!(dry[1].count(|pixel| pixel.x > 0.2) > 10_000);
    assert_eq!(wet[1].differing(&dry[1], 0.02), 0.0);
}

#[test]
fn a_lake_lies_at_its_own_level() {
    let mut game = Game::drawn(|_| {});
    let wgsl = "
        fn bed(p: Point) -> f32 { return min(0.02 * dot(metres(p).xz, metres(p).xz) + 12.0, 22.0); }
        fn density(p: Point) -> f32 { return bed(p) - metres(p).y; }
        fn surface(p: vec3f, normal: vec3f) -> Surface { return made_of(MATERIAL_SAND); }
        fn water(p: Point) -> Water { return still_water(20.0, bed(p)); }";
    let world = orogen::World::from_sources("chunk = 16\nwater = true", wgsl).unwrap();
    game.spawn((Terrain::world(world), bare()));
    game.spawn(sun(vec3(0.4, 1.0, 0.5)));
    let camera = game.camera(looking(vec3(0.0, 40.0, 34.0), vec3(0.0, 20.0, 0.0)));
    let cubes = [vec3(-7.0, 21.5, 0.0), vec3(7.0, 17.0, 0.0)];
    cubes.into_iter().for_each(|at| _ = game.cube(at, 3.0, Color::WHITE));
    let picture = game.picture(camera, "lake");

    let (middle, bank) = (picture.at(vec3(0.0, 20.0, 6.0)), picture.at(vec3(0.0, 22.0, -26.0)));
    assert!(middle.z > middle.x && bank.x > bank.z, "{middle} {bank}");
    let [afloat, sunk] = cubes.map(|at| picture.brightness(at + 1.5 * Vec3::Y));
    assert!(sunk < afloat - 0.05, "{sunk} {afloat}");
}

#[derive(Asset, TypePath, AsBindGroup, Clone)]
struct Tinted {
    #[uniform(0)]
    tint: LinearRgba,
    #[uniform(1)]
    material: u32,
}

const TINTED: Handle<Shader> = uuid_handle!("0b6f3c52-9e1d-4c87-a3f0-52d8e7b41c69");

impl TerrainMaterial for Tinted {
    fn fragment_shader() -> ShaderRef {
        TINTED.into()
    }
}

#[test]
fn a_games_own_material_tints_one_of_the_worlds_and_is_still_lit() {
    let mut game =
        Game::drawn(|app| _ = app.add_plugins(TerrainMaterialPlugin::<Tinted>::default()));
    let wesl = "
        import bevy_orogen::terrain::{GroundVertex, ground_material, lit_color, pbr_input_from_ground};

        @group(constants::MATERIAL_BIND_GROUP) @binding(0) var<uniform> tint: vec4f;
        @group(constants::MATERIAL_BIND_GROUP) @binding(1) var<uniform> material: u32;

        @fragment
        fn fragment(in: GroundVertex) -> @location(0) vec4f {
            var pbr = pbr_input_from_ground(in);
            if ground_material(in) == material { pbr.material.base_color *= tint; }
            return lit_color(pbr);
        }";
    let mut shaders = game.world_mut().resource_mut::<Assets<Shader>>();
    shaders.insert(&TINTED, Shader::from_wesl(wesl, "tinted.wesl")).unwrap();
    let terrain = game.spawn((field("", FLAT), bare()));
    game.spawn(sun(vec3(1.0, 1.0, 0.0)));
    let camera = game.camera(looking(vec3(0.0, 12.0, 14.0), Vec3::ZERO));
    game.cube(vec3(0.0, 4.0, 0.0), 3.0, Color::WHITE);
    let snow = Edit::paint(Shape::Sphere { radius: 3.0 }, dvec3(6.0, 0.0, 2.0), "snow");
    game.world_mut().write_message(EditTerrain::new(terrain, snow));
    let plain = game.picture(camera, "material_plain");

    let materials = game.ground(terrain).world().materials().to_vec();
    let material = materials.iter().position(|material| material.name == "sand").unwrap() as u32;
    let tinted = game.world_mut().add_asset(Tinted { tint: LinearRgba::GREEN, material });
    game.insert(terrain, GroundMaterial::<Tinted>(tinted.clone()));
    let green = game.picture(camera, "material_green");
    let (sand, shade, snow) = (vec3(-4.0, 0.0, 4.0), vec3(-4.0, 0.0, 0.0), vec3(6.0, 0.0, 2.0));
    assert!(green.at(sand).y > 2.0 * green.at(sand).x);
    assert!(green.brightness(shade) < 0.5 * green.brightness(sand));
    assert!(green.at(snow).abs_diff_eq(plain.at(snow), 0.01));

    game.world_mut().resource_mut::<Assets<Tinted>>().get_mut(&tinted).unwrap().tint =
        LinearRgba::RED;
    let red = game.picture(camera, "material_red");
    assert!(red.at(sand).x > 2.0 * red.at(sand).y);
}
