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
        let save = args.save().map(Save::open).transpose()?;
        let Loaded { world, history, place } = args.load()?;
        let (history, mut keeper) = match (args.save(), save) {
            (Some(path), Some(save)) if is_same_ground(&world, save.world())? => {
                (save.history().clone(), Keeper::of_save(path, save))
            }
            _ => (history, Keeper::default()),
        };
        keeper.notice_edit();
        Ok(Self { args, world, history, place, keeper })
    }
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
