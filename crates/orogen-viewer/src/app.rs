//! The viewer as winit's event loop sees it.

use crate::{
    options::Options,
    storage::{Opened, Storage},
    viewer::Viewer,
};
use anyhow::Result;
use std::sync::Arc;
use winit::{
    application::ApplicationHandler,
    event::{DeviceEvent, DeviceId, WindowEvent},
    event_loop::ActiveEventLoop,
    window::WindowId,
};

/// The viewer, for an event loop to run. Its window opens when the loop starts.
pub struct App {
    start: Option<(Arc<dyn Storage>, Opened, Options)>,
    viewer: Option<Viewer>,
    outcome: Result<()>,
}

impl App {
    /// A viewer that will start in the world that has been `opened`.
    pub fn new(storage: Arc<dyn Storage>, opened: Opened, options: Options) -> Self {
        Self { start: Some((storage, opened, options)), viewer: None, outcome: Ok(()) }
    }

    /// Once the event loop has ended: why the viewer stopped early, or could not write its edits.
    pub fn finish(mut self) -> Result<()> {
        self.close();
        self.outcome
    }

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
            (Err(_), Err(error)) => log::error!("{error:#}"),
            (Err(_), Ok(())) => {}
        }
    }
}

impl ApplicationHandler for App {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if let Some((storage, opened, options)) = self.start.take() {
            let outcome = Viewer::open(events, storage, opened, &options)
                .map(|open| self.viewer = Some(open));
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
            viewer.on_mouse_motion(glam::DVec2::from(delta).as_vec2());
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
