//! Culling and kept shadow maps save work, and never show.

use super::{
    from_the_sea, looking, over_grass,
    studio::{Picture, Studio, cove, fine, scene},
};
use crate::support::{frame, glance, gpu, sorted_triangles, terrain};
use glam::{DVec3, Mat4, dvec3};
use orogen::{Culling, Edit, Gpu, Settings, Shape, Style, View, World, wgpu};
use orogen_render::{Camera, Conditions, DepthOrder, PassCost, Scene};

fn small(camera: Camera) -> Scene {
    let mut seen = scene(camera);
    seen.size = [128, 72];
    seen
}

fn triangles(costs: &[PassCost], pass: &str) -> u64 {
    let named = costs.iter().filter(|cost| cost.name == pass);
    named.map(|cost| cost.ground_triangles + cost.plant_triangles).sum()
}

#[test]
fn the_frustum_loses_no_triangle_in_any_morph_or_style() {
    for style in [Style::Smooth, Style::Blocks] {
        let world = World::preset("overhangs").unwrap().with_chunk(16).unwrap();
        let mut terrain = terrain(&world.with_style(style).unwrap(), Settings::default());
        terrain.settle(&[glance(DVec3::Y * 100.0, 300.0)]).unwrap();
        let mut counts = [0; 3];
        for step in 0..10 {
            let eye = dvec3(9.0 * f64::from(step), 100.0, 0.0);
            frame(&mut terrain, &[glance(eye, 300.0)]);
            let camera = looking(eye, 67.0 * step as f32, -30.0).with_field_of_view(0.4);
            let clip_from_eye = camera.clip_from_eye(1.0, DepthOrder::Reversed);
            let is_inside = |corner: &[u64; 3]| {
                let from_eye = DVec3::from(corner.map(f64::from_bits)) - eye;
                let clip = clip_from_eye * from_eye.as_vec3().extend(1.0);
                clip.truncate().abs().max_element() <= clip.w
            };
            let [all, drawn] = [None, Some(clip_from_eye)]
                .map(|frustum| sorted_triangles(&terrain.snapshot(eye, frustum).unwrap()));
            let inside: Vec<_> =
                all.iter().filter(|corners| corners.iter().any(is_inside)).collect();
            assert!(
                inside.iter().all(|corners| drawn.binary_search(corners).is_ok()),
                "{style:?} {step}"
            );
            counts = [counts[0] + inside.len(), counts[1] + drawn.len(), counts[2] + all.len()];
        }
        assert!(counts[0] > 1000 && counts[1] < counts[2] / 3, "{counts:?}");
    }
}

#[test]
fn coarse_ground_is_one_draw_of_fewer_triangles() {
    let (device, queue) = (&gpu().device, &gpu().queue);
    let mut terrain = terrain(&cove(), Settings::default());
    terrain.settle(&[glance(DVec3::ZERO, 300.0)]).unwrap();
    let mut view = View::new(device);
    let [plain, merged, coarse] = [None, Some(0.5), Some(1e3)].map(|cells| {
        let mut encoder = device.create_command_encoder(&Default::default());
        let culling = Culling::default().with_coarse_cells(cells);
        view.prepare_with(&mut encoder, &terrain, DVec3::ZERO, Mat4::ZERO, &culling).unwrap();
        queue.submit([encoder.finish()]);
        (view.draw_count(), view.read_triangle_count(queue).unwrap())
    });
    assert!(plain.0 > 20 && merged == (1, plain.1), "{plain:?} {merged:?}");
    assert!(
        coarse.0 == 1 && (plain.1 / 5..plain.1 / 2).contains(&coarse.1),
        "{plain:?} {coarse:?}"
    );
}

#[test]
fn occlusion_hides_nothing_in_the_frame_of_a_turn_or_a_dig() {
    let mut studio = Studio::new(&cove(), fine());
    // Returns the picture, and the share of the triangles that occlusion has left in it.
    let compare = |studio: &mut Studio, camera: Camera| -> (Picture, f32) {
        // With a near plane past 1 m, the picture and the reflection have no occlusion culling.
        let [(culled, fewer), (whole, all)] = [1.0, 1.001]
            .map(|near| studio.profile(&small(camera.with_planes(near, f32::INFINITY))));
        assert!(culled.difference(&whole) < 1e-4, "{camera:?}: {}", culled.difference(&whole));
        let drawn = |costs| (triangles(costs, "picture") + triangles(costs, "reflection")) as f32;
        (culled, drawn(&fewer) / drawn(&all))
    };
    // Behind the crag, which hides the woods and the sea.
    let eye = dvec3(50.0, 32.0, -192.0);
    studio.shoot(&small(looking(eye, 0.0, 0.0)));
    compare(&mut studio, looking(eye, 100.0, -10.0));
    let at_the_crag = looking(eye, 180.0, -5.0).with_field_of_view(0.5);
    let (before, share) = compare(&mut studio, at_the_crag);
    assert!(share < 0.5, "{share}");

    let tunnel = Shape::Box { size: dvec3(10.0, 12.0, 80.0) };
    studio.terrain.apply(&[Edit::dig(tunnel, dvec3(50.0, 29.0, -150.0))]).unwrap();
    frame(&mut studio.terrain, &[fine().observer(&small(at_the_crag)).with_collision_radius(0.0)]);
    assert!(compare(&mut studio, at_the_crag).0.difference(&before) > 0.02);

    studio.shoot(&small(from_the_sea()));
    compare(&mut studio, from_the_sea());
}

#[test]
fn far_shadow_maps_are_kept_until_they_would_show() {
    let mut studio = Studio::new(&cove(), fine());
    let mut seen = small(looking(dvec3(0.0, 60.0, 20.0), 10.0, -20.0));
    studio.shoot(&seen);
    let maps_drawn = |studio: &mut Studio, seen: &Scene| {
        let (picture, costs) = studio.profile(seen);
        let maps = costs.iter().filter_map(|cost| cost.name.strip_prefix("shadow "));
        (picture, maps.collect::<String>())
    };
    assert_eq!(maps_drawn(&mut studio, &seen).1, "0");

    // A walk redraws one kept map at a time, and each in its turn.
    let mut walk = Vec::new();
    for _ in 0..36 {
        seen.camera.position.x += 0.1;
        seen.conditions.seconds += 1.0 / 60.0;
        seen.size = [16, 9];
        walk.push(maps_drawn(&mut studio, &seen).1);
    }
    let times = |map: char| walk.iter().filter(|maps| maps.contains(map)).count();
    assert!(walk.iter().all(|maps| maps.len() <= 2), "{walk:?}");
    assert_eq!(['0', '1', '2', '3'].map(times), [36, 9, 2, 1]);

    // They still lie where they should, and whatever would show is drawn at once.
    seen.size = [128, 72];
    seen.camera.position.x += 12.0;
    let (kept, maps) = maps_drawn(&mut studio, &seen);
    assert!(!maps.contains('3'));
    studio.draw(&seen.clone().with_conditions(Conditions::default().with_hour(9.0)));
    let (fresh, maps) = maps_drawn(&mut studio, &seen);
    assert!(maps == "0123" && kept.difference(&fresh) < 0.002, "{}", kept.difference(&fresh));
    seen.camera.yaw += 1.0;
    seen.conditions.seconds += 1.0 / 60.0;
    assert_eq!(maps_drawn(&mut studio, &seen).1, "0123");
    studio
        .terrain
        .apply(&[Edit::add(Shape::Sphere { radius: 9.0 }, dvec3(90.0, 30.0, -60.0))])
        .unwrap();
    frame(&mut studio.terrain, &[fine().observer(&seen).with_collision_radius(0.0)]);
    seen.conditions.seconds += 1.0 / 60.0;
    assert_eq!(maps_drawn(&mut studio, &seen).1, "0123");
}

#[test]
fn indirect_counts_give_the_same_picture() {
    let counting = Gpu::with_features(wgpu::Features::MULTI_DRAW_INDIRECT_COUNT).unwrap();
    let [mut plain, mut counted] = [gpu(), &counting].map(|gpu| Studio::on(gpu, &cove(), fine()));
    // The second has fewer draws of ground than of plants, which a count that lingered would cut.
    for seen in [from_the_sea(), over_grass(0.0)].map(small) {
        assert!(plain.shoot(&seen).difference(&counted.shoot(&seen)) < 1e-4);
    }
    // Metal, OpenGL and SwiftShader lack the feature.
    let has_it = counting.device.features().contains(wgpu::Features::MULTI_DRAW_INDIRECT_COUNT);
    let info = counting.adapter.get_info();
    assert!(has_it || info.backend != wgpu::Backend::Vulkan || info.name.contains("SwiftShader"));
}
