//! `orogen new`.

use crate::{
    args::WorldArgs,
    output::{self, Output, extension_among},
};
use anyhow::{Result, bail};
use std::{io::Write, path::PathBuf};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    world: WorldArgs,
    /// The file to write: a recipe (.toml)
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

pub fn run(args: Args) -> Result<()> {
    extension_among(&args.output, &["toml"])?;
    if args.output.exists() && !args.force {
        bail!("{} exists; pass --force to replace it", args.output.display());
    }
    let world = args.world.load()?.world;
    Output::new(&args.output)?.write(|file| Ok(file.write_all(world.recipe().as_bytes())?))?;
    output::print(args.output.display())
}
