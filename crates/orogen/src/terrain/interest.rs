//! Which chunks the observers need collision for, and in which order. Work is done only for the
//! observers that have crossed into another chunk, so a server's other players cost nothing.

use crate::chunk::{Span, span};
use glam::IVec3;
use rustc_hash::FxHashMap;
use std::collections::{BTreeSet, hash_map};

/// The chunks within `reach` of `home` on each axis.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Surroundings {
    pub home: IVec3,
    pub reach: IVec3,
}

/// The lowest goes first. Every observer gets a ring of chunks before any gets the next, and each
/// ring stays together, as its chunks share columns.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Urgency {
    ring: u8,
    home: [i32; 3],
    distance_squared: u16,
}

#[derive(Default)]
struct Entry {
    /// How many observers keep it.
    keepers: u32,
    /// Set while the ground as it is now has yet to be fetched.
    queued: Option<Urgency>,
    was_fetched: bool,
}

#[derive(Default)]
pub(super) struct Interest {
    surroundings: Vec<Surroundings>,
    chunks: FxHashMap<IVec3, Entry>,
    queue: Queue,
}

#[derive(Default)]
struct Queue(BTreeSet<(Urgency, [i32; 3])>);

impl Queue {
    fn raise(&mut self, at: IVec3, entry: &mut Entry, urgency: Urgency) {
        if entry.queued.is_none_or(|old| urgency < old) {
            self.remove(at, entry);
            self.0.insert((*entry.queued.insert(urgency), at.into()));
        }
    }

    fn remove(&mut self, at: IVec3, entry: &mut Entry) {
        entry.queued.take().map(|urgency| self.0.remove(&(urgency, at.into())));
    }
}

impl Surroundings {
    /// A chunk is kept one further out than it is loaded, so that a wavering observer makes no work.
    fn kept(self) -> impl Iterator<Item = IVec3> {
        span(self.home - self.reach - 1, self.home + self.reach + 1)
    }

    /// `None` for a chunk that is only kept.
    fn urgency(self, at: IVec3) -> Option<Urgency> {
        let away = (at - self.home).abs();
        away.cmple(self.reach).all().then(|| Urgency {
            ring: away.max_element() as u8,
            home: self.home.into(),
            distance_squared: away.length_squared() as u16,
        })
    }
}

impl Interest {
    /// Takes the observers' new surroundings, in any order. Returns the chunks that no one keeps any more.
    pub fn follow(&mut self, surroundings: Vec<Surroundings>) -> Vec<IVec3> {
        let old = std::mem::replace(&mut self.surroundings, surroundings);
        let mut changes: FxHashMap<Surroundings, i32> = FxHashMap::default();
        for (list, other, sign) in [(&self.surroundings, &old, 1), (&old, &self.surroundings, -1)] {
            for (_, near) in list.iter().enumerate().filter(|(i, near)| other.get(*i) != Some(near))
            {
                *changes.entry(*near).or_default() += sign;
            }
        }
        for (near, &more) in changes.iter().filter(|(_, more)| **more > 0) {
            for at in near.kept() {
                let entry = self.chunks.entry(at).or_default();
                entry.keepers += more.unsigned_abs();
                if let Some(urgency) = near.urgency(at).filter(|_| !entry.was_fetched) {
                    self.queue.raise(at, entry, urgency);
                }
            }
        }
        let mut dropped = Vec::new();
        for (near, &more) in changes.iter().filter(|(_, more)| **more < 0) {
            for at in near.kept() {
                let hash_map::Entry::Occupied(mut entry) = self.chunks.entry(at) else { continue };
                entry.get_mut().keepers -= more.unsigned_abs();
                if entry.get().keepers == 0 {
                    self.queue.remove(at, &mut entry.remove());
                    dropped.push(at);
                }
            }
        }
        dropped
    }

    /// The chunks to fetch, the most urgent first.
    pub fn queue(&self) -> impl ExactSizeIterator<Item = IVec3> {
        self.queue.0.iter().map(|(_, at)| IVec3::from(*at))
    }

    pub fn is_queued(&self, at: IVec3) -> bool {
        self.chunks.get(&at).is_some_and(|entry| entry.queued.is_some())
    }

    pub fn was_fetched(&self, at: IVec3) -> bool {
        self.chunks.get(&at).is_some_and(|entry| entry.was_fetched)
    }

    /// A chunk that was fetched without the latest edits stays in the queue.
    pub fn note_fetched(&mut self, at: IVec3, is_latest: bool) {
        if let Some(entry) = self.chunks.get_mut(&at) {
            entry.was_fetched = true;
            if is_latest {
                self.queue.remove(at, entry);
            }
        }
    }

    /// Puts the fetched chunks that an edit has changed at the head of the queue.
    pub fn outdate(&mut self, changed: Span) {
        for at in changed.among(&self.chunks) {
            if let Some(entry) = self.chunks.get_mut(&at).filter(|entry| entry.was_fetched) {
                self.queue.raise(at, entry, Urgency::default());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use rustc_hash::FxHashSet;

    proptest! {
        #![proptest_config(crate::seeded(32))]

        #[test]
        fn observers_that_come_go_and_swap_places_keep_just_their_surroundings(
            frames in prop::collection::vec(prop::collection::vec((-4..4i32, 0..2i32), 0..5), 12),
        ) {
            let (mut interest, mut held) = (Interest::default(), FxHashSet::default());
            for observers in frames {
                let near = |&(x, reach)| Surroundings { home: IVec3::X * x, reach: IVec3::splat(reach) };
                let surroundings: Vec<_> = observers.iter().map(near).collect();
                for at in interest.follow(surroundings.clone()) {
                    held.remove(&at);
                }
                for at in interest.queue().take(10).collect::<Vec<_>>() {
                    prop_assert!(held.insert(at));
                    interest.note_fetched(at, true);
                }
                let kept: FxHashSet<_> = surroundings.iter().flat_map(|near| near.kept()).collect();
                prop_assert_eq!(&interest.chunks.keys().copied().collect::<FxHashSet<_>>(), &kept);
                prop_assert!(held.is_subset(&kept) && interest.queue().all(|at| kept.contains(&at)));
                for near in surroundings {
                    for at in near.kept().filter(|&at| near.urgency(at).is_some()) {
                        prop_assert!(held.contains(&at) != interest.is_queued(at));
                    }
                }
            }
        }
    }
}
