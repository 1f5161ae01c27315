//! The `orogen` program: the viewer and the commands.
// These panic at a closed pipe, and those of `output` do not.
#![deny(clippy::print_stderr, clippy::print_stdout)]

mod args;
mod bench;
mod check;
mod doctor;
mod edit;
mod export;
mod info;
mod locate;
mod map;
mod new;
mod output;
mod picture;
mod saves;
mod shaders;
mod shot;
mod view;

use clap::{CommandFactory, Parser, Subcommand};
use std::process::ExitCode;

/// Endless, editable terrain, generated and meshed on the GPU.
#[derive(Parser)]
#[command(name = "orogen", version, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    view: view::Args,
}

#[derive(Subcommand)]
enum Command {
    /// Fly, walk and sculpt in a window (the default)
    View(view::Args),
    /// Take one fully loaded picture, with no window
    Shot(shot::Args),
    /// Write a box of the ground as a mesh
    Export(export::Args),
    /// Draw the world from above, or a slice through it
    Map(map::Args),
    /// Find the nearest biome, peak, cave entrance or other landmark
    Locate(locate::Args),
    /// Start a save, or a recipe with comments
    New(new::Args),
    /// Apply, undo or redo edits in a save
    Edit(edit::Args),
    /// Validate a world, print its recipe and test its bounds
    Check(check::Args),
    /// Measure this adapter against the engine's budgets
    Bench(bench::Args),
    /// Check this adapter against known answers, in a report for a bug
    Doctor(doctor::Args),
    /// Write the composed WGSL modules, for shader tools
    Shaders(shaders::Args),
    /// List adapters, presets and limits
    Info(info::Args),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

fn run(command: Command) -> anyhow::Result<()> {
    match command {
        Command::View(args) => view::run(args),
        Command::Shot(args) => shot::run(args),
        Command::Export(args) => export::run(args),
        Command::Map(args) => map::run(args),
        Command::Locate(args) => locate::run(args),
        Command::New(args) => new::run(args),
        Command::Edit(args) => edit::run(args),
        Command::Check(args) => check::run(args),
        Command::Bench(args) => bench::run(args),
        Command::Doctor(args) => doctor::run(args),
        Command::Shaders(args) => shaders::run(args),
        Command::Info(args) => info::run(args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "orogen", &mut script);
            output::print(String::from_utf8_lossy(&script))
        }
    }
}

/// Outside a desktop session, Mesa's layer for ordering adapters prints errors about Wayland. We
/// order them ourselves, so the layer can go.
#[expect(unsafe_code)]
fn silence_adapter_ordering() {
    if cfg!(target_os = "linux") && std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        // SAFETY: no other thread has started.
        unsafe { std::env::set_var("NODEVICE_SELECT", "1") };
    }
}

fn main() -> ExitCode {
    silence_adapter_ordering();
    let cli = Cli::parse();
    match run(cli.command.unwrap_or(Command::View(cli.view))) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            output::tell(format_args!("error: {error:#}"));
            ExitCode::FAILURE
        }
    }
}
