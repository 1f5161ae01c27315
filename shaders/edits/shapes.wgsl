// An edit, and the plain shapes. A shape answers with a face: the outward normal of its nearest face
// (xyz) and the distance outside that (w).

const OP_ADD = 0u;
const OP_DIG = 1u;
const OP_PAINT = 2u;
const OP_SMOOTH = 3u;
const OP_FLATTEN = 4u;
const OP_PROTECT = 5u;
const OP_UNPROTECT = 6u;
/// Removes what is outside the shape: caps an export, or picks out a loose piece.
const OP_KEEP = 7u;

const SHAPE_SPHERE = 0u;
const SHAPE_BOX = 1u;
const SHAPE_CAPSULE = 2u;
const SHAPE_CYLINDER = 3u;
const SHAPE_STRUCTURE = 4u;
const SHAPE_PIECE = 5u;
/// See `edits/models.wgsl`.
const SHAPE_MESH = 6u;
const SHAPE_RELIEF = 7u;
/// The rest are the sections of paths. See `edits/paths.wgsl`.
const SHAPE_TUBE = 8u;
const SHAPE_VAULT = 9u;
const SHAPE_BAND = 10u;
const SHAPE_BANK = 11u;
const SHAPE_CUTTING = 12u;
const SHAPE_BED = 13u;

struct Edit {
    /// The centre: a voxel, and metres from it. For a structure, the middle of its lowest layer.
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
    /// The bits of a mark that its material sets, or 0 for none.
    paint: u32,
    /// The first and last sample index that it reaches in this grid, a byte for each axis.
    first: u32,
    last: u32,
    /// What else its shape needs.
    measures: vec3f,
    /// Where its shape starts in `shapes`, or the index of its structure.
    data: u32,
}

/// The meshes, the reliefs and the voxels of the pieces that edits name.
@group(0) @binding(30) var<storage> shapes: array<vec4u>;

const EDIT_UP = vec3f(0.0, 1.0, 0.0);

fn unit_axis(axis: u32) -> vec3u {
    return vec3u(vec3u(axis) == vec3u(0u, 1u, 2u));
}

/// `v` at length 1, or `fallback` where it has no direction.
fn direction_or(v: vec3f, fallback: vec3f) -> vec3f {
    let largest = max(abs(v.x), max(abs(v.y), abs(v.z)));
    return select(fallback, normalize(v / max(largest, 1e-30)), largest > 1e-30);
}

fn rotated(q: vec4f, v: vec3f) -> vec3f {
    return v + 2.0 * cross(q.xyz, cross(q.xyz, v) + q.w * v);
}

/// Metres from an edit's centre.
fn from_edit(edit: Edit, at: Point) -> vec3f {
    return vec3f(at.voxel - edit.voxel) * world.voxel + at.offset - edit.offset;
}

fn unturned(edit: Edit, p: vec3f) -> vec3f {
    return rotated(edit.rotation * vec4f(-1.0, -1.0, -1.0, 1.0), p);
}

fn turned_face(edit: Edit, face: vec4f) -> vec4f {
    return vec4f(rotated(edit.rotation, face.xyz), face.w);
}

/// The face of a function that is zero on the surface and rises outwards.
fn face_of(gradient: vec3f, value: f32) -> vec4f {
    return vec4f(gradient, value) / length(gradient);
}

/// The face of what two shapes have in common.
fn common_face(a: vec4f, b: vec4f) -> vec4f {
    return select(a, b, b.w > a.w);
}

/// Boxes and cylinders keep their faces' planes past their edges, which is what lets the mesher find
/// those edges.
fn shape_face(shape: u32, half_size: vec3f, p: vec3f) -> vec4f {
    let side = select(vec3f(-1.0), vec3f(1.0), p >= vec3f(0.0));
    let past = abs(p) - half_size;
    if shape == SHAPE_BOX {
        let axis = select(select(2u, 1u, past.y >= past.z), 0u, past.x >= max(past.y, past.z));
        return vec4f(side * vec3f(unit_axis(axis)), max(past.x, max(past.y, past.z)));
    }
    let core = select(max(half_size.y - half_size.x, 0.0), abs(p.y), shape == SHAPE_CYLINDER);
    let outward = p - EDIT_UP * clamp(p.y, -core, core);
    let wall = vec4f(direction_or(outward, EDIT_UP), length(outward) - half_size.x);
    return select(wall, vec4f(EDIT_UP * side, past.y), shape == SHAPE_CYLINDER && past.y > wall.w);
}

fn shape_word(edit: Edit, index: u32) -> u32 {
    return shapes[edit.data + index / 4u][index % 4u];
}

/// A piece has `measures` voxels in its box, a bit each: y fastest, then x.
fn piece_holds(edit: Edit, p: vec3f) -> bool {
    let voxel = floor((0.5 + 0.5 * p / edit.half_size) * edit.measures);
    if any(voxel < vec3f(0.0)) || any(voxel >= edit.measures) { return false; }
    let bit = u32((voxel.z * edit.measures.x + voxel.x) * edit.measures.y + voxel.y);
    return ((shape_word(edit, bit / 32u) >> (bit % 32u)) & 1u) != 0u;
}
