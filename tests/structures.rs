//! Voxel models, placed by edits and by rules.

use crate::support::*;
use glam::{DQuat, DVec2, DVec3, IVec3, UVec3, dvec3, ivec3};
use orogen::{Edit, Observer, Probe, Save, Settings, Style, World};
use std::collections::BTreeMap;

const SKY: &str = "fn density(p: vec3f) -> f32 { return -1000.0 - p.y; }";

fn chunk(id: &str, content: &[u8], children: &[u8]) -> Vec<u8> {
    [id.as_bytes(), &words(&[content.len() as u32, children.len() as u32]), content, children]
        .concat()
}

fn words(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

fn dictionary(pairs: &[(&str, &str)]) -> Vec<u8> {
    let text = |text: &str| [&words(&[text.len() as u32]), text.as_bytes()].concat();
    [
        words(&[pairs.len() as u32]),
        pairs.iter().flat_map(|(key, value)| [text(key), text(value)].concat()).collect(),
    ]
    .concat()
}

fn transform(id: u32, child: u32, attributes: &[(&str, &str)], frame: &[(&str, &str)]) -> Vec<u8> {
    chunk(
        "nTRN",
        &[words(&[id]), dictionary(attributes), words(&[child, u32::MAX, 0, 1]), dictionary(frame)]
            .concat(),
        &[],
    )
}

/// A red post three tall with a green foot, and a blue bar that is turned and moved, and once more hidden.
fn scene(last_child: u32) -> Vec<u8> {
    let model = |size: [u32; 3], voxels: &[[u8; 4]]| {
        [
            chunk("SIZE", &words(&size), &[]),
            chunk("XYZI", &[&words(&[voxels.len() as u32]), voxels.as_flattened()].concat(), &[]),
        ]
        .concat()
    };
    let shape = |id: u32, model: u32| chunk("nSHP", &words(&[id, 0, 1, model, 0]), &[]);
    let mut palette = vec![[0, 0, 0, 255]; 256];
    palette[..3].copy_from_slice(&[[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255]]);
    let children = [
        model([1, 1, 3], &[[0, 0, 0, 2], [0, 0, 1, 1], [0, 0, 2, 1]]),
        model([2, 1, 1], &[[0, 0, 0, 3], [1, 0, 0, 3]]),
        transform(0, 1, &[], &[]),
        chunk("nGRP", &words(&[1, 0, 3, 2, 4, 6]), &[]),
        transform(2, 3, &[], &[("_t", "0 0 1")]),
        shape(3, 0),
        // A quarter turn about z, which takes x to y.
        transform(4, 5, &[], &[("_t", "3 2 0"), ("_r", "17")]),
        shape(5, 1),
        transform(
            6,
            last_child,
            &[("_hidden", if last_child == 5 { "1" } else { "0" })],
            &[("_t", "9 9 9")],
        ),
        chunk("RGBA", palette.as_flattened(), &[]),
    ];
    [b"VOX ".to_vec(), words(&[150]), chunk("MAIN", &[], &children.concat())].concat()
}

fn with_model(bytes: &[u8]) -> Result<World, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("Modèl.VOX");
    std::fs::write(&path, bytes).unwrap();
    World::from_sources(&format!("chunk = 16\nstructures.sign.file = '{}'", path.display()), SKY)
        .map_err(|error| error.to_string())
}

/// The colour of each solid voxel within 20 of `centre`, by its way from there.
fn colors_around(world: &World, edits: &[Edit], centre: IVec3) -> BTreeMap<[i32; 3], [u8; 3]> {
    let voxels = exporter_of(world, edits).voxels(centre - 20, UVec3::splat(41)).unwrap();
    let color = |material: u8| {
        world.materials()[usize::from(material)].color.map(|share| (share * 255.0).round() as u8)
    };
    voxels
        .iter()
        .filter_map(|(at, material)| Some(((at - centre).into(), color(material?))))
        .collect()
}

#[test]
fn a_scene_keeps_its_models_transforms_and_colours_with_z_up_in_both_styles_and_in_a_save() {
    let (red, green, blue) = ([255, 0, 0], [0, 255, 0], [0, 0, 255]);
    // The file's x, y and z are x, -z and y here. Its box is 3 wide and 3 deep.
    let expected = [
        ([-1, 0, 1], green),
        ([-1, 1, 1], red),
        ([-1, 2, 1], red),
        ([1, 0, 0], blue),
        ([1, 0, -1], blue),
    ];
    let folder = tempfile::tempdir().unwrap();
    for style in [Style::Smooth, Style::Blocks] {
        let path = folder.path().join(format!("{style:?}.orogen"));
        drop(
            Save::create(&path, &with_model(&scene(5)).unwrap().with_style(style).unwrap())
                .unwrap(),
        );
        let world = Save::read(path).unwrap().world;
        let (corner, edit) =
            (ivec3(-1_000_000_000, 15, 32), Edit::place("Sign", dvec3(-1e9 + 0.2, 15.3, 32.4)));
        assert_eq!(colors_around(&world, std::slice::from_ref(&edit), corner), expected.into());
        let turned = edit.with_rotation(DQuat::from_rotation_y(std::f64::consts::FRAC_PI_2));
        assert_eq!(
            colors_around(&world, &[turned], corner),
            expected.map(|([x, y, z], color)| ([z, y, -x], color)).into()
        );
    }
}

#[test]
fn the_hut_and_the_ruin_are_whole_cubes_across_a_chunk_corner() {
    let world = World::from_sources("chunk = 16", SKY).unwrap();
    for name in ["hut", "ruin"] {
        let edits = [Edit::place(name, dvec3(0.0, -3.0, 0.0))];
        let voxels = colors_around(&world, &edits, IVec3::ZERO).len() as f64;
        let volume = |style| {
            Figures::of(&mesh_of(
                &world.with_style(style).unwrap(),
                &edits,
                &cube(DVec3::ZERO, 20.0),
            ))
            .volume
        };
        assert!(voxels > 200.0);
        assert_near(volume(Style::Blocks), voxels, 1e-6);
        // Where two cubes share only an edge, a manifold has to bridge or part them.
        assert_near(volume(Style::Smooth), voxels, 0.12);
        Figures::of_solid(&mesh_of(&world, &edits, &cube(DVec3::ZERO, 20.0)));
    }
}

#[test]
fn a_rule_builds_on_level_dry_ground_of_its_biomes_whole_and_in_any_order() {
    for (preset, style) in [("blocks", Style::Blocks), ("earth", Style::Smooth)] {
        let world =
            World::preset(preset).unwrap().with_chunk(16).unwrap().with_style(style).unwrap();
        let mut probe = Probe::new(&gpu().device, &gpu().queue, &world).unwrap();
        let from = probe.locate("grassland", DVec2::new(3e8, -3e8)).unwrap().unwrap();
        let site = probe.locate("hut", DVec2::new(from.x, from.z)).unwrap().unwrap();
        assert!(site.y > world.sea_level().unwrap());

        // The same voxels above its floor as an edit puts in the sky.
        let counts = |colors: BTreeMap<[i32; 3], [u8; 3]>| {
            let own = |color: &[u8; 3]| {
                [[158, 120, 78], [92, 64, 40], [150, 126, 72], [112, 90, 52]].contains(color)
            };
            colors.values().filter(|color| own(color)).count()
        };
        let alone = counts(colors_around(
            &World::from_wgsl(SKY).unwrap(),
            &[Edit::place("hut", DVec3::ZERO)],
            IVec3::ZERO,
        ));
        assert_eq!(counts(colors_around(&world, &[], site.as_ivec3())), alone, "{preset}");

        let export = cube(site, 24.0).with_origin(site.round());
        assert!(
            mesh_of(&world, &[], &export)
                == mesh_of(&world, &[], &export.clone().with_reject(false))
        );
        let streamed = |approach: DVec3| {
            let mut terrain = terrain(&world, Settings::default().with_chunks_per_frame(7));
            terrain.settle(&[Observer::collision_only(site + approach)]).unwrap();
            terrain.settle(&[Observer::collision_only(site)]).unwrap();
            let mut near: Vec<String> = terrain
                .collision()
                .triangles_near(site, 14.0)
                .map(|corners| format!("{corners:?}"))
                .collect();
            near.sort();
            near
        };
        assert!(streamed(dvec3(40.0, 0.0, 30.0)) == streamed(dvec3(-35.0, 20.0, -40.0)));
    }
}

#[test]
fn rules_keep_to_their_spacing_slope_and_biomes() {
    let wgsl = "struct Column { height: f32 }
        fn column(p: Point) -> Column { return Column(max(metres(p).x, 0.0) * 0.5); }
        fn land_height(c: Column) -> f32 { return c.height; }
        fn density(p: Point, c: Column) -> f32 { return c.height - metres(p).y; }
        fn climate(p: Point, season: f32) -> Climate { var c = mild(p); c.humidity = f32(metres(p).z > 0.0); return c; }";
    let recipe = "structures.hut = { spacing = 50, slope = 0.2, biomes = ['wet'] }
        biomes.dry = { humidity = [0, 0.5], cover = 'sand' }
        biomes.wet = { humidity = [0.5, 1], cover = 'grass' }";
    let world = World::from_sources(recipe, wgsl).unwrap().with_style(Style::Blocks).unwrap();
    let ridge =
        world.materials().iter().position(|material| material.name == "hut_5").unwrap() as u8;
    let voxels =
        exporter_of(&world, &[]).voxels(ivec3(-200, 0, -100), UVec3::new(300, 64, 300)).unwrap();
    let ridges: Vec<IVec3> =
        voxels.iter().filter(|(_, material)| *material == Some(ridge)).map(|(at, _)| at).collect();
    // A ridge is 11 voxels long, and the level, wet quarter has 4 × 4 squares.
    assert!(
        ridges.len() == 11 * 16 && ridges.iter().all(|at| at.x < 0 && at.z >= 0),
        "{}",
        ridges.len()
    );

    let error = World::from_sources("structures.hut.spacing = 50", SKY).unwrap_err().to_string();
    assert!(error.contains("land_height"), "{error}");
}

#[test]
fn bad_models_and_names_are_refused_with_the_cause() {
    let good = scene(5);
    for (bytes, cause) in [
        (&good[..good.len() - 9], "cut short"),
        (b"PK\x03\x04", "not a MagicaVoxel"),
        (&scene(0), "cycle"),
        (&scene(77), "node"),
    ] {
        let error = with_model(bytes).unwrap_err();
        assert!(error.contains("Modèl.VOX: ") && error.contains(cause), "{error}");
    }
    let mut random = Random(13);
    for _ in 0..300 {
        let mut mangled = good.clone();
        mangled[random.between(0.0, (good.len() - 1000) as f64) as usize] =
            random.between(0.0, 256.0) as u8;
        assert!(with_model(&mangled).err().is_none_or(|error| error.contains("Modèl.VOX: ")));
    }
    let error = Edit::place("hat", DVec3::ZERO).check(&World::from_wgsl(SKY).unwrap()).unwrap_err();
    assert!(error.to_string().contains("did you mean `hut`"));
}
