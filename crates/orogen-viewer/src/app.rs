//! The viewer as winit's event loop and its host see it.

use crate::{
    job::run_here,
    options::Options,
    status::Status,
    storage::{Opened, Storage},
    viewer::{POLL_INTERVAL, Step, Viewer},
};
use anyhow::{Context, Result};
use orogen::{Saved, World};
use std::{
    cell::{Cell, RefCell},
    path::Path,
    rc::Rc,
    sync::Arc,
};
use winit::{
    application::ApplicationHandler,
    event::{DeviceEvent, DeviceId, WindowEvent},
    event_loop::{ActiveEventLoop, ControlFlow},
    window::WindowId,
};

/// The viewer, for an event loop to run. Its window opens when the loop starts.
pub struct App {
    start: Option<(Arc<dyn Storage>, Opened, Options)>,
    /// In a browser, the loop goes on while the viewer opens.
    opening: Option<Rc<Opening>>,
    viewer: Option<Viewer>,
    outcome: Result<()>,
}

#[derive(Default)]
struct Opening {
    step: Cell<Step>,
    outcome: RefCell<Option<Result<Viewer>>>,
}

impl App {
    /// A viewer that will start in the world that has been `opened`.
    pub fn new(storage: Arc<dyn Storage>, opened: Opened, options: Options) -> Self {
        let (start, opening) = (Some((storage, opened, options)), Some(Rc::default()));
        Self { start, opening, viewer: None, outcome: Ok(()) }
    }

    /// Once the event loop has ended: why the viewer stopped early, or could not write its edits.
    pub fn finish(mut self) -> Result<()> {
        self.close();
        self.outcome
    }

    fn take_in_viewer(&mut self, events: &ActiveEventLoop) {
        if let Some(outcome) = self.opening.as_ref().and_then(|opening| opening.outcome.take()) {
            self.opening = None;
            let outcome = outcome.map(|viewer| self.viewer = Some(viewer));
            self.fail_on(outcome, events);
        }
    }

    fn fail_on(&mut self, outcome: Result<()>, events: &ActiveEventLoop) {
        if outcome.is_err() && self.outcome.is_ok() {
            self.outcome = outcome;
            events.exit();
        }
    }

    /// However the viewer ends, its edits are written.
    fn close(&mut self) {
        self.opening = None;
        let closed = self.viewer.take().map_or(Ok(()), Viewer::close);
        match (&self.outcome, closed) {
            (Ok(()), closed) => self.outcome = closed,
            (Err(_), Err(error)) => log::error!("{error:#}"),
            (Err(_), Ok(())) => {}
        }
    }
}

/// For a host with controls of its own, between events.
impl App {
    /// How far it has come, and what it shows.
    pub fn status(&self) -> Status<'_> {
        match (&self.opening, &self.viewer) {
            (Some(opening), _) => opening.step.get().status(),
            (_, Some(viewer)) => Status::Showing(Box::new(viewer.showing())),
            _ => Status::Ended(self.outcome.as_ref().err()),
        }
    }

    /// The world on show, with its edits and the player's place.
    pub fn contents(&self) -> Option<Saved> {
        self.viewer.as_ref().map(|viewer| viewer.state().contents())
    }

    /// Goes over to what the [`Storage`] has at `path`, once that is ready.
    pub fn open(&mut self, path: &Path) -> Result<()> {
        self.running()?.state_mut().open(path)
    }

    /// Goes over to `world` once that is ready, as when its files are saved: the player and the edits
    /// stay. An open save is closed first, with its edits.
    pub fn change_world(&mut self, world: World) -> Result<()> {
        self.running()?.state_mut().change_world(world)
    }

    /// Has the edits written now.
    pub fn flush(&mut self) {
        self.viewer.iter_mut().for_each(|viewer| viewer.state_mut().flush());
    }

    /// Shows or hides the panel.
    pub fn toggle_panel(&mut self) {
        self.viewer.iter_mut().for_each(Viewer::toggle_panel);
    }

    /// Lets go of the mouse and the keys, as when a browser has taken the pointer back.
    pub fn let_go(&mut self) {
        self.viewer.iter_mut().for_each(Viewer::let_go);
    }

    /// While it is paused it draws nothing, and leaves the GPU to other work.
    pub fn set_paused(&mut self, is_paused: bool) {
        self.viewer.iter_mut().for_each(|viewer| viewer.set_paused(is_paused));
    }

    fn running(&mut self) -> Result<&mut Viewer> {
        self.viewer.as_mut().context("the viewer is not running")
    }
}

impl ApplicationHandler for App {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let Some(((storage, opened, options), opening)) =
            self.start.take().zip(self.opening.clone())
        else {
            return;
        };
        let window = Viewer::create_window(events, &opened.contents.world, &options);
        let display = events.owned_display_handle();
        run_here(async move {
            let open = async {
                Viewer::open(window?, display, storage, opened, &options, &opening.step).await
            };
            opening.outcome.replace(Some(open.await));
        });
        self.take_in_viewer(events);
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        if let Some(viewer) = self.viewer.as_mut().filter(|_| !events.exiting()) {
            let outcome = viewer.on_window_event(&event);
            self.fail_on(outcome, events);
        }
    }

    fn device_event(&mut self, _: &ActiveEventLoop, _: DeviceId, event: DeviceEvent) {
        if let (Some(viewer), DeviceEvent::MouseMotion { delta }) = (&mut self.viewer, event) {
            viewer.on_mouse_motion(glam::DVec2::from(delta).as_vec2());
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        self.take_in_viewer(events);
        events.set_control_flow(ControlFlow::wait_duration(POLL_INTERVAL));
        if let Some(viewer) = &mut self.viewer {
            viewer.between_frames(events);
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.close();
    }
}
