//! Which world a visit starts in.

use crate::{
    address::{self, Address, DEFAULT_WORLD},
    storage::{BrowserStorage, relative},
};
use anyhow::Result;
use orogen::Observer;
use orogen_viewer::{Opened, Storage};
use std::path::{Path, PathBuf};

/// Where the edits of an earlier visit are looked for.
pub enum Resume {
    /// After a reload: in the draft that this tab had, if any.
    Tab(Option<PathBuf>),
    /// In the newest draft of the address's world.
    Newest,
}

/// What cannot be used of the address goes to its warnings.
pub fn open(storage: &BrowserStorage, address: &mut Address, resume: Resume) -> Result<Opened> {
    // The tab's draft may be gone since, and its name may be another's.
    let is_of_this_world = |path: &&Path| {
        let draft_of = storage.files().get(path).and_then(|file| file.draft_of.clone());
        draft_of.is_some_and(|world| Address::parse(&world).has_world_of(address))
    };
    let tab_draft = if let Resume::Tab(draft) = &resume { draft.as_deref() } else { None };
    let tab_draft = tab_draft.filter(is_of_this_world);
    let mut opened = match open_draft(storage, tab_draft, address) {
        Some(draft) => draft,
        None => open_world(storage, address)?,
    };
    if opened.save.is_none() && !matches!(resume, Resume::Tab(None)) {
        let (files, world) = (storage.files().clone(), address::of_world(&opened.contents.world));
        let mut all = files.newest_first().into_iter();
        let newest = all.find(|(_, file)| file.draft_of.as_ref() == Some(&world));
        opened = open_draft(storage, newest.map(|(path, _)| path), address).unwrap_or(opened);
    }
    opened.seed_text = address.seed.clone().filter(|_| opened.is_draft || opened.save.is_none());
    let at = address.options.camera.position.map(|at| Observer::at(at).with_view_distance(0.0));
    if let Some(Err(error)) = at.map(|at| at.check(&opened.contents.world)) {
        address.options.camera.position = None;
        address.warn("place", &error.into());
    }
    Ok(opened)
}

fn open_draft(
    storage: &BrowserStorage,
    path: Option<&Path>,
    address: &mut Address,
) -> Option<Opened> {
    let path = path?;
    let warn = |error: &anyhow::Error| {
        address
            .warnings
            .push(format!("The edits in {} cannot be opened: {error:#}", path.display()))
    };
    storage.open(path).inspect_err(warn).ok()
}

fn open_world(storage: &BrowserStorage, address: &mut Address) -> Result<Opened> {
    let name = address.world.clone().unwrap_or(DEFAULT_WORLD.into());
    let mut opened = storage.open(&relative(name.as_ref())).or_else(|error| {
        address.warn("world", &error);
        // Its place may well be underground in another world.
        address.options.camera = Default::default();
        storage.open(DEFAULT_WORLD.as_ref())
    })?;
    if opened.save.is_none() {
        opened.contents.world = address.apply(opened.contents.world);
    }
    Ok(opened)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::Contents;
    use orogen::{Edit, Place, Shape, glam::DVec3};

    fn visit(storage: &BrowserStorage, link: &str, resume: Resume) -> (Opened, Vec<String>) {
        let mut address = Address::parse(link);
        (open(storage, &mut address, resume).unwrap(), address.warnings)
    }

    /// What the next visit finds of what the page has written to its database.
    fn next_visit(storage: &BrowserStorage) -> BrowserStorage {
        let next = BrowserStorage::default();
        while let Some(change) = storage.files().take_change().unwrap() {
            next.files().restore(
                &change.path,
                Contents::Bytes(change.bytes.unwrap()),
                change.draft_of,
            );
        }
        next
    }

    #[test]
    fn edits_come_back_in_their_own_world_and_in_no_other() {
        let (storage, link) = (BrowserStorage::default(), "world=hills&seed=moss");
        let mut saved = visit(&storage, link, Resume::Newest).0.contents;
        let mut draft = storage.create_draft("hills", &saved).unwrap();
        saved.history.push(&[Edit::dig(Shape::Sphere { radius: 3.0 }, DVec3::ZERO)]);
        draft.store(&saved.history, Place::new(DVec3::ONE, 0.0, 0.0)).unwrap();
        let storage = next_visit(&storage);

        let edits = |link, resume| visit(&storage, link, resume).0.contents.history.edits().len();
        assert_eq!(edits(link, Resume::Newest), 1);
        assert_eq!(edits(link, Resume::Tab(Some(draft.path().into()))), 1);
        assert_eq!(edits(link, Resume::Tab(None)), 0);
        assert_eq!(edits(link, Resume::Tab(Some("drafts/gone.orogen".into()))), 1);
        assert_eq!(edits("world=hills&seed=fern", Resume::Tab(Some(draft.path().into()))), 0);
        assert_eq!(edits("world=hills&seed=fern", Resume::Newest), 0);
        assert_eq!(edits("world=hills&seed=moss&set=params.amplitude=3", Resume::Newest), 0);

        let (mut opened, _) = visit(&storage, link, Resume::Newest);
        assert_eq!((opened.is_draft, opened.contents.world.name()), (true, "hills"));
        let elsewhere = Place::new(DVec3::ZERO, 0.0, 0.0);
        opened.save.as_mut().unwrap().store(&opened.contents.history, elsewhere).unwrap();
        assert!(storage.files().take_change().unwrap().is_none());
    }

    #[test]
    fn a_world_or_a_place_that_cannot_be_had_is_named() {
        let storage = BrowserStorage::default();
        for (link, world, cause) in [
            ("world=hils", "terra", "did you mean `hills`"),
            ("world=theirs.orogen", "terra", "theirs.orogen: this browser has no such file"),
            ("world=hills&at=1e30,0,0", "hills", "place"),
        ] {
            let (opened, warnings) = visit(&storage, link, Resume::Newest);
            assert_eq!(opened.contents.world.name(), world);
            assert!(warnings.concat().contains(cause), "{warnings:?}");
        }
    }
}
