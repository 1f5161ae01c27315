//! A person who walks, jumps and swims. They move only through ground that has been read back, and
//! wait where it has not, so no delay can drop them through it.

mod colliders;
#[cfg(test)]
mod tests;

pub use colliders::Colliders;

use colliders::Surroundings;
use glam::{DVec3, Vec3};
use orogen::{Cast, Collision, Matter, Observer, World};
use rapier3d::{
    control::{CharacterAutostep, CharacterLength, KinematicCharacterController},
    prelude::{Capsule, Pose, Ray},
};

// In metres and seconds.
const HEIGHT: f32 = 1.8;
const RADIUS: f32 = 0.35;
/// From the middle of the body.
const EYE: DVec3 = DVec3::new(0.0, 0.8, 0.0);
const WALK_SPEED: f32 = 4.5;
const WADE_SPEED: f32 = 2.0;
const SWIM_SPEED: f32 = 2.5;
const SPRINT: f32 = 2.0;
/// Twice the Earth's, as in most games: a true jump feels like floating. It clears 1.3 m.
const GRAVITY: f32 = 20.0;
const JUMP_SPEED: f32 = 7.2;
const FALL_SPEED: f32 = 60.0;
const STEEPEST_DEGREES: f32 = 52.0;
const STEP_SECONDS: f32 = 1.0 / 60.0;
/// All that one step can touch lies this near the middle of the body.
const REACH: f32 = HEIGHT + FALL_SPEED * STEP_SECONDS;
/// How deep the middle of the body lies when it floats, which leaves the eyes above the waves.
const FLOAT_DEPTH: f32 = 0.3;

/// The water where the character is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Water {
    /// The y of its surface.
    pub level: f64,
    pub current: Vec3,
}

impl Water {
    pub fn still(level: f64) -> Self {
        Self { level, current: Vec3::ZERO }
    }
}

/// What the keys ask for.
#[derive(Clone, Copy, Default)]
pub struct Intent {
    /// The way to go, at most 1 long. On land, only its level part counts.
    pub heading: Vec3,
    /// 1 jumps or swims up, and -1 dives.
    pub lift: f32,
    pub sprint: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stance {
    /// For the ground to arrive.
    Waiting,
    Standing,
    /// On a slope too steep to stand on.
    Sliding,
    Airborne,
    Swimming,
}

pub struct Character {
    middle: DVec3,
    velocity: Vec3,
    stance: Stance,
    /// Whether it is known not to be inside the ground.
    is_free: bool,
}

impl Character {
    pub fn with_eye_at(eye: DVec3) -> Self {
        Self { middle: eye - EYE, velocity: Vec3::ZERO, stance: Stance::Waiting, is_free: false }
    }

    /// The collision radius that a character needs, however small the chunks are.
    pub fn collision_radius(world: &World) -> f64 {
        let chunk = world.chunk_metres();
        (3.0 * f64::from(REACH)).clamp(2.0 * chunk, Observer::MAX_COLLISION_CHUNKS * chunk)
    }

    pub fn eye(&self) -> DVec3 {
        self.middle + EYE
    }

    pub fn stance(&self) -> Stance {
        self.stance
    }

    /// The ground may have closed round the character.
    pub fn notice_new_ground(&mut self) {
        self.is_free = false;
    }

    pub fn advance(
        &mut self,
        colliders: &Colliders,
        collision: &Collision,
        water: Option<Water>,
        intent: Intent,
        seconds: f32,
    ) {
        let steps = (seconds / STEP_SECONDS).ceil();
        for _ in 0..steps as u32 {
            let reach = f64::from(REACH);
            if !collision.is_ready(self.middle - reach, self.middle + reach) {
                self.stance = Stance::Waiting;
                return;
            }
            if !self.is_free {
                self.climb_out(colliders, collision);
            }
            if self.is_free {
                let near =
                    colliders.around(self.middle, REACH).with_plants(collision, self.middle, REACH);
                self.step(&near, water, intent, seconds / steps);
            }
        }
    }

    /// Rises to the next surface, if the feet or the middle are in the ground, and on until there
    /// is room. The controller cannot tell which way is out of a deep overlap.
    fn climb_out(&mut self, colliders: &Colliders, collision: &Collision) {
        let half = f64::from(HEIGHT) / 2.0;
        let ankles = self.middle - DVec3::Y * (half - f64::from(RADIUS) / 2.0);
        let is_solid = |point: &DVec3| collision.matter_at(*point) == Matter::Solid;
        let Some(buried) = [self.middle, ankles].into_iter().find(is_solid) else {
            let (near, core) = (colliders.around(self.middle, REACH), body(RADIUS / 2.0));
            self.is_free = near.queries().intersect_shape(Pose::IDENTITY, &core).next().is_none();
            self.middle.y += if self.is_free { 0.0 } else { f64::from(RADIUS) };
            return;
        };
        self.velocity = Vec3::ZERO;
        self.stance = Stance::Waiting;
        self.middle.y = match collision.raycast(buried, DVec3::Y, REACH.into()) {
            Cast::Hit(hit) => hit.point.y + half + f64::from(RADIUS),
            _ => self.middle.y + f64::from(REACH),
        };
    }

    fn step(&mut self, near: &Surroundings, water: Option<Water>, intent: Intent, seconds: f32) {
        let under = water.map_or(f32::MIN, |water| (water.level - self.middle.y) as f32);
        let current = water.map_or(Vec3::ZERO, |water| water.current);
        let depth = Some(under).filter(|&depth| depth > 0.0);
        let before = self.velocity;
        match depth {
            Some(depth) => self.swim(intent, depth, current, seconds),
            None => self.walk(intent, (1.0 + 2.0 * under / HEIGHT).max(0.0), seconds),
        }
        // The mean velocity makes a jump as high at any frame rate.
        let wanted = before.midpoint(self.velocity) * seconds;
        let body = body(RADIUS);
        let stands = depth.is_none() && self.stance == Stance::Standing;
        let (mut travelled, mut normals) = (Vec3::ZERO, Vec::new());
        let mut shift = |by: Vec3| {
            let (queries, pose) = (near.queries(), Pose::from_translation(travelled));
            let controller = controller(stands && wanted.y <= 0.0);
            normals.clear();
            let moved = controller.move_shape(seconds, &queries, &body, &pose, by, |met| {
                normals.push(met.hit.normal1)
            });
            travelled += moved.translation;
            moved
        };
        // Only a body that is asked not to move is pushed out of what it overlaps.
        shift(Vec3::ZERO);
        // Level first, so that what the fall meets is what the body rests on.
        shift(wanted.with_y(0.0));
        let fall = shift(Vec3::Y * wanted.y);
        self.middle += travelled.as_dvec3();
        // Should the controller ever let the feet through a surface, they are fetched back.
        let to_feet = Ray::new(Vec3::ZERO, travelled - Vec3::Y * (HEIGHT - RADIUS) / 2.0);
        self.is_free = near.queries().cast_ray(&to_feet, 1.0, false).is_none();

        let is_floor = |normal: &Vec3| normal.y >= STEEPEST_DEGREES.to_radians().cos();
        // Between two steep sides, as at the bottom of a narrow pit, one stands too.
        let is_held = normals.iter().any(is_floor) || fall.translation.y > 0.05 * wanted.y;
        self.stance = match depth {
            Some(_) => Stance::Swimming,
            None if !fall.grounded || self.velocity.y > 0.0 => Stance::Airborne,
            None if is_held || normals.is_empty() && self.stance == Stance::Standing => {
                Stance::Standing
            }
            None => Stance::Sliding,
        };
        let hits_ceiling = self.velocity.y > 0.0 && normals.iter().any(|normal| normal.y < -0.7);
        if self.stance == Stance::Standing || hits_ceiling {
            self.velocity.y = 0.0;
        }
    }

    /// `wading` is 0 on dry ground to 1 in water up to the waist.
    fn walk(&mut self, intent: Intent, wading: f32, seconds: f32) {
        let grip = if self.stance == Stance::Standing { 14.0 } else { 3.0 };
        let way = intent.heading.with_y(0.0).normalize_or_zero();
        let speed = WALK_SPEED + (WADE_SPEED - WALK_SPEED) * wading;
        let level = approach(self.velocity, way * intent.speed(speed), grip, seconds);
        let jumps = intent.lift > 0.0 && matches!(self.stance, Stance::Standing | Stance::Sliding);
        let rise = if jumps { JUMP_SPEED } else { self.velocity.y - GRAVITY * seconds };
        self.velocity = level.with_y(rise.max(-FALL_SPEED));
    }

    fn swim(&mut self, intent: Intent, depth: f32, current: Vec3, seconds: f32) {
        let stroke = (intent.heading + Vec3::Y * intent.lift).clamp_length_max(1.0);
        let mut wanted = stroke * intent.speed(SWIM_SPEED) + current;
        let to_surface = 3.0 * (depth - FLOAT_DEPTH);
        // Swimming upwards ends at the surface, unless it is to leap out onto a bank.
        if intent.lift <= 0.0 || intent.heading == Vec3::ZERO {
            wanted.y = match stroke.y < -0.3 {
                true => wanted.y,
                false => wanted.y.max(0.5).min(to_surface),
            };
        } else if depth < FLOAT_DEPTH {
            self.velocity.y = self.velocity.y.max(0.8 * JUMP_SPEED);
        }
        self.velocity = approach(self.velocity, wanted, 4.0, seconds);
    }
}

impl Intent {
    fn speed(self, usual: f32) -> f32 {
        if self.sprint { SPRINT * usual } else { usual }
    }
}

/// Moves `from` towards `to` at `rate` per second, alike at any frame rate.
pub fn approach(from: Vec3, to: Vec3, rate: f32, seconds: f32) -> Vec3 {
    let nearer = to.lerp(from, (-rate * seconds).exp());
    if nearer.distance(to) < 0.01 { to } else { nearer }
}

fn body(radius: f32) -> Capsule {
    Capsule::new_y(HEIGHT / 2.0 - RADIUS, radius)
}

fn controller(stands: bool) -> KinematicCharacterController {
    let stair = CharacterAutostep {
        max_height: CharacterLength::Absolute(0.55),
        min_width: CharacterLength::Absolute(0.2),
        include_dynamic_bodies: false,
    };
    KinematicCharacterController {
        offset: CharacterLength::Absolute(0.03),
        autostep: stands.then_some(stair),
        snap_to_ground: stands.then_some(CharacterLength::Absolute(0.4)),
        max_slope_climb_angle: STEEPEST_DEGREES.to_radians(),
        min_slope_slide_angle: STEEPEST_DEGREES.to_radians(),
        ..Default::default()
    }
}
