//! A path that is laid by clicks. Each click lays it anew, so it is always one edit and one step of undo.

use super::brush::Brush;
use glam::DVec3;
use orogen::{Edit, Op, Result, Terrain};

#[derive(Default)]
pub struct PathInHand {
    points: Vec<DVec3>,
}

impl PathInHand {
    /// A point that is refused leaves the path as it was.
    pub fn extend(
        &mut self,
        to: DVec3,
        brush: &Brush,
        op: Op,
        terrain: &mut Terrain,
    ) -> Result<()> {
        let world = terrain.world();
        // The first click shows as the two round ends of a path of no length.
        let stub = [to + DVec3::X * world.voxel() / 64.0];
        let before = if self.points.is_empty() { &stub[..] } else { &self.points };
        let mut edit = Edit::path(op, [before, &[to]].concat(), 2.0 * brush.radius);
        edit.blend = if op == Op::Clear { 0.0 } else { brush.blend * brush.radius };
        match op {
            Op::Smooth => edit.strength = brush.strength,
            Op::Dig | Op::Clear => {}
            _ => edit.material.clone_from(&brush.material),
        }
        edit.check(world)?;
        let mut step = Vec::new();
        if !self.points.is_empty() {
            // Pieces that an earlier stroke cut free may have been taken out in this step.
            let last = terrain.history().steps().last().unwrap_or_default();
            step.extend(last.iter().filter(|edit| edit.points.is_empty()).cloned());
            terrain.undo();
        }
        self.points.push(to);
        step.push(edit);
        terrain.apply(&step)
    }
}
