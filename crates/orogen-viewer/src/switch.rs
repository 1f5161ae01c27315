//! Going from one world to another. The old one stays on show until the new one is ready, and for
//! good if the new one has a mistake.
//!
//! Edits follow a world that is tuned or reloaded. They stay behind, in their file, when it is
//! given another seed or left for another. The world of a save cannot be tuned.

use super::{
    job::Job,
    keeper::Keeper,
    source::Origin,
    storage::{Contents, Opened},
    survey::Goal,
    viewer::Viewer,
};
use anyhow::{Result, ensure};
use orogen::{History, Style, Terrain, World};

pub struct Switch {
    kind: Kind,
    /// Only if there are shaders to compile.
    terrain: Option<Job<Terrain>>,
}

enum Kind {
    Reload(World),
    /// With whether it keeps the files of the world before it.
    Fresh(Box<Opened>, bool),
}

impl Viewer {
    /// Numbers compile nothing, so this takes effect at once.
    pub fn tune(&mut self, numbers: &[(String, f64)]) -> Result<()> {
        ensure!(self.keeper.save_path().is_none(), "the world of a save cannot be changed");
        if self.switch.is_none() {
            let set = |world: World, (key, value): &(String, f64)| world.with_number(key, *value);
            let world = &numbers.iter().try_fold(self.world().clone(), set)?;
            self.stage.set_world(world, None)?;
            self.survey.set_world(world);
            self.keeper.notice_tuning();
        }
        Ok(())
    }

    pub fn reseed(&mut self, seed: String) {
        let world = self.world().with_seed(seed.as_str());
        let contents = Contents { world, history: History::default(), place: None };
        self.start_afresh(
            Opened { contents, save: None, source: None, seed_text: Some(seed) },
            true,
        );
    }

    pub fn restyle(&mut self, style: Style) -> Result<()> {
        self.start_reload(self.world().with_style(style)?);
        self.source.style = Some(style);
        Ok(())
    }

    fn start_reload(&mut self, world: World) {
        let terrain = self.compile(&world, &History::default(), false);
        self.switch = Some(Switch { kind: Kind::Reload(world), terrain });
    }

    pub fn branch(&mut self) -> Result<()> {
        self.leave_edits()?;
        self.stage.terrain.set_history(History::default())?;
        self.stage.expect_new_land();
        Ok(())
    }

    pub fn start_afresh(&mut self, opened: Opened, keeps_files: bool) {
        self.survey.set_world(&opened.contents.world);
        if opened.contents.place.is_none() {
            self.survey.find(Goal::Start);
        }
        let needs_own = opened.contents.history.steps().len() > 0;
        let terrain = self.compile(&opened.contents.world, &opened.contents.history, needs_own);
        self.switch = Some(Switch { kind: Kind::Fresh(Box::new(opened), keeps_files), terrain });
    }

    fn compile(&self, world: &World, history: &History, anyway: bool) -> Option<Job<Terrain>> {
        (anyway || needs_compiling(self.world(), world)).then(|| {
            let (builder, world, history) =
                (self.stage.builder.clone(), world.clone(), history.clone());
            Job::start(move || Ok(builder.terrain(&world, history)?))
        })
    }

    /// Reloads what has been saved, and goes over to a world that is ready.
    pub fn follow_world(&mut self) -> Result<()> {
        let is_save = self.keeper.save_path().is_some();
        if self.source.poll() && is_save {
            self.notices
                .tell("The recipe has changed, but a save keeps the world it was made with");
        }
        if self.switch.is_none() && !is_save && std::mem::take(&mut self.source.is_outdated) {
            match self.source.load() {
                Ok(world) => self.start_reload(world),
                Err(error) => self.show_mistake(&error),
            }
        }
        let is_ready = |switch: &mut Switch| {
            switch.terrain.as_ref().is_none_or(Job::is_done) && !self.survey.is_searching
        };
        let Some(Switch { kind, terrain }) = self.switch.take_if(is_ready) else { return Ok(()) };
        let terrain = terrain.map(Job::wait).transpose();
        match kind {
            // It became a save while the shaders compiled.
            Kind::Reload(_) if is_save => self.source.put_off_reloading(),
            Kind::Reload(world) => {
                if let Err(error) = terrain.and_then(|terrain| self.reload(&world, terrain)) {
                    self.show_mistake(&error);
                }
            }
            Kind::Fresh(opened, keeps_files) => {
                let entered = terrain.and_then(|terrain| self.enter(*opened, keeps_files, terrain));
                entered.inspect_err(|_| self.survey.set_world(&self.stage.world))?;
            }
        }
        self.source.watch()
    }

    fn reload(&mut self, world: &World, mut terrain: Option<Terrain>) -> Result<()> {
        let is_reseeded = world.seed() != self.world().seed();
        if is_reseeded {
            self.branch()?;
        }
        if let Some(terrain) = &mut terrain {
            terrain.set_history(self.stage.terrain.history().clone())?;
        }
        self.stage.set_world(world, terrain)?;
        self.survey.set_world(world);
        self.keeper.notice_tuning();
        self.source.renew(world);
        self.notices.tell(format!("Reloaded {}", world.name()));
        Ok(())
    }

    fn enter(&mut self, opened: Opened, keeps_files: bool, terrain: Option<Terrain>) -> Result<()> {
        self.leave_edits()?;
        self.stage.terrain.set_history(History::default())?;
        self.stage.set_world(&opened.contents.world, terrain)?;
        opened.contents.place.into_iter().for_each(|place| self.player.go_to(place));
        self.keeper = Keeper::new(self.storage.clone(), opened.save);
        if keeps_files {
            self.source.renew(&opened.contents.world);
            self.source.seed_text = opened.seed_text;
        } else {
            self.source = Origin::new(opened.source, opened.seed_text, &opened.contents.world);
        }
        Ok(())
    }

    fn leave_edits(&mut self) -> Result<()> {
        self.sculptor.end_stroke();
        let save = self.keeper.save_path().map(ToOwned::to_owned);
        if let Some(path) = self.keeper.close(&self.stage, self.player.place())?.or(save) {
            log::info!("the edits are kept in {}", path.display());
            self.notices.tell(format!("The edits are kept in {}", path.display()));
        }
        Ok(())
    }

    fn show_mistake(&mut self, error: &anyhow::Error) {
        log::warn!("{error:#}");
        self.source.mistake = Some(format!("{error:#}"));
    }
}

/// The recipe's parameters, materials and biomes shape the shaders as much as its WGSL does.
fn needs_compiling(from: &World, to: &World) -> bool {
    from.composed_shaders() != to.composed_shaders()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_but_a_change_of_numbers_is_compiled_in_the_background() {
        let folder = tempfile::tempdir().unwrap();
        let field = "fn density(p: vec3f) -> f32 { return params.height - p.y; }";
        std::fs::write(folder.path().join("a.wgsl"), field).unwrap();
        let recipe = folder.path().join("a.toml");
        let world = |more: &str| {
            let rock = "materials.rock.color = [0.5, 0.5, 0.5]";
            std::fs::write(
                &recipe,
                format!("shader = 'a.wgsl'\nparams.height = 1.5\n{rock}\n{more}"),
            )
            .unwrap();
            World::load(&recipe).unwrap()
        };
        for (change, compiles) in [
            ("params.extra = 1.0", true),
            ("materials.cheese.color = [1.0, 0.8, 0.0]", true),
            ("style = 'blocks'", true),
            ("chunk = 64", true),
            ("seed = 9", false),
        ] {
            assert_eq!(needs_compiling(&world(""), &world(change)), compiles, "{change}");
        }
        assert!(!needs_compiling(
            &world(""),
            &world("").with_number("params.height", 3.0).unwrap()
        ));
    }
}
