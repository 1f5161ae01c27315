//! An edit checked against a world, in the form that the GPU applies.

use super::{
    Edit, Op, Plane, Shape,
    check::{check, check_size, index_of},
    gpu::{EditRow, LooseRow, RowShape, ShapeData},
    path,
};
use crate::{Result, World, chunk::Span};
use glam::{DMat3, DVec3, I64Vec3, IVec3, Vec3};

/// Removes what is outside the shape. The other ops of the ground have the numbers of [`Op`].
const OP_KEEP: u32 = 7;
/// Of `edits/apply.wgsl`.
const MARK_PROOF: u32 = 1 << 22;

/// One row of work for the GPU. A path has many, an edit of plants none, and any other edit one.
#[derive(Clone, Debug)]
pub(crate) struct Stamp {
    pub row: EditRow,
    pub data: Option<ShapeData>,
    /// The centre and the half extents of the box round the shape and its blend, in voxels.
    pub centre: DVec3,
    pub half: DVec3,
    /// The most voxels by which it reaches past that box, at any level.
    pub widest_margin: f64,
    sample_shift: f64,
}

impl EditRow {
    pub(super) fn at(position: DVec3, world: &World) -> Self {
        let centre = position / world.voxel();
        Self {
            voxel: centre.round().as_ivec3().into(),
            offset: ((centre - centre.round()) * world.voxel()).as_vec3().into(),
            ..Self::default()
        }
    }
}

impl Stamp {
    pub fn of(edit: &Edit, world: &World) -> Result<Vec<Self>> {
        check(edit, world)?;
        if edit.is_of_plants() {
            return crate::plants::Change::all_of(edit, world).map(|_| Vec::new());
        }
        let materials = || world.materials().iter().map(|material| material.name.as_str());
        let is_road = edit.op == Op::Flatten && matches!(edit.shape, Shape::Path { .. });
        let paving = is_road.then(|| materials().find(|name| *name == "gravel")).flatten();
        let material =
            edit.material.as_deref().or(paving).map(|name| index_of("material", name, materials));
        let paint = material.transpose()?.map_or(0, |index| {
            (index as u32 + 1) << 24
                | if world.materials()[index].diggable { 0 } else { MARK_PROOF }
        });
        let name = edit.structure.as_ref().or(edit.mesh.as_ref()).or(edit.stamp.as_ref());
        let name = name.map_or("", String::as_str);
        let mut stamp = match edit.shape {
            Shape::Path { width, height, slope } => {
                return path::stamps(edit, (width, height, slope), paint, world);
            }
            Shape::Structure => {
                Self::structure(edit, world, index_of("structure", name, || world.structures())?)
            }
            Shape::Mesh { scale } => {
                Self::mesh(edit, world, index_of("mesh", name, || world.meshes())?, scale)?
            }
            Shape::Stamp { size } => {
                Self::relief(edit, world, index_of("stamp", name, || world.stamps())?, size)?
            }
            _ => Self::plain(edit, world),
        };
        if let Some(mask) = &edit.voxels {
            stamp = stamp.with_data(RowShape::Piece, mask.count.as_dvec3(), mask.bits()?);
        }
        stamp.row.paint = paint;
        Ok(vec![stamp])
    }

    /// It is moved onto the nearest sample, so that each of its voxels is one of the world's.
    fn structure(edit: &Edit, world: &World, index: usize) -> Self {
        let (voxel, shift) = (world.voxel(), world.style().sample_shift());
        let size = world.structure_size(index).as_dvec3();
        let at = ((edit.at / voxel + 0.5 - shift).floor() + shift) * voxel;
        let boxed = Edit {
            shape: Shape::Box { size: (size + 1.0) * voxel },
            at,
            blend: 0.0,
            ..edit.clone()
        };
        let mut stamp = Self::plain(&boxed, world);
        stamp.centre += edit.rotation.normalize() * DVec3::Y * (size.y - 1.0) / 2.0;
        (stamp.row.shape, stamp.row.data) = (RowShape::Structure as u32, index as u32);
        stamp
    }

    fn mesh(edit: &Edit, world: &World, index: usize, scale: f64) -> Result<Self> {
        let mesh = &world.models().meshes[index];
        let scale = scale * mesh.scale;
        check_size(scale * mesh.tree.size.max_element() / 2.0, edit.blend, world)?;
        let boxed = Edit {
            shape: Shape::Box { size: scale * mesh.tree.size },
            at: edit.at + edit.rotation.normalize() * (scale * mesh.tree.centre),
            target: Some(edit.aim()),
            ..edit.clone()
        };
        let measures = DVec3::new(scale, mesh.tree.triangles as f64, 0.0);
        Ok(Self::plain(&boxed, world).with_data(RowShape::Mesh, measures, mesh.tree.data.clone()))
    }

    fn relief(edit: &Edit, world: &World, index: usize, size: DVec3) -> Result<Self> {
        let relief = &world.models().reliefs[index];
        // The spline between its pixels overshoots a little, and levelling also meets the ground's own relief.
        let reach = match edit.op {
            Op::Add | Op::Dig | Op::Paint => 1.1 * size.y,
            _ => size.y + edit.blend + size.x.max(size.z) / 4.0,
        };
        check_size(reach, edit.blend, world)?;
        let boxed = Edit { shape: Shape::Box { size: size.with_y(2.0 * reach) }, ..edit.clone() };
        let measures =
            relief.pixels.as_dvec2().extend(if relief.is_hollow { -size.y } else { size.y });
        Ok(Self::plain(&boxed, world).with_data(RowShape::Relief, measures, relief.data.clone()))
    }

    fn with_data(self, shape: RowShape, measures: DVec3, data: ShapeData) -> Self {
        let row = EditRow { shape: shape as u32, measures: measures.as_vec3().into(), ..self.row };
        Self { row, data: Some(data), ..self }
    }

    /// Cuts away all but the box from `min` to `max`.
    pub fn keep(min: DVec3, max: DVec3, world: &World) -> Self {
        Self::plain(&Edit::dig(Shape::Box { size: max - min }, min.midpoint(max)), world).keeping()
    }

    /// Cuts away all but this shape.
    pub fn keeping(self) -> Self {
        Self { row: EditRow { op: OP_KEEP, ..self.row }, ..self }
    }

    fn plain(edit: &Edit, world: &World) -> Self {
        let rotation = edit.rotation.normalize();
        let half_size = edit.shape.half_size();
        let Plane { point, normal } = edit.aim();
        let normal = normal.normalize();
        let shape = match edit.shape {
            Shape::Sphere { .. } => RowShape::Sphere,
            Shape::Capsule { .. } => RowShape::Capsule,
            Shape::Cylinder { .. } => RowShape::Cylinder,
            _ => RowShape::Box,
        };
        let half = match shape {
            RowShape::Sphere => half_size + edit.blend,
            _ => DMat3::from_quat(rotation).abs() * (half_size + edit.blend),
        };
        let row = EditRow {
            op: edit.op as u32,
            shape: shape as u32,
            rotation: rotation.as_quat().into(),
            half_size: half_size.as_vec3().into(),
            blend: edit.blend as f32,
            plane: normal.extend(normal.dot(point - edit.at)).as_vec4().into(),
            strength: edit.strength as f32,
            ..EditRow::at(edit.at, world)
        };
        Self::in_box(row, edit.at, half, world)
    }

    /// `centre` and `half` are in metres.
    pub(super) fn in_box(row: EditRow, centre: DVec3, half: DVec3, world: &World) -> Self {
        let (centre, half) = (centre / world.voxel(), half / world.voxel());
        let widest_margin = (4.0 * half.max_element()).max(2.0);
        let sample_shift = world.style().sample_shift();
        Self { row, data: None, centre, half, widest_margin, sample_shift }
    }

    /// How far from its centre it may change samples that are `spacing` voxels apart. The margin gives
    /// the cells on its surface true distances; it stops growing at levels too coarse to show the edit,
    /// where it mostly reaches no sample at all and so costs nothing.
    pub fn reach(&self, spacing: f64) -> DVec3 {
        self.half + (2.0 * spacing).min(self.widest_margin)
    }

    /// Whether it may change a point in a box, which can be endless in y. All is in voxels.
    pub fn reaches(&self, [low, high]: [DVec3; 2], spacing: f64, voxel: f64) -> bool {
        let reach = self.reach(spacing);
        let [low, high] = [low.max(self.centre - reach), high.min(self.centre + reach)];
        let row = &self.row;
        // A segment of a path stays between its two planes.
        let is_within = |(plane, way): ([f32; 4], f64)| {
            let inward = Vec3::from_slice(&plane).as_dvec3() * way;
            let end =
                Vec3::from(row.offset).as_dvec3() - way * Vec3::from(row.half_size).as_dvec3();
            let furthest = DVec3::select(inward.cmpgt(DVec3::ZERO), high, low);
            let from_end = furthest - IVec3::from(row.voxel).as_dvec3() - end / voxel;
            plane[3] != 0.0 || from_end.dot(inward) > -0.1 * spacing
        };
        low.cmple(high).all()
            && (!row.is_path()
                || [(row.rotation, 1.0), (row.plane, -1.0)].into_iter().all(is_within))
    }

    /// The samples of `level` that it may change.
    pub fn samples(&self, level: u8) -> Span {
        let spacing = f64::from(1u32 << level);
        self.within(self.reach(spacing), spacing)
    }

    /// For one that is [`Stamp::keeping`]: the samples of `level` so deep inside that it leaves them
    /// as they are.
    pub fn core(&self, level: u8) -> Span {
        let spacing = f64::from(1u32 << level);
        let solid_box = if self.data.is_some() { DVec3::ZERO } else { self.half };
        self.within(solid_box - 3.0 * spacing, spacing)
    }

    fn within(&self, half: DVec3, spacing: f64) -> Span {
        Span {
            first: ((self.centre - half) / spacing - self.sample_shift).ceil().as_i64vec3(),
            last: ((self.centre + half) / spacing - self.sample_shift).floor().as_i64vec3(),
        }
    }

    /// The row that applies it to `reached`, some of the samples of `grid`.
    pub fn row(&self, grid: Span, reached: Span) -> LooseRow {
        let packed = |at: I64Vec3| (at - grid.first).dot(I64Vec3::new(1, 1 << 8, 1 << 16)) as u32;
        let row = EditRow { first: packed(reached.first), last: packed(reached.last), ..self.row };
        (row, self.data.clone())
    }
}

impl Edit {
    fn aim(&self) -> Plane {
        self.target.unwrap_or(Plane { point: self.at, normal: DVec3::Y })
    }
}
