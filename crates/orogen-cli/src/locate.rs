//! `orogen locate`.

use crate::{
    args::{WorldArgs, parse},
    output,
};
use anyhow::{Context, Result};
use glam::{DVec2, Vec3Swizzles};
use orogen::{Gpu, Probe};

#[derive(clap::Args)]
#[command(
 override_usage = "orogen locate [OPTIONS] [WORLD] <WHAT>",
 mut_arg("world", |world| world.required(true).index(1))
)]
pub struct Args {
    #[command(flatten)]
    world: WorldArgs,
    /// A biome, `peak`, a landmark (in earth: cave, mesa, island, crystal, rift; in terra also river, lake, waterfall, and no rift), a structure, or `start`
    #[arg(index = 2)]
    what: Option<String>,
    /// Where to search from. X,Y,Z is taken too, and its Y ignored
    #[arg(long, value_name = "X,Z", value_parser = parse::place, allow_hyphen_values = true, default_value = "0,0")]
    from: (DVec2, Option<f64>),
}

/// Prints X,Y,Z alone on standard output, ready for `--at`.
pub fn run(mut args: Args) -> Result<()> {
    // A lone word is what to find. clap's own rule for that fails when a flag follows the world.
    let lone = args.world.world.take_if(|_| args.what.is_none());
    let what = &args.what.or(lone.map(|word| word.display().to_string())).unwrap_or_default();
    let world = args.world.load()?.world;
    let gpu = Gpu::new()?;
    let mut probe = Probe::new(&gpu.device, &gpu.queue, &world)?;
    let from = args.from.0;
    let reach = Probe::LOCATE_VOXELS * world.voxel() / 1000.0;
    let place = match what.eq_ignore_ascii_case("start") {
        true => probe.start()?.ground,
        false => (probe.locate(what, from)?)
            .with_context(|| format!("no {what} was found within {reach:.0} km"))?,
    };
    output::tell(format_args!(
        "{what} is {:.0} m from {},{}",
        place.xz().distance(from),
        from.x,
        from.y
    ));
    output::print(format!("{:.1},{:.1},{:.1}", place.x, place.y, place.z))
}
