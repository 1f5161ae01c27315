//! `orogen view`: starts the viewer in a window, on this machine's files.

mod disk;
mod watch;

use crate::args::{CameraArgs, ConditionsArgs, MemoryArgs, WorldArgs, parse};
use anyhow::{Context, Result, anyhow};
use disk::Disk;
use orogen::Observer;
use orogen_render::{DebugView, Quality};
use orogen_viewer::{
    App, Options,
    winit::{dpi::PhysicalSize, event_loop::EventLoop},
};
use std::{io::Write, sync::Arc};

#[derive(clap::Args)]
#[group(id = "view")]
pub struct Args {
    #[command(flatten)]
    world: WorldArgs,
    #[command(flatten)]
    camera: CameraArgs,
    #[command(flatten)]
    conditions: ConditionsArgs,
    /// What a frame may cost; `auto` holds a frame rate
    #[arg(long, value_parser = parse::one_of(Options::qualities()), ignore_case = true, default_value = "auto")]
    // Spelt out, so that clap takes `None` for a value and not for a missing flag.
    quality: std::option::Option<Quality>,
    #[command(flatten)]
    memory: MemoryArgs,
    /// Show the engine's workings
    #[arg(long, value_name = "VIEW", value_parser = parse::debug_view(), ignore_case = true, default_value = "off")]
    debug: DebugView,
    /// The window's width and height, in pixels
    #[arg(long, value_name = "WxH", value_parser = parse::size)]
    size: Option<[u32; 2]>,
    /// Start on foot
    #[arg(long)]
    walk: bool,
    /// Exit after this many frames, and print their times
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..), allow_negative_numbers = true)]
    frames: Option<u32>,
}

impl Args {
    fn options(&self) -> Options {
        let mut options = Options::default();
        options.window.inner_size = self.size.map(|size| PhysicalSize::<u32>::from(size).into());
        options.camera = self.camera.overrides();
        options.conditions = self.conditions.apply(options.conditions);
        options.quality = self.quality;
        options.memory_budget = self.memory.bytes();
        options.debug = self.debug;
        options.walk = self.walk;
        options.keep_chunk_size = self.world.chunk.is_some();
        options.frames = self.frames;
        options
    }
}

pub fn run(args: Args) -> Result<()> {
    if log::set_logger(&Terminal).is_ok() {
        log::set_max_level(log::LevelFilter::Info);
    }
    let opened = disk::open(args.world.clone())?;
    if let Some(at) = args.camera.at {
        Observer::at(at).with_view_distance(0.0).check(&opened.contents.world).context("--at")?;
    }
    let events = EventLoop::new().map_err(|error| {
        let hint = "With no display, `orogen shot -o picture.png` writes a picture";
        anyhow!("cannot open a window: {}. {hint}", cause_of(&error))
    })?;
    let mut app = App::new(Arc::new(Disk), opened, args.options());
    let ran = events.run_app(&mut app);
    app.finish().and(ran.map_err(|error| anyhow!("the display failed: {}", cause_of(&error))))
}

/// winit's message, less the line of its own source that it starts with.
fn cause_of(error: &impl std::fmt::Display) -> String {
    let message = error.to_string();
    let cause = message.strip_prefix("os error at ").and_then(|rest| rest.split_once(": "));
    cause.map_or(message.as_str(), |(_, cause)| cause).trim_end_matches('.').to_owned()
}

/// Writes the viewer's log, and no other library's, to standard error.
struct Terminal;

impl log::Log for Terminal {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        metadata.target().starts_with("orogen_viewer")
    }

    fn log(&self, record: &log::Record) {
        let prefix = match record.level() {
            _ if !self.enabled(record.metadata()) => return,
            log::Level::Error => "error: ",
            log::Level::Warn => "warning: ",
            _ => "",
        };
        // A closed terminal is no reason to stop.
        let _ = writeln!(std::io::stderr(), "{prefix}{}", record.args());
    }

    fn flush(&self) {}
}
