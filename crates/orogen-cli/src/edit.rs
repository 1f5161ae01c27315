//! `orogen edit`.

use crate::output;
use anyhow::{Context, Result, ensure};
use orogen::{Edit, Export, Exporter, Gpu, History, Op, Plane, Probe, Save, Shape, World};
use serde_json::{Map, Value, json};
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
    /// Print the cubic metres that each applied edit removes and adds, by material, as JSON
    #[arg(long)]
    json: bool,
    /// Store nothing
    #[arg(long)]
    dry_run: bool,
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
    let edits = args.apply.map(|path| read_edits(&path, save.world(), history.edits()));
    let edits = edits.transpose()?.unwrap_or_default();
    let report = args.json.then(|| yields(save.world(), &history, &edits)).transpose()?;
    history.push(&edits);
    if history != *save.history() && !args.dry_run {
        save.store(&history, None)?;
        save.flush()?;
    }
    if let Some(yields) = report {
        return output::print(format_args!("{:#}", json!({ "edits": yields })));
    }
    let (edits, steps, undone) =
        (history.edits().len(), history.done(), history.steps().len() - history.done());
    output::print(format_args!(
        "{}: {edits} edits in {steps} steps, {undone} steps undone{}",
        args.save.display(),
        if args.dry_run { " (not stored)" } else { "" }
    ))
}

/// What each of `edits` does after `history`.
fn yields(world: &World, history: &History, edits: &[Edit]) -> Result<Vec<Value>> {
    if edits.is_empty() {
        return Ok(Vec::new());
    }
    let gpu = Gpu::new()?;
    let mut probe = Probe::new(&gpu.device, &gpu.queue, world)?;
    probe.set_history(history)?;
    let by_name = |volumes: &[f64]| -> Map<String, Value> {
        let rounded = volumes.iter().map(|volume| (volume * 1e6).round() / 1e6);
        let named = world.materials().iter().zip(rounded).filter(|(_, volume)| *volume > 0.0);
        named.map(|(material, volume)| (material.name.clone(), volume.into())).collect()
    };
    let yields = probe.ask_yields(edits)?.into_iter();
    Ok(yields
        .map(|it| json!({"removed": by_name(&it.removed), "added": by_name(&it.added)}))
        .collect())
}

/// The file's edits, checked. Smoothing that names no target gets the ground as it then lies.
fn read_edits(path: &Path, world: &World, earlier: &[Edit]) -> Result<Vec<Edit>> {
    let mut edits = earlier.to_vec();
    let mut exporter = None;
    for (number, mut edit) in (1..).zip(Edit::load_list(path)?) {
        let context = || format!("{}: edit {number}", path.display());
        let is_own_target = matches!(edit.shape, Shape::Path { .. } | Shape::Stamp { .. });
        let is_aimless = edit.op == Op::Smooth && edit.target.is_none() && !is_own_target;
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
    ensure!(edit.mesh.is_none(), "smoothing within a mesh needs a `target`");
    let reach = edit.shape.half_size().max_element().max(world.voxel());
    let export = Export::new(edit.at - reach, edit.at + reach).with_origin(edit.at);
    Plane::fit(exporter.mesh(&export)?.corners()).context("there is no ground there to smooth")
}
