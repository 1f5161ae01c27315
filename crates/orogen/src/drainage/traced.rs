//! Traces a drainage network on a heightmap. The map is finite and is decoded on the host, so it is
//! flooded there once, from the sea and its rim upwards (Barnes, Lehman and Mulla's priority flood).

use super::{
    Recorder, TileId,
    lattice::{APRON, PAGE, SHIFT, TILE},
};
use crate::{Result, gpu::upload};
use glam::{DVec2, IVec2, UVec4, ivec2};
use std::{cmp::Reverse, collections::BinaryHeap};

/// The most cells along a side of the finest tier.
const MAX_CELLS: f64 = 1024.0;
const SMALLEST_CELL: f64 = 32.0;
/// `NODE_STEPS` of `drainage/nodes.wgsl`.
const STEPS: i32 = 64;
/// A hollow or a flat holds a lake from this size on. Rivers cut through smaller ones.
const LAKE_SQUARE_METRES: f64 = 2e5;
const LAKE_CELLS: usize = 12;
/// A hollow that is neither this deep, in steps, nor quite flat is only the map's noise.
const LAKE_DEPTH: i64 = 8 * STEPS as i64;

const AROUND: [IVec2; 8] = [
    ivec2(1, 0),
    ivec2(0, 1),
    ivec2(-1, 0),
    ivec2(0, -1),
    ivec2(1, 1),
    ivec2(-1, 1),
    ivec2(-1, -1),
    ivec2(1, -1),
];

/// A heightmap, as far as tracing needs it.
pub(crate) struct Heights<'a> {
    /// The lowest and the highest x and z.
    pub extent: (DVec2, DVec2),
    pub pixel_metres: f64,
    /// Whether heights of 0 and less are under the sea.
    pub has_sea: bool,
    /// Metres above the sea at an x and a z.
    pub at: Box<dyn Fn(DVec2) -> f64 + 'a>,
}

impl Heights<'_> {
    pub(super) fn cell_metres(&self) -> f64 {
        let widest = (self.extent.1 - self.extent.0).max_element();
        let least = self.pixel_metres.max(widest / MAX_CELLS).max(SMALLEST_CELL);
        (least.ceil() as u64).next_power_of_two() as f64
    }
}

#[derive(Clone, Copy, Default)]
struct Node {
    height: i32,
    /// In steps from its cell's corner.
    place: IVec2,
    /// To the cell that it drains to; zero for an outlet.
    way: IVec2,
    /// In the finest cells.
    area: u32,
    is_lake: bool,
}

struct Tier {
    /// The lattice's cell of its first node.
    first: IVec2,
    size: IVec2,
    nodes: Vec<Node>,
}

pub(super) struct Traced {
    tiers: Vec<Tier>,
}

impl Tier {
    fn new(first: IVec2, last: IVec2) -> Self {
        let size = last - first + 1;
        Self { first, size, nodes: vec![Node::default(); size.element_product() as usize] }
    }

    fn index(&self, cell: IVec2) -> Option<usize> {
        let at = cell.wrapping_sub(self.first);
        (at.min_element() >= 0 && at.cmplt(self.size).all())
            .then(|| (at.y * self.size.x + at.x) as usize)
    }

    fn cell(&self, index: usize) -> IVec2 {
        self.first + ivec2(index as i32 % self.size.x, index as i32 / self.size.x)
    }

    fn beside(&self, index: usize, way: IVec2) -> Option<usize> {
        self.index(self.cell(index) + way)
    }

    /// The node that this one drains to, or itself.
    fn next(&self, index: usize) -> usize {
        self.beside(index, self.nodes[index].way).unwrap_or(index)
    }

    /// Each node lies at the lowest of nine places in its cell, which keeps rivers in their valleys.
    fn sampled(heights: &Heights, cell_metres: f64) -> Self {
        let cell = |metres: DVec2| ((metres / cell_metres).floor().as_i64vec2() + SHIFT).as_ivec2();
        let (first, last) = (cell(heights.extent.0), cell(heights.extent.1));
        let mut tier =
            Self::new(first, last.clamp(first, first.saturating_add(IVec2::splat(2048))));
        for index in 0..tier.nodes.len() {
            let corner = (tier.cell(index).as_i64vec2() - SHIFT).as_dvec2();
            let places = [4, 1, 3, 5, 7, 0, 2, 6, 8].map(|i| 14 + 18 * ivec2(i % 3, i / 3));
            let nodes = places.map(|place| {
                let at = (corner + place.as_dvec2() / f64::from(STEPS)) * cell_metres;
                let height = ((heights.at)(at) * f64::from(STEPS)).floor() as i32;
                Node { height, place, area: 1, ..Node::default() }
            });
            tier.nodes[index] =
                nodes.into_iter().min_by_key(|node| node.height).unwrap_or_default();
        }
        tier
    }

    /// Gives each node its way. Returns the nodes from the outlets upwards, and the level at which
    /// each would spill.
    fn flood(&mut self, has_sea: bool) -> (Vec<usize>, Vec<i32>) {
        let mut levels = vec![None; self.nodes.len()];
        let mut front = BinaryHeap::new();
        for (index, node) in self.nodes.iter().enumerate() {
            let is_on_rim = AROUND[..4].iter().any(|way| self.beside(index, *way).is_none());
            if is_on_rim || has_sea && node.height <= 0 {
                levels[index] = Some(node.height);
                front.push(Reverse((node.height, node.height, index)));
            }
        }
        // Under one level the lowest ground goes first, so a river crosses a hollow along its floor.
        let mut order = Vec::with_capacity(self.nodes.len());
        while let Some(Reverse((level, _, index))) = front.pop() {
            order.push(index);
            for way in AROUND {
                if let Some(other) = self.beside(index, way).filter(|i| levels[*i].is_none()) {
                    let node = &mut self.nodes[other];
                    (node.way, levels[other]) = (-way, Some(level.max(node.height)));
                    front.push(Reverse((level.max(node.height), node.height, other)));
                }
            }
        }
        (order, levels.into_iter().flatten().collect())
    }

    /// Fills the stretches of one level that are wide enough, and deep or quite flat.
    fn fill_lakes(&mut self, levels: &[i32], least_cells: usize) {
        let mut is_seen = vec![false; levels.len()];
        for start in 0..levels.len() {
            if std::mem::replace(&mut is_seen[start], true) {
                continue;
            }
            let (level, mut members, mut done) = (levels[start], vec![start], 0);
            let mut inner = 0;
            while let Some(&index) = members.get(done) {
                let level_with =
                    |way: &IVec2| self.beside(index, *way).filter(|i| levels[*i] == level);
                inner += usize::from(AROUND.iter().filter_map(level_with).count() == AROUND.len());
                let new = AROUND.iter().filter_map(level_with);
                members.extend(new.filter(|i| !std::mem::replace(&mut is_seen[*i], true)));
                done += 1;
            }
            let depths = || members.iter().map(|index| level - self.nodes[*index].height);
            let is_flat = depths().filter(|depth| *depth == 0).count() * 10 >= 9 * members.len();
            let is_deep = depths().map(i64::from).sum::<i64>() >= LAKE_DEPTH * members.len() as i64;
            if inner >= least_cells && level > 0 && (is_flat || is_deep) {
                for index in members {
                    let node = &mut self.nodes[index];
                    (node.height, node.is_lake) = (level, node.way != IVec2::ZERO);
                }
            }
        }
    }

    /// Sums the areas, and cuts through whatever a river would have to climb.
    fn drain(&mut self, order: &[usize]) {
        for &index in order.iter().rev() {
            let (node, next) = (self.nodes[index], self.next(index));
            if next != index {
                let next = &mut self.nodes[next];
                next.area += node.area;
                next.height = if next.is_lake { next.height } else { next.height.min(node.height) };
            }
        }
        // A lake keeps its level, and backs up into what was cut below that.
        for &index in order {
            self.nodes[index].height =
                self.nodes[index].height.max(self.nodes[self.next(index)].height);
        }
    }

    /// Each cell keeps the largest river of its four, which is the one that leaves it.
    fn halved(&self) -> Self {
        let mut coarse = Self::new(self.first >> 1, (self.first + self.size - 1) >> 1);
        for (index, node) in self.nodes.iter().enumerate() {
            let cell = self.cell(index);
            let Some(parent) = coarse.index(cell >> 1).map(|at| &mut coarse.nodes[at]) else {
                continue;
            };
            if node.area > parent.area {
                let place =
                    (((cell & 1) * STEPS + node.place) / 2).clamp([13; 2].into(), [51; 2].into());
                *parent = Node { place, way: ((cell + node.way) >> 1) - (cell >> 1), ..*node };
            }
        }
        coarse
    }

    /// `pack_node` of `drainage/nodes.wgsl`.
    fn packed(&self, cell: IVec2) -> UVec4 {
        const LAKE: u32 = 1;
        const INTO_LAKE: u32 = 2;
        const OUTLET: u32 = 8;
        let outside = Node { place: IVec2::splat(STEPS / 2), ..Node::default() };
        let [node, next] = match self.index(cell) {
            Some(index) => [index, self.next(index)].map(|index| self.nodes[index]),
            None => [outside; 2],
        };
        let run = (node.way * STEPS + next.place - node.place + 128).as_uvec2();
        let flags = (u32::from(node.is_lake) * LAKE)
            | (u32::from(next.is_lake) * INTO_LAKE)
            | (u32::from(node.way == IVec2::ZERO) * OUTLET);
        let place = node.place.as_uvec2();
        let [flow, next_flow] = [node, next].map(|node| code(node.area) + 64);
        UVec4::new(
            (node.height.clamp(-0x7f_ffff, 0x7f_ffff) << 8) as u32,
            node.height.saturating_sub(next.height).clamp(0, 0x3ffff) as u32,
            place.x | place.y << 6 | run.x << 12 | run.y << 20 | flags << 28,
            code(node.area) | flow << 8 | next_flow << 16,
        )
    }
}

/// `node_code`.
fn code(number: u32) -> u32 {
    let zeros = number.max(1).leading_zeros();
    (31 - zeros) * 8 + (number.max(1) << zeros >> 28 & 7)
}

impl Traced {
    pub fn new(heights: &Heights) -> Self {
        let cell_metres = heights.cell_metres();
        let mut finest = Tier::sampled(heights, cell_metres);
        let (order, levels) = finest.flood(heights.has_sea);
        let lake_cells = (LAKE_SQUARE_METRES / (cell_metres * cell_metres)) as usize;
        finest.fill_lakes(&levels, lake_cells.max(LAKE_CELLS));
        finest.drain(&order);
        let coarser = |tier: &Tier| (tier.size.max_element() > 2).then(|| tier.halved());
        Self { tiers: std::iter::successors(Some(finest), coarser).collect() }
    }

    /// Leaves `tile` in `net_tile`.
    pub fn upload(&self, recorder: &mut Recorder, tile: TileId) -> Result<()> {
        let empty = Tier { first: IVec2::ZERO, size: IVec2::ZERO, nodes: Vec::new() };
        let tier = self.tiers.get(tile.tier as usize).unwrap_or(&empty);
        let (corner, side) = (tile.at * TILE as i32 - APRON as i32, PAGE as i32);
        let cells = (0..side * side).map(|i| corner.wrapping_add(ivec2(i % side, i / side)));
        let nodes: Vec<UVec4> = cells.map(|cell| tier.packed(cell)).collect();
        let Recorder { encoder, resources, .. } = recorder;
        upload(resources.device(), encoder, &resources["net_tile"], 0, bytemuck::cast_slice(&nodes))
    }
}
