//! Heightmaps with no header: `.r16`, `.r32`, `.raw` and SRTM's `.hgt`.

use super::{
    Grid, Options, Reading, Reason, Samples, check_size, extension,
    grid::{Facts, Meaning, height_or_void},
};
use glam::{DVec2, IVec2, UVec2};

pub(super) const EXTENSIONS: [&str; 4] = ["r16", "r32", "raw", "hgt"];

const GIVE_SIZE: &str = "(--raw-size WxH, or `size` in [heightmap])";

/// How many times rougher the other reading must be for one to be taken unasked.
const CLEARLY: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    pub const NAMES: [(&str, Self); 2] = [("little", Self::Little), ("big", Self::Big)];
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SampleType {
    U8,
    U16,
    F32,
}

impl SampleType {
    pub const NAMES: [(&str, Self); 3] = [("u8", Self::U8), ("u16", Self::U16), ("f32", Self::F32)];

    fn bytes(self) -> u64 {
        1 << self as u32
    }
}

/// What the user has said of a file with no header.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct RawLayout {
    pub size: Option<UVec2>,
    pub order: Option<ByteOrder>,
    pub sample: Option<SampleType>,
}

/// One way to read a file's bytes as numbers.
#[derive(Clone, Copy)]
struct Numbers<'a>(&'a [u8], SampleType, ByteOrder);

impl Numbers<'_> {
    fn count(self) -> usize {
        self.0.len() / self.1.bytes() as usize
    }

    fn get(self, index: usize) -> f64 {
        let Self(bytes, sample, order) = self;
        match (sample, order) {
            (SampleType::U8, _) => bytes[index].into(),
            (SampleType::U16, ByteOrder::Little) => {
                u16::from_le_bytes(bytes.as_chunks().0[index]).into()
            }
            (SampleType::U16, ByteOrder::Big) => {
                u16::from_be_bytes(bytes.as_chunks().0[index]).into()
            }
            (SampleType::F32, ByteOrder::Little) => {
                f32::from_le_bytes(bytes.as_chunks().0[index]).into()
            }
            (SampleType::F32, ByteOrder::Big) => {
                f32::from_be_bytes(bytes.as_chunks().0[index]).into()
            }
        }
    }

    fn all(self) -> impl Iterator<Item = f64> {
        (0..self.count()).map(move |index| self.get(index))
    }

    /// The mean difference between numbers `apart` from each other.
    fn roughness(self, apart: usize) -> f64 {
        let height = |index: usize| f64::from(height_or_void(self.get(index)));
        let steps =
            (apart..self.count()).map(|index| (height(index) - height(index - apart)).abs());
        let (sum, count) = (steps.filter(|step| !step.is_nan()))
            .fold((0.0, 0u64), |(sum, count), step| (sum + step, count + 1));
        sum / count.max(1) as f64
    }

    /// Bytes that are not floats, or are in the other order, give exponents of every size.
    fn are_likely_floats(self) -> bool {
        let is_likely = |value: &f64| {
            let size = value.abs();
            size == 0.0 || (1e-20..1e6).contains(&size) || size.is_nan() || size > 1e38
        };
        self.all().filter(|value| !is_likely(value)).count() * 20 <= self.count()
    }
}

fn size_of_file(length: u64, sample: SampleType, stated: Option<UVec2>) -> Result<UVec2, Reason> {
    let (side, bits) = ((length / sample.bytes()).isqrt(), 8 * sample.bytes());
    let [width, height] = stated.map_or([side; 2], |size| size.as_u64vec2().into());
    let needed = sample.bytes() * width * height;
    match stated {
        _ if needed == length => check_size(width, height),
        Some(_) => Err(format!(
            "it has {length} bytes, and {width}×{height} pixels of {bits} bits take {needed}"
        )),
        None => Err(format!(
            "its {length} bytes are no square of {bits}-bit pixels. If it is whole, give its size {GIVE_SIZE}"
        )),
    }
}

pub(super) fn read(name: &str, bytes: &[u8], options: &Options) -> Result<Grid, Reason> {
    if options.channel.is_some() {
        return Err("it has no channels to choose from".into());
    }
    let layout = options.layout;
    let sample = match extension(name).as_str() {
        "hgt" => return read_hgt(name, bytes, options),
        "r32" => layout.sample.unwrap_or(SampleType::F32),
        "raw" if options.reading != Reading::First => {
            layout.sample.unwrap_or_else(|| evident_type(bytes, layout.size))
        }
        _ => layout.sample.unwrap_or(SampleType::U16),
    };
    let size = size_of_file(bytes.len() as u64, sample, layout.size)?;
    let mut notes = Vec::new();
    let order = match layout.order {
        Some(order) => order,
        None if sample == SampleType::U8 => ByteOrder::Little,
        None => {
            let order = evident_order(bytes, sample).ok_or(
                "its byte order cannot be told from its contents. Give it (--byte-order little|big, or `byte_order` in [heightmap])",
            )?;
            let name = ByteOrder::NAMES[order as usize].0;
            notes.push(format!("read as {name}-endian, as the other byte order gives noise"));
            order
        }
    };
    let numbers = Numbers(bytes, sample, order);
    let kind = ["8 bits", "16 bits", "32-bit floats"][sample as usize];
    if layout.size.is_none() {
        check_rows(numbers, size.x as usize)?;
        notes.push(format!("read as {0}×{0} pixels of {kind}, from its length", size.x));
    } else if layout.sample.is_none() && sample != SampleType::U16 && extension(name) == "raw" {
        notes.push(format!("read as pixels of {kind}, from its length (--raw-type)"));
    }
    let words =
        |scale: u16| Samples::Words(numbers.all().map(|value| value as u16 * scale).collect());
    let (samples, meaning) = match sample {
        SampleType::U8 => (words(257), Meaning::Shares { white: 255.0 }),
        SampleType::U16 => (words(1), Meaning::Shares { white: 65535.0 }),
        SampleType::F32 => {
            (Samples::Floats(numbers.all().map(height_or_void).collect()), Meaning::Numbers)
        }
    };
    let layout = RawLayout { size: Some(size), order: Some(order), sample: Some(sample) };
    let inferred = Options { layout, ..Options::default() };
    let facts = Facts { notes, inferred, is_plain: sample == SampleType::U16, ..Facts::default() };
    Ok(Grid { size, samples, meaning, facts })
}

/// At the right width, the pixel below is about as near in height as those a few along.
fn check_rows(numbers: Numbers, side: usize) -> Result<(), Reason> {
    let (along, down) = (numbers.roughness(1), numbers.roughness(side));
    let mut others = [side / 4, side / 2, side * 2, side * 4]
        .into_iter()
        .filter(|&width| width > 4 && numbers.count().is_multiple_of(width));
    match down > 8.0 * CLEARLY * along
        || others.any(|width| numbers.roughness(width) * CLEARLY < down)
    {
        true => Err(format!(
            "it has the length of {side}×{side} pixels, but its rows do not fit together at that width. Give its size {GIVE_SIZE}"
        )),
        false => Ok(()),
    }
}

/// A square of floats is as long as a square of bytes, but only in the latter is each byte like the
/// next, which also tells bytes from half a file of 16 bits. With no better fit it is 16 bits, which most files are.
fn evident_type(bytes: &[u8], size: Option<UVec2>) -> SampleType {
    let fits = |sample| size_of_file(bytes.len() as u64, sample, size).is_ok();
    let are_bytes = || {
        let roughness = |apart| Numbers(bytes, SampleType::U8, ByteOrder::Little).roughness(apart);
        roughness(1) <= 1.1 * roughness(2).min(roughness(4))
    };
    if fits(SampleType::U8) && are_bytes() {
        SampleType::U8
    } else if fits(SampleType::F32) && evident_order(bytes, SampleType::F32).is_some() {
        SampleType::F32
    } else {
        SampleType::U16
    }
}

fn evident_order(bytes: &[u8], sample: SampleType) -> Option<ByteOrder> {
    let orders = [ByteOrder::Little, ByteOrder::Big];
    let both = orders.map(|order| Numbers(bytes, sample, order));
    if sample == SampleType::F32 {
        return both
            .into_iter()
            .find(|numbers| numbers.are_likely_floats())
            .map(|numbers| numbers.2);
    }
    let [little, big] = both.map(|numbers| numbers.roughness(1));
    // Where every pixel's two bytes are alike, the order makes no difference.
    if little * CLEARLY < big || bytes.as_chunks().0.iter().all(|[a, b]| a == b) {
        Some(ByteOrder::Little)
    } else {
        (big * CLEARLY < little).then_some(ByteOrder::Big)
    }
}

pub(super) fn size_of_hgt(length: u64, options: &Options) -> Result<UVec2, Reason> {
    size_of_file(length, SampleType::U16, options.layout.size)
}

/// One degree of the globe in signed metres. Its name, such as `N46E007.hgt`, gives its place.
fn read_hgt(name: &str, bytes: &[u8], options: &Options) -> Result<Grid, Reason> {
    const VOID: i16 = i16::MIN;
    const METRES_PER_DEGREE: f64 = 111_195.0;
    let size = size_of_hgt(bytes.len() as u64, options)?;
    let numbers = Numbers(bytes, SampleType::U16, options.layout.order.unwrap_or(ByteOrder::Big));
    let metres = |word: f64| match word as u16 as i16 {
        VOID => f32::NAN,
        metres => metres.into(),
    };
    let mut grid =
        Grid::new(size, Samples::Floats(numbers.all().map(metres).collect()), Meaning::Metres);
    let latitude = match options.reading {
        Reading::First => leading_latitude(name),
        _ => hgt_corner(name).map(|corner| f64::from(corner.y) + 0.5).or(leading_latitude(name)),
    };
    if latitude.is_none() {
        grid.facts
            .notes
            .push("its name gives no latitude, so it is as wide as at the equator".into());
    }
    let degree = METRES_PER_DEGREE * DVec2::new(latitude.unwrap_or(0.0).to_radians().cos(), 1.0);
    grid.facts.metres_per_pixel = Some(degree / (size - 1).max(UVec2::ONE).as_dvec2());
    grid.facts.latitude = latitude.filter(|_| options.reading != Reading::First);
    Ok(grid)
}

/// The longitude and latitude of a tile's south-west corner, from anywhere in its file's name.
pub(super) fn hgt_corner(name: &str) -> Option<IVec2> {
    let name = crate::text::file_name(name).to_ascii_uppercase();
    let degrees = |part: &str, signs: [char; 2]| {
        let sign = [1, -1][signs.iter().position(|sign| part.starts_with(*sign))?];
        Some(sign * i32::from(part[1..].parse::<u8>().ok()?))
    };
    (0..name.len()).rev().find_map(|at| {
        let latitude = degrees(name.get(at..at + 3)?, ['N', 'S'])?;
        let longitude = degrees(name.get(at + 3..at + 7)?, ['E', 'W'])?;
        (-90..90).contains(&latitude).then_some(IVec2::new(longitude, latitude))
    })
}

/// Of the middle of the tile, if the name starts with its southern edge.
fn leading_latitude(name: &str) -> Option<f64> {
    let name = name.rsplit(['/', '\\', '-']).next()?.to_ascii_uppercase();
    let degrees = f64::from(name.get(1..3)?.parse::<u8>().ok().filter(|degrees| *degrees < 90)?);
    match (name.get(..1)?, name.get(3..4)?) {
        ("N", "E" | "W") => Some(degrees + 0.5),
        ("S", "E" | "W") => Some(0.5 - degrees),
        _ => None,
    }
}
