//! `orogen edit`.

use crate::output;
use anyhow::{Context, Result, ensure};
use orogen::{Edit, Export, Exporter, Gpu, Op, Plane, Save, World};
use std::path::{Path, PathBuf};

/// Undo runs first, then redo, then apply. All of it is stored together or not at all.
#[derive(clap::Args)]
pub struct Args {
    /// The save (.orogen)
    save: PathBuf,
    /// Apply a JSON list of edits, as one step
    #[arg(long, value_name = "EDITS.json")]
    apply: Option<PathBuf>,
    /// Take back this many steps
    #[arg(long, value_name = "N", default_value_t = 0)]
    undo: usize,
    /// Bring back this many steps
    #[arg(long, value_name = "N", default_value_t = 0)]
    redo: usize,
}

pub fn run(args: Args) -> Result<()> {
    let mut save = Save::open(&args.save)?;
    let mut history = save.history().clone();
    ensure!(
        args.undo <= history.done(),
        "cannot undo {} steps: {} are in effect",
        args.undo,
        history.done()
    );
    for _ in 0..args.undo {
        history.undo();
    }
    let undone = history.steps().len() - history.done();
    ensure!(args.redo <= undone, "cannot redo {} steps: {undone} are undone", args.redo);
    for _ in 0..args.redo {
        history.redo();
    }
    if let Some(path) = &args.apply {
        history.push(&read_edits(path, save.world(), history.edits())?);
    }
    if history != *save.history() {
        save.store(&history, None)?;
        save.flush()?;
    }
    let (edits, steps, undone) =
        (history.edits().len(), history.done(), history.steps().len() - history.done());
    output::print(format_args!(
        "{}: {edits} edits in {steps} steps, {undone} steps undone",
        args.save.display()
    ))
}

/// The file's edits, checked. Smoothing that names no target gets the ground as it then lies.
fn read_edits(path: &Path, world: &World, earlier: &[Edit]) -> Result<Vec<Edit>> {
    let mut edits = Edit::load_list(path)?;
    let mut gpu = None;
    for index in 0..edits.len() {
        let context = || format!("{}: edit {}", path.display(), index + 1);
        let mut edit = edits[index].clone();
        let is_aimless = edit.op == Op::Smooth && edit.target.is_none();
        if is_aimless {
            edit.target = Some(Plane { point: edit.at, normal: glam::DVec3::Y });
        }
        edit.check(world).with_context(context)?;
        if is_aimless {
            let gpu = gpu
                .get_or_insert_with(Gpu::new)
                .as_ref()
                .map_err(|error| anyhow::anyhow!("{error}"))?;
            let before = [earlier, &edits[..index]].concat();
            edits[index].target =
                Some(fit_ground(gpu, world, &before, &edit).with_context(context)?);
        }
    }
    Ok(edits)
}

fn fit_ground(gpu: &Gpu, world: &World, before: &[Edit], edit: &Edit) -> Result<Plane> {
    let reach = edit.shape.half_size().max_element().max(world.voxel());
    let export = Export::new(edit.at - reach, edit.at + reach).with_origin(edit.at);
    let mesh = Exporter::new(&gpu.device, &gpu.queue, world, before)?.mesh(&export)?;
    Plane::fit(mesh.corners()).context("there is no ground there to smooth")
}
