// The shapes that come from files: closed meshes, and reliefs from heightmaps. Reads `shapes`.
//
// A mesh of n triangles is a binary tree of boxes, numbered from 1 as in a heap, whose leaves n to
// 2n - 1 hold a triangle each. The boxes come first, then the triangles. `measures` are its scale and n.

/// The most nodes that a search visits. Only a point that is about as far from every triangle gets there.
const MAX_NODES = 4096u;

fn is_model(edit: Edit) -> bool {
    return edit.shape == SHAPE_MESH || edit.shape == SHAPE_RELIEF;
}

fn shape_point(edit: Edit, index: u32) -> vec3f {
    return bitcast<vec3f>(shapes[edit.data + index].xyz);
}

fn node_box(edit: Edit, node: u32) -> mat2x3f {
    return mat2x3f(shape_point(edit, 2u * node), shape_point(edit, 2u * node + 1u));
}

fn node_distance(edit: Edit, node: u32, p: vec3f) -> f32 {
    let ends = node_box(edit, node);
    return distance(p, clamp(p, ends[0], ends[1]));
}

/// Its corners, from `p`.
fn leaf_triangle(edit: Edit, leaf: u32, p: vec3f) -> mat3x3f {
    let first = u32(edit.measures.y) + 3u * leaf;
    return mat3x3f(shape_point(edit, first) - p, shape_point(edit, first + 1u) - p, shape_point(edit, first + 2u) - p);
}

/// A walk through the tree with no stack: `trail` has a bit for each level whose other node is still to come.
struct Walk { node: u32, trail: u32 }

fn walk_down(walk: Walk, child: u32) -> Walk {
    return Walk(2u * walk.node + child, 2u * walk.trail + 1u);
}

/// Its node is 0 at the end.
fn walk_on(walk: Walk) -> Walk {
    let up = firstTrailingBit(walk.trail) & 31u;
    return Walk(select((walk.node >> up) ^ 1u, 0u, walk.trail == 0u), (walk.trail >> up) ^ 1u);
}

fn edge_distance(a: vec3f, b: vec3f) -> f32 {
    return length(mix(a, b, saturate(dot(a, a - b) / max(dot(a - b, a - b), 1e-30))));
}

struct Nearest { distance: f32, face: vec4f }

/// For the point at the origin.
fn to_triangle(t: mat3x3f) -> Nearest {
    let across = cross(t[1] - t[0], t[2] - t[0]);
    let normal = direction_or(across, vec3f(0.0));
    let face = vec4f(normal, -dot(normal, t[0]));
    let sides = normal * mat3x3f(cross(t[0], t[1] - t[0]), cross(t[1], t[2] - t[1]), cross(t[2], t[0] - t[2]));
    let to_edges = min(edge_distance(t[0], t[1]), min(edge_distance(t[1], t[2]), edge_distance(t[2], t[0])));
    return Nearest(select(to_edges, abs(face.w), all(sides > vec3f(0.0))), face);
}

/// Of the triangles that share the nearest edge or corner, it takes the one that `p` is furthest in front of or behind.
fn nearest_triangle(edit: Edit, p: vec3f, reach: f32) -> Nearest {
    const TIE = 1e-3;
    var nearest = Nearest(reach, vec4f(0.0));
    var best = reach;
    var walk = Walk(1u, 0u);
    for (var visits = 0u; visits < MAX_NODES && walk.node != 0u; visits++) {
        if node_distance(edit, walk.node, p) * (1.0 - TIE) <= best {
            if walk.node < u32(edit.measures.y) {
                walk = walk_down(walk, u32(node_distance(edit, 2u * walk.node + 1u, p) < node_distance(edit, 2u * walk.node, p)));
                continue;
            }
            let found = to_triangle(leaf_triangle(edit, walk.node, p));
            let score = found.distance - TIE * abs(found.face.w);
            if score < best {
                best = score;
                nearest = found;
            }
        }
        walk = walk_on(walk);
    }
    return nearest;
}

/// Whether an edge passes the origin anticlockwise, seen from above. Both its triangles work it out
/// from the same end, so a line through the edge meets just one of them.
fn passes_left(a: vec2f, b: vec2f) -> bool {
    let is_reversed = a.x > b.x || (a.x == b.x && a.y > b.y);
    let ends = select(vec4f(a, b), vec4f(b, a), is_reversed);
    return (ends.y * ends.z >= ends.x * ends.w) != is_reversed;
}

/// By the triangles straight above `p`. Shells that overlap count as their union.
fn mesh_holds(edit: Edit, p: vec3f) -> bool {
    var winding = 0;
    var walk = Walk(1u, 0u);
    while walk.node != 0u {
        let ends = node_box(edit, walk.node);
        if all(p.xz >= ends[0].xz) && all(p <= ends[1]) {
            if walk.node < u32(edit.measures.y) {
                walk = walk_down(walk, 0u);
                continue;
            }
            let t = leaf_triangle(edit, walk.node, p);
            let sides = vec3(passes_left(t[0].xz, t[1].xz), passes_left(t[1].xz, t[2].xz), passes_left(t[2].xz, t[0].xz));
            let is_behind = dot(cross(t[1] - t[0], t[2] - t[0]), t[0]) > 0.0;
            winding += i32(all(sides) && is_behind) - i32(!any(sides) && !is_behind);
        }
        walk = walk_on(walk);
    }
    return winding > 0;
}

fn mesh_face(edit: Edit, p: vec3f, radius: f32, spacing: f32) -> vec4f {
    let scale = edit.measures.x;
    let nearest = nearest_triangle(edit, p / scale, (fade_width(edit, radius) + 2.0 * spacing) / scale);
    // The nudge keeps the line upwards clear of the mesh's own corners.
    let side = select(1.0, -1.0, mesh_holds(edit, (p + vec3f(1.3e-4, 0.0, 0.7e-4) * spacing) / scale));
    // As a box does, it keeps its faces' planes past their edges.
    let is_planar = edit.blend == 0.0 && nearest.face.w * side > 0.0 && nearest.distance * scale < 2.0 * spacing;
    return vec4f(direction_or(nearest.face.xyz, EDIT_UP), scale * select(side * nearest.distance, nearest.face.w, is_planar));
}

/// The Catmull-Rom weights of four pixels in a row at `t` between the middle two, and their derivatives.
fn pixel_weights(t: f32) -> mat2x4f {
    const BASIS = mat4x4f(0.0, 1.0, 0.0, 0.0, -0.5, 0.0, 0.5, 0.0, 1.0, -2.5, 2.0, -0.5, -0.5, 1.5, -1.5, 0.5);
    return BASIS * mat2x4f(1.0, t, t * t, t * t * t, 0.0, 1.0, 2.0 * t, 3.0 * t * t);
}

/// A relief has `measures.xy` pixels, from -1 to 1 about the level of its rim. This is its value (x)
/// and that value's gradient per metre.
fn relief_at(edit: Edit, p: vec2f) -> vec3f {
    let last = edit.measures.xy - 1.0;
    let at = saturate(0.5 + 0.5 * p / edit.half_size.xz) * last;
    let across = pixel_weights(fract(at.x));
    let down = pixel_weights(fract(at.y));
    let columns = vec4u(clamp(floor(at.x) + vec4f(-1.0, 0.0, 1.0, 2.0), vec4f(0.0), last.xxxx));
    var sum = vec3f(0.0);
    for (var row = 0u; row < 4u; row++) {
        let i = columns + u32(clamp(floor(at.y) + f32(row) - 1.0, 0.0, last.y)) * u32(edit.measures.x);
        let pixels = vec4u(shape_word(edit, i.x), shape_word(edit, i.y), shape_word(edit, i.z), shape_word(edit, i.w));
        let blended = bitcast<vec4f>(pixels) * across;
        sum += blended.xyx * vec3f(down[0][row], down[0][row], down[1][row]);
    }
    return sum * vec3f(1.0, 0.5 * last / edit.half_size.xz);
}

/// `measures.z` is the relief's height in metres, negative if it is drawn as a hollow.
fn relief_contact(edit: Edit, p: vec3f, plain: Contact, spacing: f32) -> Contact {
    // Below this share of its height, a hill's foot dives out of its box. So it stands on uneven
    // ground with no plinth, and the flat part of the picture changes nothing.
    const FOOT = 0.02;
    let height = abs(edit.measures.z);
    let drawn = relief_at(edit, p.xz) * height;
    var contact = plain;
    contact.face = shape_face(SHAPE_BOX, edit.half_size, p);
    if edit.op == OP_SMOOTH || edit.op == OP_FLATTEN {
        // It fades into the ground within round corners, as square ones would give the picture away.
        let radius = min(4.0 * fade_width(edit, plain.radius), min(edit.half_size.x, edit.half_size.z));
        let past = max(abs(p.xz) - edit.half_size.xz + radius, vec2f(0.0));
        contact.face.w = max(contact.face.w, select(-1e30, length(past) - radius, all(past > vec2f(0.0))));
    }
    contact.aim = turned_face(edit, face_of(vec3f(-drawn.y, 1.0, -drawn.z), p.y - drawn.x));
    if edit.op <= OP_PAINT {
        let hill = drawn * sign(edit.measures.z);
        let dive = saturate(1.0 - hill.x / (FOOT * height));
        let depth = edit.half_size.y + 2.0 * edit.blend + 4.0 * spacing;
        let slope = hill.yz * (1.0 + 2.0 * depth * dive / (FOOT * height) * f32(dive < 1.0));
        let up = select(1.0, -1.0, edit.op == OP_DIG);
        let top = face_of(vec3f(-slope.x, up, -slope.y), up * p.y - hill.x + depth * dive * dive);
        contact.face = common_face(contact.face, top);
    }
    contact.face = turned_face(edit, contact.face);
    return contact;
}

fn edited_by_model(old: Sample, edit: Edit, at: Point) -> Sample {
    let p = from_edit(edit, at);
    var contact = contact_with(edit, p, vec4f(0.0));
    if edit.shape == SHAPE_MESH {
        contact.face = turned_face(edit, mesh_face(edit, unturned(edit, p), contact.radius, at.spacing));
    } else {
        contact = relief_contact(edit, unturned(edit, p), contact, at.spacing);
    }
    return guarded(old, worked(old, edit, contact, at), edit.op);
}
