//! A server on `earth` with the default settings: 1,000 scattered players against 100.

use crate::{
    race::{Results, milliseconds, percentile},
    scaling::{frame, scattered},
};
use anyhow::Result;
use orogen::{Gpu, Height, Observer, Probe, Query, Settings, Terrain, World, glam::DVec3};

/// The process's resident megabytes, where the system tells.
fn resident() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
    Some(line.split_whitespace().next()?.parse::<f64>().ok()? / 1e3)
}

pub fn run(gpu: &Gpu, results: &mut Results) -> Result<()> {
    let world = World::preset("earth")?;
    let places: Vec<DVec3> = (0..1000).map(|index| 40_000.0 * scattered(index)).collect();
    let queries: Vec<Query> = places.iter().map(|at| Query::ground(at.x, at.z)).collect();
    let heights: Vec<Height> = Probe::new(&gpu.device, &gpu.queue, &world)?.ask(&queries)?;
    let player =
        |(at, Height(y)): (&DVec3, Height)| Observer::collision_only(at.with_y(y.unwrap_or(0.0)));
    let players: Vec<Observer> = places.iter().zip(heights).map(player).collect();

    // The first is kept, so that the second cannot use its memory again.
    let (mut servers, mut costs) = (Vec::new(), Vec::new());
    for count in [100, 1000] {
        let mut server = Terrain::new(&gpu.device, &gpu.queue, &world, Settings::default())?;
        // A driver may compile a kernel only when it first runs.
        server.settle(&players[..1])?;
        let (mut players, before) = (players[..count].to_vec(), resident());
        let load = milliseconds(|| Ok(server.settle(&players)?))?;
        let memory = resident().zip(before).map_or(f64::NAN, |(after, before)| after - before);
        let mut update = |step: DVec3| -> Result<f64> {
            let frames = (0..60).map(|_| {
                players.iter_mut().for_each(|player| player.position += step);
                frame(gpu, &mut server, &players)
            });
            Ok(percentile(frames.collect::<Result<_>>()?, 0.5))
        };
        let (at_rest, walking) = (update(DVec3::ZERO)?, update(DVec3::X * 4.5 / 60.0)?);
        for (name, value) in [
            ("load_ms", load),
            ("host_mb", memory),
            ("update_at_rest_ms", at_rest),
            ("update_walking_ms", walking),
            ("pool_mb", server.stats().pool_bytes as f64 / 1e6),
        ] {
            results.note(format!("players_{count}.{name}"), value);
        }
        costs.push([load, memory]);
        servers.push(server);
    }
    results.note("players_x10.time", costs[1][0] / costs[0][0]);
    results.note("players_x10.memory", costs[1][1] / costs[0][1]);
    Ok(())
}
