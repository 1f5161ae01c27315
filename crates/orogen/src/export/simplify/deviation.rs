//! How far a simplified patch is from the full mesh. Two meshes of the same ground are farthest
//! apart at a vertex of one, or where their edges cross, so the edges of both are what is measured.

use crate::Mesh;
use glam::{DVec3, Vec3};

/// An edge is not halved into pieces shorter than this share of the tolerance.
const FINEST_PIECE: f64 = 1.0 / 16.0;

pub(super) struct Original<'a> {
    mesh: &'a Mesh,
    tolerance: f64,
    /// The triangles round each vertex, end to end, and where each vertex's begin.
    around: Vec<u32>,
    starts: Vec<usize>,
}

fn distance_squared(point: DVec3, [a, b, c]: [DVec3; 3]) -> f64 {
    let normal = (b - a).cross(c - a);
    let edges = [(a, b), (b, c), (c, a)];
    if edges.iter().all(|&(from, to)| (to - from).cross(point - from).dot(normal) > 0.0) {
        return (point - a).dot(normal).powi(2) / normal.length_squared();
    }
    let to_edge = |(from, to): (DVec3, DVec3)| {
        let share = (point - from).dot(to - from) / from.distance_squared(to).max(1e-30);
        point.distance_squared(from.lerp(to, share.clamp(0.0, 1.0)))
    };
    to_edge((a, b)).min(to_edge((b, c))).min(to_edge((c, a)))
}

impl<'a> Original<'a> {
    pub fn new(mesh: &'a Mesh, tolerance: f64) -> Self {
        let corners = mesh.triangles.as_flattened();
        let mut order: Vec<u32> = (0..corners.len() as u32).collect();
        order.sort_by_key(|&corner| corners[corner as usize]);
        let start = |vertex| order.partition_point(|&corner| corners[corner as usize] < vertex);
        let starts = (0..=mesh.positions.len() as u32).map(start).collect();
        Self {
            mesh,
            tolerance,
            starts,
            around: order.into_iter().map(|corner| corner / 3).collect(),
        }
    }

    pub fn position(&self, vertex: u32) -> DVec3 {
        Vec3::from(self.mesh.positions[vertex as usize]).as_dvec3()
    }

    pub fn normal(&self, vertex: u32) -> Vec3 {
        self.mesh.normals[vertex as usize].into()
    }

    pub fn corners(&self, triangle: [u32; 3]) -> [DVec3; 3] {
        triangle.map(|vertex| self.position(vertex))
    }

    pub fn around(&self, vertex: u32) -> &[u32] {
        &self.around[self.starts[vertex as usize]..self.starts[vertex as usize + 1]]
    }

    /// Each of `vertices` with a triangle of `patch` that it is near, if each has one. That is the
    /// one that it lies over where it can be, so that it stays near when the others change.
    pub fn cover(
        &self,
        vertices: impl Iterator<Item = u32>,
        patch: &[[DVec3; 3]],
    ) -> Option<Vec<(u32, usize)>> {
        let home = |vertex: u32| {
            let distances =
                patch.iter().map(|&corners| distance_squared(self.position(vertex), corners));
            let (home, least) = distances.enumerate().min_by(|a, b| a.1.total_cmp(&b.1))?;
            (least <= self.tolerance.powi(2)).then_some((vertex, home))
        };
        vertices.map(home).collect()
    }

    /// The vertices that share an edge with one that is on no border.
    pub fn neighbours(&self, vertex: u32) -> impl Iterator<Item = u32> {
        self.around(vertex)
            .iter()
            .map(move |&index| super::opposite(self.mesh.triangles[index as usize], vertex)[0])
    }

    /// Whether all of a line is near some of `triangles`. It is halved until each piece has both
    /// ends near the same one.
    pub fn is_covered(&self, [a, b]: [DVec3; 2], triangles: &[[DVec3; 3]]) -> bool {
        let is_near = |point: DVec3, corners: &[DVec3; 3]| {
            distance_squared(point, *corners) <= self.tolerance.powi(2)
        };
        let middle = a.midpoint(b);
        triangles.iter().any(|corners| is_near(a, corners) && is_near(b, corners))
            || a.distance(b) > FINEST_PIECE * self.tolerance
                && triangles.iter().any(|corners| is_near(middle, corners))
                && self.is_covered([a, middle], triangles)
                && self.is_covered([middle, b], triangles)
    }

    /// Whether all of a straight line between two vertices is near the mesh.
    pub fn is_near_edge(&self, from: u32, to: u32) -> bool {
        self.is_near_piece([self.position(from), self.position(to)], from)
    }

    /// A piece is near if its middle is near enough for its length, or if both its ends are near one
    /// triangle. Otherwise it is halved. The search for its middle starts at the vertex `near`.
    fn is_near_piece(&self, [a, b]: [DVec3; 2], near: u32) -> bool {
        let (middle, reach) = (a.midpoint(b), a.distance(b) / 2.0);
        let near = self.walk(near, middle);
        let nearest = |vertex: u32| {
            let triangles =
                self.around(vertex).iter().map(|&index| self.mesh.triangles[index as usize]);
            triangles
                .map(|triangle| (distance_squared(middle, self.corners(triangle)), triangle))
                .min_by(|a, b| a.0.total_cmp(&b.0))
        };
        let Some(mut found) = nearest(near) else { return false };
        let allowed = self.tolerance.powi(2);
        if found.0 > allowed / 4.0 {
            // The nearest vertex need not be a corner of the nearest triangle.
            let others = found.1.into_iter().filter(|&corner| corner != near).filter_map(nearest);
            found = others.fold(found, |best, other| if other.0 < best.0 { other } else { best });
        }
        let is_near = |end: DVec3| distance_squared(end, self.corners(found.1)) <= allowed;
        found.0 <= allowed
            && (found.0.sqrt() + reach <= self.tolerance
                || is_near(a) && is_near(b)
                || reach > FINEST_PIECE * self.tolerance
                    && self.is_near_piece([a, middle], near)
                    && self.is_near_piece([middle, b], near))
    }

    /// From vertex to vertex, as long as that leads nearer to `point`. If it stops short, a
    /// distance seems longer than it is, which is safe.
    fn walk(&self, mut vertex: u32, point: DVec3) -> u32 {
        let mut least = self.position(vertex).distance_squared(point);
        loop {
            let from = vertex;
            for corner in
                self.around(from).iter().flat_map(|&index| self.mesh.triangles[index as usize])
            {
                let distance = self.position(corner).distance_squared(point);
                if distance < least {
                    (vertex, least) = (corner, distance);
                }
            }
            if vertex == from {
                return vertex;
            }
        }
    }
}
