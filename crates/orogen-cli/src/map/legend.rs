//! Draws a map's title, scale bar and legend over its lower edge.

use egui::{
    Color32, FontData, FontDefinitions, FontId, Galley,
    epaint::text::{Fonts, TextOptions},
};
use glam::{IVec2, Vec3, ivec2};
use image::{Rgb, RgbImage};
use orogen_viewer::map_shading::Ramp;
use std::sync::Arc;

/// What a map's colours mean.
pub enum Legend {
    Ramps(Vec<Ramp>),
    Keys(Vec<(String, Vec3)>),
}

/// A piece of the legend. Pieces flow from left to right and wrap.
enum Piece<'a> {
    Label(String),
    Scale { pixels: i32 },
    Swatch(Vec3),
    Bar(&'a Ramp),
}

struct Canvas<'a> {
    image: &'a mut RgbImage,
    fonts: Fonts,
    /// The height of the lettering in pixels: the unit of all lengths.
    em: i32,
}

pub fn to_rgb(color: Vec3) -> Rgb<u8> {
    Rgb(color.to_array().map(|channel| (channel * 255.0).round() as u8))
}

/// The largest 1, 2 or 5 times a power of ten that is at most `length`.
fn round_down(length: f64) -> f64 {
    let power = 10f64.powf(length.log10().floor());
    power * [5.0, 2.0, 1.0].into_iter().find(|step| step * power <= length).unwrap_or(1.0)
}

fn metres(length: f64) -> String {
    if length >= 1000.0 {
        format!("{} km", length / 1000.0)
    } else {
        format!("{} m", length as f32)
    }
}

impl Legend {
    /// `pixel` is the metres that one pixel spans.
    pub fn draw(&self, image: &mut RgbImage, title: &str, pixel: f64) {
        let length = round_down(pixel * f64::from(image.width()) / 5.0);
        let scale = Piece::Scale { pixels: (length / pixel).round() as i32 };
        let label = |text: &str| Piece::Label(text.into());
        let mut groups = vec![vec![label(title)], vec![scale, label(&metres(length))]];
        match self {
            Self::Keys(keys) => {
                groups.extend(keys.iter().map(|(name, color)| {
                    vec![Piece::Swatch(*color), label(&name.replace('_', " "))]
                }))
            }
            Self::Ramps(ramps) => groups.extend(ramps.iter().map(|ramp| {
                let [low, high] = ramp.range.map(|end| label(&format!("{end}{}", ramp.unit)));
                vec![low, Piece::Bar(ramp), high]
            })),
        }
        Canvas::new(image).flow(&groups);
    }
}

/// Marks round heights up the left edge of a slice whose top row is at `top` metres.
pub fn draw_heights(image: &mut RgbImage, top: f64, pixel: f64) {
    let rows = f64::from(image.height());
    let mut canvas = Canvas::new(image);
    let em = canvas.em;
    let step = round_down(pixel * rows / 4.0);
    for mark in ((top - pixel * rows) / step).ceil() as i64..=(top / step).floor() as i64 {
        let text = format!("{} m", (mark as f64 * step) as f32);
        let row = ((top - mark as f64 * step) / pixel) as i32;
        let size = ivec2(canvas.galley(&text).size().x as i32 + em, em + 2);
        canvas.fill(ivec2(0, row - size.y / 2), size, |_| (Vec3::ZERO, 0.6));
        canvas.fill(ivec2(size.x, row), ivec2(em, 1), |_| (Vec3::ONE, 1.0));
        canvas.write(ivec2(em / 2, row - em / 2 - 1), &text);
    }
}

impl<'a> Canvas<'a> {
    fn new(image: &'a mut RgbImage) -> Self {
        let mut faces = FontDefinitions::empty();
        let face = FontData::from_static(epaint_default_fonts::HACK_REGULAR);
        faces.font_data.insert("legend".into(), face.into());
        faces.families.values_mut().for_each(|family| family.push("legend".into()));
        let em = (image.width().min(2 * image.height()) as i32 / 80).max(11);
        Self { image, fonts: Fonts::new(TextOptions::default(), faces), em }
    }

    fn flow(&mut self, groups: &[Vec<Piece>]) {
        let (em, size) = (self.em, ivec2(self.image.width() as i32, self.image.height() as i32));
        let (margin, line, gap) = (em / 2, em * 3 / 2, em / 3);
        let mut pen = IVec2::splat(margin);
        let mut placed = Vec::new();
        for group in groups {
            let widths: Vec<i32> = group.iter().map(|piece| self.width(piece)).collect();
            if pen.x > margin
                && pen.x + widths.iter().map(|width| width + gap).sum::<i32>() > size.x
            {
                pen = ivec2(margin, pen.y + line);
            }
            for (piece, width) in group.iter().zip(widths) {
                placed.push((pen, width, piece));
                pen.x += width + gap;
            }
            pen.x += em;
        }
        let corner = ivec2(0, size.y - pen.y - em - margin);
        self.fill(corner, size, |_| (Vec3::splat(0.07), 0.82));
        for (at, width, piece) in placed {
            let (at, size) = (corner + at, ivec2(width, em));
            match piece {
                Piece::Label(text) => self.write(at - IVec2::Y, text),
                Piece::Swatch(color) => self.fill(at, size, |_| (*color, 1.0)),
                Piece::Bar(ramp) => self.fill(at, size, |at| {
                    let [low, high] = ramp.range;
                    (ramp.color(low + (high - low) * at.x as f32 / width as f32), 1.0)
                }),
                Piece::Scale { .. } => self.fill(at, size, |at| {
                    let inked = at.x == 0 || at.x == width - 1 || (at.y - em / 2).abs() <= em / 12;
                    (Vec3::ONE, f32::from(inked))
                }),
            }
        }
    }

    fn width(&mut self, piece: &Piece) -> i32 {
        match piece {
            Piece::Label(text) => self.galley(text).size().x.ceil() as i32,
            Piece::Scale { pixels } => *pixels,
            Piece::Swatch(_) => self.em,
            Piece::Bar(_) => 8 * self.em,
        }
    }

    fn galley(&mut self, text: &str) -> Arc<Galley> {
        let font = FontId::proportional(self.em as f32);
        self.fonts.with_pixels_per_point(1.0).layout_no_wrap(text.into(), font, Color32::WHITE)
    }

    fn write(&mut self, at: IVec2, text: &str) {
        let galley = self.galley(text);
        let atlas = self.fonts.image();
        for glyph in galley.rows.iter().flat_map(|row| &row.glyphs) {
            let [from, to] =
                [glyph.uv_rect.min, glyph.uv_rect.max].map(|uv| IVec2::from(uv.map(i32::from)));
            let corner = (glyph.pos + glyph.uv_rect.offset).round();
            self.fill(at + ivec2(corner.x as i32, corner.y as i32), to - from, |inside| {
                let texel = (from + inside).as_usizevec2();
                (Vec3::ONE, f32::from(atlas[(texel.x, texel.y)].a()) / 255.0)
            });
        }
    }

    /// Lays a colour and its opacity over each pixel of a rectangle that is within the picture.
    fn fill(&mut self, corner: IVec2, size: IVec2, paint: impl Fn(IVec2) -> (Vec3, f32)) {
        for inside in (0..size.y).flat_map(|y| (0..size.x).map(move |x| ivec2(x, y))) {
            let at = (corner + inside).as_uvec2();
            if let Some(pixel) = self.image.get_pixel_mut_checked(at.x, at.y) {
                let (color, opacity) = paint(inside);
                *pixel = to_rgb((Vec3::from(pixel.0.map(f32::from)) / 255.0).lerp(color, opacity));
            }
        }
    }
}
