//! Several files as one map: an archive or a folder of tiles, or a file with its sidecars.

mod archive;
mod mosaic;
mod numbered;

#[cfg(feature = "art")]
pub(crate) use archive::archive_of;
pub(crate) use archive::bundle;
pub(super) use archive::{Archive, Member};

use super::{
    Bytes, Grid, HEIGHTMAP_EXTENSIONS, MAX_PIXELS, Options, Reading, Reason, extension,
    formats::{self, Request, Tile},
    geo::{Crs, Ellipsoid, Place},
    grid::{Facts, Meaning},
    raw,
};
use glam::{DVec2, UVec2};
use mosaic::Mosaic;

/// The ends of the names of what is shipped beside elevation data, in the same format.
const COMPANIONS: [&str; 8] = ["_num", "_msk", "_stk", "_edm", "_flm", "_hem", "_wbm", "hillshade"];

pub(super) fn read(name: &str, bytes: &Bytes, options: &Options) -> Result<Grid, Reason> {
    if extension(name) != "zip" || options.reading == Reading::First {
        return alone(name, formats::read(Request::new(name, bytes, options))?);
    }
    let mut archive = Archive::open(bytes)?;
    let (members, others) = heightmaps(archive.members())?;
    let mut set = TileSet { archive: &mut archive, options };
    let mut grid = match &members[..] {
        [only] => {
            check_length(&members, options)?;
            alone(&only.name, set.read(only, false)?)?
        }
        _ => set.join(members)?,
    };
    if let Some(other) = others.first() {
        let note = format!("{} other images, such as {}, are left out", others.len(), other.name);
        grid.facts.notes.push(note);
    }
    // These options would be taken for each tile.
    grid.facts.inferred = Options::default();
    grid.facts.is_plain = false;
    Ok(grid)
}

/// A file that is the whole map.
fn alone(name: &str, Tile { mut grid, place }: Tile) -> Result<Grid, Reason> {
    match place {
        Some(place) if place.is_north_up() => place.measure(grid.size, &mut grid.facts)?,
        Some(place) => {
            let mut mosaic = Mosaic::around(&mut [(grid.size, place.clone())])?;
            mosaic.paint_at(grid, &place)?;
            return mosaic.finish();
        }
        None if grid.meaning == Meaning::Colors => numbered::locate_web_tile(name, &mut grid)?,
        None => {}
    }
    Ok(grid)
}

/// The members that hold heights, and the other images.
fn heightmaps(members: &[Member]) -> Result<(Vec<Member>, Vec<Member>), Reason> {
    let rank = |member: &Member| {
        let name = member.name.to_lowercase();
        let stem = name.rsplit_once('.')?.0;
        let kind = match extension(&name).as_str() {
            "tiff" | "geotiff" => 0,
            "zip" => return None,
            kind => HEIGHTMAP_EXTENSIONS.iter().position(|known| *known == kind)?,
        };
        Some((COMPANIONS.iter().any(|end| stem.ends_with(end)), kind))
    };
    let Some(best) = members.iter().filter_map(rank).min() else {
        return Err(match members.iter().any(|member| extension(&member.name) == "zip") {
            true => "it holds only archives; unpack them into one folder".into(),
            false => format!("it holds no heightmap (.{})", HEIGHTMAP_EXTENSIONS.join(", .")),
        });
    };
    let images = members.iter().filter(|member| rank(member).is_some()).cloned();
    Ok(images.partition(|member| rank(member) == Some(best)))
}

/// Files with no header say by their length alone that they are too large.
fn check_length(members: &[Member], options: &Options) -> Result<(), Reason> {
    let pixels = |member: &Member| match extension(&member.name).as_str() {
        "hgt" | "r16" if options.layout.sample.is_none() => member.length / 2,
        "r16" | "r32" | "raw" => member.length / 4,
        _ => 0,
    };
    check_pixels(members.iter().map(pixels).sum())
}

fn check_pixels(pixels: u64) -> Result<(), Reason> {
    match pixels <= MAX_PIXELS {
        true => Ok(()),
        false => {
            Err(format!("its files have {pixels} pixels or more, and the limit is {MAX_PIXELS}"))
        }
    }
}

struct TileSet<'a, 'b> {
    archive: &'a mut Archive<'b>,
    options: &'a Options,
}

impl TileSet<'_, '_> {
    fn read(&mut self, member: &Member, header_only: bool) -> Result<Tile, Reason> {
        let name = &member.name;
        let bytes = self.archive.unpack(member)?;
        if raw::EXTENSIONS.contains(&extension(name).as_str()) {
            return self.read_raw(name, &bytes).map(Tile::from);
        }
        let mut text = |kinds: &[&str]| {
            let bytes = self.archive.sidecar(name, kinds)?;
            Ok::<_, Reason>(bytes.and_then(|bytes| crate::text::decode(name, &bytes).ok()))
        };
        let (projection, world_file) = (text(&["prj"])?, text(&archive::WORLD_FILES)?);
        let mask = self.archive.sidecar(name, &["msk"])?;
        formats::read(Request {
            projection: projection.as_deref().map(|text| text.trim_start_matches('\u{feff}')),
            world_file: world_file.as_deref().map(|text| text.trim_start_matches('\u{feff}')),
            mask: mask.as_ref(),
            header_only,
            ..Request::new(name, &bytes, self.options)
        })
    }

    /// With the size and the scale that `orogen map` has written beside it.
    fn read_raw(&mut self, name: &str, bytes: &[u8]) -> Result<Grid, Reason> {
        let json = self.archive.sidecar(name, &["json"])?;
        let json: serde_json::Value =
            json.and_then(|json| serde_json::from_slice(&json).ok()).unwrap_or_default();
        let side = |key: &str| u16::try_from(json[key].as_u64()?).ok().map(u32::from);
        let mut options = self.options.clone();
        if let Some(size) = side("width").zip(side("height")) {
            options.layout.size.get_or_insert(size.into());
            options.layout.order.get_or_insert(raw::ByteOrder::Little);
        }
        let mut grid = raw::read(name, bytes, &options)?;
        let stated = Facts::of_own_map(|key| {
            let [a, b] =
                [0, 1].map(|index| json[key.trim_start_matches("orogen:")][index].as_f64());
            Some(format!("{},{}", a?, b?))
        });
        if stated.range.is_some() {
            grid.facts = Facts { notes: grid.facts.notes, ..stated };
        }
        Ok(grid)
    }

    /// Its size and its place, with no pixel decoded.
    fn survey(&mut self, member: &Member) -> Result<(UVec2, Option<Place>), Reason> {
        if extension(&member.name) != "hgt" {
            return self.read(member, true).map(|tile| (tile.grid.size, tile.place));
        }
        let size = raw::size_of_hgt(member.length, self.options)?;
        // The outer pixels lie on whole degrees, and the next tile has them too.
        let pixel = 1.0 / (size - 1).max(UVec2::ONE).as_dvec2();
        let place = raw::hgt_corner(&member.name).map(|corner| {
            let north_west = corner.as_dvec2() + DVec2::Y + pixel * DVec2::new(-0.5, 0.5);
            Place::north_up(Crs::geographic(1.0, Ellipsoid::WGS84), north_west, pixel)
        });
        Ok((size, place))
    }

    fn grid(&mut self, member: &Member) -> Result<Grid, Reason> {
        self.read(member, false).map(|tile| tile.grid).map_err(|reason| member.blame(reason))
    }

    fn join(&mut self, mut members: Vec<Member>) -> Result<Grid, Reason> {
        let set_note = numbered::keep_one_set(&mut members);
        check_length(&members, self.options)?;
        let (mut sizes, mut placed, mut pixels) = (Vec::new(), Vec::new(), 0);
        for member in &members {
            let (size, place) = self.survey(member).map_err(|reason| member.blame(reason))?;
            pixels += u64::from(size.element_product());
            check_pixels(pixels)?;
            sizes.push(size);
            placed.extend(place.map(|place| (size, place)));
        }
        let mut grid = if placed.len() == members.len() {
            if let Some(odd) =
                placed.iter().position(|(_, place)| !place.crs.matches(&placed[0].1.crs))
            {
                return Err(format!(
                    "{} and {} are in different coordinate systems. Join them with `gdalwarp *.tif OUT.tif`",
                    members[0].name, members[odd].name
                ));
            }
            let mut mosaic = Mosaic::around(&mut placed)?;
            for (member, (_, place)) in members.iter().zip(&placed) {
                mosaic
                    .paint_at(self.grid(member)?, place)
                    .map_err(|reason| member.blame(reason))?;
            }
            mosaic.finish()?
        } else {
            numbered::join(&members, &sizes, |member| self.grid(member))?
        };
        grid.facts.notes.insert(0, format!("{} tiles are joined", members.len()));
        grid.facts.notes.extend(set_note);
        Ok(grid)
    }
}
