// One straight segment of a path. It works only between the planes that it shares with the segments
// before and after it, so a bend is mitred, and no sample is worked twice.
//
// `half_size` leads from its middle to its end. `rotation` and `plane` hold the path's direction at
// its start and its end, with a w of 1 where the path ends in a round cap. `measures` are the
// section's half width, its height, and the slope of its sides.

/// A path is kept a sample wide until samples are this many of its half widths apart.
const WIDEST_SPACING = 32.0;
/// A road's sides have their own slope for this share of its height. From there on they are walls, or
/// they would never come out of a steep hillside. Its bed stands on such a wall too, where its own
/// cutting further down takes the bank away.
const SLOPED_SHARE = 0.25;
const WALL_SLOPE = 4.0;

/// A sample's place in an upright section.
struct InSection {
    /// Metres to the side of the line, and the level direction from the line to there.
    aside: f32,
    outward: vec3f,
    /// Metres above the line, and the gradient of that.
    above: f32,
    upward: vec3f,
}

fn floor_face(at: InSection, up: f32, height: f32) -> vec4f {
    return face_of(up * at.upward, up * at.above - height);
}

/// A bank with its top on the line or, with `up` -1, a cutting with its floor there.
fn trapezoid_face(at: InSection, up: f32, half_width: f32, height: f32, slope: f32) -> vec4f {
    let side = face_of(up * at.upward + slope * at.outward, up * at.above + slope * (at.aside - half_width));
    let knee = SLOPED_SHARE * height;
    let steep = max(slope, WALL_SLOPE);
    let wall = face_of(up * at.upward + steep * at.outward, up * at.above + knee + steep * (at.aside - half_width - knee / slope));
    return common_face(common_face(floor_face(at, up, 0.0), common_face(side, wall)), floor_face(at, -up, height));
}

/// A floor on the line, upright walls and a rounded top.
fn vault_face(at: InSection, half_width: f32, height: f32) -> vec4f {
    let radius = min(half_width, 0.5 * height);
    let past = vec2f(at.aside - half_width, at.above - height) + radius;
    var roof = common_face(vec4f(at.outward, at.aside - half_width), floor_face(at, 1.0, height));
    if all(past > vec2f(0.0)) {
        roof = face_of((past.x * at.outward + past.y * at.upward) / length(past), length(past) - radius);
    }
    return common_face(roof, floor_face(at, -1.0, 0.0));
}

fn along_path(old: Sample, edit: Edit, p: vec3f, at: Point) -> Sample {
    let from_ends = vec2f(dot(p + edit.half_size, edit.rotation.xyz), dot(edit.half_size - p, edit.plane.xyz));
    // The planes overlap by more than rounding, and lie clear of round coordinates.
    let is_between = from_ends > vec2f(-0.0137, 0.0127) * at.spacing;
    if !all(is_between | (vec2f(edit.rotation.w, edit.plane.w) != vec2f(0.0))) { return old; }

    let along = saturate(from_ends.x / max(from_ends.x + from_ends.y, 1e-9));
    let from_line = p - (2.0 * along - 1.0) * edit.half_size;
    let run = edit.half_size.xz;
    let grade = run * edit.half_size.y / max(dot(run, run), 1e-12) * f32(all(from_ends > vec2f(-0.02 * at.spacing)));
    let outward = direction_or(from_line * vec3f(1.0, 0.0, 1.0), vec3f(1.0, 0.0, 0.0));
    let place = InSection(length(from_line.xz), outward, from_line.y, vec3f(-grade.x, 1.0, -grade.y));

    // From afar, a road that passed between the samples would show as a row of dots.
    let spacing = min(at.spacing, WIDEST_SPACING * edit.measures.x) * f32(edit.shape >= SHAPE_BAND && edit.op < OP_PROTECT);
    let size = max(edit.measures.xy, vec2f(0.55, 1.5) * spacing);
    var contact = Contact(vec4f(0.0), floor_face(place, 1.0, 0.0), size.x, edit.paint);
    var is_bare = false;
    if edit.shape == SHAPE_TUBE {
        contact.face = vec4f(direction_or(from_line, EDIT_UP), length(from_line) - size.x);
    } else if edit.shape == SHAPE_VAULT {
        contact.face = vault_face(place, size.x, size.y);
    } else if edit.shape == SHAPE_BAND {
        contact.face = common_face(vec4f(outward, place.aside - size.x), vec4f(EDIT_UP, abs(place.above) - size.y));
        is_bare = contact.face.w <= 0.0 && edit.op < OP_PROTECT;
    } else {
        let up = select(1.0, -1.0, edit.shape == SHAPE_CUTTING);
        let slope = max(edit.measures.z, select(0.0, WALL_SLOPE, edit.shape == SHAPE_BED));
        contact.face = trapezoid_face(place, up, size.x, size.y, slope);
        is_bare = edit.shape == SHAPE_BED && place.aside <= size.x && abs(place.above) <= 1.5 * at.spacing;
        contact.paint = select(0u, edit.paint, is_bare);
    }
    var sample = worked(old, edit, contact, at);
    if is_bare || (edit.shape == SHAPE_CUTTING && sample.density != old.density) { sample.mark |= MARK_BARE; }
    return sample;
}
