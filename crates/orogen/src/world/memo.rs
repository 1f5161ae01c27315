//! Decoded art, shared by all the worlds that have the same files. So a reload decodes only what has
//! changed, and a save of a world that is open decodes nothing.

use std::sync::{Arc, Mutex, PoisonError, Weak};

/// A value and what it was made of. It is remembered for as long as a world holds it.
pub(super) type Held<K, V> = Arc<(K, V)>;

pub(super) struct Memo<K, V>(Mutex<Vec<Weak<(K, V)>>>);

impl<K: PartialEq, V: Clone> Memo<K, V> {
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    pub fn get_or_make<E>(
        &self,
        key: K,
        make: impl FnOnce(&K) -> Result<V, E>,
    ) -> Result<Held<K, V>, E> {
        let entries = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        // The newest is likeliest to have the very same buffers, which compare at once.
        let known = entries().iter().rev().filter_map(Weak::upgrade).find(|held| held.0 == key);
        let value = known.map_or_else(|| make(&key), |held| Ok(held.1.clone()))?;
        let (held, mut entries) = (Arc::new((key, value)), entries());
        entries.retain(|entry| entry.strong_count() > 0);
        entries.push(Arc::downgrade(&held));
        Ok(held)
    }
}
