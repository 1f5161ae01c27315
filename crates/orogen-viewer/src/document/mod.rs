//! The open document: a world, its edits, the files that it came from and the one that they go to.
//!
//! When it goes from one world to another, the old one stays on show until the new one is ready,
//! and for good if the new one has a mistake. Edits follow a world that is tuned or reloaded. They
//! stay behind, in their file, when it is given another seed or left for another. The world of a
//! save cannot be changed.

mod autosave;
mod loaded;
mod origin;

pub use loaded::Update;

use crate::{
    job::Job,
    notices::Notices,
    options::Options,
    storage::{Opened, Storage, short_name},
};
use anyhow::{Result, ensure};
use autosave::Autosave;
use loaded::LoadedWorld;
use origin::Origin;
use orogen::{Gpu, History, Place, Saved, Style, Terrain, World, wgpu};
use std::{path::Path, sync::Arc};

pub struct Document {
    storage: Arc<dyn Storage>,
    loaded: LoadedWorld,
    origin: Origin,
    autosave: Autosave,
    pending: Option<Pending>,
    is_abandoned: bool,
}

/// A world that is being prepared.
struct Pending {
    next: Next,
    /// Only if there are shaders to compile.
    terrain: Option<Job<Terrain>>,
}

enum Next {
    Reload(World),
    /// With the seed as it was typed.
    Reseed(Saved, String),
    Open(Opened),
}

/// How a change of world has ended.
pub enum Switch {
    /// In a changed world, with the player where they were.
    Reloaded,
    /// In another world, which may have a place for the player.
    Entered(Option<Place>),
    /// In the old world.
    Failed,
}

impl Document {
    pub async fn new(
        gpu: &Gpu,
        storage: Arc<dyn Storage>,
        opened: Opened,
        options: &Options,
    ) -> Result<Self> {
        let Opened { contents, save, is_draft, source, seed_text } = opened;
        Ok(Self {
            origin: Origin::new(source, seed_text, &contents.world),
            loaded: LoadedWorld::new(gpu, contents, options).await?,
            autosave: Autosave::new(storage.clone(), save, is_draft),
            storage,
            pending: None,
            is_abandoned: false,
        })
    }

    /// As it is shown and saved.
    pub fn world(&self) -> &World {
        self.loaded.world()
    }

    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// The save's name, or else the world's.
    pub fn name(&self) -> String {
        let save = self.save_path().and_then(Path::file_name);
        save.map_or_else(|| short_name(self.world()), |name| name.display().to_string())
    }

    /// The name, and what there is to know about the document.
    pub fn title(&self) -> String {
        let mut parts = vec![self.name()];
        parts.extend(match (self.terrain().history().done(), self.save_path()) {
            (0, _) => None,
            (1, Some(_)) => Some("1 stroke".into()),
            (strokes, Some(_)) => Some(format!("{strokes} strokes")),
            (_, None) => Some("unsaved".into()),
        });
        parts.extend(self.origin.mistake().map(|_| "mistake".into()));
        parts.extend((self.is_loading() || self.is_switching()).then(|| "loading".into()));
        parts.join(", ")
    }
}

/// The terrain.
impl Document {
    pub fn terrain(&self) -> &Terrain {
        self.loaded.terrain()
    }

    /// Lets `change` work on the edits. It returns whether it has changed them.
    pub fn edit(
        &mut self,
        change: impl FnOnce(&mut Terrain) -> orogen::Result<bool>,
    ) -> orogen::Result<bool> {
        let has_changed = change(self.loaded.terrain_mut())?;
        if has_changed {
            self.autosave.notice_edit();
        }
        Ok(has_changed)
    }

    pub fn update(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        update: Update,
        others: &[orogen::Observer],
    ) -> orogen::Result<()> {
        self.loaded.update(encoder, update, others)
    }

    pub fn set_device(&mut self, gpu: &Gpu) -> orogen::Result<()> {
        self.loaded.set_device(gpu)
    }

    /// From a fresh start or a long journey until all has arrived.
    pub fn is_loading(&self) -> bool {
        self.loaded.is_loading()
    }

    /// Whether the GPU has yet to come back from new shaders.
    pub fn is_untried(&self) -> bool {
        self.loaded.is_untried()
    }

    pub fn end_loading(&mut self) {
        self.loaded.end_loading();
    }

    pub fn expect_new_land(&mut self) {
        self.loaded.expect_new_land();
    }

    pub fn take_is_bare(&mut self) -> bool {
        self.loaded.take_is_bare()
    }
}

/// Saving.
impl Document {
    pub fn contents(&self, place: Place) -> Saved {
        self.loaded.contents(place)
    }

    pub fn save_path(&self) -> Option<&Path> {
        self.autosave.save_path()
    }

    pub fn draft_path(&self) -> Option<&Path> {
        self.autosave.draft_path()
    }

    /// Whether the edits are kept in the file at `path`.
    pub fn is_in(&self, path: &Path) -> bool {
        self.autosave.is_in(path)
    }

    /// Whether there are edits that are at most in a draft.
    pub fn has_unsaved_edits(&self) -> bool {
        self.loaded.has_edits() && self.save_path().is_none()
    }

    /// Why the last attempt to write the edits failed.
    pub fn save_failure(&self) -> Option<&str> {
        self.autosave.failure()
    }

    /// Writes what is due, and never waits for it.
    pub fn autosave(&mut self, place: Place) {
        if !self.is_abandoned {
            self.autosave.poll(&self.loaded, place);
        }
    }

    /// Waits until everything is written.
    pub fn flush(&mut self, place: Place) -> Result<()> {
        self.autosave.flush(&self.loaded, place)
    }

    pub fn save_as(&mut self, path: &Path, place: Place, notices: &mut Notices) -> Result<()> {
        self.autosave.save_as(path, &self.loaded, place)?;
        // A save does not follow the files, so what is wrong in them waits until it is closed.
        if self.origin.mistake().is_some() {
            self.origin.put_off_reloading();
        }
        notices.tell(format!("Saved {}", path.display()));
        Ok(())
    }

    /// From then on, the new file is the one that is watched.
    pub fn save_recipe(&mut self, path: &Path, notices: &mut Notices) -> Result<()> {
        self.storage.write_recipe(path, self.world())?;
        notices.tell(format!("Saved {}; it reloads when it changes", path.display()));
        let Opened { contents, source, seed_text, .. } = self.storage.open(path)?;
        self.origin = Origin::new(source, seed_text, &contents.world);
        self.origin.watch()
    }

    /// Leaves the edits in their file, and goes on with none.
    pub fn leave_edits(&mut self, place: Place, notices: &mut Notices) -> Result<()> {
        let save = self.save_path().map(Path::to_owned);
        if let Some(path) = self.autosave.close(&self.loaded, place)?.or(save) {
            log::info!("the edits are kept in {}", path.display());
            notices.tell(format!("The edits are kept in {}", path.display()));
        }
        Ok(self.loaded.clear_edits()?)
    }

    /// Deletes the draft, and writes nothing more.
    pub fn abandon(&mut self) {
        self.autosave.discard();
        self.is_abandoned = true;
    }

    pub fn close(&mut self, place: Place) -> Result<()> {
        if !self.is_abandoned
            && let Some(draft) = self.autosave.close(&self.loaded, place)?
        {
            log::info!("the edits are kept in {}", draft.display());
        }
        Ok(())
    }
}

/// Changing the world.
impl Document {
    pub fn is_switching(&self) -> bool {
        self.pending.is_some()
    }

    /// What is being prepared, if it is another world and not a change to this one.
    pub fn next_contents(&self) -> Option<&Saved> {
        match &self.pending.as_ref()?.next {
            Next::Reload(_) => None,
            Next::Reseed(contents, _) | Next::Open(Opened { contents, .. }) => Some(contents),
        }
    }

    /// Numbers compile nothing, so this takes effect at once.
    pub fn tune(&mut self, numbers: &[(String, f64)]) -> Result<()> {
        ensure!(self.save_path().is_none(), "the world of a save cannot be changed");
        let set = |world: World, (key, value): &(String, f64)| world.with_number(key, *value);
        self.loaded.set_world(&numbers.iter().try_fold(self.world().clone(), set)?, None)?;
        self.autosave.notice_tuning();
        Ok(())
    }

    pub fn reseed(&mut self, seed: String) {
        let contents = Saved::new(self.world().with_seed(seed.as_str()));
        self.prepare(Next::Reseed(contents, seed));
    }

    pub fn restyle(&mut self, style: Style) -> Result<()> {
        self.prepare(Next::Reload(self.world().with_style(style)?));
        self.origin.set_style(style);
        Ok(())
    }

    pub fn change(&mut self, world: World) {
        self.origin.detach();
        self.prepare(Next::Reload(world));
    }

    pub fn open(&mut self, path: &Path) -> Result<()> {
        ensure!(!self.is_in(path), "{} is open already", path.display());
        self.prepare(Next::Open(self.storage.open(path)?));
        Ok(())
    }

    /// Gives up the world that is being prepared. False if there was none.
    pub fn cancel_switch(&mut self) -> bool {
        self.pending.take().inspect(|_| self.origin.put_off_reloading()).is_some()
    }

    pub fn watch(&mut self, notices: &mut Notices) {
        self.origin.watch().unwrap_or_else(|error| notices.report(&error));
    }

    /// Reloads files that have been saved and, if it `may_switch`, goes over to a world that is ready.
    pub fn poll(
        &mut self,
        place: Place,
        may_switch: bool,
        notices: &mut Notices,
    ) -> Option<Switch> {
        let is_save = self.save_path().is_some();
        if self.origin.poll() && is_save {
            notices.tell("The recipe has changed, but a save keeps the world it was made with");
        }
        if !is_save
            && !self.is_switching()
            && let Some(world) = self.origin.reload()
        {
            self.prepare(Next::Reload(world));
        }
        let is_ready =
            |pending: &mut Pending| may_switch && pending.terrain.as_ref().is_none_or(Job::is_done);
        let Pending { next, terrain } = self.pending.take_if(is_ready)?;
        let is_reload = matches!(next, Next::Reload(_));
        if is_reload && is_save {
            // It became a save while the shaders compiled.
            self.origin.put_off_reloading();
            return None;
        }
        let terrain = terrain.map(Job::wait).transpose();
        match terrain.and_then(|terrain| self.switch(next, terrain, place, notices)) {
            Ok(switch) => {
                self.watch(notices);
                return Some(switch);
            }
            Err(error) if is_reload => self.origin.set_mistake(&error),
            Err(error) => notices.report(&error),
        }
        Some(Switch::Failed)
    }

    fn prepare(&mut self, next: Next) {
        let (world, history) = match &next {
            Next::Reload(world) => (world.clone(), History::default()),
            Next::Reseed(contents, _) | Next::Open(Opened { contents, .. }) => {
                (contents.world.clone(), contents.history.clone())
            }
        };
        let needs_own = history.steps().len() > 0 || needs_compiling(self.world(), &world);
        let factory = self.loaded.factory().clone();
        let build = async move { Ok(factory.terrain(&world, history).await?) };
        let terrain = needs_own.then(|| Job::spawn(build));
        self.pending = Some(Pending { next, terrain });
    }

    fn switch(
        &mut self,
        next: Next,
        mut terrain: Option<Terrain>,
        place: Place,
        notices: &mut Notices,
    ) -> Result<Switch> {
        if !matches!(&next, Next::Reload(world) if world.seed() == self.world().seed()) {
            self.leave_edits(place, notices)?;
        }
        match next {
            Next::Reload(world) => {
                if let Some(terrain) = &mut terrain {
                    terrain.set_history(self.terrain().history().clone())?;
                }
                self.loaded.set_world(&world, terrain)?;
                self.origin.set_world(&world);
                self.autosave.notice_tuning();
                notices.tell(format!("Reloaded {}", world.name()));
                Ok(Switch::Reloaded)
            }
            Next::Reseed(contents, seed) => {
                self.loaded.set_world(&contents.world, terrain)?;
                self.origin.reseed(&contents.world, seed);
                Ok(Switch::Entered(None))
            }
            Next::Open(Opened { contents, save, is_draft, source, seed_text }) => {
                self.loaded.set_world(&contents.world, terrain)?;
                self.loaded.set_data(contents.data);
                self.origin = Origin::new(source, seed_text, &contents.world);
                self.autosave = Autosave::new(self.storage.clone(), save, is_draft);
                Ok(Switch::Entered(contents.place))
            }
        }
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
