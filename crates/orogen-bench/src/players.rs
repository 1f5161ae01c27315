//! A server on `earth` with the default settings: 1,000 scattered players against 100.

use crate::{
    race::{Results, milliseconds, percentile},
    scaling::{frame, scattered},
};
use anyhow::Result;
use orogen::{Gpu, Height, Observer, Probe, Query, Settings, Terrain, World, glam::DVec3};

const COUNTS: [usize; 2] = [100, 1000];

/// The process's resident megabytes, or NaN where the system does not tell.
fn resident() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"));
    let kilobytes = line.and_then(|line| line.split_whitespace().next()?.parse::<f64>().ok());
    kilobytes.unwrap_or(f64::NAN) / 1e3
}

pub fn run(gpu: &Gpu, results: &mut Results) -> Result<()> {
    let world = World::preset("earth")?;
    let places: Vec<DVec3> = (0..COUNTS[1]).map(|index| 40_000.0 * scattered(index)).collect();
    let queries: Vec<Query> = places.iter().map(|at| Query::ground(at.x, at.z)).collect();
    let heights: Vec<Height> = Probe::new(&gpu.device, &gpu.queue, &world)?.ask(&queries)?;
    let player =
        |(at, Height(y)): (&DVec3, Height)| Observer::collision_only(at.with_y(y.unwrap_or(0.0)));
    let players: Vec<Observer> = places.iter().zip(heights).map(player).collect();

    let server = || -> Result<Terrain> {
        let mut server = Terrain::new(&gpu.device, &gpu.queue, &world, Settings::default())?;
        // A driver may compile a kernel only when it first runs.
        server.settle(&players[..1])?;
        Ok(server)
    };
    // The first is for its memory. It is kept, so that the others cannot use that again.
    let (mut alone, mut servers) = (server()?, [server()?, server()?]);
    let empty = resident();
    alone.settle(&players[..COUNTS[0]])?;
    let with_one = resident();

    // They take turns, as a load lasts minutes and a machine's speed drifts.
    let (mut times, mut is_loading) = ([0.0; 2], true);
    while std::mem::take(&mut is_loading) {
        for ((server, time), count) in servers.iter_mut().zip(&mut times).zip(COUNTS) {
            for _ in 0..count / COUNTS[0] {
                let took = milliseconds(|| frame(gpu, server, &players[..count]).map(drop))?;
                if !server.is_settled() {
                    (*time, is_loading) = (*time + took, true);
                }
            }
        }
    }
    let small = with_one - empty;
    let memories = [small, resident() - with_one - small];

    for (index, (server, count)) in servers.iter_mut().zip(COUNTS).enumerate() {
        let chunks = server.work().chunks as f64;
        let mut players = players[..count].to_vec();
        let mut update = |step: DVec3| -> Result<f64> {
            let frames = (0..60).map(|_| {
                players.iter_mut().for_each(|player| player.position += step);
                frame(gpu, server, &players)
            });
            Ok(percentile(frames.collect::<Result<_>>()?, 0.5))
        };
        let (at_rest, walking) = (update(DVec3::ZERO)?, update(DVec3::X * 4.5 / 60.0)?);
        for (name, value) in [
            ("load_ms", times[index]),
            ("chunks", chunks),
            ("host_mb", memories[index]),
            ("update_at_rest_ms", at_rest),
            ("update_walking_ms", walking),
            ("pool_mb", server.stats().pool_bytes as f64 / 1e6),
        ] {
            results.note(format!("players_{count}.{name}"), value);
        }
    }
    results.note("players_x10.time", times[1] / times[0]);
    results.note("players_x10.memory", memories[1] / memories[0]);
    Ok(())
}
