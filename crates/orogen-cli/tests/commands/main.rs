//! The commands, run as a script would run them.

mod edit;
mod export;
#[path = "../folder/mod.rs"]
mod folder;
mod map;
#[path = "../mesh/mod.rs"]
mod mesh;
mod shot;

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
fn nothing_that_is_written_names_its_authors_folders() {
    let folder = Folder::with(&[]);
    let home = folder.path("ada-lovelace");
    std::fs::create_dir(&home).unwrap();
    let wgsl = "fn density(p: Point) -> f32 { return heightmap(p).x - metres(p).y; }";
    std::fs::write(home.join("a.wgsl"), wgsl).unwrap();
    std::fs::write(home.join("N46E007.hgt"), [0, 3].repeat(16)).unwrap();
    std::fs::write(home.join("a.vox"), include_bytes!("../../../../assets/structures/hut.vox"))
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
