//! `.xyz`: a line for each point of a grid, in any order. Points that are left out are voids.

use super::{
    Request, Tile,
    table::{self, not_a_number, number},
};
use crate::import::{
    Grid, Reason, Samples, check_size,
    geo::{Crs, Place},
    grid::{Meaning, height_or_void},
};
use glam::{DAffine2, DVec2, dvec2};

const SCATTERED: &str = "its points do not lie on a grid. Make one of them with `gdal_grid`";
/// Titles and the names of columns take no more lines than this.
const MAX_HEADER_LINES: usize = 32;
/// A grid with more pixels than this for each point is a scatter of rounded coordinates.
const MAX_PIXELS_PER_POINT: u64 = 16;
const COLUMN_NAMES: [&[&str]; 3] = [
    &["x", "lon", "long", "lng", "longitude", "east", "easting"],
    &["y", "lat", "latitude", "north", "northing"],
    &["z", "alt", "altitude", "elev", "elevation", "height"],
];

/// A comma parts fields unless something else does, and is then a decimal mark.
fn fields(line: &str) -> impl Iterator<Item = &str> {
    let mut words = line.split_whitespace();
    let is_spaced = words.clone().nth(2).is_some() && !words.any(|word| word.ends_with(','));
    let mark = [';', '\t', '|'].into_iter().find(|mark| line.contains(*mark));
    let mark = mark.or((!is_spaced && line.contains(',')).then_some(','));
    let fields = line.split(move |c: char| mark.map_or(c.is_whitespace(), |mark| c == mark));
    let fields = fields.map(|field| field.trim().trim_matches('"'));
    fields.filter(move |field| !field.is_empty() || mark.is_some_and(|mark| mark != '\t'))
}

/// Which fields are x, y and z, if this line names them.
fn named_columns(line: &str) -> Option<[usize; 3]> {
    let column = |names: &[&str]| {
        fields(line).position(|field| {
            let word = field.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
            names.iter().any(|name| name.eq_ignore_ascii_case(word))
        })
    };
    Some([column(COLUMN_NAMES[0])?, column(COLUMN_NAMES[1])?, column(COLUMN_NAMES[2])?])
}

fn points(text: &str) -> Result<Vec<(DVec2, f32)>, Reason> {
    let mut lines = table::lines(text)
        .filter(|(_, line)| fields(line).any(|field| !field.is_empty()))
        .peekable();
    let is_header = |(_, line): &(usize, &str)| fields(line).filter_map(number).count() < 2;
    let header = std::iter::from_fn(|| lines.next_if(is_header)).take(MAX_HEADER_LINES);
    let columns = header.filter_map(|(_, line)| named_columns(line)).last().unwrap_or([0, 1, 2]);
    let mut row = Vec::new();
    let mut width = None;
    let point = |(line, text)| {
        row.clear();
        row.extend(fields(text));
        let used = row.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1);
        let [Some(x), Some(y), Some(z)] = columns.map(|column| row.get(column).copied()) else {
            return Err(format!("line {line} does not have an x, a y and a z"));
        };
        // A line with more fields than the first may have had a number split at its comma.
        if used > *width.get_or_insert(row.len()) {
            return Err(format!("line {line} has more fields than the first"));
        }
        let read = |word: &str| number(word).ok_or_else(|| not_a_number(line, word));
        let place = dvec2(read(x)?, read(y)?);
        let height = if z.is_empty() { f32::NAN } else { height_or_void(read(z)?) };
        place.is_finite().then_some((place, height)).ok_or_else(|| not_a_number(line, text))
    };
    lines.map(point).collect()
}

/// The first of some coordinates, the step between them, and how many steps there are to the last.
fn axis(coordinates: impl Iterator<Item = f64>) -> Result<(f64, f64, u64), Reason> {
    let mut sorted: Vec<f64> = coordinates.collect();
    sorted.sort_unstable_by(f64::total_cmp);
    let (first, last) = sorted.first().zip(sorted.last()).ok_or("it has no points")?;
    let gaps = sorted.windows(2).map(|pair| pair[1] - pair[0]);
    let gaps = gaps.filter(|gap| *gap > (last - first) * 1e-6);
    let least = gaps.clone().reduce(f64::min).ok_or("its points all lie in one row or column")?;
    if 2 * gaps.clone().filter(|gap| *gap < 1.5 * least).count() < gaps.clone().count() {
        return Err(SCATTERED.into());
    }
    // Gap by gap, as coordinates are rounded when they are written.
    let steps: f64 = gaps.map(|gap| (gap / least).round()).sum();
    Ok((*first, (last - first) / steps, steps as u64))
}

pub(super) fn read(request: Request) -> Result<Tile, Reason> {
    let points = points(&table::decode(request.bytes)?)?;
    let (west, across, columns) = axis(points.iter().map(|(place, _)| place.x))?;
    let (south, down, rows) = axis(points.iter().map(|(place, _)| place.y))?;
    if (columns + 1).saturating_mul(rows + 1) > MAX_PIXELS_PER_POINT * points.len() as u64 {
        return Err(SCATTERED.into());
    }
    let size = check_size(columns + 1, rows + 1)?;
    let (first, step) = (dvec2(west, south + down * rows as f64), dvec2(across, -down));
    let mut heights = vec![f32::NAN; size.element_product() as usize];
    for (place, height) in points {
        let at = (place - first) / step;
        if !at.abs_diff_eq(at.round(), 0.2) {
            return Err(SCATTERED.into());
        }
        let at = at.round().as_uvec2().min(size - 1);
        let pixel = &mut heights[(at.y * size.x + at.x) as usize];
        if (*pixel - height).abs() > 0.0 {
            return Err(format!(
                "it has two heights at {}, {}. Choose one with `gdal_grid`",
                place.x, place.y
            ));
        }
        *pixel = pixel.max(height);
    }
    let transform = DAffine2::from_scale_angle_translation(step, 0.0, first - step / 2.0);
    let place = Place::new(transform, request.projection.and_then(Crs::from_wkt), size)?;
    let mut grid = Grid::new(size, Samples::Floats(heights), Meaning::Metres);
    place.crs.convert_heights(&mut grid, None, request.options);
    Ok(Tile { grid, place: Some(place) })
}
