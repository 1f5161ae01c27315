//! How props and structures look.

use super::{
    looking,
    studio::{Studio, fine, rough, scene},
};
use crate::art::{files::world_of, models::models};
use glam::{DVec3, Vec3, dvec3};
use orogen::{Edit, World};
use orogen_render::{Conditions, Weather};

fn stage(birch: &str) -> World {
    let recipe = format!(
        "props.cube = {{ file = 'models/cube.gltf', density = 0 }}
        props.birch = {{ file = 'birch.glb', density = 0, {birch} }}"
    );
    world_of(&recipe, "made_of(MATERIAL_SNOW)", &models(|_| {})).unwrap()
}

fn is_red(color: Vec3) -> bool {
    color.x > 1.6 * color.y
}

fn is_gold(color: Vec3) -> bool {
    color.y > 1.4 * color.z && !is_red(color)
}

#[test]
fn props_show_as_meshes_and_as_impostors_cast_shadows_and_sway() {
    let quality = fine().with_cloud_steps(0).with_reflections(false).with_view_distance(400.0);
    let mut studio = Studio::new(&stage("wind = 0.1"), quality);
    let weather = Conditions::default().with_hour(12.0).with_weather(Weather::Dry);
    // The same framing from any distance.
    let from = |away: f64, seconds: f64| {
        let camera = looking(dvec3(0.0, 5.0 + 0.2 * away, away), 0.0, -11.3);
        let camera = camera.with_field_of_view(2.0 * (8.0 / away as f32).atan());
        scene(camera).with_conditions(weather.with_seconds(seconds))
    };
    let bare = studio.shoot(&from(20.0, 0.0));
    studio
        .terrain
        .apply(&[
            Edit::plant("birch", 1.0, DVec3::Y * 0.25),
            Edit::plant("cube", 3.0, dvec3(5.0, 0.25, 0.0)),
        ])
        .unwrap();
    let near = studio.shoot(&from(20.0, 0.0));
    near.keep("props_near");
    assert!(bare.share(is_red) + bare.share(is_gold) == 0.0);
    assert!(near.share(is_red) > 0.015 && near.share(is_gold) > 0.025);
    let is_shade = |color: Vec3| color.z > color.x && color.x < 0.42;
    assert!(near.share(is_shade) > bare.share(is_shade) + 0.005);
    let changed = studio.shoot(&from(20.0, 1.1)).difference(&near);
    assert!(changed > 0.004, "{changed}");

    let (far, costs) = {
        studio.shoot(&from(150.0, 0.0));
        studio.profile(&from(150.0, 0.0))
    };
    far.keep("props_far");
    // Two quads, each drawn twice.
    assert_eq!(costs.iter().find(|pass| pass.name == "picture").unwrap().plant_triangles, 8);
    // The view is 16 m high. Of the cube it has one face, where the near one had three.
    let face = 3.0 * 3.0 / (16.0 * 16.0 * 16.0 / 9.0);
    for ratio in [far.share(is_red) / face, far.share(is_gold) / near.share(is_gold)] {
        assert!((0.85..1.25).contains(&ratio), "{ratio}");
    }

    studio.terrain.set_world(&stage("wind = 0")).unwrap();
    let [first, later] = [0.0, 1.1].map(|seconds| studio.shoot(&from(20.0, seconds)));
    assert!(first.difference(&later) < 0.2 * changed);
    studio.terrain.undo();
    assert!(studio.shoot(&from(20.0, 0.0)).difference(&bare) < 1e-3);
}

#[test]
fn a_structures_colours_do_not_run_into_each_other() {
    use dot_vox::{Color, DotVoxData, Model, Size, Voxel};
    // A wall like a chessboard, in which every vertex lies between both colours.
    let voxels =
        (0..64u8).map(|i| Voxel { x: i % 8, y: 0, z: i / 8, i: (i + i / 8) % 2 }).collect();
    let mut palette = vec![Color { r: 220, g: 0, b: 0, a: 255 }; 256];
    palette[1] = Color { r: 0, g: 0, b: 220, a: 255 };
    let models = vec![Model { size: Size { x: 8, y: 1, z: 8 }, voxels }];
    let (index_map, materials, scenes, layers) =
        ((1..=255).chain([0]).collect(), vec![], vec![], vec![]);
    let mut file = Vec::new();
    let data = DotVoxData { version: 150, index_map, models, palette, materials, scenes, layers };
    data.write_vox(&mut file).unwrap();
    let world = world_of(
        "structures.wall.file = 'w.vox'",
        "made_of(MATERIAL_STONE)",
        &[("w.vox".into(), file)],
    )
    .unwrap();
    for quality in [rough(), rough().with_fine_shading(true)] {
        let mut studio = Studio::new(&world, quality.with_view_distance(100.0));
        studio.terrain.apply(&[Edit::place("wall", DVec3::Y)]).unwrap();
        let picture = studio.shoot(&scene(looking(dvec3(0.0, 4.5, 3.5), 0.0, 0.0)));
        let [red, blue] = [picture.share(|c| c.x > 2.0 * c.z), picture.share(|c| c.z > 2.0 * c.x)];
        assert!(red > 0.45 && blue > 0.45, "{red} {blue}");
    }
}
