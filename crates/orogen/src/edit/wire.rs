//! An edit as it is written: one flat record, with no field that it does not need.

use super::{Edit, Op, Plane, Shape};
use crate::{Error, Result, error::suggest, file_system::FileSystem, text::Text};
use glam::{DQuat, DVec3};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};
use std::path::Path;

/// The largest list of edits in one file.
const MAX_LIST_BYTES: u64 = 256 << 20;

const OPS: [(&str, Op); 5] = [
    ("add", Op::Add),
    ("dig", Op::Dig),
    ("paint", Op::Paint),
    ("smooth", Op::Smooth),
    ("flatten", Op::Flatten),
];

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an edit")]
struct Wire {
    op: String,
    shape: String,
    at: DVec3,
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
        let (shape, radius, size, height) = match edit.shape {
            Shape::Sphere { radius } => ("sphere", Some(radius), None, None),
            Shape::Box { size } => ("box", None, Some(size), None),
            Shape::Capsule { radius, height } => ("capsule", Some(radius), None, Some(height)),
            Shape::Cylinder { radius, height } => ("cylinder", Some(radius), None, Some(height)),
            Shape::Structure => ("structure", None, None, None),
        };
        Self {
            op: OPS[edit.op as usize].0.into(),
            shape: shape.into(),
            at: edit.at,
            radius,
            size,
            height,
            rotation: Some(edit.rotation),
            blend: Some(edit.blend),
            material: edit.material,
            structure: edit.structure,
            strength: Some(edit.strength),
            target: edit.target,
        }
    }
}

impl TryFrom<Wire> for Edit {
    type Error = String;

    fn try_from(wire: Wire) -> Result<Self, String> {
        let [op, shape] = [&wire.op, &wire.shape].map(|name| name.trim().to_lowercase());
        let Some(&(_, op)) = OPS.iter().find(|(name, _)| *name == op) else {
            return Err(format!("no op `{op}`{}", suggest(&op, OPS.map(|(name, _)| name))));
        };
        let shape = match (shape.as_str(), wire.radius, wire.size, wire.height) {
            ("sphere", Some(radius), None, None) => Shape::Sphere { radius },
            ("box", None, Some(size), None) => Shape::Box { size },
            ("capsule", Some(radius), None, Some(height)) => Shape::Capsule { radius, height },
            ("cylinder", Some(radius), None, Some(height)) => Shape::Cylinder { radius, height },
            ("structure", None, None, None) => Shape::Structure,
            ("structure", ..) => return Err("a structure has a size of its own".into()),
            ("sphere", ..) => return Err("a sphere takes a `radius` and no other size".into()),
            ("box", ..) => return Err("a box takes a `size` and no radius or height".into()),
            ("capsule" | "cylinder", ..) => {
                return Err(format!("a {shape} takes a `radius` and a `height`, and no size"));
            }
            _ => {
                let hint = suggest(&shape, ["sphere", "box", "capsule", "cylinder", "structure"]);
                return Err(format!("no shape `{shape}`{hint}"));
            }
        };
        let plain = Edit::new(op, shape, wire.at);
        Ok(Self {
            rotation: wire.rotation.unwrap_or(plain.rotation),
            blend: wire.blend.unwrap_or(plain.blend),
            strength: wire.strength.unwrap_or(plain.strength),
            material: wire.material,
            structure: wire.structure,
            target: wire.target,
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
