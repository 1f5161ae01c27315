//! Every kind of file gives the same hill: 64² pixels of 30 m, from 500 to 900 m, with its summit
//! in the north-west. The files in `tests/fixtures/elevation` were written from that formula by
//! GDAL, Pillow and OpenEXR.

use super::{grid::Facts, *};
use glam::dvec2;
use std::{fmt::Write as _, io::Write as _, path::PathBuf};

pub(super) fn fixtures() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../tests/fixtures/elevation")
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(fixtures().join(name)).unwrap()
}

/// From 0 to 1, on a grid of `side`².
fn share(side: u32, x: u32, y: u32) -> f64 {
    let bell = |x: u32, y: u32| {
        (-(dvec2(x.into(), y.into()) / f64::from(side) - 0.25).length_squared() / 0.08).exp()
    };
    let (low, high) = (bell(side - 1, side - 1), bell(side / 4, side / 4));
    (bell(x, y) - low) / (high - low)
}

fn hill(x: u32, y: u32) -> f64 {
    500.0 + 400.0 * share(64, x, y)
}

fn pixels(size: UVec2) -> impl Iterator<Item = (u32, u32)> {
    (0..size.y).flat_map(move |y| (0..size.x).map(move |x| (x, y)))
}

fn read_with(name: &str, bytes: &[u8], options: Options) -> Result<Raster, Reason> {
    read_heightmap(name, &bytes.to_vec().into(), &options)
}

#[track_caller]
fn read(name: &str, bytes: &[u8]) -> Raster {
    read_with(name, bytes, Options::default())
        .map_err(|reason| format!("{name}: {reason}"))
        .unwrap()
}

#[track_caller]
fn refusal(name: &str, bytes: &[u8]) -> Reason {
    read_with(name, bytes, Options::default()).err().unwrap()
}

impl Raster {
    fn at(&self, x: u32, y: u32) -> f64 {
        let index = (y * self.sizes[0].x + x) as usize;
        match &self.samples {
            Samples::Words(words) => f64::from(words[index]) / 65535.0,
            Samples::Floats(floats) => floats[index].into(),
        }
    }

    fn worst(&self, expected: impl Fn(u32, u32) -> f64) -> f64 {
        let errors = pixels(self.sizes[0]).map(|(x, y)| (self.at(x, y) - expected(x, y)).abs());
        errors.max_by(f64::total_cmp).unwrap()
    }

    fn says(&self, words: &str) -> bool {
        self.facts.notes.iter().chain(&self.facts.pixel_note).any(|note| note.contains(words))
    }

    #[track_caller]
    fn assert_is_the_hill(&self, name: &str, tolerance: f64) {
        assert_eq!((self.sizes[0], self.unit), (UVec2::splat(64), Unit::Metres), "{name}");
        let worst = self.worst(hill);
        assert!(worst <= tolerance, "{name} is off by {worst} m");
    }

    #[track_caller]
    fn assert_place(&self, name: &str, pixel: [f64; 2], latitude: Option<f64>) {
        let Facts { metres_per_pixel, latitude: found, .. } = &self.facts;
        assert!(
            metres_per_pixel.unwrap().abs_diff_eq(pixel.into(), 1e-3 * pixel[0]),
            "{name}: {metres_per_pixel:?}"
        );
        assert!(
            found.zip(latitude).map_or(*found == latitude, |(a, b)| (a - b).abs() < 0.05),
            "{name}: {found:?}"
        );
    }
}

pub(super) fn zip(files: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in files {
        let stored = zip::write::SimpleFileOptions::DEFAULT
            .compression_method(zip::CompressionMethod::Stored);
        zip.start_file(name.as_str(), stored).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn png(size: UVec2, color: png::ColorType, depth: png::BitDepth, data: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, size.x, size.y);
    encoder.set_color(color);
    encoder.set_depth(depth);
    encoder.write_header().unwrap().write_image_data(data).unwrap();
    bytes
}

fn rgb(size: UVec2, color: impl Fn(u32, u32) -> [u8; 3]) -> Vec<u8> {
    let data: Vec<u8> = pixels(size).flat_map(|(x, y)| color(x, y)).collect();
    png(size, png::ColorType::Rgb, png::BitDepth::Eight, &data)
}

fn terrain_rgb(metres: f64) -> [u8; 3] {
    let [_, red, green, blue] = (((metres + 10_000.0) * 10.0).round() as u32).to_be_bytes();
    [red, green, blue]
}

/// The part of the hill from `first` on, as an ESRI grid.
pub(super) fn asc(first: UVec2, size: UVec2) -> Vec<u8> {
    let (west, south) = (500_000 + 30 * first.x, 5_000_000 - 30 * (first.y + size.y));
    let mut text = format!(
        "ncols {}\nnrows {}\nxllcorner {west}\nyllcorner {south}\ncellsize 30\n",
        size.x, size.y
    );
    pixels(size).for_each(|(x, y)| write!(text, "{:.2} ", hill(first.x + x, first.y + y)).unwrap());
    text.into_bytes()
}

pub(super) fn xyz(side: u32, line: impl Fn(u32, u32, f64) -> String) -> String {
    pixels(UVec2::splat(side))
        .map(|(x, y)| line(500_000 + 30 * x, 5_000_000 - 30 * y, hill(x, y)))
        .collect()
}

pub(super) const UTM_32N: &str = r#"PROJCS["WGS_1984_UTM_Zone_32N",GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000.0],PARAMETER["False_Northing",0.0],PARAMETER["Central_Meridian",9.0],PARAMETER["Scale_Factor",0.9996],PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]"#;

#[test]
fn a_geotiff_is_read_by_what_it_says() {
    let utm = ([30.0; 2], 45.145);
    for (name, tolerance, voids, (pixel, latitude)) in [
        ("utm_30m.tif", 1e-3, 0, utm),
        ("degrees_1arcsec_60N.tif", 1e-3, 0, ([15.5, 30.95], 60.0)),
        ("feet.tif", 1e-3, 0, ([30.48; 2], 38.3)),
        ("south_up.tif", 1e-3, 0, ([30.0; 2], 45.16)),
        ("turned.tif", 0.5, 0, utm),
        ("scaled_decimetres.tif", 0.051, 0, utm),
        ("u32_millimetres.tif", 0.5, 0, utm),
        ("u16_metres.tif", 0.5, 0, utm),
        ("half.tif", 0.5, 0, utm),
        ("zstd.tif", 1e-3, 0, utm),
        ("lerc.tif", 1e-3, 0, utm),
        ("big_endian.geotiff", 1e-3, 0, utm),
        ("planar.tif", 0.5, 0, utm),
        ("u16_nodata.tif", 4.0, 16, utm),
        ("nodata_fraction.tif", 4.0, 16, utm),
        ("mask_band.tif", 4.0, 16, utm),
        ("alpha.tif", 4.0, 16, utm),
        ("overviews.tif", 4.0, 16, utm),
        ("lerc_zstd.tif", 4.0, 16, utm),
        ("lerc_big_endian.tif", 0.5, 0, utm),
        ("esri_mercator.tif", 0.5, 0, ([30.0; 2], 60.0)),
        ("web_mercator.tif", 0.5, 0, ([30.0; 2], 60.0)),
        ("state_plane.tif", 1e-3, 0, ([30.48; 2], 34.2)),
        ("polar.tif", 0.5, 0, ([28.13; 2], 55.0)),
        ("own_projection.tif", 0.7, 0, ([30.48; 2], -33.0)),
    ] {
        let raster = read(name, &fixture(name));
        raster.assert_is_the_hill(name, tolerance);
        raster.assert_place(name, pixel, Some(latitude));
        assert_eq!(raster.says(&format!("{voids} void")), voids > 0, "{name}");
    }
    let sparse = read("a.tif", &fixture("sparse.tif"));
    let known =
        |x: u32, y: u32| if x.min(y) < 32 { hill(x, y) } else { sparse.at(x, y).max(500.0) };
    assert!(sparse.says("1024 void") && sparse.worst(known) < 1e-3);
    let rough = read("a.tif", &fixture("tiled_lzw.tif"));
    assert!(rough.worst(|x, y| 500.5 + 400.0 * share(129, x, y)) <= 1.51);
}

#[test]
fn what_cannot_be_read_is_named_and_is_not_called_damaged() {
    let reason = refusal("a.tif", &fixture("lzma.tif"));
    assert!(
        reason.contains("LZMA") && reason.contains("gdal_translate") && !reason.contains("damaged"),
        "{reason}"
    );
}

#[test]
fn the_other_formats_give_metres_or_shares() {
    for (name, tolerance, note) in [
        ("terrain_rgb.png", 0.051, "as Terrain-RGB"),
        ("terrarium.png", 0.003, "as Terrarium"),
        ("terrarium.webp", 0.003, "as Terrarium"),
        ("multilayer.exr", 1e-3, "from `ViewLayer.Combined.R`"),
        ("named_layers.exr", 1e-3, "from `height`; its channels are debris, height, mask"),
        ("grid.asc", 0.051, "metres are assumed: a pixel is 30.00 × 30.00 m"),
    ] {
        let raster = read(name, &fixture(name));
        raster.assert_is_the_hill(name, tolerance);
        assert!(raster.says(note), "{name}: {:?}", raster.facts.notes);
    }
    let big_endian: Vec<u8> =
        fixture("float.r32").chunks(4).flat_map(|float| float.iter().rev()).copied().collect();
    for (name, bytes, top, tolerance) in [
        ("a.exr", fixture("overshoot.exr"), 1.02, 1e-6),
        ("a.tif", fixture("palette.tif"), 1.0, 0.004),
        ("a.jpg", fixture("grey.jpg"), 1.0, 0.012),
        ("a.r32", fixture("float.r32"), 1.0, 1e-6),
        ("floats.raw", fixture("float.r32"), 1.0, 1e-6),
        ("big.raw", big_endian, 1.0, 1e-6),
        ("bytes.raw", fixture("bytes8.raw"), 1.0, 0.004),
    ] {
        let raster = read(name, &bytes);
        assert_eq!((raster.sizes[0], raster.unit), (UVec2::splat(64), Unit::Share), "{name}");
        assert!(raster.worst(|x, y| top * share(64, x, y)) <= tolerance, "{name}");
    }
    let zipped = read("a.zip", &fixture("N46E007.hgt.zip"));
    assert!(zipped.worst(|x, y| 499.5 + 400.0 * share(121, x, y)) <= 0.51);
    zipped.assert_place("zip", [637.85, 926.6], Some(46.5));
}

#[test]
fn colours_that_are_smooth_as_they_are_stay_averaged() {
    let shade = |x, y| (255.0 * share(64, x, y)).round() as u8;
    let tints: [fn(u8) -> [u8; 3]; 3] = [|v| [0, v, 0], |v| [v, v, v / 2], |v| [100 + v / 8, v, v]];
    for tint in tints {
        let raster = read("a.png", &rgb(UVec2::splat(64), |x, y| tint(shade(x, y))));
        assert!(raster.unit == Unit::Share && raster.says("averaged"));
    }
}

#[test]
fn what_the_user_says_wins() {
    let encoded = |name: &str, encoding| {
        read_with(name, &fixture(name), Options { encoding: Some(encoding), ..Options::default() })
    };
    assert_eq!(encoded("terrarium.png", Encoding::Shares).unwrap().unit, Unit::Share);
    assert!(encoded("terrarium.png", Encoding::TerrainRgb).unwrap().extent[0] > 1e5);
    assert!(
        encoded("utm_30m.tif", Encoding::Feet).unwrap().worst(|x, y| 0.3048 * hill(x, y)) < 1e-3
    );
    assert!(
        encoded("feet.tif", Encoding::Metres).unwrap().worst(|x, y| hill(x, y) / 0.3048) < 0.01
    );
    assert_eq!(encoded("bytes8.raw", Encoding::Metres).unwrap().extent, [0.0, 255.0]);
    assert!(
        encoded("utm_30m.tif", Encoding::Terrarium).err().unwrap().contains("red, green and blue")
    );

    let channel = |name: &str, channel: &str| {
        read_with(
            name,
            &fixture(name),
            Options { channel: Some(channel.into()), ..Options::default() },
        )
    };
    assert_eq!(channel("named_layers.exr", "MASK").unwrap().extent, [0.0; 2]);
    assert_eq!(channel("planar.tif", "2").unwrap().extent, [7.0; 2]);
    assert!(channel("named_layers.exr", "z").err().unwrap().contains("debris, height, mask"));

    // A range has always been that of black and white.
    let ranged = Options { has_range: true, ..Options::default() };
    let shares = read_with("a.tif", &fixture("u16_metres.tif"), ranged).unwrap();
    assert!(shares.unit == Unit::Share && shares.worst(|x, y| hill(x, y).round() / 65535.0) < 1e-9);
}

#[test]
fn points_are_read_however_they_are_written() {
    let plain = xyz(64, |x, y, z| format!("{x} {y} {z:.2}\n"));
    let reversed: Vec<&str> = plain.lines().rev().collect();
    for bytes in [
        reversed.join("\r").into_bytes(),
        plain.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        format!(
            "\u{feff}A survey\r\nNorthing,Easting,Z (m)\r\n{}",
            xyz(64, |x, y, z| format!("{y}, {x}, {z:.2}\r\n"))
        )
        .into_bytes(),
        xyz(64, |x, y, z| format!("{x};{y};{z:.2}\n").replace('.', ",")).into_bytes(),
        xyz(64, |x, y, z| format!("{x} {y} {z:.2}\n").replace('.', ",")).into_bytes(),
    ] {
        let raster = read("a.xyz", &bytes);
        raster.assert_is_the_hill("xyz", 0.006);
        raster.assert_place("xyz", [30.0; 2], None);
    }
    assert!(read("a.xyz", plain.split_once('\n').unwrap().1.as_bytes()).says("1 void"));
    let in_degrees = xyz(64, |x, y, z| {
        format!("{:.6} {:.6} {z}\n", f64::from(x) / 108e3, 60.0 + (f64::from(y) - 5e6) / 108e3)
    });
    read("a.xyz", in_degrees.as_bytes()).assert_place("degrees", [15.5, 30.95], Some(60.0));
    for (text, cause) in [
        (format!("{plain}500007 4999990 3"), "do not lie on a grid"),
        (format!("{plain}500000 5000000 3"), "two heights"),
        (format!("{plain}500000 5000000 high"), "line 4097: `high`"),
    ] {
        assert!(refusal("a.xyz", text.as_bytes()).contains(cause), "{cause}");
    }
}

#[test]
fn georeferenced_tiles_join_with_no_seam() {
    let mut files = vec![("__MACOSX/._a.asc".to_owned(), vec![0]), ("preview.png".into(), vec![0])];
    for (index, [x, y, width, height]) in
        [[0, 0, 40, 31], [39, 0, 25, 31], [0, 31, 64, 33]].into_iter().enumerate()
    {
        files.push((format!("dem/{index}.ASC"), asc(UVec2::new(x, y), UVec2::new(width, height))));
        files.push((format!("dem/{index}.prj"), UTM_32N.into()));
    }
    let raster = read("a.zip", &zip(&files));
    raster.assert_is_the_hill("tiles", 0.006);
    raster.assert_place("tiles", [30.0; 2], Some(45.145));
    files.pop();
    assert!(refusal("a.zip", &zip(&files)).contains("different coordinate systems"));

    let hgt = |west: u32| {
        pixels(UVec2::splat(33))
            .flat_map(|(x, y)| (hill(west + x, y) as i16).to_be_bytes())
            .collect()
    };
    let across_the_date_line =
        read("a.zip", &zip(&[("S17E179.hgt".into(), hgt(0)), ("S17W180.hgt".into(), hgt(32))]));
    assert_eq!(across_the_date_line.sizes[0], UVec2::new(65, 33));
    assert!(across_the_date_line.worst(|x, y| hill(x, y).floor()) == 0.0);
}

#[test]
fn web_tiles_join_at_their_finest_zoom_and_are_judged_together() {
    // The south-east tile is sea, and alone it shows no packing.
    let height = |x: u32, y: u32| if x.min(y) >= 32 { 500.0 } else { hill(x, y) };
    for is_tms in [false, true] {
        let others = ["11/1066/728.png", "preview.png"];
        let mut files = others.map(|name| (name.to_owned(), fixture("terrain_rgb.png"))).to_vec();
        for (column, row) in pixels(UVec2::splat(2)) {
            let tile =
                rgb(UVec2::splat(32), |x, y| terrain_rgb(height(32 * column + x, 32 * row + y)));
            let y = if is_tms { 4095 - (1456 + row) } else { 1456 + row };
            files.push((format!("tiles/12/{}/{y}.png", 2132 + column), tile));
        }
        let raster = read("a.zip", &zip(&files));
        assert!(raster.sizes[0] == UVec2::splat(64) && raster.worst(height) < 0.051);
        raster.assert_place("web", [212.2; 2], Some(46.05));
    }
    read("12/2132/1456.png", &fixture("terrarium.png")).assert_place(
        "one",
        [106.05; 2],
        Some(46.07),
    );
}

#[test]
fn a_terrain_tools_tiles_join_whichever_way_they_are_cut() {
    let word = |x, y| (65535.0 * share(64, x, y)).round() as u16;
    for (side, stride, is_upwards, extension) in [
        (32, 32, false, "png"),
        (22, 21, false, "png"),
        (22, 21, true, "r16"),
        (16, 16, true, "png"),
    ] {
        let (count, size) = (64 / stride, UVec2::splat(side));
        let tile = |(column, row): (u32, u32)| {
            let data: Vec<u8> = pixels(size)
                .flat_map(|(x, y)| word(stride * column + x, stride * row + y).to_be_bytes())
                .collect();
            let name = format!(
                "Height_x{column}_y{:02}.{extension}",
                if is_upwards { count - 1 - row } else { row }
            );
            (
                name,
                if extension == "png" {
                    png(size, png::ColorType::Grayscale, png::BitDepth::Sixteen, &data)
                } else {
                    data
                },
            )
        };
        let mut files: Vec<_> = pixels(UVec2::splat(count)).map(tile).collect();
        files.push((format!("Flow_x0_y0.{extension}"), files[0].1.clone()));
        let raster = read("a.zip", &zip(&files));
        assert_eq!(raster.sizes[0], UVec2::splat(64), "{side} {is_upwards}");
        assert_eq!(
            raster.worst(|x, y| f64::from(word(x, y)) / 65535.0),
            0.0,
            "{side} {is_upwards}"
        );
    }
}

#[test]
fn what_is_past_the_limits_is_refused_before_it_is_unpacked() {
    // Their pixels are missing, so to unpack them would be another error.
    let header = |x: u32| {
        format!("ncols 10000\nnrows 10000\nxllcorner {x}0000\nyllcorner 0\ncellsize 1\n")
            .into_bytes()
    };
    let tiles: Vec<_> = (1..5).map(|x| (format!("{x}.asc"), header(x))).collect();
    assert!(refusal("a.zip", &zip(&tiles)).contains("the limit is 300000000"));
    let apart = ["a_x0_y0.png", "a_x900_y900.png"]
        .map(|name| (name.to_owned(), fixture("terrarium.png")[..200].to_vec()));
    assert!(refusal("a.zip", &zip(&apart)).contains("at most 300000000"));

    for (length, cause) in
        [(800_000_000u32, "the limit is 300000000"), (3 << 30, "2048 MiB"), (200, "damaged")]
    {
        let mut bomb = fixture("N46E007.hgt.zip");
        let entry = bomb.windows(4).rposition(|mark| mark == b"PK\x01\x02").unwrap();
        bomb[entry + 24..][..4].copy_from_slice(&length.to_le_bytes());
        assert!(refusal("a.zip", &bomb).contains(cause), "{cause}");
    }
}

#[test]
fn a_scene_may_be_wider_than_a_model() {
    let model = Model::read(&fixture("wide_scene.vox")).unwrap();
    assert_eq!(model.size, glam::UVec3::new(302, 2, 2));
    assert_eq!(model.voxels.iter().filter(|voxel| **voxel > 0).count(), 16);
}
