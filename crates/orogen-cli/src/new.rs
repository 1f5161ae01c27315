//! `orogen new`.

use crate::{
    args::WorldArgs,
    output::{self, Output, extension_among},
    saves,
};
use anyhow::{Result, bail};
use orogen::{Unpacked, World};
use std::{
    io::Write,
    path::{Path, PathBuf},
};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    world: WorldArgs,
    /// The file to write: a save (.orogen) or a recipe (.toml)
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Replace the file if it exists, and likewise the WGSL, heightmap and models written beside a recipe
    #[arg(long)]
    force: bool,
}

pub fn run(args: Args) -> Result<()> {
    let is_save = extension_among(&args.output, &["toml", "orogen"])? == 1;
    if args.output.exists() && !args.force {
        bail!("{} exists; pass --force to replace it", args.output.display());
    }
    let loaded = args.world.load()?;
    if is_save {
        saves::replace(&args.output, &loaded)?;
    } else {
        write_recipe(&loaded.world, &args.output, args.force)?;
    }
    output::print(args.output.display())
}

/// The files that the recipe needs are written beside it, so that it stands on its own.
/// They replace other files of their names only by `force`.
pub fn write_recipe(world: &World, path: &Path, force: bool) -> Result<()> {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let Unpacked { recipe, files: companions, .. } = world.unpack(&stem);
    let mut files = Vec::new();
    for (name, bytes) in companions {
        let companion = path.with_file_name(name);
        match std::fs::read(&companion) {
            Ok(old) if old == bytes => {}
            Ok(_) if !force => {
                bail!("the recipe needs {}, which is another file", companion.display())
            }
            _ => files.push((Output::new(&companion)?, bytes)),
        }
    }
    files.push((Output::new(path)?, recipe.into_bytes()));
    files
        .into_iter()
        .try_for_each(|(output, bytes)| output.write(|file| Ok(file.write_all(&bytes)?)))
}
