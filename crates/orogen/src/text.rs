//! The one place that reads users' text files, in whatever form their editor saved them.

use crate::{Error, Result, file_system::FileSystem};
use std::path::Path;

/// A text and the name under which its mistakes are reported.
#[derive(Clone, Debug)]
pub(crate) struct Text {
    pub name: String,
    pub text: String,
}

impl Text {
    pub fn new(name: impl Into<String>, text: &str) -> Self {
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        Self { name: name.into(), text }
    }

    /// Reads UTF-8 or UTF-16, with any line ending. A file past `max_bytes` is refused unread.
    pub fn read(fs: &FileSystem, path: &Path, max_bytes: u64) -> Result<Self> {
        let name = path.display().to_string();
        let text = decode(&name, &fs.read(path, max_bytes)?)?;
        Ok(Self::new(name, &text))
    }

    /// A mistake at byte `offset`.
    pub fn error_at(&self, offset: usize, message: impl Into<String>) -> Error {
        mistake_after(&self.name, &self.text.as_bytes()[..offset.min(self.text.len())], message)
    }
}

fn mistake_after(file: &str, before: &[u8], message: impl Into<String>) -> Error {
    let line = before.iter().filter(|&&byte| byte == b'\n').count() as u32 + 1;
    Error::Source { file: file.to_owned(), line: Some(line), message: message.into() }
}

pub(crate) fn decode(name: &str, bytes: &[u8]) -> Result<String> {
    // All our formats start with ASCII, so a zero among the first two bytes marks UTF-16 too.
    let unit: fn([u8; 2]) -> u16 = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, ..] => {
            return Err(Error::in_file(name, "this is not UTF-8 or UTF-16 text; save it as UTF-8"));
        }
        [0xff, 0xfe, ..] | [_, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, _, ..] => u16::from_be_bytes,
        _ => {
            return str::from_utf8(bytes).map(str::to_owned).map_err(|error| {
                let message = "this line is not UTF-8 text; save the file as UTF-8";
                mistake_after(name, &bytes[..error.valid_up_to()], message)
            });
        }
    };
    let (pairs, rest) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    text.ok()
        .filter(|_| rest.is_empty())
        .ok_or_else(|| Error::in_file(name, "the UTF-16 text is damaged or cut short"))
}

/// The extension of `path` in lower case, or nothing.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The last part of a path that was written on any system.
pub(crate) fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::seeded(256))]

        #[test]
        fn every_encoding_gives_the_same_text(body in "\\PC{0,40}", marked: bool) {
            let clean = format!("# {body}\nseed = 1\n");
            let saved = format!("{}{}", if marked { "\u{feff}" } else { "" }, clean.replace('\n', "\r\n"));
            let little: Vec<u8> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = saved.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [saved.as_bytes(), &little, &big] {
                prop_assert_eq!(&Text::new("f", &decode("f", bytes).unwrap()).text, &clean);
            }
        }

        #[test]
        fn any_bytes_decode_or_name_the_file(bytes: Vec<u8>) {
            if let Err(error) = decode("f.toml", &bytes) {
                prop_assert!(error.to_string().starts_with("f.toml"));
            }
        }
    }

    #[test]
    fn a_code_page_is_refused_with_its_line() {
        let error = decode("f", b"a\nb\ncaf\xe9\n").unwrap_err().to_string();
        assert!(error.starts_with("f:3: ") && error.contains("UTF-8"), "{error}");
    }
}
