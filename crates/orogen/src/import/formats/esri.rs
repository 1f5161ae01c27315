//! ESRI ASCII grids: `.asc`.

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

pub(super) fn read(request: Request) -> Result<Tile, Reason> {
    let text = table::decode(request.bytes)?;
    let mut lines = table::lines(&text).peekable();
    let is_key =
        |(_, line): &(usize, &str)| line.split_whitespace().next().and_then(number).is_none();
    let header: Vec<(usize, &str)> =
        std::iter::from_fn(|| lines.next_if(is_key)).take(64).collect();
    let optional = |key: &str| {
        let found = header.iter().find_map(|&(line, text)| {
            let (name, value) = text.split_once(char::is_whitespace)?;
            name.eq_ignore_ascii_case(key).then_some((line, value.trim()))
        });
        found
            .map(|(line, value)| number(value).ok_or_else(|| not_a_number(line, value)))
            .transpose()
    };
    let required = |key: &str| {
        optional(key)?
            .ok_or_else(|| format!("it is not an ESRI ASCII grid: its header has no `{key}`"))
    };
    let size = check_size(required("ncols")? as u64, required("nrows")? as u64)?;
    let pixel = match optional("dx")?.zip(optional("dy")?) {
        Some(pair) => DVec2::from(pair),
        None => DVec2::splat(required("cellsize")?),
    };
    let corner = |axis: &str, pixel: f64| match optional(&format!("{axis}llcenter"))? {
        Some(centre) => Ok(centre - pixel / 2.0),
        None => required(&format!("{axis}llcorner")),
    };
    let north_west =
        dvec2(corner("x", pixel.x)?, corner("y", pixel.y)? + pixel.y * f64::from(size.y));
    let transform =
        DAffine2::from_scale_angle_translation(pixel * dvec2(1.0, -1.0), 0.0, north_west);
    let place = Place::new(transform, request.projection.and_then(Crs::from_wkt), size)?;
    let mut grid = Grid::header(size);
    if !request.header_only {
        let void = optional("nodata_value")?.map(|void| void as f32);
        let (count, mut heights) = (size.element_product() as usize, Vec::new());
        heights.reserve_exact(count.min(text.len()));
        for (line, text) in lines {
            for word in text.split_whitespace() {
                let value = number(word).ok_or_else(|| not_a_number(line, word))?;
                heights.push(if Some(value as f32) == void {
                    f32::NAN
                } else {
                    height_or_void(value)
                });
            }
        }
        if heights.len() != count {
            let (found, [width, height]) = (heights.len(), size.to_array());
            return Err(format!(
                "it has {found} values, and its {width}×{height} pixels take {count}"
            ));
        }
        grid = Grid::new(size, Samples::Floats(heights), Meaning::Metres);
        place.crs.convert_heights(&mut grid, None, request.options);
    }
    Ok(Tile { grid, place: Some(place) })
}
