// Applies edits to sampled grids, in order. A thread takes one column.
// Reads `edits` and `spans`. Changes `densities`, `marks` and `signs`.
//
// All that an edit leaves behind is in the samples, so a copy of them after any number of edits (a
// checkpoint) stands for those edits exactly. For sharp edges, a sample whose density is now its distance
// to an edit's face is marked with that face's normal.

const OP_ADD = 0u;
const OP_DIG = 1u;
const OP_PAINT = 2u;
const OP_SMOOTH = 3u;
const OP_FLATTEN = 4u;
/// Removes what is outside the shape: caps an export.
const OP_KEEP = 5u;

const SHAPE_SPHERE = 0u;
const SHAPE_BOX = 1u;
const SHAPE_CAPSULE = 2u;
const SHAPE_CYLINDER = 3u;
/// Plus the index of a structure. The edit's centre is then the middle of its lowest layer.
const SHAPE_STRUCTURE = 4u;

struct Edit {
    /// The centre: a voxel, and metres from it.
    voxel: vec3i,
    op: u32,
    offset: vec3f,
    shape: u32,
    /// A unit quaternion.
    rotation: vec4f,
    half_size: vec3f,
    blend: f32,
    /// The normal of the plane to level towards, and its distance from the centre.
    plane: vec4f,
    strength: f32,
    /// 1 + the material, or 0 for none.
    material: u32,
    /// The first and last sample index that it reaches in this grid, a byte for each axis.
    first: u32,
    last: u32,
}

@group(0) @binding(15) var<storage> edits: array<Edit>;
/// For each grid, the first edit of this dispatch and the one after its last; z is 1 if it takes part.
@group(0) @binding(16) var<uniform> spans: array<vec4u, 2u * MAX_JOBS>;

// A mark: a normal (2 × 10 bits), these flags, and 1 + the material or 0 (the top byte).
const MARK_FACE = 1u << 20u;
const MARK_MOVED = 1u << 21u;
const MARK_MATERIAL = 0xffu << 24u;

fn face_mark(normal: vec3f) -> u32 {
    let steps = vec2u(round(orogen_flatten(normal) * 511.0) + 511.0);
    return steps.x | (steps.y << 10u) | MARK_FACE;
}

fn marked_normal(mark: u32) -> vec3f {
    return orogen_unflatten((vec2f(vec2u(mark, mark >> 10u) & vec2u(1023u)) - 511.0) / 511.0);
}

fn rotated(q: vec4f, v: vec3f) -> vec3f {
    return v + 2.0 * cross(q.xyz, cross(q.xyz, v) + q.w * v);
}

/// The outward normal of the nearest face (xyz) and the distance outside it (w). Boxes and cylinders
/// keep their faces' planes past their edges, which is what lets the mesher find those edges.
fn shape_face(shape: u32, half_size: vec3f, p: vec3f) -> vec4f {
    const UP = vec3f(0.0, 1.0, 0.0);
    let side = select(vec3f(-1.0), vec3f(1.0), p >= vec3f(0.0));
    let past = abs(p) - half_size;
    if shape == SHAPE_BOX {
        let axis = select(select(2u, 1u, past.y >= past.z), 0u, past.x >= max(past.y, past.z));
        return vec4f(side * vec3f(unit_axis(axis)), max(past.x, max(past.y, past.z)));
    }
    let core = select(max(half_size.y - half_size.x, 0.0), abs(p.y), shape == SHAPE_CYLINDER);
    let outward = p - UP * clamp(p.y, -core, core);
    let wall = vec4f(direction_or(outward, UP), length(outward) - half_size.x);
    return select(wall, vec4f(UP * side, past.y), shape == SHAPE_CYLINDER && past.y > wall.w);
}

struct Sample { density: f32, mark: u32 }

/// The union with a shape. With `side` -1 it is the union of the air: a dig.
fn united(old: Sample, face: vec4f, side: f32, blend: f32, spacing: f32) -> Sample {
    let own = old.density * side;
    let overlap = max(blend - abs(own + face.w), 0.0);
    let density = (max(own, -face.w) + overlap * overlap / max(4.0 * blend, 1e-20)) * side;
    // A structure's voxel stays a cube until an edit comes within a cell of it.
    if density == old.density || (old.density == STAMPED && density > spacing) { return old; }
    let mark = select(face_mark(face.xyz * side), 0u, overlap > 0.0);
    return Sample(density, (old.mark & MARK_MATERIAL) | MARK_MOVED | mark);
}

fn levelled(old: Sample, edit: Edit, p: vec3f, depth: f32, spacing: f32) -> Sample {
    let radius = min(edit.half_size.x, min(edit.half_size.y, edit.half_size.z));
    let width = max(select(edit.blend, max(edit.blend, radius), edit.op == OP_SMOOTH), 1e-3 * spacing);
    let weight = edit.strength * smoothstep(0.0, width, depth);
    if weight <= 0.0 { return old; }
    // Densities far from zero are not distances, and would outweigh the plane.
    let limit = 4.0 * max(radius, spacing);
    let density = mix(clamp(old.density, -limit, limit), edit.plane.w - dot(edit.plane.xyz, p), weight);
    let mark = select(0u, face_mark(edit.plane.xyz), weight >= 1.0);
    return Sample(density, (old.mark & MARK_MATERIAL) | MARK_MOVED | mark);
}

fn built_over(old: Sample, edit: Edit, unturned: vec3f, at: Point) -> Sample {
    let found = structure_voxel(edit.shape - SHAPE_STRUCTURE, vec3i(floor(unturned / world.voxel + 0.499)));
    let density = stamped_density(old.density, found, at.spacing);
    if found == STRUCTURE_CLEAR && density != old.density && metres(at).y >= world.bedrock {
        return Sample(density, MARK_MOVED);
    } else if found != 0u && found != STRUCTURE_CLEAR {
        return Sample(density, MARK_MOVED | (select(found, edit.material, edit.material != 0u) << 24u));
    }
    return old;
}

fn edited(old: Sample, edit: Edit, at: Point) -> Sample {
    let p = vec3f(at.voxel - edit.voxel) * world.voxel + at.offset - edit.offset;
    let unturned = rotated(edit.rotation * vec4f(-1.0, -1.0, -1.0, 1.0), p);
    if edit.shape >= SHAPE_STRUCTURE { return built_over(old, edit, unturned, at); }
    let local = shape_face(edit.shape, edit.half_size, unturned);
    let face = vec4f(rotated(edit.rotation, local.xyz), local.w);
    if edit.op == OP_KEEP {
        if face.w < -2.0 * at.spacing { return old; }
        return united(old, -face, -1.0, 0.0, at.spacing);
    }

    var sample = old;
    if edit.op <= OP_DIG {
        sample = united(old, face, select(1.0, -1.0, edit.op == OP_DIG), edit.blend, at.spacing);
    } else if edit.op != OP_PAINT {
        sample = levelled(old, edit, p, -face.w, at.spacing);
    }
    let bedrock = min(old.density, world.bedrock - metres(at).y);
    if sample.density < bedrock {
        let mark = (old.mark & MARK_MATERIAL) | MARK_MOVED | face_mark(vec3f(0.0, 1.0, 0.0));
        sample = Sample(bedrock, select(mark, old.mark, bedrock == old.density));
    }

    // New ground takes the edit's material, or none: what stood there before it was dug is gone.
    let filled = sample.density > 0.0 && old.density <= 0.0;
    // A dig lines its hole, so its material reaches the first solid samples outside the shape.
    let reach = select(0.0, at.spacing, edit.op == OP_DIG);
    if filled || (edit.material != 0u && face.w <= reach) {
        sample.mark = (sample.mark & ~MARK_MATERIAL) | (edit.material << 24u);
    }
    return sample;
}

@compute @workgroup_size(GROUP)
fn sculpt(@builtin(global_invocation_id) id: vec3u) {
    load_world();
    let g = id.y;
    let span = spans[g];
    let grid = batch.grids[g];
    let at = column_numbered(id.x, BRICKS);
    if span.z == 0u || any(at >= vec2u(side_of(grid))) { return; }

    let column = sample_offset(grid, vec3u(at.x, 0u, at.y));
    for (var e = span.x; e < span.y; e++) {
        let first = (vec3u(edits[e].first) >> vec3u(0u, 8u, 16u)) & vec3u(255u);
        let last = (vec3u(edits[e].last) >> vec3u(0u, 8u, 16u)) & vec3u(255u);
        if any(at < first.xz) || any(at > last.xz) { continue; }
        let edit = edits[e];
        for (var y = first.y; y <= last.y; y++) {
            let old = Sample(densities[grid.first_sample + column + y], marks[grid.first_mark + column + y]);
            let sample = edited(old, edit, point_in(grid, vec3u(at.x, y, at.y), vec3f(0.0)));
            densities[grid.first_sample + column + y] = sample.density;
            marks[grid.first_mark + column + y] = sample.mark;
        }
    }
    var signs = vec3u(0u);
    for (var y = 0u; y < side_of(grid); y++) {
        signs |= unit_axis(y / 32u) * (u32(densities[grid.first_sample + column + y] > 0.0) << (y % 32u));
    }
    store_signs(g, at, signs);
}
