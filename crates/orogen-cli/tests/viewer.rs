//! The real window, driven with real keys and clicks.
#![cfg(target_os = "linux")]

mod desktop;

use desktop::{Desktop, Window, changed, count};
use glam::{Vec3Swizzles, dvec2};
use orogen::{Op, Save, Shape};
use std::{fs, path::PathBuf};

/// Level ground at y = 10, in chunks that are quick to build.
const PLAIN: &str = "extends = 'hills'\nchunk = 16\n[params]\namplitude = 0.0\n";
/// Normals show the ground's shape, and no wind or cloud moves in them.
const SMALL: &str = "--size 400x300 --quality low --debug normals";
const ACCENT: [u8; 3] = [240, 176, 88];
const ERROR: [u8; 3] = [255, 128, 112];

fn desktop_with(recipe: &str) -> Desktop {
    let desktop = Desktop::new();
    fs::write(desktop.path("plain.toml"), recipe).unwrap();
    desktop
}

fn drafts(desktop: &Desktop) -> Vec<PathBuf> {
    let entries = fs::read_dir(desktop.path("data/orogen/drafts")).into_iter().flatten();
    let paths = entries.map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "orogen")).collect()
}

/// The panel must be hidden, and the ground in the middle of the window.
fn dig(window: &mut Window, title: &str) {
    window.send("key 1 mousemove --window WINDOW 200 150 click 1");
    window.await_title(|shown| shown.contains(title));
}

#[test]
fn moving_digging_undoing_and_resizing_outlast_quitting() {
    let desktop = desktop_with(PLAIN);
    assert!(desktop.orogen("new plain.toml -o plain.orogen").output().unwrap().status.success());
    let mut window = desktop
        .open(&mut desktop.orogen(&format!("plain.orogen --at 0,22,0 --look 0,-55 {SMALL}")));
    let second = desktop.orogen("view plain.orogen").output().unwrap();
    assert!(String::from_utf8_lossy(&second.stderr).contains("open for writing"));

    window.send("key h keydown d");
    window.await_shot("a flight to the right", |shot| shot.at.x > 3.0);
    window.send("keyup d");
    let level = window.still_shot();
    assert_eq!(level.at.yz(), dvec2(22.0, 0.0));

    dig(&mut window, "1 stroke");
    window.await_shot("a hole", |shot| changed(&shot.picture, &level.picture) > 0.01);
    let dug = window.still_shot();
    window.send("key 2 b mousemove --window WINDOW 60 220 mousedown 1");
    window.await_title(|title| title.contains("2 strokes"));
    window.send("mousemove --window WINDOW 340 220");
    let save = desktop.path("plain.orogen");
    window.until("an autosave", |_| {
        Save::read(&save).ok().filter(|saved| saved.history.edits().len() > 6)
    });
    window.send("mouseup 1");
    window.await_shot("a wall", |shot| changed(&shot.picture, &dug.picture) > 0.05);
    window.send("key ctrl+z");
    window.await_shot("the wall to go", |shot| changed(&shot.picture, &dug.picture) == 0.0);

    window.send("windowsize WINDOW 520 240");
    window.await_shot("a new size", |shot| shot.picture.dimensions() == (520, 240));
    window.send("windowsize WINDOW 1 1 windowsize WINDOW 400 300");
    window.await_shot("the old size", |shot| changed(&shot.picture, &dug.picture) == 0.0);
    assert_eq!(window.quit(), "");

    let saved = Save::read(&save).unwrap();
    assert_eq!((saved.history.done(), saved.history.steps().len()), (1, 2));
    let [hole] = saved.history.edits() else { panic!("there is not one edit") };
    assert_eq!((hole.op, hole.shape), (Op::Dig, Shape::Sphere { radius: 3.0 }));
    let aim = dug.at.with_y(10.0).with_z(-12.0 / 55f64.to_radians().tan());
    assert!(hole.at.distance(aim) < 0.2, "{} is not {aim}", hole.at);
    assert!(saved.place.unwrap().position.distance(dug.at) < 0.1);

    let mut window = desktop.open(&mut desktop.orogen(&format!("view plain.orogen {SMALL}")));
    let again = window.await_shot("the hole", |shot| changed(&shot.picture, &dug.picture) < 0.002);
    assert_eq!(again.at, dug.at);
    window.send("key ctrl+y");
    window.await_shot("the wall", |shot| changed(&shot.picture, &dug.picture) > 0.05);
    window.quit();
    assert_eq!(Save::read(&save).unwrap().history.done(), 2);
}

#[test]
fn saved_files_reload_and_a_mistake_leaves_the_last_good_world() {
    let desktop = desktop_with("shader = 'ramp.wgsl'\nchunk = 16\n[params]\nslope = 0.0\n");
    let write_field = |slope: &str| {
        let wgsl = format!(
            "fn density(p: vec3f) -> f32 {{\n return 10.0 - p.y + clamp({slope} * p.x, -9.0, 9.0);\n}}\n"
        );
        // As editors do it: by replacing the file.
        fs::write(desktop.path("ramp.new"), wgsl).unwrap();
        fs::rename(desktop.path("ramp.new"), desktop.path("ramp.wgsl")).unwrap();
    };
    write_field("params.slope");
    let mut window =
        desktop.open(&mut desktop.orogen(&format!("plain.toml --at 0,22,0 --look 0,-70 {SMALL}")));
    window.send("key h");
    dig(&mut window, "unsaved");
    let level = window.still_shot();

    let recipe = fs::read_to_string(desktop.path("plain.toml")).unwrap();
    fs::write(desktop.path("plain.toml"), recipe.replace("0.0", "0.5")).unwrap();
    window.await_shot("a slope", |shot| changed(&shot.picture, &level.picture) > 0.5);
    window.await_title(|title| title == "plain, unsaved - Orogen");
    let sloped = window.still_shot();

    write_field("params.slop");
    window.await_title(|title| title.contains("mistake"));
    window.await_pixels("the mistake", |pixels| count(pixels, ERROR) > 400);
    assert!(window.log("stderr").contains("ramp.wgsl:2"), "{}", window.log("stderr"));
    assert_eq!(changed(&window.shot().picture, &sloped.picture), 0.0);

    write_field("0.0 * params.slope");
    window.await_shot("the hole in level ground", |shot| {
        changed(&shot.picture, &level.picture) < 0.002
    });
    window.await_pixels("no mistake", |pixels| count(pixels, ERROR) == 0);

    window.send("key ctrl+q");
    window.await_pixels("the question", |pixels| count(pixels, ACCENT) > 1500);
    assert!(window.quit().contains("the edits are kept in"));
    let [draft] = &drafts(&desktop)[..] else { panic!("there is not one draft") };
    let kept = Save::read(draft).unwrap();
    assert_eq!(kept.history.edits().len(), 1);
    assert!(kept.world.wgsl().contains("0.0 * params.slope"));
}

#[test]
fn a_prop_and_a_texture_reload_as_their_files_change() {
    let art = concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/art");
    let desktop = desktop_with(&format!(
        "{PLAIN}[materials.grass]\nmaps = {{ color = 'lawn.png' }}
        [props.thing]\nfile = 'thing.glb'\ndensity = 0.02\n"
    ));
    let paint = |color: [u8; 3]| {
        image::RgbImage::from_pixel(4, 4, color.into()).save(desktop.path("lawn.png")).unwrap()
    };
    let model = |name: &str| fs::copy(format!("{art}/{name}"), desktop.path("thing.glb")).unwrap();
    let share = |picture: &image::RgbImage, is_it: fn([u8; 3]) -> bool| {
        picture.pixels().filter(|pixel| is_it(pixel.0)).count() as f32 / (400.0 * 300.0)
    };
    let is_purple = |[r, g, b]: [u8; 3]| r.min(b) / 2 > g;
    let is_gold = |[r, g, b]: [u8; 3]| r > g && g / 2 > b;
    paint([0, 120, 0]);
    model("menhir.glb");
    let command = "plain.toml --at 0,40,0 --look 0,-80 --size 400x300 --quality low";
    let mut window = desktop.open(&mut desktop.orogen(command));
    let first = window.shot().picture;
    assert!(share(&first, is_purple) + share(&first, is_gold) < 0.001);

    paint([200, 0, 200]);
    window.await_shot("the new colour", |shot| share(&shot.picture, is_purple) > 0.2);
    model("birch.glb");
    window.await_shot("the birches", |shot| share(&shot.picture, is_gold) > 0.03);
    fs::write(desktop.path("thing.glb"), "no model").unwrap();
    window.await_title(|title| title.contains("mistake"));
    assert!(window.log("stderr").contains("props.thing.file"), "{}", window.log("stderr"));
}

#[test]
fn a_lost_device_loses_nothing_and_a_save_keeps_its_ground() {
    let desktop = desktop_with(PLAIN);
    let mut window = desktop
        .open(&mut desktop.orogen(&format!("plain.toml --at 1e9,22,-1e9 --look 0,-55 {SMALL}")));
    window.send("key h");
    let level = window.shot();
    dig(&mut window, "unsaved");
    window.await_shot("a hole", |shot| changed(&shot.picture, &level.picture) > 0.01);
    let dug = window.still_shot();
    window.until("a draft", |_| drafts(&desktop).pop());

    window.send("key ctrl+shift+r");
    window.until("recovery", |window| window.log("stderr").contains("restarted").then_some(()));
    window.await_shot("the hole again", |shot| changed(&shot.picture, &dug.picture) < 0.002);
    window.send("windowunmap --sync WINDOW windowmap --sync WINDOW windowfocus --sync WINDOW");
    window.await_shot("the window again", |shot| changed(&shot.picture, &dug.picture) < 0.002);

    window.send("key ctrl+s");
    window.await_pixels("the dialog", |pixels| count(pixels, ACCENT) > 1500);
    window.send("type kept");
    window.send("key Return");
    window.await_title(|title| title == "kept.orogen, 1 stroke - Orogen");
    assert!(drafts(&desktop).is_empty());

    fs::write(desktop.path("plain.toml"), PLAIN.replace("0.0", "9.0")).unwrap();
    window.send("key h windowsize WINDOW 900 500");
    window.await_pixels("the whole panel", |pixels| {
        pixels.width() == 900 && count(pixels, ACCENT) > 1500
    });
    window.send("mousemove --window WINDOW 44 61 click 1");
    window.await_pixels("the world's page", |pixels| pixels[(26, 61)].0 == ACCENT);
    window.send("mousemove --window WINDOW 286 140 click 1");
    window.until("another seed", |window| window.log("stderr").contains("kept in").then_some(()));
    window.await_title(|title| title == "plain - Orogen");
    window.quit();
    let kept = Save::read(desktop.path("kept.orogen")).unwrap();
    assert_eq!((kept.history.edits().len(), kept.world.seed().value()), (1, 0));
    assert!(kept.world.recipe().contains("amplitude = 0.0"));
}

#[test]
fn one_walks_swims_looks_round_and_travels_on_a_dense_screen() {
    let desktop = desktop_with(&format!("sea_level = 0.0\n{PLAIN}"));
    let mut command = desktop
        .orogen("plain.toml --at 0,16,0 --walk --size 1170x600 --quality low --debug normals");
    let mut window = desktop.open(command.env("WINIT_X11_SCALE_FACTOR", "1.5"));
    window.await_pixels("a larger panel", |pixels| pixels[(39, 91)].0 == ACCENT);
    window.await_shot("a landing", |shot| shot.at.y == 11.7);

    // A quarter of the map's 1 km to the east of its middle.
    window.send("mousemove --window WINDOW 1076 163 click 1");
    let there = window.await_shot("a journey", |shot| shot.at.x > 100.0 && shot.at.y == 11.7).at;
    assert!(there.xz().distance(dvec2(250.0, 0.0)) < 12.0, "{there}");

    window.send("mousemove --window WINDOW 368 91 click 1");
    window.await_pixels("the page of figures", |pixels| pixels[(340, 91)].0 == ACCENT);
    assert_eq!(window.still_shot().at, there);

    window.send("key h windowsize WINDOW 400 300");
    window.await_pixels("no panel", |pixels| count(pixels, ACCENT) == 0);
    window.send("mousemove --window WINDOW 200 200 click 1");
    window.await_pixels("the crosshair", |pixels| pixels[(200, 150)].0 == [255; 3]);
    window.send("mousemove_relative 700 0");
    let yaw = window.await_shot("a turn", |shot| shot.yaw > 80.0).yaw;
    assert!(window.send("getmouselocation").starts_with("x:399 "), "the mouse is not held");
    window.send("key Escape");
    window.await_pixels("no crosshair", |pixels| pixels[(200, 150)].0 != [255; 3]);
    window.send("mousemove_relative 100 0 keydown w");
    let walked = window.await_shot("a walk", |shot| shot.at.x > there.x + 2.0);
    window.send("keyup w");
    assert_eq!((walked.yaw, walked.at.y), (yaw, 11.7));

    fs::write(desktop.path("plain.toml"), format!("sea_level = 12.5\n{PLAIN}")).unwrap();
    window.await_shot("floating", |shot| shot.at.y == 13.0);
    assert_eq!(window.quit(), "");
}

#[test]
fn edits_that_cannot_be_written_are_shown_and_hold_up_quitting() {
    let desktop = desktop_with(&PLAIN.replace("chunk = 16", "chunk = 32"));
    fs::write(desktop.path("data"), "a file, where the drafts' folder should be").unwrap();
    let mut window =
        desktop.open(&mut desktop.orogen(&format!("plain.toml --at 0,22,0 --look 0,-55 {SMALL}")));
    window.send("key h");
    dig(&mut window, "unsaved");
    window.await_pixels("the failure", |pixels| count(pixels, ERROR) > 400);
    window.send("key ctrl+q key ctrl+q");
    window.until("a refusal", |window| window.log("stderr").contains("cannot make").then_some(()));
    window.await_pixels("the question", |pixels| count(pixels, ACCENT) > 1500);
    window.send("key Return");
    window.await_exit();
    let saved = Save::read(desktop.path("plain-1.orogen")).unwrap();
    assert_eq!((saved.history.edits().len(), saved.world.chunk()), (1, 32));
}

#[test]
fn a_screenshot_taken_in_a_turn_prints_the_view_that_it_shows() {
    let desktop = Desktop::new();
    // From the middle of a round cave, the normals tell which way one looks.
    let cave = "fn density(p: vec3f) -> f32 { return length(p) - 12.0; }";
    fs::write(desktop.path("cave.wgsl"), cave).unwrap();
    let world = format!("cave.wgsl --chunk 16 {SMALL}");
    let mut window = desktop.open(&mut desktop.orogen(&format!("{world} --at 0,0,0 --look 0,0")));
    window.send("keydown Right");
    let shot = window.await_shot("a turn", |shot| shot.yaw.abs() > 20.0);
    window.send("keyup Right");
    window.quit();

    let again = desktop.orogen(&format!("shot {world} -o again.png {}", shot.flags)).output();
    assert!(again.unwrap().status.success());
    let again = image::open(desktop.path("again.png")).unwrap().into_rgb8();
    let errors = shot.picture.iter().zip(again.iter()).map(|(a, b)| f64::from(a.abs_diff(*b)));
    let mean = errors.sum::<f64>() / again.len() as f64;
    assert!(mean < 0.5, "{mean} levels of difference at {}", shot.flags);
}

#[test]
fn saving_as_leaves_a_broken_recipe_behind() {
    let desktop = desktop_with(PLAIN);
    let mut window = desktop.open(&mut desktop.orogen(&format!("plain.toml --at 0,22,0 {SMALL}")));
    window.send("key h");
    fs::write(desktop.path("plain.toml"), "extends = ").unwrap();
    window.await_title(|title| title.contains("mistake"));
    window.send("key ctrl+s");
    window.await_pixels("the dialog", |pixels| count(pixels, ACCENT) > 1500);
    window.send("key Return");
    window.await_title(|title| title == "plain-1.orogen - Orogen");
    window.await_pixels("no mistake", |pixels| count(pixels, ERROR) == 0);
    window.quit();
}

#[test]
fn frames_ends_it_and_no_display_points_to_shot() {
    let desktop = desktop_with(PLAIN);
    let run = desktop.orogen("plain.toml --frames 5 --size 400x300").output().unwrap();
    let report = String::from_utf8_lossy(&run.stderr);
    assert!(run.status.success() && report.contains("drew 5 frames"), "{report}");
    assert!(report.contains("median") && !report.contains("warning"), "{report}");

    let blind = desktop.orogen("").env_remove("DISPLAY").output().unwrap();
    assert_eq!(blind.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&blind.stderr).contains("`orogen shot"));
}
