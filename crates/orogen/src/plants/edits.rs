//! The edits that place and clear plants, and an index that finds those of a chunk.

use super::{PlantId, PlantKind, plant::PlantRow};
use crate::{
    Edit, Op, Result, Shape, World,
    chunk::Span,
    edit::{centre_line, index_of},
};
use glam::{DMat3, DQuat, DVec3, I64Vec3, IVec3};
use rustc_hash::FxHashMap;

/// The side of the index's columns, in voxels.
const COLUMN_VOXELS: f64 = 256.0;
/// How near to its `at` a plant must stand to be the one that is meant, in metres.
const SAME_PLACE: f64 = 0.01;

/// What an edit does to plants in one place. A path has many, and any other edit one.
#[derive(Clone, Copy)]
pub(crate) struct Change {
    pub(super) centre: DVec3,
    /// Of the box round it. A height can be endless.
    half: DVec3,
    pub(super) action: Action,
}

#[derive(Clone, Copy)]
pub(super) enum Action {
    Place(PlantId, PlantRow),
    /// Takes away all that is in the shape, or only one kind.
    Clear {
        shape: Shape,
        rotation: DQuat,
        kind: Option<PlantKind>,
    },
}

impl Change {
    /// Nothing for an edit of the ground. `edit` has passed its other checks.
    pub fn all_of(edit: &Edit, world: &World) -> Result<Vec<Self>> {
        let named = |name: &String| -> Result<_> {
            let index = index_of("plant", name, || world.plant_kinds().map(|(name, _)| name))?;
            Ok(world.plant_kinds().nth(index).map(|(_, kind)| kind))
        };
        let kind = edit.plant.as_ref().map(named).transpose()?.flatten();
        let clear = |centre, shape: Shape, rotation: DQuat| Self {
            centre,
            half: DMat3::from_quat(rotation).abs() * shape.half_size(),
            action: Action::Clear { shape, rotation, kind },
        };
        let rotation = edit.rotation.normalize();
        Ok(match (edit.op, edit.shape, kind) {
            (Op::Add, Shape::Plant { scale }, Some(kind)) => {
                // Its name, as the index of a prop may change.
                let name = edit.plant.as_deref().unwrap_or_default().trim().to_ascii_lowercase();
                let place = (edit.at + 0.0).to_array().map(f64::to_bits);
                let id = PlantId::of(name.bytes().map(u64::from).chain(place));
                let action = Action::Place(id, PlantRow::placed(kind, id, scale, rotation));
                vec![Self { centre: edit.at, half: DVec3::ZERO, action }]
            }
            (Op::Clear, Shape::Plant { .. }, _) => {
                let half = DVec3::splat(SAME_PLACE).with_y(f64::INFINITY);
                vec![Self { half, ..clear(edit.at, edit.shape, DQuat::IDENTITY) }]
            }
            (Op::Clear, Shape::Path { width, height, .. }, _) => {
                let (line, height) = (centre_line(edit, world)?, 2.0 * height.unwrap_or(width));
                let joint = Shape::Cylinder { radius: width / 2.0, height };
                let stretch = |pair: &[DVec3]| {
                    let step = pair[1] - pair[0];
                    let size = DVec3::new(step.with_y(0.0).length(), height + step.y.abs(), width);
                    let turn = DQuat::from_rotation_y((-step.z).atan2(step.x));
                    clear(pair[0].midpoint(pair[1]), Shape::Box { size }, turn)
                };
                let joints = line.iter().map(|at| clear(*at, joint, DQuat::IDENTITY));
                joints.chain(line.windows(2).map(stretch)).collect()
            }
            (Op::Clear, shape, _) => vec![clear(edit.at, shape, rotation)],
            _ => Vec::new(),
        })
    }

    pub(super) fn bounds(&self) -> [DVec3; 2] {
        [self.centre - self.half, self.centre + self.half]
    }

    /// The chunks of full detail whose plants it may change.
    pub fn chunks(&self, world: &World) -> Span {
        let ([low, high], margin) = (self.bounds(), 2.0 * world.voxel());
        let limit = DVec3::splat(f64::from(World::RANGE_VOXELS >> 4));
        let chunk =
            |at: DVec3| (at / world.chunk_metres()).floor().clamp(-limit, limit).as_i64vec3();
        Span { first: chunk(low - margin), last: chunk(high + margin) }
    }
}

/// Those of the edits in effect.
pub(crate) struct PlantEdits {
    column_metres: f64,
    /// Each with the number of its edit.
    changes: Vec<(Change, usize)>,
    /// Indices into those, rising.
    columns: FxHashMap<IVec3, Vec<u32>>,
}

impl PlantEdits {
    pub fn new(world: &World, edits: &[Edit]) -> Result<Self> {
        let (changes, columns) = Default::default();
        let mut all = Self { column_metres: COLUMN_VOXELS * world.voxel(), changes, columns };
        for (number, edit) in edits.iter().enumerate() {
            Change::all_of(edit, world)?.into_iter().for_each(|change| all.push(number, change));
        }
        Ok(all)
    }

    fn columns_under(&self, corners: [DVec3; 2]) -> Span {
        let [first, last]: [I64Vec3; 2] =
            corners.map(|at| (at.with_y(0.0) / self.column_metres).floor().as_i64vec3());
        Span { first, last }
    }

    pub fn push(&mut self, edit: usize, change: Change) {
        for column in self.columns_under(change.bounds()).points() {
            self.columns.entry(column).or_default().push(self.changes.len() as u32);
        }
        self.changes.push((change, edit));
    }

    /// Takes back the last change, if it is not of the first `edits`.
    pub fn pop_beyond(&mut self, edits: usize) -> Option<Change> {
        let (change, _) = self.changes.pop_if(|(_, edit)| *edit >= edits)?;
        for column in self.columns_under(change.bounds()).points() {
            let list = self.columns.entry(column).or_default();
            list.pop();
            if list.is_empty() {
                self.columns.remove(&column);
            }
        }
        Some(change)
    }

    pub fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }

    /// Those that reach into a box, oldest first, each with its place in their order.
    pub(super) fn within(&self, [low, high]: [DVec3; 2]) -> impl Iterator<Item = (u32, &Change)> {
        let columns = self.columns_under([low, high]).among(&self.columns);
        let lists = columns.iter().filter_map(|column| self.columns.get(column));
        let mut indices: Vec<u32> = lists.flatten().copied().collect();
        indices.sort_unstable();
        indices.dedup();
        let changes = indices.into_iter().map(|index| (index, &self.changes[index as usize].0));
        changes.filter(move |(_, change)| {
            let [first, last] = change.bounds();
            first.cmple(high).all() && last.cmpge(low).all()
        })
    }
}
