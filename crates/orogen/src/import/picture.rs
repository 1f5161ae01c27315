//! An ordinary picture, and the heightmap that it can be.

use super::{
    Encoding, Grid, Options, Reason, Samples,
    grid::{Facts, Meaning},
    packed,
};
use glam::UVec2;

pub(crate) struct Picture {
    pub size: UVec2,
    /// Grey, grey and alpha, RGB or RGBA: 1 to 4.
    pub channels: usize,
    pub(super) values: Values,
    /// Keys and values that the file holds beside its pixels.
    pub(super) text: Vec<(String, String)>,
}

pub(super) enum Values {
    Bytes(Vec<u8>),
    Words(Vec<u16>),
}

pub(super) fn mean<T: Copy + Into<f64>>(values: &[T]) -> f64 {
    values.iter().map(|&value| value.into()).sum::<f64>() / values.len() as f64
}

pub(super) fn byte_as_word(grey: f64) -> u16 {
    grey.round() as u16 * 257
}

impl Picture {
    pub fn text(&self, key: &str) -> Option<&str> {
        self.text.iter().find(|(known, _)| known == key).map(|(_, value)| value.as_str())
    }

    /// One channel of the pixel with this index, in 8 bits.
    pub fn byte(&self, pixel: usize, channel: usize) -> u8 {
        let index = pixel * self.channels + channel;
        match &self.values {
            Values::Bytes(bytes) => bytes[index],
            Values::Words(words) => ((u32::from(words[index]) + 128) / 257) as u8,
        }
    }

    /// Heights are the channel that is asked for, or else the colour. Alpha is not height.
    pub(super) fn into_grid(self, options: &Options) -> Result<Grid, Reason> {
        let names = [&["Y"][..], &["Y", "A"], &["R", "G", "B"], &["R", "G", "B", "A"]];
        let names = names[self.channels - 1];
        let taken = match &options.channel {
            Some(name) => choose_channel(name, names).map(|index| index..index + 1)?,
            None => 0..if self.channels >= 3 { 3 } else { 1 },
        };
        let is_colored = |bytes: &[u8]| {
            options.encoding.is_some_and(Encoding::is_packed)
                || bytes.chunks(self.channels).any(|pixel| pixel[..2] != pixel[1..3])
        };
        let (samples, meaning) = match &self.values {
            Values::Bytes(bytes) if taken.len() == 3 && is_colored(bytes) => {
                let code = |pixel: &[u8]| {
                    packed::code([pixel[0], pixel[1], pixel[2]], pixel.get(3) != Some(&0))
                };
                (Samples::Floats(bytes.chunks(self.channels).map(code).collect()), Meaning::Colors)
            }
            Values::Bytes(bytes) => {
                let grey = |pixel: &[u8]| byte_as_word(mean(&pixel[taken.clone()]));
                let words = bytes.chunks(self.channels).map(grey).collect();
                (Samples::Words(words), Meaning::Shares { white: 255.0 })
            }
            Values::Words(words) => {
                let grey = |pixel: &[u16]| mean(&pixel[taken.clone()]).round() as u16;
                let words = words.chunks(self.channels).map(grey).collect();
                (Samples::Words(words), Meaning::Shares { white: 65535.0 })
            }
        };
        let facts = Facts::of_own_map(|key| self.text(key).map(str::to_owned));
        Ok(Grid { size: self.size, samples, meaning, facts })
    }
}

/// The index of the channel that the user has named, or numbered from 1.
pub(super) fn choose_channel(name: &str, names: &[impl AsRef<str>]) -> Result<usize, Reason> {
    let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
    let numbered = name.parse().ok().filter(|number| (1..=names.len()).contains(number));
    (names.iter().position(|known| *known == name))
        .or_else(|| names.iter().position(|known| known.eq_ignore_ascii_case(name)))
        .or(numbered.map(|number| number - 1))
        .ok_or_else(|| format!("it has no channel `{name}`; its channels are {}", names.join(", ")))
}
