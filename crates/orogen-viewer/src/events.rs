//! The window's events, and the chores between frames.

use super::{
    action::Action,
    input::{Input, Pointer},
    job::Job,
    viewer::Viewer,
};
use anyhow::Result;
use std::time::{Duration, Instant};
use winit::{
    event::WindowEvent,
    event_loop::{ActiveEventLoop, ControlFlow},
};

/// With nothing going on for this long, a window in the background or on a software adapter rests:
/// it draws only this often, and leaves the machine to other work.
const REST_AFTER: Duration = Duration::from_secs(2);
const RESTING_FRAME: Duration = Duration::from_millis(500);
/// How often a window that draws nothing looks after its files.
const CHORES: Duration = Duration::from_millis(100);

impl Viewer {
    pub fn on_window_event(&mut self, event: &WindowEvent) -> Result<()> {
        let is_typing = self.panel.question().is_some() || self.overlay.wants_keys();
        let is_over_panel = match self.input.pointer() {
            // egui has a panel that was just hidden in its place for another frame or two.
            _ if self.panel.is_hidden && self.panel.question().is_none() => false,
            Some(Pointer::Pixel(pixel)) => self.overlay.covers(pixel),
            _ => false,
        };
        // The panel gets neither the keys that fly nor the mouse that looks, but every release.
        let is_for_panel = match event {
            WindowEvent::KeyboardInput { event, .. } => is_typing || !event.state.is_pressed(),
            WindowEvent::MouseInput { state, .. } => {
                !self.input.is_looking() || !state.is_pressed()
            }
            WindowEvent::CursorMoved { .. } | WindowEvent::MouseWheel { .. } => {
                !self.input.is_looking()
            }
            _ => true,
        };
        if is_for_panel {
            self.overlay.on_event(&self.window, event);
        }
        match *event {
            WindowEvent::RedrawRequested => return self.frame(),
            WindowEvent::CloseRequested => self.actions.push(Action::Quit),
            WindowEvent::Destroyed => self.is_quitting = true,
            WindowEvent::Occluded(is_hidden) => self.is_hidden = is_hidden,
            WindowEvent::Focused(false) => self.input.let_go(),
            WindowEvent::DroppedFile(ref path) => self.actions.push(Action::Open(path.clone())),
            WindowEvent::ModifiersChanged(modifiers) => self.input.modifiers = modifiers.state(),
            // Keys that were down when the window got the focus were meant for another.
            WindowEvent::KeyboardInput { is_synthetic: true, .. } => {}
            WindowEvent::KeyboardInput { ref event, .. } => {
                self.actions.extend(self.input.key(event, is_typing))
            }
            WindowEvent::CursorMoved { position, .. } => {
                self.input.move_cursor(Some(glam::dvec2(position.x, position.y).as_vec2()))
            }
            WindowEvent::CursorLeft { .. } => self.input.move_cursor(None),
            WindowEvent::MouseWheel { delta, .. } if !is_over_panel => {
                self.actions.push(Input::scroll(delta))
            }
            WindowEvent::MouseInput { state, button, .. } if !state.is_pressed() => {
                self.input.release(button)
            }
            WindowEvent::MouseInput { button, .. } if !is_over_panel => {
                self.input.press(button, self.brush.op.is_some())
            }
            _ => {}
        }
        self.perform_actions();
        self.stirred = Instant::now();
        Ok(())
    }

    fn perform_actions(&mut self) {
        for action in std::mem::take(&mut self.actions) {
            if let Err(error) = self.perform(action) {
                self.notices.report(&error);
                // What was to come next, such as quitting after saving, may rest on it.
                break;
            }
        }
        self.input.grab_cursor(&self.window);
    }

    /// These go on while the window is hidden.
    pub fn between_frames(&mut self, events: &ActiveEventLoop) {
        self.perform_actions();
        if self.is_quitting {
            return events.exit();
        }
        self.survey.receive();
        let outcomes = [self.follow_world(), self.follow_journey(), self.follow_screenshot()];
        for error in outcomes.into_iter().filter_map(Result::err) {
            self.notices.report(&error);
        }
        self.keeper.autosave(&self.stage, self.player.place());
        let title = self.title();
        if title != self.title {
            self.window.set_title(&title);
            (self.title, self.stirred) = (title, Instant::now());
        }
        self.pace(events);
    }

    fn follow_journey(&mut self) -> Result<()> {
        if let Some(found) = self.switch.is_none().then(|| self.survey.take_found()).flatten() {
            self.arrive(found?);
        }
        Ok(())
    }

    fn follow_screenshot(&mut self) -> Result<()> {
        if let Some(job) = self.screenshot.take_if(|job| Job::is_done(job)) {
            self.notices.tell(format!("Saved {}", job.wait()?.display()));
        }
        Ok(())
    }

    fn title(&self) -> String {
        let mut parts = vec![self.keeper.name(self.world())];
        parts.extend(match (self.stage.terrain.history().done(), self.keeper.save_path()) {
            (0, _) => None,
            (1, Some(_)) => Some("1 stroke".into()),
            (strokes, Some(_)) => Some(format!("{strokes} strokes")),
            (_, None) => Some("unsaved".into()),
        });
        parts.extend(self.source.mistake.as_ref().map(|_| "mistake".into()));
        parts.extend((self.stage.is_loading || self.switch.is_some()).then(|| "loading".into()));
        parts.join(", ") + " - Orogen"
    }

    fn pace(&mut self, events: &ActiveEventLoop) {
        let is_busy =
            !self.stage.terrain.is_settled() || self.stage.is_loading || self.input.is_busy();
        if is_busy || self.benchmark.is_some() {
            self.stirred = Instant::now();
        }
        let is_in_the_way = self.screen.is_software() || !self.window.has_focus();
        let rests = is_in_the_way && self.stirred.elapsed() > REST_AFTER;
        let is_minimised = !self.window.has_focus() && self.window.is_minimized() == Some(true);
        let is_hidden = (self.is_hidden || is_minimised) && self.benchmark.is_none();
        let pause = match (rests, self.was_presented) {
            (true, _) => RESTING_FRAME,
            (false, false) => CHORES,
            (false, true) => Duration::ZERO,
        };
        self.has_paused |= is_hidden || !pause.is_zero();
        if !is_hidden && self.drawn.elapsed() >= pause {
            self.window.request_redraw();
        }
        events.set_control_flow(ControlFlow::wait_duration(CHORES));
    }
}
