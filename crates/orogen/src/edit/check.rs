//! The limits that an edit must keep.

use super::{Edit, Op, Plane, Shape};
use crate::{Error, Result, World, error::suggest};
use glam::{DQuat, DVec3};

macro_rules! require {
    ($holds:expr, $($message:tt)*) => {
        match $holds {
            true => {}
            false => return Err($crate::Error::Invalid(format!($($message)*))),
        }
    };
}
pub(super) use require;

pub(crate) fn index_of<'a, Names: Iterator<Item = &'a str>>(
    what: &str,
    name: &str,
    names: impl Fn() -> Names,
) -> Result<usize> {
    let index = names().position(|known| known.eq_ignore_ascii_case(name.trim()));
    index.ok_or_else(|| {
        let hint = Some(suggest(name, names())).filter(|hint| !hint.is_empty());
        let hint = hint.unwrap_or_else(|| ": the recipe has none".into());
        Error::Invalid(format!("no {what} `{name}`{hint}"))
    })
}

/// `half` is the most that the shape reaches from its middle or its line.
pub(super) fn check_size(half: f64, blend: f64, world: &World) -> Result<()> {
    let (across, limit) = (2.0 * (half + blend), Edit::MAX_VOXELS * world.voxel());
    require!(
        across <= limit,
        "the edit is {across} m across with its blend, and the limit is {limit} m ({} voxels)",
        Edit::MAX_VOXELS
    );
    Ok(())
}

/// All that needs no look at the world's files or along a path.
pub(super) fn check(edit: &Edit, world: &World) -> Result<()> {
    let Edit { op, shape, blend, strength, rotation, .. } = *edit;
    world.require_in_range("the edit's position", edit.at)?;
    check_parts(edit)?;
    check_plants(edit, world)?;
    let half = shape.half_size();
    let lengths = match shape {
        Shape::Structure => DVec3::ONE,
        Shape::Mesh { scale } | Shape::Plant { scale } => DVec3::splat(scale),
        Shape::Path { width, height, .. } => DVec3::splat(width).with_y(height.unwrap_or(1.0)),
        _ => half,
    };
    require!(
        lengths.is_finite() && lengths.min_element() > 0.0,
        "an edit's size must be finite and above zero, not {shape:?}"
    );
    require!(
        !matches!(shape, Shape::Capsule { .. }) || half.y >= half.x,
        "a capsule's height, from tip to tip, must be at least twice its radius"
    );
    require!(blend.is_finite() && blend >= 0.0, "an edit's blend must be 0 or more, not {blend}");
    check_size(half.max_element(), blend, world)?;
    require!(
        (0.0..=1.0).contains(&strength),
        "an edit's strength must be from 0 to 1, not {strength}"
    );
    require!(
        rotation.length_squared().is_normal(),
        "an edit's rotation must be a finite quaternion other than zero, not {rotation}"
    );
    require!(op != Op::Paint || edit.material.is_some(), "painting needs a `material`");
    require!(
        !matches!(op, Op::Protect | Op::Unprotect) || edit.material.is_none(),
        "protection takes no `material`; for that, give the material `diggable = false` in the recipe"
    );
    let is_own_target = matches!(shape, Shape::Path { .. } | Shape::Stamp { .. });
    match edit.target {
        None => require!(op != Op::Smooth || is_own_target, "smoothing needs a `target`"),
        Some(Plane { point, normal }) => {
            require!(!is_own_target, "a path or a stamp takes no `target`: it is its own");
            world.require_in_range("the point of the edit's target", point)?;
            require!(
                normal.length_squared().is_normal(),
                "the normal of an edit's target must be finite and not zero, not {normal}"
            );
        }
    }
    Ok(())
}

/// Some shapes need a field of the edit, which no other shape may have.
fn check_parts(edit: &Edit) -> Result<()> {
    let Edit { op, shape, .. } = *edit;
    let is_structure = shape == Shape::Structure;
    require!(
        is_structure == edit.structure.is_some() && (!is_structure || op == Op::Add),
        "placing a structure takes the op `add`, the shape `structure` and a `structure` together"
    );
    let (is_path, is_piece) =
        (matches!(shape, Shape::Path { .. }), matches!(shape, Shape::Piece { .. }));
    for (name, field, is_shape, is_given) in [
        ("path", "points", is_path, !edit.points.is_empty()),
        ("mesh", "mesh", matches!(shape, Shape::Mesh { .. }), edit.mesh.is_some()),
        ("stamp", "stamp", matches!(shape, Shape::Stamp { .. }), edit.stamp.is_some()),
        ("piece", "voxels", is_piece, edit.voxels.is_some()),
    ] {
        require!(is_given || !is_shape, "the shape `{name}` needs its `{field}`");
        require!(is_shape || !is_given, "only the shape `{name}` takes `{field}`");
    }
    let is_unturned = edit.rotation == DQuat::IDENTITY;
    require!(
        !is_path || edit.at == DVec3::ZERO && is_unturned,
        "a path lies at its `points`, and takes no `at` or `rotation`"
    );
    require!(
        !is_piece || op == Op::Dig && is_unturned && edit.blend == 0.0 && edit.material.is_none(),
        "a piece can only be dug, with no `rotation`, `blend` or `material`"
    );
    Ok(())
}

fn check_plants(edit: &Edit, world: &World) -> Result<()> {
    let Edit { op, shape, .. } = *edit;
    if !edit.is_of_plants() {
        require!(edit.plant.is_none(), "only the shape `plant` and the op `clear` take a `plant`");
        return Ok(());
    }
    require!(
        edit.blend == 0.0 && edit.material.is_none(),
        "an edit of plants takes no `blend` or `material`"
    );
    match shape {
        Shape::Plant { scale } => {
            require!(
                op == Op::Clear || op == Op::Add && edit.plant.is_some(),
                "the shape `plant` takes the op `clear`, or the op `add` and a name in `plant`"
            );
            require!(
                (1e-4..=1e4).contains(&scale),
                "a plant's `scale` is from 0.0001 to 10,000, not {scale}"
            );
            require!(
                (edit.rotation.normalize() * DVec3::Y).y > 0.17,
                "a plant's `rotation` must be finite, and tilt it by 80° at most"
            );
        }
        Shape::Path { width, height, slope } => {
            require!(slope.is_none(), "only a road, whose op is `flatten`, takes a `slope`");
            check_size(height.unwrap_or(width).max(width / 2.0), 0.0, world)?;
        }
        Shape::Sphere { .. }
        | Shape::Box { .. }
        | Shape::Capsule { .. }
        | Shape::Cylinder { .. } => {}
        _ => require!(
            false,
            "plants are cleared in a sphere, a box, a capsule, a cylinder or a path"
        ),
    }
    Ok(())
}

impl Edit {
    /// Whether it changes plants, and leaves the ground as it is.
    pub(crate) fn is_of_plants(&self) -> bool {
        self.op == Op::Clear || matches!(self.shape, Shape::Plant { .. })
    }
}
