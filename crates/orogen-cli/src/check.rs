//! `orogen check`.

use crate::{args::WorldArgs, output};
use anyhow::Result;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    world: WorldArgs,
}

pub fn run(args: Args) -> Result<()> {
    let world = args.world.load()?.world;
    output::print(world.recipe())
}
