//! Survey data as a world: its climate, its saves, and the pictures laid over it. The readers' own
//! tests are in the engine's `import`.

use crate::support::*;
use glam::{DVec2, Vec3Swizzles, dvec2, dvec3};
use image::{Rgb, RgbImage, Rgba, RgbaImage};
use orogen::{Answer, Height, Probe, Query, Sample, Save, World};
use std::path::{Path, PathBuf};

const BARE: &str = "fn density(p: Point) -> f32 { return heightmap(p).x - metres(p).y; }";

fn fixture(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures").join(path)
}

fn bare(path: &Path, keys: &str) -> World {
    World::from_sources(&format!("[heightmap]\nfile = '{}'\n{keys}", path.display()), BARE).unwrap()
}

fn probe_of(world: &World) -> Probe {
    Probe::new(&gpu().device, &gpu().queue, world).unwrap()
}

fn ask<A: Answer>(probe: &mut Probe, world: &World, places: &[DVec2], spacing: f64) -> Vec<A> {
    probe.set_world(world).unwrap();
    let queries = places.iter().map(|at| Query::ground(at.x, at.y).with_spacing(spacing));
    probe.ask(&queries.collect::<Vec<_>>()).unwrap()
}

/// The middles of every eighth pixel of a map of 64² pixels of 8 m.
fn places() -> Vec<DVec2> {
    (0..64).map(|i| (dvec2((i % 8).into(), (i / 8).into()) * 8.0 + 1.5 - 32.0) * 8.0).collect()
}

/// The world's save, and its recipe written out, in `folder`.
fn stored(world: &World, folder: &Path) -> [World; 2] {
    let unpacked = world.unpack("w");
    unpacked
        .files
        .iter()
        .for_each(|(name, bytes)| std::fs::write(folder.join(name), bytes).unwrap());
    std::fs::write(folder.join("w.toml"), unpacked.recipe).unwrap();
    let saved = Save::create(folder.join("w.orogen"), world).unwrap().world().clone();
    [saved, World::load(folder.join("w.toml")).unwrap()]
}

/// The saves in `misread` were written by the first release, which also measured their heights.
#[test]
fn a_save_of_the_first_release_keeps_its_misreading_wherever_it_goes() {
    let heights = std::fs::read(fixture("misread/heights.json")).unwrap();
    let heights: std::collections::BTreeMap<String, Vec<f64>> =
        serde_json::from_slice(&heights).unwrap();
    assert_eq!(heights.len(), 11);
    let mut probe = probe_of(&field("return -p.y;"));
    for (name, expected) in heights {
        let old = Save::read(fixture(&format!("misread/{name}.orogen"))).unwrap().world;
        let folder = tempfile::tempdir().unwrap();
        let [saved, unpacked] = stored(&old, folder.path());
        let span = expected.iter().fold(0.0f64, |most, height| most.max(height.abs()));
        for world in [old.with_chunk(16).unwrap(), saved, unpacked] {
            for (Height(found), expected) in
                ask(&mut probe, &world, &places(), 8.0).into_iter().zip(&expected)
            {
                let off = (found.unwrap() - expected).abs();
                assert!(off <= 0.01 + span / 65535.0, "{name}: {found:?} for {expected}");
            }
        }
    }
}

#[test]
fn a_new_save_records_how_its_file_was_read() {
    let tiles = tempfile::tempdir().unwrap();
    for path in ["12/2132/1456.png", "12/2133/1456.png"].map(|path| tiles.path().join(path)) {
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::copy(fixture("elevation/terrarium.png"), path).unwrap();
    }
    let mut probe = probe_of(&field("return -p.y;"));
    for (path, record) in [
        (fixture("elevation/feet.tif"), "metres_per_pixel = [30.48"),
        (fixture("elevation/state_plane.tif"), "latitude = 34.2"),
        (fixture("elevation/u16_nodata.tif"), "latitude = 45.1"),
        (fixture("elevation/palette.tif"), "range = [0.0, 64.0]"),
        (fixture("elevation/overshoot.exr"), "encoding = \"shares\""),
        (fixture("elevation/named_layers.exr"), "channel = \"height\""),
        (fixture("elevation/bytes8.raw"), "sample = \"u8\""),
        (fixture("elevation/N46E007.hgt.zip"), "latitude = 46.5"),
        (tiles.path().join("12/2132/1456.png"), "encoding = \"terrarium\""),
        (tiles.path().join("12"), "file = \"12.zip\""),
        (tiles.path().to_owned(), "latitude = 46.0"),
    ] {
        let (world, folder) = (bare(&path, ""), tempfile::tempdir().unwrap());
        let expected: Vec<Height> = ask(&mut probe, &world, &places(), 1.0);
        let again = stored(&world, folder.path());
        let recipe = again[0].recipe();
        assert!(recipe.contains("reading = 2") && recipe.contains(record), "{recipe}");
        for again in again {
            assert_eq!(again.heightmap_extent(), world.heightmap_extent(), "{record}");
            assert_eq!(ask::<Height>(&mut probe, &again, &places(), 1.0), expected, "{record}");
        }
    }
}

#[test]
fn a_map_has_the_climate_of_its_latitude_unless_the_user_gives_another() {
    let load = |name: &str, keys: &[(&str, &str)]| {
        World::load_with(fixture(&format!("elevation/{name}")), keys).unwrap()
    };
    let mut probe = probe_of(&load("utm_30m.tif", &[]));
    let mut at_sea_level = |world: World| {
        probe.set_world(&world).unwrap();
        let sample = probe.ask::<Sample>(&[Query::at(dvec3(0.0, 0.0, 0.0))]).unwrap()[0];
        assert_eq!(sample.climate.weirdness, 0.0);
        sample.climate.mean_temperature
    };
    for (name, keys, celsius) in [
        ("utm_30m.tif", &[][..], 13.0),
        ("web_mercator.tif", &[("seed", "5")], 2.5),
        ("own_projection.tif", &[], 19.5),
        ("utm_30m.tif", &[("heightmap.latitude", "0")], 27.0),
        ("utm_30m.tif", &[("params.temperature.origin", "1")], -25.0),
    ] {
        let found = at_sea_level(load(name, keys).with_chunk(16).unwrap());
        assert!((found - celsius).abs() < 1.5, "{name} {keys:?}: {found} °C");
    }
    assert!(load("utm_30m.tif", &[]).notes().iter().any(|note| note.contains("45.1° N")));

    let origin = |keys: &str| {
        let recipe = format!(
            "extends = 'earth'\nheightmap.file = '{}'\n{keys}",
            fixture("elevation/polar.tif").display()
        );
        let world = World::from_recipe(&recipe).unwrap();
        world.params().iter().find(|param| param.key == "params.temperature.origin").cloned()
    };
    assert!(origin("") != origin("params.temperature.origin = 0.52"));
    assert!(origin("heightmap.latitude = false") == origin("params.temperature.origin = 0.52"));

    let weird = load("utm_30m.tif", &[("heightmap.weird", "true")]);
    assert!(ask::<Sample>(&mut probe, &weird, &[DVec2::ZERO], 1.0)[0].climate.weirdness > 0.0);
}

#[test]
fn the_start_on_a_wooded_map_looks_over_the_trees_and_into_the_map() {
    let world =
        World::load_with(fixture("elevation/utm_30m.tif"), &[("params.humidity.mean", "0.75")])
            .unwrap();
    let mut probe = probe_of(&world);
    let start = probe.start().unwrap();
    let ahead =
        [0.0, 10.0, 40.0, 300.0].map(|metres| start.eye.xz() + start.direction.xz() * metres);
    assert!(ahead.iter().all(|at| at.abs().max_element() < 960.0), "{start:?}");
    for sample in ask::<Sample>(&mut probe, &world, &ahead[..3], 1.0) {
        assert!(world.biomes()[sample.biome.unwrap()].tree.is_some());
        assert!(start.eye.y > sample.position.y + 30.0, "{start:?}");
    }
}

#[test]
fn colours_and_materials_lie_where_their_maps_put_them() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    // Clear in the south.
    let color = |x: u32, y: u32| Rgba([8 * x as u8, 8 * y as u8, 40, if y < 24 { 255 } else { 0 }]);
    RgbaImage::from_fn(32, 32, color).save(path("color.png")).unwrap();
    // Sand, snow and basalt from west to east, and then the world's own.
    let weights = |x: u32, _| Rgb([0, 1, 2].map(|channel| if x / 4 == channel { 255 } else { 0 }));
    RgbImage::from_fn(16, 16, weights).save(path("splat.png")).unwrap();
    let (map, color, splat) =
        (fixture("elevation/utm_30m.tif"), path("color.png"), path("splat.png"));
    let splat = format!("splat = ['{}']\nmaterials = ['sand', 'snow', 'Basalt']", splat.display());
    let world = bare(&map, &format!("color = '{}'\n{splat}", color.display()));

    let texels = [(2, 3), (12, 20), (20, 9), (29, 12), (12, 29)];
    let places = texels.map(|(x, y)| (dvec2(x.into(), y.into()) + 0.5 - 16.0) * 60.0);
    let mut probe = probe_of(&world);
    let own: Vec<Sample> = ask(&mut probe, &bare(&map, ""), &places, 1.0);
    for world in stored(&world, folder.path()) {
        let samples: Vec<Sample> = ask(&mut probe, &world, &places, 1.0);
        let name = |sample: &Sample| world.materials()[sample.material].name.as_str();
        assert_eq!(
            Vec::from_iter(samples.iter().map(name)),
            ["sand", "snow", "basalt", name(&own[3]), "snow"]
        );
        for (sample, (x, y)) in samples.iter().zip(texels) {
            let painted = [8 * x, 8 * y, 40].map(|byte| byte as f32 / 255.0);
            let expected = if y < 24 { painted } else { world.materials()[sample.material].color };
            assert!(
                glam::Vec3::from(sample.color).abs_diff_eq(expected.into(), 2e-3),
                "{x},{y}: {:?}",
                sample.color
            );
        }
        assert!(samples.iter().zip(&own).all(|(a, b)| a.height == b.height));
        let deep = probe
            .ask::<Sample>(&[Query::at(samples[0].position - dvec3(0.0, 9.0, 0.0))])
            .unwrap()[0];
        assert_ne!(name(&deep), "sand");
    }
}
