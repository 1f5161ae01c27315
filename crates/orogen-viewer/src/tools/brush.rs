//! What a brush is set to, and the edit that it makes.

use glam::{DQuat, DVec3, EulerRot};
use orogen::{Edit, Op, Shape, Style, World};
use std::ops::RangeInclusive;

/// The brushes, in the order of their keys from 1.
pub const BRUSHES: [(Op, &str); 6] = [
    (Op::Dig, "Dig"),
    (Op::Add, "Add"),
    (Op::Paint, "Paint"),
    (Op::Smooth, "Smooth"),
    (Op::Flatten, "Flatten"),
    (Op::Clear, "Clear"),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BrushShape {
    Sphere,
    Box,
    Capsule,
    Cylinder,
    /// One block of a world of blocks.
    Block,
    /// A spline through the places that are clicked.
    Path,
    /// One plant or prop.
    Plant,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Brush {
    /// `None` while no brush is in hand.
    pub op: Option<Op>,
    pub shape: BrushShape,
    /// Half its width, in metres.
    pub radius: f64,
    /// Its height, and a box's length, as multiples of its width.
    pub height: f64,
    pub length: f64,
    /// In degrees: to the right about the upright, then tipped forwards.
    pub turn: f64,
    pub tilt: f64,
    /// As a share of the radius.
    pub blend: f64,
    pub strength: f64,
    /// `None` leaves the world's own.
    pub material: Option<String>,
    /// What the shape `Plant` adds.
    pub plant: String,
    /// Of the world that it was last fitted to.
    style: Style,
}

impl Brush {
    pub const PROPORTIONS: RangeInclusive<f64> = 0.1..=6.0;

    pub fn new(world: &World) -> Self {
        Self {
            op: None,
            shape: BrushShape::Sphere,
            radius: 3.0 * world.voxel(),
            height: 1.0,
            length: 1.0,
            turn: 0.0,
            tilt: 0.0,
            blend: 0.0,
            strength: 0.5,
            material: None,
            plant: String::new(),
            style: Style::Smooth,
        }
    }

    /// At the largest, the tallest brush with the widest blend is still an edit that is allowed.
    pub fn radii(world: &World) -> RangeInclusive<f64> {
        0.5 * world.voxel()..=Edit::MAX_VOXELS / 16.0 * world.voxel()
    }

    /// The shapes that it can take.
    pub fn shapes(&self) -> &'static [BrushShape] {
        let all = &[
            BrushShape::Block,
            BrushShape::Sphere,
            BrushShape::Box,
            BrushShape::Capsule,
            BrushShape::Cylinder,
            BrushShape::Path,
            BrushShape::Plant,
        ];
        let needs_room = matches!(self.op, Some(Op::Smooth | Op::Flatten | Op::Clear));
        let all = &all[..all.len() - usize::from(!matches!(self.op, Some(Op::Add | Op::Clear)))];
        &all[usize::from(self.style != Style::Blocks || needs_room)..]
    }

    pub fn next_shape(&mut self) {
        let mut from_this = self.shapes().iter().skip_while(|&&shape| shape != self.shape);
        self.shape = *from_this.nth(1).unwrap_or(&self.shapes()[0]);
    }

    /// Drops what does not suit `world`. Paint needs some material.
    pub fn fit_to(&mut self, world: &World) {
        let is_restyled = std::mem::replace(&mut self.style, world.style()) != world.style();
        if is_restyled || !self.shapes().contains(&self.shape) {
            self.shape = self.shapes()[0];
        }
        let (least, most) = Self::radii(world).into_inner();
        self.radius = self.radius.clamp(least, most);
        let mut names = world.materials().iter().map(|material| &material.name);
        self.material.take_if(|name| !names.clone().any(|known| known == name));
        let mut plants = world.plant_kinds().map(|(name, _)| name);
        if let Some(first) = plants.next().filter(|first| *first != self.plant)
            && plants.all(|name| name != self.plant)
        {
            self.plant = first.to_owned();
        }
        if self.op == Some(Op::Paint) && self.material.is_none() {
            self.material = names.next().cloned();
        }
    }

    pub fn edit_shape(&self) -> Shape {
        let (radius, width) = (self.radius, 2.0 * self.radius);
        match self.shape {
            BrushShape::Sphere | BrushShape::Block | BrushShape::Path => Shape::Sphere { radius },
            BrushShape::Plant => Shape::Plant { scale: self.height },
            BrushShape::Box => {
                Shape::Box { size: width * DVec3::new(1.0, self.height, self.length) }
            }
            // The round ends come on top, or a capsule as high as it is wide would be a sphere.
            BrushShape::Capsule => Shape::Capsule { radius, height: width * (1.0 + self.height) },
            BrushShape::Cylinder => Shape::Cylinder { radius, height: width * self.height },
        }
    }

    /// One dab, without the target that smoothing and flattening need.
    pub fn edit(&self, world: &World, op: Op, at: DVec3) -> Edit {
        let [turn, tilt] = [self.turn, self.tilt].map(|degrees| -degrees.to_radians());
        let is_of_ground = op != Op::Clear && self.shape != BrushShape::Plant;
        let blend = if is_of_ground { self.blend * self.radius } else { 0.0 };
        let mut edit = Edit::new(op, self.edit_shape(), at).with_blend(blend);
        match self.shape {
            BrushShape::Block => {
                edit = Edit::remove_block(world, at);
                edit.op = op;
            }
            BrushShape::Sphere | BrushShape::Path => {}
            BrushShape::Plant => edit.rotation = DQuat::from_rotation_y(turn),
            _ => edit.rotation = DQuat::from_euler(EulerRot::YXZ, turn, tilt, 0.0),
        }
        match op {
            Op::Smooth => edit.strength = self.strength,
            // Twice as strong, so that the usual setting levels in one pass.
            Op::Flatten => edit.strength = (2.0 * self.strength).min(1.0),
            Op::Add if !is_of_ground => edit.plant = Some(self.plant.clone()),
            Op::Add | Op::Paint => edit.material.clone_from(&self.material),
            _ => {}
        }
        edit
    }
}
