//! The list of edits, in steps that can be undone and redone.

use super::Edit;
use std::sync::atomic::{AtomicU64, Ordering};

static NEXT_SERIAL: AtomicU64 = AtomicU64::new(0);

/// A world's edits, grouped in steps. Undone steps stay until a new one takes their place.
///
/// ```
/// use orogen::{Edit, History, Shape, glam::DVec3};
/// let dab = [Edit::dig(Shape::Sphere { radius: 2.0 }, DVec3::ZERO)];
/// let mut history = History::default();
/// history.push(&dab);
/// history.continue_stroke(&dab);
/// assert!(history.undo() && history.edits().is_empty());
/// assert!(history.redo() && history.edits().len() == 2);
/// ```
#[derive(Clone, Debug, Default)]
pub struct History {
    edits: Vec<Edit>,
    /// A number for each edit that no other ever had. Where two histories have the same one, they
    /// are the same up to there: so a save finds what is new without comparing edits.
    serials: Vec<u64>,
    /// The number of edits up to the end of each step.
    ends: Vec<usize>,
    done: usize,
}

impl History {
    /// The edits in effect, oldest first.
    pub fn edits(&self) -> &[Edit] {
        &self.edits[..self.end_of(self.done)]
    }

    /// All the steps, with the undone ones last.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = &[Edit]> {
        (0..self.ends.len()).map(|step| &self.edits[self.end_of(step)..self.ends[step]])
    }

    /// How many steps are in effect.
    pub fn done(&self) -> usize {
        self.done
    }

    /// Adds a step, unless `edits` is empty.
    pub fn push(&mut self, edits: &[Edit]) {
        self.add(edits, true);
    }

    /// Adds to the last step in effect, as a stroke of a brush does.
    pub fn continue_stroke(&mut self, edits: &[Edit]) {
        self.add(edits, self.done == 0);
    }

    /// Takes back the last step in effect. False if there is none.
    pub fn undo(&mut self) -> bool {
        let possible = self.done > 0;
        self.done -= usize::from(possible);
        possible
    }

    /// Brings back the step undone last. False if there is none.
    pub fn redo(&mut self) -> bool {
        let possible = self.done < self.ends.len();
        self.done += usize::from(possible);
        possible
    }

    pub(crate) fn serials_in_effect(&self) -> &[u64] {
        &self.serials[..self.end_of(self.done)]
    }

    fn add(&mut self, edits: &[Edit], new_step: bool) {
        if !edits.is_empty() {
            self.edits.truncate(self.end_of(self.done));
            self.serials.truncate(self.edits.len());
            self.edits.extend_from_slice(edits);
            self.serials
                .resize_with(self.edits.len(), || NEXT_SERIAL.fetch_add(1, Ordering::Relaxed));
            self.done += usize::from(new_step);
            self.ends.truncate(self.done - 1);
            self.ends.push(self.edits.len());
        }
    }

    /// The number of edits in the first `steps` steps.
    fn end_of(&self, steps: usize) -> usize {
        steps.checked_sub(1).map_or(0, |last| self.ends[last])
    }
}

#[cfg(feature = "saves")]
impl History {
    pub(crate) fn serials(&self) -> &[u64] {
        &self.serials
    }

    /// How many edits this history has in common with the one that had `serials`.
    pub(crate) fn shared_with(&self, serials: &[u64]) -> usize {
        self.serials
            .iter()
            .zip(serials)
            .rposition(|(own, other)| own == other)
            .map_or(0, |last| last + 1)
    }

    /// The edits from position `from` on, undone ones included, each with the number of its step.
    pub(crate) fn numbered_from(&self, from: usize) -> impl Iterator<Item = (usize, &Edit)> {
        (from..self.edits.len())
            .map(|at| (self.ends.partition_point(|&end| end <= at), &self.edits[at]))
    }
}

impl PartialEq for History {
    fn eq(&self, other: &Self) -> bool {
        (self.done, &self.ends, &self.edits) == (other.done, &other.ends, &other.edits)
    }
}
