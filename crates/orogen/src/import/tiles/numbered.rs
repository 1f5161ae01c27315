//! Tiles whose names give their places: `z/x/y.png` of web maps, and `name_x0_y0.png` of terrain
//! tools. Which way y runs and whether neighbours share their edges is read from the seams.

use super::{archive::Member, mosaic::Mosaic};
use crate::import::{
    Grid, Reason, Samples, extension,
    geo::{Crs, Place},
};
use glam::{DAffine2, DVec2, UVec2, dvec2};
use std::collections::BTreeMap;

/// The width of Web Mercator's square.
const WORLD_METRES: f64 = 40_075_016.685_578_49;
const MAX_ZOOM: u32 = 24;
/// The pixels that neighbours may share: an edge, or a margin of one or two on each side.
const OVERLAPS: [u32; 3] = [1, 2, 4];
/// How many times better the seams must fit for another arrangement than the usual to be taken.
const CLEARLY: f64 = 4.0;

fn stem(name: &str) -> String {
    name.rsplit_once('.').map_or(name, |(stem, _)| stem).to_lowercase()
}

/// The zoom level, x and y at the end of a path.
fn web_address(name: &str) -> Option<(u32, UVec2)> {
    let stem = stem(name);
    let mut parts = stem.trim_end_matches("@2x").rsplit(['/', '\\', '-', '_']);
    let [y, x, zoom] = [(); 3].map(|()| parts.next()?.parse::<u32>().ok());
    let (zoom, at) = (zoom?, UVec2::new(x?, y?));
    (zoom <= MAX_ZOOM && at.max_element() < 1 << zoom).then_some((zoom, at))
}

/// The rest of the name, and the numbers after its last `x` and `y`, in either order.
fn tool_address(name: &str) -> Option<(String, UVec2)> {
    let stem = stem(name);
    let mut parts: Vec<&str> = stem.split(['_', '-', ' ', '/', '.']).collect();
    let mut take = |axis: char| {
        let number = |part: &str| part.strip_prefix(axis)?.parse::<u16>().ok();
        let index = parts.iter().rposition(|part| number(part).is_some())?;
        number(parts.remove(index)).map(u32::from)
    };
    let at = UVec2::new(take('x')?, take('y')?);
    Some((parts.join("_"), at))
}

/// The place of a grid whose first tile is `first`, and whose tiles are `stride` pixels apart.
fn web_place(zoom: u32, first: UVec2, stride: UVec2) -> Place {
    let side = WORLD_METRES / f64::from(1u32 << zoom);
    let north_west = (first.as_dvec2() * side - WORLD_METRES / 2.0) * dvec2(1.0, -1.0);
    Place::north_up(Crs::web_mercator(), north_west, side / stride.as_dvec2())
}

/// A web tile that is opened where it lies has its address in its path.
pub(super) fn locate_web_tile(name: &str, grid: &mut Grid) -> Result<(), Reason> {
    let is_packed = || crate::import::packed::recognise(grid).0.is_packed();
    if let Some((zoom, at)) =
        web_address(name).filter(|_| grid.size.x == grid.size.y && is_packed())
    {
        web_place(zoom, at, grid.size).measure(grid.size, &mut grid.facts)?;
        let note = grid.facts.pixel_note.take().unwrap_or_default();
        grid.facts.pixel_note = Some(format!("as web tile {zoom}/{}/{}, {note}", at.x, at.y));
    }
    Ok(())
}

fn may_be_georeferenced(name: &str) -> bool {
    matches!(extension(name).as_str(), "tif" | "tiff" | "geotiff" | "hgt" | "asc" | "xyz")
}

/// Leaves one zoom level of web tiles, or the heights of a tool's several outputs, with no preview.
pub(super) fn keep_one_set(members: &mut Vec<Member>) -> Option<String> {
    let count = members.len();
    let zoom = |member: &Member| web_address(&member.name).map(|(zoom, _)| zoom);
    let is_height =
        |member: &Member| tool_address(&member.name).map(|(set, _)| set.contains("height"));
    let is_numbered = |member: &Member| zoom(member).is_some() || is_height(member).is_some();
    if !may_be_georeferenced(&members[0].name) && members.iter().any(is_numbered) {
        members.retain(is_numbered);
    }
    if members.iter().all(|member| zoom(member).is_some()) {
        let finest = members.iter().filter_map(zoom).max();
        members.retain(|member| zoom(member) == finest);
    } else if members.iter().any(|member| is_height(member) == Some(true)) {
        members.retain(|member| is_height(member) == Some(true));
    }
    let (left_out, first) = (count - members.len(), &members[0].name);
    (left_out > 0)
        .then(|| format!("{left_out} files that are not of one set with {first} are left out"))
}

pub(super) fn join(
    members: &[Member],
    sizes: &[UVec2],
    mut read: impl FnMut(&Member) -> Result<Grid, Reason>,
) -> Result<Grid, Reason> {
    let (zoom, addresses) = addresses(members)?;
    let first = addresses.iter().copied().fold(UVec2::MAX, UVec2::min);
    let last = addresses.iter().copied().fold(UVec2::ZERO, UVec2::max);
    let tile = sizes.iter().copied().fold(UVec2::ONE, UVec2::max);
    let known = sizes.iter().map(|size| u64::from(size.element_product())).sum();
    let extent = |stride: UVec2, places: &[UVec2]| {
        let ends = places
            .iter()
            .zip(sizes)
            .map(|(at, size)| at.as_dvec2() * stride.as_dvec2() + size.as_dvec2());
        Mosaic::check_size(ends.fold(DVec2::ZERO, DVec2::max), known)
    };
    let downwards: Vec<UVec2> = addresses.iter().map(|at| *at - first).collect();
    extent((tile - 1).max(UVec2::ONE), &downwards)?;
    for ((member, size), at) in members.iter().zip(sizes).zip(&addresses) {
        if (size.cmpne(tile) & at.cmpne(last)).any() {
            return Err(member.blame(format!(
                "it is {}×{} pixels, and others are {}×{}",
                size.x, size.y, tile.x, tile.y
            )));
        }
    }

    let as_floats =
        |grid: Grid| Grid { samples: Samples::Floats(grid.samples.into_floats()), ..grid };
    let grids: Vec<Grid> =
        members.iter().map(|member| read(member).map(as_floats)).collect::<Result<_, _>>()?;
    let upwards: Vec<UVec2> =
        downwards.iter().map(|at| at.with_y(last.y - first.y - at.y)).collect();
    let [down, up] = [&downwards, &upwards].map(|places| Seams::new(places, &grids));
    let is_upwards = up.best_fit(1) * CLEARLY < down.best_fit(1);
    let overlap = if is_upwards { up.overlap(tile) } else { down.overlap(tile) };
    let places = if is_upwards { &upwards } else { &downwards };

    let stride = tile - overlap;
    let mut mosaic = Mosaic::new(extent(stride, places)?);
    mosaic.place = zoom.map(|zoom| {
        web_place(
            zoom,
            first.with_y(if is_upwards { (1 << zoom) - 1 - last.y } else { first.y }),
            stride,
        )
    });
    if is_upwards {
        mosaic
            .facts
            .notes
            .push("its tiles are numbered from the south, as their seams show".into());
    }
    if overlap > 0 {
        mosaic.facts.notes.push(format!("its tiles overlap by {overlap} px, as their seams show"));
    }
    for ((member, grid), at) in members.iter().zip(grids).zip(places) {
        let shift = DAffine2::from_translation((*at * stride).as_dvec2());
        mosaic.paint(grid, shift).map_err(|reason| member.blame(reason))?;
    }
    mosaic.finish()
}

/// The zoom level if they are web tiles, and each one's numbers.
fn addresses(members: &[Member]) -> Result<(Option<u32>, Vec<UVec2>), Reason> {
    let web: Option<Vec<_>> = members.iter().map(|member| web_address(&member.name)).collect();
    let zoom = web.as_ref().map(|web| web[0].0);
    let addresses: Vec<UVec2> = match web {
        Some(web) => web.into_iter().map(|(_, at)| at).collect(),
        None => {
            let address = |member: &Member| {
                tool_address(&member.name).map(|(_, at)| at).ok_or_else(|| {
                    member.blame(
                        "tiles must all be georeferenced, or named as z/x/y or NAME_x0_y0".into(),
                    )
                })
            };
            members.iter().map(address).collect::<Result<_, _>>()?
        }
    };
    let mut taken = BTreeMap::new();
    for (member, at) in members.iter().zip(&addresses) {
        if let Some(other) = taken.insert(at.to_array(), &member.name) {
            return Err(format!(
                "{other} and {} are tiles for the same place; give each set a folder of its own",
                member.name
            ));
        }
    }
    Ok((zoom, addresses))
}

/// For x and for y, each tile with its neighbour further along.
struct Seams<'a>([Vec<[&'a Grid; 2]>; 2]);

impl<'a> Seams<'a> {
    fn new(places: &[UVec2], grids: &'a [Grid]) -> Self {
        let tiles: BTreeMap<[u32; 2], &Grid> =
            places.iter().map(|at| at.to_array()).zip(grids).collect();
        Self(UVec2::AXES.map(|axis| {
            let pairs = places.iter().zip(grids);
            pairs
                .filter_map(|(at, grid)| Some([grid, *tiles.get(&(*at + axis).to_array())?]))
                .collect()
        }))
    }

    /// The mean step across the seams of `axes`, from the line that is `back` from the end of one
    /// tile to the first of the next. It is NaN with no such seam.
    fn step(&self, axes: std::ops::Range<usize>, back: u32) -> f64 {
        let (mut sum, mut count) = (0.0, 0.0);
        for (axis, [a, b]) in
            axes.flat_map(|axis| self.0[axis].iter().map(move |pair| (axis, pair)))
        {
            let value = |grid: &Grid, line: u32, along: u32| {
                let at = if axis == 0 { UVec2::new(line, along) } else { UVec2::new(along, line) };
                grid.samples.floats()[(at.y * grid.size.x + at.x) as usize]
            };
            let Some(line) = a.size[axis].checked_sub(back) else { continue };
            let steps = (0..a.size.min(b.size)[1 - axis])
                .map(|along| value(a, line, along) - value(b, 0, along));
            for step in steps.filter(|step| !step.is_nan()) {
                (sum, count) = (sum + f64::from(step.abs()), count + 1.0);
            }
        }
        sum / count
    }

    /// The least step across the seams of one axis, whatever the overlap.
    fn best_fit(&self, axis: usize) -> f64 {
        OVERLAPS.map(|back| self.step(axis..axis + 1, back)).into_iter().fold(f64::NAN, f64::min)
    }

    /// Lines that are the same pixels differ far less than their neighbours do. Where the seams
    /// are flat, a side of 2ⁿ + 1 tells.
    fn overlap(&self, tile: UVec2) -> u32 {
        let is_shared =
            |&back: &u32| self.step(0..2, back) * CLEARLY * CLEARLY < self.step(0..2, back + 1);
        let is_flat = self.step(0..2, 2) == 0.0;
        let by_size = u32::from(is_flat && (tile.x - 1).is_power_of_two());
        OVERLAPS.into_iter().find(is_shared).unwrap_or(by_size).min(tile.min_element() - 1)
    }
}
