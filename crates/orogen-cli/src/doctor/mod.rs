//! `orogen doctor`: this adapter against known answers, in a report that can go into a bug.

mod ground;
mod picture;

use crate::{info, output};
use anyhow::{Result, anyhow, ensure};
use orogen::{Gpu, wgpu};
use serde_json::{Value, json};
use std::{fmt::Write, panic::AssertUnwindSafe, time::Instant};

#[derive(clap::Args)]
pub struct Args {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// It says what it found, or why that is wrong.
type Check = fn(&Gpu) -> Result<String>;

const CHECKS: [(&str, Check); 7] = [
    ("noise", ground::noise),
    ("earth", ground::earth),
    ("meshes", ground::meshes),
    ("seams", ground::seams),
    ("edits", ground::edits),
    ("readback", ground::readback),
    ("picture", picture::hills),
];

pub fn run(args: Args) -> Result<()> {
    let start = Instant::now();
    let gpu = Gpu::new();
    let opened = gpu.as_ref().map(|_| "its arithmetic is right".into());
    let mut checks = vec![outcome("device", start, opened.map_err(|error| anyhow!("{error}")))];
    let bar = output::progress_bar("checks");
    bar.set_length(CHECKS.len() as u64);
    if let Ok(gpu) = &gpu {
        for (name, check) in bar.wrap_iter(CHECKS.into_iter()) {
            checks.push(outcome(name, Instant::now(), contained(|| check(gpu))));
        }
    }
    drop(bar);

    let chosen = gpu.ok().map(|gpu| gpu.adapter.get_info());
    let others = info::adapters().into_iter().filter(|other| Some(other.get_info()) != chosen);
    let failed = checks.iter().filter(|check| check["passed"] == false).count();
    let report = json!({
        "version": env!("CARGO_PKG_VERSION"),
        "system": format!("{} {}", std::env::consts::OS, std::env::consts::ARCH),
        "adapter": chosen.as_ref().map(info::describe),
        "other_adapters": others.map(tried).collect::<Vec<_>>(),
        "checks": checks,
        "passed": failed == 0,
    });
    output::print(if args.json { format!("{report:#}") } else { as_text(&report)? })?;
    ensure!(failed == 0, "{failed} of {} checks failed", checks.len());
    Ok(())
}

/// wgpu panics at what a driver refuses, and that belongs in the report too.
fn contained<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        Err(anyhow!("it panicked: {}", text.or(panic.downcast_ref().copied()).unwrap_or_default()))
    })
}

fn outcome(name: &str, start: Instant, result: Result<String>) -> Value {
    json!({
        "name": name,
        "passed": result.is_ok(),
        "detail": result.unwrap_or_else(|error| format!("{error:#}")),
        "seconds": start.elapsed().as_secs_f64(),
    })
}

/// An adapter that is not in use may have been passed over for a reason.
fn tried(adapter: wgpu::Adapter) -> Value {
    let mut described = info::describe(&adapter.get_info());
    let opened = contained(|| Ok(Gpu::on(adapter, wgpu::Features::empty())?));
    described["refusal"] = opened.err().map(|error| error.to_string()).into();
    described
}

fn as_text(report: &Value) -> Result<String> {
    let word = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let adapter = |adapter: &Value| {
        ["name", "type", "backend", "driver"].map(|key| word(&adapter[key])).join(", ")
    };
    let list = |key: &str| report[key].as_array().into_iter().flatten();
    let mut text = format!("orogen {} on {}\n", word(&report["version"]), word(&report["system"]));
    if !report["adapter"].is_null() {
        writeln!(text, "In use: {}", adapter(&report["adapter"]))?;
    }
    for other in list("other_adapters") {
        match other["refusal"].as_str() {
            Some(refusal) => writeln!(text, "Refused: {refusal}")?,
            None => writeln!(text, "Also usable: {}", adapter(other))?,
        }
    }
    text.push('\n');
    for check in list("checks") {
        let verdict = if check["passed"] == true { "ok" } else { "FAILED" };
        let seconds = check["seconds"].as_f64().unwrap_or_default();
        writeln!(
            text,
            "{verdict:<7}{:<9}{seconds:>5.1} s  {}",
            word(&check["name"]),
            word(&check["detail"])
        )?;
    }
    Ok(text)
}
