//! Edits: plain values that change the ground and its plants, their history, and their index in space.

mod check;
mod gpu;
mod history;
mod index;
mod mask;
mod path;
mod stamp;
mod wire;

pub(crate) use check::index_of;
pub(crate) use gpu::{EditRow, LooseRow, ShapeBuffer, ShapeData, add_wgsl, shape_data};
pub use history::History;
pub(crate) use index::EditIndex;
pub(crate) use mask::Mask;
pub(crate) use path::centre_line;
pub(crate) use stamp::Stamp;

use glam::{DQuat, DVec3};

/// What an edit does inside its shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Op {
    /// Fills it with ground.
    Add,
    /// Empties it.
    Dig,
    /// Changes the material alone.
    Paint,
    /// Eases the ground towards the edit's target, most at the centre.
    Smooth,
    /// Cuts and fills the ground to the edit's target.
    Flatten,
    /// Makes the ground there proof against digging and paint. What is built there later is not.
    Protect,
    /// Lets the ground there be dug again, even if its material is not diggable.
    Unprotect,
    /// Takes away the plants and props that stand in it, or only those that [`Edit::plant`](field@Edit::plant)
    /// names. The ground stays as it is.
    Clear,
}

/// The shape of an edit, centred on its position. Lengths are in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// A ball.
    Sphere {
        /// Its radius.
        radius: f64,
    },
    /// A box.
    Box {
        /// Its full extent.
        size: DVec3,
    },
    /// An upright cylinder with round ends.
    Capsule {
        /// Its radius.
        radius: f64,
        /// From tip to tip: at least twice the radius.
        height: f64,
    },
    /// An upright cylinder.
    Cylinder {
        /// Its radius.
        radius: f64,
        /// From end to end.
        height: f64,
    },
    /// The voxels of [`Edit::structure`], standing on the edit's position.
    Structure,
    /// A sweep along the spline through [`Edit::points`]. Its section depends on the op:
    ///
    /// | Op | Gives | `height` |
    /// |---|---|---|
    /// | Flatten | A road, with cuttings and banks. Its bed is of the edit's material, or else of `gravel` | The most that it cuts or fills: 6 widths |
    /// | Dig, add | A tunnel, a ditch, a wall | With none it is round about the line. With one it has a floor on the line and a rounded top |
    /// | Any other | A band | How far it reaches above and below the line: 1 width |
    Path {
        /// From side to side; for a road, of its bed.
        width: f64,
        /// As the table says.
        height: Option<f64>,
        /// For a road: the rise of its cuttings and banks for each metre across. With none, 2/3.
        /// Past a quarter of its `height` they are walls that rise by 4.
        slope: Option<f64>,
    },
    /// The closed mesh that [`Edit::mesh`](field@Edit::mesh) names, with its origin at the edit's position.
    Mesh {
        /// Multiplies its size.
        scale: f64,
    },
    /// The heightmap that [`Edit::stamp`](field@Edit::stamp) names, with its rim at the height of the
    /// edit's position. Adding raises it as a hill and digging sinks it as a hollow, whichever way it
    /// is drawn. Flattening gives the ground its shape as drawn, such as a crater's with its wall.
    Stamp {
        /// Its extent along x and z. y is how far its highest or lowest point is from its rim.
        size: DVec3,
    },
    /// The voxels of a loose piece: see [`Piece::removal`](crate::Piece::removal).
    Piece {
        /// Of the box round them.
        size: DVec3,
    },
    /// One plant or prop, with its foot at the edit's position. Adding places the one that
    /// [`Edit::plant`](field@Edit::plant) names, and clearing removes the one that stands there.
    Plant {
        /// Multiplies the size of one that is placed.
        scale: f64,
    },
}

/// The ground that smoothing and flattening aim for: solid behind the normal.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plane {
    /// A point on it.
    pub point: DVec3,
    /// Towards the air.
    pub normal: DVec3,
}

/// One change to the ground. The same world and list of edits give the same ground everywhere, so
/// a game can send edits to its peers in any serde format.
///
/// ```
/// use orogen::{Edit, Shape, glam::dvec3};
/// let block = Shape::Box { size: dvec3(4.0, 4.0, 4.0) };
/// let edit = Edit::add(block, dvec3(8.0, 10.0, 0.0)).with_material("granite").with_blend(1.5);
/// let json = r#"[{"op": "add", "shape": "box", "at": [8, 10, 0], "size": [4, 4, 4],
///                 "material": "granite", "blend": 1.5}]"#;
/// assert_eq!(Edit::list_from_json(json)?, [edit]);
/// # Ok::<(), orogen::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Edit {
    /// What it does.
    pub op: Op,
    /// Where it does it.
    pub shape: Shape,
    /// The shape's centre.
    pub at: DVec3,
    /// Turns the shape about its centre.
    pub rotation: DQuat,
    /// Metres over which it merges with the ground; 0 is a sharp edge.
    pub blend: f64,
    /// The material of the ground in the shape, or that lines a dug hole. With none, the world's own.
    pub material: Option<String>,
    /// For [`Shape::Structure`]: one of [`World::structures`](crate::World::structures).
    pub structure: Option<String>,
    /// For smoothing and flattening: how far towards the target, 0 to 1.
    pub strength: f64,
    /// For smoothing and flattening. Flattening with none levels to the height of `at`.
    pub target: Option<Plane>,
    /// For [`Shape::Path`]: the places that it passes through.
    pub points: Vec<DVec3>,
    /// For [`Shape::Mesh`]: one of [`World::meshes`](crate::World::meshes).
    pub mesh: Option<String>,
    /// For [`Shape::Stamp`]: one of [`World::stamps`](crate::World::stamps).
    pub stamp: Option<String>,
    /// For [`Shape::Plant`] and [`Op::Clear`]: one of [`World::plant_kinds`](crate::World::plant_kinds).
    pub plant: Option<String>,
    /// For [`Shape::Piece`].
    voxels: Option<Box<Mask>>,
}

impl Edit {
    /// The most that a shape and its blend may measure across, in voxels.
    pub const MAX_VOXELS: f64 = 16384.0;
    /// The most points of a path.
    pub const MAX_PATH_POINTS: usize = 4096;
    /// The longest path, from point to point, in voxels.
    pub const MAX_PATH_VOXELS: f64 = 131_072.0;

    /// An edit with no rotation, blend, material or target.
    pub fn new(op: Op, shape: Shape, at: DVec3) -> Self {
        let strength = if op == Op::Smooth { 0.5 } else { 1.0 };
        Self {
            op,
            shape,
            at,
            rotation: DQuat::IDENTITY,
            blend: 0.0,
            material: None,
            structure: None,
            strength,
            target: None,
            points: Vec::new(),
            mesh: None,
            stamp: None,
            plant: None,
            voxels: None,
        }
    }

    /// Fills a shape with ground.
    pub fn add(shape: Shape, at: DVec3) -> Self {
        Self::new(Op::Add, shape, at)
    }

    /// Empties a shape.
    pub fn dig(shape: Shape, at: DVec3) -> Self {
        Self::new(Op::Dig, shape, at)
    }

    /// Gives the ground in a shape another material.
    pub fn paint(shape: Shape, at: DVec3, material: &str) -> Self {
        Self::new(Op::Paint, shape, at).with_material(material)
    }

    /// Eases the ground in a shape towards `target`: the plane that fits it best, usually.
    pub fn smooth(shape: Shape, at: DVec3, target: Plane) -> Self {
        Self::new(Op::Smooth, shape, at).with_target(target)
    }

    /// Levels the ground in a shape to the height of `at`.
    pub fn flatten(shape: Shape, at: DVec3) -> Self {
        Self::new(Op::Flatten, shape, at)
    }

    /// Builds one of the world's structures, with the middle of its lowest layer in the voxel at `at`.
    pub fn place(structure: &str, at: DVec3) -> Self {
        Self { structure: Some(structure.to_owned()), ..Self::add(Shape::Structure, at) }
    }

    /// Works along a spline through `points`: see [`Shape::Path`].
    ///
    /// ```
    /// use orogen::{Edit, Op, glam::dvec3};
    /// let points = [dvec3(0.0, 12.0, 0.0), dvec3(80.0, 15.0, 20.0), dvec3(150.0, 15.0, -10.0)];
    /// let road = Edit::path(Op::Flatten, points, 8.0).with_material("gravel");
    /// let tunnel = Edit::path(Op::Dig, points, 8.0).with_height(6.0);
    /// ```
    pub fn path(op: Op, points: impl Into<Vec<DVec3>>, width: f64) -> Self {
        let shape = Shape::Path { width, height: None, slope: None };
        Self { points: points.into(), ..Self::new(op, shape, DVec3::ZERO) }
    }

    /// Works in one of the world's closed meshes: see [`Shape::Mesh`].
    pub fn mesh(op: Op, mesh: &str, scale: f64, at: DVec3) -> Self {
        Self { mesh: Some(mesh.to_owned()), ..Self::new(op, Shape::Mesh { scale }, at) }
    }

    /// Works in one of the world's heightmap stamps: see [`Shape::Stamp`].
    pub fn stamp(op: Op, stamp: &str, size: DVec3, at: DVec3) -> Self {
        Self { stamp: Some(stamp.to_owned()), ..Self::new(op, Shape::Stamp { size }, at) }
    }

    /// Places a plant or a prop with its foot at `at`, where it stays whatever becomes of the ground.
    pub fn plant(name: &str, scale: f64, at: DVec3) -> Self {
        Self::add(Shape::Plant { scale }, at).with_plant(name)
    }

    /// Takes away one plant or prop, for good.
    pub fn remove_plant(plant: &crate::Plant) -> Self {
        Self::new(Op::Clear, Shape::Plant { scale: 1.0 }, plant.position)
    }

    /// In block style, makes the block that holds `at` solid, of `material`.
    pub fn set_block(world: &crate::World, at: DVec3, material: &str) -> Self {
        Self { op: Op::Add, ..Self::remove_block(world, at) }.with_material(material)
    }

    /// In block style, takes away the block that holds `at`.
    pub fn remove_block(world: &crate::World, at: DVec3) -> Self {
        let voxel = world.voxel();
        Self::dig(Shape::Box { size: DVec3::splat(voxel) }, ((at / voxel).floor() + 0.5) * voxel)
    }

    /// Sets [`Edit::rotation`].
    #[must_use]
    pub fn with_rotation(self, rotation: DQuat) -> Self {
        Self { rotation, ..self }
    }

    /// Sets [`Edit::blend`].
    #[must_use]
    pub fn with_blend(self, blend: f64) -> Self {
        Self { blend, ..self }
    }

    /// Sets [`Edit::material`].
    #[must_use]
    pub fn with_material(self, material: &str) -> Self {
        Self { material: Some(material.to_owned()), ..self }
    }

    /// Sets [`Edit::plant`](field@Edit::plant).
    #[must_use]
    pub fn with_plant(self, name: &str) -> Self {
        Self { plant: Some(name.to_owned()), ..self }
    }

    /// Sets [`Edit::strength`].
    #[must_use]
    pub fn with_strength(self, strength: f64) -> Self {
        Self { strength, ..self }
    }

    /// Sets [`Edit::target`].
    #[must_use]
    pub fn with_target(self, target: Plane) -> Self {
        Self { target: Some(target), ..self }
    }

    /// Sets the `height` of a [`Shape::Path`]. Any other shape stays as it is.
    #[must_use]
    pub fn with_height(mut self, metres: f64) -> Self {
        if let Shape::Path { height, .. } = &mut self.shape {
            *height = Some(metres);
        }
        self
    }

    /// Sets the `slope` of a [`Shape::Path`]. Any other shape stays as it is.
    #[must_use]
    pub fn with_slope(mut self, rise: f64) -> Self {
        if let Shape::Path { slope, .. } = &mut self.shape {
            *slope = Some(rise);
        }
        self
    }

    /// The error that applying this edit to `world` would give, if any.
    pub fn check(&self, world: &crate::World) -> crate::Result<()> {
        Stamp::of(self, world).map(drop)
    }
}

impl Shape {
    /// Half the extent along each axis, before any rotation. Zero for a structure, a mesh, a
    /// path or a plant, whose size is not in the shape alone.
    pub fn half_size(self) -> DVec3 {
        match self {
            Self::Sphere { radius } => DVec3::splat(radius),
            Self::Box { size } | Self::Piece { size } => size / 2.0,
            Self::Stamp { size } => (size / 2.0).with_y(size.y),
            Self::Structure | Self::Mesh { .. } | Self::Path { .. } | Self::Plant { .. } => {
                DVec3::ZERO
            }
            Self::Capsule { radius, height } | Self::Cylinder { radius, height } => {
                DVec3::new(radius, height / 2.0, radius)
            }
        }
    }
}

impl Plane {
    /// The plane through the centroid of some triangles, facing their mean direction.
    pub fn fit(triangles: impl IntoIterator<Item = [DVec3; 3]>) -> Option<Self> {
        let (mut points, mut normals, mut weights) = (DVec3::ZERO, DVec3::ZERO, 0.0);
        for [a, b, c] in triangles {
            let normal = (b - a).cross(c - a);
            points += (a + b + c) / 3.0 * normal.length();
            normals += normal;
            weights += normal.length();
        }
        Some(Self { point: points / weights, normal: normals.try_normalize()? })
    }
}
