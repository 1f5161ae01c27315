//! The check of a caller's numbers.

use orogen::{Error, Result};
use std::ops::RangeInclusive;

/// Refuses a number that is outside `range`, or not a number.
pub(crate) fn require_within(what: &str, value: f64, range: RangeInclusive<f64>) -> Result<()> {
    let (low, high) = (range.start(), range.end());
    let refusal = || Error::Invalid(format!("{what} must be from {low} to {high}, not {value}"));
    range.contains(&value).then_some(()).ok_or_else(refusal)
}
