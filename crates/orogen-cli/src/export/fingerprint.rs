//! A hash of all that an export's ground depends on. Manifests keep it, so a world has the same one
//! in every release.

use crate::args::Loaded;
use fnv::FnvHasher;
use orogen::Unpacked;
use serde_json::json;
use std::hash::Hasher;

/// The built-in shaders whose text has changed since the first release, though their ground has
/// not. Each is hashed as its first text was, which these tables stand for: see [`Hash::replay`].
const REWRITTEN: [(&str, &[u8]); 2] = [
    ("earth", include_bytes!("released/earth.fnv")),
    ("blocks", include_bytes!("released/blocks.fnv")),
];

/// 64-bit FNV-1a, which is the same on every machine.
#[derive(Clone, Copy, PartialEq)]
struct Hash(u64);

impl Hash {
    fn new() -> Self {
        Self(FnvHasher::default().finish())
    }

    fn add(self, part: &[u8]) -> Self {
        let mut hasher = FnvHasher::with_key(self.0);
        hasher.write(&(part.len() as u64).to_le_bytes());
        hasher.write(part);
        Self(hasher.finish())
    }

    /// As `add` of the part that `table` was made from. FNV-1a only mixes bytes into the lowest of its
    /// state, so any part takes a state to `state × table[0] + table[1 + state % 256]`.
    fn replay(self, table: &[u8]) -> Self {
        let word = |index: u64| u64::from_le_bytes(table.as_chunks().0[index as usize]);
        Self(self.0.wrapping_mul(word(0)).wrapping_add(word(1 + self.0 % 256)))
    }
}

/// Unpacked, a recipe names its files in the same way wherever they lie.
pub fn fingerprint(Loaded { world, history, .. }: &Loaded) -> String {
    let Unpacked { recipe, mut files, .. } = world.unpack("w");
    // A save of the first release gains this key when it is opened, and its manifests do not have it.
    let mut recipe = recipe.replace(", reading = 1 }", " }").replace("\nreading = 1\n", "\n");

    let (wgsl, own_recipe) = (world.wgsl().as_bytes(), world.recipe());
    let is_own_file = |(name, _): &(String, Vec<u8>)| name == "w.wgsl";
    let rewritten = REWRITTEN.iter().find(|(name, table)| {
        own_recipe.lines().any(|line| line == format!("shader = \"{name}\""))
            && (!files.iter().any(is_own_file)
                || Hash::new().add(wgsl) == Hash::new().replay(table))
    });
    let hash = match rewritten {
        Some((name, table)) => {
            files.retain(|file| !is_own_file(file));
            recipe = recipe.replacen("shader = \"w.wgsl\"", &format!("shader = \"{name}\""), 1);
            Hash::new().add(recipe.as_bytes()).replay(table)
        }
        None => Hash::new().add(recipe.as_bytes()).add(wgsl),
    };
    let hash = hash.add(json!(history.edits()).to_string().as_bytes());
    format!("{:016x}", files.iter().fold(hash, |hash, (_, bytes)| hash.add(bytes)).0)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_hash_never_changes() {
        assert_eq!(super::Hash::new().add(b"ab").add(b"c").0, 0x7e60_470b_f599_cad6);
    }
}
