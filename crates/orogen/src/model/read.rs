//! Makes a [`Model`] of a glTF.

use super::{Model, ModelMaterial, ModelVertex, lods};
use crate::{
    Maps,
    import::{
        Bytes, Reason,
        art::{Gltf, Look, Part},
    },
    textures::square::{Square, side_for},
};
use glam::{Vec3, Vec4};
use std::sync::Arc;

/// A model whose images are yet to be decoded: their size depends on how many there are in all.
pub(crate) struct ModelFile {
    gltf: Gltf,
    parts: Vec<Part>,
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

impl ModelFile {
    /// With `node`, only that node of its scene.
    pub fn open(bytes: &Bytes, node: Option<&str>) -> Result<Self, Reason> {
        let gltf = Gltf::open(bytes)?;
        Ok(Self { parts: gltf.parts(node)?, gltf })
    }

    fn image_sets(&self) -> Vec<[Option<usize>; 4]> {
        distinct(self.parts.iter().map(|part| part.look.images).filter(|set| *set != [None; 4]))
    }

    /// How many [`Maps`] it will have.
    pub fn map_count(&self) -> usize {
        self.image_sets().len()
    }

    /// Its maps have at most `largest_side`.
    pub fn decode(&self, largest_side: u32) -> Result<Model, Reason> {
        let pack = |images| Ok((images, self.pack(images, largest_side)?));
        let sets: Vec<_> =
            self.image_sets().into_iter().map(pack).collect::<Result<_, Reason>>()?;
        let looks = distinct(self.parts.iter().map(|part| part.look));
        let material = |look: &Look| {
            let set = sets.iter().find(|(images, _)| *images == look.images).map(|(_, set)| set);
            ModelMaterial {
                maps: set.map(|(maps, _)| maps.clone()),
                roughness: look.roughness,
                metallic: look.metallic * set.map_or(1.0, |(_, metallic)| *metallic),
                cutoff: look.cutoff,
            }
        };
        let materials: Vec<ModelMaterial> = looks.iter().map(material).collect();
        let mut groups = vec![super::ModelLod::default(); looks.len()];
        for mut part in self.parts.iter().cloned() {
            if part.vertices.iter().any(|vertex| vertex.normal == [0.0; 3]) {
                facet(&mut part);
            }
            let material = looks.iter().take_while(|look| **look != part.look).count();
            part.vertices.iter_mut().for_each(|vertex| vertex.material = material as u32);
            groups[material].append(&part.vertices, &part.triangles);
        }
        let places = groups.iter().flat_map(|group| &group.vertices).map(|v| v.position.into());
        let (min, max) = places.fold((Vec3::MAX, Vec3::MIN), |(a, b), at| (a.min(at), b.max(at)));
        if min.distance(max) < 1e-6 {
            return Err("all its vertices are at one point".into());
        }
        Ok(Model { lods: lods::of(&groups, &materials), materials, min, max })
    }

    /// With the mean of its metalness, which has no channel.
    fn pack(&self, images: [Option<usize>; 4], largest: u32) -> Result<(Arc<Maps>, f32), Reason> {
        let mut decoded = [const { None }; 4];
        for (image, index) in decoded.iter_mut().zip(images) {
            *image = index.map(|index| self.gltf.image(index)).transpose()?;
        }
        let sides = decoded.iter().flatten().map(|image| side_for(image.size, largest));
        let side = sides.max().unwrap_or(1);
        let [color, normals, data @ ..] = decoded;
        let mut color =
            color.map_or(Square::filled(side, Vec4::ONE), |image| Square::of_colors(&image, side));
        if self.parts.iter().any(|part| part.look.images == images && part.look.cutoff.is_some()) {
            color.bleed();
        }
        let normals = normals.map(|image| Square::of_normals(&image, side));
        let [metal_rough, occlusion] =
            data.map(|image| image.map(|image| Square::of_data(&image, side)));
        let mut surface = Square::filled(side, Vec4::new(0.502, 0.502, 1.0, 1.0));
        normals.inspect(|map| surface.merge(map, |own, n| (own.x, own.y) = (n.x, n.y)));
        occlusion.inspect(|map| surface.merge(map, |own, open| own.w = open.x));
        let metal_rough = metal_rough.inspect(|map| surface.merge(map, |own, at| own.z = at.y));
        Ok((Arc::new(Maps::new(color, surface)), metal_rough.map_or(1.0, |map| map.mean().z)))
    }
}
