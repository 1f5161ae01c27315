//! `orogen shot`.

use crate::{
    args::{CameraArgs, ConditionsArgs, Loaded, MemoryArgs, WorldArgs, camera::flags_for, parse},
    output::{self, Output},
    picture,
};
use anyhow::Result;
use glam::DVec3;
use orogen::{Gpu, Probe, Settings, Terrain, block_on};
use orogen_render::{Camera, Conditions, DebugView, Quality, Scene};
use orogen_viewer::{Picture, camera};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    world: WorldArgs,
    /// The file to write: .png or .jpg
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The picture's width and height, in pixels
    #[arg(long, value_name = "WxH", value_parser = parse::size, default_value = "1280x720")]
    size: [u32; 2],
    #[command(flatten)]
    camera: CameraArgs,
    #[command(flatten)]
    conditions: ConditionsArgs,
    /// What the picture may cost
    #[arg(long, value_parser = parse::one_of(Quality::PRESETS.to_vec()), ignore_case = true, default_value = "high")]
    quality: Quality,
    #[command(flatten)]
    memory: MemoryArgs,
    /// Show the engine's workings
    #[arg(long, value_name = "VIEW", value_parser = parse::debug_view(), ignore_case = true, default_value = "off")]
    debug: DebugView,
}

pub fn run(args: Args) -> Result<()> {
    let is_png = output::extension_among(&args.output, &["png", "jpg", "jpeg"])? == 0;
    let loaded = args.world.load()?;
    let output = Output::new(&args.output)?;
    let gpu = Gpu::new()?;
    let camera = viewpoint(&args.camera, &loaded, &gpu)?;
    let scene = Scene::new(camera, args.size)
        .with_conditions(args.conditions.apply(Conditions::default()))
        .with_debug(args.debug);
    let budget = args.memory.bytes().unwrap_or(args.quality.memory_budget());
    let settings = Settings::default().with_memory_budget(budget);
    let mut terrain = Terrain::new(&gpu.device, &gpu.queue, &loaded.world, settings)?;
    if loaded.history.done() > 0 {
        terrain.set_history(loaded.history)?;
    }
    let (taken, dropped) = block_on(Picture::take(&gpu, &mut terrain, &scene, args.quality))?;
    picture::write(output, taken, is_png)?;
    if dropped > 0 {
        output::tell(format_args!(
            "note: {dropped} plants and props found no room; lower their density or the quality"
        ));
    }
    if terrain.stats().short_of_memory {
        let (budget, cause) = match gpu.device.limits().max_storage_buffer_binding_size {
            most if most <= budget => (most, "all that this device allows"),
            _ => (budget, "which --memory raises"),
        };
        output::tell(format_args!(
            "note: far detail was given up to fit {} MiB, {cause}",
            budget >> 20
        ));
    }
    let flags = flags_for(camera::place_of(&camera));
    output::print(format_args!("{}: {flags}", args.output.display()))
}

/// With no `--at`, the camera starts from a save's place, or else from the world's scenic spot.
fn viewpoint(flags: &CameraArgs, loaded: &Loaded, gpu: &Gpu) -> Result<Camera> {
    Ok(flags.overrides().apply(match (flags.at, loaded.place) {
        (Some(position), _) => camera::at(position),
        (None, Some(place)) => camera::moved_to(Camera::at(DVec3::ZERO), place),
        (None, None) => {
            let start = Probe::new(&gpu.device, &gpu.queue, &loaded.world)?.start()?;
            Camera::at(start.eye).looking_at(start.eye + start.direction)
        }
    }))
}
