//! The viewer's state, from its start to its end.

use super::{
    action::Action,
    brush::{Brush, Sculptor},
    camera,
    input::Input,
    job::Job,
    keeper::Keeper,
    notices::Notices,
    options::Options,
    overlay::Overlay,
    panel::Panel,
    player::Player,
    quality::Governor,
    screen::Screen,
    source::Origin,
    stage::{Builder, Stage},
    storage::{Contents, Opened, Storage, short_name},
    survey::{Goal, Survey},
    switch::Switch,
    timing::{Benchmark, FrameTimes},
};
use anyhow::{Context, Result};
use glam::DVec3;
use orogen::World;
use orogen_render::{Conditions, DebugView};
use std::{path::PathBuf, sync::Arc, time::Instant};
use winit::{dpi::LogicalSize, event_loop::ActiveEventLoop, window::Window};

pub struct Viewer {
    pub stage: Stage,
    pub overlay: Overlay,
    pub screen: Screen,
    pub window: Arc<Window>,

    pub storage: Arc<dyn Storage>,
    pub source: Origin,
    pub switch: Option<Switch>,
    pub keeper: Keeper,
    pub survey: Survey,

    pub input: Input,
    pub actions: Vec<Action>,
    pub player: Player,
    pub brush: Brush,
    pub sculptor: Sculptor,
    pub conditions: Conditions,
    pub debug: DebugView,
    pub panel: Panel,
    pub notices: Notices,
    pub title: String,
    pub wants_screenshot: bool,
    pub screenshot: Option<Job<PathBuf>>,

    pub governor: Governor,
    pub times: FrameTimes,
    pub benchmark: Option<Benchmark>,
    /// When the last frame began and ended, and when anything last happened.
    pub begun: Instant,
    pub drawn: Instant,
    pub stirred: Instant,
    /// Whether the time since `begun` was spent on more than one frame.
    pub has_paused: bool,
    pub was_presented: bool,
    pub is_hidden: bool,
    /// Losses of the device with no frame drawn between them.
    pub losses: u32,
    pub is_quitting: bool,
    pub discards_edits: bool,
}

impl Viewer {
    pub fn open(
        events: &ActiveEventLoop,
        storage: Arc<dyn Storage>,
        opened: Opened,
        args: &Options,
    ) -> Result<Self> {
        let Opened { contents: Contents { world, history, place }, save, source, seed_text } =
            opened;
        let size = args.window.inner_size.unwrap_or(LogicalSize::new(1280, 720).into());
        let title = format!("{}, loading - Orogen", short_name(&world));
        let attributes = args.window.clone().with_title(&title).with_inner_size(size);
        let window = Arc::new(events.create_window(attributes).context("cannot open a window")?);
        let mut screen = Screen::open(&window, events.owned_display_handle())?;
        if screen.is_software() && args.window.inner_size.is_none() {
            // Every pixel of the window costs a software adapter dearly, at any render scale.
            let _ = window.request_inner_size(LogicalSize::new(1024, 600));
        }
        let mut overlay = Overlay::new(&window, &screen);
        overlay.splash(&window, &mut screen, &format!("Preparing {}", short_name(&world)))?;

        let mut survey = Survey::new(&world);
        if place.is_none() && args.camera.position.is_none() {
            survey.find(Goal::Start);
        }
        let refresh =
            window.current_monitor().and_then(|monitor| monitor.refresh_rate_millihertz());
        let adapter = screen.gpu.adapter.get_info().device_type;
        let governor = Governor::new(adapter, refresh.map(|rate| rate as f32 / 1e3), args.quality);
        let builder = Builder::new(&screen, !args.keep_chunk_size);
        let stage = Stage::new(&screen, builder, &world, history, governor.quality())?;
        let now = Instant::now();
        let mut viewer = Self {
            stage,
            overlay,
            screen,
            window,
            source: Origin::new(source, seed_text, &world),
            switch: None,
            keeper: Keeper::new(storage.clone(), save),
            storage,
            survey,
            input: Input::default(),
            actions: Vec::new(),
            player: Player::new(camera::at(DVec3::ZERO)),
            brush: Brush::new(&world),
            sculptor: Sculptor::default(),
            conditions: args.conditions,
            debug: args.debug,
            panel: Panel::default(),
            notices: Notices::default(),
            title,
            wants_screenshot: false,
            screenshot: None,
            governor,
            times: FrameTimes::keeping(120),
            benchmark: args.frames.map(Benchmark::new),
            begun: now,
            drawn: now,
            stirred: now,
            has_paused: true,
            was_presented: true,
            is_hidden: false,
            losses: 0,
            is_quitting: false,
            discards_edits: false,
        };
        place.into_iter().for_each(|place| viewer.player.go_to(place));
        if viewer.survey.is_searching {
            let start = viewer.survey.wait_for_found()?;
            viewer.arrive(start);
        }
        viewer.player.camera = args.camera.apply(viewer.player.camera);
        viewer.actions.extend(args.walk.then_some(Action::ToggleWalking));
        viewer.source.watch().unwrap_or_else(|error| viewer.notices.report(&error));
        viewer.notices.tell("W A S D moves, a right drag looks round, and F1 lists the keys");
        if !viewer.storage.drafts().is_empty() {
            viewer.notices.tell("There are drafts with unsaved edits; Ctrl O lists them");
        }
        Ok(viewer)
    }

    pub fn close(mut self) -> Result<()> {
        if let Some(benchmark) = &self.benchmark {
            let (quality, size) = (self.governor.quality(), self.screen.size());
            let (adapter, triangles) =
                (self.screen.gpu.adapter.get_info(), self.stage.terrain.stats().triangles);
            log::info!(
                "{}, {}x{} at scale {}, {triangles} triangles",
                adapter.name,
                size.x,
                size.y,
                quality.render_scale
            );
            log::info!("{benchmark}");
        }
        if !self.discards_edits
            && let Some(draft) = self.keeper.close(&self.stage, self.player.place())?
        {
            log::info!("the edits are kept in {}", draft.display());
        }
        Ok(())
    }

    pub fn world(&self) -> &World {
        &self.stage.world
    }
}
