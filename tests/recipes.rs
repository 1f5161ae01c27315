//! Recipes and WGSL as people write them, mistakes included.

use orogen::World;
use proptest::{prelude::*, test_runner::RngSeed};
use std::path::Path;

const FLAT: &str = "fn density(p: vec3f) -> f32 { return -p.y; }";

/// Writes `files` into a new folder, and loads the first.
fn load(files: &[(&str, &[u8])]) -> Result<World, String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    let prefix = format!("{}{}", folder.path().display(), std::path::MAIN_SEPARATOR);
    World::load(folder.path().join(files[0].0))
        .map_err(|error| error.to_string().replace(&prefix, ""))
}

#[track_caller]
fn assert_refused(files: &[(&str, &str)], place: &str, cause: &str) {
    let files: Vec<_> = files.iter().map(|(name, text)| (*name, text.as_bytes())).collect();
    let error = load(&files).unwrap_err();
    assert!(error.starts_with(&format!("{place}: ")) && error.contains(cause), "{error}");
}

fn param(world: &World, key: &str) -> f64 {
    world.params().iter().find(|param| param.key == key).unwrap().value
}

#[test]
fn a_mistake_in_a_recipe_names_the_file_the_line_and_the_cause() {
    for (line, cause) in [
        ("voxl = 2", "`voxl` is not a known key; did you mean `voxel`?"),
        ("params.amplitud = 2", "did you mean `amplitude`?"),
        ("materials.grass.colour = [1, 1, 1]", "did you mean `color`?"),
        (
            "materials.grass.color = [1, 2, 1]",
            "`materials.grass.color.1` must be a number from 0 to 1, not 2",
        ),
        ("materials.moss.roughness = 1", "`materials.moss.color` is missing"),
        ("materials.grass.texture = 'gras'", "did you mean `grass`?"),
        ("voxel = 0.01", "from 0.05 to 1024, not 0.01"),
        ("voxel = '1'", "must be a number"),
        ("params.amplitude = nan", "must be a finite number"),
        ("chunk = 48", "16, 32 or 64"),
        ("chunk = '16'", "must be a finite number, not '16'"),
        ("chunk\u{a0}= 16", "no-break space"),
        ("heightmap = { file = 'a.raw', size = [10.5, 3] }", "whole pixels"),
        ("seed = 1.5", "whole number or text"),
        ("shader = 'relef'", "did you mean `relief`?"),
        ("shader = 'gone.wgsl'", "cannot be read"),
        ("shader = \"C:\\worlds\\a.wgsl\"", "single quotes"),
        ("voxel = = 1", ""),
    ] {
        assert_refused(
            &[("my.toml", &format!("extends = 'hills'\n\n{line}\n"))],
            "my.toml:3",
            cause,
        );
    }
    assert_refused(&[("my.toml", "\nextends = 'hils'")], "my.toml:2", "did you mean `hills`?");
    assert_refused(&[("my.toml", "seed = 1")], "my.toml", "`shader` is missing");
    assert_refused(
        &[("top.toml", "extends = 'base.toml'"), ("base.toml", "extends = 'hills'\nchunk = 3")],
        "base.toml:2",
        "chunk",
    );
}

#[test]
fn a_mistake_in_wgsl_names_the_file_the_line_and_the_cause() {
    for (wgsl, place, cause) in [
        ("fn density(p: vec3f) -> f32 {\n  return heigth - p.y;\n}", "f.wgsl:2", "heigth"),
        ("fn density(p: vec3f) -> f32 {\n  let a = 1\n  return a;\n}", "f.wgsl:3", "expected `;`"),
        (
            "fn density(p: vec3f) -> f32 {\n\n  return -p;\n}",
            "f.wgsl:3",
            "`density` must return a value of type `f32`",
        ),
        (
            "fn density(p: vec3f) -> f32 {\n  return simplex3(p.xz);\n}",
            "f.wgsl:2",
            "argument 1 of `simplex3` must be of type `vec3<f32>`",
        ),
        ("fn density(p: vec3f) -> f32 {\n  return 1.0;\n", "f.wgsl:2", "expected"),
        (
            "\n\nfn density(p: vec2f) -> f32 { return p.x; }",
            "f.wgsl:3",
            "`fn density(vec3f) -> f32`",
        ),
        ("fn height(p: vec3f) -> f32 { return p.x; }", "f.wgsl", "the world needs `fn density("),
        (
            "\nstruct Column { n: u32 }\nfn density(p: Point) -> f32 { return 1.0; }",
            "f.wgsl:2",
            "only f32",
        ),
        (
            "@group(1) @binding(0) var<uniform> k: f32;\nfn density(p: vec3f) -> f32 { return k; }",
            "f.wgsl",
            "[params]",
        ),
    ] {
        assert_refused(&[("f.wgsl", wgsl)], place, cause);
    }
}

#[test]
fn a_world_may_use_any_name_that_the_engine_does() {
    let wgsl = "const BRICK = 2.0; struct Grid { hash3: f32 } var<private> pool: Grid;
                fn simplex3(p: vec3f) -> f32 { return BRICK; } fn min(a: f32) -> f32 { return a + pool.hash3; }
                fn density(p: vec3f) -> f32 { return min(simplex3(p)) + 0.5 - p.y; }";
    let mesh = crate::support::mesh_of(
        &World::from_wgsl(wgsl).unwrap(),
        &[],
        &crate::support::cube(glam::DVec3::ZERO, 4.0),
    );
    assert!(!mesh.positions.is_empty() && mesh.positions.iter().all(|at| at[1] == 2.5));
}

#[test]
fn a_recipes_text_never_becomes_code() {
    for key in [
        "params.'a: f32 } fn x() {' = 1",
        "materials.'a = 0u; //'.color = [0, 0, 0]",
        "params.loop = 1",
    ] {
        let error = World::from_sources(key, FLAT).unwrap_err().to_string();
        assert!(
            error.starts_with("recipe:1: ")
                && (error.contains("letters, digits") || error.contains("reserved")),
            "{error}"
        );
    }
}

#[test]
fn files_as_windows_saves_them_give_the_same_world() {
    let utf16 = |text: &str| -> Vec<u8> {
        format!("\u{feff}{text}")
            .replace('\n', "\r\n")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect()
    };
    let wgsl = "// é\nfn density(p: vec3f) -> f32 { return params.lift - p.y; }\n";
    let world = load(&[
        (
            "My Wörld.TOML",
            &utf16(
                "Extends = 'old stuff\\Base.Toml'\nCHUNK = 16.0\nSeed = 7.0\n[Params]\nLift = 4\n",
            ),
        ),
        (
            "old stuff/Base.Toml",
            "\u{feff}shader = '..\\café\\f.WGSL'\r\nparams.lift = 1.0\r\n".as_bytes(),
        ),
        ("café/f.WGSL", &utf16(wgsl)),
    ])
    .unwrap();
    assert_eq!(
        (world.chunk(), world.seed().value(), param(&world, "params.lift"), world.wgsl()),
        (16, 7, 4.0, wgsl)
    );
    assert_eq!(world.files().count(), 3);
    assert_eq!(World::load("HILLS").unwrap().name(), "hills");
}

#[test]
fn cycles_deep_chains_and_huge_files_are_refused() {
    assert_refused(
        &[("a.toml", "extends = 'b.toml'"), ("b.toml", "extends = './a.toml'")],
        "b.toml:1",
        "cycle",
    );
    let chain: Vec<_> =
        (0..20).map(|i| (format!("{i}.toml"), format!("extends = '{}.toml'", i + 1))).collect();
    let chain: Vec<_> = chain.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect();
    assert_refused(&chain, "15.toml:1", "more than 16");
    assert_refused(&[("big.toml", &" ".repeat(5 << 20))], "big.toml", "limit of 4 MiB");
    assert!(
        World::load(Path::new("missing.toml"))
            .unwrap_err()
            .to_string()
            .starts_with("missing.toml: ")
    );
}

#[test]
fn every_preset_written_out_reads_back_the_same_with_its_comments() {
    for name in World::presets() {
        let world = World::preset(name).unwrap().with_seed(-3).with_voxel(0.5).unwrap();
        let again = World::from_recipe(&world.recipe()).unwrap();
        assert_eq!(
            (again.params(), again.materials(), again.wgsl()),
            (world.params(), world.materials(), world.wgsl())
        );
        assert_eq!(
            (again.seed(), again.voxel(), again.recipe()),
            (world.seed(), 0.5, world.recipe())
        );
        assert!(world.recipe().contains("# Metres between samples"), "{name}");
    }
}

#[test]
fn numbers_can_be_changed_and_misspelt_ones_cannot() {
    let hills = World::preset("hills").unwrap();
    assert_eq!(
        param(&hills.with_number("params.amplitude", 3.5).unwrap(), "params.amplitude"),
        3.5
    );
    assert!(
        hills
            .with_number("params.amplitud", 1.0)
            .unwrap_err()
            .to_string()
            .contains("did you mean `amplitude`")
    );
    for key in ["", "extends", "voxel.x", "params.amplitude.7", "materials.grass.color.9", "seed.0"]
    {
        assert!(hills.with_number(key, 1.0).is_err(), "{key}");
    }
    assert!(hills.with_voxel(f64::NAN).is_err() && hills.with_chunk(8).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_mangled_recipe_loads_or_is_refused_by_name(at in 0.0..1.0f64, cut in 0..12usize, junk in "[\\[\\]{}=.,\"'a-z0-9\n-]{0,4}") {
        let mut text = World::preset("bands").unwrap().recipe();
        let start = text.floor_char_boundary((at * text.len() as f64) as usize);
        text.replace_range(start..text.floor_char_boundary(start + cut), &junk);
        if let Err(error) = World::from_recipe(&text) {
            prop_assert!(matches!(error, orogen::Error::Source { .. }), "{}", error);
        }
    }

    #[test]
    fn a_mangled_list_of_edits_loads_or_is_refused_with_its_line(at in 0..120usize, cut in 0..6usize, junk in "[\\[\\]{}:,\"a-z0-9\n-]{0,3}") {
        let mut text = r#"[{"op": "dig", "shape": "sphere", "at": [0, 10, 0], "radius": 4},
            {"op": "Add", "shape": "BOX", "at": [8, 10, 0], "size": [4, 4, 4], "material": "granite"}]"#.to_owned();
        text.replace_range(at..at + cut, &junk);
        if let Err(error) = orogen::Edit::list_from_json(&text) {
            prop_assert!(matches!(error, orogen::Error::Source { line: Some(1..), .. }), "{}", error);
        }
    }
}
