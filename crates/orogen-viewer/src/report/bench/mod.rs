//! An adapter's figures against the engine's budgets.

mod frames;
mod run;

use super::{Report, describe_adapter};
use anyhow::Result;
use glam::DVec3;
use orogen::{Export, Exporter, Gpu, Loops, Probe, Settings, Stats, Terrain, Work, World, wgpu};
use orogen_render::{Camera, Quality, Scene};
use run::{Load, ROUNDS, Run, gpu_time, median, milliseconds_since};
use serde_json::{Value, json};
use std::{fmt::Write, num::NonZeroU32};
use web_time::Instant;

const STEPS: [&str; 5] = ["start", "loading", "counts", "edits", "frames"];

/// The median for one chunk with a surface, alone in its batch and with no columns cached.
async fn chunk_time(gpu: &Gpu, world: &World, probe: &mut Probe, ground: DVec3) -> Result<f64> {
    let side = world.chunk_metres();
    let along = |round: usize| ground + DVec3::X * side * round as f64;
    let queries: Vec<_> =
        (0..=ROUNDS).map(along).map(|at| orogen::Query::ground(at.x, at.z)).collect();
    let mut exporter = Exporter::new_async(&gpu.device, &gpu.queue, world, &[]).await?;
    let mut times = Vec::new();
    for (round, orogen::Height(height)) in probe.ask_async(&queries).await?.into_iter().enumerate()
    {
        let corner = (along(round).with_y(height.unwrap_or(ground.y)) / side).floor() * side;
        let start = Instant::now();
        exporter.mesh_async(&Export::new(corner, corner + side), |_, _| ()).await?;
        times.push(gpu_time(exporter.work()).unwrap_or(milliseconds_since(start)));
    }
    // The first compiled the kernels.
    Ok(median(times.split_off(1)))
}

/// Measures `world` on the best adapter, with a view of `view_distance` metres and a walk of
/// `walked_frames` frames. `progress` is told each step as it starts, as `doctor`'s is.
pub async fn bench(
    world: &World,
    view_distance: f64,
    walked_frames: NonZeroU32,
    mut progress: impl FnMut(&str, usize, usize),
) -> Result<Report> {
    let mut begin = |step: usize| progress(STEPS[step], step, STEPS.len());
    begin(0);
    let gpu = Gpu::with_features_async(wgpu::Features::TIMESTAMP_QUERY).await?;
    let mut probe = Probe::new_async(&gpu.device, &gpu.queue, world).await?;
    let spot = probe.start_async().await?;
    let high = Quality::HIGH.with_view_distance(view_distance);
    let observer = high.observer(&Scene::new(Camera::at(spot.eye), [1920, 1080]));
    begin(1);

    // Some drivers compile a kernel only when it first runs, so the cold start ends with a picture.
    let start = Instant::now();
    let terrain = Terrain::new_async(&gpu.device, &gpu.queue, world, Settings::default()).await?;
    let mut run = Run { gpu: &gpu, terrain, observer };
    while run.terrain.stats().triangles == 0 && !run.terrain.is_settled() {
        run.frame().await?;
    }
    let cold_start = milliseconds_since(start);
    run.terrain.set_world(world)?;
    let Load { first_picture, full_view, frames, most_in_flight, stats } = run.load().await?;
    begin(2);
    run.terrain.set_world(world)?;
    run.terrain.set_chunks_per_frame(u32::MAX);
    run.terrain.count_lanes(true);
    let Load { frames: fewest_frames, stats: Stats { work: Work { lanes, .. }, .. }, .. } =
        run.load().await?;
    run.terrain.count_lanes(false);
    begin(3);
    let (remesh, readback) = run.edit(spot.ground).await?;
    let chunk = chunk_time(&gpu, world, &mut probe, spot.ground).await?;
    begin(4);
    let (frame, frame_ms) = frames::measure(&mut run, &spot, walked_frames.get()).await?;
    let one_chunk = run.remesh_one_chunk(spot.ground).await?;

    let work = stats.work;
    let busy = |loops: Loops| loops.busy as f64 / loops.held.max(1) as f64;
    let at_most = |value: f64, budget: f64| json!({ "value": value, "at_most": budget, "met": value <= budget });
    let passes = work.times.iter().flat_map(orogen::PassTimes::iter);
    let passes: serde_json::Map<_, _> =
        passes.map(|(name, time)| (name.into(), json!(time.as_secs_f64() * 1e3))).collect();
    let json = json!({
        "version": env!("CARGO_PKG_VERSION"),
        "adapter": describe_adapter(&gpu.adapter.get_info()),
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
    // A browser would keep its memory until the next garbage collection.
    gpu.device.destroy();
    Ok(Report { json, write: as_text })
}

fn as_text(report: &Value, text: &mut String) -> std::fmt::Result {
    let [world, adapter] = [&report["world"], &report["adapter"]["name"]]
        .map(|name| name.as_str().unwrap_or_default());
    let clock = match report["clock"] == "gpu" {
        true => "GPU timestamps",
        false => "wall time, as this adapter has no timestamps",
    };
    writeln!(text, "{world} on {adapter}\nA chunk and a remesh are timed by {clock}.")?;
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
    Ok(())
}
