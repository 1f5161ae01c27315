//! TIFF and GeoTIFF, read as GDAL reads them.

mod bands;
mod tags;

use super::{Request, Tile};
use crate::import::{
    Bytes, Encoding, Grid, Picture, Reason, Samples, check_size,
    geo::{Crs, Place, world_file},
    grid::{Facts, Meaning, height_or_void},
    picture::choose_channel,
};
use bands::{Image, Tiff};
use tags::Tags;

pub(super) fn read_picture(bytes: &Bytes) -> Result<Picture, Reason> {
    Tiff::open(bytes)?.image()?.picture()
}

pub(super) fn read(request: Request) -> Result<Tile, Reason> {
    let tiff = Tiff::open(request.bytes)?;
    let ifd = tiff.main()?;
    let (tags, size) = (Tags::of(ifd), check_size(ifd.width().into(), ifd.height().into())?);
    let transform = tags.transform().or_else(|| request.world_file.and_then(world_file));
    let crs = tags.crs().or_else(|| request.projection.and_then(Crs::from_wkt));
    let place = transform.map(|transform| Place::new(transform, crs, size)).transpose()?;
    if request.header_only {
        return Ok(Tile { grid: Grid::header(size), place });
    } else if tiff.has_half_floats() {
        let mut grid = super::first::read_tiff(request.bytes)?;
        let crs = place.as_ref().map_or(Crs::UNKNOWN, |place| place.crs.clone());
        crs.convert_heights(&mut grid, tags.vertical_unit(0), request.options);
        return Ok(Tile { grid, place });
    }

    let image = tiff.image()?;
    let is_picture = request.options.channel.is_none()
        && (image.is_color() || place.is_none() && tags.has_grey_palette());
    let mut grid = match is_picture {
        true => image.picture()?.into_grid(request.options)?,
        false => read_band(&image, &tags, place.as_ref(), request)?,
    };
    if is_picture && place.is_some() {
        grid.samples =
            grid.samples.map(|code| if code.is_sign_negative() { f32::NAN } else { code });
    }
    let beside = request.mask.map(Tiff::open).transpose()?;
    let alpha = image.alpha_band().filter(|_| place.is_some() && !is_picture);
    if let Some(band) = alpha {
        apply_mask(&mut grid, &image, band)?;
    }
    for mask in
        [tiff.mask(image.size)?, beside.as_ref().map(Tiff::image).transpose()?].iter().flatten()
    {
        apply_mask(&mut grid, mask, 0)?;
    }
    if place.is_none() && tags.has_control_points() {
        grid.facts
            .notes
            .push("its control points are not used; `gdalwarp` makes a grid of them".into());
    }
    grid.facts.centre = Facts::of_own_map(|key| tags.item(&format!("name=\"{key}\""), None)).centre;
    Ok(Tile { grid, place })
}

fn apply_mask(grid: &mut Grid, mask: &Image, band: usize) -> Result<(), Reason> {
    if mask.size != grid.size {
        return Err("its mask is of another size".into());
    }
    let mut floats = std::mem::replace(&mut grid.samples, Samples::Words(Vec::new())).into_floats();
    mask.each_value(band, |index, value| {
        if value == 0.0 {
            floats[index] = f32::NAN;
        }
    })?;
    grid.samples = Samples::Floats(floats);
    Ok(())
}

fn read_band(
    image: &Image,
    tags: &Tags,
    place: Option<&Place>,
    request: Request,
) -> Result<Grid, Reason> {
    let options = request.options;
    let band = match &options.channel {
        Some(name) => choose_channel(name, &image.band_names())?,
        None => 0,
    };
    let (scale, offset) = tags.scale_and_offset(band);
    let (is_scaled, unit) = ((scale, offset) != (1.0, 0.0), tags.vertical_unit(band));
    let is_survey = place.is_some() || is_scaled || unit.is_some();
    let wants_shares = match options.encoding {
        Some(encoding) => encoding == Encoding::Shares,
        None => !is_survey || options.has_range,
    };
    // Whole numbers of 32 bits are more often metres or millimetres than shares.
    let white = image
        .white()
        .filter(|&white| wants_shares && (white <= 65535.0 || options.encoding.is_some()));

    let void = tags.no_data();
    let is_void = |value: f64| {
        // A float's no-data value is written with more digits than it has, or with fewer.
        let tolerance = if image.is_float() { 2.5e-7 * value.abs() } else { 0.0 };
        void.is_some_and(|void| (value - void).abs() <= tolerance)
    };
    let is_inverted = tags.is_white_zero();
    let mut floats = Vec::with_capacity(image.size.element_product() as usize);
    image.each_value(band, |_, value| {
        floats.push(match white {
            _ if is_void(value) => f32::NAN,
            Some(white) if is_inverted => (1.0 - value / white) as f32,
            Some(white) => (value / white) as f32,
            None if is_scaled => height_or_void(value * scale + offset),
            None => height_or_void(value),
        })
    })?;
    if void.is_some() {
        image.each_sparse_row(band, |row| floats[row].fill(f32::NAN));
    }

    let meaning = match white {
        Some(white) if white <= 65535.0 => Meaning::Shares { white: white as f32 },
        None if !image.is_float() || unit.is_some() && !options.has_range => Meaning::Metres,
        _ => Meaning::Numbers,
    };
    let mut grid = Grid::new(image.size, Samples::Floats(floats), meaning);
    if white.is_none() {
        place.map_or(&Crs::UNKNOWN, |place| &place.crs).convert_heights(&mut grid, unit, options);
    }
    let notes = &mut grid.facts.notes;
    if white.is_none()
        && image.white().is_some()
        && unit.is_none()
        && options.encoding.is_none()
        && !is_scaled
    {
        notes.push(
            "its whole numbers are taken as heights, and not as shades of grey (--encoding)".into(),
        );
    }
    let bands = image.band_names().len() - usize::from(image.alpha_band().is_some());
    if bands > 1 && options.channel.is_none() {
        notes.push(format!("heights are taken from the first of its {bands} bands (--channel)"));
    }
    Ok(grid)
}
