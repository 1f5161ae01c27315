// Material assignment: asks the world what each vertex is made of, and lays the edits' paint over it.
// Reads `pool`, `columns`, `densities` and `marks`. Writes words 5 to 7 of each vertex, and adds to 0, 1 and 3.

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
        let density = densities[grid.first_sample + at];
        if density <= 0.0 || density == STAMPED { continue; }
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

/// The voxels of structures among a cell's corners, as `packing.wgsl` keeps them.
struct Voxels {
    materials: u32,
    picks: u32,
    /// 1 + the material that is most nearly behind the vertex, or 0 if it has any other ground.
    behind: u32,
}

fn voxels_at(grid: Grid, cell: vec3u, normal: vec3f, column: Column) -> Voxels {
    let corners = load_corners(grid, cell);
    let has_none = all(corners.low != vec4f(STAMPED)) && all(corners.high != vec4f(STAMPED));
    var voxels = Voxels();
    if has_none { return voxels; }
    var least = 3e38;
    for (var c = 0u; ; c++) {
        let corner = vec3u(c & 1u, (c >> 1u) & 1u, c >> 2u);
        let density = corner_density(corners, corner);
        var found = 0u;
        if density == STAMPED {
            if grid.first_mark != UNEDITED { found = marks[grid.first_mark + sample_offset(grid, cell + corner)] >> 24u; }
            if found == 0u { found = world_stamped(point_in(grid, cell + corner, vec3f(0.0)), column) % STRUCTURE_CLEAR; }
        }
        if found != 0u {
            let known = (vec2u(voxels.materials) >> vec2u(0u, 8u)) & vec2u(255u);
            let fits = select(known == vec2u(found), vec2(true), known == vec2u(0u));
            let slot = select(select(2u, 1u, fits.y), 0u, fits.x);
            voxels.materials = (voxels.materials & ~(255u << (8u * slot))) | (found << (8u * slot));
            voxels.picks |= (slot + 1u) << (2u * c);
        }
        let depth = select(-9.0, dot(vec3f(corner), normal), found != 0u);
        if density > 0.0 && depth < least {
            least = depth;
            voxels.behind = found;
        }
        if c == 7u || has_none { break; }
    }
    return voxels;
}

/// Runs only in a batch with edits or sites. It leaves a vertex's `Paint` in its words 6 and 7, and of
/// its `Voxels` the materials in their place and the rest in word 5: `picks`, `behind`, and whether it has any.
@compute @workgroup_size(GROUP)
fn gather_marks(thread: Thread) {
    load_world();
    let task = vertex_task(thread);
    if task.is_idle { return; }
    let grid = batch.grids[task.g];
    let vertex = in_cell(task);
    if grid.first_mark != UNEDITED {
        let paint = paint_at(grid, vertex.cell, saturate(vertex.inside));
        pool[task.at + 3u] = vec2u(paint.material, bitcast<u32>(paint.share));
    }
    let normal = orogen_unflatten(unpack4x8snorm(pool[task.at + 2u].x).xy);
    let voxels = voxels_at(grid, vertex.cell, normal, column_between(grid, vertex.cell.xz, saturate(vertex.inside.xz)));
    if voxels.materials == 0u { return; }
    let is_first = orogen_sheet(pool[task.at].x) == 0u;
    if is_first { pool[task.at + 1u].y |= voxels.materials; }
    pool[task.at + 2u].y = select(0u, voxels.picks, is_first) | (voxels.behind << 16u) | (1u << 24u);
}

@compute @workgroup_size(GROUP)
fn assign_materials(thread: Thread) {
    load_world();
    let task = vertex_task(thread);
    if task.is_idle { return; }
    let grid = batch.grids[task.g];
    let vertex = in_cell(task);
    let normals = pool[task.at + 2u].x;
    let voxels = select(pool[task.at + 2u].y, 0u, BLOCKS);
    let normal = orogen_unflatten(unpack4x8snorm(normals).xy);

    let from_sample = vertex.inside - SAMPLE_SHIFT;
    let column = column_between(grid, vertex.cell.xz, saturate(from_sample.xz));
    let point = point_in(grid, vertex.cell, from_sample);
    // The ground at the foot of a wall is no cliff.
    let facing = select(normal, EDIT_UP, voxels != 0u);
    var surface: Surface;
    if BLOCKS { surface = world_surface(point, normal, column); } else { surface = world_ground(point, facing, column); }
    let flags = vec2u(orogen_nearness(surface.shore) << 28u, u32(surface.floats) << 31u);
    if any(flags != vec2u(0u)) { pool[task.at] |= flags; }
    var edited = Paint();
    if !BLOCKS && grid.first_mark != UNEDITED {
        let gathered = pool[task.at + 3u];
        edited = Paint(gathered.x, bitcast<f32>(gathered.y));
    }
    if (edited.material & MARK_BARE) != 0u { surface.sky = BARE_SKY; }
    // Temperature is in half degrees from -64 °C.
    let weather = vec4f(surface.sky, surface.wetness, (surface.mean_temperature + 64.0) * (2.0 / 255.0), 0.0);
    let climate = pack4x8unorm(weather) | (surface.biome << 24u);
    if BLOCKS {
        // A face has its block's material already.
        pool[task.at + 3u].y = climate;
        return;
    }

    if edited.share > 0.0 { surface = covered(surface, made_of(edited.material & 255u), edited.share); }
    let behind = (voxels >> 16u) & 255u;
    if behind != 0u { surface = covered(surface, made_of(behind - 1u), 1.0); }
    if voxels != 0u {
        surface.second = surface.material;
        surface.blend = 0.0;
    }
    var materials = min(vec2u(surface.material, surface.second), vec2u(u32(MAX_MATERIALS) - 1u));
    var paint = pack4x8unorm(vec4f(surface.color, surface.blend));
    let picks = voxels & 0xffffu;
    if picks != 0u {
        materials.y = picks & 255u;
        paint |= (picks >> 8u) << 24u;
    }
    pool[task.at + 2u] = vec2u(normals, grid.slot | (materials.x << 16u) | (materials.y << 24u));
    pool[task.at + 3u] = vec2u(paint, climate);
}
