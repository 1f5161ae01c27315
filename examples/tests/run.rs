//! Runs each example with no window, and checks what it gives.

use std::{ops::Range, path::Path, process::Command};

fn run(program: &str, folder: &Path) -> String {
    let output = Command::new(program).current_dir(folder).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn numbers(program: &str) -> Vec<f64> {
    run(program, Path::new(".")).split_whitespace().filter_map(|word| word.parse().ok()).collect()
}

#[test]
fn own_renderer_draws_green_ground_under_its_sky() {
    let folder = tempfile::tempdir().unwrap();
    run(env!("CARGO_BIN_EXE_own_renderer"), folder.path());
    let picture = image::open(folder.path().join("map.png")).unwrap().into_rgb8();
    let sky = picture.get_pixel(0, 0);
    let lower_half: Vec<_> = picture.rows().skip(180).flatten().collect();
    assert!(sky[2] > sky[1] && !lower_half.contains(&sky));
    assert!(lower_half.iter().filter(|pixel| pixel[1] > pixel[2]).count() * 2 > lower_half.len());
}

#[test]
fn the_hosts_tower_stands_in_the_ground_is_lit_casts_a_shadow_and_is_reflected() {
    let folder = tempfile::tempdir().unwrap();
    run(env!("CARGO_BIN_EXE_host_pass"), folder.path());
    let picture = image::open(folder.path().join("tower.png")).unwrap().into_rgb8();
    let is_red = |pixel: &image::Rgb<u8>| pixel[0] / 2 > pixel[1];
    let is_blue = |pixel: &image::Rgb<u8>| pixel[2] > pixel[1];
    assert!(is_red(&picture[(240, 65)]) && is_blue(&picture[(20, 65)]));
    // Without the ground's depth, the tower would reach farther down.
    assert!(is_red(&picture[(240, 143)]) && !picture.rows().skip(153).flatten().any(is_red));
    let is_mixed = |pixel: &&image::Rgb<u8>| pixel[0] > pixel[2] && (100..140).contains(&pixel[2]);
    assert!(picture.rows().take(80).flatten().filter(is_mixed).count() > 10, "multisampled edges");

    let red = |columns: Range<u32>, rows: Range<u32>| {
        let pixels = rows.flat_map(|y| columns.clone().map(move |x| (x, y)));
        pixels.clone().map(|at| f64::from(picture[at][0])).sum::<f64>() / pixels.count() as f64
    };
    assert!(red(231..235, 139..145) > 1.2 * red(247..250, 139..145), "the sun is on its left");
    assert!(red(275..290, 136..139) < 0.7 * red(275..290, 143..146), "its shadow");
    assert!(red(234..240, 185..225) > 1.15 * red(215..221, 185..225), "its reflection");
}

#[test]
fn the_balls_cross_three_chunks_and_end_on_the_floor_of_the_hole() {
    let places = numbers(env!("CARGO_BIN_EXE_physics"));
    assert_eq!(places.len(), 9);
    for place in places.chunks(3) {
        assert!((22.0..38.0).contains(&place[0]) && (place[1] + 15.5).abs() < 0.1, "{places:?}");
    }
}

#[test]
fn the_server_applies_both_edits_and_a_replay_agrees() {
    let heights = numbers(env!("CARGO_BIN_EXE_server"));
    assert!(
        (heights[2] - heights[0] + 4.0).abs() < 0.1 && (heights[3] - heights[1] - 4.0).abs() < 0.1,
        "{heights:?}"
    );
    assert_eq!(heights[2..4], heights[4..]);
}

#[test]
fn the_agent_sets_off_straight_and_goes_close_round_the_new_pit() {
    let track = numbers(env!("CARGO_BIN_EXE_navmesh"));
    let (track, _) = track.as_chunks::<3>();
    let nearest = track.iter().map(|[x, _, z]| x.hypot(z - 1.0)).fold(f64::MAX, f64::min);
    assert!((6.0..8.0).contains(&nearest) && track.iter().all(|[_, y, _]| *y > 2.9), "{track:?}");
    assert!(track.iter().all(|[x, _, z]| *x > -14.0 || z.abs() < 0.3), "{track:?}");
    assert!(
        track.iter().all(|[x, _, z]| (x - 14.0).hypot(z - 0.3) > 2.55),
        "the boulder: {track:?}"
    );
    assert!(track.len() < 55 && track[track.len() - 1][0] == 20.0, "{track:?}");
}
