use bevy::prelude::*;

/// What a camera has drawn, in sRGB from 0 to 1.
#[derive(Clone)]
pub struct Picture {
    pub size: UVec2,
    pub pixels: Vec<Vec3>,
    clip_from_world: Mat4,
}

impl Picture {
    pub fn new(image: &Image, clip_from_world: Mat4) -> Self {
        let texels = image.data.as_ref().unwrap().chunks(4);
        let color = |texel: &[u8]| Vec3::from([0, 1, 2].map(|at| f32::from(texel[at]) / 255.0));
        Self { size: image.size(), pixels: texels.map(color).collect(), clip_from_world }
    }

    /// The mean of the 3×3 pixels round a point of Bevy's space, which must be in view.
    pub fn at(&self, point: Vec3) -> Vec3 {
        let clip = self.clip_from_world.project_point3(point);
        assert!(clip.xy().abs().max_element() < 0.97 && clip.z > 0.0, "{point} is out of view");
        let centre = ((clip.xy() * vec2(0.5, -0.5) + 0.5) * self.size.as_vec2()).as_uvec2();
        let around = (0..9).map(|index| centre + uvec2(index % 3, index / 3) - 1);
        around.map(|at| self.pixels[(at.y * self.size.x + at.x) as usize]).sum::<Vec3>() / 9.0
    }

    pub fn brightness(&self, point: Vec3) -> f32 {
        self.at(point).element_sum() / 3.0
    }

    pub fn count(&self, is_counted: impl Fn(Vec3) -> bool) -> usize {
        self.pixels.iter().filter(|pixel| is_counted(**pixel)).count()
    }

    /// The share of the pixels that differ from `other`'s by over `tolerance` in some channel.
    pub fn differing(&self, other: &Self, tolerance: f32) -> f32 {
        let pairs = self.pixels.iter().zip(&other.pixels);
        pairs.filter(|(a, b)| !a.abs_diff_eq(**b, tolerance)).count() as f32
            / self.pixels.len() as f32
    }
}

/// Nothing but the sky is magenta.
pub fn is_sky(pixel: Vec3) -> bool {
    pixel.x.min(pixel.z) > pixel.y + 0.25
}
