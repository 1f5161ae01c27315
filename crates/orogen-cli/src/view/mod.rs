//! `orogen view`: a window on a world, to fly, walk and sculpt in.
//!
//! Keys and the panel only ask for an [`action::Action`]; `perform` carries it out between frames.
//! Nothing in a frame waits for a disk, a search or a world's shaders: those have threads.

mod action;
mod brush;
mod character;
mod events;
mod frame;
mod input;
mod job;
mod keeper;
mod notices;
mod overlay;
mod panel;
mod perform;
mod player;
mod quality;
mod readback;
mod recovery;
mod reload;
mod screen;
mod screenshot;
mod source;
mod stage;
mod stopwatch;
mod survey;
mod switch;
mod timing;
mod viewer;

use crate::args::{CameraArgs, ConditionsArgs, WorldArgs, parse};
use anyhow::{Context, Result, bail};
use orogen::Observer;
use orogen_render::{DebugView, Quality};
use source::Opened;
use viewer::Viewer;
use winit::{
    application::ApplicationHandler,
    event::{DeviceEvent, DeviceId, WindowEvent},
    event_loop::{ActiveEventLoop, EventLoop},
    window::WindowId,
};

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
    #[arg(long, value_parser = parse::one_of(qualities()), ignore_case = true, default_value = "auto")]
    // Spelt out, so that clap takes `None` for a value and not for a missing flag.
    quality: std::option::Option<Quality>,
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

/// The choices of quality by name, where `None` is automatic.
fn qualities() -> Vec<(&'static str, Option<Quality>)> {
    let presets = Quality::PRESETS.iter().map(|&(name, quality)| (name, Some(quality)));
    std::iter::once(("auto", None)).chain(presets).collect()
}

pub fn run(args: Args) -> Result<()> {
    let opened = Opened::from_args(args.world.clone())?;
    if let Some(at) = args.camera.at {
        Observer::at(at).with_view_distance(0.0).check(&opened.world).context("--at")?;
    }
    let events = match EventLoop::new() {
        Ok(events) => events,
        Err(error) => bail!(
            "cannot open a window: {}. With no display, `orogen shot -o picture.png` writes a picture",
            cause_of(&error)
        ),
    };
    let mut app = App { start: Some((args, opened)), viewer: None, outcome: Ok(()) };
    let ran = events.run_app(&mut app);
    app.close();
    app.outcome
        .and(ran.map_err(|error| anyhow::anyhow!("the display failed: {}", cause_of(&error))))
}

/// winit's message, less the line of its own source that it starts with.
fn cause_of(error: &impl std::fmt::Display) -> String {
    let message = error.to_string();
    let cause = message.strip_prefix("os error at ").and_then(|rest| rest.split_once(": "));
    cause.map_or(message.as_str(), |(_, cause)| cause).trim_end_matches('.').to_owned()
}

struct App {
    start: Option<(Args, Opened)>,
    viewer: Option<Viewer>,
    outcome: Result<()>,
}

impl App {
    fn fail_on(&mut self, outcome: Result<()>, events: &ActiveEventLoop) {
        if outcome.is_err() && self.outcome.is_ok() {
            self.outcome = outcome;
            events.exit();
        }
    }

    /// However the viewer ends, its edits are written.
    fn close(&mut self) {
        let closed = self.viewer.take().map_or(Ok(()), Viewer::close);
        match (&self.outcome, closed) {
            (Ok(()), closed) => self.outcome = closed,
            (Err(_), Err(error)) => eprintln!("error: {error:#}"),
            (Err(_), Ok(())) => {}
        }
    }
}

impl ApplicationHandler for App {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if let Some((args, opened)) = self.start.take() {
            let outcome = Viewer::open(events, &args, opened).map(|open| self.viewer = Some(open));
            self.fail_on(outcome, events);
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        if let Some(viewer) = self.viewer.as_mut().filter(|_| !events.exiting()) {
            let outcome = viewer.on_window_event(&event);
            self.fail_on(outcome, events);
        }
    }

    fn device_event(&mut self, _: &ActiveEventLoop, _: DeviceId, event: DeviceEvent) {
        if let (Some(viewer), DeviceEvent::MouseMotion { delta }) = (&mut self.viewer, event) {
            viewer.input.move_mouse(glam::DVec2::from(delta).as_vec2());
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        if let Some(viewer) = &mut self.viewer {
            viewer.between_frames(events);
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.close();
    }
}
