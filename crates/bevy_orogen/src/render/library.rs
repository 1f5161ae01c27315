//! Orogen's own renderer has one WGSL module, with its own light and air. This takes from it only the
//! declarations that a shader uses, so that the ground and the plants look the same under Bevy's light.

use super::{frame, lists, patterns};
use bevy::platform::collections::{HashMap, HashSet};
use orogen::{PlantKind, Plants, Textures, View, WaterSurface, plant_models::Part};
use std::{fmt::Debug, sync::LazyLock};

/// Each declaration by its name. A later one replaces an earlier.
static LIBRARY: LazyLock<HashMap<String, String>> = LazyLock::new(|| {
    let mut text = constants() + &View::wgsl(0) + Plants::wgsl();
    text.extend([Textures::wgsl(0, 50), WaterSurface::wgsl(0)]);
    text.extend(orogen_shaders::RENDER.iter().map(|file| file.text));
    text += include_str!("shaders/host.wgsl");
    // The prepass and the main pass must agree on depth to the bit.
    let text = text.replace("@builtin(position) pixel", "@builtin(position) @invariant pixel");
    let named = |text: String| Some((name_of(&text)?.to_owned(), text));
    declarations(&text).into_iter().filter_map(named).collect()
});

/// `own`, and then all that it or `entry_points` need of the library, with its bindings in `group`.
pub(super) fn link(own: &str, entry_points: &[&str], group: u32) -> String {
    let declared = declarations(own);
    let mut known: HashSet<&str> = declared.iter().filter_map(|text| name_of(text)).collect();
    let mut wanted: Vec<&str> = entry_points.to_vec();
    wanted.extend(declared.iter().flat_map(|text| references(text)));
    let mut text = own.to_owned();
    while let Some(name) = wanted.pop() {
        if let Some(declaration) = LIBRARY.get(name).filter(|_| known.insert(name)) {
            text += &declaration.replace("@group(0)", &format!("@group({group})"));
            text.push('\n');
            wanted.extend(references(declaration));
        }
    }
    text
}

/// The declaration of a name that the library has.
pub(super) fn declaration(name: &str) -> &'static str {
    LIBRARY.get(name).unwrap_or_else(|| panic!("the renderer's WGSL has no `{name}`"))
}

/// Those at the top level, with no comments.
fn declarations(text: &str) -> Vec<String> {
    let (mut all, mut current, mut depth) = (Vec::new(), String::new(), 0);
    for line in text.lines() {
        for letter in line.split("//").next().unwrap_or_default().chars().chain(['\n']) {
            current.push(letter);
            depth += i32::from(letter == '{') - i32::from(letter == '}');
            if depth == 0 && matches!(letter, '}' | ';') {
                all.push(std::mem::take(&mut current).trim().to_owned());
            }
        }
    }
    all
}

/// Each word, with the text before and after it.
fn words(text: &str) -> impl Iterator<Item = (&str, &str, &str)> {
    let words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    words.filter(|word| !word.is_empty()).map(move |word| {
        let start = word.as_ptr().addr() - text.as_ptr().addr();
        (&text[..start], word, &text[start + word.len()..])
    })
}

fn name_of(declaration: &str) -> Option<&str> {
    let is_keyword = |word| matches!(word, "alias" | "const" | "fn" | "struct" | "var");
    let (_, _, rest) = words(declaration).find(|(_, word, _)| is_keyword(word))?;
    let rest = if rest.starts_with('<') { rest.split_once('>')?.1 } else { rest };
    words(rest).next().map(|(_, name, _)| name)
}

/// The library's names that a declaration may use. A local variable can hide a function, but is never called.
fn references(declaration: &str) -> impl Iterator<Item = &str> {
    words(declaration).filter_map(|(before, word, after)| {
        let is_function = LIBRARY.get(word)?.contains("fn ");
        let is_member = before.ends_with('.') || before.ends_with("::");
        (!is_member && (!is_function || after.starts_with('('))).then_some(word)
    })
}

/// The numbers that the renderer's WGSL takes from its host.
fn constants() -> String {
    let constants = [
        ("TILE_SIZES", frame::TILE_SIZES.to_string()),
        ("TILE_RATIO", format!("{:?}", frame::TILE_RATIO)),
        ("LOOP_SECONDS", format!("{:?}", frame::LOOP_SECONDS)),
        ("MAX_MATERIALS", format!("{}u", orogen::MAX_MATERIALS)),
        ("MAX_BIOMES", format!("{}u", orogen::MAX_BIOMES)),
        ("MAX_PROPS", format!("{}u", orogen::MAX_PROPS)),
        ("SPECIES", format!("{}u", PlantKind::ALL.len())),
        ("MAX_LISTS", format!("{}u", lists::MAX_LISTS)),
        ("IMPOSTOR_LIST", format!("{}u", lists::IMPOSTOR_LIST)),
        ("PROP_IMPOSTOR_LIST", format!("{}u", lists::PROP_IMPOSTOR_LIST)),
        ("PLANT_INDEX_BITS", format!("{}u", Plants::MAX_CAPACITY.ilog2() + 1)),
        ("PROP_VIEWS", format!("vec2u({}, {})", patterns::PROP_VIEWS[0], patterns::PROP_VIEWS[1])),
        ("ELEVATIONS", format!("{}u", patterns::ELEVATIONS)),
    ];
    let parts = Part::ALL.map(|part| (upper_case(part), part as usize));
    let textures = patterns::TEXTURES.iter().map(upper_case);
    let layers = textures.chain(patterns::PATTERNS.map(String::from)).zip(0..);
    let numbered = parts.into_iter().chain(layers).map(|(name, at)| (name, format!("{at}u")));
    (constants.into_iter().map(|(name, value)| (name.to_owned(), value)).chain(numbered))
        .map(|(name, value)| format!("const {name} = {value};\n"))
        .collect()
}

/// `LeafCluster` is `LEAF_CLUSTER`.
fn upper_case(variant: impl Debug) -> String {
    let name = format!("{variant:?}");
    let letters = name.char_indices().flat_map(|(index, letter)| {
        let gap = (index > 0 && letter.is_uppercase()).then_some('_');
        gap.into_iter().chain([letter.to_ascii_uppercase()])
    });
    letters.collect()
}
