//! A closed mesh as a printer needs it: no enclosed voids, and no loose specks.

use crate::{Mesh, Style};
use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;

/// A piece with less than this share of the largest one's volume is a speck.
const SPECK: f64 = 0.01;

/// Keeps the shells that face outwards, are no specks, and lie in no other.
pub(super) fn solid(mesh: &Mesh, style: Style) -> Mesh {
    let corners = |triangle: &[u32; 3]| {
        triangle.map(|index| Vec3::from(mesh.positions[index as usize]).as_dvec3())
    };
    let measured = shells(mesh, style).into_iter().map(|shell| {
        let apex = corners(&shell[0])[0];
        let volume = shell
            .iter()
            .map(corners)
            .map(|[a, b, c]| (a - apex).dot((b - apex).cross(c - apex)) / 6.0);
        (volume.sum::<f64>(), shell)
    });
    let mut shells: Vec<_> = measured.collect();
    shells.sort_by(|a, b| b.0.total_cmp(&a.0));
    let least = SPECK * shells.first().map_or(0.0, |(volume, _)| volume.max(0.0));
    let mut kept: Vec<[u32; 3]> = Vec::new();
    for (_, shell) in shells.iter().take_while(|(volume, _)| *volume > least) {
        let point = corners(&shell[0]).into_iter().sum::<DVec3>() / 3.0;
        if winding_number(point, kept.iter().map(corners)) < 0.5 {
            kept.extend(shell);
        }
    }
    mesh.part(&kept)
}

/// The triangles of each connected piece. Faces of blocks share places, and no vertices.
fn shells(mesh: &Mesh, style: Style) -> Vec<Vec<[u32; 3]>> {
    let mut parents: Vec<u32> = (0..mesh.positions.len() as u32).collect();
    if style == Style::Blocks {
        let mut first_at = FxHashMap::default();
        for (parent, position) in parents.iter_mut().zip(&mesh.positions) {
            *parent = *first_at.entry(position.map(|x| (x + 0.0).to_bits())).or_insert(*parent);
        }
    }
    fn root(parents: &mut [u32], mut vertex: u32) -> u32 {
        while parents[vertex as usize] != vertex {
            parents[vertex as usize] = parents[parents[vertex as usize] as usize];
            vertex = parents[vertex as usize];
        }
        vertex
    }
    for triangle in &mesh.triangles {
        let roots = triangle.map(|corner| root(&mut parents, corner));
        roots
            .iter()
            .for_each(|&other| parents[other as usize] = roots[0].min(roots[1]).min(roots[2]));
    }
    let mut shells = std::collections::BTreeMap::<u32, Vec<_>>::new();
    for &triangle in &mesh.triangles {
        shells.entry(root(&mut parents, triangle[0])).or_default().push(triangle);
    }
    shells.into_values().collect()
}

/// 1 inside closed shells and 0 outside: the solid angles of their triangles, as shares of a sphere.
fn winding_number(point: DVec3, triangles: impl Iterator<Item = [DVec3; 3]>) -> f64 {
    let half_angle = |corners: [DVec3; 3]| {
        let [a, b, c] = corners.map(|corner| (corner - point).normalize_or_zero());
        a.dot(b.cross(c)).atan2(1.0 + a.dot(b) + b.dot(c) + c.dot(a))
    };
    triangles.map(half_angle).sum::<f64>() / std::f64::consts::TAU
}
