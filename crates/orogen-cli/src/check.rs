//! `orogen check`.

use crate::{args::WorldArgs, output};
use anyhow::{Result, bail};
use orogen::{Gpu, Probe};
use std::fmt::Write;

const BREACHES_SHOWN: usize = 5;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    world: WorldArgs,
}

/// The verdict is a comment, so that the output is a recipe that loads.
pub fn run(args: Args) -> Result<()> {
    let world = args.world.load()?.world;
    output::print(world.recipe())?;
    let gpu = Gpu::new()?;
    let report = Probe::new(&gpu.device, &gpu.queue, &world)?.check_bounds()?;
    let (boxes, breaches) = (report.boxes, &report.breaches);
    if !breaches.is_empty() {
        let holes = breaches.iter().filter(|breach| breach.changes_mesh()).count();
        let mut message = format!(
            "the bounds of {} are too tight in {} of {boxes} boxes, and {holes} would leave a hole:",
            world.name(),
            breaches.len(),
        );
        for breach in breaches.iter().take(BREACHES_SHOWN) {
            write!(message, "\n  {breach}")?;
        }
        bail!(message);
    }
    output::print(match report.has_bounds {
        true => format!(
            "\n# The bounds hold for {} samples in {boxes} boxes, and reject {} of those boxes.",
            report.samples, report.rejected,
        ),
        false => "\n# The world is valid. It has no `bounds`, so nothing is rejected.".into(),
    })
}
