//! An adapter against known answers.

mod ground;
mod picture;

use super::{Report, describe_adapter};
use crate::IS_WEB;
use anyhow::{Result, anyhow, bail};
use futures_lite::FutureExt;
use orogen::{Gpu, wgpu};
use serde_json::{Value, json};
use std::{
    fmt::Write,
    panic::AssertUnwindSafe,
    pin::Pin,
    sync::{Arc, mpsc},
};
use web_time::Instant;

/// It says what it found, or why that is wrong.
type Check = fn(&Gpu) -> Pin<Box<dyn Future<Output = Result<String>> + '_>>;

const CHECKS: [(&str, Check); 7] = [
    ("noise", |gpu| Box::pin(ground::noise(gpu))),
    ("earth", |gpu| Box::pin(ground::earth(gpu))),
    ("meshes", |gpu| Box::pin(ground::meshes(gpu))),
    ("seams", |gpu| Box::pin(ground::seams(gpu))),
    ("edits", |gpu| Box::pin(ground::edits(gpu))),
    ("readback", |gpu| Box::pin(ground::readback(gpu))),
    ("picture", |gpu| Box::pin(picture::hills(gpu))),
];

/// Checks the best adapter against known answers, on a device of its own. `progress` is told the
/// name of each check as it starts, how many are done, and how many there are.
pub async fn doctor(mut progress: impl FnMut(&str, usize, usize)) -> Report {
    let start = Instant::now();
    let gpu = Gpu::new_async().await;
    let opened = gpu.as_ref().map(|_| "its arithmetic is right".into());
    let mut checks = vec![outcome("device", start, opened.map_err(|error| anyhow!("{error}")))];
    if let Ok(gpu) = &gpu {
        for (done, (name, check)) in CHECKS.into_iter().enumerate() {
            progress(name, done, CHECKS.len());
            checks.push(outcome(name, Instant::now(), run(gpu, check).await));
        }
        gpu.device.destroy();
    }
    let chosen = gpu.ok().map(|gpu| gpu.adapter.get_info());
    let json = json!({
        "version": env!("CARGO_PKG_VERSION"),
        "system": match IS_WEB {
            true => "the web".into(),
            false => format!("{} {}", std::env::consts::OS, std::env::consts::ARCH),
        },
        "adapter": chosen.as_ref().map(describe_adapter),
        "other_adapters": other_adapters(chosen.as_ref()).await,
        "checks": checks,
        "passed": checks.iter().all(|check| check["passed"] == true),
    });
    Report { json, write: as_text }
}

/// What the device refuses belongs in the report, and is the cause of whatever else goes wrong.
async fn run(gpu: &Gpu, check: Check) -> Result<String> {
    let (sender, refusals) = mpsc::channel();
    gpu.device.on_uncaptured_error(Arc::new(move |error| drop(sender.send(error.to_string()))));
    let found = contained(check(gpu)).await;
    if let Ok(refusal) = refusals.try_recv() {
        bail!(orogen::Error::Gpu(refusal));
    }
    found
}

/// wgpu panics at some of a driver's faults, and those belong in the report too.
async fn contained<T>(work: impl Future<Output = Result<T>>) -> Result<T> {
    AssertUnwindSafe(work).catch_unwind().await.unwrap_or_else(|panic| {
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
async fn other_adapters(chosen: Option<&wgpu::AdapterInfo>) -> Vec<Value> {
    let mut others = Vec::new();
    if IS_WEB {
        return others;
    }
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapters = instance.enumerate_adapters(wgpu::Backends::all()).await;
    for adapter in adapters.into_iter().filter(|other| Some(&other.get_info()) != chosen) {
        let mut described = describe_adapter(&adapter.get_info());
        let open = async { Ok(Gpu::on_async(adapter, wgpu::Features::empty()).await?) };
        described["refusal"] = contained(open).await.err().map(|error| error.to_string()).into();
        others.push(described);
    }
    others
}

fn as_text(report: &Value, text: &mut String) -> std::fmt::Result {
    let word = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let adapter = |adapter: &Value| {
        ["name", "type", "backend", "driver"].map(|key| word(&adapter[key])).join(", ")
    };
    let list = |key: &str| report[key].as_array().into_iter().flatten();
    writeln!(text, "orogen {} on {}", word(&report["version"]), word(&report["system"]))?;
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
    Ok(())
}
