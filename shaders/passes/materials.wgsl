// Material assignment: asks the world what each vertex is made of, and lays the edits' paint over it.
// Reads `pool`, `columns`, `densities` and `marks`. Writes words 5 to 7 of each vertex.

/// The material that edits gave the solid corners nearest to `inside`, and its share of them.
struct Paint { material: u32, share: f32 }

fn paint_at(grid: Grid, cell: vec3u, inside: vec3f) -> Paint {
    var painted = 0.0;
    var solid = 0.0;
    var heaviest = Paint(0u, 0.0);
    for (var c = 0u; c < 8u; c++) {
        let corner = vec3u(c & 1u, (c >> 1u) & 1u, c >> 2u);
        let at = sample_offset(grid, cell + corner);
        if densities[grid.first_sample + at] <= 0.0 { continue; }
        let near = 1.001 - abs(vec3f(corner) - inside);
        let weight = near.x * near.y * near.z;
        let material = marks[grid.first_mark + at] >> 24u;
        solid += weight;
        if material != 0u {
            painted += weight;
            if weight > heaviest.share { heaviest = Paint(material - 1u, weight); }
        }
    }
    return Paint(heaviest.material, painted / max(solid, 1e-20));
}

@compute @workgroup_size(GROUP)
fn assign_materials(@builtin(global_invocation_id) id: vec3u) {
    let vertex = vertex_of_thread(id.x);
    let job = vertex.x;
    if vertex.y >= work.grids[job].vertices { return; }
    let word = vertex_word(job, vertex.y);
    let grid = batch.grids[job];
    let cell = vec3u(orogen_cell(pool[word]) + i32(APRON));
    let inside = vec3f(orogen_offset(pool[word + 1u])) / f32(OROGEN_CELL_STEPS);
    let normal = orogen_unflatten(unpack4x8snorm(pool[word + 4u]).xy);

    let from_sample = inside - SAMPLE_SHIFT;
    var surface = world_surface(point_in(grid, cell, from_sample), normal, column_between(grid, cell.xz, saturate(from_sample.xz)));
    // Temperature is in half degrees from -64 °C.
    let climate = vec4f(surface.sky, surface.wetness, (surface.temperature + 64.0) * (2.0 / 255.0), 0.0);
    pool[word + 7u] = pack4x8unorm(climate) | (surface.biome << 24u);
    // A face has its block's material already.
    if BLOCKS { return; }

    if grid.first_mark != UNEDITED {
        let paint = paint_at(grid, cell, saturate(inside));
        if paint.share > 0.0 { surface = covered(surface, made_of(paint.material), paint.share); }
    }
    if batch.grid_count == batch.jobs { pool[word + 2u] = 0u; }
    let materials = min(vec2u(surface.material, surface.second), vec2u(u32(MAX_MATERIALS) - 1u));
    pool[word + 5u] = grid.slot | (materials.x << 16u) | (materials.y << 24u);
    pool[word + 6u] = pack4x8unorm(vec4f(surface.color, surface.blend));
}
