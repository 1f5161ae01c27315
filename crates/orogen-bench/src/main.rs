//! Orogen beside its peers and beside itself. `docs/performance.md` gives the method.

mod grids;
mod players;
mod race;
mod region;
mod scaling;
mod shape;
mod terra;

use anyhow::{Result, ensure};
use clap::Parser;
use orogen::Gpu;
use race::Results;

type Suite = fn(&Gpu, &mut Results) -> Result<()>;

const SUITES: [(&str, Suite); 12] = [
    ("grids", grids::run),
    ("region", region::run),
    ("shape", shape::gyroid),
    ("csg", shape::solids),
    ("rejection", scaling::rejection),
    ("columns", scaling::columns),
    ("size", scaling::region_size),
    ("distance", scaling::view_distance),
    ("history", scaling::history),
    ("host", scaling::host_time),
    ("players", players::run),
    ("terra", terra::run),
];

/// Runs Orogen and other meshers in turn on the same work, and prints their time over ours.
#[derive(Parser)]
struct Args {
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Fewer rounds, smaller views and only the suites with ratios: a minute or two
    #[arg(long)]
    quick: bool,
    /// Run only these suites
    #[arg(long, value_delimiter = ',', value_parser = SUITES.map(|(name, _)| name))]
    only: Vec<String>,
}

fn main() -> Result<()> {
    let args = Args::parse();
    let gpu = Gpu::with_features(orogen::wgpu::Features::TIMESTAMP_QUERY)?;
    let is_native = cfg!(any(target_feature = "avx2", not(target_arch = "x86_64")));
    if !is_native {
        eprintln!("warning: the peers do their best only with RUSTFLAGS=-Ctarget-cpu=native");
    }
    ensure!(!cfg!(debug_assertions) || !args.only.is_empty(), "build with --release");
    let mut results = Results::new(args.quick);
    for (index, (name, suite)) in SUITES.into_iter().enumerate() {
        if args.only.iter().any(|only| only == name)
            || args.only.is_empty() && (index < 5 || !args.quick)
        {
            eprintln!("{name}");
            suite(&gpu, &mut results)?;
        }
    }
    let adapter = gpu.adapter.get_info().name;
    if args.json {
        let report = serde_json::json!({
            "adapter": adapter,
            "threads": rayon::current_num_threads(),
            "native_features": is_native,
            "quick": args.quick,
            "ratios": results.ratios,
            "figures": results.figures,
        });
        println!("{report:#}");
    } else {
        println!("{adapter}, {} threads", rayon::current_num_threads());
        results
            .ratios
            .iter()
            .chain(&results.figures)
            .for_each(|(name, value)| println!("{name:<44}{value:>12.3}"));
    }
    Ok(())
}
