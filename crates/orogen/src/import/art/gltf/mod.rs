//! glTF 2.0: a `.glb`, a `.gltf`, or an archive that holds one with its files.
//!
//! The crate `gltf` panics on damaged files, and refuses quantised meshes.

mod accessor;
mod scene;
mod schema;

pub(crate) use scene::{Look, Part};

use super::Image;
use crate::{
    import::{
        Bytes, Reason, damaged, extension,
        tiles::{Archive, Member},
    },
    text::file_name,
};
use base64::Engine;
use schema::Root;

/// Extensions that leave no plain geometry in the file.
const COMPRESSIONS: [&str; 3] =
    ["KHR_draco_mesh_compression", "EXT_meshopt_compression", "KHR_meshopt_compression"];

pub(crate) struct Gltf {
    root: Root,
    buffers: Vec<Bytes>,
    /// Of an archive: its bytes, and the folder in it that holds the model.
    archive: Option<(Bytes, String)>,
}

fn item<'a, T>(list: &'a [T], index: usize, what: &str) -> Result<&'a T, Reason> {
    list.get(index).ok_or_else(|| damaged(format_args!("it has no {what} {index}")))
}

/// The JSON, and a `.glb`'s own buffer.
fn parse(bytes: &[u8]) -> Result<(Root, &[u8]), Reason> {
    fn chunk(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
        let length = u32::from_le_bytes(*bytes.first_chunk()?) as usize;
        bytes.get(8..)?.split_at_checked(length)
    }
    let (json, binary) = match bytes {
        [b'g', b'l', b'T', b'F', 2, 0, 0, 0, _, _, _, _, rest @ ..] => {
            let (json, rest) = chunk(rest).ok_or_else(|| damaged("in its JSON"))?;
            (json, chunk(rest).unwrap_or_default().0)
        }
        [b'g', b'l', b'T', b'F', ..] => return Err("it is not of glTF's version 2".into()),
        _ => (bytes, &[][..]),
    };
    let json = crate::text::decode("", json).map_err(|_| "it is no glTF file")?;
    let root: Root = serde_json::from_str(json.trim_matches(['\0', '\u{feff}']))
        .map_err(|error| format!("it is no glTF 2.0 file ({error})"))?;
    match root.extensions_required.iter().find(|name| COMPRESSIONS.contains(&name.as_str())) {
        Some(name) => Err(format!("it is compressed by {name}; export it without compression")),
        None => Ok((root, binary)),
    }
}

fn path_of(uri: &str) -> String {
    percent_encoding::percent_decode_str(uri).decode_utf8_lossy().replace('\\', "/")
}

/// One model may be there in both forms.
fn model_in(zip: &Archive) -> Result<Member, Reason> {
    let is_model = |member: &&Member| matches!(extension(&member.name).as_str(), "glb" | "gltf");
    let mut models = zip.members().iter().filter(is_model);
    let model = models.next().ok_or("it holds no .glb or .gltf file")?;
    let stem = |of: &Member| file_name(&of.name).rsplit_once('.').map(|(stem, _)| stem.to_owned());
    match models.find(|other| stem(other) != stem(model)) {
        None => Ok(model.clone()),
        Some(other) => Err(format!(
            "it holds more than one model, with {} and {}; unpack it, and name one",
            model.name, other.name
        )),
    }
}

impl Gltf {
    /// The other files that a model needs, by their paths from its folder.
    pub fn files_named_by(bytes: &[u8]) -> Result<Vec<String>, Reason> {
        if Archive::is_one(bytes) {
            return Ok(Vec::new());
        }
        let (root, _) = parse(bytes)?;
        let uris = root.buffers.iter().chain(&root.images).filter_map(|file| file.uri.as_deref());
        let path = |uri: &str| match path_of(uri) {
            path if path.starts_with('/') || path.contains(':') => {
                Err(format!("it names `{path:.80}`, which is no path from its own folder"))
            }
            path => Ok(path),
        };
        uris.filter(|uri| !uri.starts_with("data:")).map(path).collect()
    }

    pub fn open(bytes: &Bytes) -> Result<Self, Reason> {
        let (mut own, mut archive) = (bytes.clone(), None);
        if Archive::is_one(bytes) {
            let mut zip = Archive::open(bytes)?;
            let model = model_in(&zip)?;
            own = zip.unpack(&model)?;
            let folder = &model.name[..model.name.len() - file_name(&model.name).len()];
            archive = Some((bytes.clone(), folder.to_owned()));
        }
        let (root, binary) = parse(&own)?;
        let mut gltf = Self { root, buffers: Vec::new(), archive };
        // Only the first may be the file's own.
        let mut binary = Some(binary.to_vec());
        let mut buffer = |uri: &Option<String>| match uri {
            Some(uri) => gltf.file(uri),
            None => Ok(binary.take().unwrap_or_default().into()),
        };
        let buffers = gltf.root.buffers.iter().map(|source| buffer(&source.uri));
        gltf.buffers = buffers.collect::<Result<_, _>>()?;
        Ok(gltf)
    }

    fn file(&self, uri: &str) -> Result<Bytes, Reason> {
        if let Some((_, text)) = uri.strip_prefix("data:").and_then(|rest| rest.split_once(',')) {
            let decoder = base64::engine::general_purpose::STANDARD_NO_PAD;
            return Ok(decoder.decode(text.trim_end_matches('=')).map_err(damaged)?.into());
        }
        let path = path_of(uri);
        let missing = || format!("its file `{path:.80}` is missing");
        let (bytes, folder) = self.archive.as_ref().ok_or_else(missing)?;
        let mut zip = Archive::open(bytes)?;
        let find = |part: fn(&str) -> &str| {
            let wanted = format!("{folder}{path}").to_lowercase();
            zip.members().iter().find(|member| part(&member.name.to_lowercase()) == part(&wanted))
        };
        let member = find(|name| name).or_else(|| find(file_name)).cloned().ok_or_else(missing)?;
        zip.unpack(&member)
    }

    /// Its bytes, and the stride that it states.
    fn view(&self, index: usize) -> Result<(&[u8], Option<usize>), Reason> {
        let view = item(&self.root.buffer_views, index, "buffer view")?;
        let buffer = item(&self.buffers, view.buffer, "buffer")?;
        let bytes = buffer.get(view.byte_offset..).and_then(|rest| rest.get(..view.byte_length));
        let short = || damaged(format_args!("buffer view {index} passes its buffer's end"));
        Ok((bytes.ok_or_else(short)?, view.byte_stride))
    }

    pub fn image(&self, index: usize) -> Result<Image, Reason> {
        let source = item(&self.root.images, index, "image")?;
        let (bytes, name) = match (&source.uri, source.buffer_view) {
            (Some(uri), _) => (self.file(uri)?, Some(uri).filter(|uri| !uri.starts_with("data:"))),
            (None, Some(view)) => (self.view(view)?.0.to_vec().into(), None),
            (None, None) => return Err(damaged(format_args!("image {index} has no contents"))),
        };
        let name = name.map_or(format!("image {index}"), |uri| path_of(uri));
        Image::read(&bytes).map_err(|reason| format!("{name}: {reason}"))
    }
}
