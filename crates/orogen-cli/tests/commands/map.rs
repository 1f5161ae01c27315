//! `orogen map`.

use super::*;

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
