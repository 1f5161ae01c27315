//! Mutated files load or give an error: no reader panics. `OROGEN_FUZZ_SECONDS` lets each test go on
//! for that long, past its fixed rounds.

use crate::support::*;
use glam::DVec3;
use orogen::{Edit, History, Save, Shape, World};
use std::{
    hash::Hasher,
    panic::AssertUnwindSafe,
    time::{Duration, Instant},
};

/// What readers trip over, whatever their format.
const ODDITIES: &[&str] = &[
    "0",
    "-1",
    "-0.0",
    "0.5",
    "1e-320",
    "1e39",
    "1e308",
    "nan",
    "inf",
    "255",
    "256",
    "65536",
    "4294967296",
    "9223372036854775807",
    "-9223372036854775808",
    "true",
    "false",
    "null",
    "[]",
    "{}",
    "[[]]",
    "[0, 0]",
    "[1, 0, 0]",
    "\"\"",
    "\"é\"",
    "\"a.b\"",
    "é",
    "\0",
    "\u{2028}",
    "\u{b}",
    "\n",
    "'",
    "\"",
    "#",
    "//",
    "/*",
    "*/",
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    "<",
    ">",
    ".",
    ",",
    ":",
    ";",
    "=",
    "@",
    "_",
    "own_",
];

fn below(random: &mut Random, count: usize) -> usize {
    random.between(0.0, count as f64) as usize
}

/// `text` with a few of its words and signs replaced, dropped or repeated.
fn mutated(text: &str, random: &mut Random) -> String {
    let is_word = |c: &u8| c.is_ascii_alphanumeric() || *c == b'_' || !c.is_ascii();
    let pieces = text.as_bytes().chunk_by(|a, b| is_word(a) && is_word(b));
    let mut pieces: Vec<&str> = pieces.map(|piece| str::from_utf8(piece).unwrap()).collect();
    for _ in 0..=below(random, 3) {
        if pieces.is_empty() {
            break;
        }
        let [at, other] = [(); 2].map(|()| below(random, pieces.len()));
        let span = |from: usize, random: &mut Random| {
            from..(from + 1 + below(random, 12)).min(pieces.len())
        };
        let (lost, copied) = (span(at, random), pieces[span(other, random)].to_vec());
        let oddity = ODDITIES[below(random, ODDITIES.len())];
        // A value that is changed whole gets past the syntax, to the code behind it.
        let is_numeral = |piece: &&str| piece.starts_with(|c: char| c.is_ascii_digit());
        let number = pieces[at..].iter().position(is_numeral).map_or(at, |i| at + i);
        let digits = if pieces.get(number + 1) == Some(&".") { 3 } else { 1 };
        match below(random, 8) {
            0 => pieces[at] = oddity,
            1 => pieces[at] = pieces[other],
            2 => drop(pieces.drain(lost)),
            3 => drop(pieces.splice(at..at, copied)),
            4 => pieces.insert(at, oddity),
            _ => drop(pieces.splice(number..(number + digits).min(pieces.len()), [oddity])),
        }
    }
    pieces.concat()
}

/// `read` gets the index of a sample and a mutation of it, and tells whether that loaded.
fn fuzz(rounds: u64, samples: &[String], read: impl Fn(usize, &str) -> bool) {
    let seconds =
        std::env::var("OROGEN_FUZZ_SECONDS").map_or(0, |seconds| seconds.parse().unwrap());
    let end = Instant::now() + Duration::from_secs(seconds);
    let (mut round, mut loaded) = (0, 0);
    while round < rounds || Instant::now() < end {
        let index = round as usize % samples.len();
        let text = mutated(&samples[index], &mut Random(round));
        let outcome = std::panic::catch_unwind(AssertUnwindSafe(|| read(index, &text)));
        loaded += u64::from(outcome.unwrap_or_else(|_| panic!("round {round} read:\n{text}")));
        round += 1;
    }
    println!("{loaded} of {round} loaded");
    assert!(loaded > 0 && loaded < round, "{loaded} of {round} loaded");
}

fn without_comments(text: &str, mark: &str) -> String {
    text.lines().filter(|line| !line.trim().starts_with(mark)).collect::<Vec<_>>().join("\n")
}

#[test]
fn recipes() {
    let recipe = |name| without_comments(&World::preset(name).unwrap().recipe(), "#");
    let extending = "extends = 'hills'\nseed = 'x'\nbedrock = -9.0\nlandmarks = ['a']\nsplines.s = [[0, 0], [1, 2]]
        structures.hut = { spacing = 100, slope = 0.2 }\nparams.amplitude = 3.0";
    let samples = [recipe("earth"), recipe("blocks"), recipe("overhangs"), extending.into()];
    fuzz(300, &samples, |_, text| {
        // What loads must also load as it is written out.
        World::from_recipe(text)
            .map(|world| World::from_recipe(&world.with_seed(1).recipe()).unwrap())
            .is_ok()
    });
}

#[test]
fn wgsl() {
    let recipe = include_str!("../examples/planet/planet.toml");
    let declarations = "struct Column { height: f32, own_x: vec2f } alias Real = f32; var<private> n: Real;
        const K: array<f32, 2> = array(1.0, 2.0); /* a /* b */ */ // c
        fn column(p: Point) -> Column { return Column(K[1] * params.relief, vec2f(n)); }
        @must_use fn density(p: Point, c: Column) -> f32 { if p.spacing > 1.0 { return 0.0; } else { return c.height; } }";
    let samples = [
        without_comments(include_str!("../examples/planet/planet.wgsl"), "//"),
        declarations.into(),
    ];
    fuzz(300, &samples, |_, text| {
        // The library's part is checked with the world's, and the rest when the world is used.
        let world = World::from_sources(recipe, text);
        world.map(|world| orogen::Probe::new(&gpu().device, &gpu().queue, &world).unwrap()).is_ok()
    });
}

#[test]
fn edits() {
    let samples = [
        r#"[{"op": "dig", "shape": "sphere", "at": [0, 10, 0], "radius": 4, "blend": 1.5}]"#,
        r#"[{"op": "add", "shape": "box", "at": [8, 10, 0], "size": [4, 4, 4], "rotation": [0, 0.6, 0, 0.8], "material": "granite"}]"#,
        r#"[{"op": "smooth", "shape": "capsule", "at": [1, 2, 3], "radius": 2, "height": 9, "strength": 0.5, "target": {"point": [0, 1, 0], "normal": [0, 1, 0]}}]"#,
        r#"[{"op": "flatten", "shape": "cylinder", "at": [1, 2, 3], "radius": 2, "height": 9}]"#,
    ];
    let exporter = std::cell::RefCell::new(exporter_of(&small_hills(), &[]));
    fuzz(2000, &samples.map(String::from), |_, text| {
        let Ok(edits) = Edit::list_from_json(text) else { return false };
        let mut exporter = exporter.borrow_mut();
        let is_applied = exporter.set_edits(&edits).is_ok();
        if is_applied {
            Figures::of(&exporter.mesh(&cube(DVec3::splat(8.0), 4.0)).unwrap());
        }
        is_applied
    });
}

/// Damage to a save's bytes is caught by its checksums, so these changes come with new ones.
#[test]
fn saves() {
    const PARTS: [&str; 5] = ["noise", "imports", "state", "recipe", "wgsl"];
    let folder = tempfile::tempdir().unwrap();
    let [good, bad] = ["good.orogen", "bad.orogen"].map(|name| folder.path().join(name));
    let mut history = History::default();
    history.push(&[Edit::dig(Shape::Sphere { radius: 2.0 }, DVec3::ONE)]);
    let world =
        World::from_recipe("extends = 'hills'\nstructures.hut = { spacing = 100 }").unwrap();
    let place = orogen::Place::new(DVec3::ONE, 0.5, 0.25);
    Save::create(&good, &world).unwrap().store(&history, place).unwrap();
    let database = rusqlite::Connection::open(&good).unwrap();
    let samples = PARTS.map(|name| {
        let value =
            database.query_row("SELECT value FROM parts WHERE name = ?", [name], |row| row.get(0));
        String::from_utf8(value.unwrap()).unwrap()
    });
    let read = |index: usize, text: &str| {
        std::fs::copy(&good, &bad).unwrap();
        let mut checksum = fnv::FnvHasher::default();
        checksum.write(text.as_bytes());
        let row = (PARTS[index], text.as_bytes(), checksum.finish() as i64);
        let database = rusqlite::Connection::open(&bad).unwrap();
        database.execute_batch("PRAGMA synchronous = OFF").unwrap();
        database.execute("REPLACE INTO parts VALUES (?, ?, ?)", row).unwrap();
        Save::read(&bad)
    };
    fuzz(200, &samples, |index, text| read(index, text).is_ok());
    let twice = read(1, &samples[1].repeat(2).replace("]][[", "],["));
    assert!(twice.unwrap_err().to_string().contains("twice"));
}
