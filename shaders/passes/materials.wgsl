// Material assignment: asks the world what each vertex is made of, and lays the edits' paint over it.
// Reads `pool`, `columns`, `densities` and `marks`. Writes words 5 to 7 of each vertex.

/// The material that edits gave the solid corners nearest to `inside`, and its share of them.
/// Its `material` also has `MARK_BARE` if a quarter of them do.
struct Paint { material: u32, share: f32 }

/// Of ground that a road has laid bare: as good as open, and too little for plants.
const BARE_SKY = 0.96;

fn paint_at(grid: Grid, cell: vec3u, inside: vec3f) -> Paint {
    var painted = 0.0;
    var solid = 0.0;
    var bare = 0.0;
    var heaviest = Paint(0u, 0.0);
    for (var c = 0u; c < 8u; c++) {
        let corner = vec3u(c & 1u, (c >> 1u) & 1u, c >> 2u);
        let at = sample_offset(grid, cell + corner);
        if densities[grid.first_sample + at] <= 0.0 { continue; }
        let near = 1.001 - abs(vec3f(corner) - inside);
        let weight = near.x * near.y * near.z;
        let mark = marks[grid.first_mark + at];
        let material = mark >> 24u;
        solid += weight;
        bare += select(0.0, weight, (mark & MARK_BARE) != 0u);
        if material != 0u {
            painted += weight;
            if weight > heaviest.share { heaviest = Paint(material - 1u, weight); }
        }
    }
    return Paint(heaviest.material | select(0u, MARK_BARE, bare > 0.25 * solid), painted / max(solid, 1e-20));
}

/// A vertex's cell, and its place in that.
struct InCell { cell: vec3u, inside: vec3f }

fn in_cell(task: VertexTask) -> InCell {
    let placed = pool[task.at];
    return InCell(vec3u(orogen_cell(placed.x) + i32(APRON)), vec3f(orogen_offset(placed.y)) / f32(OROGEN_CELL_STEPS));
}

/// Runs only in a batch with edits, and leaves each vertex's `Paint` in its words 6 and 7.
@compute @workgroup_size(GROUP)
fn gather_paint(@builtin(global_invocation_id) id: vec3u) {
    let task = vertex_task(id.x);
    let grid = batch.grids[task.g];
    if task.is_idle || grid.first_mark == UNEDITED { return; }
    let vertex = in_cell(task);
    let paint = paint_at(grid, vertex.cell, saturate(vertex.inside));
    pool[task.at + 3u] = vec2u(paint.material, bitcast<u32>(paint.share));
}

@compute @workgroup_size(GROUP)
fn assign_materials(@builtin(global_invocation_id) id: vec3u) {
    load_world();
    let task = vertex_task(id.x);
    if task.is_idle { return; }
    let grid = batch.grids[task.g];
    let vertex = in_cell(task);
    let normals = pool[task.at + 2u].x;
    let normal = orogen_unflatten(unpack4x8snorm(normals).xy);

    let from_sample = vertex.inside - SAMPLE_SHIFT;
    let column = column_between(grid, vertex.cell.xz, saturate(from_sample.xz));
    var surface = world_surface(point_in(grid, vertex.cell, from_sample), normal, column);
    if !BLOCKS && grid.first_mark != UNEDITED && (pool[task.at + 3u].x & MARK_BARE) != 0u { surface.sky = BARE_SKY; }
    // Temperature is in half degrees from -64 °C.
    let weather = vec4f(surface.sky, surface.wetness, (surface.mean_temperature + 64.0) * (2.0 / 255.0), 0.0);
    let climate = pack4x8unorm(weather) | (surface.biome << 24u);
    if BLOCKS {
        // A face has its block's material already.
        pool[task.at + 3u].y = climate;
        return;
    }

    if grid.first_mark != UNEDITED {
        let paint = pool[task.at + 3u];
        let share = bitcast<f32>(paint.y);
        if share > 0.0 { surface = covered(surface, made_of(paint.x & 255u), share); }
    }
    let materials = min(vec2u(surface.material, surface.second), vec2u(u32(MAX_MATERIALS) - 1u));
    pool[task.at + 2u] = vec2u(normals, grid.slot | (materials.x << 16u) | (materials.y << 24u));
    pool[task.at + 3u] = vec2u(pack4x8unorm(vec4f(surface.color, surface.blend)), climate);
}
