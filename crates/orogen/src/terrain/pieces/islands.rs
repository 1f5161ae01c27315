//! Finds the connected bodies of ground in a box of samples, by joining the columns' solid runs.

use crate::{
    Edit, Style, World,
    chunk::{Span, span},
    edit::Mask,
};
use glam::{DVec3, I64Vec3, IVec3, UVec3};
use rustc_hash::FxHashMap;

/// For each chunk, what `read_signs` gave: the solid and the proof bits of each column.
pub(super) struct Signs {
    pub cells: i32,
    pub chunks: FxHashMap<IVec3, Vec<[u64; 2]>>,
}

/// Solid samples one above the other, from `foot` up to `top`.
#[derive(Clone, Copy)]
struct Run {
    foot: IVec3,
    top: i32,
    is_proof: bool,
}

/// Ground that nothing holds.
pub(super) struct Island {
    /// Its samples, and one more on each side.
    pub bounds: Span,
    pub centre: DVec3,
    /// The sides of its samples that face the air.
    pub faces: u32,
    pub removal: Edit,
}

impl Run {
    fn samples(self) -> Span {
        Span { first: self.foot.into(), last: self.foot.with_y(self.top).into() }
    }
}

impl Signs {
    /// The bits of the column through `at` in its chunk, from `at` upwards.
    fn above(&self, at: IVec3) -> [u64; 2] {
        let cells = IVec3::splat(self.cells);
        let (chunk, within) = (at.div_euclid(cells), at.rem_euclid(cells));
        let column = self.chunks[&chunk][(within.z * self.cells + within.x) as usize];
        column.map(|bits| bits >> within.y)
    }

    /// Adds the runs from `at` up to `top`.
    fn add_runs(&self, mut at: IVec3, top: i32, runs: &mut Vec<Run>) {
        while at.y <= top {
            let [solid, proof] = self.above(at);
            let left = (self.cells - at.y.rem_euclid(self.cells)).min(top + 1 - at.y);
            let count = (solid.trailing_zeros().max(solid.trailing_ones()) as i32).min(left);
            if solid & 1 == 1 {
                let is_proof = (proof.trailing_zeros() as i32) < count;
                let before = runs.pop_if(|run| run.foot.with_y(run.top + 1) == at);
                let run = before.unwrap_or(Run { foot: at, top: at.y, is_proof });
                runs.push(Run { top: at.y + count - 1, is_proof: run.is_proof || is_proof, ..run });
            }
            at.y += count;
        }
    }

    /// The runs of each body in `window`. A smooth mesh joins samples across a face's diagonal, and
    /// blocks hold each other by their faces only.
    fn bodies(&self, window: Span, style: Style) -> Vec<Vec<Run>> {
        fn root(parents: &mut [usize], mut run: usize) -> usize {
            while parents[run] != run {
                parents[run] = parents[parents[run]];
                run = parents[run];
            }
            run
        }
        // Steps in x and z to the columns before, and how far apart in y two runs may end.
        let neighbours: &[(i32, i32, i32)] = match style {
            Style::Blocks => &[(-1, 0, 0), (0, -1, 0)],
            Style::Smooth => &[(-1, 0, 1), (0, -1, 1), (-1, -1, 0), (1, -1, 0)],
        };
        let (first, last) = (window.first.as_ivec3(), window.last.as_ivec3());
        let (mut runs, mut parents, mut starts) = (Vec::new(), Vec::new(), vec![0]);
        for foot in span(first, last.with_y(first.y)) {
            self.add_runs(foot, last.y, &mut runs);
            parents.extend(parents.len()..runs.len());
            let column = starts.len() - 1;
            starts.push(runs.len());
            for &(x, z, gap) in neighbours {
                if !window.contains((foot + IVec3::new(x, 0, z)).into()) {
                    continue;
                }
                let other = column.wrapping_add_signed((x + z * (last.x - first.x + 1)) as isize);
                for a in starts[column]..runs.len() {
                    for b in starts[other]..starts[other + 1] {
                        if runs[a].foot.y.max(runs[b].foot.y) <= runs[a].top.min(runs[b].top) + gap
                        {
                            let [a, b] = [a, b].map(|run| root(&mut parents, run));
                            parents[a.max(b)] = a.min(b);
                        }
                    }
                }
            }
        }
        let mut bodies = std::collections::BTreeMap::<usize, Vec<Run>>::new();
        for (index, &run) in runs.iter().enumerate() {
            bodies.entry(root(&mut parents, index)).or_default().push(run);
        }
        bodies.into_values().collect()
    }

    /// The bodies that reach into `zone` and are at most `size` samples across, and whether any
    /// other ground reaches into it. The signs must cover `size` + 1 samples round the zone.
    pub fn islands(&self, zone: Span, size: i64, world: &World) -> (Vec<Island>, bool) {
        let bedrock = world.bedrock().map_or(f64::MIN, |y| y / world.voxel());
        let (mut islands, mut has_ground) = (Vec::new(), false);
        for body in self.bodies(zone.grown(size + 1), world.style()) {
            if body.iter().all(|run| run.samples().intersection(zone).is_empty()) {
                continue;
            }
            let bounds = body.iter().fold(body[0].samples(), |all, run| all.union(run.samples()));
            let is_held = (bounds.last - bounds.first).max_element() >= size
                || body.iter().any(|run| run.is_proof)
                || (bounds.first.y as f64) < bedrock;
            match is_held {
                true => has_ground = true,
                false => islands.push(self.island(&body, bounds.grown(1), world)),
            }
        }
        (islands, has_ground)
    }

    fn island(&self, body: &[Run], bounds: Span, world: &World) -> Island {
        let count = (bounds.last - bounds.first + 1).as_uvec3();
        let index = |at: IVec3| {
            let within = (I64Vec3::from(at) - bounds.first).as_uvec3();
            within.dot(UVec3::new(count.y, 1, count.x * count.y)) as usize
        };
        let samples = || body.iter().flat_map(|run| run.samples().points());
        let mut own = vec![false; count.element_product() as usize];
        samples().for_each(|at| own[index(at)] = true);
        // The air beside it goes too. That changes no sample here, but takes the ground between the
        // samples, which rays meet, and any sample that another adapter rounds to solid.
        let (mut taken, mut faces) = (own.clone(), 0);
        for at in samples() {
            let sides = IVec3::AXES.iter().flat_map(|&axis| [at - axis, at + axis]);
            let open = sides.filter(|&side| !own[index(side)]).count() as u32;
            faces += open;
            for beside in span(at - 1, at + 1).take_while(|_| open > 0) {
                let voxel = &mut taken[index(beside)];
                *voxel = *voxel || self.above(beside)[0] & 1 == 0;
            }
        }
        let metres = |at: DVec3| (at + world.style().sample_shift()) * world.voxel();
        let middle = metres((bounds.first + bounds.last).as_dvec3() / 2.0);
        let sum: I64Vec3 = samples().map(I64Vec3::from).sum();
        Island {
            bounds,
            centre: metres(sum.as_dvec3() / samples().count() as f64),
            faces,
            removal: Mask::removal(count, &taken, count.as_dvec3() * world.voxel(), middle),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::seeded(24))]

        #[test]
        fn bodies_are_those_of_a_flood_fill(bits in prop::collection::vec(any::<[u8; 2]>(), 8 * 16), is_smooth: bool) {
            let mut columns = bits.chunks(16).map(|chunk| chunk.iter().map(|[a, b]| [u64::from(a & b & 15), 0]).collect());
            let chunks = span(IVec3::NEG_ONE, IVec3::ZERO).map(|at| (at, columns.next().unwrap())).collect();
            let (signs, window) = (Signs { cells: 4, chunks }, Span { first: I64Vec3::splat(-3), last: I64Vec3::splat(2) });
            let mut left: Vec<IVec3> = window.points().filter(|&at| signs.above(at)[0] & 1 == 1).collect();
            for body in signs.bodies(window, if is_smooth { Style::Smooth } else { Style::Blocks }) {
                let (mut front, mut flooded) = (vec![body[0].foot], 0);
                while let Some(at) = front.pop() {
                    front.extend(left.extract_if(.., |other| other.distance_squared(at) <= 1 + i32::from(is_smooth)).inspect(|_| flooded += 1));
                }
                prop_assert_eq!(body.iter().map(|run| run.samples().count()).sum::<u64>(), flooded);
            }
            prop_assert!(left.is_empty());
        }
    }
}
