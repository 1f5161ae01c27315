use super::*;
use crate::{
    action::Action,
    options::Options,
    quality::QualitySettings,
    test_host::{Memory, plain},
};
use orogen_render::Quality;

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;
const SIZE: [u32; 2] = [32, 24];

struct Session {
    state: State,
    graphics: Graphics,
    target: wgpu::TextureView,
}

impl Session {
    fn new(features: wgpu::Features, options: Options) -> Self {
        let gpu = Gpu::with_features(features).unwrap();
        let options = Options { quality: Some(Quality::LOW), ..options };
        let state = Memory::default().start(&gpu, plain(), options);
        let usage = wgpu::TextureUsages::empty();
        let target = crate::picture::target(&gpu.device, "frame", FORMAT, SIZE, usage);
        let graphics = orogen::block_on(Graphics::new(&gpu, FORMAT, &state)).unwrap();
        let mut session = Self { state, graphics, target };
        session.choose(Quality::LOW);
        session
    }

    fn choose(&mut self, quality: Quality) {
        let (fixed, view_distance) = (Some(quality), Some(100.0));
        let settings = QualitySettings { fixed, view_distance, ..self.state.quality() };
        self.state.perform([Action::SetQuality(settings)]);
    }

    fn frame(&mut self) {
        let (scene, view) = (self.state.scene(SIZE), &self.target);
        let drawn =
            self.graphics.draw(&mut self.state, &scene, 1.0, view, |encoder, timestamps| {
                let ops =
                    wgpu::Operations { load: wgpu::LoadOp::Load, store: wgpu::StoreOp::Store };
                let color = wgpu::RenderPassColorAttachment {
                    view,
                    depth_slice: None,
                    resolve_target: None,
                    ops,
                };
                encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
                    color_attachments: &[Some(color)],
                    timestamp_writes: timestamps,
                    ..Default::default()
                });
            });
        drawn.unwrap();
        self.graphics.gpu.device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    }
}

#[test]
fn frames_are_timed_only_where_the_device_can() {
    let mut timed = Session::new(wgpu::Features::TIMESTAMP_QUERY, Options::default());
    (0..3).for_each(|_| timed.frame());
    let time = timed.graphics.gpu_time.unwrap();
    let parts: Vec<f32> = timed.graphics.gpu_times().map(|(_, seconds)| seconds.unwrap()).collect();
    assert!(0.0 < time.drawing && time.drawing < time.total, "{time:?}");
    assert!((parts.iter().sum::<f32>() / time.total - 1.0).abs() < 1e-3, "{parts:?} {time:?}");

    let mut untimed = Session::new(wgpu::Features::empty(), Options::default());
    (0..3).for_each(|_| untimed.frame());
    assert_eq!((untimed.graphics.gpu_time, untimed.graphics.gpu_times().count()), (None, 0));
}

#[test]
fn frames_go_on_at_the_old_quality_and_keep_their_ground_until_the_new_is_compiled() {
    let mut session = Session::new(wgpu::Features::empty(), Options::default());
    session.state.take_is_bare();
    while session.state.document().is_loading() {
        session.frame();
    }
    let built = session.state.document().terrain().stats().work.chunks;
    session.choose(Quality::LOW.with_antialias(true).with_render_scale(1.0));
    session.frame();
    let drawn = session.graphics.renderer.quality();
    assert!(
        session.graphics.is_changing_quality() && !drawn.antialias && drawn.render_scale == 1.0
    );
    while session.graphics.is_changing_quality() {
        session.frame();
    }
    assert!(session.graphics.renderer.quality().antialias && !session.state.take_is_bare());
    assert_eq!(session.state.document().terrain().stats().work.chunks, built);
}

#[test]
fn the_memory_budget_grows_with_the_quality_unless_it_is_set() {
    for (memory_budget, mebibytes) in [(None, [128, 128, 256, 512]), (Some(40 << 20), [40; 4])] {
        let options = Options { memory_budget, ..Options::default() };
        let mut session = Session::new(wgpu::Features::empty(), options);
        for ((_, preset), mebibytes) in Quality::PRESETS.iter().zip(mebibytes) {
            session.choose(Quality::LOW.with_voxel_pixels(preset.voxel_pixels));
            session.frame();
            let budget = session.state.document().terrain().settings().memory_budget;
            assert_eq!(budget, mebibytes << 20);
        }
    }
}

#[test]
fn timestamps_turn_the_budget_of_time_into_a_count_of_chunks() {
    let timed = wgpu::Features::TIMESTAMP_QUERY;
    for (features, chunks) in [(timed, 512), (wgpu::Features::empty(), 64)] {
        let mut session = Session::new(features, Options::default());
        // In frames of an hour, any adapter has time for the most.
        let settings = QualitySettings { target: 1.0 / 3600.0, ..session.state.quality() };
        session.state.perform([Action::SetQuality(settings)]);
        (0..3).for_each(|_| session.frame());
        assert_eq!(session.state.document().terrain().settings().chunks_per_frame, chunks);
    }
}
