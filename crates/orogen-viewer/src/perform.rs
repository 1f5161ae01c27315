//! Carries out what the keys and the panel ask for.

use super::{
    action::{Action, Question},
    source::Origin,
    survey::Arrival,
    viewer::Viewer,
};
use anyhow::{Result, ensure};
use glam::DVec3;
use orogen_render::DebugView;
use std::path::Path;
use winit::window::Fullscreen;

impl Viewer {
    pub fn perform(&mut self, action: Action) -> Result<()> {
        match action {
            Action::ToggleWalking => self.player.toggle_walking(),
            Action::ToggleCapture => self.input.set_captured(!self.input.is_captured()),
            Action::Escape if self.input.is_captured() => self.input.set_captured(false),
            Action::Escape => self.brush.op = None,
            Action::Travel(_) if self.switch.is_some() => {}
            Action::Travel(goal) => self.survey.find(goal),
            Action::Scroll(notches) => match self.brush.op {
                Some(_) => self.brush.radius *= 1.15f64.powf(notches),
                None => self.player.scale_flight_speed(1.3f32.powf(notches as f32)),
            },
            Action::Pick(op) => {
                self.sculptor.end_stroke();
                self.brush.op = op;
            }
            Action::NextShape => self.brush.next_shape(),
            Action::TurnBrush(by) => self.brush.turn = (self.brush.turn + by).rem_euclid(360.0),
            Action::Undo => self.retrace(orogen::Terrain::undo, "Nothing to undo"),
            Action::Redo => self.retrace(orogen::Terrain::redo, "Nothing to redo"),
            Action::Tune(numbers) => self.tune(&numbers)?,
            Action::Reseed(seed) => self.reseed(seed),
            Action::Restyle(style) => self.restyle(style)?,
            Action::Branch => self.branch()?,
            Action::Open(path) => {
                ensure!(!self.keeper.is_in(&path), "{} is open already", path.display());
                self.start_afresh(self.storage.open(&path)?, false);
            }
            Action::Ask(question) => self.ask(question),
            Action::Save => match self.keeper.save_path().map(Path::to_owned) {
                Some(path) => self.save_as(&path)?,
                None => self.ask(Question::SaveAs),
            },
            Action::SaveAs(path) => self.save_as(&path)?,
            Action::SaveRecipe(path) => self.save_recipe(&path)?,
            Action::TogglePanel => self.panel.is_hidden ^= true,
            Action::ToggleHelp => self.panel.toggle_help(),
            Action::ToggleHeadlamp => self.conditions.headlamp ^= true,
            Action::ToggleFullScreen => {
                let is_windowed = self.window.fullscreen().is_none();
                self.window.set_fullscreen(is_windowed.then_some(Fullscreen::Borderless(None)));
            }
            Action::NextDebugView => {
                let mut from_this = DebugView::ALL.iter().skip_while(|&&view| view != self.debug);
                self.debug = from_this.nth(1).copied().unwrap_or_default();
            }
            Action::Screenshot => self.wants_screenshot = true,
            Action::RestartDevice => self.screen.gpu.device.destroy(),
            Action::Quit => self.quit()?,
            Action::QuitKeepingDraft => self.quit_once_written()?,
            Action::QuitDiscarding => {
                self.keeper.discard();
                (self.is_quitting, self.discards_edits) = (true, true);
            }
        }
        Ok(())
    }

    fn retrace(&mut self, step: fn(&mut orogen::Terrain) -> bool, otherwise: &str) {
        self.sculptor.end_stroke();
        match step(&mut self.stage.terrain) {
            true => self.keeper.notice_edit(),
            false => self.notices.tell(otherwise),
        }
    }

    fn ask(&mut self, question: Question) {
        self.input.let_go();
        self.window.set_minimized(false);
        self.panel.ask(question, &*self.storage, &self.stage.world, self.keeper.save_path());
    }

    fn save_as(&mut self, path: &Path) -> Result<()> {
        self.keeper.save_as(path, &self.stage, self.player.place())?;
        if self.source.mistake.is_some() {
            self.source.put_off_reloading();
        }
        self.notices.tell(format!("Saved {}", path.display()));
        Ok(())
    }

    /// From then on, the new file is the one that is watched.
    fn save_recipe(&mut self, path: &Path) -> Result<()> {
        self.storage.write_recipe(path, self.world())?;
        self.notices.tell(format!("Saved {}; it reloads when it changes", path.display()));
        let opened = self.storage.open(path)?;
        self.source = Origin::new(opened.source, None, &opened.contents.world);
        self.source.watch()
    }

    /// Edits that are in no save are asked about once. Being told to quit again keeps their draft.
    fn quit(&mut self) -> Result<()> {
        let has_edits = !self.stage.terrain.history().edits().is_empty();
        let is_asking = self.panel.question() == Some(Question::Quit);
        if has_edits && self.keeper.save_path().is_none() && !is_asking {
            self.ask(Question::Quit);
            return Ok(());
        }
        self.quit_once_written()
    }

    fn quit_once_written(&mut self) -> Result<()> {
        let flushed = self.keeper.flush(&self.stage, self.player.place());
        self.is_quitting = flushed.is_ok();
        flushed.inspect_err(|_| self.ask(Question::QuitUnsaved))
    }

    /// A walker lands on the ground, and a flyer stays as high above it as they were.
    pub fn arrive(&mut self, arrival: Arrival) {
        match arrival {
            Arrival::Viewpoint { eye, direction } => {
                self.player.teleport(eye);
                self.player.camera = self.player.camera.looking_at(eye + direction);
            }
            Arrival::Over(place, ground) => {
                let y = self.player.camera.position.y;
                let sea = self.world().sea_level().unwrap_or(f64::MIN);
                let below = self.survey.here.and_then(|here| here.land_height);
                let height = match self.player.stance() {
                    Some(_) => 2.0,
                    None => {
                        below.map_or(0.0, |land| y - land.max(sea)).max(12.0 * self.world().voxel())
                    }
                };
                let y = ground.map_or(y, |ground| ground + height);
                self.player.teleport(DVec3::new(place.x, y, place.y));
            }
        }
        self.stage.expect_new_land();
    }
}
