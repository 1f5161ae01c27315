//! The octree against a display that builds chunks late and out of order.

use super::*;
use glam::DVec3;
use proptest::prelude::*;

#[derive(Default)]
struct Mock {
    ready: FxHashSet<ChunkId>,
    shown: FxHashSet<ChunkId>,
    vacant: FxHashSet<ChunkId>,
    built: usize,
}

/// Ground that follows no rule: any octant may be occupied, and any error may be measured.
fn detail_of(chunk: ChunkId) -> Detail {
    use std::hash::BuildHasher;
    let [error, faces, solid, air, ..] = rustc_hash::FxBuildHasher.hash_one(chunk).to_le_bytes();
    Detail {
        error: (error > 80).then_some(f32::from(error) / 255.0),
        open_faces: faces & solid & air & 63,
        solid_octants: solid,
        air_octants: air | !solid,
        buried: 0,
    }
}

impl Survey for Mock {
    fn detail(&self, chunk: ChunkId) -> Option<Detail> {
        let is_built = self.shown.contains(&chunk) && !self.vacant.contains(&chunk);
        (is_built || self.is_ready(chunk)).then(|| detail_of(chunk))
    }
    fn is_edited(&self, _: ChunkId) -> bool {
        false
    }
    fn revision(&self) -> u64 {
        self.built as u64
    }
}

impl Leaves for Mock {
    fn is_ready(&self, chunk: ChunkId) -> bool {
        self.ready.contains(&chunk)
    }
    fn may_change(&self, _: ChunkId) -> bool {
        true
    }
    fn unmorph(&mut self, _: ChunkId) -> bool {
        true
    }
    fn morph_to_parent(&mut self, _: ChunkId, _: bool) -> bool {
        true
    }
    fn show(&mut self, leaf: ChunkId, _: bool) {
        assert!(self.ready.remove(&leaf), "{leaf:?} was shown before it was built");
        assert!(self.shown.insert(leaf) != self.vacant.remove(&leaf));
    }
    fn show_vacant(&mut self, leaf: ChunkId, _: bool) {
        assert!(self.shown.insert(leaf) && self.vacant.insert(leaf));
    }
    fn is_vacant(&self, chunk: ChunkId) -> bool {
        self.vacant.contains(&chunk)
    }
    fn hide(&mut self, leaf: ChunkId) {
        self.vacant.remove(&leaf);
        assert!(self.shown.remove(&leaf));
    }
}

fn view(position: DVec3, view_distance: f64, split_ratio: f64) -> LodObserver {
    LodObserver { position, view_distance, split_ratio, tolerance: 0.0 }
}

/// Builds every `stride`th of the first `budget` requests.
fn step(octree: &mut Octree, mock: &mut Mock, budget: usize, stride: usize) {
    let requests = octree
        .missing_roots()
        .chain(octree.refinements())
        .chain(octree.coarsenings())
        .filter(|chunk| !mock.is_ready(*chunk));
    let built: Vec<ChunkId> = requests.take(budget).step_by(stride).collect();
    mock.built += built.len();
    mock.ready.extend(built);
    octree.advance(mock);
}

fn settle(octree: &mut Octree, mock: &mut Mock, views: &[LodObserver], bias: LodBias) {
    for _ in 0..200 {
        octree.replan(views, bias, mock);
        step(octree, mock, usize::MAX, 1);
    }
    assert_eq!(octree.backlog(), 0);
}

fn ancestors(chunk: ChunkId, top: u8) -> impl Iterator<Item = ChunkId> {
    std::iter::successors(Some(chunk), |chunk| Some(chunk.parent()))
        .take_while(move |chunk| chunk.level <= top)
}

fn assert_sound(octree: &Octree, mock: &Mock) {
    let top = octree.plan.top;
    let volume = |chunk: &ChunkId| 1u64 << (3 * chunk.level);
    assert_eq!(
        mock.shown.iter().map(volume).sum::<u64>(),
        octree.roots.iter().map(volume).sum::<u64>(),
        "not covered"
    );
    for &leaf in &mock.shown {
        assert!(octree.roots.contains(&ancestors(leaf, top).last().unwrap()));
        assert!(
            !ancestors(leaf.parent(), top).any(|above| mock.shown.contains(&above)),
            "{leaf:?} overlaps"
        );
    }
    let parents: FxHashSet<ChunkId> = mock.shown.iter().map(|leaf| leaf.parent()).collect();
    for near in parents.iter().flat_map(|parent| parent.neighbourhood()) {
        assert!(
            !ancestors(near.parent(), top).any(|above| mock.shown.contains(&above)),
            "not 2:1 at {near:?}"
        );
    }
    for leaf in &mock.vacant {
        assert!(!leaf.neighbourhood().any(|near| octree.is_split(near)), "a split beside {leaf:?}");
        let parent = leaf.parent();
        let octant = parent.children().iter().position(|child| child == leaf).unwrap();
        assert_eq!(detail_of(parent).occupied_octants() >> octant & 1, 0, "{leaf:?} has ground");
    }
}

fn assert_nearest_first(octree: &Octree, mock: &Mock) {
    let requested: Vec<ChunkId> = octree.refinements().map(ChunkId::parent).collect();
    assert!(requested.is_sorted_by(|a, b| octree.plan.distance(*a) <= octree.plan.distance(*b)));
    let exists = |chunk: ChunkId| mock.shown.contains(&chunk) || octree.is_split(chunk);
    for &leaf in mock.shown.iter().filter(|leaf| octree.plan.split.contains(leaf)) {
        let unblocked = leaf.level == octree.plan.top || leaf.neighbourhood().all(exists);
        assert_eq!(requested.contains(&leaf), unblocked, "{leaf:?}");
    }
}

proptest! {
    #![proptest_config(crate::seeded(16))]

    #[test]
    fn any_flight_keeps_the_leaves_covering_balanced_and_in_order(
        legs in prop::collection::vec((prop::array::uniform3(-1.0..1.0f64), 0..4u32, 1..3usize, 0..3u32), 20),
        split_ratio in 0.2..1.2f64,
        second in prop::option::of(prop::array::uniform3(-40.0..40.0f64)),
    ) {
        let (mut octree, mut mock) = (Octree::default(), Mock::default());
        let mut views = vec![view(DVec3::ZERO, 16.0, split_ratio)];
        views.extend(second.map(|at| view(at.into(), 5.0, 0.5)));
        for (direction, leap, stride, bias) in legs {
            views[0].position += DVec3::from(direction) * 4f64.powi(leap as i32);
            octree.replan(&views, LodBias(bias * 19), &mut mock);
            for _ in 0..3 {
                step(&mut octree, &mut mock, 300, stride);
                assert_sound(&octree, &mock);
                assert_nearest_first(&octree, &mock);
            }
        }
        settle(&mut octree, &mut mock, &views, LodBias(0));
        assert_sound(&octree, &mock);
        prop_assert_eq!(&octree.roots, &octree.plan.roots);
        for view in &views {
            for leaf in mock.shown.iter().filter(|leaf| leaf.level > 0) {
                let limit = (view.split_ratio * leaf.size()).min(view.view_distance);
                prop_assert!(leaf.distance(view.position) > limit - 0.2, "{:?} is too coarse", leaf);
            }
            for far in [DVec3::X, DVec3::NEG_Y, DVec3::ONE.normalize()].map(|way| view.position + way * (view.view_distance - 0.2)) {
                prop_assert!(mock.shown.iter().any(|leaf| leaf.distance(far) == 0.0));
            }
        }
    }

    #[test]
    fn vacant_leaves_have_no_ground_and_no_finer_neighbour_and_every_plan_is_reached(
        legs in prop::collection::vec((prop::array::uniform3(-1.0..1.0f64), 0..3u32, 1..3usize, 0..5u32), 20),
        split_ratio in 0.5..1.5f64,
    ) {
        let (mut octree, mut mock) = (Octree::default(), Mock::default());
        let mut views = [view(DVec3::ZERO, 16.0, split_ratio)];
        for (direction, leap, stride, tolerance) in legs {
            views[0].position += DVec3::from(direction) * 4f64.powi(leap as i32);
            views[0].tolerance = f64::from(tolerance) / 4.0;
            for _ in 0..3 {
                octree.replan(&views, LodBias(0), &mut mock);
                step(&mut octree, &mut mock, 300, stride);
                assert_sound(&octree, &mock);
            }
        }
        views[0] = LodObserver { position: views[0].position + 100.0, tolerance: 1.0, ..views[0] };
        settle(&mut octree, &mut mock, &views, LodBias(0));
        assert_sound(&octree, &mock);
        prop_assert_eq!(&octree.split, &octree.plan.split);
        prop_assert!(!mock.vacant.is_empty() && !mock.vacant.iter().any(|&leaf| octree.plan.needs(leaf)));
    }
}

#[test]
fn a_camera_that_wavers_over_a_border_builds_nothing() {
    let (mut octree, mut mock) = (Octree::default(), Mock::default());
    let mut waver = |turns: usize| {
        for turn in 0..turns {
            let at = DVec3::splat(if turn % 2 == 0 { 0.06 } else { -0.06 });
            settle(&mut octree, &mut mock, &[view(at, 64.0, 1.0)], LodBias(0));
        }
        mock.built
    };
    assert_eq!(waver(4), waver(6));
}

#[test]
fn bias_takes_the_far_detail_first_and_in_the_end_all() {
    let views = [view(DVec3::splat(0.3), 256.0, 2.0)];
    let plans: Vec<Plan> = (0..70)
        .map(|steps| Plan::new(&views, LodBias(steps), &Plan::default(), &Mock::default()))
        .collect();
    assert!(plans.windows(2).all(|pair| pair[1].split.is_subset(&pair[0].split)));
    let (full, last) = (&plans[0], &plans[69]);
    let lost_at = |chunk: &ChunkId| plans.iter().position(|plan| !plan.split.contains(chunk));
    let mut finest: Vec<ChunkId> =
        full.nearest_first(full.split.iter().filter(|chunk| chunk.level == 1));
    finest.reverse();
    assert!(finest.iter().map(lost_at).is_sorted());
    let first_loss = plans.iter().find(|plan| plan.split.len() < full.split.len()).unwrap();
    assert!(full.split.difference(&first_loss.split).all(|&chunk| full.distance(chunk) > 128.0));
    // The ground at the viewer's feet outlasts seven eighths of the rest.
    let feet = lost_at(finest.last().unwrap()).unwrap();
    assert!(plans[feet - 1].split.len() * 8 < full.split.len());
    assert!(last.split.is_empty() && !last.roots.is_empty());
}
