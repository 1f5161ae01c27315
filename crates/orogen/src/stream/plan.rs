//! The octree that the observers call for.

use super::{Detail, Survey};
use crate::chunk::{ChunkId, MAX_LEVEL, span};
use glam::{DVec3, IVec3, Vec3Swizzles};
use rustc_hash::{FxHashMap, FxHashSet};

/// An observer must move this far for a new plan.
const REPLAN_DISTANCE: f64 = 1.0 / 8.0;

/// From under ground, all is in full detail this far: coarse levels say nothing of their caves.
const CAVE_SIGHT: f64 = 16.0;
/// An observer counts as under ground until it is this far from where it last was.
const SURFACING_DISTANCE: f64 = 1.0;

/// An observer, in chunks of level 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LodObserver {
    pub position: DVec3,
    pub view_distance: f64,
    /// A chunk splits when it is nearer than this many times its size. Its voxels then cover as many
    /// pixels as are allowed, whatever its level.
    pub split_ratio: f64,
    /// A chunk whose error is under this many cells splits only nearer still. 0 asks for no such thing.
    pub tolerance: f64,
}

impl LodObserver {
    /// Whether two lists differ only by moves shorter than `distance`.
    pub fn alike(old: &[Self], new: &[Self], distance: f64) -> bool {
        let alike = |(old, new): (&Self, &Self)| {
            old.position.distance(new.position) < distance
                && *old == Self { position: old.position, ..*new }
        };
        old.len() == new.len() && old.iter().zip(new).all(alike)
    }
}

/// How many steps of detail have been given up to save memory. Each step draws in the distance
/// beyond which chunks are as coarse as they can be. When that is down to nothing, each further step
/// gives up the finest level.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct LodBias(pub u32);

impl LodBias {
    const STEPS_PER_HALVING: u32 = 6;

    /// The distance within which chunks split by choice, and the finest level.
    fn limits(self, top: u8) -> (f64, u8) {
        let halvings = f64::from(self.0) / f64::from(Self::STEPS_PER_HALVING);
        let finest = self.0.saturating_sub((u32::from(top) + 2) * Self::STEPS_PER_HALVING);
        ((f64::from(top) - halvings).exp2(), finest.min(top.into()) as u8)
    }
}

#[derive(Default)]
pub(super) struct Plan {
    /// The level of the roots.
    pub top: u8,
    pub roots: FxHashSet<ChunkId>,
    pub split: FxHashSet<ChunkId>,
    /// For each of those, a bit for each child that may stay vacant. Empty if none may.
    vacant: FxHashMap<ChunkId, u8>,
    observers: Vec<LodObserver>,
    bias: LodBias,
    /// That of the survey, if it was of any use.
    revision: Option<u64>,
    /// Where observers were last under ground.
    underground: Vec<DVec3>,
}

impl Plan {
    pub fn new(observers: &[LodObserver], bias: LodBias, old: &Plan, survey: &impl Survey) -> Self {
        // Roots as large as the view is deep are at most 27, so one batch shows a whole landscape.
        let farthest = observers.iter().map(|view| view.view_distance).fold(2.0, f64::max);
        let top = (farthest.log2().ceil() as u8).min(MAX_LEVEL - 1);
        let revision = observers.iter().any(|view| view.tolerance > 0.0).then(|| survey.revision());
        let mut plan =
            Self { top, observers: observers.to_vec(), bias, revision, ..Self::default() };
        for view in observers {
            plan.add_view(view, old, survey);
        }
        if observers.iter().all(|view| view.tolerance > 0.0) {
            plan.find_vacancies(survey);
        }
        plan
    }

    fn add_view(&mut self, view: &LodObserver, old: &Plan, survey: &impl Survey) {
        let (reach, finest) = self.bias.limits(self.top);
        let underground =
            (view.tolerance > 0.0).then(|| old.underground_at(view.position, survey)).flatten();
        self.underground.extend(underground);
        // What is loaded stays until it is clearly too far, so that a wavering camera makes no work.
        let within = |chunk: ChunkId, limit: f64, kept: &FxHashSet<ChunkId>| {
            let beyond = chunk.distance(view.position) - limit;
            beyond <= 0.0 || beyond <= 0.25 * chunk.size() && kept.contains(&chunk)
        };
        let splits = |chunk: ChunkId| {
            let is_near = |share: f64| {
                let limit = share * view.split_ratio * chunk.size();
                within(chunk, limit.min(view.view_distance).min(reach), &old.split)
            };
            chunk.level > finest
                && is_near(1.0)
                && (view.tolerance == 0.0
                    || underground.is_some() && chunk.distance(view.position) < CAVE_SIGHT
                    || is_near(Detail::split_share(survey.detail(chunk), view.tolerance))
                    || chunk.children().into_iter().any(|child| survey.is_edited(child)))
        };

        let home = (view.position / f64::from(1u32 << self.top)).floor().as_ivec3();
        let roots = span(home - 2, home + 2).map(|at| ChunkId::new(at, self.top));
        let mut open: Vec<ChunkId> =
            roots.filter(|&root| within(root, view.view_distance, &old.roots)).collect();
        self.roots.extend(&open);
        open.retain(|&root| splits(root));
        let mut split = FxHashSet::with_capacity_and_hasher(old.split.len(), Default::default());
        while let Some(chunk) = open.pop() {
            // Most chunks come up many times, and looking is cheaper than inserting.
            if split.contains(&chunk) {
                continue;
            }
            split.insert(chunk);
            open.extend(chunk.children().into_iter().filter(|&child| splits(child)));
            // Whatever must be split for its neighbours to exist.
            match chunk.level == self.top {
                true => drop(self.roots.insert(chunk)),
                false => open.extend(chunk.parents_around()),
            }
        }
        match self.split.is_empty() {
            true => self.split = split,
            false => self.split.extend(split),
        }
    }

    fn find_vacancies(&mut self, survey: &impl Survey) {
        // Until a chunk is built, only those of its children are needed that must be there in any case.
        let empty = |chunk: ChunkId| !survey.detail(chunk).map_or(0, Detail::occupied_octants);
        let mut vacant: FxHashMap<ChunkId, u8> =
            self.split.iter().map(|&chunk| (chunk, empty(chunk))).collect();
        for chunk in &self.split {
            for parent in chunk.parents_around() {
                vacant
                    .entry(parent)
                    .and_modify(|octants| *octants &= !parent.octants_touching(*chunk));
            }
        }
        for (parent, octants) in &mut vacant {
            for (octant, child) in parent.children().into_iter().enumerate() {
                if *octants >> octant & 1 == 1 && self.may_show_something(child, survey) {
                    *octants ^= 1 << octant;
                }
            }
        }
        self.vacant = vacant;
    }

    /// Whether a chunk in which its parent has no surface is worth building all the same.
    fn may_show_something(&self, chunk: ChunkId, survey: &impl Survey) -> bool {
        // Such as a spire that the parent was too coarse for.
        let is_reached_through = |face: usize| {
            let beside =
                chunk.moved(IVec3::AXES[face / 2] * if face.is_multiple_of(2) { 1 } else { -1 });
            survey.detail(beside).is_some_and(|detail| detail.open_faces >> face & 1 == 1)
        };
        self.distance(chunk) < 0.5 * chunk.size()
            || self.underground.iter().any(|&at| chunk.distance(at) < CAVE_SIGHT)
            || (0..6).any(is_reached_through)
            || survey.is_edited(chunk)
    }

    /// A bit for each child that must be built for a chunk to be as the plan has it.
    pub fn needed_octants(&self, chunk: ChunkId) -> u8 {
        match self.split.contains(&chunk) {
            true => !self.vacant.get(&chunk).unwrap_or(&0),
            false => 0,
        }
    }

    pub fn needed_children(&self, chunk: ChunkId) -> impl Iterator<Item = ChunkId> + use<> {
        let needed = self.needed_octants(chunk);
        (0..)
            .zip(chunk.children())
            .filter_map(move |(octant, child)| (needed >> octant & 1 == 1).then_some(child))
    }

    pub fn needs(&self, chunk: ChunkId) -> bool {
        self.needed_octants(chunk.parent()) >> (chunk.at & 1).dot(IVec3::new(1, 2, 4)) & 1 == 1
    }

    /// Where an observer at `position` was last under ground, if that is here or close by.
    fn underground_at(&self, position: DVec3, survey: &impl Survey) -> Option<DVec3> {
        let is_overhead = |chunk: &ChunkId| {
            let home = (position / chunk.size()).floor().as_ivec3();
            chunk.at.xz() == home.xz() && chunk.at.y >= home.y
        };
        let mut open: Vec<ChunkId> = self.roots.iter().copied().filter(is_overhead).collect();
        while let Some(chunk) = open.pop() {
            if self.split.contains(&chunk) {
                open.extend(chunk.children().into_iter().filter(is_overhead));
            } else if survey.detail(chunk).is_some_and(|detail| detail.roofs(chunk, position)) {
                return Some(position);
            }
        }
        self.underground.iter().copied().find(|last| last.distance(position) < SURFACING_DISTANCE)
    }

    pub fn serves(&self, observers: &[LodObserver], bias: LodBias, survey: &impl Survey) -> bool {
        self.bias == bias
            && self.revision.is_none_or(|revision| revision == survey.revision())
            && LodObserver::alike(&self.observers, observers, REPLAN_DISTANCE)
    }

    pub fn distance(&self, chunk: ChunkId) -> f64 {
        self.observers
            .iter()
            .map(|view| chunk.distance(view.position))
            .fold(f64::INFINITY, f64::min)
    }

    pub fn nearest_first<'a>(&self, chunks: impl Iterator<Item = &'a ChunkId>) -> Vec<ChunkId> {
        let mut chunks: Vec<(f64, ChunkId)> =
            chunks.map(|&chunk| (self.distance(chunk), chunk)).collect();
        chunks.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then_with(|| b.1.cmp(&a.1)));
        chunks.into_iter().map(|(_, chunk)| chunk).collect()
    }
}
