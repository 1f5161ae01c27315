// Fills the column cache: what depends on x and z alone, once for all the chunks above each other.
// Reads `batch.tiles`. Writes `columns`: a tile is SIDE² columns, then a lowest and a highest for
// each brick column.

@compute @workgroup_size(GROUP)
fn fill_columns(@builtin(global_invocation_id) id: vec3u) {
    load_world();
    if id.x >= SIDE * SIDE { return; }
    let tile = batch.tiles[id.y];
    let level = u32(tile.z);
    let at = tile.xy + vec2i(vec2u(id.x % SIDE, id.x / SIDE) << vec2u(level));
    let spacing = level_spacing(level);
    columns[u32(tile.w) + id.x] = world_column(Point(vec3i(at.x, 0, at.y), vec3f(1.0, 0.0, 1.0) * SAMPLE_SHIFT * spacing, spacing));
}

/// The exact range of each brick column.
@compute @workgroup_size(GROUP)
fn range_columns(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= BRICKS * BRICKS { return; }
    let tile = u32(batch.tiles[id.y].w);
    let corner = tile + column_offset(vec2u(id.x % BRICKS, id.x / BRICKS) * BRICK);
    var low = columns[corner];
    var high = low;
    for (var i = 1u; i < BRICK * BRICK; i++) {
        let column = columns[corner + column_offset(vec2u(i % BRICK, i / BRICK))];
        low = column_min(low, column);
        high = column_max(high, column);
    }
    columns[tile + SIDE * SIDE + 2u * id.x] = low;
    columns[tile + SIDE * SIDE + 2u * id.x + 1u] = high;
}
