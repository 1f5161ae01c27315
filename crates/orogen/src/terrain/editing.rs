//! Making, undoing and redoing edits.

use super::Terrain;
use crate::{
    Edit, History, Result,
    chunk::{ChunkId, MAX_LEVEL},
    edit::Stamp,
    plants::{Change, PlantEdits},
};

impl Terrain {
    /// The edits so far, with the undone ones.
    pub fn history(&self) -> &History {
        &self.history
    }

    /// Applies `edits` as one step of the history. The next update shows them, wherever they are.
    /// If any of them is refused, with [`Error::Edit`](crate::Error::Edit), none is applied.
    pub fn apply(&mut self, edits: &[Edit]) -> Result<()> {
        self.stamp(edits)?;
        self.history.push(edits);
        Ok(())
    }

    /// As [`Terrain::apply`], but adds to the last step, so that a stroke is undone as a whole.
    pub fn continue_stroke(&mut self, edits: &[Edit]) -> Result<()> {
        self.stamp(edits)?;
        self.history.continue_stroke(edits);
        Ok(())
    }

    /// Takes back the last step. False if there is none.
    pub fn undo(&mut self) -> bool {
        let undone = self.history.undo();
        while self.builder.edits.len() > self.history.edits().len() {
            for stamp in self.builder.edits.pop() {
                self.outdate(&stamp);
            }
        }
        while let Some(change) = self.plant_edits.pop_beyond(self.history.edits().len()) {
            self.outdate_plants(&change);
        }
        undone
    }

    /// Brings back the step undone last. False if there is none.
    pub fn redo(&mut self) -> bool {
        let before = self.history.edits().len();
        let redone = self.history.redo();
        let edits = self.history.edits()[before..].to_vec();
        self.stamp(&edits).expect("the whole history was checked against this world");
        redone
    }

    fn stamp(&mut self, edits: &[Edit]) -> Result<()> {
        for (edit, stamps) in edits.iter().zip(Stamp::all(edits, &self.world)?) {
            stamps.iter().for_each(|stamp| self.outdate(stamp));
            for change in Change::all_of(edit, &self.world)? {
                self.outdate_plants(&change);
                self.plant_edits.push(self.builder.edits.len(), change);
            }
            self.builder.edits.push(stamps);
        }
        Ok(())
    }

    pub(crate) fn plant_edits(&self) -> &PlantEdits {
        &self.plant_edits
    }

    fn outdate_plants(&mut self, change: &Change) {
        self.settled = false;
        self.readback.outdate(change.chunks(&self.world));
        self.display.table.note_edit();
    }

    /// Forgets the meshes that `stamp` reaches, and marks their leaves for remeshing.
    fn outdate(&mut self, stamp: &Stamp) {
        self.settled = false;
        self.budget.forget();
        self.builder.revision += 1;
        let spans: Vec<_> =
            (0..=MAX_LEVEL).map(|level| stamp.chunks(level, self.world.chunk())).collect();
        spans[0].into_iter().for_each(|span| self.readback.outdate(span));
        let count = spans.iter().flatten().fold(0u64, |sum, span| sum.saturating_add(span.count()));
        // Whichever is fewer: the chunks that it reaches, or those that exist.
        let reached: Vec<ChunkId> = if count
            < (self.builder.chunks().len() + self.display.leaves.len()) as u64
        {
            let levels =
                (0..).zip(spans).flat_map(|(level, spans)| spans.map(|span| (level, span)));
            levels
                .flat_map(|(level, span)| span.points().map(move |at| ChunkId::new(at, level)))
                .collect()
        } else {
            let is_reached = |chunk: &ChunkId| {
                spans[usize::from(chunk.level)].iter().any(|span| span.contains(chunk.at.into()))
            };
            self.builder
                .chunks()
                .chain(
                    self.display
                        .leaves
                        .keys()
                        .copied()
                        .filter(|&leaf| self.builder.get(leaf).is_none()),
                )
                .filter(is_reached)
                .collect()
        };
        for chunk in reached {
            self.builder.outdate(chunk);
            if let Some(leaf) = self.display.leaves.get(&chunk) {
                if leaf.vacancy == Some(true) {
                    self.builder.expect_caves(chunk);
                }
                self.display.stale.insert(chunk);
            }
        }
    }
}
