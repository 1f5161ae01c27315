//! A glTF's scene as triangles in one space, and its materials.

use super::{
    Gltf, item,
    schema::{Material, Node, Primitive, TextureUse},
};
use crate::{
    Model, ModelVertex,
    error::suggest,
    import::{Reason, damaged},
};
use glam::{Affine2, DVec2, DVec3, DVec4, Mat3, Mat4, Quat, Vec2, Vec3, Vec4};

/// The triangles of one primitive, with its material's colour in its vertices.
#[derive(Clone)]
pub(crate) struct Part {
    pub vertices: Vec<ModelVertex>,
    pub triangles: Vec<[u32; 3]>,
    pub look: Look,
}

/// What else a material says.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Look {
    /// The images of the colour, the normals, the roughness and metalness, and the occlusion.
    pub images: [Option<usize>; 4],
    pub roughness: f32,
    pub metallic: f32,
    /// The opacity below which it is cut out.
    pub cutoff: Option<f32>,
}

fn transform(node: &Node) -> Mat4 {
    let rotation = node.rotation.map_or(Quat::IDENTITY, Quat::from_array).normalize();
    let scale = node.scale.map_or(Vec3::ONE, Vec3::from);
    let composed = Mat4::from_scale_rotation_translation(scale, rotation, node.translation.into());
    node.matrix.as_ref().map_or(composed, Mat4::from_cols_array)
}

/// `None` for points and lines.
fn triangles_of(mode: u32, corners: &[u32]) -> Option<Vec<[u32; 3]>> {
    let threes = corners.windows(3);
    Some(match mode {
        4 => corners.as_chunks().0.to_vec(),
        5 => threes
            .zip(0..)
            .map(|(three, i)| [three[0], three[1 + i % 2], three[2 - i % 2]])
            .collect(),
        6 => threes.map(|three| [three[1], three[2], corners[0]]).collect(),
        _ => return None,
    })
}

impl Gltf {
    /// All of its scene. With `only`, that node and its children, moved to the origin.
    pub fn parts(&self, only: Option<&str>) -> Result<Vec<Part>, Reason> {
        let nodes = &self.root.nodes;
        let mut is_seen = vec![false; nodes.len()];
        let roots = match self.root.scenes.get(self.root.scene) {
            Some(scene) => scene.nodes.clone(),
            None => {
                let children: Vec<_> = nodes.iter().flat_map(|node| &node.children).collect();
                (0..nodes.len()).filter(|index| !children.contains(&index)).collect()
            }
        };
        let mut open: Vec<_> =
            roots.into_iter().rev().map(|index| (index, Mat4::IDENTITY, only.is_none())).collect();
        let (mut parts, mut count) = (Vec::new(), 0);
        while let Some((index, parent, mut is_wanted)) = open.pop() {
            let node = item(nodes, index, "node")?;
            if std::mem::replace(&mut is_seen[index], true) {
                return Err(damaged(format_args!("node {index} has two parents")));
            }
            let mut matrix = parent * transform(node);
            if !is_wanted && only.is_some_and(|name| name.eq_ignore_ascii_case(&node.name)) {
                (is_wanted, matrix.w_axis) = (true, Vec4::W);
            }
            open.extend(node.children.iter().rev().map(|&child| (child, matrix, is_wanted)));
            let Some(mesh) = node.mesh.filter(|_| is_wanted) else { continue };
            for primitive in &item(&self.root.meshes, mesh, "mesh")?.primitives {
                let Some(part) = self.part(primitive, matrix)? else { continue };
                count += part.triangles.len().max(part.vertices.len() / 3);
                if count > Model::MAX_TRIANGLES {
                    return Err(format!("it has over {} triangles", Model::MAX_TRIANGLES));
                }
                parts.push(part);
            }
        }
        match (parts.is_empty(), only) {
            (false, _) => Ok(parts),
            (true, None) => Err("its scene has no triangles".into()),
            (true, Some(name)) => {
                let hint = suggest(name, nodes.iter().map(|node| node.name.as_str()));
                Err(format!("it has no node `{name}` with triangles{hint}"))
            }
        }
    }

    fn part(&self, primitive: &Primitive, matrix: Mat4) -> Result<Option<Part>, Reason> {
        let Some(&positions) = primitive.attributes.get("POSITION") else { return Ok(None) };
        let positions = self.numbers::<3>(positions)?;
        let corners: Vec<u32> = match primitive.indices {
            Some(indices) => self.numbers(indices)?.into_iter().map(|[i]| i as u32).collect(),
            None => (0..positions.len() as u32).collect(),
        };
        if corners.iter().any(|&corner| corner as usize >= positions.len()) {
            return Err(damaged("an index names no vertex"));
        }
        let triangles = triangles_of(primitive.mode.unwrap_or(4), &corners);
        let Some(mut triangles) = triangles.filter(|list| !list.is_empty()) else {
            return Ok(None);
        };
        if matrix.determinant() < 0.0 {
            triangles.iter_mut().for_each(|triangle| triangle.reverse());
        }

        let plain = Material::default();
        let material =
            primitive.material.map(|index| item(&self.root.materials, index, "material"));
        let material = material.transpose()?.unwrap_or(&plain);
        let pbr = material.extensions.specular.as_ref().unwrap_or(&material.pbr_metallic_roughness);
        let mapped = pbr.base_color_texture.as_ref().or(material.normal_texture.as_ref());
        let attribute = |name: &str| match primitive.attributes.get(name) {
            Some(&accessor) => self.numbers::<4>(accessor),
            None => Ok(Vec::new()),
        };
        let (normals, colors) = (attribute("NORMAL")?, attribute("COLOR_0")?);
        let uvs = attribute(&format!("TEXCOORD_{}", mapped.map_or(0, |map| map.tex_coord)))?;
        let to_uv = mapped.and_then(|map| map.extensions.transform.as_ref());
        let to_uv = to_uv.map_or(Affine2::IDENTITY, |by| {
            let scale = by.scale.map_or(Vec2::ONE, Vec2::from);
            Affine2::from_scale_angle_translation(scale, -by.rotation, by.offset.into())
        });
        let to_normal = Mat3::from_mat4(matrix).inverse_or_zero().transpose();
        let tint = pbr.base_color_factor.map_or(Vec4::ONE, Vec4::from);
        let vertex = |(index, &position): (usize, &[f64; 3])| {
            let at = |list: &[[f64; 4]], usual: DVec4| list.get(index).map_or(usual, |&v| v.into());
            let uv = DVec2::from_slice(&at(&uvs, DVec4::ZERO).to_array()).as_vec2();
            let normal = to_normal * at(&normals, DVec4::ZERO).as_vec4().truncate();
            let color = tint * at(&colors, DVec4::ONE).as_vec4();
            ModelVertex {
                position: matrix.transform_point3(DVec3::from(position).as_vec3()).into(),
                normal: normal.normalize_or_zero().into(),
                uv: Some(to_uv.transform_point2(uv))
                    .filter(|uv| uv.is_finite())
                    .unwrap_or_default()
                    .into(),
                color: color.truncate().max(Vec3::ZERO).min(Vec3::ONE).into(),
                material: 0,
            }
        };
        let vertices: Vec<ModelVertex> = positions.iter().enumerate().map(vertex).collect();
        if !vertices.iter().flat_map(|vertex| vertex.position).all(|at| at.abs() < 1e9) {
            return Err("it has a vertex that is not a number within ±10⁹".into());
        }
        let mut look = self.look(material, tint.w)?;
        // glTF's default material is all metal, which no one means.
        look.metallic *= f32::from(primitive.material.is_some());
        Ok(Some(Part { vertices, triangles, look }))
    }

    /// `opacity` multiplies that of its colour map.
    fn look(&self, material: &Material, opacity: f32) -> Result<Look, Reason> {
        let specular = material.extensions.specular.as_ref();
        let pbr = specular.unwrap_or(&material.pbr_metallic_roughness);
        let image = |map: &Option<TextureUse>| -> Result<_, Reason> {
            let Some(map) = map else { return Ok(None) };
            let texture = item(&self.root.textures, map.index, "texture")?;
            Ok(texture.source.or(texture.extensions.values().find_map(|other| other.source)))
        };
        let images = [
            image(&pbr.base_color_texture)?,
            image(&material.normal_texture)?,
            image(&pbr.metallic_roughness_texture)?,
            image(&material.occlusion_texture)?,
        ];
        let cutoff = match material.alpha_mode.as_str() {
            "MASK" => Some(material.alpha_cutoff.unwrap_or(0.5) / opacity.max(1e-3)),
            "BLEND" => Some(0.5),
            _ => None,
        };
        Ok(Look {
            images,
            roughness: pbr.roughness_factor.unwrap_or(1.0).clamp(0.0, 1.0),
            metallic: pbr.metallic_factor.unwrap_or(specular.is_none().into()).clamp(0.0, 1.0),
            cutoff: cutoff.filter(|_| images[0].is_some()).map(|at| at.clamp(0.01, 0.99)),
        })
    }
}
