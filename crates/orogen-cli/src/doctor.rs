//! `orogen doctor`.

use crate::output;
use anyhow::{Result, ensure};
use orogen_viewer::report::doctor;

#[derive(clap::Args)]
pub struct Args {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let bar = output::progress_bar("checks");
    let checking = doctor(|_, done, checks| {
        bar.set_length(checks as u64);
        bar.set_position(done as u64);
    });
    let report = orogen::block_on(async { anyhow::Ok(checking.await) })?;
    drop(bar);
    output::print(if args.json { format!("{:#}", report.json) } else { report.to_string() })?;
    let checks = report.json["checks"].as_array().map_or(&[][..], Vec::as_slice);
    let failed = checks.iter().filter(|check| check["passed"] == false).count();
    ensure!(failed == 0, "{failed} of {} checks failed", checks.len());
    Ok(())
}
