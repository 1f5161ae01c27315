//! How a material's maps are read. `picture/maps.rs` has how they look.

use super::files::{Files, bump_normals, bumps, encoded, image, png, world_of};
use crate::support::assert_near;
use glam::{Vec2, Vec3};
use image::ImageFormat;
use orogen::{Material, Save, Texture, TextureSet, World};
use std::sync::Arc;

fn stone(keys: &str, files: &[(String, Vec<u8>)]) -> orogen::Result<Material> {
    let world = world_of(&format!("[materials.stone]\n{keys}"), "made_of(0u)", files)?;
    Ok(world.materials()[0].clone())
}

fn set(keys: &str, files: &[(String, Vec<u8>)]) -> TextureSet {
    stone(keys, files).unwrap().maps.unwrap()
}

fn color(at: Vec2) -> Vec3 {
    Vec3::new(0.7, 0.3 + 0.2 * bumps(at), 0.2)
}

fn flipped(at: Vec2) -> Vec3 {
    let normal = bump_normals(at, 0.04);
    normal.with_y(1.0 - normal.y)
}

fn ambient_cg() -> Files {
    vec![
        png("set/Rock1.png", |_| Vec3::Z),
        png("set/Rock1_1K-PNG_Color.png", color),
        png("set/Rock1_1K-PNG_NormalGL.png", |at| bump_normals(at, 0.04)),
        png("set/Rock1_1K-PNG_Roughness.png", |at| Vec3::splat(at.x)),
        png("set/Rock1_1K-PNG_AmbientOcclusion.png", |at| Vec3::splat(at.y)),
        png("set/Rock1_1K-PNG_Displacement.png", |at| Vec3::splat(bumps(at))),
    ]
}

/// The most by which a byte of the largest level differs.
fn difference(a: &TextureSet, b: &TextureSet) -> u8 {
    let bytes = |set: &TextureSet| {
        [set.maps.color().next().unwrap(), set.maps.surface().next().unwrap()].concat()
    };
    assert_eq!(a.maps.side(), b.maps.side());
    bytes(a).iter().zip(bytes(b)).map(|(a, b)| a.abs_diff(b)).max().unwrap()
}

#[test]
fn each_library_s_layout_and_either_kind_of_normal_gives_the_same_set() {
    let expected = set("maps = 'set'", &ambient_cg());
    let last = &expected.maps.surface().next().unwrap()[4 * 63..][..4];
    assert_eq!(last[2..], [253, 2], "roughness runs along x, and occlusion along y");
    // Heights span six standard deviations, which is half as much again as these bumps.
    assert_near(expected.relief.into(), 1.5 * 0.04 * 2.0, 0.1);

    let poly_haven = [
        png("set/textures/ROUGH_ROCK_DIFF_1K.PNG", color),
        png("set/textures/rough_rock_nor_dx_1k.png", flipped),
        png("set/textures/rough_rock_arm_1k.png", |at| Vec3::new(at.y, at.x, 0.0)),
        png("set/textures/rough_rock_disp_1k.png", |at| Vec3::splat(bumps(at))),
        png("unnamed.png", flipped),
    ];
    assert!(difference(&set("maps = 'set'", &poly_haven), &expected) <= 1);
    let table = "maps = { color = 'set/textures/ROUGH_ROCK_DIFF_1K.PNG', normal = 'unnamed.png', \
        roughness = 'set/textures/rough_rock_arm_1k.png', occlusion = 'set/textures/rough_rock_arm_1k.png', \
        height = 'set/textures/rough_rock_disp_1k.png' }";
    assert!(difference(&set(table, &poly_haven), &expected) <= 1, "told from its contents");
    assert!(difference(&set(&format!("{table}\nnormals = 'OpenGL'"), &poly_haven), &expected) > 30);
}

/// A KTX2 file of one level, with no descriptor blocks.
fn ktx2(format: u32, side: u32, supercompression: u32, data: &[u8]) -> Vec<u8> {
    let words = [format, 1, side, side, 0, 0, 1, 1, supercompression, 104, 4, 0, 0];
    let longs = [0, 0, 108, data.len() as u64, data.len() as u64];
    let mut bytes = b"\xabKTX 20\xbb\r\n\x1a\n".to_vec();
    bytes.extend(words.iter().flat_map(|word| word.to_le_bytes()));
    bytes.extend(longs.iter().flat_map(|long| long.to_le_bytes()));
    [&bytes, &4u32.to_le_bytes()[..], data].concat()
}

#[test]
fn every_format_and_size_gives_its_mean_colour() {
    let orange = Vec3::new(1.0, 130.0 / 255.0, 0.0);
    let plain = |size| image(size, |_| orange);
    let mut exr = std::io::Cursor::new(Vec::new());
    let channels = exr::prelude::SpecificChannels::rgb(|_| (1.0f32, 0.2232f32, 0.0f32));
    let linear = exr::prelude::Image::from_channels((20, 20), channels);
    exr::prelude::WritableImage::write(&linear).to_buffered(&mut exr).unwrap();
    let rgba = [255, 130, 0, 255].repeat(16);
    // A Zstandard frame of one block that is stored as it is.
    let zstd = [&[0x28, 0xb5, 0x2f, 0xfd, 0x20, 64, 1, 2, 0][..], &rgba].concat();
    for (name, bytes, side, aspect) in [
        ("a.png", encoded(plain([100, 50]), ImageFormat::Png), 128, 2.0),
        ("b.png", encoded(plain([1, 1]), ImageFormat::Png), 1, 1.0),
        ("a.JPG", encoded(plain([70, 70]), ImageFormat::Jpeg), 64, 1.0),
        ("a.exr", exr.into_inner(), 16, 1.0),
        ("rgba.ktx2", ktx2(43, 4, 0, &rgba), 4, 1.0),
        ("zstd.ktx2", ktx2(43, 4, 2, &zstd), 4, 1.0),
        ("bc1.ktx2", ktx2(132, 6, 0, &[0, 0xfc, 0, 0, 0, 0, 0, 0].repeat(4)), 8, 1.0),
    ] {
        let material = stone(&format!("maps = '{name}'"), &[(name.into(), bytes)]).unwrap();
        assert!(Vec3::from(material.color).abs_diff_eq(orange, 0.01), "{name}: {material:?}");
        let set = material.maps.unwrap();
        assert_eq!((set.maps.side(), set.aspect), (side, aspect), "{name}");
    }
}

#[test]
fn maps_replace_inherited_colours_but_not_those_given_with_them() {
    let files = [png("red.png", |_| Vec3::X)];
    assert_eq!(
        stone("maps = 'red.png'\ncolor = [0, 0, 1]", &files).unwrap().color,
        [0.0, 0.0, 1.0]
    );
    let recipe =
        "extends = 'earth'\nmaterials.grass.maps = 'red.png'\nmaterials.wet_moss.maps = 'red.png'
        biomes.jungle = { cover = 'grass', color = [0, 1, 0] }";
    let files = files.into_iter().chain([("w.toml".into(), recipe.into())]);
    let world = World::from_files("w.toml", files).unwrap();
    let named = |name: &str| world.materials().iter().position(|m| m.name == name).unwrap();
    assert_eq!(world.materials()[named("wet_moss")].texture, Texture::Grass);
    let grassy: Vec<_> =
        world.biomes().iter().filter(|biome| biome.cover == named("grass")).collect();
    assert!(grassy.len() > 2);
    for biome in grassy {
        let expected = if biome.name == "jungle" { Vec3::Y } else { Vec3::X };
        assert!(Vec3::from(biome.color).abs_diff_eq(expected, 1e-3), "{biome:?}");
    }
}

#[test]
fn sets_shrink_to_the_budget_and_share_one_side() {
    let files =
        [png("a.png", color), ("b.png".into(), encoded(image([8; 2], color), ImageFormat::Png))];
    let sides = |count: usize| {
        let row = |i| format!("materials.m{i}.maps = '{}.png'\n", ["a", "b"][i % 2]);
        let recipe = format!("texture_memory = 1\n{}", (0..count).map(row).collect::<String>());
        let world = world_of(&recipe, "made_of(0u)", &files).unwrap();
        let sets = world.materials().iter().filter_map(|material| material.maps.as_ref());
        sets.map(|set| set.maps.side()).collect::<Vec<_>>()
    };
    assert_eq!((sides(20), sides(40)), (vec![64; 20], vec![32; 40]));
}

#[test]
fn a_save_and_an_unpacked_copy_hold_the_maps_and_a_change_of_number_shares_them() {
    let folder = tempfile::tempdir().unwrap();
    let recipe = "extends = 'hills'\n[materials.stone]\nmaps = 'set'\ntile = 3\n\
        [materials.sand]\nmaps = { color = 'set/Rock1.png', normal = 'set/Rock1_1K-PNG_NormalGL.png' }";
    std::fs::create_dir(folder.path().join("set")).unwrap();
    for (name, bytes) in ambient_cg().into_iter().chain([("w.toml".into(), recipe.into())]) {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    let world = World::load(folder.path().join("w.toml")).unwrap();
    for watched in ["set", "set/Rock1_1K-PNG_Color.png", "set/Rock1.png"] {
        assert!(world.files().any(|file| file == folder.path().join(watched)), "{watched}");
    }
    let path = folder.path().join("w.orogen");
    drop(Save::create(&path, &world).unwrap());
    std::fs::remove_dir_all(folder.path().join("set")).unwrap();
    assert_eq!(Save::read(&path).unwrap().world.materials(), world.materials());

    let unpacked = world.unpack("w");
    assert!(unpacked.files.iter().any(|(name, _)| name.ends_with("set.zip")));
    let files = unpacked.files.into_iter().chain([("w.toml".into(), unpacked.recipe.into())]);
    assert_eq!(World::from_files("w.toml", files).unwrap().materials(), world.materials());

    let wider = world.with_number("materials.stone.tile", 6.0).unwrap();
    let [before, after] = [&world, &wider].map(|of| of.materials()[0].maps.clone().unwrap());
    assert!(Arc::ptr_eq(&before.maps, &after.maps) && after.relief == 2.0 * before.relief);
}

#[test]
fn a_reload_decodes_only_the_sets_that_have_changed() {
    let load = |tile: u32, green: f32| {
        let recipe = format!(
            "[materials]\nstone = {{ maps = 'a.png', tile = {tile} }}\ngrass.maps = 'b.png'"
        );
        let files = [png("a.png", |at| at.extend(0.9)), png("b.png", |_| Vec3::Y * green)];
        world_of(&recipe, "made_of(0u)", &files).unwrap()
    };
    let maps = |world: &World, index: usize| world.materials()[index].maps.clone().unwrap().maps;
    let (before, after) = (load(2, 0.3), load(3, 0.6));
    assert!(Arc::ptr_eq(&maps(&before, 0), &maps(&after, 0)));
    assert!(maps(&before, 1) != maps(&after, 1));
    let forgotten = Arc::downgrade(&maps(&before, 1));
    drop(before);
    assert_eq!(forgotten.strong_count(), 0);
}

#[test]
fn a_normal_map_may_have_its_y_in_alpha() {
    let normals = image([64; 2], |at| bump_normals(at, 0.04));
    let bytes = image::DynamicImage::from(normals).into_rgb8();
    let two: Vec<u8> = bytes.pixels().flat_map(|at| [at[0], at[0], at[0], at[1]]).collect();
    let mut files = ambient_cg();
    let expected = set("maps = 'set'", &files);
    files[2] = ("set/Rock1_1K_NormalGL.ktx2".into(), ktx2(37, 64, 0, &two));
    assert_eq!(difference(&set("maps = 'set'", &files), &expected), 0);
}

#[test]
fn a_bad_file_is_an_error_with_its_key_and_its_cause() {
    let (_, good) = png("", color);
    let files = [
        ("good.png".into(), good.clone()),
        ("cut/x_color.png".into(), good[..good.len() / 2].to_vec()),
        ("text.png".into(), b"hello".to_vec()),
        ("wide.png".into(), encoded(image([16385, 1], color), ImageFormat::Png)),
        ("empty/readme.txt".into(), vec![]),
        ("cut.zip".into(), b"PK\x03\x04".to_vec()),
        ("etc2.ktx2".into(), ktx2(147, 4, 0, &[0; 8])),
        ("short.ktx2".into(), ktx2(43, 4096, 0, &[0; 8])),
    ];
    for (keys, key, cause) in [
        ("maps = 'gone'", "maps`", "gone: no such file"),
        ("maps = 'cut'", "maps`", "x_color.png: it is damaged or cut short"),
        ("maps = 'text.png'", "maps`", "text.png: it is not a PNG"),
        ("maps = 'wide.png'", "maps`", "16385×1 pixels; a texture has 1 to 16384"),
        ("maps = 'empty'", "maps`", "it has no colour map"),
        ("maps = 'cut.zip'", "maps`", "cut.zip: it is damaged"),
        ("maps = 'etc2.ktx2'", "maps`", "ETC2_R8G8B8_UNORM_BLOCK"),
        ("maps = 'short.ktx2'", "maps`", "do not fill its size"),
        ("maps = 3", "maps`", "a folder or a file"),
        ("maps = { normal = 'good.png' }", "maps.color`", "is missing"),
        ("maps = { color = 'good.png', height = 'gone.png' }", "maps.height`", "gone.png"),
        ("maps = { color = 'good.png', height = 'text.png' }", "maps`", "text.png: it is not"),
        ("maps = { color = 'good.png', normals = 'a' }", "maps.normals`", "did you mean `normal`"),
        ("maps = 'good.png'\ntile = 0", "tile`", "from 0.01"),
        ("tile = 2", "tile`", "no effect without `maps`"),
    ] {
        let error = stone(keys, &files).unwrap_err().to_string();
        let has_all = [&format!("`materials.stone.{key}"), cause, "w.toml:"];
        assert!(has_all.iter().all(|part| error.contains(part)), "{keys}: {error}");
    }
}
