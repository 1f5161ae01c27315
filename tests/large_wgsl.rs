//! A world's WGSL, however deep or bulky, compiles or is refused with the limit, on any thread.

use crate::support::*;
use glam::DVec3;
use orogen::{Error, Result, World};

fn on_a_small_stack<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap()
}

fn load(globals: String, body: String) -> Result<World> {
    on_a_small_stack(move || {
        World::from_wgsl(&format!("{globals}\nfn density(p: vec3f) -> f32 {{ {body} }}"))
    })
}

fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect()
}

/// Ways to chain `count` things. Each is flat ground, which a compiler can see at once.
fn chains(count: usize) -> [String; 5] {
    [
        format!("return 0.5 - p.y{};", " + 0.0".repeat(count)),
        format!("return 0.5 - {}p.y;", "- - ".repeat(count / 2)),
        format!("return 0.5 - p{}.y;", ".xyz".repeat(count)),
        format!("return 0.5 - (p.y{0}){0};", " * 1.0".repeat(count / 2)),
        format!("if false {{}}{} return 0.5 - p.y;", " else if false {}".repeat(count)),
    ]
}

#[test]
fn a_chain_within_the_limit_loads() {
    for body in chains(16_000) {
        load(String::new(), body).unwrap();
    }
    let calls = each(20_000, |i| format!("fn g{i}(y: f32) -> f32 {{ return g{}(y); }}", i + 1));
    load(calls + "fn g20000(y: f32) -> f32 { return y; }", "return g0(p.y);".into()).unwrap();
    // A long list is no chain.
    let table = format!("const T = array({});", each(30_000, |i| format!("-{i}.5, ")));
    load(table, "return T[7] - p.y;".into()).unwrap();
}

#[test]
fn a_long_chain_is_meshed_and_dropped_on_a_small_stack() {
    // SPIR-V nests at most 1,023 branches, so the longest chain of those is kept from the driver.
    let ([sum, .., unused], [.., branches]) = (chains(3000), chains(1000));
    for body in [sum, branches] {
        let wgsl = format!(
            "fn unused(p: vec3f) -> f32 {{ {unused} }} fn density(p: vec3f) -> f32 {{ {body} }}"
        );
        let world = World::from_sources("sharp = false", &wgsl).unwrap();
        let mesh = on_a_small_stack(move || mesh_of(&world, &[], &cube(DVec3::ZERO, 4.0)));
        assert!(!mesh.positions.is_empty() && mesh.positions.iter().all(|at| at[1] == 0.5));
    }
}

#[test]
fn what_is_past_a_limit_is_refused_with_its_line_and_the_limit() {
    let doubling =
        each(40, |i| format!("fn g{i}(y: f32) -> f32 {{ return g{0}(g{0}(y)); }}", i + 1));
    let mut cases = chains(20_000).map(|body| (String::new(), body, 2, "limit of 16384")).to_vec();
    cases.extend([
        (
            doubling + "fn g40(y: f32) -> f32 { return sin(y); }",
            "return g0(p.y);".into(),
            1,
            "limit of 1048576 operations",
        ),
        (
            "const A = array<f32, 200000000>();".into(),
            "return A[i32(p.x)];".into(),
            2,
            "limit of 384 KiB",
        ),
        (
            String::new(),
            "var a: array<f32, 1000000>; return a[i32(p.x)];".into(),
            2,
            "limit of 384 KiB",
        ),
        (
            "var<private> a: array<f32, 1000000>;".into(),
            "return a[1];".into(),
            2,
            "limit of 384 KiB",
        ),
        (
            String::new(),
            format!("return {}p.y{};", "(".repeat(5000), ")".repeat(5000)),
            2,
            "limit of 200",
        ),
    ]);
    for (globals, body, at, limit) in cases {
        let error = load(globals, body).unwrap_err();
        let is_placed = matches!(error, Error::Source { line, .. } if line == Some(at));
        assert!(is_placed && error.to_string().contains(limit), "{error}");
    }
}
