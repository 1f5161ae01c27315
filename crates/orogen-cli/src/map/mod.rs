//! `orogen map`: the world from above, or cut open.

mod frame;
mod heights;
mod layers;
mod legend;
mod splat;

use crate::{
    args::{Loaded, WorldArgs, parse},
    output::{self, Output, extension_among, progress_bar},
};
use anyhow::{Result, bail, ensure};
use frame::Frame;
use glam::{DVec2, DVec3, UVec2, Vec3Swizzles};
use image::{DynamicImage, RgbImage, codecs::png::PngEncoder};
use layers::Layer;
use orogen::{Answer, Gpu, Height, Probe, Query, Sample, World};
use std::path::PathBuf;

/// A picture's samples are held in memory together.
const MAX_PIXELS: u64 = 1 << 24;
/// Heights and splats keep a few bytes of each, and go up to what other engines' terrains take.
const MAX_DATA_SIDE: u32 = 16_385;
const QUERIES_AT_A_TIME: usize = 1 << 17;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    world: WorldArgs,
    /// The file to write: .png, or for heights also .r16, .exr or .tif
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// What to show
    #[arg(long, value_enum, default_value = "relief", ignore_case = true)]
    layer: Layer,
    /// The middle of the map. With X,Y,Z a slice is centred on that height, and not on the ground [default: 0,0, or a heightmap's middle]
    #[arg(long, value_name = "X,Z", value_parser = parse::place, allow_hyphen_values = true)]
    at: Option<(DVec2, Option<f64>)>,
    /// Metres from the left edge to the right [default: to suit the world and the layer]
    #[arg(long, value_name = "METRES", allow_hyphen_values = true)]
    span: Option<f64>,
    /// In pixels
    #[arg(long, value_name = "WxH", value_parser = parse::size_up_to(MAX_DATA_SIDE), default_value = "1024x768")]
    size: [u32; 2],
    /// For the temperature: 0 spring, which is the yearly mean, 0.25 summer, 0.5 autumn, 0.75 winter
    #[arg(long, value_name = "0..1", value_parser = parse::season, allow_negative_numbers = true, default_value = "0")]
    season: f32,
    /// For a splat map: the materials of its channels, in order [default: all that are seen, the commonest first]
    #[arg(long, value_name = "NAME,NAME", value_delimiter = ',')]
    materials: Vec<String>,
    /// Show a save's edits
    #[arg(long)]
    edits: bool,
    /// Leave out the legend and the scale
    #[arg(long)]
    bare: bool,
}

pub fn run(args: Args) -> Result<()> {
    let known = if args.layer.is_heights() { &heights::EXTENSIONS[..] } else { &["png"] };
    let extension = known[extension_among(&args.output, known)?];
    ensure!(
        args.materials.is_empty() || args.layer == Layer::Splat,
        "--materials is for --layer splat"
    );
    let Loaded { world, history, .. } = args.world.load()?;
    let frame = args.frame(&world)?;
    if args.layer == Layer::Biome && world.biomes().is_empty() {
        bail!("{} has no [biomes] to map", world.name());
    }
    let chosen = splat::indices(&world, &args.materials)?;
    let file = Output::new(&args.output)?;

    let gpu = Gpu::new()?;
    let mut probe = Probe::new(&gpu.device, &gpu.queue, &world)?;
    if args.edits {
        probe.set_history(&history)?;
    } else if !history.edits().is_empty() {
        output::tell("note: the save's edits are left out; --edits shows them");
    }
    if args.layer == Layer::Height {
        let heights =
            args.survey(&mut probe, &frame, |Height(y)| y.map_or(f32::NAN, |y| y as f32))?;
        return heights::write(&heights, &frame, extension, &args.output);
    } else if args.layer == Layer::Surface {
        let top = |sample: Sample| {
            let both = sample.land_height.into_iter().chain(sample.water.map(|water| water.level));
            both.reduce(f64::max).map_or(f32::NAN, |y| y as f32)
        };
        let heights = args.survey(&mut probe, &frame, top)?;
        return heights::write(&heights, &frame, extension, &args.output);
    } else if args.layer == Layer::Splat {
        let material = |sample: Sample| sample.height.map(|_| sample.material as u8);
        let materials = args.survey(&mut probe, &frame, material)?;
        return splat::write(&materials, frame.size, &world, chosen, &args.output);
    }
    let image = args.picture(&mut probe, &frame)?;
    file.write(|file| Ok(image.write_with_encoder(PngEncoder::new(file))?))?;
    output::print(args.output.display())
}

impl Args {
    /// Unless the flags say otherwise, it shows the whole of a heightmap.
    fn frame(&self, world: &World) -> Result<Frame> {
        let size = UVec2::from(self.size);
        let pixels = size.as_u64vec2().element_product();
        ensure!(
            pixels <= MAX_PIXELS || self.layer.is_heights() || self.layer == Layer::Splat,
            "--size is past the limit of {MAX_PIXELS} pixels (4096x4096)"
        );
        let is_vast = !world.biomes().is_empty() && self.layer != Layer::Slice;
        let (centre, span) = match world.heightmap_extent() {
            Some((min, max)) => {
                let (extent, aspect) = (max - min, f64::from(size.x) / f64::from(size.y));
                (min.midpoint(max), extent.x.max(extent.y * aspect))
            }
            None if is_vast => (DVec2::ZERO, 128_000.0),
            None => (DVec2::ZERO, 1000.0 * world.voxel()),
        };
        let (centre, span) =
            (self.at.map_or(centre, |(place, _)| place), self.span.unwrap_or(span));
        ensure!(span > 0.0 && span.is_finite(), "--span must be above 0 metres, not {span}");
        Ok(Frame { centre, size, pixel: span / f64::from(size.x) })
    }

    /// What `keep` takes from the answer about the ground at each pixel.
    fn survey<A: Answer, T>(
        &self,
        probe: &mut Probe,
        frame: &Frame,
        keep: impl Fn(A) -> T,
    ) -> Result<Vec<T>> {
        let mut queries = frame.offsets().map(|offset| frame.centre + offset).map(|at| {
            Query::ground(at.x, at.y).with_spacing(frame.pixel).with_season(self.season.into())
        });
        let count = frame.size.element_product() as usize;
        let (mut kept, bar) = (Vec::with_capacity(count), progress_bar("pixels"));
        bar.set_length(count as u64);
        while kept.len() < count {
            let batch: Vec<Query> = queries.by_ref().take(QUERIES_AT_A_TIME).collect();
            kept.extend(probe.ask(&batch)?.into_iter().map(&keep));
            bar.set_position(kept.len() as u64);
        }
        Ok(kept)
    }

    /// The middle of a slice: where it is asked for, or such that the ground is in its upper part.
    fn slice_centre(&self, probe: &mut Probe, frame: &Frame) -> Result<DVec3> {
        let y = self.at.and_then(|(_, y)| y);
        let row = Frame { size: frame.size.with_y(1), ..*frame };
        let heights = self.survey(probe, &row, |Height(y)| y)?;
        let [_, highest] = layers::extent(heights.into_iter().flatten());
        let y = y.unwrap_or(highest - 0.4 * frame.pixel * f64::from(frame.size.y));
        Ok(frame.centre.extend(y).xzy())
    }

    fn picture(&self, probe: &mut Probe, frame: &Frame) -> Result<DynamicImage> {
        let mut top = None;
        let samples: Vec<Sample> = if self.layer == Layer::Slice {
            let centre = self.slice_centre(probe, frame)?;
            top = Some(centre.y + 0.5 * frame.pixel * f64::from(frame.size.y));
            let query = |offset: DVec2| {
                Query::at(centre + DVec3::new(offset.x, -offset.y, 0.0))
                    .with_season(self.season.into())
            };
            probe.ask(&frame.offsets().map(query).collect::<Vec<_>>())?
        } else {
            self.survey(probe, frame, |sample| sample)?
        };
        let world = probe.world();
        let (colors, legend) = self.layer.paint(world, frame, &samples);
        let mut image = RgbImage::from_fn(frame.size.x, frame.size.y, |x, y| {
            legend::to_rgb(colors[(y * frame.size.x + x) as usize])
        });
        if !self.bare {
            top.inspect(|top| legend::draw_heights(&mut image, *top, frame.pixel));
            let DVec2 { x, y: z } = frame.centre;
            let title = format!("{:?}, seed {}, at {x},{z}", self.layer, world.seed());
            legend.draw(&mut image, &title, frame.pixel);
        }
        Ok(image.into())
    }
}
