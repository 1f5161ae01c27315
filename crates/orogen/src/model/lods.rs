//! Makes a model's LODs. Solid parts lose edges. Leaves have none to lose, so fewer stay, and grow.

use super::{Model, ModelLod, ModelMaterial, ModelVertex};
use glam::Vec3;
use optimesh::simplifier::{
    Attributes, SIMPLIFY_ERROR_ABSOLUTE, SIMPLIFY_PERMISSIVE, SIMPLIFY_PRUNE,
    SIMPLIFY_VERTEX_PROTECT, SimplifyTarget, VertexData, simplify_with_attributes,
};
use rustc_hash::FxHashMap;

/// Each LOD aims for this share of the triangles of the one before.
const STEP: usize = 3;
/// A model with fewer triangles needs no coarser LOD, and a crown with fewer cards keeps them all.
const FEWEST_TRIANGLES: usize = 96;
const FEWEST_CARDS: usize = 24;
/// The most that a LOD may stray, as a share of the model's size. An impostor serves from there on.
const LARGEST_ERROR: f32 = 0.04;
/// How much of a card's growth counts as its error: among many, one that moves hardly shows.
const CARD_ERROR: f32 = 0.06;

pub(super) fn bounds<'a>(vertices: impl IntoIterator<Item = &'a ModelVertex>) -> [Vec3; 2] {
    let places = vertices.into_iter().map(|vertex| Vec3::from(vertex.position));
    places.fold([Vec3::MAX, Vec3::MIN], |[low, high], at| [low.min(at), high.max(at)])
}

impl ModelLod {
    /// Adds `triangles`, and those of `vertices` that they use.
    pub(super) fn append(&mut self, vertices: &[ModelVertex], triangles: &[[u32; 3]]) {
        let mut numbers = FxHashMap::default();
        for triangle in triangles {
            self.triangles.push(triangle.map(|index| {
                *numbers.entry(index).or_insert_with(|| {
                    self.vertices.push(vertices[index as usize]);
                    self.vertices.len() as u32 - 1
                })
            }));
        }
    }

    fn size(&self) -> f32 {
        let [low, high] = bounds(&self.vertices);
        low.distance(high)
    }

    /// For each vertex, the first that is in the same place.
    fn twins(&self) -> Vec<u32> {
        let mut firsts = FxHashMap::default();
        let first = |(index, vertex): (u32, &ModelVertex)| {
            *firsts.entry(vertex.position.map(f32::to_bits)).or_insert(index)
        };
        (0..).zip(&self.vertices).map(first).collect()
    }

    /// Its connected pieces.
    fn cards(&self) -> Vec<Self> {
        fn root(parents: &mut [u32], mut index: u32) -> u32 {
            while parents[index as usize] != index {
                parents[index as usize] = parents[parents[index as usize] as usize];
                index = parents[index as usize];
            }
            index
        }
        let mut parents = self.twins();
        for triangle in &self.triangles {
            let roots = triangle.map(|index| root(&mut parents, index));
            roots.iter().for_each(|other| parents[*other as usize] = roots[0]);
        }
        let mut triangles = self.triangles.clone();
        triangles.sort_by_cached_key(|triangle| root(&mut parents, triangle[0]));
        let pieces =
            triangles.chunk_by(|a, b| root(&mut parents, a[0]) == root(&mut parents, b[0]));
        let card = |triangles| {
            let mut card = Self::default();
            card.append(&self.vertices, triangles);
            card
        };
        pieces.map(card).collect()
    }

    /// With about one triangle in `fewer`, if that takes it no further than `most` from where it is.
    fn simplified(&self, fewer: usize, most: f32) -> Self {
        const STRIDE: usize = size_of::<ModelVertex>();
        let floats: &[f32] = bytemuck::cast_slice(&self.vertices);
        // Hard edges may be smoothed over, but a texture's seams stay.
        let mut flags = vec![0; self.vertices.len()];
        for (index, twin) in self.twins().into_iter().enumerate() {
            if self.vertices[index].uv != self.vertices[twin as usize].uv {
                [flags[index], flags[twin as usize]] = [SIMPLIFY_VERTEX_PROTECT; 2];
            }
        }
        let normals: Vec<f32> = self.vertices.iter().flat_map(|vertex| vertex.normal).collect();
        let mut indices = vec![0; 3 * self.triangles.len()];
        let (count, error) = simplify_with_attributes(
            &mut indices,
            self.triangles.as_flattened(),
            &VertexData { positions: floats, count: self.vertices.len(), stride: STRIDE },
            &Attributes { data: &normals, stride: 12, weights: &[0.3; 3], count: 3 },
            Some(&flags),
            &SimplifyTarget {
                target_index_count: 3 * self.triangles.len().div_ceil(fewer),
                target_error: most,
                options: SIMPLIFY_ERROR_ABSOLUTE | SIMPLIFY_PERMISSIVE | SIMPLIFY_PRUNE,
            },
        );
        let mut coarser = Self { error, ..Self::default() };
        coarser.append(&self.vertices, indices[..count].as_chunks().0);
        coarser
    }
}

/// About one in `fewer` of `cards`, grown so that they hide as much as all did.
fn thinned(cards: &[ModelLod], fewer: usize) -> ModelLod {
    let share = (1.0 / fewer as f64).max(FEWEST_CARDS as f64 / cards.len() as f64);
    let growth = share.recip().sqrt() as f32;
    let mut crown = ModelLod::default();
    // The golden ratio spreads them evenly, and each LOD's are among those of the one before.
    let is_kept = |index: u32| (f64::from(index) * 0.618_033_988_749_895).fract() < share;
    for (_, card) in (0..).zip(cards).filter(|(index, _)| is_kept(*index)) {
        let [low, high] = bounds(&card.vertices);
        let grown = |vertex: &ModelVertex| ModelVertex {
            position: low.midpoint(high).lerp(vertex.position.into(), growth).into(),
            ..*vertex
        };
        crown.append(&card.vertices.iter().map(grown).collect::<Vec<_>>(), &card.triangles);
        crown.error = crown.error.max(CARD_ERROR * (growth - 1.0) * card.size());
    }
    crown
}

/// `groups` has the triangles of each of `materials`.
pub(super) fn of(groups: &[ModelLod], materials: &[ModelMaterial]) -> Vec<ModelLod> {
    let join = |parts: &[ModelLod]| {
        let mut whole = ModelLod::default();
        for part in parts {
            whole.append(&part.vertices, &part.triangles);
            whole.error = whole.error.max(part.error);
        }
        whole
    };
    let mut lods = vec![join(groups)];
    let most = LARGEST_ERROR * lods[0].size();
    let cards_of = |(group, material): (&ModelLod, &ModelMaterial)| {
        material.cutoff.map(|_| group.cards()).filter(|cards| cards.len() > FEWEST_CARDS)
    };
    let cards: Vec<_> = groups.iter().zip(materials).map(cards_of).collect();
    let mut parts = groups.to_vec();
    for fewer in (1..Model::MAX_LODS as u32).map(|level| STEP.pow(level)) {
        for (part, cards) in parts.iter_mut().zip(&cards) {
            let mut coarser = match cards {
                Some(cards) => thinned(cards, fewer),
                None if part.triangles.is_empty() => continue,
                None => part.simplified(STEP, most),
            };
            coarser.error += if cards.is_some() { 0.0 } else { part.error };
            *part = coarser;
        }
        let (next, last) = (join(&parts), lods[lods.len() - 1].triangles.len());
        if last <= FEWEST_TRIANGLES || !(1..=last * 2 / 3).contains(&next.triangles.len()) {
            break;
        }
        lods.push(next);
    }
    lods
}
