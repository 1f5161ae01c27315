//! One frame.

use super::{
    brush::Ray,
    character::Character,
    input::{Controls, Pointer},
    job::Job,
    panel::Model,
    picture::Picture,
    stage::Stage,
    timing::Benchmark,
    viewer::Viewer,
};
use crate::storage::short_name;
use anyhow::{Result, anyhow};
use glam::Vec2;
use orogen::{Error, Observer, wgpu};
use orogen_render::{Quality, Scene};
use std::{
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    time::Instant,
};

/// After a stall, the player moves as if a frame had taken this many seconds.
const LONGEST_STEP: f32 = 0.3;

impl Viewer {
    /// An error is one that the viewer cannot go on from.
    pub fn frame(&mut self) -> Result<()> {
        if self.is_quitting {
            return Ok(());
        } else if self.screen.is_lost() {
            return self.recover();
        }
        // egui panics if the device goes in the middle of its uploads.
        let outcome = catch_unwind(AssertUnwindSafe(|| self.try_frame()));
        self.drawn = Instant::now();
        let is_lost =
            |error: &anyhow::Error| matches!(error.downcast_ref(), Some(Error::DeviceLost));
        match outcome {
            _ if self.screen.is_lost() => self.recover(),
            Ok(Err(error)) if is_lost(&error) => self.recover(),
            Ok(outcome) => {
                let refusal = self.screen.take_error().map(|error| anyhow!(Error::Gpu(error)));
                outcome
                    .err()
                    .into_iter()
                    .chain(refusal)
                    .try_for_each(|error| self.put_up_with(error))
            }
            Err(panic) => {
                let _ = self.keeper.flush(&self.stage, self.player.place());
                resume_unwind(panic)
            }
        }
    }

    /// The next frame may do better, and the edits can still be saved. Only `--frames` gives up, as
    /// its figures would be wrong.
    fn put_up_with(&mut self, error: anyhow::Error) -> Result<()> {
        if self.benchmark.is_some() {
            return Err(error);
        }
        self.notices.report(&error);
        Ok(())
    }

    fn try_frame(&mut self) -> Result<()> {
        let now = Instant::now();
        let seconds = (now - std::mem::replace(&mut self.begun, now)).as_secs_f32();
        let has_paused = std::mem::take(&mut self.has_paused);
        if !has_paused {
            self.times.push(seconds);
            self.benchmark.iter_mut().for_each(|times| times.push(seconds, self.stage.is_loading));
        }
        if !has_paused && !self.stage.is_loading {
            self.governor.observe(seconds, !self.stage.terrain.is_settled());
        }
        if self
            .governor
            .fixed
            .is_some_and(|chosen| !chosen.shares_shaders_with(&self.stage.renderer.quality()))
        {
            self.overlay.splash(&self.window, &mut self.screen, "Compiling shaders")?;
            self.has_paused = true;
        }
        // Before the panel, so that a choice made there gets its splash in the next frame.
        let quality = self.governor.quality();
        self.was_presented = false;
        // Before the terrain records anything, so that a frame that is skipped owes it nothing.
        let Some(frame) = self.screen.acquire()? else { return Ok(()) };
        let size = [frame.texture.width(), frame.texture.height()];
        self.conditions.seconds += f64::from(seconds);
        let step = seconds.min(if has_paused { 1.0 / self.governor.target } else { LONGEST_STEP });
        let controls = self.input.take_controls();
        self.move_player(&controls, step);
        self.sculpt(&controls, size, step);
        self.run_panel();

        let takes_picture = self.screenshot.is_none() && std::mem::take(&mut self.wants_screenshot);
        let scene = Scene::new(self.player.camera, size)
            .with_conditions(self.conditions)
            .with_debug(self.debug)
            .with_brush(self.sculptor.preview.clone().filter(|_| !takes_picture));
        let target = frame.texture.create_view(&Default::default());
        match self.draw(&scene, quality, &target, step) {
            // Most likely there was no memory for the pictures that this quality needs.
            Err(error @ Error::Gpu(_)) if self.governor.give_way() => {
                self.notices.report(&anyhow!(error).context("lowering the quality"));
                return Ok(());
            }
            Err(error) => {
                // The panel alone still shows the error, and can undo the setting that caused it.
                self.overlay.present_alone(&self.screen, frame);
                return Err(error.into());
            }
            Ok(()) => {}
        }
        self.screen.present(frame);
        (self.was_presented, self.losses) = (true, 0);
        self.is_quitting |= self.benchmark.as_mut().is_some_and(Benchmark::count_down);
        if takes_picture {
            let name = short_name(self.world());
            let (storage, place) = (self.storage.clone(), self.player.place());
            match Picture::take(&self.screen.gpu, &self.stage.renderer, self.screen.format(), size)
            {
                Ok(picture) => {
                    self.screenshot =
                        Some(Job::start(move || storage.write_screenshot(&name, picture, place)))
                }
                Err(error) => self.notices.report(&error.into()),
            }
            self.has_paused = true;
        }
        Ok(())
    }

    fn move_player(&mut self, controls: &Controls, seconds: f32) {
        if std::mem::take(&mut self.stage.has_new_ground) {
            self.player.notice_new_ground();
        }
        let water = self.world().sea_level().filter(|&sea| self.survey.is_at_sea(sea));
        let before = self.player.camera.position;
        self.player.advance(controls, &self.stage.terrain, &self.stage.ground, water, seconds);
        self.survey.look_at(self.player.camera.position);
        if self.player.camera.position.distance(before) > 1e-3 {
            self.stirred = Instant::now();
        }
        // Ground keeps coming for as long as one travels, and that is not loading.
        self.stage.is_loading &= controls.motion == glam::Vec3::ZERO;
    }

    fn sculpt(&mut self, controls: &Controls, size: [u32; 2], seconds: f32) {
        let (camera, size) = (self.player.camera, glam::UVec2::from(size).as_vec2());
        let ray = |pointer: Pointer| match pointer {
            Pointer::Pixel(pixel) => Ray::through(&camera, size.x / size.y, (pixel + 0.5) / size),
            Pointer::Crosshair => Ray::through(&camera, size.x / size.y, Vec2::splat(0.5)),
        };
        let is_free =
            |pointer: &Pointer| !matches!(*pointer, Pointer::Pixel(at) if self.overlay.covers(at));
        let aim = self.input.pointer().filter(is_free).map(ray);
        controls.pressed.into_iter().for_each(|pointer| self.sculptor.press(ray(pointer)));
        let Stage { terrain, sight, .. } = &mut self.stage;
        self.brush.suit(terrain.world());
        sight.receive();
        match self.sculptor.work(&self.brush, terrain, sight, aim, controls.is_brushing, seconds) {
            Ok(true) => self.keeper.notice_edit(),
            Ok(false) => {}
            Err(error) => self.notices.report(&error.into()),
        }
    }

    fn run_panel(&mut self) {
        let mut model = Model {
            stage: &self.stage,
            screen: &self.screen,
            storage: &*self.storage,
            source: &self.source,
            keeper: &self.keeper,
            notices: &self.notices,
            times: &self.times,
            is_switching: self.switch.is_some(),
            is_looking: self.input.is_looking(),
            survey: &mut self.survey,
            player: &mut self.player,
            brush: &mut self.brush,
            conditions: &mut self.conditions,
            debug: &mut self.debug,
            governor: &mut self.governor,
            actions: &mut self.actions,
        };
        self.overlay
            .run(&self.window, &self.screen, |context| self.panel.show(context, &mut model));
    }

    fn draw(
        &mut self,
        scene: &Scene,
        quality: Quality,
        target: &wgpu::TextureView,
        seconds: f32,
    ) -> orogen::Result<()> {
        let farthest = Observer::MAX_VIEW_VOXELS * self.world().voxel();
        let quality = quality.with_view_distance(quality.view_distance.min(farthest));
        if quality != self.stage.renderer.quality() {
            self.stage.renderer.set_quality(quality)?;
        }
        let observer = quality
            .observer(scene)
            .with_collision_radius(Character::collision_radius(self.stage.terrain.world()));
        // An error here comes again in the frame's own update.
        self.has_paused |= self.stage.catch_up(&self.screen, observer).unwrap_or(true);

        let mut encoder = self.screen.gpu.device.create_command_encoder(&Default::default());
        let recorded = self.record(&mut encoder, scene, observer, target, seconds);
        // The terrain counts on its commands being run, whatever came after them.
        self.screen.gpu.queue.submit([encoder.finish()]);
        recorded
    }

    fn record(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        scene: &Scene,
        observer: Observer,
        target: &wgpu::TextureView,
        seconds: f32,
    ) -> orogen::Result<()> {
        let stage = &mut self.stage;
        if let Some(stopwatch) = stage.stopwatch.as_mut().filter(|_| self.panel.shows_stats()) {
            stopwatch.start(encoder);
        }
        stage.terrain.set_chunks_per_frame(self.governor.chunks_per_frame(stage.is_loading));
        match stage.update(encoder, observer, seconds) {
            Err(error @ (Error::OutOfMemory { .. } | Error::NotSubmitted)) => {
                self.notices.report(&error.into())
            }
            other => other?,
        }
        // In a stroke the old picture serves better: it has none of the stroke's own work.
        let has_picture = self.sculptor.is_stroking() && stage.sight.is_from(&scene.camera);
        if self.sculptor.needs_sight && !has_picture {
            let aspect = scene.size[0] as f32 / scene.size[1] as f32;
            stage.sight.request(encoder, &stage.terrain, scene.camera, aspect)?;
        }
        stage.lap(encoder);
        stage.renderer.prepare(encoder, &stage.terrain, scene)?;
        stage.lap(encoder);
        stage.renderer.render(encoder, target)?;
        stage.lap(encoder);
        self.overlay.draw(&self.screen, encoder, target, wgpu::LoadOp::Load);
        stage.lap(encoder);
        Ok(())
    }
}
