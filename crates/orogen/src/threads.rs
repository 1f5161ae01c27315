//! Slow work, side by side.

use std::sync::{
    OnceLock,
    atomic::{AtomicUsize, Ordering},
};

/// `work` of each of `items`, in their order, on as many threads as there are cores and at most `threads`.
pub(crate) fn map<T: Sync, U: Send + Sync>(
    items: &[T],
    threads: usize,
    work: impl Fn(&T) -> U + Sync,
) -> Vec<U> {
    if crate::waiting::IS_WEB {
        return items.iter().map(work).collect();
    }
    let results: Vec<OnceLock<U>> = items.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    let work_on = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for index in indices.take_while(|index| *index < items.len()) {
            results[index].get_or_init(|| work(&items[index]));
        }
    };
    std::thread::scope(|scope| {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        for _ in 1..cores.min(threads).min(items.len()) {
            // With no thread to be had, this one does all the work.
            let _ = std::thread::Builder::new().spawn_scoped(scope, work_on);
        }
        work_on();
    });
    results.into_iter().filter_map(OnceLock::into_inner).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn results_come_in_the_order_of_their_items() {
        let items: Vec<u32> = (0..100).collect();
        for threads in [0, 1, 8] {
            assert!(super::map(&items, threads, |item| item + 1).into_iter().eq(1..=100));
        }
    }
}
