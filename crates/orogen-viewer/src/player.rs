//! The camera, in flight or on a character's shoulders.

use super::{
    character::{Character, Ground, Intent, Stance, approach},
    input::Controls,
};
use crate::camera;
use glam::{DVec3, Vec3};
use orogen::{Place, Terrain, World};
use orogen_render::Camera;
use std::{
    f32::consts::{FRAC_PI_2, PI, TAU},
    ops::RangeInclusive,
};

/// Radians for each count of the mouse, and for each second of an arrow key.
const MOUSE_TURN: f32 = 0.0022;
const KEY_TURN: f32 = 1.4;
const HURRY: f32 = 5.0;

pub struct Player {
    pub camera: Camera,
    /// In metres a second.
    pub flight_speed: f32,
    pub mouse_speed: f32,
    velocity: Vec3,
    character: Option<Character>,
}

impl Player {
    pub const FLIGHT_SPEEDS: RangeInclusive<f32> = 0.5..=10_000.0;

    pub fn new(camera: Camera) -> Self {
        Self { camera, flight_speed: 25.0, mouse_speed: 1.0, velocity: Vec3::ZERO, character: None }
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

    pub fn teleport(&mut self, eye: DVec3) {
        (self.camera.position, self.velocity) = (eye, Vec3::ZERO);
        self.character = self.character.as_ref().map(|_| Character::with_eye_at(eye));
    }

    pub fn go_to(&mut self, place: Place) {
        self.teleport(place.position);
        self.camera = camera::moved_to(self.camera, place);
    }

    pub fn notice_new_ground(&mut self) {
        self.character.iter_mut().for_each(Character::notice_new_ground);
    }

    pub fn scale_flight_speed(&mut self, factor: f32) {
        let (slowest, fastest) = Self::FLIGHT_SPEEDS.into_inner();
        self.flight_speed = (self.flight_speed * factor).clamp(slowest, fastest);
    }

    /// `water` is the height of the water's surface here, if there is any.
    pub fn advance(
        &mut self,
        controls: &Controls,
        terrain: &Terrain,
        ground: &Ground,
        water: Option<f64>,
        seconds: f32,
    ) {
        let turn =
            controls.look * MOUSE_TURN * self.mouse_speed + controls.turn * KEY_TURN * seconds;
        if turn.x != 0.0 {
            self.camera.yaw = (self.camera.yaw + turn.x + PI).rem_euclid(TAU) - PI;
        }
        self.camera.pitch = (self.camera.pitch - turn.y).clamp(-FRAC_PI_2, FRAC_PI_2);
        let Controls { motion, hurry, .. } = *controls;
        let toward = |camera: Camera| {
            (camera.right() * motion.x + camera.forward() * motion.z).clamp_length_max(1.0)
        };
        if let Some(character) = &mut self.character {
            // Someone who looks straight down still walks ahead.
            let pitch = self.camera.pitch.clamp(-1.5, 1.5);
            let heading = toward(self.camera.with_look(self.camera.yaw, pitch));
            let intent = Intent { heading, lift: motion.y, hurry };
            character.advance(ground, terrain.collision(), water, intent, seconds);
            self.camera.position = character.eye();
        } else {
            let way = (toward(self.camera) + Vec3::Y * motion.y).clamp_length_max(1.0);
            let speed = self.flight_speed * if hurry { HURRY } else { 1.0 };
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
