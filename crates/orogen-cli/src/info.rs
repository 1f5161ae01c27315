//! `orogen info`.

use crate::output;
use anyhow::Result;
use orogen::{Edit, Export, Observer, World, wgpu};
use orogen_viewer::report::describe_adapter;
use serde_json::json;
use std::fmt::Write;

#[derive(clap::Args)]
pub struct Args {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// Each limit's key in JSON, what it is, and its value.
const LIMITS: [(&str, &str, u64); 5] = [
    ("range_voxels", "voxels from the origin", World::RANGE_VOXELS as u64),
    ("view_distance_voxels", "voxels of view distance", Observer::MAX_VIEW_VOXELS as u64),
    ("edit_voxels", "voxels across an edit", Edit::MAX_VOXELS as u64),
    ("export_cells", "cells in an export", Export::MAX_CELLS),
    ("export_triangles", "triangles in an export", Export::MAX_TRIANGLES as u64),
];

fn adapters() -> Vec<wgpu::Adapter> {
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()))
}

pub fn run(args: Args) -> Result<()> {
    let adapters: Vec<wgpu::AdapterInfo> = adapters().iter().map(wgpu::Adapter::get_info).collect();
    if adapters.is_empty() {
        output::tell(format_args!("warning: {}", orogen::Error::NoAdapter));
    }
    let presets = World::presets().map(World::preset).collect::<Result<Vec<_>, _>>()?;
    output::print(if args.json {
        as_json(&adapters, &presets)
    } else {
        as_text(&adapters, &presets)?
    })
}

fn as_json(adapters: &[wgpu::AdapterInfo], presets: &[World]) -> String {
    let preset =
        |world: &World| json!({ "name": world.name(), "description": world.description() });
    let limits: serde_json::Map<_, _> =
        LIMITS.iter().map(|&(key, _, value)| (key.into(), value.into())).collect();
    let info = json!({
        "version": env!("CARGO_PKG_VERSION"),
        "adapters": adapters.iter().map(describe_adapter).collect::<Vec<_>>(),
        "presets": presets.iter().map(preset).collect::<Vec<_>>(),
        "limits": limits,
    });
    format!("{info:#}")
}

fn as_text(adapters: &[wgpu::AdapterInfo], presets: &[World]) -> Result<String> {
    let mut text = format!("orogen {}\n\nAdapters\n", env!("CARGO_PKG_VERSION"));
    for info in adapters {
        let kind = describe_adapter(info)["type"].as_str().unwrap_or_default().to_owned();
        writeln!(text, "  {}: {kind}, {}, {}", info.name, info.backend, info.driver_info)?;
    }
    text.push_str("\nPresets\n");
    for world in presets {
        writeln!(text, "  {:<11}{}", world.name(), world.description())?;
    }
    text.push_str("\nLimits\n");
    for (_, what, value) in LIMITS {
        writeln!(text, "  {value:>10} {what}")?;
    }
    Ok(text)
}
