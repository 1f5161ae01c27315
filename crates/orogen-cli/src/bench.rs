//! `orogen bench`.

use crate::{args::WorldArgs, output};
use anyhow::Result;
use orogen_viewer::report::bench;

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

pub fn run(args: Args) -> Result<()> {
    let world = args.world.load()?.world;
    output::tell(format_args!("measuring {}", world.name()));
    let (bar, frames) = (output::progress_bar("steps"), args.frames.try_into()?);
    let report = orogen::block_on(bench(&world, args.view_distance, frames, |_, done, steps| {
        bar.set_length(steps as u64);
        bar.set_position(done as u64);
    }));
    drop(bar);
    let report = report?;
    output::print(if args.json { format!("{:#}", report.json) } else { report.to_string() })
}
