//! MagicaVoxel's `.vox`: all the visible models of its scene, as one grid of colours with y up.

use super::Reason;
use dot_vox::{Dict, DotVoxData, SceneNode};
use glam::{I64Vec3, UVec3};

/// The most voxels in the boxes of all a world's structures together.
pub(crate) const MAX_VOXELS: usize = 1 << 26;
/// The most along a side: an edit that places a structure is no larger than any other.
const MAX_SIDE: i64 = 16_384;
/// The most nodes visited and voxels placed, however often the scene repeats them.
const MAX_NODES: usize = 1 << 16;
const MAX_PLACED: usize = 1 << 25;

pub(crate) struct Model {
    pub size: UVec3,
    /// 1 + an index into `palette`, or 0 where it is empty; y fastest, then x.
    pub voxels: Vec<u8>,
    /// sRGB.
    pub palette: Vec<[u8; 3]>,
}

/// A turn or mirroring by right angles, as rows, and then a move.
#[derive(Clone, Copy)]
struct Pose {
    rows: [I64Vec3; 3],
    shift: I64Vec3,
}

impl Pose {
    const AT_REST: Self = Self { rows: I64Vec3::AXES, shift: I64Vec3::ZERO };

    fn of(frame: &Dict) -> Result<Self, Reason> {
        let mut pose = Self::AT_REST;
        if let Some(text) = frame.get("_t") {
            let numbers: Option<Vec<i64>> = text
                .split_whitespace()
                .map(|word| word.parse::<i32>().ok().map(i64::from))
                .collect();
            pose.shift = I64Vec3::from_array(
                numbers.and_then(|n| n.try_into().ok()).ok_or("a translation is damaged")?,
            );
        }
        if let Some(text) = frame.get("_r") {
            // Two bits each give the column of the first two rows' one entry, and three the signs.
            let bits: usize = text.trim().parse().map_err(|_| "a rotation is damaged")?;
            let (first, second) = (bits & 3, bits >> 2 & 3);
            if first == second || first == 3 || second == 3 {
                return Err("a rotation is damaged".into());
            }
            let columns = [first, second, 3 - first - second];
            pose.rows = std::array::from_fn(|row| {
                I64Vec3::AXES[columns[row]] * if bits >> (4 + row) & 1 == 1 { -1 } else { 1 }
            });
        }
        Ok(pose)
    }

    fn turn(self, vector: I64Vec3) -> I64Vec3 {
        I64Vec3::from_array(self.rows.map(|row| row.dot(vector)))
    }

    fn after(self, inner: Self) -> Self {
        let rows = self
            .rows
            .map(|row| inner.rows[0] * row.x + inner.rows[1] * row.y + inner.rows[2] * row.z);
        Self { rows, shift: self.turn(inner.shift) + self.shift }
    }
}

impl Model {
    pub fn read(bytes: &[u8]) -> Result<Self, Reason> {
        check_chunks(bytes)?;
        let file = dot_vox::load_bytes(bytes)?;
        let mut placed: Vec<(I64Vec3, u8)> = Vec::new();
        for (index, pose) in instances(&file)? {
            let model =
                file.models.get(index).ok_or("its scene names a model that it does not have")?;
            if placed.len() + model.voxels.len() > MAX_PLACED {
                return Err(format!("it has more than {MAX_PLACED} voxels"));
            }
            let pivot = I64Vec3::from(UVec3::new(model.size.x, model.size.y, model.size.z) / 2);
            placed.extend(model.voxels.iter().map(|voxel| {
                // In half voxels, so that it is the voxel's centre that turns.
                let centre =
                    (I64Vec3::new(voxel.x.into(), voxel.y.into(), voxel.z.into()) - pivot) * 2 + 1;
                let at: I64Vec3 = (pose.turn(centre) >> 1) + pose.shift;
                (I64Vec3::new(at.x, at.z, -at.y), voxel.i + 1)
            }));
        }
        let places = || placed.iter().map(|(at, _)| *at);
        let (low, high) = places()
            .reduce(I64Vec3::min)
            .zip(places().reduce(I64Vec3::max))
            .ok_or("it has no visible voxel")?;
        let size = high - low + 1;
        if size.max_element() > MAX_SIDE || size.element_product() > MAX_VOXELS as i64 {
            return Err(format!(
                "its box is {size} voxels, and the limit is {MAX_VOXELS} in all and {MAX_SIDE} a side"
            ));
        }
        let mut voxels = vec![0; size.element_product() as usize];
        for (at, color) in placed {
            let at = at - low;
            voxels[((at.z * size.x + at.x) * size.y + at.y) as usize] = color;
        }
        let mut palette: Vec<[u8; 3]> =
            file.palette.iter().map(|color| [color.r, color.g, color.b]).collect();
        palette.resize(256, [128; 3]);
        Ok(Self { size: size.as_uvec3(), voxels, palette })
    }
}

/// dot_vox passes over a chunk that is cut short, and recurses into nested ones without a limit.
fn check_chunks(bytes: &[u8]) -> Result<(), Reason> {
    if !bytes.starts_with(b"VOX ") {
        return Err("it is not a MagicaVoxel file".into());
    }
    let word = |at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    let walk = || {
        let mut at = 20usize.checked_add(word(12)?)?;
        let end = at.checked_add(word(16)?).filter(|end| *end <= bytes.len())?;
        while at < end {
            let (content, children) = (word(at + 4)?, word(at + 8)?);
            let holds_its_voxels =
                &bytes[at..at + 4] != b"XYZI" || word(at + 12)?.checked_mul(4)? < content;
            at = (at + 12)
                .checked_add(content)
                .filter(|next| children == 0 && holds_its_voxels && *next <= end)?;
        }
        Some(())
    };
    walk().ok_or_else(|| "it is damaged or cut short".into())
}

/// Each visible use of a model. Old files have no scene, and show their first model.
fn instances(file: &DotVoxData) -> Result<Vec<(usize, Pose)>, Reason> {
    if file.scenes.is_empty() {
        return Ok(file.models.iter().take(1).map(|_| (0, Pose::AT_REST)).collect());
    }
    let is_hidden = |attributes: &Dict| attributes.get("_hidden").is_some_and(|value| value == "1");
    let (mut found, mut open) = (Vec::new(), vec![(0, Pose::AT_REST)]);
    for _ in 0..MAX_NODES {
        let Some((node, pose)) = open.pop() else { return Ok(found) };
        match file
            .scenes
            .get(node as usize)
            .ok_or("its scene names a node that it does not have")?
        {
            SceneNode::Transform { attributes, frames, child, layer_id } => {
                let layer = file.layers.get(*layer_id as usize);
                if !is_hidden(attributes)
                    && !layer.is_some_and(|layer| is_hidden(&layer.attributes))
                {
                    let own = frames
                        .first()
                        .map_or(Ok(Pose::AT_REST), |frame| Pose::of(&frame.attributes))?;
                    open.push((*child, pose.after(own)));
                }
            }
            SceneNode::Group { children, .. } if open.len() < MAX_NODES => {
                open.extend(children.iter().rev().map(|&child| (child, pose)))
            }
            SceneNode::Group { .. } => break,
            // Further models are frames of an animation.
            SceneNode::Shape { models, .. } => {
                found.extend(models.first().map(|model| (model.model_id as usize, pose)))
            }
        }
    }
    Err(format!("its scene has a cycle, or more than {MAX_NODES} nodes"))
}
