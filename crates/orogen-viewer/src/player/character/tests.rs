use super::*;
use glam::dvec3;
use orogen::{Edit, Gpu, Settings, Shape, Style, Terrain, wgpu};

const FRAME: f32 = 1.0 / 60.0;
/// The eyes of someone who stands on level ground.
const EYE_HEIGHT: f64 = 1.73;
const STILL: Intent = Intent { heading: Vec3::ZERO, lift: 0.0, sprint: false };
const EAST: Intent = Intent { heading: Vec3::X, ..STILL };

struct Scene {
    gpu: Gpu,
    terrain: Terrain,
    colliders: Colliders,
    character: Character,
    water: Option<Water>,
}

impl Scene {
    fn new(world: &World, eye: DVec3) -> Self {
        let gpu = Gpu::new().unwrap();
        let terrain = Terrain::new(&gpu.device, &gpu.queue, world, Settings::default()).unwrap();
        let character = Character::with_eye_at(eye);
        Self { gpu, terrain, colliders: Colliders::default(), character, water: None }
    }

    /// Level ground at y = 10.
    fn plain(eye: DVec3) -> Self {
        Self::new(&hills().with_number("params.amplitude", 0.0).unwrap(), eye)
    }

    /// One frame. With `held`, its commands are kept from the GPU, so nothing can come back.
    fn frame(&mut self, intent: Intent, held: Option<&mut Vec<wgpu::CommandBuffer>>) {
        let radius = Character::collision_radius(self.terrain.world());
        let observer = Observer::collision_only(self.character.eye()).with_collision_radius(radius);
        let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
        self.terrain.update(&mut encoder, &[observer], FRAME).unwrap();
        match held {
            Some(held) => held.push(encoder.finish()),
            None => {
                self.gpu.queue.submit([encoder.finish()]);
                self.gpu.device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
            }
        }
        self.colliders.follow(self.terrain.collision_events());
        if !self.terrain.collision_events().is_empty() {
            self.character.notice_new_ground();
        }
        self.character.advance(
            &self.colliders,
            self.terrain.collision(),
            self.water,
            intent,
            FRAME,
        );
    }

    /// The eye in each of `frames`.
    fn run(&mut self, intent: Intent, frames: usize) -> Vec<DVec3> {
        let frame = |_| {
            self.frame(intent, None);
            self.character.eye()
        };
        (0..frames).map(frame).collect()
    }

    fn run_with_readback_held(&mut self, intent: Intent, frames: usize) {
        let mut held = Vec::new();
        for _ in 0..frames {
            self.frame(intent, Some(&mut held));
        }
        self.gpu.queue.submit(held);
    }

    #[track_caller]
    fn assert_stands_at(&self, y: f64) {
        let feet = self.character.eye().y - EYE_HEIGHT;
        assert_eq!(self.character.stance(), Stance::Standing);
        assert!((feet - y).abs() < 0.05, "the feet are at {feet}, not {y}");
    }
}

fn hills() -> World {
    World::preset("hills").unwrap().with_chunk(16).unwrap()
}

#[test]
fn late_ground_is_waited_for_after_a_spawn_and_a_teleport() {
    let mut scene = Scene::plain(DVec3::ZERO);
    for eye in [dvec3(0.0, 12.0, 0.0), dvec3(-5e3, 12.0, 7e3), dvec3(1e9, 40.0, -1e9)] {
        scene.character = Character::with_eye_at(eye);
        scene.run_with_readback_held(EAST, 60);
        assert_eq!(scene.character.stance(), Stance::Waiting);
        assert!(scene.character.eye().distance(eye) < 1e-6);
        assert!(scene.run(STILL, 140).iter().all(|eye| eye.y > 11.6));
        scene.assert_stands_at(10.0);
    }

    // A fall at full speed outruns the ground that has arrived.
    scene.character = Character::with_eye_at(dvec3(0.0, 160.0, 0.0));
    scene.run(STILL, 170);
    scene.run_with_readback_held(STILL, 60);
    assert_eq!(scene.character.stance(), Stance::Waiting);
    assert!(scene.run(STILL, 120).iter().all(|eye| eye.y > 11.6));
    scene.assert_stands_at(10.0);
}

#[test]
fn walking_and_jumping_are_the_same_a_million_kilometres_out() {
    let mut scene = Scene::plain(DVec3::ZERO);
    for start in [dvec3(-3.0, 11.8, 0.0), dvec3(1e9 - 3.0, 11.8, -1e9)] {
        scene.character = Character::with_eye_at(start);
        scene.run(STILL, 30);
        scene.run(EAST, 40);
        for pair in scene.run(EAST, 90).windows(2) {
            let stride = pair[1] - pair[0];
            assert!(stride.distance(DVec3::X * f64::from(WALK_SPEED * FRAME)) < 5e-3, "{stride}");
        }
        scene.run(Intent { lift: 1.0, ..STILL }, 1);
        let top = scene.run(STILL, 60).iter().fold(0.0, |top, eye| eye.y.max(top));
        assert!((1.2..1.45).contains(&(top - 10.0 - EYE_HEIGHT)), "{top}");
        scene.assert_stands_at(10.0);
    }
}

#[test]
fn edits_stop_drop_and_lift_a_character() {
    let mut scene = Scene::plain(dvec3(0.0, 12.0, 0.0));
    let block = |size| Shape::Box { size: DVec3::splat(size) };
    scene.terrain.apply(&[Edit::add(block(6.0), dvec3(7.5, 10.5, 0.0))]).unwrap();
    let at_wall = scene.run(EAST, 120)[119];
    assert!((3.8..4.3).contains(&at_wall.x), "{at_wall}");
    scene.assert_stands_at(10.0);

    scene.terrain.apply(&[Edit::dig(block(9.0), dvec3(4.0, 10.0, 0.0))]).unwrap();
    scene.run(STILL, 70);
    scene.assert_stands_at(5.5);

    scene.terrain.apply(&[Edit::add(block(21.0), dvec3(4.0, 10.0, 0.0))]).unwrap();
    scene.run(STILL, 70);
    scene.assert_stands_at(20.5);
}

#[test]
fn a_swimmer_floats_dives_and_comes_up() {
    let mut scene = Scene::plain(dvec3(0.0, 22.0, 0.0));
    scene.water = Some(Water::still(16.0));
    let floats = |scene: &mut Scene| {
        let eye = scene.run(Intent { lift: 1.0, ..STILL }, 300)[299];
        assert_eq!(scene.character.stance(), Stance::Swimming);
        assert!(scene.run(STILL, 60).iter().all(|still| still.distance(eye) < 0.02));
        assert!((16.3..16.7).contains(&eye.y), "{eye}");
    };
    floats(&mut scene);
    let on_the_bed = scene.run(Intent { lift: -1.0, ..STILL }, 200)[199];
    assert!((on_the_bed.y - 10.0 - EYE_HEIGHT).abs() < 0.1, "{on_the_bed}");
    floats(&mut scene);
}

#[test]
fn shallow_water_slows_a_walker_and_a_current_carries_a_swimmer() {
    let mut scene = Scene::plain(dvec3(0.0, 12.0, 0.0));
    let mut speed = |water: Option<Water>, intent: Intent| {
        scene.water = water;
        let eyes = scene.run(intent, 150);
        (eyes[149].x - eyes[89].x, scene.character.stance())
    };
    let (dry, wading) = (speed(None, EAST), speed(Some(Water::still(10.7)), EAST));
    assert!(wading.0 < 0.65 * dry.0 && wading.1 == Stance::Standing, "{dry:?} {wading:?}");
    let adrift = speed(Some(Water { level: 13.0, current: Vec3::X * -1.5 }), STILL);
    assert!((adrift.0 + 1.5).abs() < 0.1 && adrift.1 == Stance::Swimming, "{adrift:?}");
}

#[test]
fn a_run_over_rough_ground_never_enters_it_and_a_stop_holds() {
    let rough = hills().with_number("params.frequency", 0.025).unwrap();
    run_about(&rough);
    run_about(&rough.with_style(Style::Blocks).unwrap());
}

fn run_about(world: &World) {
    let mut scene = Scene::new(world, dvec3(1e9, -15.0, 1e9));
    scene.run(STILL, 60);
    let mut travelled = 0.0;
    for leg in 0..80 {
        let (sin, cos) = (leg as f32 * 0.37).powi(2).sin_cos();
        let lift = f32::from(leg % 3 == 0);
        for _ in 0..30 {
            let before = scene.character.middle;
            scene.frame(Intent { heading: Vec3::new(cos, 0.0, sin), lift, sprint: true }, None);
            let middle = scene.character.middle;
            travelled += middle.distance(before);
            assert_ne!(scene.terrain.collision().matter_at(middle - 0.8 * DVec3::Y), Matter::Solid);
        }
    }
    assert!(travelled > 60.0, "{travelled}");
    let rest = scene.run(STILL, 300)[299];
    assert!(scene.run(STILL, 120).iter().all(|eye| eye.distance(rest) < 0.02));
}

#[test]
fn a_hill_is_walked_up_and_down_and_a_cliff_is_slid_off() {
    // From the west: a hill at 35°, level ground from x = 0 to 8, and a cliff at 72°.
    let ground = "max(max(-0.7 * p.x, 0.0), 3.0 * (p.x - 8.0))";
    let world = World::from_wgsl(&format!(
        "fn density(p: vec3f) -> f32 {{ return 0.3 + {ground} - p.y; }}"
    ));
    let mut scene = Scene::new(&world.unwrap().with_chunk(16).unwrap(), dvec3(12.0, 16.0, 0.0));
    scene.run(STILL, 200);
    scene.assert_stands_at(0.3);
    assert!(scene.run(EAST, 120).iter().all(|eye| eye.y < 3.0));

    let top = scene.run(Intent { heading: -Vec3::X, ..STILL }, 300)[299];
    assert!(top.x < -8.0, "{top}");
    let rest = scene.run(STILL, 30)[29];
    assert!(scene.run(STILL, 120).iter().all(|eye| eye.distance(rest) < 0.01));
    for _ in 0..100 {
        scene.frame(Intent { sprint: true, ..EAST }, None);
        assert_eq!(scene.character.stance(), Stance::Standing);
    }
    scene.assert_stands_at(0.3);
}

#[test]
fn a_spawn_anywhere_in_the_ground_ends_on_top_of_it() {
    let rough = hills().with_number("params.frequency", 0.04).unwrap();
    for world in [rough.with_style(Style::Blocks).unwrap(), rough] {
        let mut scene = Scene::new(&world, DVec3::ZERO);
        // Half of them are on the faces, edges and corners of blocks.
        for spawn in 0..120 {
            let step = if spawn % 2 == 0 { 0.5 } else { 0.37 };
            let place =
                dvec3((spawn * 7 % 23).into(), (spawn * 5 % 31).into(), (spawn * 3 % 19).into());
            scene.character = Character::with_eye_at(place * step);
            scene.run(STILL, 40);
            let feet = scene.character.middle - 0.8 * DVec3::Y;
            assert_eq!(scene.terrain.collision().matter_at(feet), Matter::Empty, "from {place}");
        }
    }
}

#[test]
fn a_trunk_stops_the_character_until_it_is_felled() {
    let mut scene = Scene::plain(DVec3::new(0.0, 12.0, 0.0));
    scene.terrain.apply(&[orogen::Edit::plant("jungle", 2.0, DVec3::new(5.0, 10.0, 0.0))]).unwrap();
    let east = Intent { heading: Vec3::X, ..Intent::default() };
    let eyes = scene.run(east, 100);
    let gap = |eye: &DVec3| (eye.x - 5.0).hypot(eye.z);
    let nearest = eyes.iter().map(gap).fold(f64::MAX, f64::min);
    assert!((1.25..1.45).contains(&nearest), "{nearest}");

    let tree = *scene.terrain.collision().plants().next().unwrap();
    scene.terrain.apply(&[orogen::Edit::remove_plant(&tree)]).unwrap();
    assert!(scene.run(east, 100).last().unwrap().x > 8.0);
}
