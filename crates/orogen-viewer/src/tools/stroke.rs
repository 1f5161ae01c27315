//! Turns the path of the mouse into edits.

use super::{
    brush::{Brush, BrushShape},
    path::PathInHand,
    picker::DepthPicker,
    ray::Ray,
};
use glam::DVec3;
use orogen::{Cast, Collision, Edit, Hit, Op, Plane, Result, Terrain};

/// From one dab to the next, as a share of the brush's least half size.
const SPACING: f64 = 0.5;
/// A longer gap than this many dabs is the mouse passing from a ridge to the land behind it.
const LONGEST_GAP: f64 = 48.0;
/// Smoothing and flattening go on working while the mouse is still, this often.
const REPEAT_SECONDS: f32 = 0.15;
/// A click on far ground waits this many frames for a picture of it.
const CLICK_TIMEOUT_FRAMES: u32 = 20;
/// In metres: how far a plant can be picked, and how near to its foot a click picks one with no collider.
const FARTHEST_PLANT: f64 = 1000.0;
const BESIDE_PLANT: f64 = 1.5;

#[derive(Default)]
pub struct Sculptor {
    /// A click whose ground is not known yet, and the frames that it has waited.
    click: Option<(Ray, u32)>,
    stroke: Option<Stroke>,
    path: Option<PathInHand>,
    preview: Option<Edit>,
    needs_picker: bool,
}

struct Stroke {
    /// As it was at the start. Aimed at its own work, a brush would climb towards the eye.
    ground: Collision,
    start: DVec3,
    last: DVec3,
    still_seconds: f32,
    has_edited: bool,
}

impl Sculptor {
    /// What a click would do now.
    pub fn preview(&self) -> Option<&Edit> {
        self.preview.as_ref()
    }

    /// Whether the brush points beyond the collision meshes.
    pub fn needs_picker(&self) -> bool {
        self.needs_picker
    }

    pub fn is_stroking(&self) -> bool {
        self.stroke.is_some()
    }

    pub fn has_path(&self) -> bool {
        self.path.is_some()
    }

    pub fn end_stroke(&mut self) {
        (self.click, self.stroke, self.path) = (None, None, None);
    }

    pub fn press(&mut self, ray: Ray) {
        (self.click, self.stroke) = (Some((ray, 0)), None);
    }

    /// One frame with the mouse along `ray`. Returns how many edits it has made.
    pub fn work(
        &mut self,
        brush: &Brush,
        terrain: &mut Terrain,
        picker: &DepthPicker,
        ray: Option<Ray>,
        is_down: bool,
        seconds: f32,
    ) -> Result<usize> {
        (self.preview, self.needs_picker) = (None, false);
        let Some(op) = brush.op else {
            self.end_stroke();
            return Ok(0);
        };
        self.path.take_if(|_| brush.shape != BrushShape::Path);
        let mut dabs = Vec::new();
        if let Some((ray, waited)) = self.click.take() {
            match self.aim(brush, terrain, picker, ray, terrain.is_settled()) {
                Some(Some(point)) if brush.shape == BrushShape::Path => {
                    self.path.get_or_insert_default().extend(point, brush, op, terrain)?;
                    return Ok(1);
                }
                Some(Some(start)) => {
                    let ground = terrain.collision().clone();
                    let (last, still_seconds) = (start, 0.0);
                    self.stroke =
                        Some(Stroke { ground, start, last, still_seconds, has_edited: false });
                    dabs.push(start);
                }
                None if waited < CLICK_TIMEOUT_FRAMES => self.click = Some((ray, waited + 1)),
                _ => {}
            }
        }
        let aim = ray.and_then(|ray| self.aim(brush, terrain, picker, ray, false)?);
        self.preview = aim.map(|at| brush.edit(terrain.world(), op, at));
        let Some(mut stroke) = self.stroke.take() else { return Ok(0) };
        // A click that is over in one frame is one dab, wherever the mouse has gone since.
        if let Some(aim) = aim.filter(|_| is_down) {
            dabs.extend(stroke.dabs_to(aim, brush, seconds));
        }
        let dab = |at| stroke.dab(brush.edit(terrain.world(), op, at), terrain, picker);
        let edits: Vec<Edit> = dabs.into_iter().filter_map(dab).collect();
        match (edits.is_empty(), stroke.has_edited) {
            (true, _) => {}
            (false, false) => terrain.apply(&edits)?,
            (false, true) => terrain.continue_stroke(&edits)?,
        }
        stroke.has_edited |= !edits.is_empty();
        self.stroke = is_down.then_some(stroke);
        Ok(edits.len())
    }

    /// As [`DepthPicker::cast`]. Near ground is found on its collision meshes, exactly and at once.
    fn aim(
        &mut self,
        brush: &Brush,
        terrain: &Terrain,
        picker: &DepthPicker,
        ray: Ray,
        must_be_fresh: bool,
    ) -> Option<Option<DVec3>> {
        let ground = self.stroke.as_ref().map_or(terrain.collision(), |stroke| &stroke.ground);
        let cast = ground.raycast(ray.from, ray.direction, f64::INFINITY);
        if brush.shape == BrushShape::Plant && brush.op == Some(Op::Clear) {
            return Some(plant_along(ground, ray, cast.hit()));
        } else if let Cast::Hit(hit) = cast {
            if brush.shape != BrushShape::Block {
                return Some(Some(hit.point));
            }
            // A block is added in front of the face, and any other work is done behind it.
            let side = if brush.op == Some(Op::Add) { 0.5 } else { -0.5 };
            let within = hit.point + side * terrain.world().voxel() * hit.normal;
            return Some(Some(Edit::remove_block(terrain.world(), within).at));
        }
        self.needs_picker = true;
        picker.cast(ray, must_be_fresh)
    }
}

/// The foot of the plant that `ray` meets before `ground`, or else of the nearest to that.
fn plant_along(collision: &Collision, ray: Ray, ground: Option<Hit>) -> Option<DVec3> {
    let length = ground.map_or(FARTHEST_PLANT, |hit| hit.distance);
    let met = collision.raycast_plants(ray.from, ray.direction, length);
    met.map(|(plant, _)| plant.position).or_else(|| {
        let at = ground?.point;
        let feet = collision
            .plants_within(at - BESIDE_PLANT, at + BESIDE_PLANT)
            .map(|(plant, _)| plant.position);
        feet.min_by(|a, b| a.distance(at).total_cmp(&b.distance(at)))
    })
}

impl Stroke {
    /// Evenly spaced, so that a quick stroke is the same as a slow one.
    fn dabs_to(&mut self, aim: DVec3, brush: &Brush, seconds: f32) -> Vec<DVec3> {
        if brush.shape == BrushShape::Plant {
            return Vec::new();
        } else if brush.shape == BrushShape::Block {
            return Vec::from_iter((std::mem::replace(&mut self.last, aim) != aim).then_some(aim));
        }
        let spacing = SPACING * brush.edit_shape().half_size().min_element();
        let count = (aim.distance(self.last) / spacing).floor();
        let stride = (aim - self.last).normalize_or_zero() * spacing;
        self.still_seconds += seconds;
        let repeats = matches!(brush.op, Some(Op::Smooth | Op::Flatten));
        let dabs = if count > LONGEST_GAP
            || repeats && self.still_seconds > REPEAT_SECONDS && count < 1.0
        {
            vec![aim]
        } else {
            (1..=count as u32).map(|step| self.last + stride * f64::from(step)).collect()
        };
        if let Some(&last) = dabs.last() {
            (self.last, self.still_seconds) = (last, 0.0);
        }
        dabs
    }

    /// `edit` with its target: the lie of the land for smoothing, and for flattening the level at
    /// which the stroke began.
    fn dab(&self, edit: Edit, terrain: &Terrain, picker: &DepthPicker) -> Option<Edit> {
        let (ground, at) = (terrain.collision(), edit.at);
        let radius = edit.shape.half_size().max_element().max(1.5 * terrain.world().voxel());
        let target = match edit.op {
            Op::Flatten => Plane { point: self.start, normal: DVec3::Y },
            Op::Smooth if ground.is_ready(at - radius, at + radius) => {
                Plane::fit(ground.triangles_near(at, radius))?
            }
            Op::Smooth => Plane::fit(picker.triangles_near(at, radius))
                .or_else(|| Plane::fit(ground.triangles_near(at, radius)))?,
            _ => return Some(edit),
        };
        Some(edit.with_target(target))
    }
}
