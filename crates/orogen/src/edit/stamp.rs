//! An edit checked against a world, in the form that the GPU applies.

use super::{Edit, Op, Plane, Shape};
use crate::{Error, Result, World, chunk::Span, error::suggest};
use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DVec3, I64Vec3};

/// Removes what is outside the shape. The other ops have the numbers of [`Op`].
const OP_KEEP: u32 = 5;
/// Plus the structure's index.
const SHAPE_STRUCTURE: u32 = 4;

/// `Edit` of `passes/sculpt.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct EditRow {
    pub voxel: [i32; 3],
    pub op: u32,
    pub offset: [f32; 3],
    pub shape: u32,
    pub rotation: [f32; 4],
    pub half_size: [f32; 3],
    pub blend: f32,
    pub plane: [f32; 4],
    pub strength: f32,
    pub material: u32,
    pub first: u32,
    pub last: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Stamp {
    row: EditRow,
    /// The centre and the half extents of the box round the shape and its blend, in voxels.
    centre: DVec3,
    half: DVec3,
    sample_shift: f64,
}

impl Stamp {
    pub fn new(edit: &Edit, world: &World) -> Result<Self> {
        check(edit, world)?;
        let materials = || world.materials().iter().map(|material| material.name.as_str());
        let material = edit
            .material
            .as_deref()
            .map(|name| index_of("material", name, materials))
            .transpose()?;
        let material = material.map_or(0, |index| index as u32 + 1);
        match &edit.structure {
            Some(name) => Ok(Self::structure(
                edit,
                world,
                index_of("structure", name, || world.structures())?,
                material,
            )),
            None => Ok(Self::unchecked(edit, world, edit.op as u32, material)),
        }
    }

    /// It is moved onto the nearest sample, so that each of its voxels is one of the world's.
    fn structure(edit: &Edit, world: &World, index: usize, material: u32) -> Self {
        let (voxel, shift) = (world.voxel(), world.style().sample_shift());
        let size = world.structure_size(index).as_dvec3();
        let at = ((edit.at / voxel + 0.5 - shift).floor() + shift) * voxel;
        let boxed = Edit {
            shape: Shape::Box { size: (size + 1.0) * voxel },
            at,
            blend: 0.0,
            ..edit.clone()
        };
        let mut stamp = Self::unchecked(&boxed, world, Op::Add as u32, material);
        stamp.centre += edit.rotation.normalize() * DVec3::Y * (size.y - 1.0) / 2.0;
        stamp.row.shape = SHAPE_STRUCTURE + index as u32;
        stamp
    }

    /// Cuts away all but the box from `min` to `max`.
    pub fn keep(min: DVec3, max: DVec3, world: &World) -> Self {
        let edit = Edit::dig(Shape::Box { size: max - min }, min.midpoint(max));
        Self::unchecked(&edit, world, OP_KEEP, 0)
    }

    fn unchecked(edit: &Edit, world: &World, op: u32, material: u32) -> Self {
        let voxel = world.voxel();
        let centre = edit.at / voxel;
        let rotation = edit.rotation.normalize();
        let half_size = edit.shape.half_size();
        let Plane { point, normal } =
            edit.target.unwrap_or(Plane { point: edit.at, normal: DVec3::Y });
        let normal = normal.normalize();
        let (shape, half) = match edit.shape {
            Shape::Sphere { .. } => (0, half_size + edit.blend),
            other => {
                let shape = match other {
                    Shape::Box { .. } => 1,
                    Shape::Capsule { .. } => 2,
                    _ => 3,
                };
                (shape, DMat3::from_quat(rotation).abs() * (half_size + edit.blend))
            }
        };
        let row = EditRow {
            voxel: centre.round().as_ivec3().into(),
            op,
            offset: ((centre - centre.round()) * voxel).as_vec3().into(),
            shape,
            rotation: rotation.as_quat().into(),
            half_size: half_size.as_vec3().into(),
            blend: edit.blend as f32,
            plane: normal.extend(normal.dot(point - edit.at)).as_vec4().into(),
            strength: edit.strength as f32,
            material,
            first: 0,
            last: 0,
        };
        Self { row, centre, half: half / voxel, sample_shift: world.style().sample_shift() }
    }

    /// The samples of `level` that it may change. The margin gives the cells on its surface true
    /// distances; it stops growing at levels too coarse to show the edit, where it mostly reaches no
    /// sample at all and so costs nothing.
    pub fn samples(&self, level: u8) -> Span {
        let spacing = f64::from(1u32 << level);
        let margin = (2.0 * spacing).min((4.0 * self.half.max_element()).max(2.0));
        self.within(self.half + margin, spacing)
    }

    /// For a [`Stamp::keep`]: the samples of `level` so deep inside that it leaves them as they are.
    pub fn core(&self, level: u8) -> Span {
        let spacing = f64::from(1u32 << level);
        self.within(self.half - 3.0 * spacing, spacing)
    }

    fn within(&self, half: DVec3, spacing: f64) -> Span {
        Span {
            first: ((self.centre - half) / spacing - self.sample_shift).ceil().as_i64vec3(),
            last: ((self.centre + half) / spacing - self.sample_shift).floor().as_i64vec3(),
        }
    }

    /// The row that applies it to `reached`, some of the samples of `grid`.
    pub fn row(&self, grid: Span, reached: Span) -> EditRow {
        let packed = |at: I64Vec3| (at - grid.first).dot(I64Vec3::new(1, 1 << 8, 1 << 16)) as u32;
        EditRow { first: packed(reached.first), last: packed(reached.last), ..self.row }
    }
}

fn index_of<'a, Names: Iterator<Item = &'a str>>(
    what: &str,
    name: &str,
    names: impl Fn() -> Names,
) -> Result<usize> {
    let index = names().position(|known| known.eq_ignore_ascii_case(name.trim()));
    index.ok_or_else(|| Error::Invalid(format!("no {what} `{name}`{}", suggest(name, names()))))
}

fn check(edit: &Edit, world: &World) -> Result<()> {
    let require = |holds: bool, message: std::fmt::Arguments| match holds {
        true => Ok(()),
        false => Err(Error::Invalid(message.to_string())),
    };
    let Edit { op, shape, blend, strength, rotation, .. } = *edit;
    world.require_in_range("the edit's position", edit.at)?;
    let (half, is_structure) = (shape.half_size(), shape == Shape::Structure);
    require(
        is_structure == edit.structure.is_some() && (!is_structure || op == Op::Add),
        format_args!(
            "placing a structure takes the op `add`, the shape `structure` and a `structure` together"
        ),
    )?;
    require(
        is_structure || half.is_finite() && half.min_element() > 0.0,
        format_args!("an edit's size must be finite and above zero, not {shape:?}"),
    )?;
    require(
        !matches!(shape, Shape::Capsule { .. }) || half.y >= half.x,
        format_args!("a capsule's height, from tip to tip, must be at least twice its radius"),
    )?;
    require(
        blend.is_finite() && blend >= 0.0,
        format_args!("an edit's blend must be 0 or more, not {blend}"),
    )?;
    let (across, limit) = (2.0 * (half.max_element() + blend), Edit::MAX_VOXELS * world.voxel());
    require(
        across <= limit,
        format_args!(
            "the edit is {across} m across with its blend, and the limit is {limit} m ({} voxels)",
            Edit::MAX_VOXELS
        ),
    )?;
    require(
        (0.0..=1.0).contains(&strength),
        format_args!("an edit's strength must be from 0 to 1, not {strength}"),
    )?;
    require(
        rotation.length_squared().is_normal(),
        format_args!(
            "an edit's rotation must be a finite quaternion other than zero, not {rotation}"
        ),
    )?;
    require(
        op != Op::Paint || edit.material.is_some(),
        format_args!("painting needs a `material`"),
    )?;
    require(op != Op::Smooth || edit.target.is_some(), format_args!("smoothing needs a `target`"))?;
    edit.target.map_or(Ok(()), |Plane { point, normal }| {
        world.require_in_range("the point of the edit's target", point)?;
        let message = format_args!(
            "the normal of an edit's target must be finite and not zero, not {normal}"
        );
        require(normal.length_squared().is_normal(), message)
    })
}
