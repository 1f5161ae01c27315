//! The plants' meshes, grown from limbs and cards of leaves. Lengths are metres at the usual size.
//!
//! For this project's renderers. No stable interface.

mod species;

use bytemuck::{Pod, Zeroable};
use encase::ShaderType;
use glam::{Vec2, Vec3, Vec4};
use std::f32::consts::TAU;

/// What a triangle is made of. Those up to `Frond` are the layers of `leaves` in `render/foliage.wgsl`.
#[derive(Clone, Copy, Debug)]
pub enum Part {
    LeafCluster,
    NeedleSpray,
    Frond,
    Bark,
    Flesh,
    Boulder,
    /// Bark with moss on it.
    Deadwood,
}

impl Part {
    pub const ALL: [Self; 7] = [
        Self::LeafCluster,
        Self::NeedleSpray,
        Self::Frond,
        Self::Bark,
        Self::Flesh,
        Self::Boulder,
        Self::Deadwood,
    ];
}

/// `ModelVertex` of `render/foliage.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Vertex {
    pub position: Vec3,
    pub openness: f32,
    pub normal: Vec3,
    pub part: u32,
    pub uv: Vec2,
    pub species: u32,
}

impl Vertex {
    pub const LAYOUT: wgpu::VertexBufferLayout<'static> = wgpu::VertexBufferLayout {
        array_stride: size_of::<Self>() as u64,
        step_mode: wgpu::VertexStepMode::Vertex,
        attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32, 2 => Float32x3, 3 => Uint32, 4 => Float32x2, 5 => Uint32],
    };
}

/// See `render/frame.wgsl`.
#[derive(Clone, Copy, Default, ShaderType)]
pub struct Species {
    pub leaf: Vec3,
    pub centre: f32,
    pub bark: Vec3,
    pub radius: f32,
    pub deciduous: f32,
    pub sway: f32,
    pub first_list: u32,
    pub impostor_list: u32,
    pub errors: [Vec4; 2],
}

impl Species {
    /// The errors of one that has no further LOD.
    pub const ONE_LOD: [Vec4; 2] = [Vec4::MAX; 2];
}

#[derive(Default)]
pub struct Model {
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u16>,
    pub species: Species,
    /// The ground that its crown hides from above, in m².
    pub crown_area: f32,
    random: u64,
}

/// An ellipsoid of foliage. Leaves take their light from it, so that a crown is lit as one body.
#[derive(Clone, Copy)]
struct Crown {
    centre: Vec3,
    radii: Vec3,
}

/// A level direction.
fn bearing(revolutions: f32) -> Vec3 {
    Vec3::new((TAU * revolutions).cos(), 0.0, (TAU * revolutions).sin())
}

/// The `index`th of any number of directions that stay well spread.
fn spiral(index: usize) -> Vec3 {
    bearing(0.381_966 * index as f32)
}

impl Model {
    /// The next of a fixed series of numbers.
    fn between(&mut self, low: f32, high: f32) -> f32 {
        self.random = self
            .random
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        low + (high - low) * (self.random >> 40) as f32 / (1 << 24) as f32
    }

    fn direction(&mut self) -> Vec3 {
        let rise = self.between(-1.0, 1.0);
        bearing(self.between(0.0, 1.0)) * (1.0 - rise * rise).sqrt() + Vec3::Y * rise
    }

    fn push(&mut self, part: Part, position: Vec3, normal: Vec3, openness: f32, uv: Vec2) {
        let (normal, openness) = (normal.normalize_or(Vec3::Y), openness.clamp(0.0, 1.0));
        let species = self.species.first_list;
        self.vertices.push(Vertex { position, openness, normal, part: part as u32, uv, species });
    }

    /// Joins the last `rows` × `columns` vertices into a sheet.
    fn stitch(&mut self, rows: usize, columns: usize) {
        let first = self.vertices.len() - rows * columns;
        for corner in (0..(rows - 1) * columns).filter(|corner| (corner + 1) % columns != 0) {
            let quad = [0, 1, columns, columns, 1, columns + 1];
            self.indices.extend(quad.map(|offset| (first + corner + offset) as u16));
        }
    }

    /// A tube through points with a radius at each.
    fn limb(&mut self, part: Part, path: &[(Vec3, f32)], sides: usize, openness: f32) {
        let mut travelled = 0.0;
        for (index, &(point, radius)) in path.iter().enumerate() {
            let (before, after) =
                (path[index.saturating_sub(1)].0, path[(index + 1).min(path.len() - 1)].0);
            travelled += point.distance(before);
            let turn = glam::Quat::from_rotation_arc(Vec3::Y, (after - before).normalize());
            for side in 0..=sides {
                let around = side as f32 / sides as f32;
                let out = turn * bearing(around);
                self.push(
                    part,
                    point + out * radius,
                    out,
                    openness,
                    Vec2::new(around, travelled / 2.5),
                );
            }
        }
        self.stitch(path.len(), sides + 1);
    }

    /// A ball of leaf cards that is part of `crown`.
    fn clump(&mut self, crown: Crown, clump: Crown, cards: usize, card_size: f32) {
        for _ in 0..cards {
            let out = self.direction();
            let centre = clump.centre + out * clump.radii * self.between(0.5, 1.0);
            let flatness = clump.radii.x / clump.radii.y - 0.7;
            let facing = (out + self.direction() * 0.9 + Vec3::Y * flatness).normalize_or(Vec3::Y);
            let along = facing.cross(self.direction()).normalize_or(Vec3::X);
            let size = card_size * self.between(0.8, 1.2);
            for uv in [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE] {
                let position =
                    centre + (along.cross(facing) * (uv.x - 0.5) + along * (uv.y - 0.5)) * size;
                let in_crown = (position - crown.centre) / crown.radii;
                let in_clump = ((position - clump.centre) / clump.radii).normalize_or_zero();
                let openness =
                    0.2 + 0.55 * in_crown.length().min(1.1) + 0.14 * in_crown.y + 0.16 * in_clump.y;
                self.push(
                    Part::LeafCluster,
                    position,
                    in_crown + in_clump * 0.7 + Vec3::Y * 0.35,
                    openness,
                    uv,
                );
            }
            self.stitch(2, 2);
        }
    }

    /// A frond or a bough along `spine`, whose two edges hang by `droop` of its half width.
    fn frond(
        &mut self,
        part: Part,
        spine: &[Vec3],
        half_width: f32,
        droop: f32,
        openness: [f32; 2],
    ) {
        let out = (spine[spine.len() - 1] - spine[0]).with_y(0.0).normalize_or(Vec3::X);
        let side = out.cross(Vec3::Y) + Vec3::Y * self.between(-0.25, 0.25);
        for (index, &point) in spine.iter().enumerate() {
            let along = index as f32 / (spine.len() - 1) as f32;
            for across in [-1.0f32, 0.0, 1.0] {
                let position =
                    point + (side * across - Vec3::Y * droop * across.abs()) * half_width;
                let normal = out * (0.5 + 0.5 * along) + Vec3::Y * 0.7 + side * across * 0.45;
                let open = openness[0] + (openness[1] - openness[0]) * along;
                self.push(part, position, normal, open, Vec2::new(0.5 + across / 2.0, along));
            }
        }
        self.stitch(spine.len(), 3);
    }

    /// Fits the sphere that culling and the impostors go by.
    fn enclose(&mut self) {
        let top = self.vertices.iter().map(|vertex| vertex.position.y).fold(0.0, f32::max);
        let centre = Vec3::Y * top / 2.0;
        self.species.centre = centre.y;
        self.species.radius =
            self.vertices.iter().map(|vertex| vertex.position.distance(centre)).fold(0.0, f32::max);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::PlantKind;
    use std::mem::offset_of;

    #[test]
    fn the_layout_matches_the_vertex() {
        let offsets = [
            offset_of!(Vertex, position),
            offset_of!(Vertex, openness),
            offset_of!(Vertex, normal),
            offset_of!(Vertex, part),
            offset_of!(Vertex, uv),
            offset_of!(Vertex, species),
        ];
        assert!(
            Vertex::LAYOUT.attributes.iter().map(|attribute| attribute.offset as usize).eq(offsets)
        );
    }

    #[test]
    fn every_model_is_rooted_and_all_fit_short_indices() {
        let models: Vec<Model> = PlantKind::ALL.iter().map(|kind| Model::of(*kind)).collect();
        for model in &models {
            assert!(
                model.vertices.iter().all(|v| v.position.is_finite() && v.normal.is_normalized())
            );
            assert!(model.vertices.iter().any(|vertex| vertex.position.y < 0.0));
            assert!(model.indices.iter().all(|index| usize::from(*index) < model.vertices.len()));
        }
        assert!(
            models.iter().map(|model| model.vertices.len()).sum::<usize>() < usize::from(u16::MAX)
        );
    }
}
