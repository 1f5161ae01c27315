//! Mangled files must give a heightmap or a reason: never a panic, and never a great allocation.
//! `OROGEN_FUZZ_SECONDS` lets the test go on for that long.

use super::{
    Model, Options, Reading, read_heightmap, read_picture,
    tests::{UTM_32N, asc, fixtures, xyz, zip},
};
use glam::UVec2;
use std::{
    panic::catch_unwind,
    time::{Duration, Instant},
};

const ROUNDS: u64 = 60;
/// A file of some kilobytes may well hold a flat image of some megabytes.
const MAX_BYTES: u64 = 160 << 20;
/// Files and rounds in which a tag claims millions of values.
const FOUND: &[(&str, u64)] = &[
    ("scaled_decimetres.tif", 383),
    ("planar.tif", 555),
    ("lerc_big_endian.tif", 587),
    ("big_endian.geotiff", 2203),
];

/// SplitMix64.
struct Random(u64);

impl Random {
    fn below(&mut self, end: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let bits = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((bits ^ (bits >> 31)) % end.max(1) as u64) as usize
    }
}

fn mangled(bytes: &[u8], round: u64) -> Vec<u8> {
    const WORDS: [&[u8]; 10] = [
        &[0; 4],
        &[0xff; 4],
        &[0xff, 0xff, 0xff, 0x7f],
        &[0, 0x40],
        &[0x40, 0],
        b"9999",
        b"-",
        b"e99",
        b"nan",
        b"\n",
    ];
    let (mut bytes, mut random) = (bytes.to_vec(), Random(round));
    for _ in 0..=random.below(4) {
        let length = bytes.len();
        // Headers and tables lie at the ends.
        let near = random.below(length.min(500));
        let at =
            [near, near, length.saturating_sub(near + 1), random.below(length)][random.below(4)];
        match random.below(12) {
            _ if length == 0 => {}
            0 => bytes.truncate(at),
            1 => drop(bytes.splice(at..at, WORDS[random.below(WORDS.len())].iter().copied())),
            2..=4 => bytes[at..]
                .iter_mut()
                .zip(WORDS[random.below(WORDS.len())])
                .for_each(|(old, new)| *old = *new),
            5..=7 => bytes[at] ^= 1 << random.below(8),
            _ => bytes[at] = random.below(256) as u8,
        }
    }
    bytes
}

/// Each file's name, and the files that lie in an archive with it.
type Seed = (String, Vec<u8>, Vec<(String, Vec<u8>)>);

fn seeds() -> Vec<Seed> {
    let file = |name: &str| std::fs::read(fixtures().join(name)).unwrap();
    let names = fixtures()
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut seeds: Vec<Seed> = names.map(|name| (name.clone(), file(&name), Vec::new())).collect();
    let tile = |x: u32| asc(UVec2::new(x, 0), UVec2::splat(8));
    let beside = |name: &str, bytes: Vec<u8>| vec![(name.to_owned(), bytes)];
    seeds.extend([
        ("hut.vox".into(), orogen_assets::STRUCTURES[0].1.to_vec(), Vec::new()),
        ("a.xyz".into(), xyz(6, |x, y, z| format!("{x} {y} {z:.1}\n")).into_bytes(), Vec::new()),
        (
            "a.r16".into(),
            file("bytes8.raw").iter().flat_map(|&byte| [7, byte]).collect(),
            Vec::new(),
        ),
        ("N46E007.hgt".into(), [1, 2].repeat(81), Vec::new()),
        ("b.asc".into(), tile(8), beside("a.asc", tile(0))),
        ("a.prj".into(), UTM_32N.into(), beside("a.asc", tile(0))),
        (
            "a.tfw".into(),
            b"30\n2\n2\n-30\n500000\n5000000\n".into(),
            beside("a.tif", file("palette.tif")),
        ),
        ("a.tif.msk".into(), file("palette.tif"), beside("a.tif", file("planar.tif"))),
        ("b.tif".into(), file("turned.tif"), beside("a.tif", file("planar.tif"))),
        ("a_x1_y0.png".into(), file("terrarium.png"), beside("a_x0_y0.png", file("terrarium.png"))),
        (
            "a.r16.json".into(),
            br#"{"width":2,"height":2,"range":[0,9],"centre":[1,2]}"#.into(),
            beside("a.r16", vec![1; 8]),
        ),
    ]);
    seeds
}

/// What is wrong with how the readers take this round of a seed, if anything.
fn fault((name, bytes, beside): &Seed, round: u64) -> Option<String> {
    let (file, bytes) = match (mangled(bytes, round), beside.is_empty()) {
        (bytes, true) => (name.as_str(), bytes),
        (bytes, false) => ("a.zip", zip(&[beside.clone(), vec![(name.clone(), bytes)]].concat())),
    };
    let bytes = super::Bytes::new(bytes);
    let read = || {
        if file.ends_with(".vox") {
            return drop(Model::read(&bytes));
        }
        let reading = if round % 4 == 3 { Reading::First } else { Reading::Second };
        if let Ok(raster) = read_heightmap(file, &bytes, &Options { reading, ..Options::default() })
        {
            assert!(raster.samples.floats().iter().all(|height| height.is_finite()));
        }
        if round % 4 == 2 {
            drop(read_picture(&bytes));
        }
    };
    let mut has_panicked = false;
    let most = allocation_counter::measure(|| has_panicked = catch_unwind(read).is_err()).bytes_max;
    match has_panicked {
        true => Some(format!("({name:?}, {round}) panics")),
        false => {
            (most > MAX_BYTES).then(|| format!("({name:?}, {round}) takes {} MiB", most >> 20))
        }
    }
}

#[test]
fn mangled_files_are_read_or_refused() {
    let seconds = std::env::var("OROGEN_FUZZ_SECONDS").map_or(0, |text| text.parse().unwrap());
    let (end, seeds) = (Instant::now() + Duration::from_secs(seconds), seeds());
    let mut faults = Vec::new();
    for seed in &seeds {
        let found = FOUND.iter().filter(|(name, _)| *name == seed.0);
        faults.extend(found.filter_map(|(_, round)| fault(seed, *round)));
    }
    for round in (0..).take_while(|round| *round < ROUNDS || Instant::now() < end) {
        faults.extend(seeds.iter().filter_map(|seed| fault(seed, round)));
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
