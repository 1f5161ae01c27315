//! `orogen bench`: this adapter's figures against the engine's budgets.

mod frames;
mod run;

use crate::{args::WorldArgs, info, output};
use anyhow::Result;
use glam::DVec3;
use orogen::{Export, Exporter, Gpu, Loops, Probe, Settings, Stats, Terrain, Work, World, wgpu};
use orogen_render::{Camera, Quality, Scene};
use run::{Load, ROUNDS, Run, gpu_time, median, milliseconds_since};
use serde_json::{Value, json};
use std::{fmt::Write, time::Instant};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    world: WorldArgs,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// How far the full view reaches
    #[arg(long, value_name = "METRES", default_value_t = 32_000.0)]
    view_distance: f64,
    /// How many frames to draw on a walk. In 32, every shadow map has had its turn
    #[arg(long, value_name = "N", default_value_t = 32, value_parser = clap::value_parser!(u32).range(1..=10_000))]
    frames: u32,
}

/// The median for one chunk with a surface, alone in its batch and with no columns cached.
fn chunk_time(gpu: &Gpu, world: &World, probe: &mut Probe, ground: DVec3) -> Result<f64> {
    let side = world.chunk_metres();
    let along = |round: usize| ground + DVec3::X * side * round as f64;
    let queries: Vec<_> =
        (0..=ROUNDS).map(along).map(|at| orogen::Query::ground(at.x, at.z)).collect();
    let mut exporter = Exporter::new(&gpu.device, &gpu.queue, world, &[])?;
    let mut times = Vec::new();
    for (round, orogen::Height(height)) in probe.ask(&queries)?.into_iter().enumerate() {
        let corner = (along(round).with_y(height.unwrap_or(ground.y)) / side).floor() * side;
        let start = Instant::now();
        exporter.mesh(&Export::new(corner, corner + side))?;
        times.push(gpu_time(exporter.work()).unwrap_or(milliseconds_since(start)));
    }
    // The first compiled the kernels.
    Ok(median(times.split_off(1)))
}

pub fn run(args: Args) -> Result<()> {
    let world = args.world.load()?.world;
    let gpu = Gpu::with_features(wgpu::Features::TIMESTAMP_QUERY)?;
    let mut probe = Probe::new(&gpu.device, &gpu.queue, &world)?;
    let spot = probe.start()?;
    let high = Quality::HIGH.with_view_distance(args.view_distance);
    let observer = high.observer(&Scene::new(Camera::at(spot.eye), [1920, 1080]));
    output::tell(format_args!("measuring {} on {}", world.name(), gpu.adapter.get_info().name));

    // Some drivers compile a kernel only when it first runs, so the cold start ends with a picture.
    let start = Instant::now();
    let terrain = Terrain::new(&gpu.device, &gpu.queue, &world, Settings::default())?;
    let mut run = Run { gpu: &gpu, terrain, observer };
    while run.terrain.stats().triangles == 0 && !run.terrain.is_settled() {
        run.frame()?;
    }
    let cold_start = milliseconds_since(start);
    run.terrain.set_world(&world)?;
    let Load { first_picture, full_view, frames, most_in_flight, stats } = run.load()?;
    run.terrain.set_world(&world)?;
    run.terrain.set_chunks_per_frame(u32::MAX);
    run.terrain.count_lanes(true);
    let Load { frames: fewest_frames, stats: Stats { work: Work { lanes, .. }, .. }, .. } =
        run.load()?;
    run.terrain.count_lanes(false);
    let (remesh, readback) = run.edit(spot.ground)?;
    let chunk = chunk_time(&gpu, &world, &mut probe, spot.ground)?;
    let (frame, frame_ms) = frames::measure(&mut run, &spot, args.frames)?;
    let one_chunk = run.remesh_one_chunk(spot.ground)?;

    let work = stats.work;
    let busy = |loops: Loops| loops.busy as f64 / loops.held.max(1) as f64;
    let at_most = |value: f64, budget: f64| json!({ "value": value, "at_most": budget, "met": value <= budget });
    let passes = work.times.iter().flat_map(orogen::PassTimes::iter);
    let passes: serde_json::Map<_, _> =
        passes.map(|(name, time)| (name.into(), json!(time.as_secs_f64() * 1e3))).collect();
    let report = json!({
        "version": env!("CARGO_PKG_VERSION"),
        "adapter": info::describe(&gpu.adapter.get_info()),
        "world": world.name(),
        "clock": if work.times.is_some() { "gpu" } else { "wall" },
        "budgets": {
            "chunk_ms": at_most(chunk, 16.0),
            "remesh_ms": at_most(remesh, 2.0),
            "readback_ms": at_most(readback, 50.0),
            "chunk_vertex_mb": at_most(stats.largest_vertex_bytes as f64 / 1e6, 2.0),
            "view_mesh_mb": at_most(stats.mesh_bytes as f64 / 1e6, 100.0),
            "chunks_in_flight": { "value": most_in_flight, "at_least": 64, "met": most_in_flight >= 64 },
        },
        "loading": {
            "cold_start_ms": cold_start,
            "first_picture_ms": first_picture,
            "full_view_ms": full_view,
            "chunks_per_second": work.chunks as f64 / full_view * 1e3,
            "triangles_per_second": work.triangles as f64 / full_view * 1e3,
        },
        "pass_ms": passes,
        "frame": frame,
        "frame_ms": frame_ms,
        "counts": {
            "frames": frames,
            "frames_with_no_cap": fewest_frames,
            "chunks": work.chunks,
            "chunks_per_mesh": work.chunks as f64 / stats.meshes_by_level.iter().sum::<usize>() as f64,
            "triangles": stats.triangles,
            "samples_per_triangle": work.samples as f64 / work.triangles as f64,
            "share_rejected": 1.0 - work.samples as f64 / work.dense_samples as f64,
            "dispatches": work.dispatches,
            "bytes_per_triangle": stats.mesh_bytes as f64 / stats.triangles as f64,
            "density_lanes_busy": busy(lanes.density),
            "contour_lanes_busy": busy(lanes.contouring),
        },
        "remesh": {
            "chunks": one_chunk.chunks,
            "dispatches": one_chunk.dispatches,
            "threads": one_chunk.lanes.threads,
            "samples_in_a_row": one_chunk.lanes.density.longest,
            "longest_loop": one_chunk.lanes.contouring.longest,
        },
    });
    output::print(if args.json { format!("{report:#}") } else { as_text(&report)? })
}

fn as_text(report: &Value) -> Result<String> {
    let [world, adapter] = [&report["world"], &report["adapter"]["name"]]
        .map(|name| name.as_str().unwrap_or_default());
    let clock = match report["clock"] == "gpu" {
        true => "GPU timestamps",
        false => "wall time, as this adapter has no timestamps",
    };
    let mut text = format!("{world} on {adapter}\nA chunk and a remesh are timed by {clock}.\n");
    for (key, title) in [
        ("budgets", "Budgets"),
        ("loading", "Loading the view, in wall time"),
        ("pass_ms", "Milliseconds in each pass, for the whole view"),
        ("counts", "Counts, the same on any hardware"),
        ("remesh", "Counts of the smallest remesh"),
        (
            "frame",
            "A frame at high quality: the mean of a walk, and its first, with every shadow map",
        ),
        (
            "frame_ms",
            "Milliseconds in each pass of that walk's frames, run one by one, in wall time",
        ),
    ] {
        let Some(rows) = report[key].as_object().filter(|rows| !rows.is_empty()) else { continue };
        writeln!(text, "\n{title}")?;
        for (name, row) in rows {
            let value = row.get("value").unwrap_or(row);
            let digits = if value.is_f64() { 2 } else { 0 };
            write!(
                text,
                "  {:<22}{:>12.digits$}",
                name.replace('_', " "),
                value.as_f64().unwrap_or(f64::NAN)
            )?;
            if let Some((bound, limit)) = ["at_most", "at_least"]
                .iter()
                .find_map(|bound| Some((bound, row.get(bound)?.as_f64()?)))
            {
                write!(
                    text,
                    "  {}: {} {limit}",
                    if row["met"] == true { "met" } else { "MISSED" },
                    bound.replace('_', " ")
                )?;
            }
            text.push('\n');
        }
    }
    Ok(text)
}
