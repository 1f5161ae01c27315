//! `orogen shot`, and the flags for the camera and the conditions that it shares with the viewer.

use crate::{
    args::{WorldArgs, numbers, position},
    output::{self, Output},
};
use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use glam::DVec3;
use image::{ImageEncoder, RgbImage, RgbaImage, buffer::ConvertBuffer, codecs};
use orogen::{Gpu, Probe, Settings, Terrain, World, wgpu};
use orogen_render::{Camera, Conditions, DebugView, Quality, Renderer, Scene, Weather, capture};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    world: WorldArgs,
    /// The file to write: .png or .jpg
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The picture's width and height, in pixels
    #[arg(long, value_name = "WxH", value_parser = size, default_value = "1280x720")]
    size: [u32; 2],
    #[command(flatten)]
    camera: CameraArgs,
    #[command(flatten)]
    conditions: ConditionsArgs,
    /// What the picture may cost
    #[arg(long, value_parser = one_of(Quality::PRESETS.to_vec()), ignore_case = true, default_value = "high")]
    quality: Quality,
    /// Show the engine's workings
    #[arg(long, value_name = "VIEW", value_parser = named(DebugView::ALL, DebugView::name), ignore_case = true, default_value = "off")]
    debug: DebugView,
}

#[derive(clap::Args, Clone)]
pub struct CameraArgs {
    /// Where the camera is, in metres [default: a good spot on land]
    #[arg(long, value_name = "X,Y,Z", value_parser = position, allow_hyphen_values = true)]
    pub at: Option<DVec3>,
    /// Where it looks, in degrees: yaw 0 is along -z and grows to the right, pitch grows upwards
    #[arg(long, value_name = "YAW,PITCH", value_parser = numbers::<2>, allow_hyphen_values = true)]
    pub look: Option<[f64; 2]>,
    /// The vertical field of view [default: 60]
    #[arg(long, value_name = "DEGREES", value_parser = within(1.0, 170.0), allow_negative_numbers = true)]
    pub fov: Option<f32>,
}

impl CameraArgs {
    /// The camera that the flags ask for, which with no `--at` is at the world's scenic start.
    pub fn or_scenic(&self, gpu: &Gpu, world: &World) -> Result<Camera> {
        if let Some(position) = self.at {
            return Ok(self.apply(Camera::at(position).with_look(0.0, -0.15)));
        }
        let start = Probe::new(&gpu.device, &gpu.queue, world)?.start()?;
        let look = start.direction.as_vec3();
        Ok(self.apply(Camera::at(start.eye).with_look(look.x.atan2(-look.z), look.y.asin())))
    }

    /// `camera` with the flags' changes.
    pub fn apply(&self, mut camera: Camera) -> Camera {
        camera.position = self.at.unwrap_or(camera.position);
        if let Some(look) = self.look {
            [camera.yaw, camera.pitch] = look.map(|degrees| (degrees % 360.0).to_radians() as f32);
        }
        camera.field_of_view = self.fov.map_or(camera.field_of_view, f32::to_radians);
        camera
    }
}

#[derive(clap::Args, Clone)]
pub struct ConditionsArgs {
    /// 0 spring, 0.25 summer, 0.5 autumn, 0.75 winter [default: 0.25]
    #[arg(long, value_name = "0..1", value_parser = within(0.0, 1.0), allow_negative_numbers = true)]
    pub season: Option<f32>,
    /// The weather [default: clear]
    #[arg(long, value_parser = named(Weather::ALL, Weather::name), ignore_case = true)]
    pub weather: Option<Weather>,
    /// The time of day, from 0 to 24 [default: 15.5]
    #[arg(long, value_name = "H", value_parser = within(0.0, 24.0), allow_negative_numbers = true)]
    pub hour: Option<f32>,
    /// Light a lamp at the camera
    #[arg(long)]
    pub headlamp: bool,
}

impl ConditionsArgs {
    /// `conditions` with the flags' changes.
    pub fn apply(&self, conditions: Conditions) -> Conditions {
        conditions
            .with_season(self.season.unwrap_or(conditions.season))
            .with_weather(self.weather.unwrap_or(conditions.weather))
            .with_hour(self.hour.unwrap_or(conditions.hour))
            .with_headlamp(self.headlamp || conditions.headlamp)
    }
}

/// One of `choices`, by its name in any letter case.
pub fn one_of<T: Copy + Send + Sync + 'static>(
    choices: Vec<(&'static str, T)>,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|(name, _)| *name)).try_map(move |given| {
        let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(&given));
        found.map(|(_, value)| *value).ok_or("not one of the choices")
    })
}

fn named<T: Copy + Send + Sync + 'static>(
    all: &[T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    one_of(all.iter().map(|&value| (name(value), value)).collect())
}

fn within(low: f32, high: f32) -> impl Fn(&str) -> Result<f32, String> + Clone {
    move |text| {
        let number = text.trim().parse().ok().filter(|number| (low..=high).contains(number));
        number.ok_or_else(|| format!("expected a number from {low} to {high}"))
    }
}

/// `WxH`, each from 1 to what every device can draw.
pub fn size(text: &str) -> Result<[u32; 2], String> {
    let most = wgpu::Limits::default().max_texture_dimension_2d;
    let side = |part: &str| part.trim().parse().ok().filter(|side| (1..=most).contains(side));
    let sides = text.split_once(['x', 'X', '×']).and_then(|(w, h)| Some([side(w)?, side(h)?]));
    sides.ok_or_else(|| format!("expected WIDTHxHEIGHT, each from 1 to {most}"))
}

pub fn run(args: Args) -> Result<()> {
    let is_png = output::extension_among(&args.output, &["png", "jpg", "jpeg"])? == 0;
    let loaded = args.world.load()?;
    let output = Output::new(&args.output)?;
    let gpu = Gpu::new()?;
    let camera = args.camera.or_scenic(&gpu, &loaded.world)?;
    let scene = Scene::new(camera, args.size)
        .with_conditions(args.conditions.apply(Conditions::default()))
        .with_debug(args.debug);
    let mut terrain = Terrain::new(&gpu.device, &gpu.queue, &loaded.world, Settings::default())?;
    if loaded.history.done() > 0 {
        terrain.set_history(loaded.history)?;
    }
    let picture = photograph(&gpu, &mut terrain, &scene, args.quality)?;
    output.write(|file| {
        let (width, height, rgb) =
            (picture.width(), picture.height(), image::ExtendedColorType::Rgb8);
        Ok(match is_png {
            true => codecs::png::PngEncoder::new(file).write_image(&picture, width, height, rgb),
            false => codecs::jpeg::JpegEncoder::new_with_quality(file, 88)
                .write_image(&picture, width, height, rgb),
        }?)
    })?;
    let DVec3 { x, y, z } = camera.position;
    let [yaw, pitch] = [camera.yaw, camera.pitch].map(f32::to_degrees);
    output::print(format_args!(
        "{}: --at {x:.1},{y:.1},{z:.1} --look {yaw:.1},{pitch:.1}",
        args.output.display()
    ))
}

/// Loads all that `scene` shows, and draws it.
fn photograph(
    gpu: &Gpu,
    terrain: &mut Terrain,
    scene: &Scene,
    quality: Quality,
) -> Result<RgbImage> {
    let mut observer = quality.observer(scene);
    if scene.debug != DebugView::Collision {
        observer = observer.with_collision_radius(0.0);
    }
    terrain.settle(&[observer])?;
    let [width, height] = scene.size;
    let target = gpu.device.create_texture(&wgpu::TextureDescriptor {
        label: Some("shot"),
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::Rgba8UnormSrgb,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
        view_formats: &[],
    });
    let mut renderer = Renderer::new(&gpu.device, &gpu.queue, target.format(), quality)?;
    let mut encoder = gpu.device.create_command_encoder(&Default::default());
    renderer.prepare(&mut encoder, terrain, scene)?;
    renderer.render(&mut encoder, &target.create_view(&Default::default()))?;
    gpu.queue.submit([encoder.finish()]);
    let pixels = capture(&gpu.device, &gpu.queue, &target)?;
    Ok(RgbaImage::from_raw(width, height, pixels).expect("a capture has every pixel").convert())
}
