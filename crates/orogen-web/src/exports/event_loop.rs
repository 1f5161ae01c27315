//! Runs the viewer on a canvas, while the page too can reach it.

use crate::storage::BrowserStorage;
use anyhow::{Result, anyhow};
use orogen_viewer::{
    App, Opened, Options,
    winit::{
        application::ApplicationHandler,
        event::{DeviceEvent, DeviceId, WindowEvent},
        event_loop::{ActiveEventLoop, EventLoop},
        platform::web::{EventLoopExtWebSys, WindowAttributesExtWebSys},
        window::WindowId,
    },
};
use std::{cell::RefCell, rc::Rc, sync::Arc};

pub fn spawn(
    canvas: web_sys::HtmlCanvasElement,
    storage: BrowserStorage,
    opened: Opened,
    mut options: Options,
) -> Result<Rc<RefCell<App>>> {
    // winit would swallow the browser's own keys too. `canvas.js` chooses.
    options.window = options.window.with_canvas(Some(canvas)).with_prevent_default(false);
    let app = Rc::new(RefCell::new(App::new(Arc::new(storage), opened, options)));
    EventLoop::new().map_err(|error| anyhow!("{error}"))?.spawn_app(Shared(app.clone()));
    Ok(app)
}

struct Shared(Rc<RefCell<App>>);

impl ApplicationHandler for Shared {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        self.0.borrow_mut().resumed(events);
    }

    fn window_event(&mut self, events: &ActiveEventLoop, id: WindowId, event: WindowEvent) {
        self.0.borrow_mut().window_event(events, id, event);
    }

    fn device_event(&mut self, events: &ActiveEventLoop, id: DeviceId, event: DeviceEvent) {
        self.0.borrow_mut().device_event(events, id, event);
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        self.0.borrow_mut().about_to_wait(events);
    }

    fn exiting(&mut self, events: &ActiveEventLoop) {
        self.0.borrow_mut().exiting(events);
    }
}
