//! Cuts a part out of a WGSL module, and renames all but its public names, so that it can stand
//! beside any other text.

use std::collections::{HashMap, HashSet};

const KEYWORDS: [&str; 4] = ["fn", "struct", "const", "var"];

/// Names and numbers, and every other character on its own, with no comments.
fn tokens(wgsl: &str) -> impl Iterator<Item = &str> {
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    wgsl.lines().flat_map(move |line| {
        let mut rest = line.split("//").next().unwrap_or_default();
        let each = std::iter::from_fn(move || {
            let first = rest.chars().next()?;
            let word = rest.find(|letter| !is_word(letter)).unwrap_or(rest.len());
            let (token, after) = rest.split_at(word.max(first.len_utf8()));
            rest = after;
            Some(token)
        });
        each.chain(["\n"])
    })
}

/// The module's declarations in order, each with its name.
fn declarations(wgsl: &str) -> Vec<(&str, Vec<&str>)> {
    let (mut all, mut open, mut depth) = (Vec::new(), Vec::new(), 0);
    for token in tokens(wgsl) {
        open.extend(Some(token).filter(|_| !open.is_empty() || !token.trim().is_empty()));
        depth += i32::from(token == "{") - i32::from(token == "}");
        if depth == 0 && [";", "}"].contains(&token) {
            let tokens = std::mem::take(&mut open);
            let mut after =
                tokens.iter().copied().skip_while(|token| !KEYWORDS.contains(token)).skip(1);
            if after.next() == Some("<") {
                after.find(|token| *token == ">");
            }
            all.extend(after.find(|token| *token != " ").map(|name| (name, tokens.clone())));
        }
    }
    all
}

/// Whether the token at `index` names a member of a struct, and not something global.
fn is_member(tokens: &[&str], index: usize) -> bool {
    index > 0 && tokens[index - 1] == "."
        || tokens[0] == "struct" && tokens.get(index + 1) == Some(&":")
}

/// The declarations whose names start with `public` in some letter case, and all that those reach.
/// The names of the others get `prefix`.
pub(super) fn extract(wgsl: &str, public: &str, prefix: &str) -> String {
    let all = declarations(wgsl);
    let by_name: HashMap<&str, &[&str]> =
        all.iter().map(|(name, text)| (*name, &text[..])).collect();
    let is_public = |name: &str| name.to_lowercase().starts_with(public);
    let mut reached: HashSet<&str> =
        by_name.keys().copied().filter(|name| is_public(name)).collect();
    let mut open: Vec<&str> = reached.iter().copied().collect();
    while let Some(tokens) = open.pop().map(|name| by_name[name]) {
        for (index, token) in tokens.iter().enumerate() {
            if by_name.contains_key(token) && !is_member(tokens, index) && reached.insert(token) {
                open.push(token);
            }
        }
    }
    let mut text = String::new();
    for (_, tokens) in all.iter().filter(|(name, _)| reached.contains(name)) {
        for (index, token) in tokens.iter().enumerate() {
            if reached.contains(token) && !is_public(token) && !is_member(tokens, index) {
                text += prefix;
            }
            text += token;
        }
        text += "\n";
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_keeps_what_is_reached_and_renames_all_but_members_and_public_names() {
        let module = "struct Sun { sun: f32 }
@group(0) @binding(0) var<uniform> sun: Sun;
const_assert 1 < 2;
fn unused() {}
fn lit() -> f32 { return sun.sun; } // unused()";
        let expected = "struct x_Sun { sun: f32 }
@group(0) @binding(0) var<uniform> x_sun: x_Sun;
fn lit() -> f32 { return x_sun.sun; }\n";
        assert_eq!(extract(module, "lit", "x_"), expected);
    }
}
