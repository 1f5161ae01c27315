//! The commands that look at a world: `map`, `locate` and `check`.

mod folder;

use folder::Folder;
use image::DynamicImage;
use orogen::{Gpu, Height, Probe, Query, World};
use std::collections::BTreeSet;

fn map(flags: &str) -> (DynamicImage, String) {
    let folder = Folder::with(&[]);
    let said = folder.run(&format!("map {flags} -o map.png"));
    (image::load_from_memory(&folder.read("map.png")).unwrap(), said)
}

#[test]
fn each_layer_is_a_picture_of_its_own_with_a_legend_along_its_foot() {
    let layers =
        "relief color biome continentalness erosion peaks temperature humidity weirdness slice";
    let mut pictures = BTreeSet::new();
    for layer in layers.split(' ') {
        let picture = map(&format!("--layer {layer} --at -900,-40 --size 300x200")).0.into_rgb8();
        assert_eq!(picture.dimensions(), (300, 200));
        let rows = |rows: std::ops::Range<usize>| {
            picture.pixels().take(300 * rows.end).skip(300 * rows.start)
        };
        assert!(
            rows(0..100).map(|pixel| pixel.0).collect::<BTreeSet<_>>().len() > 100,
            "{layer} is plain"
        );
        assert!(
            rows(198..200).all(|pixel| pixel.0.iter().all(|c| *c < 70)),
            "{layer} has no legend"
        );
        assert!(
            rows(180..198).any(|pixel| pixel.0.iter().all(|c| *c > 200)),
            "{layer} has no lettering"
        );
        assert!(pictures.insert(picture.as_raw()[..300 * 300].to_vec()), "{layer} is like another");
    }
}

#[test]
fn a_height_map_gives_the_heights_back() {
    let (picture, said) = map("mountains --layer height --at 100,-50 --span 64 --size 64x32");
    let DynamicImage::ImageLuma16(picture) = picture else { panic!("it is not 16-bit grey") };
    let numbers: Vec<f64> = said.split(' ').filter_map(|word| word.parse().ok()).collect();
    let [0.0, low, 65535.0, high, 1.0] = numbers[..] else { panic!("{said}") };

    let place = |(x, z, _)| Query::ground(f64::from(x) + 68.5, f64::from(z) - 65.5);
    let queries: Vec<Query> = picture.enumerate_pixels().map(place).collect();
    let gpu = Gpu::new().unwrap();
    let mut probe =
        Probe::new(&gpu.device, &gpu.queue, &World::preset("mountains").unwrap()).unwrap();
    for (Height(y), grey) in probe.ask(&queries).unwrap().into_iter().zip(picture.iter()) {
        let read = low + (high - low) * f64::from(*grey) / 65535.0;
        assert!((read - y.unwrap()).abs() <= (high - low) / 65535.0, "{read} for {y:?}");
    }
}

#[test]
fn rivers_are_traced_on_a_heightmap_and_mapped() {
    let folder = Folder::with(&[]);
    folder.run("map terra --layer surface --seed 1 --at -3000,-16000 --span 8000 --size 100x100 -o land.exr");
    let blue = |flags: &str| {
        folder
            .run(&format!("map land.exr {flags} --layer water --bare --size 200x200 -o water.png"));
        let picture = image::load_from_memory(&folder.read("water.png")).unwrap().into_rgb8();
        picture.pixels().filter(|pixel| pixel[2].saturating_sub(pixel[0]) > 100).count()
    };
    assert_eq!(blue(""), 0);
    assert!((200..4000).contains(&blue("--rivers")));
}

#[test]
fn a_map_of_a_heightmap_shows_all_of_it() {
    let folder = Folder::with(&[]);
    folder.run("map hills -o tall.png --layer height --size 16x24 --span 32 --at 5000,-300");
    folder.run("map tall.png -o whole.png --layer height --size 32x24");
    let (min, max) = World::load(folder.path("whole.png")).unwrap().heightmap_extent().unwrap();
    assert_eq!([min, max].map(<[f64; 2]>::from), [[4968.0, -324.0], [5032.0, -276.0]]);
}

#[test]
fn locate_prints_a_place_that_it_then_finds_again() {
    let folder = Folder::with(&[]);
    let place = folder.run("locate earth taiga --seed 3 --from -5000,200");
    assert_eq!(place.trim().split(',').filter(|part| part.parse::<f64>().is_ok()).count(), 3);
    assert_eq!(folder.run(&format!("locate taiga --seed 3 --from {place}")), place);
}

#[test]
fn check_passes_sound_bounds_and_says_where_tight_ones_fail() {
    let tight = "fn density(p: vec3f) -> f32 { return 20.0 * simplex3(p / 40.0) - p.y; }\n\
                 fn bounds(low: vec3f, high: vec3f) -> vec2f { return vec2f(-5.0 - high.y, 5.0 - low.y); }";
    let folder = Folder::with(&[("tight.wgsl", tight)]);
    let output = folder.command("check tight.wgsl").output().unwrap();
    let (status, said) = (output.status.code().unwrap(), String::from_utf8_lossy(&output.stderr));
    assert!(
        status == 1 && said.contains("too tight") && said.contains("m apart, the density is"),
        "{said}"
    );

    let recipe = folder.run("check earth");
    assert!(recipe.contains("# The bounds hold"));
    assert_eq!(World::from_recipe(&recipe).unwrap().biomes(), World::default().biomes());
}

#[test]
fn mistakes_are_named_and_leave_no_file() {
    let folder = Folder::with(&[]);
    for (line, expected, cause) in [
        ("map -o map.gif", 1, "must end in .png"),
        ("map -o map.png --span -5", 1, "--span must be above 0"),
        ("map -o map.png --size 8000x8000", 1, "past the limit"),
        ("map -o map.png --at 2e9,0 --size 8x8", 1, "beyond the world's range"),
        ("map -o map.png --at 1", 2, "expected X,Z or X,Y,Z"),
        ("map -o map.png --season 1.5", 2, "from 0 to 1"),
        ("map a.r16 -o map.png --raw-size 10.5x3", 2, "whole number"),
        ("map hills -o map.png --layer biomes", 1, "hills has no [biomes]"),
        ("map hills -o map.png --layer biome", 1, "hills has no [biomes]"),
        ("locate earth forrest", 1, "did you mean `forest`?"),
    ] {
        folder.refuses(line, expected, cause);
    }
}
