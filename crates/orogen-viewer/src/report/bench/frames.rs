//! What a frame costs at `high`, on a walk from the world's start.

use super::run::Run;
use crate::picture::target;
use anyhow::Result;
use orogen::{Viewpoint, wgpu};
use orogen_render::{Camera, Conditions, PassCost, Quality, Renderer, Scene};
use serde_json::{Map, Value, json};

const FRAME_SECONDS: f64 = 1.0 / 60.0;
const METRES_A_FRAME: f64 = 0.1;

/// The counts, and the mean milliseconds in each pass.
pub async fn measure(run: &mut Run<'_>, start: &Viewpoint, frames: u32) -> Result<(Value, Value)> {
    let (device, queue) = (&run.gpu.device, &run.gpu.queue);
    let [width, height] = if orogen::is_software(device) { [320, 180] } else { [1920, 1080] };
    let format = wgpu::TextureFormat::Rgba8UnormSrgb;
    let target = target(device, "frame", format, [width, height], wgpu::TextureUsages::empty());
    let quality = Quality::HIGH.with_view_distance(run.observer.view_distance.max(1.0));
    let mut renderer = Renderer::new_async(device, queue, format, quality).await?;
    let mut costs = Vec::new();
    for frame in (0..=frames).map(f64::from) {
        let eye =
            start.eye + start.direction.with_y(0.0).normalize_or_zero() * frame * METRES_A_FRAME;
        run.observer.position = eye;
        run.frame().await?;
        let scene = Scene::new(Camera::at(eye).looking_at(eye + start.direction), [width, height])
            .with_conditions(Conditions::default().with_seconds(frame * FRAME_SECONDS));
        costs.push(renderer.profile_async(&run.terrain, &scene, &target).await?);
    }

    // The first frame draws every shadow map, as the worst do, and some drivers compile in it.
    let (first, walk) = (&costs[0], costs[1..].concat());
    let draws =
        |passes: &[PassCost]| passes.iter().map(|pass| u64::from(pass.ground_draws)).sum::<u64>();
    let triangles = |passes: &[PassCost]| {
        passes.iter().map(|pass| pass.ground_triangles + pass.plant_triangles).sum::<u64>()
    };
    let counts = json!({
        "rows": height,
        "ground_draws": draws(&walk) / u64::from(frames),
        "triangles": triangles(&walk) / u64::from(frames),
        "first_ground_draws": draws(first),
        "first_triangles": triangles(first),
    });
    let mean = |name: &str| {
        let passes = walk.iter().filter(|pass| pass.name == name);
        passes.fold(0.0, |sum, pass| sum + pass.time.as_secs_f64()) * 1e3 / f64::from(frames)
    };
    let times: Map<_, _> =
        first.iter().map(|pass| (pass.name.into(), json!(mean(pass.name)))).collect();
    Ok((counts, times.into()))
}
