//! Heightmaps in every format, as the base of a world.

use crate::support::*;
use glam::{DVec2, dvec2, dvec3};
use image::{DynamicImage, ImageBuffer, ImageFormat, Luma};
use orogen::{Edit, Export, Height, Probe, Query, Sample, Shape, World};
use std::io::Cursor;
use tiff::encoder::{TiffEncoder, colortype};

const WIDE: u32 = 48;
const DEEP: u32 = 30;
const BARE: &str = "fn density(p: Point) -> f32 { return heightmap(p).x - metres(p).y; }";

/// A smooth, lopsided hill from 0 to 1.
fn hill(x: u32, z: u32) -> f64 {
    0.5 + 0.3 * (f64::from(x) * 0.17).sin() + 0.2 * (f64::from(z) * 0.23 + 1.0).cos()
}

fn pixels<T>(wide: u32, deep: u32, pixel: impl Fn(u32, u32) -> T) -> Vec<T> {
    (0..wide * deep).map(|i| pixel(i % wide, i / wide)).collect()
}

fn word(x: u32, z: u32) -> u16 {
    (hill(x, z) * 65535.0).round() as u16
}

fn png(image: impl Into<DynamicImage>) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, ImageFormat::Png).unwrap();
    bytes.into_inner()
}

fn tiff<C: colortype::ColorType>(values: &[C::Inner]) -> Vec<u8>
where
    [C::Inner]: tiff::encoder::TiffValue,
{
    let mut bytes = Cursor::new(Vec::new());
    TiffEncoder::new(&mut bytes).unwrap().write_image::<C>(WIDE, DEEP, values).unwrap();
    bytes.into_inner()
}

fn exr(values: Vec<f32>) -> Vec<u8> {
    use exr::prelude::*;
    let channels = AnyChannels::sort(vec![AnyChannel::new("Y", FlatSamples::F32(values))].into());
    let mut bytes = Cursor::new(Vec::new());
    Image::from_channels((WIDE as usize, DEEP as usize), channels)
        .write()
        .non_parallel()
        .to_buffered(&mut bytes)
        .unwrap();
    bytes.into_inner()
}

/// The heightmap alone, with `keys` in its table.
fn load(name: &str, bytes: &[u8], keys: &str) -> Result<World, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    let recipe = format!(
        "sharp = false\n[heightmap]\nfile = '{}'\n{keys}",
        folder.path().join(name).display()
    );
    World::from_sources(&recipe, BARE).map_err(|error| error.to_string())
}

fn heights(world: &World, places: impl IntoIterator<Item = DVec2>) -> Vec<f64> {
    let queries: Vec<Query> = places.into_iter().map(|at| Query::ground(at.x, at.y)).collect();
    let found: Vec<Height> =
        Probe::new(&gpu().device, &gpu().queue, world).unwrap().ask(&queries).unwrap();
    found.into_iter().map(|height| height.0.unwrap()).collect()
}

fn centres(wide: u32, deep: u32, metres: f64) -> Vec<DVec2> {
    pixels(wide, deep, |x, z| {
        (dvec2(x.into(), z.into()) + 0.5 - dvec2(wide.into(), deep.into()) / 2.0) * metres
    })
}

/// Each format's name, its bytes, the keys that it needs, and its step in metres.
fn formats() -> Vec<(&'static str, Vec<u8>, &'static str, f64)> {
    let grey: DynamicImage = ImageBuffer::from_fn(WIDE, DEEP, |x, z| Luma([word(x, z)])).into();
    let floats =
        |scale: f64, base: f64| pixels(WIDE, DEEP, |x, z| (base + hill(x, z) * scale) as f32);
    let raw = |bytes: fn(u16) -> [u8; 2]| {
        pixels(WIDE, DEEP, word).into_iter().flat_map(bytes).collect::<Vec<u8>>()
    };
    let signed = pixels(WIDE, DEEP, |x, z| (hill(x, z) * 400.0 - 100.0).round() as i16);
    let (range, sized) = ("range = [-100, 300]", "range = [-100, 300]\nsize = [48, 30]");
    let (fine, coarse) = (400.0 / 65535.0, 400.0 / 255.0);
    vec![
        ("grey16.png", png(grey.clone()), range, fine),
        ("rgb16.PNG", png(grey.to_rgb16()), range, fine),
        ("alpha16.png", png(grey.to_luma_alpha16()), range, fine),
        ("grey8.png", png(grey.to_luma8()), range, coarse),
        ("rgba8.png", png(grey.to_rgba8()), range, coarse),
        ("words.tif", tiff::<colortype::Gray16>(&pixels(WIDE, DEEP, word)), range, fine),
        ("signed.tif", tiff::<colortype::GrayI16>(&signed), "", 1.0),
        ("metres.TIFF", tiff::<colortype::Gray32Float>(&floats(400.0, -100.0)), "", 0.0),
        ("shares.exr", exr(floats(1.0, 0.0)), range, 0.0),
        ("little.r16", raw(u16::to_le_bytes), sized, fine),
        ("big.raw", raw(u16::to_be_bytes), sized, fine),
        (
            "N46E007.hgt",
            signed.iter().flat_map(|metres| metres.to_be_bytes()).collect(),
            "size = [48, 30]",
            1.0,
        ),
    ]
}

#[test]
fn every_format_gives_the_same_hill() {
    let expected = pixels(WIDE, DEEP, |x, z| hill(x, z) * 400.0 - 100.0);
    for (name, bytes, keys, step) in formats() {
        let world = load(name, &bytes, &format!("metres_per_pixel = 12.5\n{keys}")).unwrap();
        let worst = heights(&world, centres(WIDE, DEEP, 12.5))
            .iter()
            .zip(&expected)
            .map(|(a, b)| (a - b).abs())
            .fold(0.0, f64::max);
        assert!(worst <= step + 0.005, "{name} is off by {worst} m");
    }
}

#[test]
fn a_file_cut_short_or_mangled_is_refused_or_read_and_never_panics() {
    let mut random = Random(12);
    for (name, bytes, keys, _) in formats() {
        let error = load(name, &bytes[..bytes.len() / 2], keys).unwrap_err();
        assert!(error.contains(name), "{error}");
        for _ in 0..12 {
            let mut mangled = bytes.clone();
            mangled[random.between(0.0, 120.0) as usize] = random.between(0.0, 256.0) as u8;
            mangled[bytes.len() - 1 - random.between(0.0, 150.0) as usize] =
                random.between(0.0, 256.0) as u8;
            assert!(load(name, &mangled, keys).err().is_none_or(|error| error.contains(name)));
        }
    }
}

#[test]
fn an_image_past_the_limits_is_refused_by_its_header() {
    let mut bytes = tiff::<colortype::Gray16>(&pixels(WIDE, DEEP, word));
    for (tag, side) in [(256u16, WIDE), (257, DEEP)] {
        let entry = [&tag.to_le_bytes()[..], &[4, 0, 1, 0, 0, 0], &side.to_le_bytes()].concat();
        let at = bytes.windows(12).position(|window| window == entry).unwrap();
        bytes[at + 8..at + 12]
            .copy_from_slice(&[70_000, DEEP][usize::from(tag - 256)].to_le_bytes());
    }
    let error = load("huge.tif", &bytes, "").unwrap_err();
    assert!(error.contains("70000×30") && error.contains("65536"), "{error}");
}

#[test]
fn what_a_raw_file_leaves_open_is_said_or_asked() {
    let raw = |wide: u32, deep: u32| {
        pixels(wide, deep, word).into_iter().flat_map(u16::to_be_bytes).collect::<Vec<u8>>()
    };
    let notes = load("a.raw", &raw(64, 64), "").unwrap().notes().join("\n");
    assert!(
        ["big-endian", "64×64", "taken as 8 m", "white as 64 m"]
            .iter()
            .all(|note| notes.contains(note)),
        "{notes}"
    );
    assert!(
        load(
            "a.raw",
            &raw(64, 64),
            "size = [64, 64]\nbyte_order = 'big'\nrange = [0, 1]\nmetres_per_pixel = 1"
        )
        .unwrap()
        .notes()
        .is_empty()
    );

    let mut random = Random(1);
    let noise: Vec<u8> = (0..2 * 64 * 64).map(|_| random.between(0.0, 256.0) as u8).collect();
    for (bytes, keys, cause) in [
        (raw(48, 30), "", "no square"),
        (raw(128, 32), "", "rows do not fit"),
        (raw(64, 64), "size = [64, 60]", "take 7680"),
        (noise, "", "byte order cannot be told"),
    ] {
        let error = load("a.r16", &bytes, keys).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn srtm_has_its_true_size_and_its_voids_filled() {
    let metres = |x: u32, z: u32| {
        if (50..60).contains(&x) && (70..76).contains(&z) { i16::MIN } else { 2 * x as i16 - 150 }
    };
    let bytes: Vec<u8> = pixels(121, 121, metres).into_iter().flat_map(i16::to_be_bytes).collect();
    let world = load("s60w010.HGT", &bytes, "").unwrap();
    let (min, max) = world.heightmap_extent().unwrap();
    assert_near((max - min).y, 111_195.0 * 121.0 / 120.0, 1e-9);
    assert_near((max - min).x / (max - min).y, 59.5f64.to_radians().cos(), 1e-9);
    assert!(world.notes()[0].contains("60 void pixels"));
    let in_void = (50..60).map(|x| min + (dvec2(x.into(), 73.0) + 0.5) / 121.0 * (max - min));
    for (x, height) in (50..).zip(heights(&world, in_void)) {
        assert!((height - f64::from(2 * x - 150)).abs() < 5.0, "{height} at {x}");
    }
}

#[test]
fn a_terrain_and_its_heightmap_move_to_a_device_of_another_instance() {
    let (name, bytes, keys, _) = formats().swap_remove(0);
    let world = load(name, &bytes, keys).unwrap();
    let [first, second] = [(); 2].map(|()| orogen::Gpu::new().unwrap());
    let mut terrain =
        orogen::Terrain::new(&first.device, &first.queue, &world, Default::default()).unwrap();
    let ground = |terrain: &mut orogen::Terrain| {
        let eye = dvec3(0.0, hill(24, 15) * 400.0 - 90.0, 0.0);
        terrain.settle(&[orogen::Observer::collision_only(eye)]).unwrap();
        terrain.collision().raycast(eye + 15.0, dvec3(-1.0, -1.0, -1.0), 70.0).hit().unwrap()
    };
    let before = ground(&mut terrain);
    terrain.set_device(&second.device, &second.queue).unwrap();
    assert_eq!(ground(&mut terrain), before);
}

#[test]
fn eight_bits_show_no_stairs() {
    // One step in every twelve pixels.
    let ramp = png(ImageBuffer::from_fn(600, 8, |x, _| Luma([(x / 12) as u8 + 100])));
    let world = load("ramp.png", &ramp, "metres_per_pixel = 1\nrange = [0, 2550]").unwrap();
    let line = heights(&world, (-200..200).map(|x| dvec2(f64::from(x) * 0.7, 0.0)));
    for slope in line.windows(2).map(|pair| (pair[1] - pair[0]) / 0.7) {
        assert_near(slope, 10.0 / 12.0, 0.1);
    }
}

#[test]
fn each_edge_gives_what_it_says() {
    let (_, bytes, range, _) = formats().swap_remove(0);
    let at = |x: f64, z: f64| (dvec2(x + 0.5, z + 0.5) - dvec2(24.0, 15.0)) * 4.0;
    let far = 48.0 * 2.0 * 2_000_000.0;
    let lowest = pixels(WIDE, DEEP, hill).into_iter().fold(1.0, f64::min);
    for (edge, x, expected) in [
        ("clamp", 900.0, hill(47, 7)),
        ("clamp", -far, hill(0, 7)),
        ("repeat", -43.0 - far, hill(5, 7)),
        ("mirror", 50.0 + far, hill(45, 7)),
        ("mirror", -3.0, hill(2, 7)),
        ("flat", 900.0, lowest),
        ("sea", -900.0, lowest),
    ] {
        let world =
            load("a.png", &bytes, &format!("{range}\nmetres_per_pixel = 4\nedge = '{edge}'"))
                .unwrap();
        let found = heights(&world, [at(x, 7.0)])[0];
        assert!((found - (expected * 400.0 - 100.0)).abs() < 0.02, "{edge} at {x}: {found}");
    }
    let island = load("a.png", &bytes, "range = [100, 300]\nedge = 'sea'").unwrap();
    assert!(heights(&island, [dvec2(0.0, 5000.0)])[0] < -30.0);
}

#[test]
fn a_map_of_16385_squared_keeps_a_spike_of_one_pixel_through_rejection() {
    const SIDE: usize = 16385;
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("vast.r16");
    let mut bytes = [100u8, 0].repeat(SIDE * SIDE);
    bytes[2 * (16380 * SIDE + 16001)..][..2].copy_from_slice(&60_000u16.to_le_bytes());
    std::fs::write(&path, bytes).unwrap();
    let keys = [
        ("size", "[16385, 16385]"),
        ("byte_order", "little"),
        ("metres_per_pixel", "1"),
        ("range", "[20, 347.675]"),
    ];
    let keys = keys.map(|(key, value)| (format!("heightmap.{key}"), value));
    let world =
        World::load_with(&path, &keys.each_ref().map(|(key, value)| (key.as_str(), *value)))
            .unwrap();
    let spike = dvec3(16001.0 - 8192.0, 320.0, 16380.0 - 8192.0);
    let export = Export::new(spike.with_y(0.0) - 4.0, spike + 40.0).with_origin(spike);
    let mut exporter = exporter_of(&world, &[]);
    let mesh = exporter.mesh(&export).unwrap();
    assert!(mesh.positions.iter().any(|at| glam::Vec3::from(*at).length() < 1.5));
    assert!(exporter.work().samples * 2 < exporter.work().dense_samples);
    assert!(mesh == exporter.mesh(&export.with_reject(false)).unwrap());
}

#[test]
fn biomes_strata_caves_detail_and_edits_go_on_top() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a hill.png");
    std::fs::write(&path, formats().swap_remove(0).1).unwrap();
    let keys = [("heightmap.metres_per_pixel", "400"), ("heightmap.range", "[-500, 4500]")];
    let world = World::load_with(&path, &keys).unwrap();
    let mut probe = Probe::new(&gpu().device, &gpu().queue, &world).unwrap();
    let ground = |at: &DVec2| Query::ground(at.x, at.y);
    let tops: Vec<Sample> =
        probe.ask(&centres(WIDE, DEEP, 400.0).iter().map(ground).collect::<Vec<_>>()).unwrap();
    let below: Vec<Query> = tops
        .iter()
        .flat_map(|top| {
            [30.0, 60.0, 250.0].map(|depth| Query::at(top.position - dvec3(0.0, depth, 0.0)))
        })
        .collect();
    let below: Vec<Sample> = probe.ask(&below).unwrap();
    let kinds = |of: &dyn Fn(&Sample) -> Option<usize>, samples: &[Sample]| {
        samples.iter().filter_map(of).collect::<std::collections::BTreeSet<_>>().len()
    };
    assert!(
        kinds(&|sample| sample.biome, &tops) >= 5
            && kinds(&|sample| Some(sample.material), &below) >= 3
    );
    assert!(below.iter().any(|sample| sample.density < 0.0));

    let start = probe.start().unwrap().ground;
    assert!(start.x.abs() < 9600.0 && start.z.abs() < 6000.0);
    let volume = |world: &World, edits: &[Edit]| {
        Figures::of(&mesh_of(world, edits, &cube(start, 30.0).with_closed(true))).volume
    };
    let rough = World::load_with(&path, &[keys[0], keys[1], ("heightmap.detail", "1")]).unwrap();
    assert!((volume(&rough, &[]) - volume(&world, &[])).abs() > 100.0);
    assert!(
        volume(&world, &[]) - volume(&world, &[Edit::dig(Shape::Sphere { radius: 8.0 }, start)])
            > 800.0
    );
}
