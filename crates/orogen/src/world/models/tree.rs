//! A closed mesh as the tree of boxes that `edits/models.wgsl` searches.

use crate::{edit::ShapeData, import::Reason};
use glam::{DVec3, IVec3, Vec3};
use rustc_hash::FxHashMap;

const MAX_TRIANGLES: usize = 1 << 18;
/// Corners are joined if they round to the same of this many steps across the mesh.
const WELD_STEPS: f32 = (1 << 19) as f32;

type Triangle = [Vec3; 3];

pub(crate) struct Tree {
    /// Of its box, in the file's units. `data` is measured from that centre.
    pub centre: DVec3,
    pub size: DVec3,
    pub triangles: usize,
    pub data: ShapeData,
}

fn bounds(points: impl Iterator<Item = Vec3>) -> [Vec3; 2] {
    points.fold([Vec3::MAX, Vec3::MIN], |[low, high], point| [low.min(point), high.max(point)])
}

impl Tree {
    pub(super) fn new(mut triangles: Vec<Triangle>, is_z_up: bool) -> Result<Self, Reason> {
        let count = triangles.len();
        if !(1..=MAX_TRIANGLES).contains(&count) {
            return Err(format!("it has {count} triangles, and a mesh takes 4 to {MAX_TRIANGLES}"));
        } else if !triangles
            .as_flattened()
            .iter()
            .all(|corner| corner.abs().cmplt(Vec3::splat(1e9)).all())
        {
            return Err("it has a corner that is not a number within ±10⁹".into());
        }
        weld(&mut triangles);
        refuse_holes(&triangles)?;
        let corners = triangles.as_flattened_mut();
        if is_z_up {
            corners.iter_mut().for_each(|at| *at = Vec3::new(at.x, at.z, -at.y));
        }
        let [low, high] = bounds(corners.iter().copied());
        corners.iter_mut().for_each(|at| *at -= low.midpoint(high));
        let tetrahedra = triangles.iter().map(|corners| corners.map(|at| at.as_dvec3()));
        let volume: f64 = tetrahedra.map(|[a, b, c]| a.dot(b.cross(c))).sum();
        if volume.abs() <= 1e-9 * f64::from((high - low).max_element()).powi(3)
            || triangles.is_empty()
        {
            return Err("it encloses no volume".into());
        } else if volume < 0.0 {
            triangles.iter_mut().for_each(|triangle| triangle.reverse());
        }

        let mut rows = vec![Vec3::ZERO; 7 * triangles.len()];
        split(1, &mut triangles, &mut rows);
        Ok(Self {
            centre: low.midpoint(high).into(),
            size: (high - low).into(),
            triangles: triangles.len(),
            data: rows.iter().map(|row| row.extend(0.0).to_array().map(f32::to_bits)).collect(),
        })
    }
}

/// Joins the corners that a file has apart for their normals or by rounding, and drops the triangles
/// that then have none.
fn weld(triangles: &mut Vec<Triangle>) {
    let [low, high] = bounds(triangles.as_flattened().iter().copied());
    let steps = WELD_STEPS / (high - low).max_element().max(1e-20);
    let mut firsts: FxHashMap<IVec3, Vec3> = FxHashMap::default();
    for corner in triangles.as_flattened_mut() {
        // The odd share keeps round coordinates away from where the steps change.
        let step = ((*corner - low) * steps + 0.37).as_ivec3();
        *corner = *firsts.entry(step).or_insert(*corner);
    }
    triangles.retain(|[a, b, c]| a != b && b != c && c != a);
}

/// In a closed mesh, each edge is run through as often one way as the other.
fn refuse_holes(triangles: &[Triangle]) -> Result<(), Reason> {
    let edges = || triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let key = |edge: [Vec3; 2]| edge.map(|end| end.to_array().map(f32::to_bits));
    let mut uses: FxHashMap<_, u32> = FxHashMap::default();
    edges().for_each(|edge| *uses.entry(key(edge)).or_default() += 1);
    let mut open = edges().filter(|&[a, b]| uses.get(&key([a, b])) != uses.get(&key([b, a])));
    open.next().map_or(Ok(()), |[from, to]| {
        Err(format!(
            "it is not closed: {} edges border a hole or a face that is turned over, as from {from} to {to}",
            1 + open.count()
        ))
    })
}

/// Writes the box of `node` and all below it. `rows` has room for 7 to each triangle of the mesh.
fn split(node: usize, triangles: &mut [Triangle], rows: &mut [Vec3]) {
    let [low, high] = bounds(triangles.as_flattened().iter().copied());
    rows[2 * node..][..2].copy_from_slice(&[low, high]);
    if let [triangle] = triangles {
        let first = rows.len() / 7 + 3 * node;
        return rows[first..][..3].copy_from_slice(triangle);
    }
    let middle = |[a, b, c]: &Triangle| a + b + c;
    let [low, high] = bounds(triangles.iter().map(middle));
    let axis = (high - low).max_position();
    // A stable sort, so that every release breaks ties between triangles in the same way.
    triangles.sort_by(|a, b| middle(a)[axis].total_cmp(&middle(b)[axis]));
    // A heap's last level fills from the left.
    let full = triangles.len().next_power_of_two() / 2;
    let (left, right) = triangles.split_at_mut(full.min(triangles.len() - full / 2));
    split(2 * node, left, rows);
    split(2 * node + 1, right, rows);
}
