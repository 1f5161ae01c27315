//! Gives a world's WGSL a scope of its own.
//!
//! WGSL has one global namespace. Every name that a world declares gets a prefix, so it may shadow
//! anything, and no name that the engine or its library gains later can break a stored world.

use crate::{Error, text::Text};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

/// Put before each global name of a world.
pub(super) const PREFIX: &str = "own_";

/// The name that a world gave to something in its module, if it is the world's.
pub(super) fn own(name: &Option<String>) -> Option<&str> {
    name.as_ref()?.strip_prefix(PREFIX)
}

/// Words and single signs with their byte offsets, without comments and white space.
pub(super) fn tokens(text: &str) -> Vec<(usize, &str)> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut found = Vec::new();
    let (mut at, mut open_comments) = (0, 0usize);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        at += if rest.starts_with("/*") {
            open_comments += 1;
            2
        } else if open_comments > 0 && rest.starts_with("*/") {
            open_comments -= 1;
            2
        } else if open_comments > 0 || first.is_whitespace() {
            first.len_utf8()
        } else if rest.starts_with("//") {
            rest.find('\n').unwrap_or(rest.len())
        } else {
            let word = rest.find(|c| !is_word(c)).unwrap_or(rest.len());
            let length = word.max(first.len_utf8());
            found.push((at, &rest[..length]));
            length
        };
    }
    found
}

/// The global names that a text declares, and which of its tokens declare a struct's member.
fn declarations<'a>(tokens: &[(usize, &'a str)]) -> (FxHashSet<&'a str>, FxHashSet<usize>) {
    let word = |index: usize| tokens.get(index).map_or("", |token| token.1);
    let mut declared = FxHashSet::default();
    let mut members = FxHashSet::default();
    let (mut depth, mut in_struct) = (0i32, false);
    for i in 0..tokens.len() {
        match word(i) {
            "{" => depth += 1,
            "}" => depth -= 1,
            ":" if in_struct && depth == 1 => drop(members.insert(i - 1)),
            keyword @ ("fn" | "struct" | "const" | "override" | "alias" | "var") if depth == 0 => {
                in_struct = keyword == "struct";
                // The longest template of a variable is `<storage, read_write,>`.
                let close = (i..i + 8).find(|&j| word(i + 1) != "<" || word(j) == ">");
                declared.insert(word(close.unwrap_or(i) + 1));
            }
            _ => {}
        }
    }
    (declared, members)
}

/// The global names that `text` declares.
pub(super) fn globals(text: &str) -> FxHashSet<&str> {
    declarations(&tokens(text)).0
}

/// `text` with its global names prefixed, and the `hidden` ones too, so that it cannot reach what
/// has those names outside. Lines keep their numbers.
pub(super) fn enclose(text: &str, hidden: &FxHashSet<&str>) -> String {
    let tokens = tokens(text);
    let word = |index: usize| tokens.get(index).map_or("", |token| token.1);
    let (declared, members) = declarations(&tokens);
    let mut enclosed = String::new();
    let mut copied = 0;
    for (i, &(at, name)) in tokens.iter().enumerate() {
        let is_member = members.contains(&i) || [".", "@"].contains(&word(i.wrapping_sub(1)));
        let is_name = name.starts_with(|c: char| c.is_alphabetic() || c == '_');
        // A name that has the prefix already gets it again, so that it stays distinct.
        let is_own = declared.contains(name) || hidden.contains(name) || name.starts_with(PREFIX);
        if is_own && is_name && !is_member {
            enclosed.extend([&text[copied..at], PREFIX]);
            copied = at;
        }
    }
    enclosed + &text[copied..]
}

/// The first place where `text` gives arguments or an alias to one of `names` that it does not
/// declare itself.
pub(super) fn first_call_of<'a>(text: &'a str, names: &[&str]) -> Option<(usize, &'a str)> {
    let tokens = tokens(text);
    let own = declarations(&tokens).0;
    let calls = tokens.windows(3).filter(|three| three[1].1 == "(" && three[2].1 != ")");
    let aliases = tokens.windows(4).filter(|four| four[0].1 == "alias").map(|four| four[3]);
    calls
        .map(|three| three[0])
        .chain(aliases)
        .find(|(_, name)| names.contains(name) && !own.contains(name))
}

/// For each use of `params`, the members that follow it.
pub(super) fn params_read(text: &str) -> Vec<Vec<&str>> {
    let tokens = tokens(text);
    let uses = (0..tokens.len()).filter(|&i| tokens[i].1 == "params");
    uses.map(|i| {
        let pairs = tokens[i + 1..].chunks_exact(2).take_while(|pair| pair[0].1 == ".");
        pairs.map(|pair| pair[1].1).collect()
    })
    .collect()
}

/// The functions that `text` calls and does not declare.
pub(super) fn library_calls(text: &str) -> Vec<&str> {
    let tokens = tokens(text);
    let pairs = || tokens.windows(2).map(|pair| (pair[0].1, pair[1].1));
    let own: FxHashSet<&str> = pairs().filter(|pair| pair.0 == "fn").map(|pair| pair.1).collect();
    pairs().filter(|(name, next)| *next == "(" && !own.contains(name)).map(|pair| pair.0).collect()
}

/// The rest of each word that starts with `prefix`, in lower case.
pub(super) fn names_after(text: &str, prefix: &str) -> BTreeSet<String> {
    let names = tokens(text).into_iter().filter_map(|(_, word)| word.strip_prefix(prefix));
    names.map(str::to_ascii_lowercase).collect()
}

/// Whether `text` has `name` anywhere but in comments.
pub(super) fn mentions(text: &str, name: &str) -> bool {
    tokens(text).iter().any(|token| token.1 == name)
}

/// A mistake in the function or struct `name`, or in the file if it has none of that name.
pub(super) fn error_at_declaration(wgsl: &Text, name: &str, message: String) -> Error {
    let tokens = tokens(&wgsl.text);
    let declares =
        |pair: &&[(usize, &str)]| ["fn", "struct"].contains(&pair[0].1) && pair[1].1 == name;
    match tokens.windows(2).find(declares) {
        Some(pair) => wgsl.error_at(pair[0].0, message),
        None => Error::in_file(&wgsl.name, message),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    #[test]
    fn globals_are_prefixed_and_members_and_comments_are_not() {
        let text = "struct A { height: f32 } /* fn x /* height */ */ var<private> n: A;\n\
                    fn height(a: A) -> f32 { return a.height + n.height; } // height";
        let expected = "struct own_A { height: f32 } /* fn x /* height */ */ var<private> own_n: own_A;\n\
                    fn own_height(a: own_A) -> f32 { return a.height + own_n.height; } // height";
        assert_eq!(enclose(text, &FxHashSet::default()), expected);
    }

    proptest! {
        #![proptest_config(crate::seeded(512))]

        #[test]
        fn only_the_prefix_is_ever_added(text in "(fn|var|struct|[<>{}:.@/*é \n]|a|b1){0,40}") {
            prop_assert_eq!(enclose(&text, &FxHashSet::from_iter(["a"])).replace(PREFIX, ""), text);
        }
    }
}
