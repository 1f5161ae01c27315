//! The bare triangles of an OBJ, STL or glTF file.

use super::{Bytes, Reason, extension};
use glam::Vec3;

type Triangle = [Vec3; 3];

/// The most corners of one face of an OBJ.
const MAX_CORNERS: usize = 1024;

pub(crate) fn read_triangles(name: &str, bytes: &Bytes) -> Result<Vec<Triangle>, Reason> {
    match extension(name).as_str() {
        "obj" => obj(&text_of(bytes)),
        "stl" => binary_stl(bytes).map_or_else(|| text_stl(&text_of(bytes)), Ok),
        #[cfg(feature = "art")]
        "glb" | "gltf" | "zip" => {
            let parts = super::art::Gltf::open(bytes)?.parts(None)?;
            let triangles = parts.iter().flat_map(|part| {
                let corner = |index: u32| Vec3::from(part.vertices[index as usize].position);
                part.triangles.iter().map(move |triangle| triangle.map(corner))
            });
            Ok(triangles.collect())
        }
        #[cfg(not(feature = "art"))]
        "glb" | "gltf" | "zip" => {
            Err("this program was built without orogen's `art` feature".into())
        }
        other => Err(format!("a .{other} file is no mesh; give a .glb, .gltf, .obj or .stl")),
    }
}

/// Names and comments may be in any code page, as nothing is read of them.
fn text_of(bytes: &[u8]) -> String {
    let text =
        crate::text::decode("", bytes).unwrap_or_else(|_| String::from_utf8_lossy(bytes).into());
    crate::text::Text::new("", &text).text
}

/// The first three of `words`, which are on line `number`.
fn point<'a>(mut words: impl Iterator<Item = &'a str>, number: usize) -> Result<Vec3, Reason> {
    let mut next = || {
        let word = words.next().unwrap_or_default();
        word.parse()
            .map_err(|_| format!("line {number}: a vertex needs three numbers, not `{word:.20}`"))
    };
    Ok(Vec3::new(next()?, next()?, next()?))
}

/// Its header may start with `solid` as the text form does, so it is known by its length.
fn binary_stl(bytes: &[u8]) -> Option<Vec<Triangle>> {
    let (head, rest) = bytes.split_first_chunk::<84>()?;
    let count = u32::from_le_bytes(*head.last_chunk()?) as usize;
    let triangle = |facet: &[u8; 50]| bytemuck::pod_read_unaligned(&facet[12..48]);
    Some(rest.as_chunks().0.get(..count)?.iter().map(triangle).collect())
}

fn text_stl(text: &str) -> Result<Vec<Triangle>, Reason> {
    let mut corners = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        let mut words = line.split_whitespace();
        if words.next().is_some_and(|word| word.eq_ignore_ascii_case("vertex")) {
            corners.push(point(words, number)?);
        }
    }
    match corners.as_chunks() {
        (triangles @ [_, ..], []) => Ok(triangles.to_vec()),
        _ => Err("it is no STL file, or is cut short".into()),
    }
}

fn obj(text: &str) -> Result<Vec<Triangle>, Reason> {
    let (mut points, mut triangles, mut joined) = (Vec::new(), Vec::new(), String::new());
    for (number, line) in (1..).zip(text.lines()) {
        let line = line.split('#').next().unwrap_or_default().trim_end();
        joined.extend([line.trim_end_matches('\\'), " "]);
        if line.ends_with('\\') {
            continue;
        }
        let mut words = joined.split_whitespace();
        match words.next() {
            Some("v" | "V") => points.push(point(words, number)?),
            Some("f" | "F") => {
                let corner = |word: &str| {
                    let index: isize = word.split('/').next()?.parse().ok()?;
                    let from = if index < 0 { points.len() } else { usize::MAX };
                    points.get(from.wrapping_add_signed(index)).copied()
                };
                let corners = words.map(|word| {
                    corner(word)
                        .ok_or_else(|| format!("line {number}: `{word:.20}` names no vertex"))
                });
                let corners: Vec<Vec3> = corners.collect::<Result<_, _>>()?;
                if !(3..=MAX_CORNERS).contains(&corners.len()) {
                    return Err(format!("line {number}: a face has 3 to {MAX_CORNERS} corners"));
                }
                clip_ears(corners, &mut triangles);
            }
            _ => {}
        }
        joined.clear();
    }
    Ok(triangles)
}

/// Cuts a face that may be concave into triangles.
fn clip_ears(mut corners: Vec<Vec3>, triangles: &mut Vec<Triangle>) {
    let fan = corners.windows(2).map(|pair| (pair[0] - corners[0]).cross(pair[1] - corners[0]));
    let normal: Vec3 = fan.sum();
    let turn = |a: Vec3, b: Vec3, c: Vec3| (b - a).cross(c - a).dot(normal);
    let mut start = 0;
    while corners.len() >= 3 {
        let count = corners.len();
        let ear = |tip: usize| [tip + count - 1, tip, tip + 1].map(|index| corners[index % count]);
        let is_ear = |tip: &usize| {
            let [a, b, c] = ear(*tip);
            let is_inside = |&p: &Vec3| {
                ![a, b, c].contains(&p)
                    && turn(a, b, p).min(turn(b, c, p)).min(turn(c, a, p)) >= 0.0
            };
            turn(a, b, c) > 0.0 && !corners.iter().any(is_inside)
        };
        // A face that crosses itself has no ear, and stays closed whichever corner goes.
        start = (start..start + count).find(is_ear).unwrap_or(0) % count;
        triangles.push(ear(start));
        corners.remove(start);
    }
}
