//! `orogen edit`, and what it keeps when things go wrong.

use super::*;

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
