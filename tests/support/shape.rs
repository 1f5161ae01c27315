//! Measures a mesh's topology and volume.

use glam::{DVec3, Vec3};
use orogen::Mesh;
use rustc_hash::FxHashMap;

#[derive(Debug)]
pub struct Figures {
    /// The ends of each edge that is not run through as often one way as the other.
    pub open_edges: Vec<[DVec3; 2]>,
    /// Edges of more than two triangles.
    pub crowded_edges: usize,
    pub euler: i64,
    /// Positive if the faces look outwards.
    pub volume: f64,
}

fn directed_edges(mesh: &Mesh) -> impl Iterator<Item = [u32; 3]> {
    mesh.triangles.iter().flat_map(|&[a, b, c]| [[a, b, c], [b, c, a], [c, a, b]])
}

impl Figures {
    pub fn of(mesh: &Mesh) -> Self {
        assert!(mesh.positions.iter().chain(&mesh.normals).flatten().all(|x| x.is_finite()));
        let mut edges: Vec<(u64, i32)> = directed_edges(mesh)
            .map(|[a, b, _]| (u64::from(a.min(b)) << 32 | u64::from(a.max(b)), b.cmp(&a) as i32))
            .collect();
        edges.sort_unstable_by_key(|edge| edge.0);
        let uses = || edges.chunk_by(|a, b| a.0 == b.0);
        let place =
            |index: u64| mesh.origin + Vec3::from(mesh.positions[index as u32 as usize]).as_dvec3();
        let open = uses().filter(|uses| uses.iter().map(|edge| edge.1).sum::<i32>() != 0);
        let tetrahedra = mesh
            .corners()
            .map(|corners| corners.map(|at| at - mesh.origin))
            .map(|[a, b, c]| a.dot(b.cross(c)));
        Self {
            open_edges: open.map(|uses| [place(uses[0].0 >> 32), place(uses[0].0)]).collect(),
            crowded_edges: uses().filter(|uses| uses.len() > 2).count(),
            euler: mesh.positions.len() as i64 - uses().count() as i64
                + mesh.triangles.len() as i64,
            volume: tetrahedra.sum::<f64>() / 6.0,
        }
    }

    /// Asserts that `mesh` is a closed manifold that faces outwards.
    #[track_caller]
    pub fn of_solid(mesh: &Mesh) -> Self {
        let figures = Self::of(mesh);
        assert!(
            figures.open_edges.is_empty(),
            "{} open edges, as at {:?}",
            figures.open_edges.len(),
            figures.open_edges[0]
        );
        assert_eq!(figures.crowded_edges, 0);
        assert_eq!(fans(mesh), mesh.positions.len(), "some vertices are pinched");
        assert!(figures.volume > 0.0, "the volume is {}", figures.volume);
        figures
    }
}

/// The number of rings of triangles round vertices, in a closed mesh with no crowded edge.
fn fans(mesh: &Mesh) -> usize {
    let mut next: FxHashMap<(u32, u32), u32> =
        directed_edges(mesh).map(|[a, b, c]| ((a, b), c)).collect();
    let walk_round = |&[hub, start, _]: &[u32; 3]| {
        std::iter::successors(next.remove(&(hub, start)), |&spoke| next.remove(&(hub, spoke)))
            .count()
            > 0
    };
    directed_edges(mesh).filter(walk_round).count()
}

/// The middles of the edges whose two triangles face over 150° apart, and the triangles with no area.
pub fn folds(mesh: &Mesh) -> (Vec<DVec3>, usize) {
    let mut normals: FxHashMap<(u32, u32), DVec3> = FxHashMap::default();
    let (mut folded, mut flat) = (Vec::new(), 0);
    for (indices, [a, b, c]) in mesh.triangles.iter().zip(mesh.corners()) {
        let Some(normal) = (b - a).cross(c - a).try_normalize() else {
            flat += 1;
            continue;
        };
        for (i, middle) in [a + b, b + c, c + a].into_iter().enumerate() {
            let (from, to) = (indices[i], indices[(i + 1) % 3]);
            match normals.remove(&(to, from)) {
                Some(other) if other.dot(normal) < 150f64.to_radians().cos() => {
                    folded.push(middle / 2.0)
                }
                Some(_) => {}
                None => _ = normals.insert((from, to), normal),
            }
        }
    }
    (folded, flat)
}
