//! Where the world on show came from.

use super::{keeper::Keeper, reload::Watch};
use crate::args::{Loaded, WorldArgs};
use anyhow::Result;
use orogen::{History, Place, Save, World};
use std::{path::Path, time::Instant};

/// A world, and all that comes with it.
pub struct Opened {
    pub args: WorldArgs,
    pub world: World,
    pub history: History,
    pub place: Option<Place>,
    pub keeper: Keeper,
}

pub struct Source {
    /// Loading these again gives the world as its files are now.
    pub args: WorldArgs,
    /// The world as it was loaded, before any slider.
    pub world: World,
    /// Tells one `world` from another.
    pub revision: Instant,
    /// Why the files as they are now give no world.
    pub mistake: Option<String>,
    /// Whether the files have changed since they were read.
    pub is_outdated: bool,
    watch: Option<Watch>,
}

/// A preset or a file, as it is.
pub fn plain_args(path: &Path) -> WorldArgs {
    WorldArgs { world: Some(path.to_owned()), ..WorldArgs::default() }
}

impl Opened {
    /// A save is claimed for writing, unless flags make another world of it.
    pub fn from_args(args: WorldArgs) -> Result<Self> {
        let (Loaded { world, history, place }, mut keeper) = match args.save() {
            Some(path) => take_up(&args, path, Save::open(path)?)?,
            None => (args.load()?, Keeper::default()),
        };
        keeper.notice_edit();
        Ok(Self { args, world, history, place, keeper })
    }
}

/// Uses what `save` read when it was opened: a large one is slow to decode.
fn take_up(args: &WorldArgs, path: &Path, save: Save) -> Result<(Loaded, Keeper)> {
    let saved = Loaded {
        world: save.world().clone(),
        history: save.history().clone(),
        place: save.place(),
    };
    let loaded = args.apply_to_save(path, saved)?;
    let keeper = match is_same_ground(&loaded.world, save.world())? {
        true => Keeper::of_save(path, save),
        false => Keeper::default(),
    };
    Ok((loaded, keeper))
}

/// Whether two worlds differ at most in how finely they are meshed.
fn is_same_ground(a: &World, b: &World) -> Result<bool> {
    let recipe = |world: &World| {
        anyhow::Ok(world.with_seed(world.seed()).with_voxel(1.0)?.with_chunk(32)?.recipe())
    };
    Ok(a.recipe() == b.recipe() || recipe(a)? == recipe(b)?)
}

impl Source {
    pub fn new(args: WorldArgs, world: &World) -> Self {
        Self {
            args,
            world: world.clone(),
            revision: Instant::now(),
            mistake: None,
            is_outdated: false,
            watch: None,
        }
    }

    pub fn renew(&mut self, world: &World) {
        (self.world, self.revision, self.mistake) = (world.clone(), Instant::now(), None);
    }

    /// A save does not follow the files, so what is new or wrong in them waits until it is closed.
    pub fn put_off_reloading(&mut self) {
        (self.mistake, self.is_outdated) = (None, self.world.files().next().is_some());
    }

    /// Watches the files that the world was read from, beside those that it once was.
    pub fn watch(&mut self) -> Result<()> {
        for file in self.world.files() {
            match &mut self.watch {
                Some(watch) => watch.add(file)?,
                none => none.insert(Watch::new()?).add(file)?,
            }
        }
        Ok(())
    }

    /// Whether the files have just been saved.
    pub fn poll(&mut self) -> bool {
        let has_changed = self.watch.as_mut().is_some_and(|watch| {
            watch.any_source = self.mistake.is_some();
            watch.poll()
        });
        self.is_outdated |= has_changed;
        has_changed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_open_save_is_not_read_again_and_another_seed_makes_a_copy() {
        let folder = tempfile::tempdir().unwrap();
        let (hills, unreadable) =
            (World::preset("hills").unwrap(), folder.path().join("none.orogen"));
        for (seed, is_claimed) in [("0", true), ("7", false)] {
            let save = Save::create(folder.path().join(seed), &hills).unwrap();
            let args = WorldArgs { seed: Some(seed.into()), ..plain_args(&unreadable) };
            let (loaded, keeper) = take_up(&args, &unreadable, save).unwrap();
            assert_eq!(
                (loaded.world.seed(), keeper.save_path().is_some()),
                (seed.into(), is_claimed)
            );
        }
    }
}
