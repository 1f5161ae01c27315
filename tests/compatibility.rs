//! What users stored with a release must open in every later one. The fixtures never change.

use crate::{saves::format_of, support::*};
use glam::DVec3;
use orogen::{Edit, Save, Shape, World};
use std::path::{Path, PathBuf};

fn fixtures(folder: &str, extension: &str) -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures").join(folder);
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let paths: Vec<_> = paths.filter(|path| path.extension().unwrap() == extension).collect();
    assert!(!paths.is_empty());
    paths
}

/// `NAME.orogen` must give the mesh of `NAME.json` in every release.
#[test]
fn the_saves_of_every_format_give_their_geometry() {
    for path in fixtures("saves", "orogen") {
        let expected: serde_json::Value =
            serde_json::from_slice(&std::fs::read(path.with_extension("json")).unwrap()).unwrap();
        let point =
            |value: &serde_json::Value| -> DVec3 { serde_json::from_value(value.clone()).unwrap() };
        let saved = Save::read(&path).unwrap();
        assert_eq!(
            [saved.history.steps().len(), saved.history.done()].map(|count| count as u64),
            ["steps", "done"].map(|key| expected[key].as_u64().unwrap())
        );
        let (min, max) = (point(&expected["min"]), point(&expected["max"]));
        let export = orogen::Export::new(min, max).with_origin(min).with_closed(true);
        let mesh = mesh_of(&saved.world, saved.history.edits(), &export);
        assert_near(Figures::of(&mesh).volume, expected["volume"].as_f64().unwrap(), 1e-4);
        for vertex in expected["vertices"].as_array().unwrap() {
            let distance =
                |at: &[f32; 3]| glam::Vec3::from(*at).as_dvec3().distance(point(&vertex[0]));
            let near = mesh
                .positions
                .iter()
                .zip(&mesh.materials)
                .filter(|(at, _)| distance(at) < 0.02 * saved.world.voxel());
            let materials: Vec<&str> = near
                .map(|(_, &index)| saved.world.materials()[usize::from(index)].name.as_str())
                .collect();
            assert!(
                materials.contains(&vertex[1].as_str().unwrap()),
                "{}: {vertex} is now {materials:?}",
                path.display()
            );
        }
    }
}

#[test]
fn a_save_of_format_1_stays_so_until_it_holds_something_new() {
    let folder = tempfile::tempdir().unwrap();
    let old = fixtures("saves", "orogen").into_iter().filter(|path| format_of(path) == 1);
    let old: Vec<PathBuf> = old.collect();
    assert_eq!(old.len(), 3);
    for path in old {
        let copy = folder.path().join(path.file_name().unwrap());
        std::fs::write(&copy, std::fs::read(&path).unwrap()).unwrap();
        let mut save = Save::open(&copy).unwrap();
        let mut history = save.history().clone();
        let path = Edit::path(orogen::Op::Dig, [DVec3::ZERO, DVec3::X], 2.0);
        for (edit, format) in
            [(Edit::dig(Shape::Sphere { radius: 1.0 }, DVec3::ZERO), 1), (path, 2)]
        {
            history.push(&[edit]);
            save.store(&history, None).and_then(|()| save.flush()).unwrap();
            let saved = Save::read(&copy).unwrap();
            assert!(saved.history == history && saved.world.recipe() == save.world().recipe());
            assert_eq!((format_of(&copy), saved.place), (format, save.place()));
        }
    }
    for name in ["earth", "blocks", "hills"] {
        let path = folder.path().join(name);
        drop(Save::create(&path, &World::preset(name).unwrap()).unwrap());
        assert_eq!(format_of(&path), 1, "{name}");
    }
}

#[test]
fn the_save_of_format_2_has_its_games_data() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/saves/game.orogen");
    let data = [("bag".into(), b"3 ore".into()), ("empty".into(), Vec::new())];
    assert_eq!((format_of(&path), Save::read(&path).unwrap().data), (2, data.into()));
}

/// Each is a preset as `orogen new` wrote it. It names a built-in shader, which must go on reading
/// just these keys, and a recipe that extends the preset may set any of them.
#[test]
fn written_out_presets_load_and_their_keys_are_still_the_presets() {
    for path in fixtures("recipes", "toml") {
        let stored = World::load(&path).unwrap();
        let name = path.file_stem().unwrap().to_str().unwrap();
        let extended = format!("extends = '{name}'\n{}", std::fs::read_to_string(&path).unwrap());
        let extended = World::from_recipe(&extended).unwrap();
        assert!(stored.params().iter().all(|param| extended.params().contains(param)), "{name}");
    }
    // A new default material would move the indices of a recipe's own.
    let own = World::from_recipe("extends = 'hills'\nmaterials.own.color = [0, 0, 0]").unwrap();
    assert_eq!(own.materials()[13].name, "own");
}

#[test]
fn a_world_that_uses_every_offered_name_compiles() {
    let recipe = "splines.curve = [[0, 0], [1, 1]]
        biomes.all.cover = 'grass'
        strata.rock = { top = 0, material = 'stone' }
        landmarks = ['spot']
        params.lift = 0.5";
    let world = World::from_sources(recipe, include_str!("fixtures/recipes/library.wgsl")).unwrap();
    let mesh = mesh_of(&world, &[], &cube(DVec3::ZERO, 4.0));
    assert!(!mesh.positions.is_empty() && mesh.positions.iter().all(|at| at[1] == 0.5));
}

#[test]
fn a_world_cannot_come_to_depend_on_what_may_change() {
    for (body, cause) in [
        ("return kernel2(p.xz, p.xy).x;", "`kernel2`"),
        ("return STAMPED;", "`STAMPED`"),
        ("return f32(structures.count);", "`structures`"),
        (
            "return Surface(p, 0u, 0u, 0.0, 0.0, 0.0, 0.0, 0u).sky;",
            "start from `made_of(material)`",
        ),
        ("return Fractal(0u, 1, 1.0, 2.0, 0.5, vec4f(1.0), 0u).frequency;", "start from `fractal("),
        ("calls += 1.0; return calls;", "`density` changes a global variable"),
        ("world.voxel = 2.0; return p.y;", "`density` changes a global variable"),
    ] {
        let wgsl = format!("var<private> calls: f32;\nfn density(p: vec3f) -> f32 {{ {body} }}");
        let error = World::from_wgsl(&wgsl).unwrap_err().to_string();
        assert!(error.starts_with("wgsl:2: ") && error.contains(cause), "{error}");
    }
    for (helper, cause) in [
        ("alias Look = Surface;", "given an alias"),
        ("fn set(to: ptr<private, f32>) { *to = 1.0; }", "`set` changes a global variable"),
    ] {
        let wgsl = format!("{helper} fn density(p: vec3f) -> f32 {{ return p.y; }}");
        assert!(World::from_wgsl(&wgsl).unwrap_err().to_string().contains(cause), "{helper}");
    }
    // A name that is the library's alone is free for a local.
    field("let structures = 1.0; return structures - p.y;");
}

#[test]
fn an_edit_in_a_binary_format_is_its_json() {
    let edit = Edit::dig(Shape::Sphere { radius: 0.1 }, DVec3::new(1.0 / 3.0, 2.0, 3.0));
    let json = r#"{"op":"dig","shape":"sphere","at":[0.3333333333333333,2.0,3.0],"radius":0.1,"rotation":[0.0,0.0,0.0,1.0],"blend":0.0,"strength":1.0}"#;
    assert_eq!(serde_json::to_string(&edit).unwrap(), json);
    let bytes = postcard::to_allocvec(json).unwrap();
    assert_eq!(postcard::to_allocvec(&edit).unwrap(), bytes);
    assert_eq!(postcard::from_bytes::<Edit>(&bytes).unwrap(), edit);
}
