//! A recipe's `[splines]`: monotone cubic curves through given points.

use super::reader::Entry;
use crate::Result;
use glam::{Vec2, Vec3};

pub(super) const MAX_SPLINES: usize = 16;
pub(super) const MAX_KNOTS: usize = 16;

#[derive(Clone, Debug)]
pub(crate) struct Spline {
    pub name: String,
    /// x, y and the slope there.
    pub knots: Vec<Vec3>,
}

pub(super) fn read_splines(table: &Entry) -> Result<Vec<Spline>> {
    table.rows(MAX_SPLINES)?.iter().map(read_spline).collect()
}

fn read_spline(entry: &Entry) -> Result<Spline> {
    let list = entry.list()?;
    if !(2..=MAX_KNOTS).contains(&list.len()) {
        return Err(entry.error(format!("must have 2 to {MAX_KNOTS} points, each [x, y]")));
    }
    let read = |point: &Entry| point.numbers(-1e9..=1e9).map(Vec2::from);
    let points = list.iter().map(read).collect::<Result<Vec<_>>>()?;
    let mut direction = 0.0;
    for pair in points.windows(2) {
        let (step, from, to) = (pair[1] - pair[0], pair[0], pair[1]);
        if step.x < 1e-9 {
            return Err(entry.error(format!("is not monotone: x must rise from {from} to {to}")));
        }
        if step.y * direction < 0.0 {
            return Err(entry.error(format!("is not monotone: y turns back from {from} to {to}")));
        }
        direction += step.y;
    }
    let knots = (0..points.len()).map(|i| points[i].extend(slope_at(&points, i))).collect();
    Ok(Spline { name: entry.identifier()?.to_owned(), knots })
}

/// The harmonic mean of the slopes on each side. It is at most twice the gentler of them, and a
/// cubic overshoots only from three times on.
fn slope_at(points: &[Vec2], i: usize) -> f32 {
    let [before, after] = [i.max(1) - 1, i.min(points.len() - 2)].map(|first| {
        let step = (points[first + 1] - points[first]).as_dvec2();
        step.y / step.x
    });
    if before * after > 0.0 { (2.0 * before * after / (before + after)) as f32 } else { 0.0 }
}
