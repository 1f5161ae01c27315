// What an edit does to one sample. The mesher and the probe both go through `edited`.
//
// All that an edit leaves behind is in the samples, so a copy of them after any number of edits (a
// checkpoint) stands for those edits exactly. For sharp edges, a sample whose density is now its distance
// to an edit's face is marked with that face's normal.

struct Sample { density: f32, mark: u32 }

// A mark: a normal (2 × 10 bits), these flags, and 1 + the material or 0 (the top byte).
const MARK_FACE = 1u << 20u;
const MARK_MOVED = 1u << 21u;
/// No edit may dig or paint it.
const MARK_PROOF = 1u << 22u;
/// A road has laid it bare: it is under the sky however deep it lay, and nothing grows on it.
const MARK_BARE = 1u << 23u;
const MARK_MATERIAL = 0xffu << 24u;
/// What stays when the surface moves.
const MARK_LOOK = MARK_MATERIAL | MARK_BARE;

fn face_mark(normal: vec3f) -> u32 {
    let steps = vec2u(round(orogen_flatten(normal) * 511.0) + 511.0);
    return steps.x | (steps.y << 10u) | MARK_FACE;
}

fn marked_normal(mark: u32) -> vec3f {
    return orogen_unflatten((vec2f(vec2u(mark, mark >> 10u) & vec2u(1023u)) - 511.0) / 511.0);
}

fn linear_crossing(ends: vec2f) -> f32 {
    return saturate(abs(ends.x) / max(abs(ends.x) + abs(ends.y), 1e-30));
}

/// What the world has at a sample before any edit. `around` is the density one sample further on
/// each axis, and its own. As a block, the top sample is what its top is made of.
fn natural_material(p: Point, around: vec4f, column: Column, is_block: bool) -> u32 {
    let is_top = is_block && around.w > 0.0 && around.w != STAMPED && around.y <= 0.0;
    let rise = select(0.0, linear_crossing(around.wy), is_top);
    let normal = direction_or(around.w - around.xyz, EDIT_UP);
    let surface = world_surface(moved(p, EDIT_UP * rise * p.spacing), normal, column);
    return min(surface.material, u32(MAX_MATERIALS) - 1u);
}

/// The mark that a sample of this natural material starts with.
fn natural_mark(material: u32) -> u32 {
    return select(0u, MARK_PROOF, is_undiggable(material));
}

/// The union with a shape. With `side` -1 it is the union of the air: a dig.
fn united(old: Sample, face: vec4f, side: f32, blend: f32, spacing: f32) -> Sample {
    let own = old.density * side;
    let overlap = max(blend - abs(own + face.w), 0.0);
    let density = (max(own, -face.w) + overlap * overlap / max(4.0 * blend, 1e-20)) * side;
    // A structure's voxel stays a cube until an edit comes within a cell of it.
    if density == old.density || (old.density == STAMPED && density > spacing) { return old; }
    let mark = select(face_mark(face.xyz * side), 0u, overlap > 0.0);
    return Sample(density, (old.mark & MARK_LOOK) | MARK_MOVED | mark);
}

/// An edit's shape as one sample meets it.
struct Contact {
    face: vec4f,
    /// The face of the ground that smoothing and flattening aim for.
    aim: vec4f,
    /// Half the shape's least width.
    radius: f32,
    paint: u32,
}

fn contact_with(edit: Edit, p: vec3f, face: vec4f) -> Contact {
    let aim = vec4f(edit.plane.xyz, dot(edit.plane.xyz, p) - edit.plane.w);
    return Contact(face, aim, min(edit.half_size.x, min(edit.half_size.y, edit.half_size.z)), edit.paint);
}

/// How deep in its shape an edit that levels comes to its full strength.
fn fade_width(edit: Edit, radius: f32) -> f32 {
    return select(edit.blend, max(edit.blend, radius), edit.op == OP_SMOOTH);
}

fn levelled(old: Sample, edit: Edit, contact: Contact, spacing: f32) -> Sample {
    let width = max(fade_width(edit, contact.radius), 1e-3 * spacing);
    let weight = edit.strength * smoothstep(0.0, width, -contact.face.w);
    if weight <= 0.0 { return old; }
    // Densities far from zero are not distances, and would outweigh the plane.
    let limit = 4.0 * max(contact.radius, spacing);
    let density = mix(clamp(old.density, -limit, limit), -contact.aim.w, weight);
    let mark = select(0u, face_mark(contact.aim.xyz), weight >= 1.0);
    return Sample(density, (old.mark & MARK_LOOK) | MARK_MOVED | mark);
}

fn built_over(old: Sample, edit: Edit, p: vec3f, at: Point) -> Sample {
    let found = structure_voxel(edit.data, vec3i(floor(unturned(edit, p) / world.voxel + 0.499)));
    let density = stamped_density(old.density, found, at.spacing);
    if found == STRUCTURE_CLEAR && density != old.density && metres(at).y >= world.bedrock {
        return Sample(density, MARK_MOVED);
    } else if found != 0u && found != STRUCTURE_CLEAR {
        return Sample(density, MARK_MOVED | select(found << 24u, edit.paint, edit.paint != 0u));
    }
    return old;
}

/// Only solid samples change, so the ground beside a piece keeps its very shape.
fn without_piece(old: Sample, edit: Edit, p: vec3f, at: Point) -> Sample {
    if old.density <= 0.0 { return old; }
    let is_held = piece_holds(edit, p);
    if select(is_held && metres(at).y >= world.bedrock, !is_held, edit.op == OP_KEEP) {
        return Sample(-at.spacing, MARK_MOVED);
    }
    return old;
}

fn worked(old: Sample, edit: Edit, contact: Contact, at: Point) -> Sample {
    let face = contact.face;
    if edit.op == OP_KEEP {
        if face.w < -2.0 * at.spacing { return old; }
        return united(old, -face, -1.0, 0.0, at.spacing);
    } else if edit.op >= OP_PROTECT {
        let mark = select(old.mark & ~MARK_PROOF, old.mark | MARK_PROOF, edit.op == OP_PROTECT);
        return Sample(old.density, select(old.mark, mark, face.w <= 0.0));
    }

    var sample = old;
    if edit.op <= OP_DIG {
        sample = united(old, face, select(1.0, -1.0, edit.op == OP_DIG), edit.blend, at.spacing);
    } else if edit.op != OP_PAINT {
        sample = levelled(old, edit, contact, at.spacing);
    }
    let bedrock = min(old.density, world.bedrock - metres(at).y);
    if sample.density < bedrock {
        let mark = (old.mark & MARK_LOOK) | MARK_MOVED | face_mark(EDIT_UP);
        sample = Sample(bedrock, select(mark, old.mark, bedrock == old.density));
    }

    // New ground takes the edit's material, or none: what stood there before it was dug is gone.
    let filled = sample.density > 0.0 && old.density <= 0.0;
    // A dig lines its hole, so its material reaches the first solid samples outside the shape.
    let reach = select(0.0, at.spacing, edit.op == OP_DIG);
    if filled || (contact.paint != 0u && face.w <= reach) {
        sample.mark = (sample.mark & ~(MARK_MATERIAL | select(0u, MARK_BARE, filled))) | contact.paint;
    }
    // The air just outside holds half of what is known of a surface.
    if sample.density <= 0.0 && face.w <= at.spacing { sample.mark |= contact.paint & MARK_PROOF; }
    return sample;
}

/// `wanted`, as far as ground that is proof against digging allows. What is built on it is not proof.
fn guarded(old: Sample, wanted: Sample, op: u32) -> Sample {
    const KEPT = MARK_MATERIAL | MARK_PROOF;
    let filled = wanted.density > 0.0 && old.density <= 0.0;
    if (old.mark & MARK_PROOF) == 0u || op >= OP_PROTECT || filled { return wanted; }
    if wanted.density <= old.density { return old; }
    return Sample(wanted.density, (wanted.mark & ~KEPT) | (old.mark & KEPT));
}

/// For any edit but those that `is_model`. A `plain` one is known to be no path and no piece.
fn edited(old: Sample, edit: Edit, at: Point, plain: bool) -> Sample {
    let p = from_edit(edit, at);
    var sample: Sample;
    if edit.shape == SHAPE_STRUCTURE {
        sample = built_over(old, edit, p, at);
    } else if !plain && edit.shape == SHAPE_PIECE {
        sample = without_piece(old, edit, p, at);
    } else if !plain && edit.shape >= SHAPE_TUBE {
        sample = along_path(old, edit, p, at);
    } else {
        let face = turned_face(edit, shape_face(edit.shape, edit.half_size, unturned(edit, p)));
        sample = worked(old, edit, contact_with(edit, p, face), at);
    }
    return guarded(old, sample, edit.op);
}
