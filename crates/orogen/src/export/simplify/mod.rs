//! Fewer triangles, within a distance of the full mesh.
//!
//! Vertices collapse onto neighbours, the cheapest by quadric error first. That error only orders
//! the work: each collapse is measured against the full mesh, and refused if it strays too far,
//! folds a triangle over or changes the topology. Vertices never move, and those on a border stay.

mod deviation;

use crate::{Mesh, Result};
use deviation::Original;
use glam::{DMat4, DVec3, Vec3};
use std::{cmp::Reverse, collections::BinaryHeap};

/// The share of the tolerance that is used. The rest is for the points that are not measured.
const MARGIN: f64 = 0.95;
/// The cosine of the most that a triangle may turn in one collapse.
const LEAST_FACING: f64 = 0.3;
/// The most triangles round a vertex. Fans of more are slivers, and slow.
const MAX_VALENCE: usize = 24;
/// Where the ground is flat, short edges go first.
const LENGTH_WEIGHT: f64 = 1e-4;

/// `walls` are the corners of the box that caps the mesh, and `slack` is how far off them its caps may lie.
/// `go_on` is asked now and then, and its error ends the work.
pub(super) fn simplify(
    mesh: &Mesh,
    tolerance: f64,
    walls: Option<[DVec3; 2]>,
    slack: f64,
    mut go_on: impl FnMut() -> Result<()>,
) -> Result<Mesh> {
    let mut simplifier = Simplifier::new(mesh, tolerance * MARGIN, walls, slack);
    let mut versions = vec![0u32; mesh.positions.len()];
    let entry = |simplifier: &Simplifier, vertex: u32, version: u32| {
        let cheapest = simplifier.targets(vertex).map(|(cost, _)| cost).min()?;
        Some(Reverse((cheapest, vertex, version)))
    };
    let mut queue: BinaryHeap<_> =
        (0..versions.len() as u32).filter_map(|vertex| entry(&simplifier, vertex, 0)).collect();
    for turn in 0u64.. {
        let Some(Reverse((_, vertex, version))) = queue.pop() else { break };
        if turn % 1024 == 0 {
            go_on()?;
        }
        if version != versions[vertex as usize] {
            continue;
        }
        let neighbours: Vec<u32> = simplifier.neighbours(vertex).collect();
        let mut targets: Vec<(u32, u32)> = simplifier.targets(vertex).collect();
        targets.sort_unstable();
        if targets.into_iter().any(|(_, target)| simplifier.collapse(vertex, target)) {
            for neighbour in neighbours {
                versions[neighbour as usize] += 1;
                queue.extend(entry(&simplifier, neighbour, versions[neighbour as usize]));
            }
        }
    }
    Ok(mesh.part(&simplifier.triangles.into_iter().flatten().collect::<Vec<_>>()))
}

struct Simplifier<'a> {
    original: Original<'a>,
    /// `None` once it has collapsed.
    triangles: Vec<Option<[u32; 3]>>,
    /// For each triangle, the removed vertices that it is within the tolerance of.
    covered: Vec<Vec<u32>>,
    /// For each removed vertex, the triangle that covers it.
    homes: Vec<Option<u32>>,
    vertices: Vec<Vertex>,
}

struct Vertex {
    triangles: Vec<u32>,
    quadric: DMat4,
    /// A bit for each side of the box that it lies on: -x, -y, -z, +x, +y, +z.
    walls: u8,
    is_locked: bool,
}

/// Its length is twice the triangle's area.
fn normal([a, b, c]: [DVec3; 3]) -> DVec3 {
    (b - a).cross(c - a)
}

/// The other two corners, in their order.
fn opposite(triangle: [u32; 3], corner: u32) -> [u32; 2] {
    let at = triangle.iter().position(|&other| other == corner).unwrap_or_default();
    [triangle[(at + 1) % 3], triangle[(at + 2) % 3]]
}

impl<'a> Simplifier<'a> {
    fn new(mesh: &'a Mesh, tolerance: f64, walls: Option<[DVec3; 2]>, slack: f64) -> Self {
        let original = Original::new(mesh, tolerance);
        let vertex = |index: u32| {
            let (position, triangles) = (original.position(index), original.around(index).to_vec());
            let quadric = |&triangle: &u32| {
                let normal = normal(original.corners(mesh.triangles[triangle as usize]));
                let plane =
                    normal.extend(-normal.dot(position)) / normal.length().max(1e-30).sqrt();
                DMat4::from_cols(plane * plane.x, plane * plane.y, plane * plane.z, plane * plane.w)
            };
            let lies_on = |corner: DVec3| {
                (position + mesh.origin - corner).abs().cmple(DVec3::splat(slack)).bitmask() as u8
            };
            let walls = walls.map_or(0, |[min, max]| lies_on(min) | lies_on(max) << 3);
            Vertex {
                quadric: triangles.iter().map(quadric).sum(),
                triangles,
                walls,
                is_locked: false,
            }
        };
        let mut simplifier = Self {
            vertices: (0..mesh.positions.len() as u32).map(vertex).collect(),
            triangles: mesh.triangles.iter().copied().map(Some).collect(),
            homes: vec![None; mesh.positions.len()],
            covered: vec![Vec::new(); mesh.triangles.len()],
            original,
        };
        for index in 0..mesh.positions.len() {
            simplifier.vertices[index].is_locked =
                !simplifier.is_inner(index as u32) || simplifier.is_on_rim(index as u32);
        }
        simplifier
    }

    /// Each triangle round a vertex, with its index.
    fn star(&self, vertex: u32) -> impl Iterator<Item = (u32, [u32; 3])> + Clone {
        let triangles = self.vertices[vertex as usize].triangles.iter();
        triangles.filter_map(|&index| Some((index, self.triangles[index as usize]?)))
    }

    /// Of a vertex that is not on a border, each once.
    fn neighbours(&self, vertex: u32) -> impl Iterator<Item = u32> {
        self.star(vertex).map(move |(_, triangle)| opposite(triangle, vertex)[0])
    }

    /// Whether its triangles are one closed fan.
    fn is_inner(&self, vertex: u32) -> bool {
        let edges: Vec<[u32; 2]> =
            self.star(vertex).map(|(_, triangle)| opposite(triangle, vertex)).collect();
        let next = |edge: &[u32; 2]| edges.iter().find(|next| next[0] == edge[1]).copied();
        let mut ring = std::iter::successors(edges.first().and_then(next), next).take(edges.len());
        edges.len() >= 3 && ring.position(|edge| edge == edges[0]) == Some(edges.len() - 1)
    }

    /// Whether the ground meets an upright wall here, as it does in the box beyond that wall.
    fn is_on_rim(&self, vertex: u32) -> bool {
        const UPRIGHT: u8 = 0b101_101;
        let walls = |vertex: u32| self.vertices[vertex as usize].walls;
        walls(vertex) & UPRIGHT != 0
            && self.neighbours(vertex).any(|neighbour| walls(neighbour) == 0)
    }

    /// The neighbours that a vertex may collapse onto, each after its cost. Caps stay flat.
    fn targets(&self, vertex: u32) -> impl Iterator<Item = (u32, u32)> {
        let own = &self.vertices[vertex as usize];
        let may_take = |&target: &u32| {
            !own.is_locked && own.walls & !self.vertices[target as usize].walls == 0
        };
        self.neighbours(vertex).filter(may_take).map(move |target| {
            let to = self.original.position(target).extend(1.0);
            let length = self.original.position(vertex).distance_squared(to.truncate());
            let cost = to.dot(own.quadric * to).max(0.0) + LENGTH_WEIGHT * length * length;
            // Positive floats have the order of their bits.
            ((cost as f32).to_bits(), target)
        })
    }

    /// Whether the mesh stays a manifold. No edge is made between two locked vertices, as the next
    /// tile might make it too.
    fn keeps_topology(&self, vertex: u32, target: u32) -> bool {
        let [own, other] = [vertex, target].map(|index| &self.vertices[index as usize]);
        let is_joined =
            |neighbour: u32| self.star(target).any(|(_, triangle)| triangle.contains(&neighbour));
        let mut shared = 0;
        for neighbour in self.neighbours(vertex).filter(|&neighbour| neighbour != target) {
            if is_joined(neighbour) {
                shared += 1;
            } else if other.is_locked && self.vertices[neighbour as usize].is_locked {
                return false;
            }
        }
        let valence = own.triangles.len() + other.triangles.len() - 4;
        shared == 2 && (3..=MAX_VALENCE).contains(&valence)
    }

    /// Whether a triangle that has had a corner moved still has an area, and faces outwards.
    fn keeps_facing(&self, old: [u32; 3], new: [u32; 3]) -> bool {
        let corners = self.original.corners(new);
        let (before, after) = (normal(self.original.corners(old)), normal(corners));
        let longest =
            (0..3).map(|i| corners[i].distance_squared(corners[(i + 1) % 3])).fold(0.0, f64::max);
        let outwards: Vec3 = new.iter().map(|&index| self.original.normal(index)).sum();
        after.length() > 1e-3 * longest
            && before.dot(after) >= LEAST_FACING * before.length() * after.length()
            && after.dot(outwards.as_dvec3()) > 0.0
    }

    /// Whether the full mesh's edges from the vertices that `patch` is to cover are near it, or near
    /// the triangles round it. `homes` are those vertices, in order, with their triangles.
    fn covers_edges(&self, vertex: u32, homes: &[(u32, usize)], patch: &[[DVec3; 3]]) -> bool {
        let is_kept = |triangle: &[u32; 3]| !triangle.contains(&vertex);
        let round = self.neighbours(vertex).flat_map(|neighbour| self.star(neighbour));
        let round = round
            .map(|(_, triangle)| triangle)
            .filter(is_kept)
            .map(|triangle| self.original.corners(triangle));
        // The first two are for an edge's own ends, where the search is likeliest to succeed.
        let mut near: Vec<_> =
            [patch[0]; 2].into_iter().chain(patch.iter().copied()).chain(round).collect();
        homes.iter().all(|&(start, home)| {
            self.original.neighbours(start).all(|end| {
                near[0] = patch[home];
                near[1] = match homes.binary_search_by_key(&end, |(point, _)| *point) {
                    Ok(index) if homes[index].1 == home || end < start => return true,
                    Ok(index) => patch[homes[index].1],
                    Err(_) => {
                        let beyond = self.homes[end as usize]
                            .and_then(|index| self.triangles[index as usize]);
                        beyond.map_or(near[0], |triangle| self.original.corners(triangle))
                    }
                };
                self.original
                    .is_covered([start, end].map(|point| self.original.position(point)), &near)
            })
        })
    }

    /// Whether a vertex and the patch that takes its place lie in one plane.
    fn is_flat(&self, vertex: u32, patch: &[[DVec3; 3]]) -> bool {
        let (point, up) = (self.original.position(vertex), normal(patch[0]).normalize());
        patch.as_flattened().iter().all(|corner| (*corner - point).dot(up).abs() < 1e-9)
    }

    /// Whether the edges within a fan round `target` are near the full mesh. Its first and its last
    /// were there before.
    fn adds_near_edges(&self, target: u32, fan: &[(u32, [u32; 3])]) -> bool {
        let ends = fan.iter().map(|(_, triangle)| opposite(*triangle, target));
        let starts = ends.clone().map(|[start, _]| start);
        let mut inner = starts.filter(|&start| ends.clone().any(|[_, end]| end == start));
        inner.all(|end| self.original.is_near_edge(target, end))
    }

    /// Removes `vertex`, and gives its triangles to `target`, if that is allowed.
    fn collapse(&mut self, vertex: u32, target: u32) -> bool {
        if !self.keeps_topology(vertex, target) {
            return false;
        }
        let moved = |triangle: [u32; 3]| {
            triangle.map(|corner| if corner == vertex { target } else { corner })
        };
        let kept = self.star(vertex).filter(|(_, triangle)| !triangle.contains(&target));
        if !kept.clone().all(|(_, triangle)| self.keeps_facing(triangle, moved(triangle))) {
            return false;
        }
        let kept: Vec<(u32, [u32; 3])> =
            kept.map(|(index, triangle)| (index, moved(triangle))).collect();
        let patch: Vec<[DVec3; 3]> =
            kept.iter().map(|(_, triangle)| self.original.corners(*triangle)).collect();
        let points =
            self.star(vertex).flat_map(|(index, _)| &self.covered[index as usize]).copied();
        // A flat patch is the same surface as before. A cap stays flat, so its vertices need no watching.
        let is_flat = self.is_flat(vertex, &patch);
        let removed = (!is_flat || self.vertices[vertex as usize].walls == 0).then_some(vertex);
        let Some(mut homes) = self.original.cover(removed.into_iter().chain(points), &patch) else {
            return false;
        };
        if !is_flat {
            homes.sort_unstable();
            if !self.adds_near_edges(target, &kept) || !self.covers_edges(vertex, &homes, &patch) {
                return false;
            }
        }

        for (index, triangle) in self.star(vertex).collect::<Vec<_>>() {
            self.covered[index as usize] = Vec::new();
            if triangle.contains(&target) {
                self.triangles[index as usize] = None;
                triangle.iter().for_each(|&corner| {
                    self.vertices[corner as usize].triangles.retain(|&other| other != index)
                });
            }
        }
        kept.iter().for_each(|&(index, triangle)| self.triangles[index as usize] = Some(triangle));
        for (point, home) in homes {
            self.covered[kept[home].0 as usize].push(point);
            self.homes[point as usize] = Some(kept[home].0);
        }
        let removed = &mut self.vertices[vertex as usize];
        let (triangles, quadric) = (std::mem::take(&mut removed.triangles), removed.quadric);
        self.vertices[target as usize].triangles.extend(triangles);
        self.vertices[target as usize].quadric += quadric;
        true
    }
}
