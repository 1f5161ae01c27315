//! Heightmaps with no header: `.r16`, `.raw` and SRTM's `.hgt`.

use super::{Raster, Reason, Samples, Unit, check_size};
use glam::{DVec2, UVec2};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ByteOrder {
    Little,
    Big,
}

/// What the user has said of a file with no header.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct RawLayout {
    pub size: Option<UVec2>,
    pub order: Option<ByteOrder>,
}

/// How many times rougher the other reading must be for one to be taken unasked.
const CLEARLY: f64 = 4.0;

impl ByteOrder {
    pub const NAMES: [(&str, Self); 2] = [("little", Self::Little), ("big", Self::Big)];

    fn words(self, bytes: &[u8]) -> impl Iterator<Item = u16> {
        let word = if self == Self::Little { u16::from_le_bytes } else { u16::from_be_bytes };
        bytes.as_chunks().0.iter().map(move |&pair| word(pair))
    }

    /// The mean difference between words `apart` from each other.
    fn roughness(self, bytes: &[u8], apart: usize) -> f64 {
        let steps = self.words(bytes).zip(self.words(&bytes[(2 * apart).min(bytes.len())..]));
        let (sum, count) = steps
            .fold((0u64, 0u64), |(sum, count), (a, b)| (sum + u64::from(a.abs_diff(b)), count + 1));
        sum as f64 / count.max(1) as f64
    }
}

fn size_of_file(bytes: &[u8], stated: Option<UVec2>) -> Result<UVec2, Reason> {
    let length = bytes.len() as u64;
    let side = (length / 2).isqrt();
    let [width, height] = stated.map_or([side; 2], |size| size.as_u64vec2().into());
    match stated {
        _ if 2 * width * height == length => check_size(width, height),
        Some(_) => Err(format!(
            "it has {length} bytes, and {width}×{height} pixels of 16 bits take {}",
            2 * width * height
        )),
        None => Err(format!(
            "its {length} bytes are no square of 16-bit pixels. If it is whole, give its size (--raw-size WxH, or `size` in [heightmap])"
        )),
    }
}

pub(super) fn read_raw(bytes: &[u8], layout: RawLayout) -> Result<Raster, Reason> {
    let size = size_of_file(bytes, layout.size)?;
    let mut notes = Vec::new();
    let order = match layout.order {
        Some(order) => order,
        None => {
            let order = evident_order(bytes)?;
            notes.push(format!(
                "read as {}-endian, as the other byte order gives noise",
                ByteOrder::NAMES[order as usize].0
            ));
            order
        }
    };
    if layout.size.is_none() {
        // At the right width, the pixel below is about as near in height as those a few along.
        let (along, down) = (order.roughness(bytes, 1), order.roughness(bytes, size.x as usize));
        let better = [size.x / 4, size.x / 2, size.x * 2, size.x * 4]
            .into_iter()
            .filter(|&width| width > 4 && size.element_product() % width == 0);
        if down > 8.0 * CLEARLY * along
            || better
                .into_iter()
                .any(|width| order.roughness(bytes, width as usize) * CLEARLY < down)
        {
            return Err(format!(
                "it has the length of {0}×{0} pixels, but its rows do not fit together at that width. Give its size (--raw-size WxH, or `size` in [heightmap])",
                size.x
            ));
        }
        notes.push(format!("read as {0}×{0} pixels of 16 bits, from its length", size.x));
    }
    Ok(Raster {
        notes,
        ..Raster::new(size, Samples::Words(order.words(bytes).collect()), Unit::Share)
    })
}

fn evident_order(bytes: &[u8]) -> Result<ByteOrder, Reason> {
    let [little, big] = [ByteOrder::Little, ByteOrder::Big].map(|order| order.roughness(bytes, 1));
    // Where every pixel's two bytes are alike, the order makes no difference.
    if little * CLEARLY < big || bytes.as_chunks().0.iter().all(|[a, b]| a == b) {
        Ok(ByteOrder::Little)
    } else if big * CLEARLY < little {
        Ok(ByteOrder::Big)
    } else {
        Err("its byte order cannot be told from its contents. Give it (--byte-order little|big, or `byte_order` in [heightmap])".into())
    }
}

/// One degree of the globe in signed metres. Its name, such as `N46E007.hgt`, gives its latitude.
pub(super) fn read_hgt(name: &str, bytes: &[u8], layout: RawLayout) -> Result<Raster, Reason> {
    const VOID: i16 = i16::MIN;
    const METRES_PER_DEGREE: f64 = 111_195.0;
    let size = size_of_file(bytes, layout.size)?;
    let metres = |word: u16| if word as i16 == VOID { f32::NAN } else { f32::from(word as i16) };
    let samples = layout.order.unwrap_or(ByteOrder::Big).words(bytes).map(metres).collect();
    let mut raster = Raster::new(size, Samples::Floats(samples), Unit::Metres);
    let latitude = latitude_of(name).unwrap_or_else(|| {
        raster.notes.push("its name gives no latitude, so it is as wide as at the equator".into());
        0.0
    });
    let degree = METRES_PER_DEGREE * DVec2::new(latitude.to_radians().cos(), 1.0);
    raster.metres_per_pixel = Some(degree / (size - 1).max(UVec2::ONE).as_dvec2());
    Ok(raster)
}

/// Of the middle of the tile. The name gives its southern edge.
fn latitude_of(name: &str) -> Option<f64> {
    let name = name.rsplit(['/', '\\', '-']).next()?.to_ascii_uppercase();
    let degrees = f64::from(name.get(1..3)?.parse::<u8>().ok().filter(|degrees| *degrees < 90)?);
    match (name.get(..1)?, name.get(3..4)?) {
        ("N", "E" | "W") => Some(degrees + 0.5),
        ("S", "E" | "W") => Some(0.5 - degrees),
        _ => None,
    }
}
