//! Joins the parts to a window: input → actions → state → frame.

mod backlog;
mod benchmark;
mod opening;
mod pacer;
mod surface;

pub use opening::Step;
pub use pacer::POLL_INTERVAL;

use crate::{
    IS_WEB,
    action::{Action, WindowCommand},
    controls::Pointer,
    graphics::{Graphics, KeptPipelines},
    input::Input,
    interface::{Interface, Model},
    quality::QualitySettings,
    state::State,
    status::Showing,
};
use anyhow::{Result, anyhow};
use backlog::Backlog;
use benchmark::Benchmark;
use glam::Vec2;
use opening::splash;
use orogen::Error;
use pacer::Pacer;
use std::{
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    sync::Arc,
};
use surface::WindowSurface;
use web_time::{Duration, Instant};
use winit::{
    event::WindowEvent,
    event_loop::ActiveEventLoop,
    window::{Fullscreen, Window},
};

/// After a stall, the player moves as if a frame had taken this many seconds.
const LONGEST_STEP: f32 = 0.3;
/// A driver takes a while to come back from a reset: tries, a second apart.
const RECOVERY_TRIES: u32 = 10;

pub struct Viewer {
    input: Input,
    state: State,
    graphics: Graphics,
    /// After `graphics`, whose compiler must have stopped when this is written.
    pipelines: Option<KeptPipelines>,
    interface: Interface,
    surface: WindowSurface,
    window: Arc<Window>,
    pacer: Pacer,
    backlog: Backlog,
    benchmark: Option<Benchmark>,
    /// As the window has it.
    title: String,
    /// Losses of the device with no frame drawn between them.
    losses: u32,
    is_occluded: bool,
    is_paused: bool,
    is_closing: bool,
}

impl Viewer {
    pub fn state(&self) -> &State {
        &self.state
    }

    pub fn state_mut(&mut self) -> &mut State {
        self.pacer.notice_activity();
        &mut self.state
    }

    pub fn showing(&self) -> Showing {
        let (state, document) = (&self.state, self.state.document());
        Showing {
            world: document.world().clone(),
            seed_text: document.origin().seed_text().map(str::to_owned),
            save: document.save_path().map(Into::into),
            draft: document.draft_path().map(Into::into),
            title: document.title() + " - Orogen",
            place: state.player().place(),
            field_of_view: state.player().camera().field_of_view.to_degrees(),
            conditions: state.conditions(),
            is_walking: state.player().stance().is_some(),
            is_switching: document.is_switching() || document.is_untried(),
            is_complete: !self.is_busy()
                && !document.is_switching()
                && !state.probe().is_searching(),
            queued_chunks: document.terrain().stats().queued_chunks,
            mistake: document.origin().mistake().map(str::to_owned),
        }
    }

    pub fn toggle_panel(&mut self) {
        self.perform([Action::TogglePanel]);
        self.pacer.notice_activity();
    }

    pub fn let_go(&mut self) {
        self.input.let_go();
        self.input.grab_cursor(&self.window);
    }

    pub fn set_paused(&mut self, is_paused: bool) {
        self.is_paused = is_paused;
    }

    pub fn close(self) -> Result<()> {
        if let Some(benchmark) = &self.benchmark {
            let (adapter, size) = (self.surface.gpu().adapter.get_info().name, self.surface.size());
            let scale = self.graphics.governor().quality().render_scale;
            let triangles = self.state.document().terrain().stats().triangles;
            log::info!("{adapter}, {}x{} at scale {scale}, {triangles} triangles", size.x, size.y);
            log::info!("{benchmark}");
        }
        self.state.close()
    }

    /// An error is one that the viewer cannot go on from.
    pub fn on_window_event(&mut self, event: &WindowEvent) -> Result<()> {
        let layout = self.state.layout();
        let is_typing = self.interface.wants_keys(layout);
        let is_over_interface = self.is_over_interface();
        if self.input.is_for_interface(event, is_typing) {
            self.interface.on_event(&self.window, event);
        }
        match *event {
            WindowEvent::RedrawRequested => return self.frame(),
            WindowEvent::Destroyed => self.is_closing = true,
            WindowEvent::Occluded(is_occluded) => self.is_occluded = is_occluded,
            _ => {}
        }
        let has_brush = self.state.tools().brush().op.is_some();
        if let WindowEvent::Touch(touch) = event {
            let at = glam::dvec2(touch.location.x, touch.location.y).as_vec2();
            let (is_free, scale) = (!self.interface.covers(at, layout), self.window.scale_factor());
            self.input.on_touch(touch, is_free, scale as f32, has_brush);
        }
        let action = self.input.on_event(event, is_typing, is_over_interface, has_brush);
        self.perform(action);
        self.pacer.notice_activity();
        Ok(())
    }

    pub fn on_mouse_motion(&mut self, by: Vec2) {
        self.input.move_mouse(by);
    }

    /// This goes on while the window is hidden.
    pub fn between_frames(&mut self, events: &ActiveEventLoop) {
        if self.is_closing {
            return events.exit();
        }
        self.state.poll();
        let title = self.state.document().title() + " - Orogen";
        if self.is_busy() || self.input.is_busy() || self.benchmark.is_some() || title != self.title
        {
            self.pacer.notice_activity();
        }
        if title != self.title {
            self.window.set_title(&title);
            self.title = title;
        }
        let has_focus = self.window.has_focus();
        let is_minimised = !has_focus && self.window.is_minimized() == Some(true);
        let is_hidden =
            (self.is_occluded || is_minimised || self.is_paused) && self.benchmark.is_none();
        // A page's canvas is watched while its editor has the focus.
        if self.pacer.poll(is_hidden, self.surface.is_software() || !has_focus && !IS_WEB) {
            self.window.request_redraw();
        }
    }

    /// Whether the picture is still changing by itself.
    fn is_busy(&self) -> bool {
        let document = self.state.document();
        !document.terrain().is_settled()
            || document.is_loading()
            || self.state.tools().debris().is_busy()
            || self.graphics.is_changing_quality()
    }

    fn is_over_interface(&self) -> bool {
        let layout = self.state.layout();
        matches!(self.input.pointer(), Some(Pointer::Pixel(at)) if self.interface.covers(at, layout))
    }

    fn perform(&mut self, actions: impl IntoIterator<Item = Action>) {
        for command in self.state.perform(actions) {
            match command {
                WindowCommand::ToggleFullScreen => {
                    let is_windowed = self.window.fullscreen().is_none();
                    self.window.set_fullscreen(is_windowed.then_some(Fullscreen::Borderless(None)));
                }
                WindowCommand::RestartDevice => self.surface.gpu().device.destroy(),
                WindowCommand::Attend => {
                    self.input.let_go();
                    self.window.set_minimized(false);
                }
                WindowCommand::Close => self.is_closing = true,
            }
        }
        self.input.grab_cursor(&self.window);
    }

    /// Draws a frame, and deals with all that can go wrong in it.
    fn frame(&mut self) -> Result<()> {
        if self.is_closing {
            return Ok(());
        } else if self.surface.is_lost() {
            return self.recover();
        } else if self.backlog.is_long(self.pacer.last_frame()) || self.catch_up() {
            return Ok(());
        }
        let mut actions = Vec::new();
        // egui panics if the device goes in the middle of its uploads.
        let outcome = catch_unwind(AssertUnwindSafe(|| self.try_frame(&mut actions)));
        self.pacer.end_frame(matches!(outcome, Ok(Ok(true))));
        let is_lost =
            |error: &anyhow::Error| matches!(error.downcast_ref(), Some(Error::DeviceLost));
        match outcome {
            _ if self.surface.is_lost() => self.recover()?,
            Ok(Err(error)) if is_lost(&error) => self.recover()?,
            Ok(outcome) => {
                let refusal = self.surface.take_error();
                // A browser tells only now of what a frame has found no memory for.
                if IS_WEB && matches!(refusal, Some(orogen::wgpu::Error::OutOfMemory { .. })) {
                    self.lower_quality(&mut actions);
                }
                let refusal = refusal.map(|error| anyhow!(Error::Gpu(error.to_string())));
                for error in outcome.err().into_iter().chain(refusal) {
                    // The next frame may do better, and the edits can still be saved. Only a
                    // benchmark gives up, as its figures would be wrong.
                    if self.benchmark.is_some() {
                        return Err(error);
                    }
                    self.state.report(&error);
                }
            }
            Err(panic) => {
                self.state.flush();
                resume_unwind(panic)
            }
        }
        self.track_submits();
        self.perform(actions);
        Ok(())
    }

    /// Lets new land be built under the last picture. Returns whether that takes this frame.
    fn catch_up(&mut self) -> bool {
        let size = self.surface.size();
        let is_due = !self.graphics.is_catching_up() || self.backlog.is_empty();
        if is_due && size.min_element() > 0 {
            let scene = self.state.scene(size.into());
            if self.graphics.catch_up(&mut self.state, &scene) {
                self.pacer.notice_pause();
                self.track_submits();
            }
        }
        self.graphics.is_catching_up()
    }

    fn track_submits(&mut self) {
        if IS_WEB {
            self.backlog.push(&self.surface.gpu().queue);
        }
    }

    /// Adds what the interface asks for to `actions`. Returns whether a picture was shown.
    fn try_frame(&mut self, actions: &mut Vec<Action>) -> Result<bool> {
        let (seconds, has_paused) = self.pacer.begin_frame();
        self.graphics.set_refresh_rate(self.surface.refresh_rate());
        if !has_paused {
            self.graphics.observe(seconds, self.pacer.work_seconds(), &self.state);
            let is_loading = self.state.document().is_loading();
            self.benchmark.iter_mut().for_each(|times| times.push(seconds, is_loading));
        }
        // Before the terrain records anything, so that a frame that is skipped owes it nothing.
        let Some(frame) = self.surface.acquire()? else { return Ok(false) };
        let acquired = Instant::now();
        let size = [frame.texture.width(), frame.texture.height()];
        let usual = self.graphics.governor().target_seconds();
        let step = seconds.min(if has_paused { usual } else { LONGEST_STEP });

        let controls = self.input.take_controls(self.is_over_interface());
        let before = self.state.player().camera().position;
        self.state.advance(&controls, size, seconds, step);
        let model = Model::new(&self.state, &self.graphics, self.input.is_looking());
        *actions = self.interface.run(&self.window, model);

        let mut scene = self.state.scene(size);
        if scene.camera.position.distance(before) > 1e-3 {
            self.pacer.notice_activity();
        }
        let takes_screenshot = self.state.take_screenshot_request();
        scene.brush.take_if(|_| takes_screenshot);
        let target = frame.texture.create_view(&Default::default());
        let drawn =
            self.graphics.draw(&mut self.state, &scene, step, &target, |encoder, timestamps| {
                self.interface.draw(encoder, &target, timestamps)
            });
        self.pacer.notice_work(acquired.elapsed());
        match drawn {
            Ok(()) => self.surface.present(frame),
            // Most likely there was no memory for the textures that this quality needs.
            Err(error @ Error::Gpu(_)) if self.lower_quality(actions) => {
                self.state.report(&anyhow!(error).context("lowering the quality"));
                return Ok(false);
            }
            Err(error) => {
                // The interface alone still shows the error, and can undo the setting that caused it.
                self.interface.draw_alone(&target);
                self.surface.present(frame);
                return Err(error.into());
            }
        }
        self.losses = 0;
        self.is_closing |= self.benchmark.as_mut().is_some_and(Benchmark::count_frame);
        if takes_screenshot {
            self.pacer.notice_pause();
            match self.graphics.screenshot(size) {
                Ok(picture) => self.state.keep_screenshot(picture),
                Err(error) => self.state.report(&error.into()),
            }
        }
        Ok(true)
    }

    /// From a chosen quality to the automatic one, and from that downwards. False at the bottom.
    fn lower_quality(&mut self, actions: &mut Vec<Action>) -> bool {
        let settings = self.state.quality();
        if settings.fixed.is_some() {
            actions.push(Action::SetQuality(QualitySettings { fixed: None, ..settings }));
        }
        settings.fixed.is_some() || self.graphics.lower_ceiling()
    }

    /// Goes on with a new device.
    fn recover(&mut self) -> Result<()> {
        self.losses += 1;
        self.state.lose_device();
        if IS_WEB {
            // A browser may refuse a page that keeps losing its device, so that is left to the user.
            return Err(Error::DeviceLost.into());
        }
        if self.losses > RECOVERY_TRIES {
            return Err(anyhow!(Error::DeviceLost).context("a new device did not last either"));
        }
        match self.reopen() {
            Ok(()) => {
                self.state.report(&anyhow!("the graphics device was lost, and has been restarted"))
            }
            Err(error) if self.losses == RECOVERY_TRIES => {
                return Err(error.context(Error::DeviceLost));
            }
            Err(_) => {
                self.surface.gpu().device.destroy();
                std::thread::sleep(Duration::from_secs(1));
            }
        }
        self.pacer.notice_pause();
        Ok(())
    }

    fn reopen(&mut self) -> Result<()> {
        self.surface.reopen()?;
        let (gpu, format) = (self.surface.gpu().clone(), self.surface.format());
        self.pipelines = self.pipelines.take().and_then(|old| old.move_to(&gpu));
        self.interface.set_device(&self.window, &gpu, format);
        let text = "Restarting the graphics device";
        splash(&self.window, &mut self.surface, &mut self.interface, text)?;
        self.state.set_device(&gpu)?;
        Ok(self.graphics.set_device(&gpu, format)?)
    }
}
