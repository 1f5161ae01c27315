//! An edit as it is written: one flat record, with no field that it does not need.

use super::{Edit, Mask, Op, Plane, Shape};
use crate::{Error, Result, error::suggest, file_system::FileSystem, text::Text};
use glam::{DQuat, DVec3};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};
use std::path::Path;

/// The largest list of edits in one file.
const MAX_LIST_BYTES: u64 = 256 << 20;

const OPS: [(&str, Op); 8] = [
    ("add", Op::Add),
    ("dig", Op::Dig),
    ("paint", Op::Paint),
    ("smooth", Op::Smooth),
    ("flatten", Op::Flatten),
    ("protect", Op::Protect),
    ("unprotect", Op::Unprotect),
    ("clear", Op::Clear),
];

/// Each with what to say of one that has other measures.
const SHAPES: [(&str, &str); 10] = [
    ("sphere", "takes a `radius` and no other size"),
    ("box", "takes a `size` and no radius or height"),
    ("capsule", "takes a `radius` and a `height`, and no size"),
    ("cylinder", "takes a `radius` and a `height`, and no size"),
    ("structure", "has a size of its own"),
    ("path", "takes a `width`, may have a `height` and a `slope`, and has no other size"),
    ("mesh", "has a size of its own, and takes only a `scale`"),
    ("stamp", "takes a `size` and no other measure"),
    ("piece", "takes a `size` and no other measure"),
    ("plant", "has a size of its own, and takes only a `scale`"),
];

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an edit")]
struct Wire {
    op: String,
    shape: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    at: Option<DVec3>,
    #[serde(skip_serializing_if = "Option::is_none")]
    radius: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    size: Option<DVec3>,
    #[serde(skip_serializing_if = "Option::is_none")]
    height: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rotation: Option<DQuat>,
    #[serde(skip_serializing_if = "Option::is_none")]
    blend: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    material: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    structure: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    strength: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    target: Option<Plane>,
    #[serde(skip_serializing_if = "Option::is_none")]
    width: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    slope: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    points: Option<Vec<DVec3>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    mesh: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    scale: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stamp: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    plant: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    voxels: Option<Box<Mask>>,
}

/// A binary format gets the JSON as a string. Fields known only by their order could never be added to.
impl Serialize for Edit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let wire = Wire::from(self.clone());
        match serializer.is_human_readable() {
            true => wire.serialize(serializer),
            false => {
                serde_json::to_string(&wire).map_err(ser::Error::custom)?.serialize(serializer)
            }
        }
    }
}

impl<'de> Deserialize<'de> for Edit {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let wire: Wire = match deserializer.is_human_readable() {
            true => Wire::deserialize(deserializer)?,
            false => serde_json::from_str(&String::deserialize(deserializer)?)
                .map_err(de::Error::custom)?,
        };
        wire.try_into().map_err(de::Error::custom)
    }
}

impl From<Edit> for Wire {
    fn from(edit: Edit) -> Self {
        let is_path = matches!(edit.shape, Shape::Path { .. });
        let wire = Self {
            op: OPS[edit.op as usize].0.into(),
            at: Some(edit.at).filter(|at| !is_path || *at != DVec3::ZERO),
            rotation: Some(edit.rotation).filter(|turn| !is_path || *turn != DQuat::IDENTITY),
            blend: Some(edit.blend),
            material: edit.material,
            structure: edit.structure,
            strength: Some(edit.strength),
            target: edit.target,
            points: Some(edit.points).filter(|points| !points.is_empty()),
            mesh: edit.mesh,
            stamp: edit.stamp,
            plant: edit.plant,
            voxels: edit.voxels,
            ..Self::default()
        };
        let (shape, wire) = match edit.shape {
            Shape::Sphere { radius } => ("sphere", Self { radius: Some(radius), ..wire }),
            Shape::Box { size } => ("box", Self { size: Some(size), ..wire }),
            Shape::Capsule { radius, height } => {
                ("capsule", Self { radius: Some(radius), height: Some(height), ..wire })
            }
            Shape::Cylinder { radius, height } => {
                ("cylinder", Self { radius: Some(radius), height: Some(height), ..wire })
            }
            Shape::Structure => ("structure", wire),
            Shape::Path { width, height, slope } => {
                ("path", Self { width: Some(width), height, slope, ..wire })
            }
            Shape::Mesh { scale } => ("mesh", Self { scale: Some(scale), ..wire }),
            Shape::Stamp { size } => ("stamp", Self { size: Some(size), ..wire }),
            Shape::Plant { scale } => ("plant", Self { scale: Some(scale), ..wire }),
            Shape::Piece { size } => ("piece", Self { size: Some(size), ..wire }),
        };
        Self { shape: shape.into(), ..wire }
    }
}

impl Wire {
    /// The shape of this name, if it has just the measures that it takes.
    fn shape(&self, name: &str) -> Option<Shape> {
        let Self { mut radius, mut size, mut height, mut width, mut slope, mut scale, .. } = *self;
        let shape = match name {
            "sphere" => Shape::Sphere { radius: radius.take()? },
            "box" => Shape::Box { size: size.take()? },
            "capsule" => Shape::Capsule { radius: radius.take()?, height: height.take()? },
            "cylinder" => Shape::Cylinder { radius: radius.take()?, height: height.take()? },
            "structure" => Shape::Structure,
            "path" => {
                Shape::Path { width: width.take()?, height: height.take(), slope: slope.take() }
            }
            "mesh" => Shape::Mesh { scale: scale.take().unwrap_or(1.0) },
            "plant" => Shape::Plant { scale: scale.take().unwrap_or(1.0) },
            "stamp" => Shape::Stamp { size: size.take()? },
            "piece" => Shape::Piece { size: size.take()? },
            _ => return None,
        };
        let is_spare = [radius, height, width, slope, scale].iter().any(Option::is_some);
        (!is_spare && size.is_none()).then_some(shape)
    }
}

impl TryFrom<Wire> for Edit {
    type Error = String;

    fn try_from(wire: Wire) -> Result<Self, String> {
        let [op, name] = [&wire.op, &wire.shape].map(|name| name.trim().to_lowercase());
        let Some(&(_, op)) = OPS.iter().find(|(name, _)| *name == op) else {
            return Err(format!("no op `{op}`{}", suggest(&op, OPS.map(|(name, _)| name))));
        };
        let Some((_, rule)) = SHAPES.iter().find(|(known, _)| *known == name) else {
            return Err(format!(
                "no shape `{name}`{}",
                suggest(&name, SHAPES.map(|(name, _)| name))
            ));
        };
        let shape = wire.shape(&name).ok_or_else(|| format!("a {name} {rule}"))?;
        let at = wire.at.or((name == "path").then_some(DVec3::ZERO));
        let plain = Edit::new(op, shape, at.ok_or("missing field `at`")?);
        Ok(Self {
            rotation: wire.rotation.unwrap_or(plain.rotation),
            blend: wire.blend.unwrap_or(plain.blend),
            strength: wire.strength.unwrap_or(plain.strength),
            material: wire.material,
            structure: wire.structure,
            target: wire.target,
            points: wire.points.unwrap_or_default(),
            mesh: wire.mesh,
            stamp: wire.stamp,
            plant: wire.plant,
            voxels: wire.voxels,
            ..plain
        })
    }
}

impl Edit {
    /// Reads a JSON list of edits.
    pub fn list_from_json(json: &str) -> Result<Vec<Self>> {
        parse(&Text::new("edits", json))
    }

    /// Reads a file with a JSON list of edits, of at most 256 MiB.
    pub fn load_list(path: impl AsRef<Path>) -> Result<Vec<Self>> {
        parse(&Text::read(&FileSystem::Disk, path.as_ref(), MAX_LIST_BYTES)?)
    }
}

fn parse(source: &Text) -> Result<Vec<Edit>> {
    serde_json::from_str(&source.text).map_err(|error| {
        let place = format!(" at line {} column {}", error.line(), error.column());
        let message = error.to_string().replace(&place, "");
        let message =
            message.replace("expected a sequence", "expected a list of edits in [brackets]");
        let message = message
            .replace("expected value", "this is not JSON, which has no comments, NaN or Infinity");
        Error::Source { file: source.name.clone(), line: Some(error.line() as u32), message }
    })
}
