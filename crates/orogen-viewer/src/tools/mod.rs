//! The brush in hand: what it is set to, what it points at, and its strokes.

mod brush;
mod debris;
mod path;
mod picker;
mod ray;
mod stroke;
#[cfg(test)]
mod tests;

pub use brush::{BRUSHES, Brush, BrushShape};
pub use debris::Debris;

use crate::controls::{Controls, Pointer};
use glam::{UVec2, Vec2};
use orogen::{Edit, Op, Result, Terrain, World, wgpu};
use orogen_render::{Camera, Scene};
use picker::DepthPicker;
use ray::Ray;
use stroke::Sculptor;

pub struct Tools {
    brush: Brush,
    sculptor: Sculptor,
    picker: DepthPicker,
    debris: Debris,
}

impl Tools {
    pub fn new(device: &wgpu::Device, world: &World) -> Self {
        let (brush, picker) = (Brush::new(world), DepthPicker::new(device));
        Self { brush, sculptor: Sculptor::default(), picker, debris: Debris::default() }
    }

    pub fn set_device(&mut self, device: &wgpu::Device) {
        self.picker = DepthPicker::new(device);
        self.let_go();
    }

    pub fn debris(&self) -> &Debris {
        &self.debris
    }

    pub fn brush(&self) -> &Brush {
        &self.brush
    }

    /// What a click would do now.
    pub fn preview(&self) -> Option<&Edit> {
        self.sculptor.preview()
    }

    pub fn pick(&mut self, op: Option<Op>) {
        self.end_stroke();
        self.brush.op = op;
    }

    /// Only [`Tools::pick`] changes the operation.
    pub fn set_brush(&mut self, mut brush: Brush) {
        brush.op = self.brush.op;
        self.brush = brush;
    }

    pub fn scale_brush(&mut self, factor: f64) {
        self.brush.radius *= factor;
    }

    pub fn turn_brush(&mut self, degrees: f64) {
        self.brush.turn = (self.brush.turn + degrees).rem_euclid(360.0);
    }

    pub fn next_shape(&mut self) {
        self.brush.next_shape();
    }

    pub fn end_stroke(&mut self) {
        self.sculptor.end_stroke();
    }

    /// Before the ground changes by anything but the brush.
    pub fn let_go(&mut self) {
        self.end_stroke();
        self.debris = Debris::default();
    }

    /// Whether a stroke is under way, or a path.
    pub fn is_at_work(&self) -> bool {
        self.sculptor.is_stroking() || self.sculptor.has_path()
    }

    /// Records the search for loose pieces. Returns whether the ground was changed.
    pub fn loosen(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        terrain: &mut Terrain,
    ) -> Result<bool> {
        let is_at_work = self.is_at_work();
        self.debris.record(encoder, terrain, is_at_work)
    }

    pub fn notice_new_ground(&mut self) {
        self.picker.notice_new_ground();
    }

    /// One frame, in a picture of `size` from `camera`. Returns whether the ground was changed.
    pub fn work(
        &mut self,
        terrain: &mut Terrain,
        controls: &Controls,
        camera: &Camera,
        size: [u32; 2],
        seconds: f32,
    ) -> Result<bool> {
        let size = UVec2::from(size).as_vec2();
        let ray = |pointer| match pointer {
            Pointer::Pixel(pixel) => Ray::through(camera, size.x / size.y, (pixel + 0.5) / size),
            Pointer::Crosshair => Ray::through(camera, size.x / size.y, Vec2::splat(0.5)),
        };
        if let Some(pointer) = controls.pressed {
            self.sculptor.press(ray(pointer));
        }
        self.brush.fit_to(terrain.world());
        self.picker.receive();
        let aim = controls.aim.map(ray);
        self.debris.advance(terrain, seconds);
        let made = self.sculptor.work(
            &self.brush,
            terrain,
            &self.picker,
            aim,
            controls.is_brushing,
            seconds,
        )?;
        let edits = terrain.history().edits();
        self.debris.notice(&edits[edits.len() - made..], terrain.world().voxel());
        Ok(made > 0)
    }

    /// Draws the distances to the ground, if the brush points beyond the collision meshes.
    pub fn record(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        terrain: &Terrain,
        scene: &Scene,
    ) -> Result<()> {
        // In a stroke the old picture serves better: it has none of the stroke's own work.
        let has_picture = self.sculptor.is_stroking() && self.picker.is_from(&scene.camera);
        if self.sculptor.needs_picker() && !has_picture {
            let aspect = scene.size[0] as f32 / scene.size[1] as f32;
            self.picker.request(encoder, terrain, scene.camera, aspect)?;
        }
        Ok(())
    }
}
