//! A large box as many files, which any number of runs and machines can share.

use super::{formats::Writer, manifest::Manifest};
use crate::{
    args::Loaded,
    output::{self, Output, progress_bar},
};
use anyhow::{Result, ensure};
use glam::{DVec3, U64Vec2, Vec3Swizzles};
use orogen::{Export, Exporter, Gpu};
use std::path::{Path, PathBuf};

const MAX_TILES: u64 = 1_000_000;

#[derive(clap::Args)]
#[group(id = "tiling")]
pub struct Args {
    /// Write square tiles of this side, as FILE_X_Z counted from 0 at --min. Those that exist are kept, so a run can be resumed
    #[arg(long, value_name = "METRES", conflicts_with = "lod_from", allow_negative_numbers = true)]
    tile: Option<f64>,
    /// Write only share I of N of the tiles, counted from 1
    #[arg(long, value_name = "I/N", requires = "tile", value_parser = shard)]
    shard: Option<(u64, u64)>,
}

impl Args {
    pub fn is_on(&self) -> bool {
        self.tile.is_some()
    }
}

fn shard(text: &str) -> Result<(u64, u64), String> {
    let parts = text
        .split_once('/')
        .and_then(|(i, n)| Some((i.trim().parse().ok()?, n.trim().parse().ok()?)));
    parts
        .filter(|(i, n)| (1..=*n).contains(i))
        .ok_or_else(|| "expected I/N, with I from 1 to N".into())
}

pub fn run(
    args: &Args,
    loaded: &Loaded,
    whole: &Export,
    path: &Path,
    writer: Writer,
) -> Result<()> {
    let side = args.tile.unwrap_or_default();
    ensure!(
        side.is_finite() && side >= loaded.world.voxel(),
        "--tile must be at least one voxel, not {side} m"
    );
    let counts =
        ((whole.max - whole.min).xz() / side - 1e-9).ceil().max(glam::DVec2::ONE).as_u64vec2();
    let total = counts.x.saturating_mul(counts.y);
    ensure!(
        total <= MAX_TILES,
        "that makes {total} tiles, and the limit is {MAX_TILES}: use larger tiles"
    );
    let tile = |at: U64Vec2| {
        let corner = |at: U64Vec2| whole.min + DVec3::new(at.x as f64, 0.0, at.y as f64) * side;
        let mut export = whole.clone();
        (export.min, export.max) = (corner(at), corner(at + 1).with_y(whole.max.y).min(whole.max));
        export
    };
    [U64Vec2::ZERO, counts - 1].into_iter().try_for_each(|at| tile(at).check(&loaded.world))?;
    let manifest =
        Manifest::new(sibling(path, "", "tiles.json"), loaded, whole, writer.axes, side, counts);
    let mut unwritten =
        (!manifest.is_on_disk()?).then(|| Output::new(&manifest.path)).transpose()?;

    let (share, shares) = args.shard.unwrap_or((1, 1));
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    let mine = (share - 1..total)
        .step_by(shares as usize)
        .map(|index| U64Vec2::new(index % counts.x, index / counts.x));
    let files = mine.map(|at| (at, sibling(path, &format!("_{}_{}", at.x, at.y), &extension)));
    let (kept, missing): (Vec<_>, Vec<_>) = files.partition(|(_, file)| file.exists());
    let gpu = Gpu::new()?;
    let mut exporter =
        Exporter::new(&gpu.device, &gpu.queue, &loaded.world, loaded.history.edits())?;
    let bar = progress_bar("tiles");
    bar.set_length(missing.len() as u64);
    for (at, file) in &missing {
        let mesh = exporter.mesh(&tile(*at))?;
        Output::new(file)?.write(|file| {
            writer.write(mesh, file)?;
            // Only now, so that a run that makes no tile does not stand in the way of the next.
            unwritten.take().map_or(Ok(()), |output| manifest.write(output))
        })?;
        bar.inc(1);
    }
    drop(bar);
    output::print(format_args!(
        "{} tiles written, {} kept, of {total} in all",
        missing.len(),
        kept.len()
    ))
}

fn sibling(path: &Path, suffix: &str, extension: &str) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("{suffix}.{extension}"));
    path.with_file_name(name)
}
