//! Packs a material's maps, and works out what its files leave unsaid.

use super::{
    Maps,
    square::{Square, side_for},
};
use crate::import::{
    Reason,
    art::{Channel, Normals, Role, TextureFiles},
};
use glam::{Vec2, Vec3, Vec4, Vec4Swizzles};

/// From the lowest height to the highest, in tiles: where nothing tells, and at most.
const USUAL_RELIEF: f32 = 0.025;
const MAX_RELIEF: f32 = 0.1;
/// Maps are compared at this side at most, where noise has averaged out.
const COMPARED_SIDE: u32 = 128;

pub(crate) struct Packed {
    pub maps: Maps,
    /// Linear RGB.
    pub mean_color: Vec3,
    pub mean_roughness: f32,
    /// The colour map's width over its height.
    pub aspect: f32,
    /// In tiles; 0 with no height map.
    pub relief: f32,
}

/// How far the ground rises to the right and down the image, from a texel with an OpenGL normal.
fn slope(texel: Vec4) -> Vec2 {
    let lean = 2.0 * texel.xy() - 1.0;
    lean * Vec2::new(-1.0, 1.0) / (1.0 - lean.length_squared()).max(0.1).sqrt()
}

/// Slopes that come from heights have no curl: the two cross terms agree. With green the other way
/// up, they are opposed.
fn convention_of(normals: &Square) -> Normals {
    let cross_terms = |index| {
        let [across, down] = normals.gradient(index);
        f64::from(-down.x * across.y)
    };
    match (0..normals.texels.len()).map(cross_terms).sum::<f64>() < 0.0 {
        true => Normals::DirectX,
        false => Normals::OpenGl,
    }
}

/// The relief with which the heights in `color` give the slopes in `surface` best.
fn fitted_relief(color: &Square, surface: &Square) -> f32 {
    let [color, surface] = [color, surface].map(|map| map.resized(map.side.min(COMPARED_SIDE)));
    let terms = surface.texels.iter().enumerate().map(|(index, normal)| {
        let rise = Vec2::from(color.gradient(index).map(|change| change.w));
        Vec2::new(rise.dot(slope(*normal)), rise.length_squared())
    });
    let sums: Vec2 = terms.sum();
    (sums.x / sums.y.max(1e-9)).clamp(0.2 * USUAL_RELIEF, MAX_RELIEF)
}

/// Gives alpha a mean of a half and the same spread in every set: height maps use any part of their range.
fn normalise_heights(color: &mut Square) {
    const DEVIATIONS: f32 = 6.0;
    let mean = color.mean().w;
    let squares = color.texels.iter().map(|texel| f64::from(texel.w - mean).powi(2));
    let deviation = (squares.sum::<f64>() / color.texels.len() as f64).sqrt().max(1e-4) as f32;
    for texel in &mut color.texels {
        texel.w = (0.5 + (texel.w - mean) / (DEVIATIONS * deviation)).clamp(0.0, 1.0);
    }
}

/// `roughness` serves where there is no map of it.
pub(crate) fn pack(
    files: &TextureFiles,
    largest_side: u32,
    normals: Option<Normals>,
    roughness: f32,
) -> Result<Packed, Reason> {
    let (image, ..) = files.decode(Role::Color)?.ok_or("it has no colour map")?;
    let (side, aspect) = (side_for(image.size, largest_side), image.size.as_vec2());
    let mut color = Square::of_colors(&image, side);
    drop(image);
    let mut surface = Square::filled(side, Vec4::new(0.5, 0.5, roughness, 1.0));

    let grey = |role: Role, usual: usize, into: &mut Square, channel_of_into: usize| {
        let Some((image, _, channel)) = files.decode(role)? else { return Ok(false) };
        into.merge(&Square::of_data(&image, side), |texel, source| {
            texel[channel_of_into] = match channel {
                Channel::Usual => source[usual],
                Channel::Inverted => 1.0 - source[usual],
                Channel::Alpha => source.w,
            }
        });
        Ok::<_, Reason>(true)
    };
    grey(Role::Roughness, 1, &mut surface, 2)?;
    grey(Role::Occlusion, 0, &mut surface, 3)?;
    let has_heights = grey(Role::Height, 0, &mut color, 3)?;
    if !has_heights {
        // What is light usually stands out. That is good enough to blend by.
        color.texels.iter_mut().for_each(|texel| texel.w = texel.xyz().element_sum().sqrt());
    }
    normalise_heights(&mut color);

    let mut relief = if has_heights { USUAL_RELIEF } else { 0.0 };
    if let Some((image, name, _)) = files.decode(Role::Normal)? {
        let map = Square::of_normals(&image, side);
        let convention = normals.or(Normals::named_by(name));
        let is_flipped = convention.unwrap_or_else(|| convention_of(&map)) == Normals::DirectX;
        surface.merge(&map, |texel, normal| {
            (texel.x, texel.y) = (normal.x, if is_flipped { 1.0 - normal.y } else { normal.y });
        });
        if has_heights {
            relief = fitted_relief(&color, &surface);
        }
    } else if has_heights {
        for (index, texel) in surface.texels.iter_mut().enumerate() {
            let [across, down] = color.gradient(index).map(|change| change.w * relief);
            let normal = 0.5 + 0.5 * Vec3::new(-across, down, 1.0).normalize();
            (texel.x, texel.y) = (normal.x, normal.y);
        }
    }
    Ok(Packed {
        mean_color: color.mean().xyz(),
        mean_roughness: surface.mean().z.clamp(0.0, 1.0),
        aspect: aspect.x / aspect.y,
        relief,
        maps: Maps::new(color, surface),
    })
}
