//! A way across the navmesh: A* over its polygons, pulled tight by the funnel algorithm.

use crate::tiles::{Navmesh, Polygon, Tile, around};
use orogen::glam::{DVec3, Vec3Swizzles};
use std::{
    cmp::Reverse,
    collections::{BTreeMap, BinaryHeap},
};

/// The most that the edges of two polygons may differ in height and still join, in metres.
const STEP_HEIGHT: f64 = 1.5;

type Node = (Tile, usize);
/// The ends of a way from one polygon into the next, in the order of the first one's corners.
type Portal = [DVec3; 2];

fn edges(polygon: &Polygon) -> impl Iterator<Item = [DVec3; 2]> {
    (0..polygon.len()).map(|index| [polygon[index], polygon[(index + 1) % polygon.len()]])
}

/// Positive if `point` is on the side of the line on which a polygon lies to its edges.
fn side([from, to]: [DVec3; 2], point: DVec3) -> f64 {
    (point - from).xz().perp_dot((to - from).xz())
}

fn polygons(navmesh: &Navmesh, near: Tile) -> impl Iterator<Item = (Node, &Polygon)> {
    let tiles = around(near).filter_map(|tile| Some((tile, navmesh.tiles.get(&tile)?)));
    tiles.flat_map(|(tile, all)| all.iter().enumerate().map(move |(i, one)| ((tile, i), one)))
}

/// The polygon that `place` is on, or is least outside.
fn node_at(navmesh: &Navmesh, place: DVec3) -> Option<Node> {
    let away = |polygon: &Polygon| {
        let outside = edges(polygon).map(|[a, b]| -side([a, b], place) / a.xz().distance(b.xz()));
        let height =
            polygon.iter().map(|corner| (corner.y - place.y).abs()).fold(f64::MAX, f64::min);
        outside.fold(0.0, f64::max) + (height - STEP_HEIGHT).max(0.0)
    };
    let near = polygons(navmesh, navmesh.tile_at(place));
    near.min_by(|a, b| away(a.1).total_cmp(&away(b.1))).map(|(node, _)| node)
}

/// Tiles cut their common border in different places, so edges join wherever they overlap.
fn portal(from: &Polygon, to: &Polygon) -> Option<Portal> {
    let overlap = |[a, b]: [DVec3; 2], [c, d]: [DVec3; 2]| {
        let share =
            |point: DVec3| (point - a).xz().dot((b - a).xz()) / (b - a).xz().length_squared();
        let (first, last) = (share(d).max(0.0), share(c).min(1.0));
        let middle = (first + last) / 2.0;
        let other = d.lerp(c, (middle - share(d)) / (share(c) - share(d)));
        let is_in_line = side([a, b], c).abs().max(side([a, b], d).abs()) < 1e-3;
        (is_in_line && last - first > 1e-3 && (a.lerp(b, middle).y - other.y).abs() < STEP_HEIGHT)
            .then(|| [a.lerp(b, first), a.lerp(b, last)])
    };
    edges(from).find_map(|edge| edges(to).find_map(|other| overlap(edge, other)))
}

/// The corners of the way, `to` last.
pub fn find(navmesh: &Navmesh, from: DVec3, to: DVec3) -> Option<Vec<DVec3>> {
    let (start, end) = (node_at(navmesh, from)?, node_at(navmesh, to)?);
    // For each polygon that is reached: the metres to there, the way in, and the polygon before.
    let mut reached = BTreeMap::from([(start, (0.0, [from; 2], start))]);
    let mut open = BinaryHeap::from([Reverse((0, start))]);
    loop {
        let Reverse((_, node)) = open.pop()?;
        if node == end {
            break;
        }
        let (cost, [a, b], _) = reached[&node];
        for (next, polygon) in polygons(navmesh, node.0) {
            let Some(way) = portal(&navmesh.tiles[&node.0][node.1], polygon) else { continue };
            let middle = way[0].midpoint(way[1]);
            let cost = cost + a.midpoint(b).distance(middle);
            if reached.get(&next).is_none_or(|known| cost < known.0) {
                reached.insert(next, (cost, way, node));
                open.push(Reverse((((cost + middle.distance(to)) * 1000.0) as u64, next)));
            }
        }
    }
    let back = std::iter::successors(Some(end), |node| (*node != start).then(|| reached[node].2));
    let mut portals: Vec<Portal> = back.map(|node| reached[&node].1).collect();
    portals.reverse();
    portals.push([to; 2]);
    Some(pulled_tight(&portals))
}

/// The first and the last portal are points.
fn pulled_tight(portals: &[Portal]) -> Vec<DVec3> {
    let (mut corners, mut apex, mut next) = (Vec::new(), portals[0][0], 1);
    // The portals whose ends bound the funnel on each side.
    let mut bounds = [0, 0];
    let mut ends = [apex; 2];
    while next < portals.len() {
        for (own, other, inwards) in [(0, 1, 1.0), (1, 0, -1.0)] {
            let end = portals[next][own];
            if inwards * side([apex, ends[own]], end) < 0.0 {
                continue;
            } else if inwards * side([apex, ends[other]], end) > 0.0 {
                (apex, next) = (ends[other], bounds[other]);
                (ends, bounds) = ([apex; 2], [next; 2]);
                corners.push(apex);
                break;
            }
            (ends[own], bounds[own]) = (end, next);
        }
        next += 1;
    }
    corners.push(portals[portals.len() - 1][0]);
    corners
}
