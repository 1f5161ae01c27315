//! Numbers in text, as survey tools and spreadsheets write them.

use crate::import::Reason;
use std::borrow::Cow;

/// UTF-8 or UTF-16. Only titles can be in a code page, so one does no harm.
pub(super) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Reason> {
    match bytes {
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, ..] | [_, 0, ..] => {
            (crate::text::decode("", bytes))
                .map(Cow::Owned)
                .map_err(|_| "it is not whole UTF-8 or UTF-16 text; save it as UTF-8".into())
        }
        _ => Ok(String::from_utf8_lossy(bytes)),
    }
}

/// The lines that hold anything but a comment, with their numbers. Any line ending will do.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let ending = if text.contains('\n') { '\n' } else { '\r' };
    let is_filler = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{1a}' | '\0');
    let lines = text.split(ending).map(move |line| line.trim_matches(is_filler));
    (1..).zip(lines).filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

/// With a decimal point or a decimal comma.
pub(super) fn number(word: &str) -> Option<f64> {
    word.parse().ok().or_else(|| word.replace(',', ".").replace('−', "-").parse().ok())
}

pub(super) fn not_a_number(line: usize, word: &str) -> Reason {
    let word: String = word.chars().take(40).flat_map(char::escape_debug).collect();
    format!("line {line}: `{word}` is not a number")
}
