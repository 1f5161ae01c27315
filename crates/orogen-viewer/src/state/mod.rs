//! All that the user can change, with no window.
//!
//! Three things change it: [`State::perform`] for actions, [`State::advance`] for the time of a
//! frame, and [`State::poll`] for work that has ended in the background. Everyone else reads.

#[cfg(test)]
mod tests;

use crate::{
    action::{Action, WindowCommand},
    camera,
    controls::Controls,
    document::{Document, Switch, Update},
    layout::{Layout, Page, Question},
    notices::Notices,
    options::Options,
    picture::Drawn,
    player::Player,
    probe::{Arrival, Destination, ProbeThread},
    quality::{AdapterKind, QualitySettings},
    screenshots::Screenshots,
    storage::{Opened, Storage, short_name},
    tools::Tools,
};
use anyhow::Result;
use glam::{DVec3, Vec3};
use orogen::{Gpu, Saved, Terrain, World, wgpu};
use orogen_render::{Conditions, DebugView, Scene};
use std::{path::Path, sync::Arc};

pub struct State {
    storage: Arc<dyn Storage>,
    document: Document,
    probe: ProbeThread,
    player: Player,
    tools: Tools,
    conditions: Conditions,
    is_still: bool,
    debug: DebugView,
    quality: QualitySettings,
    layout: Layout,
    notices: Notices,
    screenshots: Screenshots,
}

impl State {
    /// Compiles the world's shaders, and sets off the search that [`State::start`] waits for.
    pub async fn new(
        gpu: &Gpu,
        storage: Arc<dyn Storage>,
        opened: Opened,
        options: &Options,
    ) -> Result<Self> {
        let (world, place) = (opened.contents.world.clone(), opened.contents.place);
        let mut probe = ProbeThread::new(&world);
        let mut player = Player::new(camera::at(DVec3::ZERO));
        match place {
            Some(place) => player.go_to(place),
            None if options.camera.position.is_none() => probe.find(Destination::Start),
            None => {}
        }
        Ok(Self {
            document: Document::new(gpu, storage.clone(), opened, options).await?,
            storage,
            probe,
            player,
            tools: Tools::new(&gpu.device, &world),
            conditions: options.conditions,
            is_still: options.is_still,
            debug: options.debug,
            quality: QualitySettings::new(AdapterKind::of(&gpu.device), options),
            layout: Layout { is_panel_hidden: options.hide_panel, ..Layout::default() },
            notices: Notices::default(),
            screenshots: Screenshots::default(),
        })
    }

    /// Puts the player at the start, once that has been found.
    pub async fn start(&mut self, options: &Options) -> Result<()> {
        if self.probe.is_searching() {
            let start = self.probe.wait_for_found().await?;
            self.arrive(start);
        }
        self.player.set_camera(options.camera.apply(self.player.camera()));
        if options.walk {
            self.player.toggle_walking();
        }
        self.document.watch(&mut self.notices);
        if !options.hide_panel {
            self.notices.tell("W A S D moves, a right drag looks round, and F1 lists the keys");
        }
        if !options.hide_panel
            && self.storage.drafts().iter().any(|path| !self.document.is_in(path))
        {
            self.notices.tell("There are drafts with unsaved edits; Ctrl O lists them");
        }
        Ok(())
    }

    /// Writes the edits, however the viewer ends.
    pub fn close(mut self) -> Result<()> {
        self.document.close(self.player.place())
    }
}

/// Actions.
impl State {
    /// An action that fails is reported, and the rest are dropped: what was to come next, such as
    /// quitting after saving, may rest on it.
    pub fn perform(&mut self, actions: impl IntoIterator<Item = Action>) -> Vec<WindowCommand> {
        let mut commands = Vec::new();
        let mut actions = actions.into_iter();
        if let Err(error) = actions.try_for_each(|action| self.perform_one(action, &mut commands)) {
            self.notices.report(&error);
        }
        commands
    }

    fn perform_one(&mut self, action: Action, commands: &mut Vec<WindowCommand>) -> Result<()> {
        let place = self.player.place();
        match action {
            Action::ToggleWalking => self.player.toggle_walking(),
            Action::Travel(_) if self.document.is_switching() => {}
            Action::Travel(destination) => self.probe.find(destination),
            Action::SetHandling(handling) => self.player.set_handling(handling),
            Action::Scroll(notches) => match self.tools.brush().op {
                Some(_) => self.tools.scale_brush(1.15f64.powf(notches)),
                None => self.player.scale_flight_speed(1.3f32.powf(notches as f32)),
            },

            Action::Pick(op) => {
                if self.tools.brush().op.is_none() && op.is_some() {
                    self.layout.page = Page::Brush;
                }
                self.tools.pick(op);
            }
            Action::SetBrush(brush) => self.tools.set_brush(brush),
            Action::NextShape => self.tools.next_shape(),
            Action::TurnBrush(degrees) => self.tools.turn_brush(degrees),
            Action::EndPath => self.tools.end_stroke(),
            Action::Undo => self.step_history(Terrain::undo, "Nothing to undo"),
            Action::Redo => self.step_history(Terrain::redo, "Nothing to redo"),

            Action::Tune(_) if self.document.is_switching() => {}
            Action::Tune(numbers) => {
                self.document.tune(&numbers)?;
                self.probe.set_world(self.document.world());
            }
            Action::Reseed(seed) => {
                self.document.reseed(seed);
                self.probe_next_world();
            }
            Action::Restyle(style) => self.document.restyle(style)?,
            Action::ChangeCopy => {
                self.tools.let_go();
                self.document.leave_edits(place, &mut self.notices)?;
            }
            Action::Open(path) => self.open(&path)?,
            Action::Save => match self.document.save_path().map(Path::to_owned) {
                Some(path) => self.document.save_as(&path, place, &mut self.notices)?,
                None => self.ask(Question::SaveAs, commands),
            },
            Action::SaveAs(path) => self.document.save_as(&path, place, &mut self.notices)?,
            Action::SaveRecipe(path) => self.document.save_recipe(&path, &mut self.notices)?,

            Action::SetConditions(conditions) => self.conditions = conditions,
            Action::ToggleHeadlamp => self.conditions.headlamp ^= true,
            Action::SetDebugView(view) => self.debug = view,
            Action::NextDebugView => {
                let mut from_this = DebugView::ALL.iter().skip_while(|&&view| view != self.debug);
                self.debug = from_this.nth(1).copied().unwrap_or_default();
            }
            Action::SetQuality(settings) => self.quality = settings,
            Action::Screenshot => self.screenshots.request(),

            Action::TogglePanel => self.layout.is_panel_hidden ^= true,
            Action::ToggleHelp => self.layout.toggle_help(),
            Action::ShowPage(page) => self.layout.page = page,
            Action::DrawMap(tile) => self.probe.draw_map(tile),
            Action::Ask(question) => self.ask(question, commands),
            Action::CloseDialog => self.layout.question = None,

            Action::Window(command) => commands.push(command),
            // Edits that are in no save are asked about once. Quitting again keeps their draft.
            Action::Quit
                if self.document.has_unsaved_edits()
                    && self.layout.question != Some(Question::Quit) =>
            {
                self.ask(Question::Quit, commands)
            }
            Action::Quit | Action::QuitKeepingDraft => {
                let flushed = self.document.flush(place);
                flushed.inspect_err(|_| self.ask(Question::QuitUnsaved, commands))?;
                commands.push(WindowCommand::Close);
            }
            Action::QuitDiscarding => {
                self.document.abandon();
                commands.push(WindowCommand::Close);
            }
        }
        Ok(())
    }

    pub fn open(&mut self, path: &Path) -> Result<()> {
        self.document.open(path)?;
        self.probe_next_world();
        Ok(())
    }

    pub fn change_world(&mut self, world: World) -> Result<()> {
        if self.document.save_path().is_some() {
            self.perform_one(Action::ChangeCopy, &mut Vec::new())?;
        }
        self.document.change(world);
        Ok(())
    }

    fn step_history(&mut self, step: fn(&mut Terrain) -> bool, otherwise: &str) {
        self.tools.let_go();
        if !matches!(self.document.edit(|terrain| Ok(step(terrain))), Ok(true)) {
            self.notices.tell(otherwise);
        }
    }

    fn ask(&mut self, question: Question, commands: &mut Vec<WindowCommand>) {
        self.layout.question = Some(question);
        commands.push(WindowCommand::Attend);
    }

    /// Its start is searched for while its shaders compile.
    fn probe_next_world(&mut self) {
        if let Some(next) = self.document.next_contents() {
            self.probe.set_world(&next.world);
            if next.place.is_none() {
                self.probe.find(Destination::Start);
            }
        }
    }
}

/// Work in the background.
impl State {
    /// Takes in what has ended, and writes what is due. It goes on while the window is hidden.
    pub fn poll(&mut self) {
        self.probe.poll();
        if !self.tools.is_at_work() && !self.document.is_switching() {
            self.probe.follow(self.document.terrain().history());
        }
        let (place, may_switch) = (self.player.place(), !self.probe.is_searching());
        if let Some(switch) = self.document.poll(place, may_switch, &mut self.notices) {
            self.follow(switch);
        }
        if !self.document.is_switching() {
            match self.probe.take_found() {
                Some(Ok(arrival)) => self.arrive(arrival),
                Some(Err(error)) => self.notices.report(&error),
                None => {}
            }
        }
        match self.screenshots.poll() {
            Some(Ok(path)) => self.notices.tell(format!("Saved {}", path.display())),
            Some(Err(error)) => self.notices.report(&error),
            None => {}
        }
        self.document.autosave(self.player.place());
    }

    fn follow(&mut self, switch: Switch) {
        match switch {
            Switch::Failed => return self.probe.set_world(self.document.world()),
            Switch::Reloaded => self.probe.set_world(self.document.world()),
            Switch::Entered(Some(place)) => self.player.go_to(place),
            Switch::Entered(None) => {}
        }
        self.tools.let_go();
        self.player.forget_ground();
    }

    fn arrive(&mut self, arrival: Arrival) {
        self.player.arrive(arrival, self.document.world(), self.probe.here());
        self.document.expect_new_land();
    }

    /// Writes the edits, in case there is no other device to be had, and gives up a change of world.
    pub fn lose_device(&mut self) {
        self.flush();
        if self.document.cancel_switch() {
            self.probe.set_world(self.document.world());
        }
    }

    pub fn set_device(&mut self, gpu: &Gpu) -> Result<()> {
        self.tools.set_device(&gpu.device);
        Ok(self.document.set_device(gpu)?)
    }

    /// Waits until the edits are written, or reports why they cannot be.
    pub fn flush(&mut self) {
        if let Err(error) = self.document.flush(self.player.place()) {
            self.notices.report(&error);
        }
    }

    pub fn report(&mut self, error: &anyhow::Error) {
        self.notices.report(error);
    }
}

/// A frame.
impl State {
    /// Lets `seconds` pass in the sky. The player and the brush move as if it were `step`.
    pub fn advance(&mut self, controls: &Controls, size: [u32; 2], seconds: f32, step: f32) {
        if !self.is_still {
            self.conditions.seconds += f64::from(seconds);
        }
        let water = self.probe.water(self.document.world().sea_level());
        self.player.advance(controls, self.document.terrain(), water, step);
        let camera = self.player.camera();
        self.probe.sample_at(camera.position);
        // Ground keeps coming for as long as one travels, and that is not loading.
        if controls.motion != Vec3::ZERO {
            self.document.end_loading();
        }
        let sculpt =
            |terrain: &mut Terrain| self.tools.work(terrain, controls, &camera, size, step);
        if let Err(error) = self.document.edit(sculpt) {
            self.notices.report(&error.into());
        }
    }

    /// Records the terrain's work.
    pub fn stream(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        update: Update,
    ) -> orogen::Result<()> {
        let loosened = self.document.edit(|terrain| self.tools.loosen(encoder, terrain));
        let others: Vec<_> = self.tools.debris().observers().collect();
        let updated = self.document.update(encoder, update, &others).and(loosened.map(drop));
        let terrain = self.document.terrain();
        self.player.follow(terrain.collision_events());
        if !terrain.is_settled() {
            self.tools.notice_new_ground();
        }
        updated
    }

    /// True once after all that is in view has been thrown away or left behind.
    pub fn take_is_bare(&mut self) -> bool {
        self.document.take_is_bare()
    }

    /// Records what the brush needs to aim at far ground, after [`State::stream`].
    pub fn pick(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        scene: &Scene,
    ) -> orogen::Result<()> {
        self.tools.record(encoder, self.document.terrain(), scene)
    }

    /// Whether this frame is for [`State::keep_screenshot`].
    pub fn take_screenshot_request(&mut self) -> bool {
        self.screenshots.take_request()
    }

    pub fn keep_screenshot(&mut self, picture: Drawn) {
        let name = short_name(self.document.world());
        self.screenshots.write(self.storage.clone(), name, picture, self.player.place());
    }
}

/// Reading.
impl State {
    pub fn scene(&self, size: [u32; 2]) -> Scene {
        Scene::new(self.player.camera(), size)
            .with_conditions(self.conditions)
            .with_debug(self.debug)
            .with_brush(self.tools.preview().cloned())
    }

    pub fn contents(&self) -> Saved {
        self.document.contents(self.player.place())
    }

    pub fn storage(&self) -> &dyn Storage {
        &*self.storage
    }

    pub fn document(&self) -> &Document {
        &self.document
    }

    pub fn probe(&self) -> &ProbeThread {
        &self.probe
    }

    pub fn player(&self) -> &Player {
        &self.player
    }

    pub fn tools(&self) -> &Tools {
        &self.tools
    }

    pub fn conditions(&self) -> Conditions {
        self.conditions
    }

    pub fn debug(&self) -> DebugView {
        self.debug
    }

    pub fn quality(&self) -> QualitySettings {
        self.quality
    }

    pub fn layout(&self) -> Layout {
        self.layout
    }

    pub fn notices(&self) -> &Notices {
        &self.notices
    }
}
