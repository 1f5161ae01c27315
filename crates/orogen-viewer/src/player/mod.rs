//! The camera, in flight or on a character's shoulders.

mod character;

pub use character::{Stance, Water};

use crate::{camera, controls::Controls, probe::Arrival};
use character::{Character, Colliders, Intent, approach};
use glam::{DVec3, Vec3};
use orogen::{CollisionEvent, Place, Sample, Terrain, World};
use orogen_render::Camera;
use std::{
    f32::consts::{FRAC_PI_2, PI, TAU},
    ops::RangeInclusive,
};

/// Radians for each count of the mouse, and for each second of an arrow key.
const MOUSE_TURN: f32 = 0.0022;
const KEY_TURN: f32 = 1.4;
const SPRINT: f32 = 5.0;

pub struct Player {
    camera: Camera,
    flight_speed: f32,
    mouse_speed: f32,
    velocity: Vec3,
    character: Option<Character>,
    colliders: Colliders,
}

/// How the camera answers to the controls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Handling {
    /// Vertical, in radians.
    pub field_of_view: f32,
    /// In metres a second.
    pub flight_speed: f32,
    pub mouse_speed: f32,
}

impl Player {
    pub const FLIGHT_SPEEDS: RangeInclusive<f32> = 0.5..=10_000.0;

    pub fn new(camera: Camera) -> Self {
        Self {
            camera,
            flight_speed: 25.0,
            mouse_speed: 1.0,
            velocity: Vec3::ZERO,
            character: None,
            colliders: Colliders::default(),
        }
    }

    /// How far collision meshes must reach in `world`, for one to walk there.
    pub fn collision_radius(world: &World) -> f64 {
        Character::collision_radius(world)
    }

    pub fn camera(&self) -> Camera {
        self.camera
    }

    pub fn set_camera(&mut self, camera: Camera) {
        self.camera = camera;
        self.teleport(camera.position);
    }

    pub fn handling(&self) -> Handling {
        let Self { flight_speed, mouse_speed, .. } = *self;
        Handling { field_of_view: self.camera.field_of_view, flight_speed, mouse_speed }
    }

    pub fn set_handling(&mut self, handling: Handling) {
        self.camera.field_of_view = handling.field_of_view;
        (self.flight_speed, self.mouse_speed) = (handling.flight_speed, handling.mouse_speed);
    }

    pub fn place(&self) -> Place {
        camera::place_of(&self.camera)
    }

    /// `None` in flight.
    pub fn stance(&self) -> Option<Stance> {
        self.character.as_ref().map(Character::stance)
    }

    pub fn toggle_walking(&mut self) {
        self.velocity = Vec3::ZERO;
        self.character =
            self.character.is_none().then(|| Character::with_eye_at(self.camera.position));
    }

    fn teleport(&mut self, eye: DVec3) {
        (self.camera.position, self.velocity) = (eye, Vec3::ZERO);
        self.character = self.character.as_ref().map(|_| Character::with_eye_at(eye));
    }

    pub fn go_to(&mut self, place: Place) {
        self.set_camera(camera::moved_to(self.camera, place));
    }

    /// A walker lands on the ground, and a flyer stays as high above it as they were `here`.
    pub fn arrive(&mut self, arrival: Arrival, world: &World, here: Option<&Sample>) {
        match arrival {
            Arrival::Viewpoint { eye, direction } => {
                self.teleport(eye);
                self.camera = self.camera.looking_at(eye + direction);
            }
            Arrival::Over(place, ground) => {
                let (y, sea) = (self.camera.position.y, world.sea_level().unwrap_or(f64::MIN));
                let below = here.and_then(|here| here.land_height);
                let height = match self.character {
                    Some(_) => 2.0,
                    None => below.map_or(0.0, |land| y - land.max(sea)).max(12.0 * world.voxel()),
                };
                let y = ground.map_or(y, |ground| ground + height);
                self.teleport(DVec3::new(place.x, y, place.y));
            }
        }
    }

    /// Takes in the changes of one update to the terrain's collision.
    pub fn follow(&mut self, events: &[CollisionEvent]) {
        self.colliders.follow(events);
        if !events.is_empty() {
            self.character.iter_mut().for_each(Character::notice_new_ground);
        }
    }

    /// For another terrain, which will not report the end of this one's meshes.
    pub fn forget_ground(&mut self) {
        self.colliders = Colliders::default();
    }

    pub fn scale_flight_speed(&mut self, factor: f32) {
        let (slowest, fastest) = Self::FLIGHT_SPEEDS.into_inner();
        self.flight_speed = (self.flight_speed * factor).clamp(slowest, fastest);
    }

    pub fn advance(
        &mut self,
        controls: &Controls,
        terrain: &Terrain,
        water: Option<Water>,
        seconds: f32,
    ) {
        let turn =
            controls.look * MOUSE_TURN * self.mouse_speed + controls.turn * KEY_TURN * seconds;
        if turn.x != 0.0 {
            self.camera.yaw = (self.camera.yaw + turn.x + PI).rem_euclid(TAU) - PI;
        }
        self.camera.pitch = (self.camera.pitch - turn.y).clamp(-FRAC_PI_2, FRAC_PI_2);
        let Controls { motion, sprint, .. } = *controls;
        let toward = |camera: Camera| {
            (camera.right() * motion.x + camera.forward() * motion.z).clamp_length_max(1.0)
        };
        if let Some(character) = &mut self.character {
            // Someone who looks straight down still walks ahead.
            let pitch = self.camera.pitch.clamp(-1.5, 1.5);
            let heading = toward(self.camera.with_look(self.camera.yaw, pitch));
            let intent = Intent { heading, lift: motion.y, sprint };
            character.advance(&self.colliders, terrain.collision(), water, intent, seconds);
            self.camera.position = character.eye();
        } else {
            let way = (toward(self.camera) + Vec3::Y * motion.y).clamp_length_max(1.0);
            let speed = self.flight_speed * if sprint { SPRINT } else { 1.0 };
            self.velocity = approach(self.velocity, way * speed, 12.0, seconds);
            self.camera.position += (self.velocity * seconds).as_dvec3();
        }
        self.keep_within(terrain.world());
    }

    fn keep_within(&mut self, world: &World) {
        let range = DVec3::splat(world.range());
        let within = self.camera.position.clamp(-range, range);
        if within != self.camera.position {
            self.teleport(within);
        }
    }
}
