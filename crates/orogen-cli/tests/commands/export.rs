//! `orogen export`.

use super::*;

#[test]
fn the_four_formats_hold_the_same_mesh() {
    let folder = Folder::with(&[("ball.wgsl", BALL)]);
    let meshes = ["a.glb", "a.obj", "a.PLY", "a.stl"].map(|name| {
        folder.run(&format!(
            "export ball.wgsl -o {name} --min -8,-8,-8 --max 8,8,8 --voxel 0.5 --chunk 16 --seed -1"
        ));
        folder.triangles(name)
    });
    assert!(meshes.iter().all(|mesh| *mesh == meshes[0]));
    assert!((volume(&meshes[0]) / 1047.39 - 1.0).abs() < 0.005);
}

#[test]
fn the_files_hold_the_engines_normals_colours_and_materials() {
    let (gpu, world) = (Gpu::new().unwrap(), World::preset("hills").unwrap());
    let export = Export::new(dvec3(0.0, -40.0, 0.0), dvec3(24.0, 60.0, 24.0)).with_closed(true);
    let engine =
        Exporter::new(&gpu.device, &gpu.queue, &world, &[]).unwrap().mesh(&export).unwrap();
    assert!(BTreeSet::from_iter(&engine.materials).len() > 1);

    let folder = Folder::with(&[]);
    for name in ["a.glb", "a.obj", "a.ply"] {
        folder.run(&format!("export hills -o {name} --min 0,-40,0 --max 24,60,24 --closed"));
        let file = Mesh::read(&folder.path(name));
        assert!(file.positions == engine.positions && file.colors == engine.colors, "{name}");
        assert_eq!(file.normals.len(), engine.normals.len());
        let mut normals = file.normals.iter().zip(&engine.normals);
        assert!(normals.all(|(a, b)| Vec3::from(*a).abs_diff_eq((*b).into(), 1e-4)), "{name}");
        assert!(name != "a.ply" || file.materials == engine.materials);
    }
}

#[test]
fn export_caps_shifts_and_warns() {
    let folder = Folder::with(&[("ball.wgsl", BALL)]);
    folder.run("export ball.wgsl -o half.ply --min -8,0,-8 --max 8,8,8 --closed --no-reject --origin 0,-100,0");
    let half = folder.triangles("half.ply");
    assert!(
        (volume(&half) / 523.7 - 1.0).abs() < 0.02
            && half.iter().flatten().all(|at| at[1] >= 100.0)
    );

    let far = "export plains -o far.obj --min 5e7,0,0 --max 50000016,20,16";
    let said =
        |line: &str| String::from_utf8(folder.command(line).output().unwrap().stderr).unwrap();
    assert!(
        said(far).contains("pass --origin 50000008,10,8")
            && !said(&format!("{far} --origin 5e7,0,0")).contains("warning")
    );
    let long = said(
        "export plains -o long.obj --min -2e5,0,0 --max 2e5,1,1 --tile 1 --voxel 0.5 --shard 400001/400001",
    );
    assert!(long.contains("too large for one origin") && !long.contains("pass --origin"), "{long}");
    assert!(said("export plains -o sky.glb --min 0,100,0 --max 9,109,9").contains("empty"));
}

#[test]
fn tiles_from_several_shards_make_up_the_whole_and_are_not_made_twice() {
    let folder = Folder::with(&[]);
    let line = "export hills --min -25,-20,-20 --max 25,40,20 -o";
    folder.run(&format!("{line} whole.ply"));
    assert!(
        folder
            .run(&format!("{line} t.ply --tile 20 --shard 2/2"))
            .starts_with("3 tiles written, 0 kept")
    );
    assert!(folder.run(&format!("{line} t.ply --tile 20")).starts_with("3 tiles written, 3 kept"));
    let sorted = |names: Vec<String>| {
        let triangles = names.iter().flat_map(|name| folder.triangles(name));
        let mut all: Vec<String> = triangles.map(|corners| format!("{corners:?}")).collect();
        all.sort();
        all
    };
    assert!(
        sorted(folder.names().into_iter().filter(|name| name.starts_with("t_")).collect())
            == sorted(vec!["whole.ply".into()])
    );
    folder.refuses(&format!("{line} t.ply --tile 20 --seed 2"), 1, "another world or box");
    folder.refuses(&format!("{line} t.ply --tile 20 --shard 0/2"), 2, "from 1 to N");
}

#[test]
fn tiles_go_by_what_a_heightmap_holds_and_not_by_how_it_is_named() {
    let folder = Folder::with(&[]);
    let paint = |peak: u8| {
        let grey = |x, y| image::Luma([if (x, y) == (4, 4) { peak } else { 0 }]);
        image::GrayImage::from_fn(8, 8, grey).save(folder.path("m.png")).unwrap();
    };
    let flags = "--chunk 16 -o t.ply --min 0,0,0 --max 8,8,8 --tile 8";
    paint(100);
    folder.run(&format!("export m.png {flags}"));
    assert!(folder.run(&format!("export ./m.png {flags}")).starts_with("0 tiles written, 1 kept"));
    paint(200);
    folder.refuses(&format!("export m.png {flags}"), 1, "another world or box");

    let manifest: Value = serde_json::from_slice(&folder.read("t.tiles.json")).unwrap();
    assert_eq!(keys(&manifest), "closed fingerprint format max min origin tile tiles");
    assert_eq!((&manifest["format"], &manifest["tiles"]), (&json!(1), &json!([1, 1])));
}

#[test]
fn a_model_for_printing_is_solid_upright_and_to_scale() {
    let hollow = "fn density(p: vec3f) -> f32 { let r = distance(p, vec3f(0.0, 20.0, -30.0)); return min(6.3 - r, r - 3.0); }";
    let folder = Folder::with(&[("a.wgsl", hollow)]);
    let line = "export a.wgsl --min -8,12,-38 --max 8,28,-22 --voxel 0.5 --chunk 16 -o a.stl";
    folder.run(&format!("{line} --closed --solid --simplify 0.02 --up z --scale 0.1"));
    let ball = folder.triangles("a.stl");
    assert!((volume(&ball) / 1.04739 - 1.0).abs() < 0.01);
    let radius = |at: &[f32; 3]| Vec3::from(*at).distance(Vec3::new(0.0, 3.0, 2.0));
    assert!(ball.iter().flatten().all(|at| (radius(at) - 0.63).abs() < 0.003));

    folder.run(&format!("{line} --tile 16 --up z"));
    folder.refuses(&format!("{line} --tile 16"), 1, "another world or box");
    folder.refuses(&format!("{line} --tile 16 --up z --simplify 1"), 1, "another world or box");
    folder.refuses(&format!("{line} --solid"), 2, "--closed");
    folder.refuses(&format!("{line} --scale 0"), 2, "--scale");
    folder.refuses(&format!("{line} --simplify -1"), 1, "above 0");
}

fn fixture(path: &str) -> Vec<u8> {
    std::fs::read(format!("{}/../../tests/fixtures/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn no_caves_leaves_no_voids_even_in_a_released_save() {
    let folder = Folder::with(&[]);
    std::fs::write(folder.path("a.orogen"), fixture("misread/degrees_1arcsec_60N.orogen")).unwrap();
    let line =
        "export a.orogen -o a.ply --min -256,-200,-256 --max 256,920,256 --voxel 16 --closed";
    let euler = |flag: &str| {
        folder.run(&format!("{line} {flag}"));
        let mesh = Mesh::read(&folder.path("a.ply"));
        mesh.positions.len() as i64 - mesh.triangles.len() as i64 / 2
    };
    assert!(euler("--solid") < euler(""));
    assert_eq!(euler("--no-caves"), 2);
}

#[test]
fn tiles_that_the_first_release_began_can_be_finished() {
    let folder = Folder::with(&[]);
    std::fs::write(folder.path("feet.orogen"), fixture("misread/feet.orogen")).unwrap();
    std::fs::write(folder.path("earth.orogen"), fixture("saves/earth.orogen")).unwrap();
    let mut manifest: Value = serde_json::from_slice(&fixture("misread/feet.tiles.json")).unwrap();
    // The fingerprints that it gave. The run has no tile to make, as its share is empty.
    for (world, fingerprint) in [
        ("feet.orogen", manifest["fingerprint"].clone()),
        ("earth.orogen", json!("d74215be7372d6d0")),
        ("earth", json!("251f8fae2b1a4a8e")),
        ("blocks", json!("d9f78c6492da9d7a")),
    ] {
        manifest["fingerprint"] = fingerprint;
        std::fs::write(folder.path("t.tiles.json"), manifest.to_string()).unwrap();
        let line = format!("export {world} -o t.ply --min 0,0,0 --max 8,8,8 --tile 8 --shard 2/2");
        assert!(folder.run(&line).starts_with("0 tiles written"));
        folder.refuses(&format!("{line} --voxel 0.7"), 1, "another world or box");
    }
}
