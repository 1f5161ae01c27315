// Reads meshes' indices from a `pool: array<vec4u>`.

/// Where a mesh's indices start in the pool, counted in indices of their width.
fn first_index(range: OrogenRange) -> u32 {
    return (range.base + range.vertices) * OROGEN_UNIT_WORDS * range.indices_a_word;
}

/// The units of the pool that hold a triangle's vertices.
fn corners_of(range: OrogenRange, triangle: u32) -> vec3u {
    let halved = range.indices_a_word - 1u;
    let index = first_index(range) + 3u * triangle + vec3u(0u, 1u, 2u);
    let word = index >> vec3u(halved);
    let words = vec3u(pool[word.x / 4u][word.x % 4u], pool[word.y / 4u][word.y % 4u], pool[word.z / 4u][word.z % 4u]);
    return range.base + ((words >> (16u * (index & vec3u(halved)))) & vec3u(0xffffffffu >> (16u * halved)));
}
