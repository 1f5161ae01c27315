//! A path as straight segments, each a stamp of its own, so that it costs only the chunks along it.
//!
//! Saves replay this arithmetic, so it must never change. It has no function that differs between
//! platforms.

use super::{
    Edit, Op, Stamp,
    check::{check_size, require},
    gpu::{EditRow, RowShape},
};
use crate::{Result, World};
use glam::{DVec3, Vec3Swizzles};

const MAX_SEGMENTS: usize = 1 << 15;
/// How far a segment may stray from the spline, in voxels.
const TOLERANCE: f64 = 1.0 / 16.0;
/// The usual slope of earthworks.
const ROAD_SLOPE: f64 = 2.0 / 3.0;
/// How deep a road cuts and fills unless it is told, in widths.
const ROAD_HEIGHT: f64 = 6.0;
// These are those of `edits/paths.wgsl`.
const WIDEST_SPACING: f64 = 32.0;
const SLOPED_SHARE: f64 = 0.25;
const WALL_SLOPE: f64 = 4.0;

/// One sweep along the whole path.
#[derive(Clone, Copy)]
struct Pass {
    op: Op,
    shape: RowShape,
    blend: f64,
    /// How far it reaches to the side of the line, below it and above it.
    aside: f64,
    below: f64,
    above: f64,
}

/// One end of a segment.
#[derive(Clone, Copy)]
struct End {
    at: DVec3,
    direction: DVec3,
    is_capped: bool,
}

/// `paint` is that of [`EditRow`].
pub(super) fn stamps(
    edit: &Edit,
    (width, height, slope): (f64, Option<f64>, Option<f64>),
    paint: u32,
    world: &World,
) -> Result<Vec<Stamp>> {
    let is_road = edit.op == Op::Flatten;
    require!(is_road || slope.is_none(), "only a road, whose op is `flatten`, takes a `slope`");
    require!(!is_road || edit.strength == 1.0, "a road takes no `strength`; `smooth` does");
    let slope = slope.unwrap_or(ROAD_SLOPE);
    require!((0.05..=100.0).contains(&slope), "a road's slope is from 0.05 to 100, not {slope}");
    let is_tube = matches!(edit.op, Op::Add | Op::Dig) && height.is_none();
    let height = height.unwrap_or(if is_road { ROAD_HEIGHT * width } else { width });

    let Edit { op, blend, .. } = *edit;
    let half = width / 2.0;
    let band = Pass { op, shape: RowShape::Band, blend, aside: half, below: height, above: height };
    let passes = match op {
        // The bed comes last, as the cutting of one leg of a hairpin may undermine the other.
        Op::Flatten => {
            let [sloped, steep] = [slope, slope.max(WALL_SLOPE)].map(|slope| height / slope);
            let aside = half + SLOPED_SHARE * sloped + (1.0 - SLOPED_SHARE) * steep;
            let bank = Pass { op: Op::Add, shape: RowShape::Bank, aside, above: 0.0, ..band };
            let cutting = Pass { op: Op::Dig, shape: RowShape::Cutting, aside, below: 0.0, ..band };
            vec![
                bank,
                cutting,
                Pass { shape: RowShape::Bed, blend: 0.0, aside: half + steep, ..bank },
            ]
        }
        _ if is_tube => vec![Pass { shape: RowShape::Tube, below: half, above: half, ..band }],
        Op::Add | Op::Dig => vec![Pass { shape: RowShape::Vault, below: 0.0, ..band }],
        _ => vec![band],
    };
    check_size(passes[0].aside.max(passes[0].below.max(passes[0].above)), blend, world)?;

    let voxel = world.voxel();
    let longest = (4.0 * passes[0].aside).clamp(8.0 * voxel, 32.0 * voxel);
    let line = line(&distinct_points(edit, is_tube, world)?, longest, voxel)?;
    let ends = ends(&line, is_tube);
    let stamp = |pass: &Pass, [start, end]: [End; 2]| {
        let plane = |end: End| end.direction.as_vec3().extend(end.is_capped.into()).into();
        let row = EditRow {
            op: pass.op as u32,
            shape: pass.shape as u32,
            rotation: plane(start),
            half_size: ((end.at - start.at) / 2.0).as_vec3().into(),
            blend: pass.blend as f32,
            plane: plane(end),
            strength: edit.strength as f32,
            paint,
            measures: [half, height, slope].map(|measure| measure as f32),
            ..EditRow::at(start.at.midpoint(end.at), world)
        };
        let [low, high] = pass.bounds([start, end]);
        let mut stamp = Stamp::in_box(row, low.midpoint(high), (high - low) / 2.0, world);
        stamp.widest_margin = stamp.widest_margin.max(2.0 * WIDEST_SPACING * half / voxel);
        stamp
    };
    Ok(passes.iter().flat_map(|pass| ends.iter().map(|&ends| stamp(pass, ends))).collect())
}

/// The ends of the segments of a band along the path.
pub(crate) fn centre_line(edit: &Edit, world: &World) -> Result<Vec<DVec3>> {
    line(&distinct_points(edit, false, world)?, 32.0 * world.voxel(), world.voxel())
}

impl Pass {
    fn bounds(&self, ends: [End; 2]) -> [DVec3; 2] {
        let aside = self.aside + self.blend;
        // The outside of a bend bulges past the corners.
        let bulge = (1.0 - ends[0].direction.dot(ends[1].direction)).min(1.0);
        let [start, end] = ends.map(|end| {
            let side = match end.is_capped || self.shape == RowShape::Tube {
                true => DVec3::ONE,
                false => (end.direction.zyx().abs() + bulge).min(DVec3::ONE),
            };
            [
                -(aside * side).with_y(self.below + self.blend),
                (aside * side).with_y(self.above + self.blend),
            ]
            .map(|reach| end.at + reach)
        });
        [start[0].min(end[0]), start[1].max(end[1])]
    }
}

/// Without those that repeat the one before.
fn distinct_points(edit: &Edit, is_tube: bool, world: &World) -> Result<Vec<DVec3>> {
    let (count, limit) = (edit.points.len(), Edit::MAX_PATH_POINTS);
    require!(count <= limit, "the path has {count} points, and the limit is {limit}");
    let is_apart = |step: DVec3| step.length() > world.voxel() / 1024.0;
    let mut points: Vec<DVec3> = Vec::new();
    for (number, &point) in (1..).zip(&edit.points) {
        world.require_in_range(&format!("the path's point {number}"), point)?;
        match points.last().map(|&last| point - last) {
            Some(step) if !is_apart(step) => continue,
            Some(step) => require!(
                is_tube || is_apart(step.with_y(0.0)),
                "the path's point {number} is straight above or below the one before, which only \
                 a round `dig` or `add` with no `height` can follow"
            ),
            None => {}
        }
        points.push(point);
    }
    require!(points.len() >= 2, "a path needs at least two different `points`");
    let length: f64 = points.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
    let limit = Edit::MAX_PATH_VOXELS * world.voxel();
    require!(length <= limit, "the path is {length:.0} m long, and the limit is {limit} m");
    Ok(points)
}

/// Points along a centripetal Catmull-Rom spline, which makes no loops. Its height does not
/// overshoot: a level stretch stays level up to a climb.
fn line(points: &[DVec3], longest: f64, voxel: f64) -> Result<Vec<DVec3>> {
    let spans: Vec<(DVec3, f64)> = (points.windows(2))
        .map(|pair| (pair[1] - pair[0], pair[0].distance(pair[1]).sqrt()))
        .collect();
    let velocity = |knot: usize| {
        let [(before, early), (after, late)] =
            [knot.saturating_sub(1), knot.min(spans.len() - 1)].map(|span| spans[span]);
        let (before, after) = (before / early, after / late);
        let mean = (before * late + after * early) / (early + late);
        let steepest = 3.0 * before.y.abs().min(after.y.abs());
        mean.with_y(if before.y * after.y > 0.0 { mean.y.clamp(-steepest, steepest) } else { 0.0 })
    };
    let mut line = vec![points[0]];
    for (index, &(chord, time)) in spans.iter().enumerate() {
        let [first, last] = [index, index + 1].map(|knot| velocity(knot) * time);
        let (square, cube) = (3.0 * chord - 2.0 * first - last, first + last - 2.0 * chord);
        let bends = [2.0 * square, 2.0 * square + 6.0 * cube];
        let bend = bends.map(|bend| bend.reject_from(chord).length());
        let for_bend = (bend[0].max(bend[1]) / (8.0 * TOLERANCE * voxel)).sqrt();
        let count = for_bend.max(chord.length() / longest).ceil().max(1.0);
        require!(
            line.len() + count as usize <= MAX_SEGMENTS,
            "the path winds so much that it passes the limit of {MAX_SEGMENTS} segments"
        );
        let along = (1..=count as u32).map(|step| f64::from(step) / count);
        line.extend(along.map(|t| points[index] + ((cube * t + square) * t + first) * t));
    }
    Ok(line)
}

/// A path ends in caps, and has them too where it doubles back.
fn ends(line: &[DVec3], is_tube: bool) -> Vec<[End; 2]> {
    let direction = |pair: &[DVec3]| {
        let step = pair[1] - pair[0];
        (if is_tube { step } else { step.with_y(0.0) }).normalize_or(DVec3::X)
    };
    let directions: Vec<DVec3> = line.windows(2).map(direction).collect();
    let end = |at: DVec3, own: DVec3, other: usize| match directions
        .get(other)
        .filter(|other| other.dot(own) > 0.0)
    {
        Some(&other) => End { at, direction: (own + other).normalize(), is_capped: false },
        None => End { at, direction: own, is_capped: true },
    };
    let segment = |(i, &own): (usize, &DVec3)| {
        [end(line[i], own, i.wrapping_sub(1)), end(line[i + 1], own, i + 1)]
    };
    directions.iter().enumerate().map(segment).collect()
}
