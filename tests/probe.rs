//! Queries, on worlds whose answers are known.

use crate::support::{field, gpu};
use glam::{DVec2, DVec3, Vec3, Vec3Swizzles, dvec3};
use orogen::{Answer, BiomeWeights, BoundsReport, Density, Height, Probe, Query, Sample, World};

fn probe(world: &World) -> Probe {
    Probe::new(&gpu().device, &gpu().queue, world).unwrap()
}

fn ask<A: Answer>(probe: &mut Probe, queries: &[Query]) -> Vec<A> {
    probe.ask(queries).unwrap()
}

fn planet() -> World {
    World::load(concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/planet/planet.toml")).unwrap()
}

fn check(world: &World) -> BoundsReport {
    probe(world).check_bounds().unwrap()
}

#[test]
fn a_bare_field_has_heights_normals_and_a_mild_climate() {
    let mut probe = probe(&field(
        "return max(20.0 - distance(p, vec3f(0, 100, 0)), 2.0 - distance(p, vec3f(0, -7, 0)));",
    ));
    let queries = [
        Query::ground(12.0, 0.0),
        Query::ground(30.0, 0.0),
        Query::below(dvec3(0.0, 50.0, 0.0)),
        Query::below(dvec3(0.0, 95.0, 0.0)),
        Query::at(dvec3(0.0, 90.0, 0.0)),
    ];
    let samples: Vec<Sample> = ask(&mut probe, &queries);
    let heights: Vec<_> =
        samples.iter().map(|s| s.height.map(|y| (y * 50.0).round() / 50.0)).collect();
    assert_eq!(heights, [Some(116.0), None, Some(-5.0), Some(95.0), Some(120.0)]);
    assert!(samples[0].normal.distance(Vec3::new(0.6, 0.8, 0.0)) < 0.02);
    assert_eq!((samples[4].density, samples[4].position.y), (10.0, 90.0));
    assert_eq!(
        (samples[0].biome, samples[0].landmark, samples[0].climate.temperature),
        (None, None, 14.0)
    );
    assert_eq!(probe.world().materials()[samples[0].material].name, "grass");
    assert_eq!(ask::<BiomeWeights>(&mut probe, &queries[..1]), [BiomeWeights(vec![])]);
    assert_eq!(ask::<Height>(&mut probe, &[]), []);

    let start = probe.start().unwrap();
    assert!((start.ground.distance(dvec3(0.0, 100.0, 0.0)) - 20.0).abs() < 0.05, "{start:?}");
    let peak = probe.locate("peak", DVec2::new(9.0, 3.0)).unwrap().unwrap();
    assert!(peak.distance(dvec3(0.0, 120.0, 0.0)) < 1.0, "{peak}");
}

#[test]
fn the_ground_is_found_when_the_density_is_not_in_metres() {
    for scale in [1e-4, 1e3] {
        let mut probe = probe(&field(&format!("return (0.5 * p.x - p.y) * {scale:e};")));
        let queries = [-9000.0, -20.0, 0.0, 3000.0].map(|x| Query::ground(x, 0.0));
        for (Height(y), expected) in
            ask(&mut probe, &queries).into_iter().zip([-4500.0, -10.0, 0.0, 1500.0])
        {
            assert!(
                y.is_some_and(|y| (y - expected).abs() < 0.05),
                "{y:?} for {expected} at {scale}"
            );
        }
    }
}

#[test]
fn every_kind_of_world_has_a_start_in_the_open() {
    let gyroid = field("return 6.0 * dot(sin(p / 9.0), cos(p.zxy / 9.0)) - 1.0;");
    let drowned = World::from_recipe("extends = 'hills'\nsea_level = 100").unwrap();
    for world in
        [World::preset("overhangs").unwrap(), planet(), gyroid, drowned, field("return -1.0;")]
    {
        let mut probe = probe(&world);
        let start = probe.start().unwrap();
        let eye: Sample = ask(&mut probe, &[Query::at(start.eye)])[0];
        assert!(
            eye.density < 0.0 && !eye.in_sea && start.eye.length() < 2000.0,
            "{world:?}: {start:?}"
        );
        assert!(start.direction.is_normalized());
    }
}

#[test]
fn answers_arrive_without_blocking_in_order_and_precise_far_out() {
    let (device, queue) = (&gpu().device, &gpu().queue);
    let stripes = "fn density(p: Point) -> f32 { return fract(lattice3(p, 0.125).frac.x); }";
    let mut probe = probe(&World::from_wgsl(stripes).unwrap());
    probe.compile::<Density>().unwrap();
    // More than one batch, and then another request in the same encoder.
    let along = |i: u32| (f64::from(i % 799) + 0.5) / 100.0;
    let far: Vec<_> = (0..80_000).map(|i| Query::at(DVec3::X * (along(i) - 1e9))).collect();
    let mut encoder = device.create_command_encoder(&Default::default());
    let first = probe.request::<Density>(&mut encoder, &far).unwrap();
    let second = probe.request::<Density>(&mut encoder, &[Query::at(DVec3::X * 2.0)]).unwrap();
    assert!(!first.is_ready());
    queue.submit([encoder.finish()]);
    while !(first.is_ready() && second.is_ready()) {
        device.poll(orogen::wgpu::PollType::Poll).unwrap();
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    assert_eq!(second.wait().unwrap(), [Density(0.25)]);
    let densities = first.wait().unwrap();
    assert_eq!(densities.len(), far.len());
    assert!(
        (0..).zip(densities).all(|(i, found)| (f64::from(found.0) * 8.0 - along(i)).abs() < 1e-4)
    );
}

#[test]
fn bad_queries_are_refused_with_their_cause() {
    let mut probe = probe(&World::preset("hills").unwrap());
    for (query, cause) in [
        (Query::ground(f64::NAN, 0.0), "not finite"),
        (Query::at(DVec3::splat(2e9)), "beyond the world's range"),
        (Query::ground(0.0, 0.0).with_season(f64::INFINITY), "season"),
        (Query::ground(0.0, 0.0).with_spacing(-1.0), "spacing"),
    ] {
        let error = probe.ask::<Height>(&[query]).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    let error = probe.locate("peek", DVec2::ZERO).unwrap_err().to_string();
    assert!(error.contains("did you mean `peak`"), "{error}");
}

#[test]
fn a_spline_passes_through_its_points_and_never_turns_back() {
    let recipe = "[splines]\nstep = [[-2, 5], [0, 5], [0.1, 1], [3, 0.9], [4, -20]]";
    let wgsl = "fn density(p: vec3f) -> f32 { return spline(SPLINE_STEP, p.x).x; }";
    let queries: Vec<_> =
        (-300..=500).map(|i| Query::at(DVec3::X * f64::from(i) / 100.0)).collect();
    let curve: Vec<Density> =
        ask(&mut probe(&World::from_sources(recipe, wgsl).unwrap()), &queries);
    assert!(curve.windows(2).all(|pair| pair[1].0 <= pair[0].0 + 1e-5));
    for (index, y) in [(0, 5.0), (300, 5.0), (310, 1.0), (600, 0.9), (700, -20.0), (800, -20.0)] {
        assert!((curve[index].0 - y).abs() < 1e-4, "{:?} for {y}", curve[index]);
    }
}

#[test]
fn bounds_that_fail_only_for_flat_boxes_are_found_out() {
    let wgsl = "fn density(p: Point) -> f32 { return metres(p).x; }
        fn bounds(r: Region) -> vec2f { return metres(r.centre).x + vec2f(-1.0, 1.0) * r.reach.y; }";
    assert_ne!(check(&World::from_wgsl(wgsl).unwrap()).breaches, []);
}

#[test]
fn the_planet_example_uses_the_whole_interface() {
    let world = planet();
    let mut probe = probe(&world);
    let samples: Vec<Sample> = ask(&mut probe, &[Query::at(DVec3::Y), Query::at(DVec3::Y * 500.0)]);
    assert_eq!(world.materials()[samples[0].material].name, "magma");
    assert_eq!(world.biomes()[samples[1].biome.unwrap()].name, "cap");
    let summit = probe.locate("summit", DVec2::ZERO).unwrap().unwrap();
    assert!(summit.length() > 510.0, "{summit}");
    let report = probe.check_bounds().unwrap();
    assert!(report.breaches.is_empty() && report.rejected > 0);
}

#[test]
fn the_presets_bounds_hold() {
    for name in ["mountains", "overhangs", "bands"] {
        let report = check(&World::preset(name).unwrap());
        assert_eq!(report.breaches.first(), None, "{name}");
        assert!(report.rejected > report.boxes / 4, "{name}");
    }
    assert_eq!(check(&field("return -p.y;")), BoundsReport::default());
}

#[test]
fn bounds_that_forget_a_feature_are_caught_where_it_is() {
    let wgsl = "
        fn density(p: vec3f) -> f32 { return max(-p.y, 60.0 - distance(p, vec3f(300, 10, -200))); }
        fn bounds(low: vec3f, high: vec3f) -> vec2f { return vec2f(-high.y, -low.y); }";
    let report = check(&World::from_wgsl(wgsl).unwrap());
    let worst = report.breaches[0];
    assert!(
        worst.changes_mesh() && worst.position.xz().distance(DVec2::new(300.0, -200.0)) < 60.0,
        "{worst}"
    );
    assert!(worst.to_string().contains("promises at most"));
}

#[test]
fn bounds_that_are_only_a_little_too_tight_are_caught() {
    let world = |slack: f64| {
        let wgsl = format!(
            "fn density(p: vec3f) -> f32 {{ return 8.0 * simplex3(p / 30.0) - p.y; }}
             fn bounds(low: vec3f, high: vec3f) -> vec2f {{ return vec2f(-{slack} - high.y, {slack} - low.y); }}"
        );
        World::from_wgsl(&wgsl).unwrap()
    };
    assert_eq!(check(&world(8.0)).breaches, []);
    assert_ne!(check(&world(7.2)).breaches, []);
}
