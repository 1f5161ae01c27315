//! The record of all that a set of tiles depends on. Tiles of two exports must never be mixed.

use super::{axes::Axes, fingerprint::fingerprint};
use crate::{args::Loaded, output::Output};
use anyhow::{Context, Result, bail};
use glam::U64Vec2;
use orogen::Export;
use serde_json::{Value, json};
use std::{io::ErrorKind, path::PathBuf};

const FORMAT: u32 = 1;

pub struct Manifest {
    pub path: PathBuf,
    record: Value,
}

impl Manifest {
    pub fn new(
        path: PathBuf,
        loaded: &Loaded,
        whole: &Export,
        axes: Axes,
        side: f64,
        counts: U64Vec2,
    ) -> Self {
        let mut record = json!({
            "format": FORMAT,
            "fingerprint": fingerprint(loaded),
            "min": whole.min,
            "max": whole.max,
            "origin": whole.origin,
            "closed": whole.closed,
            "tile": side,
            "tiles": counts,
        });
        // Each is written only where its flag is given, so that older manifests still match.
        let optional = [
            ("simplify", whole.simplify.map(Value::from)),
            ("solid", whole.solid.then_some(true.into())),
            ("up", axes.is_z_up.then(|| "z".into())),
            ("scale", (axes.scale != 1.0).then(|| axes.scale.into())),
        ];
        for (key, value) in optional {
            value.into_iter().for_each(|value| record[key] = value);
        }
        Self { path, record }
    }

    /// Another manifest in its place is an error.
    pub fn is_on_disk(&self) -> Result<bool> {
        let path = self.path.display();
        match std::fs::read(&self.path) {
            Ok(old) if serde_json::from_slice(&old).ok().as_ref() == Some(&self.record) => Ok(true),
            Ok(_) => bail!(
                "{path} is from an export of another world or box: remove it and its tiles, or choose another name"
            ),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
            Err(error) => Err(error).with_context(|| format!("cannot read {path}")),
        }
    }

    /// It looks again first, as another job may have written one since.
    pub fn write(&self, output: Output) -> Result<()> {
        if self.is_on_disk()? {
            return Ok(());
        }
        output.write(|file| Ok(serde_json::to_writer_pretty(file, &self.record)?))
    }
}
