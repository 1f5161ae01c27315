//! Makes a [`Model`] of a glTF.

use super::{
    Model, ModelMaterial, ModelVertex,
    lods::{self, bounds},
};
use crate::{
    Maps,
    import::{
        Bytes, Reason,
        art::{Gltf, Image, Look, Part},
    },
    textures::square::{Square, side_for},
};
use glam::{Vec3, Vec3Swizzles, Vec4};
use std::sync::Arc;

/// A model whose images are yet to be decoded: their size depends on how many there are in all.
pub(crate) struct ModelFile {
    gltf: Gltf,
    parts: Vec<Part>,
}

/// A material's images, by their numbers in its file: see [`Look::images`].
pub(crate) type ImageSet = [Option<usize>; 4];

/// Those images, decoded.
pub(crate) struct PackedSet {
    pub maps: Arc<Maps>,
    /// The mean of its metalness, which has no channel.
    metallic: f32,
    /// Whether any of it is clear.
    has_alpha: bool,
}

/// Gives each triangle vertices of its own with its normal, as glTF wants where a file has none.
fn facet(part: &mut Part) {
    let faceted = part.triangles.iter().flat_map(|triangle| {
        let corners = triangle.map(|index| part.vertices[index as usize]);
        let [a, b, c] = corners.map(|corner| Vec3::from(corner.position));
        let normal = (b - a).cross(c - a).normalize_or(Vec3::Y).into();
        corners.map(|corner| ModelVertex { normal, ..corner })
    });
    part.vertices = faceted.collect();
    part.triangles =
        (0..).step_by(3).map(|i| [i, i + 1, i + 2]).take(part.triangles.len()).collect();
}

fn distinct<T: PartialEq>(all: impl Iterator<Item = T>) -> Vec<T> {
    all.fold(Vec::new(), |mut list, item| {
        list.extend((!list.contains(&item)).then_some(item));
        list
    })
}

/// A model that was exported from among others can lie far from its origin.
fn centre_if_astray(parts: &mut [Part]) {
    let [min, max] = bounds(parts.iter().flat_map(|part| &part.vertices));
    if min.max(-max).xz().max_element() > 0.25 * (max - min).xz().max_element() {
        let middle = min.midpoint(max).with_y(0.0);
        for vertex in parts.iter_mut().flat_map(|part| &mut part.vertices) {
            vertex.position = (Vec3::from(vertex.position) - middle).into();
        }
    }
}

impl ModelFile {
    /// With `node`, only that node of its scene.
    pub fn open(bytes: &Bytes, node: Option<&str>) -> Result<Self, Reason> {
        let gltf = Gltf::open(bytes)?;
        let mut parts = gltf.parts(node)?;
        centre_if_astray(&mut parts);
        Ok(Self { parts, gltf })
    }

    /// The images of each part that has any, and whether it is to be cut out.
    pub fn image_sets(&self) -> impl Iterator<Item = (ImageSet, bool)> {
        let sets = self.parts.iter().map(|part| (part.look.images, part.look.cutoff.is_some()));
        sets.filter(|(images, _)| *images != [None; 4])
    }

    /// `opacity` serves a set that is cut out and has no alpha of its own.
    pub fn pack(
        &self,
        (images, is_cut_out): (ImageSet, bool),
        opacity: Option<&Image>,
        largest_side: u32,
    ) -> Result<PackedSet, Reason> {
        let mut decoded = [const { None }; 4];
        for (image, index) in decoded.iter_mut().zip(images) {
            *image = index.map(|index| self.gltf.image(index)).transpose()?;
        }
        let sides = decoded.iter().flatten().map(|image| side_for(image.size, largest_side));
        let side = sides.max().unwrap_or(1);
        let [color, normals, data @ ..] = decoded;
        let mut color =
            color.map_or(Square::filled(side, Vec4::ONE), |image| Square::of_colors(&image, side));
        let has_alpha = |color: &Square| color.texels.iter().any(|texel| texel.w < 0.99);
        if let Some(opacity) = opacity.filter(|_| is_cut_out && !has_alpha(&color)) {
            color.merge(&Square::of_data(opacity, side), |own, grey| own.w = grey.x * grey.w);
        }
        let has_alpha = has_alpha(&color);
        if is_cut_out && has_alpha {
            color.bleed();
        }
        let normals = normals.map(|image| Square::of_normals(&image, side));
        let [metal_rough, occlusion] =
            data.map(|image| image.map(|image| Square::of_data(&image, side)));
        let mut surface = Square::filled(side, Vec4::new(0.502, 0.502, 1.0, 1.0));
        normals.inspect(|map| surface.merge(map, |own, n| (own.x, own.y) = (n.x, n.y)));
        occlusion.inspect(|map| surface.merge(map, |own, open| own.w = open.x));
        let metal_rough = metal_rough.inspect(|map| surface.merge(map, |own, at| own.z = at.y));
        let metallic = metal_rough.map_or(1.0, |map| map.mean().z);
        Ok(PackedSet { maps: Arc::new(Maps::new(color, surface)), metallic, has_alpha })
    }

    /// `packed` finds each of its [`image_sets`](Self::image_sets).
    pub fn model<'a>(
        &self,
        packed: impl Fn(ImageSet) -> Option<&'a PackedSet>,
    ) -> Result<Model, Reason> {
        let looks = distinct(self.parts.iter().map(|part| part.look));
        let material = |look: &Look| {
            let set = packed(look.images);
            ModelMaterial {
                maps: set.map(|set| set.maps.clone()),
                roughness: look.roughness,
                metallic: look.metallic * set.map_or(1.0, |set| set.metallic),
                cutoff: look.cutoff.filter(|_| set.is_some_and(|set| set.has_alpha)),
            }
        };
        let materials: Vec<ModelMaterial> = looks.iter().map(material).collect();
        let lacks_alpha =
            (looks.iter().zip(&materials)).any(|(look, made)| look.cutoff != made.cutoff);
        let mut groups = vec![super::ModelLod::default(); looks.len()];
        for mut part in self.parts.iter().cloned() {
            if part.vertices.iter().any(|vertex| vertex.normal == [0.0; 3]) {
                facet(&mut part);
            }
            let material = looks.iter().take_while(|look| **look != part.look).count();
            part.vertices.iter_mut().for_each(|vertex| vertex.material = material as u32);
            groups[material].append(&part.vertices, &part.triangles);
        }
        let [min, max] = bounds(groups.iter().flat_map(|group| &group.vertices));
        if min.distance(max) < 1e-6 {
            return Err("all its vertices are at one point".into());
        }
        Ok(Model { lods: lods::of(&groups, &materials), materials, min, max, lacks_alpha })
    }
}
