//! Vectors as the binary formats hold them.

use std::io::Write;

pub fn write_vectors(vectors: &[[f32; 3]], file: &mut impl Write) -> std::io::Result<()> {
    vectors
        .iter()
        .try_for_each(|vector| file.write_all(vector.map(f32::to_le_bytes).as_flattened()))
}
