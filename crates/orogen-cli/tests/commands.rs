//! The commands, run as a script would run them.

mod folder;
mod mesh;

use folder::{Folder, OROGEN};
use glam::{Vec3, dvec3};
use mesh::Mesh;
use orogen::{Export, Exporter, Gpu, History, Place, Save, World};
use serde_json::{Value, json};
use std::{
    collections::BTreeSet,
    process::{Command, Stdio},
    time::Instant,
};

const BALL: &str = "fn density(p: vec3f) -> f32 { return 6.3 - length(p); }";

impl Folder {
    fn edits_in(&self, name: &str) -> usize {
        Save::read(self.path(name)).unwrap().history.edits().len()
    }

    fn triangles(&self, name: &str) -> Vec<[[f32; 3]; 3]> {
        let Mesh { positions, triangles, .. } = Mesh::read(&self.path(name));
        triangles.iter().map(|corners| corners.map(|index| positions[index])).collect()
    }
}

fn keys(object: &Value) -> String {
    let keys: BTreeSet<&str> = object.as_object().unwrap().keys().map(String::as_str).collect();
    Vec::from_iter(keys).join(" ")
}

fn volume(triangles: &[[[f32; 3]; 3]]) -> f32 {
    triangles
        .iter()
        .map(|corners| corners.map(Vec3::from))
        .map(|[a, b, c]| a.dot(b.cross(c)) / 6.0)
        .sum()
}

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
fn errors_are_one_message_and_leave_no_file() {
    let folder = Folder::with(&[
        ("bad.wgsl", "\nfn density(p: vec3f) -> f32 { return q; }"),
        ("mine.toml", "precious"),
    ]);
    for (line, status, cause) in [
        (
            "export hills -o a.ply --min -1e5,-1e5,-1e5 --max 1e5,1e5,1e5",
            1,
            "the limit is 8589934592",
        ),
        ("export hills -o a.ply --min 0,0,0 --max 1,0,1", 1, "must be below"),
        ("export hills -o a.ply --min 2e9,0,0 --max 3e9,1,1", 1, "beyond the world's range"),
        ("export hills -o a.fbx --min 0,0,0 --max 1,1,1", 1, ".glb or .obj"),
        ("export hills -o no/a.ply --min 0,0,0 --max 1,1,1", 1, "no folder no"),
        ("export hills -o a.ply --min 0,0 --max 1,1,1", 2, "3 finite numbers"),
        ("export hills -o a.ply --min 0,nan,0 --max 1,1,1", 2, "3 finite numbers"),
        ("export bad.wgsl -o a.ply --min 0,0,0 --max 1,1,1", 1, "bad.wgsl:2: "),
        ("check hils", 1, "did you mean `hills`"),
        ("check hills --voxel -1", 1, "from 0.05"),
        ("check hills --chunk 20", 2, "16, 32, 64"),
        ("new hills -o mine.toml", 1, "--force"),
        ("edit none.orogen", 1, "none.orogen: "),
    ] {
        folder.refuses(line, status, cause);
    }
    assert_eq!(folder.read("mine.toml"), b"precious");
}

#[test]
#[cfg(target_os = "linux")]
fn with_no_adapter_the_error_says_what_to_install_and_no_manifest_is_left() {
    let folder = Folder::with(&[]);
    let mut command = folder.command("export hills -o a.ply --min 0,0,0 --max 1,1,1 --tile 1");
    let output = command
        .env("WGPU_BACKEND", "vulkan")
        .env("VK_ICD_FILENAMES", "none")
        .env("VK_DRIVER_FILES", "none")
        .output()
        .unwrap();
    assert!(
        output.status.code() == Some(1)
            && String::from_utf8_lossy(&output.stderr).contains("mesa-vulkan-drivers")
    );
    assert!(folder.names().is_empty());
}

#[test]
fn info_and_completions_list_what_there_is() {
    let folder = Folder::with(&[]);
    let info: Value = serde_json::from_str(&folder.run("info --json")).unwrap();
    assert_eq!(keys(&info), "adapters limits presets version");
    assert_eq!(keys(&info["adapters"][0]), "backend driver name type");
    let kind = info["adapters"][0]["type"].as_str().unwrap();
    assert!(["discrete", "integrated", "virtual", "software", "other"].contains(&kind), "{kind}");
    let range = info["limits"]["range_voxels"].as_u64().unwrap();
    let map_at =
        |x: u64| format!("map plains -o a.png --layer height --size 1x1 --voxel 1 --at {x},0");
    folder.run(&map_at(range));
    folder.refuses(&map_at(range + 1), 1, "beyond the world's range");
    assert_eq!(info["presets"].as_array().unwrap().len(), World::presets().count());
    assert!(
        folder.run("info").contains("overhangs")
            && folder.run("completions bash").contains("--lod-from")
    );
}

#[test]
fn shaders_are_written_whole() {
    let folder = Folder::with(&[("ball.wgsl", BALL)]);
    assert_eq!(folder.run("shaders ball.wgsl -o out").lines().count(), 6);
    let meshing = String::from_utf8(folder.read("out/meshing.wgsl")).unwrap();
    assert!(meshing.contains("6.3 - length(p)") && meshing.contains("fn place_vertices"));
}

#[test]
fn bench_names_its_adapter_and_its_counts_repeat() {
    let folder = Folder::with(&[]);
    let line = "bench plains --chunk 16 --view-distance 40 --frames 1";
    let [first, second]: [Value; 2] =
        [(); 2].map(|()| serde_json::from_str(&folder.run(&format!("{line} --json"))).unwrap());
    assert_eq!(
        keys(&first),
        "adapter budgets clock counts frame frame_ms loading pass_ms remesh version world"
    );
    let info: Value = serde_json::from_str(&folder.run("info --json")).unwrap();
    assert!(info["adapters"].as_array().unwrap().contains(&first["adapter"]));
    assert_eq!(first["version"], info["version"]);
    assert_eq!(first["clock"], if keys(&first["pass_ms"]).is_empty() { "wall" } else { "gpu" });
    assert_eq!(first["budgets"]["remesh_ms"]["at_most"], 2.0);
    assert!(
        first["counts"] == second["counts"]
            && first["counts"]["share_rejected"].as_f64().unwrap() > 0.5
    );
    assert!(first["frame"] == second["frame"] && first["frame"]["triangles"].as_u64() > Some(1000));
    let remesh = |key: &str| first["remesh"][key].as_u64().unwrap();
    assert!(first["remesh"] == second["remesh"] && (1..=8).contains(&remesh("chunks")));
    // An edited grid is 20³ samples, all taken, and no thread takes a whole column of them.
    assert!(remesh("threads") > 20 * 20 * 5 && (4..10).contains(&remesh("samples_in_a_row")));
    for lanes in ["density_lanes_busy", "contour_lanes_busy"] {
        assert!((0.3..=1.0).contains(&first["counts"][lanes].as_f64().unwrap()), "{first}");
    }
    assert!(first["frame_ms"]["picture"].as_f64() > Some(0.0));
    assert!(folder.run(line).contains("chunks in flight"));
}

#[test]
fn locate_takes_flags_between_the_world_and_what_to_find() {
    let folder = Folder::with(&[]);
    assert_eq!(folder.run("locate hills --seed 7 peak"), folder.run("locate hills peak --seed 7"));
    folder.refuses("locate", 2, "<WHAT>");
}

#[test]
fn the_flags_for_a_world_set_its_keys() {
    let folder = Folder::with(&[("a.r16", &"a".repeat(24))]);
    folder.run("new a.r16 -o raw.toml --raw-size 4x3 --byte-order big --detail 0.75");
    let recipe = String::from_utf8(folder.read("raw.toml")).unwrap();
    assert!(recipe.contains("size = [4, 3]") && recipe.contains("detail = 0.75"), "{recipe}");

    let help = folder.run("new --help");
    let example = help.split_whitespace().find(|word| word.starts_with("params.")).unwrap();
    folder.run(&format!("new -o earth.toml --set {example}"));
}

#[test]
fn a_new_recipe_stands_on_its_own() {
    let folder = Folder::with(&[("ball.wgsl", BALL)]);
    folder.run("new ball.wgsl -o a.orogen --voxel 0.5");
    std::fs::remove_file(folder.path("ball.wgsl")).unwrap();
    folder.run("new a.orogen -o b.toml");
    assert!(
        folder.run("check b.toml").contains("voxel = 0.5")
            && folder.read("b.wgsl") == BALL.as_bytes()
    );
    folder.run("new dunes -o b.toml --force --seed sahara");
    assert!(folder.run("check b.toml").contains("amplitude = 5.0"));
}

#[test]
fn edits_are_applied_undone_and_redone_in_whole_transactions() {
    let dig = json!({"op": "dig", "shape": "sphere", "at": [0, 0, 0], "radius": 4});
    let smooth =
        json!({"op": "smooth", "shape": "sphere", "at": [0, 6, 0], "radius": 3, "strength": 1});
    let bad = json!({"op": "add", "shape": "box", "at": [0, 0, 0], "size": [1, 1, 1], "material": "cheese"});
    let files = [json!([dig]), json!([smooth]), json!([dig, bad])].map(|list| list.to_string());
    let folder = Folder::with(&[
        ("ball.wgsl", BALL),
        ("dig.json", &files[0]),
        ("smooth.json", &files[1]),
        ("bad.json", &files[2]),
    ]);
    let volume_after = |line: &str| {
        folder.run(line);
        folder.run("export a.orogen -o a.stl --min -8,-8,-8 --max 8,8,8");
        volume(&folder.triangles("a.stl"))
    };
    let whole = volume_after("new ball.wgsl -o a.orogen --voxel 0.25");
    let hollow = volume_after("edit a.orogen --apply dig.json");
    assert!(((whole - hollow) / 268.08 - 1.0).abs() < 0.005);
    folder.refuses(
        "edit a.orogen --undo 1 --apply bad.json",
        1,
        "bad.json: edit 2: no material `cheese`",
    );
    folder.refuses("edit a.orogen --undo 2", 1, "1 are in effect");
    folder.refuses("check a.orogen --seed 4", 1, "move the ground");
    assert_eq!(
        [volume_after("edit a.orogen --undo 1"), volume_after("edit a.orogen --redo 1")],
        [whole, hollow]
    );
    assert!(
        (0.1..20.0).contains(&(volume_after("edit a.orogen --apply smooth.json") - hollow).abs())
    );

    let _open = Save::open(folder.path("a.orogen")).unwrap();
    folder.refuses("edit a.orogen --undo 1", 1, "open for writing");
    folder.refuses("new hills -o a.orogen --force", 1, "open for writing");
}

#[test]
fn edits_report_their_yields_and_show_on_a_map_that_asks_for_them() {
    let pit = json!({"op": "dig", "shape": "box", "at": [0, -20, 0], "size": [4, 4, 4]});
    let road = json!({"op": "flatten", "shape": "path", "points": [[-40, 13.5, 0], [40, 13.5, 0]], "width": 8});
    let wedge = json!({"op": "add", "shape": "mesh", "mesh": "wedge", "at": [0, 11, 30], "material": "slate"});
    let folder = Folder::with(&[
        (
            "a.toml",
            "extends = 'plains'\nparams = { amplitude = 0.0, base_height = 10.5 }\nmeshes.wedge = 'w.obj'",
        ),
        ("w.obj", "v 0 0 0\nv 6 0 0\nv 0 6 0\nv 0 0 6\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4"),
        ("e.json", &json!([pit, pit, road, wedge]).to_string()),
    ]);
    folder.run("new a.toml -o a.orogen");
    std::fs::remove_file(folder.path("w.obj")).unwrap();
    let asked = folder.run("edit a.orogen --apply e.json --json --dry-run");
    assert_eq!(folder.edits_in("a.orogen"), 0);
    assert_eq!(folder.run("edit a.orogen --apply e.json --json"), asked);
    let edits = &serde_json::from_str::<Value>(&asked).unwrap()["edits"];
    assert_eq!(edits[0], json!({"removed": {"stone": 64.0}, "added": {}}));
    assert_eq!(edits[1], json!({"removed": {}, "added": {}}));
    assert!((edits[3]["added"]["slate"].as_f64().unwrap() / 36.0 - 1.0).abs() < 0.02, "{asked}");

    for (flag, range) in [("", "from 10 to 11 m"), ("--edits", "from 10 to 14 m")] {
        let said = folder
            .run(&format!("map a.orogen --layer height --span 30 --size 9x9 -o h.exr {flag}"));
        assert!(said.contains(range), "{said}");
    }
}

#[test]
fn a_games_data_outlasts_editing_and_copying_its_save() {
    let folder = Folder::with(&[]);
    let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/fixtures/saves/game.orogen");
    std::fs::write(folder.path("a.orogen"), std::fs::read(fixture).unwrap()).unwrap();
    folder.run("edit a.orogen --undo 1");
    folder.run("new a.orogen -o b.orogen");
    assert_eq!(Save::read(folder.path("b.orogen")).unwrap().data["bag"], b"3 ore");
    folder.run("new b.orogen -o c.toml");
    let world = World::load(folder.path("c.toml")).unwrap();
    assert!(world.meshes().eq(["corner"]) && world.stamps().eq(["dome"]));
}

#[test]
fn each_smoothing_is_fitted_to_the_ground_that_the_edits_before_it_leave() {
    let smooth = json!({"op": "smooth", "shape": "sphere", "at": [0, 0, 0], "radius": 4});
    let slab = json!({"op": "add", "shape": "box", "at": [0, 0, 0], "size": [40, 5, 40]});
    let folder = Folder::with(&[
        ("level.wgsl", "fn density(p: vec3f) -> f32 { return 0.5 - p.y; }"),
        ("edits.json", &json!([smooth, slab, smooth]).to_string()),
    ]);
    folder.run("new level.wgsl -o a.orogen --chunk 16");
    folder.run("edit a.orogen --apply edits.json");
    let history = Save::read(folder.path("a.orogen")).unwrap().history;
    let heights = [0, 2].map(|index| history.edits()[index].target.unwrap().point.y);
    assert!((heights[0] - 0.5).abs() < 0.05 && (heights[1] - 2.5).abs() < 0.05, "{heights:?}");
}

#[test]
fn a_height_map_comes_back_in_within_its_quantisation() {
    let folder = Folder::with(&[]);
    let frame = "--layer height --size 96x64 --span 192 --at 5000,-300";
    let range = |said: String| -> Vec<f64> {
        said.split(' ').filter_map(|word| word.parse().ok()).collect()
    };
    let first = range(folder.run(&format!("map mountains -o first.png {frame}")));
    // Cave mouths are the one thing that a heightmap's world cuts into it.
    let second = range(folder.run(&format!(
        "map first.png -o second.png {frame} --set params.tunnels.entrance_above=9"
    )));
    let [before, after] = [("first.png", &first), ("second.png", &second)].map(|(name, range)| {
        let image = image::load_from_memory(&folder.read(name)).unwrap().into_luma16();
        image
            .pixels()
            .map(|grey| range[1] + f64::from(grey[0]) / 65535.0 * (range[3] - range[1]))
            .collect::<Vec<f64>>()
    });
    // Each map is within half a step, and each search for the ground within 1/512 of a pixel.
    let tolerance = (first[3] - first[1]) / 65535.0 + 2.0 / 512.0;
    assert!(
        first[3] - first[1] > 20.0
            && before.iter().zip(after).all(|(a, b)| (a - b).abs() <= tolerance)
    );

    folder.run("new first.png -o a.orogen --edge mirror --height-range -5,80 --metres-per-pixel 3");
    std::fs::remove_file(folder.path("first.png")).unwrap();
    folder.run("new a.orogen -o b.toml");
    let [saved, unpacked] = ["a.orogen", "b.toml"].map(|world| {
        folder.run(&format!("export {world} -o a.ply --min 400,-20,0 --max 432,90,32"));
        folder.triangles("a.ply")
    });
    assert!(saved.len() > 2000 && saved == unpacked);
}

const STEP: usize = 2000;

fn folder_with_a_save_and_a_long_step() -> Folder {
    let edits: Vec<Value> = (0..STEP)
        .map(|x| json!({"op": "dig", "shape": "sphere", "at": [x, 0, 0], "radius": 2}))
        .collect();
    let folder = Folder::with(&[("step.json", &json!(edits).to_string())]);
    folder.run("new hills -o a.orogen");
    folder
}

#[test]
fn a_writer_killed_at_any_moment_loses_nothing_that_it_acknowledged() {
    let folder = folder_with_a_save_and_a_long_step();
    let journal = folder.path("a.orogen-journal");
    let (mut stored, mut torn) = (0, 0);
    for turn in 0..30u32 {
        let started = Instant::now();
        let mut child = folder
            .command("edit a.orogen --apply step.json")
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        // Most of a run is reading, so the kills are timed from the moment that writing starts.
        let written_since = || {
            journal.metadata().is_ok_and(|file| {
                file.modified().unwrap().elapsed().unwrap_or_default() < started.elapsed()
            })
        };
        while !written_since() && child.try_wait().unwrap().is_none() {
            std::thread::yield_now();
        }
        std::thread::sleep(std::time::Duration::from_micros(
            (turn * turn * 37 % 1009 * (turn % 4) * 10).into(),
        ));
        child.kill().unwrap();
        let acknowledged = !child.wait_with_output().unwrap().stdout.is_empty();
        let now = folder.edits_in("a.orogen");
        assert!(
            now == stored + STEP || now == stored && !acknowledged,
            "{now} edits after {stored}"
        );
        torn += usize::from(now == stored);
        stored = now;
    }
    assert!(torn > 0);
}

#[test]
#[cfg(unix)]
fn a_disk_that_fills_up_loses_nothing() {
    let folder = folder_with_a_save_and_a_long_step();
    folder.run("edit a.orogen --apply step.json");
    let before = folder.read("a.orogen");
    // A limit on the size of files makes writes fail as a full disk does, with no need for root.
    let script = format!(
        "trap '' XFSZ; ulimit -f {}; exec \"$0\" edit a.orogen --apply step.json",
        before.len() / 512 + 16
    );
    let output = Command::new("sh")
        .args(["-c", &script, OROGEN])
        .current_dir(folder.path("."))
        .output()
        .unwrap();
    assert!(
        output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains("disk")
    );
    assert!(folder.edits_in("a.orogen") == STEP && folder.read("a.orogen") == before);
    folder.run("edit a.orogen --apply step.json");
    assert_eq!(folder.edits_in("a.orogen"), 2 * STEP);
}

#[test]
fn a_shot_has_the_size_and_the_view_that_were_asked_for() {
    let folder = Folder::with(&[]);
    let shot = "shot plains --chunk 16 --quality low --size 96x54 --at -5,40,-5";
    let said = folder.run(&format!("{shot} --look -90,-80 -o down.PNG"));
    assert!(said.contains("--at -5.0,40.0,-5.0 --look -90.0,-80.0"), "{said}");
    folder.run(&format!("{shot} --look 0,80 --weather dry --hour 8 -o up.jpg"));
    let [down, up] = ["down.PNG", "up.jpg"]
        .map(|name| image::load_from_memory(&folder.read(name)).unwrap().into_rgb8());
    assert_eq!(down.dimensions(), (96, 54));
    assert!(
        down.pixels().all(|pixel| pixel[1] > pixel[2])
            && up.pixels().all(|pixel| pixel[2] > pixel[1])
    );

    folder.refuses("shot plains -o a.gif", 1, "must end in .png");
    folder.refuses("shot plains -o a.png --at 1e12,0,0", 1, "beyond the world's range");
    folder.refuses("shot -o a.png --size 0x10", 2, "WIDTHxHEIGHT");
    folder.refuses("shot -o a.png --season -1", 2, "from 0 to 1");
    folder.refuses("shot -o a.png --weather hail", 2, "fog");
}

#[test]
fn a_shot_of_a_save_is_from_its_place_unless_another_is_given() {
    let folder = Folder::with(&[]);
    let mut save =
        Save::create(folder.path("a.orogen"), &World::preset("plains").unwrap()).unwrap();
    save.store(&History::default(), Place::new(dvec3(70.0, 40.0, -9.0), 30.0, -60.0)).unwrap();
    save.flush().unwrap();
    let shot = "shot a.orogen -o a.png --chunk 16 --quality low --size 8x8 --debug";
    assert!(folder.run(&format!("{shot} biome")).contains("--at 70.0,40.0,-9.0 --look 30.0,-60.0"));
    assert!(folder.run(&format!("{shot} biomes --at 1,50,2")).contains("--at 1.0,50.0,2.0"));
}

#[test]
fn a_shot_says_when_its_memory_budget_costs_detail() {
    let folder = Folder::with(&[]);
    let shot = "shot hills --chunk 16 --at 0,40,0 --size 32x18 --quality low -o a.png";
    let said = |flag: &str| {
        let output = folder.command(&format!("{shot} {flag}")).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stderr).unwrap()
    };
    assert!(said("--memory 2").contains("given up to fit 2 MiB, which --memory raises"));
    assert!(!said("").contains("given up"));
    for bad in ["0", "-1", "1.5", "4097"] {
        folder.refuses(&format!("{shot} --memory {bad}"), 2, "--memory");
        folder.refuses(&format!("view --memory {bad}"), 2, "--memory");
    }
}

#[test]
fn nothing_that_is_written_names_its_authors_folders() {
    let folder = Folder::with(&[]);
    let home = folder.path("ada-lovelace");
    std::fs::create_dir(&home).unwrap();
    let wgsl = "fn density(p: Point) -> f32 { return heightmap(p).x - metres(p).y; }";
    std::fs::write(home.join("a.wgsl"), wgsl).unwrap();
    std::fs::write(home.join("N46E007.hgt"), [0, 3].repeat(16)).unwrap();
    std::fs::write(home.join("a.vox"), include_bytes!("../../../assets/structures/hut.vox"))
        .unwrap();
    let recipe =
        "shader = '~/a.wgsl'\nheightmap.file = '~/N46E007.hgt'\nstructures.a.file = '~/a.vox'";
    std::fs::write(home.join("a.toml"), recipe.replace('~', home.to_str().unwrap())).unwrap();

    folder.run("new ada-lovelace/a.toml -o a.orogen");
    folder.run("new ada-lovelace/N46E007.hgt -o b.orogen");
    folder.run("new ada-lovelace/a.toml -o c.toml");
    folder.run("export ada-lovelace/a.toml -o d.glb --min 0,0,0 --max 8,8,8 --tile 8 --chunk 16");
    for name in folder.names().iter().filter(|name| *name != "ada-lovelace") {
        assert!(!String::from_utf8_lossy(&folder.read(name)).contains("lovelace"), "{name}");
    }
    let saved = Save::read(folder.path("a.orogen")).unwrap().world;
    assert_eq!(
        saved.heightmap_extent(),
        World::load(home.join("a.toml")).unwrap().heightmap_extent()
    );
}

#[test]
fn a_closed_standard_error_changes_no_outcome() {
    let folder = Folder::with(&[]);
    for (line, status) in [
        ("export hills -o sky.ply --min 0,500,0 --max 8,508,8", 0),
        ("check nowhere", 1),
        ("--nonsense", 2),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(
            folder.command(line).stderr(writer).status().unwrap().code(),
            Some(status),
            "{line}"
        );
    }
    assert!(folder.path("sky.ply").exists());
}

#[test]
fn the_doctor_passes_this_adapter_and_fails_with_none() {
    let folder = Folder::with(&[]);
    let report: serde_json::Value = serde_json::from_str(&folder.run("doctor --json")).unwrap();
    let checks = report["checks"].as_array().unwrap();
    let names: Vec<_> = checks.iter().map(|check| check["name"].as_str().unwrap()).collect();
    assert_eq!(
        names,
        ["device", "noise", "earth", "meshes", "seams", "edits", "readback", "picture"]
    );
    assert!(report["passed"] == true && report["adapter"]["driver"].is_string(), "{report:#}");

    let output = folder.command("doctor").env("WGPU_ADAPTER_NAME", "no such").output().unwrap();
    let said = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.code() == Some(1) && said.contains("FAILED device"), "{said}");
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

#[test]
fn heights_and_materials_come_back_the_same_from_each_format() {
    let bare = "fn density(p: Point) -> f32 { return heightmap(p).x - metres(p).y; }";
    let stripes = "fn density(p: vec3f) -> f32 { return 0.4 + 0.3 * sin(0.3 * p.x) * cos(0.2 * p.z) - p.y; }
        fn surface(p: vec3f, normal: vec3f) -> Surface { return made_of(u32(abs(p.x + 2.0 * p.z) / 9.0) % 6u); }";
    let folder = Folder::with(&[("bare.wgsl", bare), ("stripes.wgsl", stripes)]);
    let frame = "--size 41x23 --span 82 --at 500,-300";
    let metres = |name: &str| {
        let mut decoder =
            tiff::decoder::Decoder::new(std::io::Cursor::new(folder.read(name))).unwrap();
        let tiff::decoder::DecodingResult::F32(heights) = decoder.read_image().unwrap() else {
            panic!("{name}")
        };
        heights
    };
    for name in ["a.tif", "a.exr", "a.r16"] {
        folder.run(&format!("map stripes.wgsl --layer height {frame} -o {name}"));
        folder.run(&format!(
            "map bare.wgsl --set heightmap.file={name} --layer height --size 41x23 -o b.tif"
        ));
        assert!(
            metres("a.tif").iter().zip(metres("b.tif")).all(|(a, b)| (a - b).abs() < 0.003),
            "{name}"
        );
    }
    let first = 0.4 + 0.3 * (0.3f32 * 460.0).sin() * (0.2f32 * -322.0).cos();
    assert!(
        (metres("a.tif")[0] - first).abs() < 0.003 && folder.read("a.r16").len() == 2 * 41 * 23
    );

    let said = folder.run(&format!("map stripes.wgsl --layer splat {frame} -o s.png"));
    assert_eq!(said.lines().map(|line| line.split(", ").count()).collect::<Vec<_>>(), [4, 2]);
    let back = "bare.wgsl --set heightmap.file=a.tif --splat-map s.png --splat-map s_1.png";
    folder.run(&format!("map {back} --layer splat --size 41x23 -o t.png"));
    assert!(
        folder.read("s.png") == folder.read("t.png")
            && folder.read("s_1.png") == folder.read("t_1.png")
    );
    let said = folder
        .run(&format!("map stripes.wgsl --layer splat {frame} -o u.png --materials snow,stone"));
    let two = image::load_from_memory(&folder.read("u.png")).unwrap().into_rgba8();
    assert!(
        said.trim() == "u.png: snow, stone" && two.pixels().all(|pixel| pixel[0] ^ pixel[1] == 255)
    );
    folder.refuses("map -o a.exr", 1, "must end in .png");
}
