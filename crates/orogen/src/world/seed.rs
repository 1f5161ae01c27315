//! Seeds, from numbers or text.

use std::hash::Hasher;

/// What makes one world of a recipe differ from another.
///
/// A whole number is itself; a negative one is its two's complement. Text that spells a whole
/// number is that number, and any other text is the 64-bit FNV-1a hash of its UTF-8 bytes.
///
/// ```
/// use orogen::Seed;
/// assert_eq!(Seed::from("-1"), Seed::from(u64::MAX));
/// assert_eq!(Seed::from("a").value(), 0xaf63_dc4c_8601_ec8c);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Seed(u64);

impl Seed {
    /// The seed as a number.
    pub fn value(self) -> u64 {
        self.0
    }

    /// A word for each axis of the noise hash: two SplitMix64 outputs, so near seeds are unrelated.
    pub(crate) fn words(self) -> glam::UVec4 {
        let [a, b] = [1u64, 2].map(|step| {
            let mut bits = self.0.wrapping_add(step.wrapping_mul(0x9e37_79b9_7f4a_7c15));
            bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
            bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
            bits ^ (bits >> 31)
        });
        glam::uvec4(a as u32, (a >> 32) as u32, b as u32, (b >> 32) as u32)
    }
}

impl From<u64> for Seed {
    fn from(number: u64) -> Self {
        Self(number)
    }
}

impl From<i64> for Seed {
    fn from(number: i64) -> Self {
        Self(number as u64)
    }
}

impl From<i32> for Seed {
    fn from(number: i32) -> Self {
        i64::from(number).into()
    }
}

impl From<u32> for Seed {
    fn from(number: u32) -> Self {
        Self(number.into())
    }
}

impl From<&String> for Seed {
    fn from(text: &String) -> Self {
        text.as_str().into()
    }
}

impl From<&str> for Seed {
    fn from(text: &str) -> Self {
        let number = text.parse().ok().or(text.parse::<i64>().ok().map(|signed| signed as u64));
        Self(number.unwrap_or_else(|| fnv1a(text.as_bytes())))
    }
}

/// The 64-bit FNV-1a hash.
pub(crate) fn fnv1a(bytes: &[u8]) -> u64 {
    let mut hasher = fnv::FnvHasher::default();
    hasher.write(bytes);
    hasher.finish()
}

impl std::fmt::Display for Seed {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (self.0 as i64).fmt(f)
    }
}
