//! `orogen shaders`.

use crate::{
    args::WorldArgs,
    output::{self, Output},
};
use anyhow::{Context, Result};
use orogen::wgpu::TextureFormat::{Depth32Float, Rgba16Float};
use orogen_render::{Quality, Target};
use std::{io::Write, path::PathBuf};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    world: WorldArgs,
    /// The folder to write them into; it is made if need be
    #[arg(short, long, value_name = "FOLDER")]
    output: PathBuf,
}

pub fn run(args: Args) -> Result<()> {
    let world = args.world.load()?.world;
    std::fs::create_dir_all(&args.output)
        .with_context(|| format!("cannot make {}", args.output.display()))?;
    let render =
        ("render", orogen_render::wgsl(Target::new(Rgba16Float, Depth32Float), Quality::HIGH));
    for (name, text) in world.composed_shaders().into_iter().chain([render]) {
        let path = args.output.join(format!("{name}.wgsl"));
        Output::new(&path)?.write(|file| Ok(file.write_all(text.as_bytes())?))?;
        output::print(path.display())?;
    }
    Ok(())
}
