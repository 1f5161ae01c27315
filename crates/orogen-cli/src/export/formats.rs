//! The mesh formats.

use super::{axes::Axes, glb, vectors::write_vectors};
use crate::output::extension_among;
use anyhow::Result;
use glam::Vec3;
use orogen::{Mesh, Style};
use std::{collections::HashSet, io::Write, path::Path};

#[derive(Clone, Copy)]
pub enum Format {
    Glb,
    Obj,
    Ply,
    Stl,
}

impl Format {
    pub fn of(path: &Path) -> Result<Self> {
        Ok([Self::Glb, Self::Obj, Self::Ply, Self::Stl]
            [extension_among(path, &["glb", "obj", "ply", "stl"])?])
    }
}

/// How the meshes of one export become files.
#[derive(Clone, Copy)]
pub struct Writer {
    pub format: Format,
    pub axes: Axes,
    pub style: Style,
}

impl Writer {
    pub fn write(self, mut mesh: Mesh, file: &mut impl Write) -> Result<()> {
        self.axes.apply(&mut mesh);
        match self.format {
            Format::Glb => glb::write(&mesh, file),
            Format::Obj => write_obj(&mesh, file),
            Format::Ply => write_ply(&mesh, file),
            Format::Stl => write_stl(&mesh, self.style, file),
        }
    }
}

/// Colours follow the positions, as most tools read them.
fn write_obj(mesh: &Mesh, file: &mut impl Write) -> Result<()> {
    writeln!(file, "# Orogen terrain")?;
    for ([x, y, z], color) in mesh.positions.iter().zip(&mesh.colors) {
        let [r, g, b] = color.map(|byte| f32::from(byte) / 255.0);
        writeln!(file, "v {x} {y} {z} {r:.3} {g:.3} {b:.3}")?;
    }
    for [x, y, z] in &mesh.normals {
        writeln!(file, "vn {x:.4} {y:.4} {z:.4}")?;
    }
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|index| index + 1);
        writeln!(file, "f {a}//{a} {b}//{b} {c}//{c}")?;
    }
    Ok(())
}

fn write_ply(mesh: &Mesh, file: &mut impl Write) -> Result<()> {
    writeln!(
        file,
        "ply\nformat binary_little_endian 1.0\nelement vertex {}",
        mesh.positions.len()
    )?;
    for name in ["x", "y", "z", "nx", "ny", "nz"] {
        writeln!(file, "property float {name}")?;
    }
    for name in ["red", "green", "blue", "material"] {
        writeln!(file, "property uchar {name}")?;
    }
    writeln!(
        file,
        "element face {}\nproperty list uchar uint vertex_indices\nend_header",
        mesh.triangles.len()
    )?;
    for (index, position) in mesh.positions.iter().enumerate() {
        write_vectors(&[*position, mesh.normals[index]], file)?;
        file.write_all(&mesh.colors[index])?;
        file.write_all(&[mesh.materials[index]])?;
    }
    for triangle in &mesh.triangles {
        file.write_all(&[3])?;
        file.write_all(triangle.map(u32::to_le_bytes).as_flattened())?;
    }
    Ok(())
}

fn write_stl(mesh: &Mesh, style: Style, file: &mut impl Write) -> Result<()> {
    write!(file, "{:80}", "Orogen terrain")?;
    file.write_all(&(mesh.triangles.len() as u32).to_le_bytes())?;
    let positions = match style {
        Style::Smooth => distinct_positions(mesh),
        _ => mesh.positions.iter().map(|&position| position.into()).collect(),
    };
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|index| positions[index as usize]);
        write_vectors(&[(b - a).cross(c - a).normalize_or_zero(), a, b, c].map(Vec3::into), file)?;
        file.write_all(&[0; 2])?;
    }
    Ok(())
}

/// STL has no indices, so readers join corners by position. Two vertices that happen to coincide
/// would be joined too and pinch the surface, so the later one moves by the least step that shows.
fn distinct_positions(mesh: &Mesh) -> Vec<Vec3> {
    let mut taken = HashSet::new();
    let place = |position: &[f32; 3]| {
        let mut position = Vec3::from(*position) + 0.0;
        while !taken.insert(position.to_array().map(f32::to_bits)) {
            position.y = (position.y + 1e-6).next_up();
        }
        position
    };
    mesh.positions.iter().map(place).collect()
}
