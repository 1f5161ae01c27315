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
    let mut edits = earlier.to_vec();
    let mut exporter = None;
    for (number, mut edit) in (1..).zip(Edit::load_list(path)?) {
        let context = || format!("{}: edit {number}", path.display());
        let is_aimless = edit.op == Op::Smooth && edit.target.is_none();
        if is_aimless {
            edit.target = Some(Plane { point: edit.at, normal: glam::DVec3::Y });
        }
        edit.check(world).with_context(context)?;
        if is_aimless {
            let exporter = match &mut exporter {
                Some(exporter) => exporter,
                none => {
                    let gpu = Gpu::new()?;
                    none.insert(Exporter::new(&gpu.device, &gpu.queue, world, &[])?)
                }
            };
            exporter.set_edits(&edits)?;
            edit.target = Some(fit_ground(exporter, world, &edit).with_context(context)?);
        }
        edits.push(edit);
    }
    Ok(edits.split_off(earlier.len()))
}

fn fit_ground(exporter: &mut Exporter, world: &World, edit: &Edit) -> Result<Plane> {
    let reach = edit.shape.half_size().max_element().max(world.voxel());
    let export = Export::new(edit.at - reach, edit.at + reach).with_origin(edit.at);
    Plane::fit(exporter.mesh(&export)?.corners()).context("there is no ground there to smooth")
}
