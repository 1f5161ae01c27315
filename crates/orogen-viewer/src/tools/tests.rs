use super::*;
use crate::test_host::plain;
use glam::{DVec3, dvec3};
use orogen::{Gpu, Observer, Settings, Style};

struct Bench {
    gpu: Gpu,
    terrain: Terrain,
    picker: DepthPicker,
    sculptor: Sculptor,
    brush: Brush,
    camera: Camera,
}

impl Bench {
    fn new(world: &World, eye: DVec3, op: Op) -> Self {
        let gpu = Gpu::new().unwrap();
        let terrain = Terrain::new(&gpu.device, &gpu.queue, world, Settings::default()).unwrap();
        let (picker, sculptor) = (DepthPicker::new(&gpu.device), Sculptor::default());
        let mut brush = Brush::new(world);
        brush.op = Some(op);
        brush.fit_to(world);
        let camera = Camera::at(eye).with_look(0.0, -1.0);
        let mut bench = Self { gpu, terrain, picker, sculptor, brush, camera };
        bench.frame(eye, false);
        bench
    }

    fn ray(&self, to: DVec3) -> Ray {
        Ray { from: self.camera.position, direction: (to - self.camera.position).normalize() }
    }

    fn frame(&mut self, aim: DVec3, is_down: bool) {
        let ray = (aim != self.camera.position).then(|| self.ray(aim));
        self.picker.receive();
        self.sculptor
            .work(&self.brush, &mut self.terrain, &self.picker, ray, is_down, 0.01)
            .unwrap();
        let observer = Observer::at(self.camera.position).with_view_distance(4e3);
        self.terrain.settle(&[observer.with_voxel_pixels(128.0)]).unwrap();
        let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
        if self.sculptor.needs_picker() {
            self.picker.request(&mut encoder, &self.terrain, self.camera, 2.0).unwrap();
        }
        self.gpu.queue.submit([encoder.finish()]);
        self.gpu.device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    }
}

#[test]
fn a_stroke_is_one_step_of_even_dabs_that_do_not_climb_their_own_work() {
    let mut bench = Bench::new(&plain(), dvec3(0.0, 22.0, 0.0), Op::Add);
    bench.sculptor.press(bench.ray(dvec3(-6.0, 10.0, -8.0)));
    for x in [-6.0, -6.0, -5.0, 2.0, 6.1, 6.1] {
        bench.frame(dvec3(x, 10.0, -8.0), true);
    }
    bench.frame(dvec3(20.0, 10.0, 0.0), false);
    let history = bench.terrain.history();
    assert_eq!((history.done(), history.edits().len()), (1, 9));
    for (index, edit) in history.edits().iter().enumerate() {
        let expected = dvec3(-6.0 + 1.5 * index as f64, 10.0, -8.0);
        assert!(edit.at.distance(expected) < 0.05, "{} is not {expected}", edit.at);
    }
}

#[test]
fn a_click_lands_on_ground_two_kilometres_away_and_smoothing_finds_its_lie() {
    let mut bench = Bench::new(&plain(), dvec3(0.0, 1700.0, 0.0), Op::Smooth);
    bench.brush.radius = 150.0;
    let goal = dvec3(300.0, 10.0, -1100.0);
    bench.sculptor.press(bench.ray(goal));
    bench.frame(goal, false);
    bench.frame(goal, false);
    let [edit] = bench.terrain.history().edits() else { panic!("there is not one edit") };
    assert!(edit.at.distance(goal) < 8.0, "{}", edit.at);
    let target = edit.target.unwrap();
    assert!(target.normal.y > 0.999 && (target.point.y - 10.0).abs() < 2.0, "{target:?}");
}

#[test]
fn every_setting_of_every_brush_is_an_edit_that_is_allowed() {
    let world = plain().with_voxel(0.05).unwrap().with_style(Style::Blocks).unwrap();
    let level = orogen::Plane { point: DVec3::ZERO, normal: DVec3::Y };
    let mut brush = Brush::new(&world);
    brush.fit_to(&world);
    assert!(brush.shapes().contains(&BrushShape::Block));
    for (op, _) in BRUSHES {
        (brush.op, brush.blend, brush.strength, brush.tilt) = (Some(op), 1.0, 1.0, 40.0);
        for &shape in brush.shapes() {
            let (least, most) = Brush::PROPORTIONS.into_inner();
            for (radius, side) in [(0.0, least), (1e9, most)] {
                let mut brush = brush.clone();
                (brush.shape, brush.radius) = (shape, radius);
                (brush.height, brush.length, brush.material) = (side, side, Some("cheese".into()));
                brush.fit_to(&world);
                assert_eq!(brush.shape, shape);
                brush.edit(&world, op, DVec3::ZERO).with_target(level).check(&world).unwrap();
            }
        }
    }
}

#[test]
fn blocks_are_added_on_a_face_and_dug_from_behind_it_one_at_a_time() {
    let world = plain().with_style(Style::Blocks).unwrap();
    let mut bench = Bench::new(&world, dvec3(0.5, 13.0, 0.0), Op::Add);
    let mut click = |op, aim| {
        bench.brush.op = Some(op);
        bench.sculptor.press(bench.ray(aim));
        for is_down in [true, true, false] {
            bench.frame(aim, is_down);
        }
    };
    click(Op::Add, dvec3(0.4, 10.0, -5.3));
    click(Op::Add, dvec3(0.4, 10.5, -5.0));
    click(Op::Dig, dvec3(3.2, 10.0, -2.9));
    let places: Vec<DVec3> = bench.terrain.history().edits().iter().map(|edit| edit.at).collect();
    assert_eq!(places, [dvec3(0.5, 10.5, -5.5), dvec3(0.5, 10.5, -4.5), dvec3(3.5, 9.5, -2.5)]);
}

#[test]
fn a_path_that_grows_keeps_what_else_has_joined_its_step() {
    let Bench { mut terrain, brush, .. } = Bench::new(&plain(), dvec3(0.0, 22.0, 0.0), Op::Dig);
    let mut path = path::PathInHand::default();
    path.extend(DVec3::ZERO, &brush, Op::Dig, &mut terrain).unwrap();
    let late = Edit::remove_block(terrain.world(), DVec3::ONE);
    terrain.continue_stroke(std::slice::from_ref(&late)).unwrap();
    for x in [10.0, 20.0] {
        path.extend(DVec3::X * x, &brush, Op::Dig, &mut terrain).unwrap();
    }
    let [kept, path] = terrain.history().edits() else { panic!("there are not two edits") };
    assert_eq!((kept, path.points.len(), terrain.history().done()), (&late, 3, 1));
}
