//! `orogen export`.

mod axes;
mod fingerprint;
mod formats;
mod glb;
mod manifest;
mod tiles;
mod vectors;

use crate::{
    args::{WorldArgs, parse::position},
    output::{self, Output, progress_bar},
};
use anyhow::Result;
use formats::{Format, Writer};
use glam::DVec3;
use orogen::{Export, Exporter, Gpu, Observer, World};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    world: WorldArgs,
    /// The file to write: .glb, .obj, .ply or .stl
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The box's lowest corner, in metres
    #[arg(long, value_name = "X,Y,Z", value_parser = position, allow_hyphen_values = true)]
    min: DVec3,
    /// The box's highest corner
    #[arg(long, value_name = "X,Y,Z", value_parser = position, allow_hyphen_values = true)]
    max: DVec3,
    /// Cap the ground where the box cuts it, giving a solid
    #[arg(long)]
    closed: bool,
    /// Fill enclosed voids, and leave out loose specks, as for printing
    #[arg(long, requires = "closed")]
    solid: bool,
    /// Take fewer triangles, within this distance of the full mesh
    #[arg(long, value_name = "METRES", allow_negative_numbers = true)]
    simplify: Option<f64>,
    #[command(flatten)]
    axes: axes::Axes,
    /// Take the levels of detail and seams that a viewer here would draw, at high quality and 60°
    #[arg(long, value_name = "X,Y,Z", value_parser = position, allow_hyphen_values = true)]
    lod_from: Option<DVec3>,
    /// Subtract this from every position
    #[arg(long, value_name = "X,Y,Z", value_parser = position, allow_hyphen_values = true, default_value = "0,0,0")]
    origin: DVec3,
    /// Sample all space, whatever the world's bounds say, to check them
    #[arg(long)]
    no_reject: bool,
    #[command(flatten)]
    tiling: tiles::Args,
}

pub fn run(args: Args) -> Result<()> {
    let format = Format::of(&args.output)?;
    let loaded = args.world.load()?;
    let mut export =
        Export::new(args.min, args.max).with_closed(args.closed).with_origin(args.origin);
    (export.reject, export.solid, export.simplify) = (!args.no_reject, args.solid, args.simplify);
    let writer = Writer { format, axes: args.axes, style: loaded.world.style() };
    export.seen_by = args.lod_from.map(Observer::at);
    warn_of_lost_detail(&export, &loaded.world);
    if args.tiling.is_on() {
        return tiles::run(&args.tiling, &loaded, &export, &args.output, writer);
    }
    export.check(&loaded.world)?;
    let output = Output::new(&args.output)?;
    let gpu = Gpu::new()?;
    let mut exporter =
        Exporter::new(&gpu.device, &gpu.queue, &loaded.world, loaded.history.edits())?;
    let bar = progress_bar("chunks");
    let mesh = exporter.mesh_with_progress(&export, |done, all| {
        bar.set_length(all);
        bar.set_position(done);
    })?;
    drop(bar);
    if mesh.triangles.is_empty() {
        output::tell(format_args!(
            "warning: no surface passes through the box, so the mesh is empty"
        ));
    }
    let (vertices, triangles) = (mesh.positions.len(), mesh.triangles.len());
    output.write(|file| writer.write(mesh, file))?;
    output::print(format_args!(
        "{}: {vertices} vertices, {triangles} triangles",
        args.output.display()
    ))
}

fn warn_of_lost_detail(export: &Export, world: &World) {
    let finest = export.seen_by.map_or([export.min, export.max], |observer| [observer.position; 2]);
    let farthest =
        |origin: DVec3| (finest[0] - origin).abs().max((finest[1] - origin).abs()).max_element();
    let step = |origin: DVec3| farthest(origin) * f64::from(f32::EPSILON);
    let loses_detail = |origin: DVec3| step(origin) > world.voxel() / 64.0;
    if loses_detail(export.origin) {
        let middle @ DVec3 { x, y, z } = finest[0].midpoint(finest[1]).round();
        let advice = match loses_detail(middle) {
            true => "the box is too large for one origin, so export it in parts, each with its own"
                .into(),
            false => format!("pass --origin {x},{y},{z}"),
        };
        output::tell(format_args!(
            "warning: {:.0} m from the origin, the file's 32-bit positions are up to {:.3} m apart \
             and lose detail; {advice}",
            farthest(export.origin),
            step(export.origin),
        ));
    }
}
