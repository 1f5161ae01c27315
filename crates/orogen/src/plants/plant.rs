//! One plant or prop, on the host.

use crate::{Shape, Tree, World};
use bytemuck::{Pod, Zeroable};
use glam::{DQuat, DVec3, Quat, Vec2, Vec3, dvec3};
use std::f32::consts::TAU;

/// `PLANT_FIRST_PROP` and `PLANT_PLACED` of `passes/plant.wgsl`.
const FIRST_PROP: usize = 64;
const PLACED: u32 = 128;

/// What a [`Plant`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PlantKind {
    /// A tree.
    Tree(Tree),
    /// A bush.
    Shrub,
    /// A boulder.
    Rock,
    /// A tuft of grass.
    Grass,
    /// A fallen trunk, along x.
    Log,
    /// A stone that fits the hand.
    Stone,
    /// A fern.
    Fern,
    /// The prop with this index in [`World::props`].
    Prop(u8),
}

impl PlantKind {
    /// Every built-in kind, in the order of the numbers that WGSL's `plant_kind` gives. New ones go at the end.
    pub const ALL: &[Self] = &[
        Self::Tree(Tree::Broadleaf),
        Self::Tree(Tree::Conifer),
        Self::Tree(Tree::Palm),
        Self::Tree(Tree::Acacia),
        Self::Tree(Tree::Jungle),
        Self::Tree(Tree::Cactus),
        Self::Shrub,
        Self::Rock,
        Self::Grass,
        Self::Log,
        Self::Stone,
        Self::Fern,
    ];
    const NAMES: [&str; Self::ALL.len()] = [
        "broadleaf",
        "conifer",
        "palm",
        "acacia",
        "jungle",
        "cactus",
        "shrub",
        "rock",
        "grass",
        "log",
        "stone",
        "fern",
    ];

    /// The number that `plant_kind` gives: its place in [`PlantKind::ALL`], or for a prop
    /// `PLANT_FIRST_PROP` and on.
    pub fn index(self) -> usize {
        match self {
            Self::Prop(index) => FIRST_PROP + usize::from(index),
            _ => Self::ALL.iter().take_while(|kind| **kind != self).count(),
        }
    }

    /// Whether it tilts with the ground. The others grow straight up.
    fn leans(self) -> bool {
        matches!(self, Self::Rock | Self::Log | Self::Stone | Self::Prop(_))
    }

    /// At a size of 1, before it is turned.
    pub(super) fn collider(self, world: &World) -> Option<Collider> {
        let at = |height: f64, shape| Collider {
            shape,
            centre: DVec3::Y * height,
            rotation: DQuat::IDENTITY,
        };
        let trunk =
            |radius, height: f64| at(height / 2.0 - 0.5, Shape::Cylinder { radius, height });
        Some(match self {
            Self::Tree(Tree::Broadleaf) => trunk(0.32, 7.0),
            Self::Tree(Tree::Conifer) => trunk(0.26, 14.0),
            Self::Tree(Tree::Palm) => trunk(0.24, 5.0),
            Self::Tree(Tree::Acacia) => trunk(0.28, 3.2),
            Self::Tree(Tree::Jungle) => trunk(0.48, 16.0),
            Self::Tree(Tree::Cactus) => trunk(0.3, 5.3),
            Self::Rock => at(0.0, Shape::Sphere { radius: 0.85 }),
            Self::Log => Collider {
                rotation: DQuat::from_rotation_arc(DVec3::Y, DVec3::X),
                ..at(0.1, Shape::Capsule { radius: 0.22, height: 4.4 })
            },
            Self::Prop(index) => world.props().get(usize::from(index))?.collider?,
            Self::Shrub | Self::Grass | Self::Stone | Self::Fern => return None,
        })
    }
}

impl World {
    /// What [`Edit::plant`](crate::Edit::plant()) can place, by name: its props, and then the built-in
    /// kinds. A prop hides a built-in kind of the same name.
    pub fn plant_kinds(&self) -> impl Iterator<Item = (&str, PlantKind)> {
        let props = (0..).zip(self.props());
        let built_in = PlantKind::NAMES.into_iter().zip(PlantKind::ALL.iter().copied());
        (props.map(|(index, prop)| (prop.name.as_str(), PlantKind::Prop(index))))
            .chain(built_in.filter(|(name, _)| self.props().iter().all(|prop| prop.name != *name)))
    }
}

/// A plant's identity: the same on every machine, from any distance and in any release. Plants of
/// one kind that stand exactly above each other, as on a floating island and under it, share theirs.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
pub struct PlantId(pub u64);

impl PlantId {
    pub(super) fn of(words: impl IntoIterator<Item = u64>) -> Self {
        // SplitMix64.
        Self(words.into_iter().fold(0, |hash: u64, word| {
            let bits = (hash ^ word).wrapping_add(0x9e37_79b9_7f4a_7c15);
            let bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
            let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
            bits ^ (bits >> 31)
        }))
    }
}

/// A plant or a prop that has been read back.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plant {
    /// Its foot, in metres.
    pub position: DVec3,
    /// What it is.
    pub kind: PlantKind,
    /// As a multiple of what is usual for its kind.
    pub size: f32,
    /// Random bits that belong to its place in the world.
    pub seed: u32,
    /// Which one it is.
    pub id: PlantId,
    /// How its model is turned about its foot.
    pub rotation: Quat,
}

/// A simple shape that stands for a plant in a physics engine.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Collider {
    /// A sphere, a box, a capsule or a cylinder.
    pub shape: Shape,
    /// In metres.
    pub centre: DVec3,
    /// Turns the shape about its centre.
    pub rotation: DQuat,
}

impl Plant {
    /// `None` for what one walks through, such as a shrub.
    pub fn collider(&self, world: &World) -> Option<Collider> {
        let Collider { shape, centre, rotation } = self.kind.collider(world)?;
        let (by, turn) = (f64::from(self.size), self.rotation.as_dquat());
        let shape = match shape {
            Shape::Sphere { radius } => Shape::Sphere { radius: by * radius },
            Shape::Capsule { radius, height } => {
                Shape::Capsule { radius: by * radius, height: by * height }
            }
            Shape::Cylinder { radius, height } => {
                Shape::Cylinder { radius: by * radius, height: by * height }
            }
            other => Shape::Box { size: 2.0 * by * other.half_size() },
        };
        Some(Collider {
            shape,
            centre: self.position + turn * (by * centre),
            rotation: turn * rotation,
        })
    }
}

/// `Plant` of `passes/plant.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct PlantRow {
    pub position: Vec3,
    pub size: f32,
    pub reach: f32,
    pub seed: u32,
    orogen_traits: u32,
    orogen_ground: u32,
}

impl PlantRow {
    /// One that an edit has placed, in a mild climate, at the origin.
    pub fn placed(kind: PlantKind, id: PlantId, size: f64, rotation: DQuat) -> Self {
        let up = rotation * DVec3::Y;
        let facing = DQuat::from_rotation_arc(up, DVec3::Y) * rotation * dvec3(1.0, 0.0, 0.0);
        let turns = (-facing.z).atan2(facing.x) / std::f64::consts::TAU;
        let [x, z] = [up.x, up.z].map(|lean| (lean * 127.0).round() as i8 as u8);
        Self {
            position: Vec3::ZERO,
            size: size as f32,
            reach: 0.0,
            seed: id.0 as u32 & !0xffff | (turns * 65536.0).round() as i32 as u32 & 0xffff,
            orogen_traits: u32::from_le_bytes([kind.index() as u8, 156, x, z]) | PLACED,
            orogen_ground: u32::from_le_bytes([105, 110, 80, 100]),
        }
    }

    pub fn is_placed(&self) -> bool {
        self.orogen_traits & PLACED != 0
    }

    pub fn kind(&self) -> PlantKind {
        let index = (self.orogen_traits & (PLACED - 1)) as usize;
        PlantKind::ALL
            .get(index)
            .copied()
            .unwrap_or(PlantKind::Prop(index.saturating_sub(FIRST_PROP) as u8))
    }

    pub fn unpack(&self, id: PlantId, position: DVec3) -> Plant {
        let [.., x, z] = self.orogen_traits.to_le_bytes();
        let lean = Vec2::new((x as i8).into(), (z as i8).into()) / 127.0;
        let up = Vec3::new(lean.x, (1.0 - lean.length_squared()).max(0.01).sqrt(), lean.y);
        let up = if self.kind().leans() { up.normalize() } else { Vec3::Y };
        let turn = Quat::from_rotation_y(TAU * f32::from(self.seed as u16) / 65536.0);
        let rotation = Quat::from_rotation_arc(Vec3::Y, up) * turn;
        Plant { position, kind: self.kind(), size: self.size, seed: self.seed, id, rotation }
    }
}

#[cfg(test)]
mod tests {
    use super::{super::source, *};
    use crate::gpu::assert_layout;

    #[test]
    fn a_plant_matches_its_wgsl_twin() {
        assert_layout!(source(), "Plant", pod PlantRow { position, size, reach, seed, orogen_traits, orogen_ground });
        let names = PlantKind::NAMES.iter().zip(0..).chain([(&"first_prop", FIRST_PROP)]);
        for (name, number) in names.chain([(&"placed", PLACED as usize)]) {
            let line = format!("const PLANT_{} = {number}u;", name.to_uppercase());
            assert!(source().text().contains(&line), "{line}");
        }
        // This is how `plant_is_tree` tells.
        for kind in PlantKind::ALL {
            assert_eq!(matches!(kind, PlantKind::Tree(_)), kind.index() < PlantKind::Shrub.index());
        }
    }
}
