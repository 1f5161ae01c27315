// The quadratic error function (QEF) of a cell's crossings: where its vertex fits best, and how far
// it may go towards there without folding a triangle over. Positions are in cells.

/// The quadratic error of a point against a set of planes, and the sums for their means.
struct Quadric {
    normals_squared: mat3x3f,
    weighted_normals: vec3f,
    distances_squared: f32,
    points: vec3f,
    normals: vec3f,
    count: f32,
}

fn add_plane(quadric: ptr<function, Quadric>, p: vec3f, n: vec3f) {
    quadric.normals_squared += mat3x3f(n * n.x, n * n.y, n * n.z);
    quadric.weighted_normals += n * dot(n, p);
    quadric.distances_squared += dot(n, p) * dot(n, p);
    quadric.points += p;
    quadric.normals += n;
    quadric.count += 1.0;
}

fn squared_error(quadric: Quadric, p: vec3f) -> f32 {
    return dot(p, quadric.normals_squared * p - 2.0 * quadric.weighted_normals) + quadric.distances_squared;
}

/// Minimises the error about the mass point. Three damped steps leave a direction whose eigenvalue
/// is well below `damping` at the mass point, and solve those well above it: a soft form of dropping
/// small eigenvalues that needs no decomposition and cannot flicker at a threshold.
fn solve(quadric: Quadric, damping: f32) -> vec3f {
    let ridge = damping * quadric.count;
    let m = quadric.normals_squared + mat3x3f(ridge, 0.0, 0.0, 0.0, ridge, 0.0, 0.0, 0.0, ridge);
    let cofactors = mat3x3f(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1]));
    let inverse = cofactors * (1.0 / dot(m[0], cofactors[0]));
    var p = quadric.points / quadric.count;
    p += inverse * (quadric.weighted_normals - quadric.normals_squared * p);
    p += inverse * (quadric.weighted_normals - quadric.normals_squared * p);
    return p + inverse * (quadric.weighted_normals - quadric.normals_squared * p);
}

// Exact normals: half strength at eigenvalues of 10⁻³ of the sum, and a crease of 20° is found to
// 1%. Blended normals are too rough to slide a vertex along the surface by.
const EXACT_DAMPING = 0.004;
const BLENDED_DAMPING = 0.15;

/// A normal with this much along an axis is square to it.
const SQUARE = vec3f(0.9999);
/// Of a cell's walls the low ones are its own, so that the vertices of two cells never coincide.
const LAST_STEP = 1.0 - 1.0 / f32(OROGEN_CELL_STEPS);

/// A face that is square to an axis, such as level ground, may lie on either wall.
fn clamp_to_cell(p: vec3f, squareness: vec3f) -> vec3f {
    return clamp(p, vec3f(0.0), select(vec3f(LAST_STEP), vec3f(1.0), squareness > SQUARE));
}

/// Where a vertex goes whose blended normals put it at `best`. In a thin ridge they point every way, and
/// a vertex that they push to a wall crosses its neighbour's triangles. It stays at the mass point.
fn blended_place(quadric: Quadric, best: vec3f) -> vec3f {
    let is_pushed = length(quadric.normals) < 0.9 * quadric.count && any(abs(best - 0.5) > vec3f(0.4));
    return clamp_to_cell(select(best, quadric.points / quadric.count, is_pushed), abs(quadric.normals) / quadric.count);
}

/// The first three normals of a cell that are over 11° apart, and how many such there are.
struct Faces {
    a: vec3f,
    b: vec3f,
    c: vec3f,
    count: u32,
    /// The most that any normal points along each axis.
    squareness: vec3f,
}

fn add_face(faces: ptr<function, Faces>, n: vec3f) {
    let is_new = max(dot(n, faces.a), max(dot(n, faces.b), dot(n, faces.c))) < 0.98;
    faces.a = select(faces.a, n, is_new && faces.count == 0u);
    faces.b = select(faces.b, n, is_new && faces.count == 1u);
    faces.c = select(faces.c, n, is_new && faces.count == 2u);
    faces.count += u32(is_new);
    faces.squareness = max(faces.squareness, abs(n));
}

/// Whether `best` is a box's or a prism's corner. That may lie up to a cell outside its own, as about half
/// of a box's corners are in a cell that does not see all three faces. Faces with two blunt edges may be a
/// tight bend, or three sides of a pyramid, whose tip several cells would claim.
fn is_corner(faces: Faces, best: vec3f) -> bool {
    let is_blunt = vec3f(dot(faces.a, faces.b), dot(faces.b, faces.c), dot(faces.c, faces.a)) > vec3f(0.2);
    return faces.count == 3u && abs(dot(faces.a, cross(faces.b, faces.c))) > 0.3
        && dot(vec3u(is_blunt), vec3u(1u)) < 2u && all(abs(best - 0.5) < vec3f(1.5));
}

/// The share of `step` that keeps within the cell from `start`.
fn share_in_cell(start: vec3f, step: vec3f) -> f32 {
    let shares = (select(start, 1.0 - start, step > vec3f(0.0)) + 1e-4) / max(abs(step), vec3f(1e-9));
    return saturate(min(shares.x, min(shares.y, shares.z)));
}

/// Where a vertex goes whose sampled normals put it at `best`. On a bend they can slide it far along the
/// surface, until it passes its neighbour. So only a true crease within the cell is followed all the way.
fn sampled_place(quadric: Quadric, faces: Faces, best: vec3f) -> vec3f {
    // Shares of the way from the mass point to the cell's wall. Smooth unions fold from about 0.5 on.
    const SLIDE_ON_A_BEND = 0.35;
    const SLIDE_TO_A_CREASE = 0.7;
    // A crease along a wall belongs to the cell above it, and the one below keeps this far off.
    const GAP = 0.03;
    // Two planes that meet, about 20° apart or more.
    let is_crease = faces.count == 2u && squared_error(quadric, best) < 0.007 * 0.007 && length(quadric.normals) < 0.985 * quadric.count;
    let top = vec3f(select(LAST_STEP, 1.0 - GAP, is_crease));
    // A face that is square to an axis, such as an export's wall, stays flat wherever it lies.
    let is_pinned = faces.squareness > SQUARE;
    if is_crease && all(is_pinned | ((best > vec3f(-0.002)) & (best < top))) { return saturate(best); }

    let free = vec3f(!is_pinned);
    let mass_point = quadric.points / quadric.count;
    let n = direction_or(quadric.normals * free, vec3f(0.0));
    let lift = n * dot(n, best - mass_point);
    let slide = (best - mass_point) * free - lift;
    let step = lift + slide * share_in_cell(mass_point, slide / select(SLIDE_ON_A_BEND, SLIDE_TO_A_CREASE, is_crease));
    return saturate(select(min(mass_point + step * share_in_cell(mass_point, step), top), best, is_pinned));
}
