//! The flags that stand for the keys of a recipe's `[heightmap]`.

use super::parse::{numbers, size_up_to};
use toml_edit::Value;

#[derive(clap::Args, Clone, Default)]
pub struct HeightmapArgs {
    /// The width of a heightmap's pixel
    #[arg(long, help_heading = "Heightmap", value_name = "METRES", allow_negative_numbers = true)]
    metres_per_pixel: Option<f64>,
    /// The heights of its black and its white, in metres
    #[arg(long, help_heading = "Heightmap", value_name = "LOW,HIGH", value_parser = numbers::<2>, allow_hyphen_values = true)]
    height_range: Option<[f64; 2]>,
    /// What lies past its edge [default: flat]
    #[arg(long, help_heading = "Heightmap", ignore_case = true, value_parser = ["flat", "sea", "clamp", "repeat", "mirror"])]
    edge: Option<String>,
    /// Noise finer than its pixels: 0 is none, 1 looks natural [default: 0]
    #[arg(long, help_heading = "Heightmap", value_name = "AMOUNT", allow_negative_numbers = true)]
    detail: Option<f64>,
    /// Degrees north, for the climate [default: the file's]
    #[arg(long, help_heading = "Heightmap", value_name = "DEGREES", allow_negative_numbers = true)]
    latitude: Option<f64>,
    /// Let earth's floating islands, crystals and rifts appear on it
    #[arg(long, help_heading = "Heightmap")]
    weird: bool,
    /// Trace rivers and lakes on it
    #[arg(long, help_heading = "Heightmap")]
    rivers: bool,
    /// A picture that gives the ground its colours
    #[arg(long, help_heading = "Heightmap", value_name = "FILE")]
    color_map: Option<String>,
    /// A picture whose channels are the weights of materials. Repeat it for more than four
    #[arg(long, help_heading = "Heightmap", value_name = "FILE")]
    splat_map: Vec<String>,
    /// The materials of those channels, in order
    #[arg(long, help_heading = "Heightmap", value_name = "NAME,NAME", value_delimiter = ',')]
    splat_materials: Vec<String>,
    /// What its values are [default: what the file says or shows]
    #[arg(long, help_heading = "Heightmap", ignore_case = true, value_parser = ["shares", "metres", "feet", "terrain-rgb", "terrarium"])]
    encoding: Option<String>,
    /// The channel or band that holds its heights: a name, or a number from 1
    #[arg(long, help_heading = "Heightmap", value_name = "NAME")]
    channel: Option<String>,
    /// The type of each pixel in a file with no header
    #[arg(long, help_heading = "Heightmap", ignore_case = true, value_parser = ["u8", "u16", "f32"])]
    raw_type: Option<String>,
    /// The size of a file with no header
    #[arg(long, help_heading = "Heightmap", value_name = "WxH", value_parser = size_up_to(65_536))]
    raw_size: Option<[u32; 2]>,
    /// The byte order of a file with no header
    #[arg(long, help_heading = "Heightmap", ignore_case = true, value_parser = ["little", "big"])]
    byte_order: Option<String>,
}

impl HeightmapArgs {
    /// The recipe's keys that the flags stand for, with their values as TOML.
    pub fn keys(&self) -> impl Iterator<Item = (&str, String)> {
        let text = |text: &String| Value::from(text).to_string();
        let list =
            |texts: &[String]| (!texts.is_empty()).then(|| Value::from_iter(texts).to_string());
        let keys = [
            (
                "heightmap.metres_per_pixel",
                self.metres_per_pixel.map(|metres| format!("{metres:?}")),
            ),
            ("heightmap.range", self.height_range.map(|range| format!("{range:?}"))),
            ("heightmap.edge", self.edge.clone()),
            ("heightmap.detail", self.detail.map(|amount| format!("{amount:?}"))),
            ("heightmap.size", self.raw_size.map(|size| format!("{size:?}"))),
            ("heightmap.byte_order", self.byte_order.clone()),
            ("heightmap.sample", self.raw_type.clone()),
            ("heightmap.encoding", self.encoding.clone()),
            ("heightmap.channel", self.channel.as_ref().map(text)),
            ("heightmap.latitude", self.latitude.map(|degrees| format!("{degrees:?}"))),
            ("heightmap.weird", self.weird.then(|| "true".into())),
            ("drainage", self.rivers.then(|| "true".into())),
            ("heightmap.color", self.color_map.as_ref().map(text)),
            ("heightmap.splat", list(&self.splat_map)),
            ("heightmap.materials", list(&self.splat_materials)),
        ];
        keys.into_iter().filter_map(|(key, value)| Some((key, value?)))
    }
}
