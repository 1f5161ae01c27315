//! Which file of a folder or an archive is which map, going by the last word of its name.

use super::Image;
use crate::{
    import::{Bytes, Reason, extension, tiles::Archive},
    text::file_name,
};

/// Of two files of one map, the kind that comes first here is taken.
const EXTENSIONS: [&str; 8] = ["png", "exr", "tif", "tiff", "jpg", "jpeg", "webp", "ktx2"];

/// What a map says of a surface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    Color,
    Normal,
    Roughness,
    Occlusion,
    Height,
}

/// Which way a normal map's green points: up the image in OpenGL's, and down in DirectX's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Normals {
    OpenGl,
    DirectX,
}

/// Where in a file a grey map is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Channel {
    /// Occlusion in red and roughness in green, which serves grey files and ARM files alike.
    Usual,
    /// Gloss, for roughness.
    Inverted,
    Alpha,
}

impl Role {
    pub const KEYS: [(&str, Self); 5] = [
        ("color", Self::Color),
        ("normal", Self::Normal),
        ("roughness", Self::Roughness),
        ("occlusion", Self::Occlusion),
        ("height", Self::Height),
    ];

    /// The words that end the name of a file with this map, the best first.
    fn endings(self) -> Vec<(&'static str, Channel)> {
        let (usual, inverted, alpha) = match self {
            Self::Color => ("color colour basecolor albedo diffuse diff col alb alb_ht", "", ""),
            Self::Normal => ("normal normalgl nor nrm norm normaldx nrm_rgh", "", ""),
            Self::Roughness => ("roughness rough rgh arm orm", "gloss glossiness", "nrm_rgh"),
            Self::Occlusion => ("occlusion ambientocclusion ao occ arm orm", "", ""),
            Self::Height => ("displacement disp height ht bump", "", "alb_ht"),
        };
        let lists =
            [(usual, Channel::Usual), (inverted, Channel::Inverted), (alpha, Channel::Alpha)];
        let each = |(list, channel): (&'static str, _)| {
            list.split_whitespace().map(move |word| (word, channel))
        };
        lists.into_iter().flat_map(each).collect()
    }
}

/// The words of a file's name in lower case: `Rock023_1K-JPG_NormalGL.jpg` has five.
fn words(name: &str) -> Vec<String> {
    let name = file_name(name);
    let mut spaced = String::new();
    let mut was_lower = false;
    for letter in name.rsplit_once('.').map_or(name, |(stem, _)| stem).chars() {
        spaced.extend((was_lower && letter.is_uppercase()).then_some(' '));
        spaced.extend(letter.to_lowercase());
        was_lower = letter.is_lowercase();
    }
    let parts = spaced.split(|letter: char| !letter.is_alphanumeric());
    parts.filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

/// The name of a file's set, and the word for its map. Sizes, numbers and formats are left out.
fn set_and_ending(name: &str) -> Option<(Vec<String>, String)> {
    let is_format = |word: &str| {
        let size = word.strip_suffix('k').is_some_and(|number| number.parse::<u8>().is_ok());
        size || EXTENSIONS.contains(&word)
            || ["gl", "dx", "opengl", "directx", "map"].contains(&word)
    };
    let mut words = words(name);
    words.retain(|word| !is_format(word));
    while words.pop_if(|word| word.parse::<u32>().is_ok()).is_some() {}
    let mut ending = words.pop()?;
    // Terrain3D packs a second map into alpha.
    let is_pair = |word: &mut String| {
        [("alb", "ht"), ("nrm", "rgh")].contains(&(word.as_str(), ending.as_str()))
    };
    if let Some(first) = words.pop_if(is_pair) {
        ending = format!("{first}_{ending}");
    }
    Some((words, ending))
}

impl Normals {
    /// What a file's name says.
    pub fn named_by(name: &str) -> Option<Self> {
        words(name).iter().rev().find_map(|word| match word.as_str() {
            "gl" | "opengl" | "normalgl" => Some(Self::OpenGl),
            "dx" | "directx" | "normaldx" => Some(Self::DirectX),
            _ => None,
        })
    }
}

/// For each role that has a file: its index among `names`, and the channel.
pub(crate) fn choose_maps(names: &[String]) -> Result<Vec<(Role, usize, Channel)>, Reason> {
    let mut chosen = Vec::new();
    for (_, role) in Role::KEYS {
        let endings = role.endings();
        let candidate = |(index, name): (usize, &String)| {
            let format = EXTENSIONS.iter().position(|known| *known == extension(name))?;
            let (set, ending) = set_and_ending(name)?;
            let rank = endings.iter().position(|(word, _)| *word == ending)?;
            let is_flipped = Normals::named_by(name) == Some(Normals::DirectX);
            Some(((rank, is_flipped, format, name.to_lowercase()), index, set))
        };
        let mut candidates: Vec<_> = names.iter().enumerate().filter_map(candidate).collect();
        candidates.sort();
        let Some(((rank, ..), best, set)) = candidates.first() else { continue };
        let is_rival = |other: &&(_, _, Vec<String>)| role == Role::Color && other.2 != *set;
        if let Some((_, other, _)) = candidates.iter().find(is_rival) {
            let (best, other) = (&names[*best], &names[*other]);
            return Err(format!(
                "it holds more than one set, with {best} and {other}; name each map in a table"
            ));
        }
        chosen.push((role, *best, endings[*rank].1));
    }
    match chosen.first() {
        Some((Role::Color, ..)) => Ok(chosen),
        _ => Err(format!(
            "it has no colour map: a .{} file whose name ends in color, albedo or diff",
            EXTENSIONS.join(", .")
        )),
    }
}

/// The files of one set, not yet decoded.
#[derive(Default)]
pub(crate) struct TextureFiles(Vec<(Role, String, Bytes, Channel)>);

impl TextureFiles {
    /// An archive of maps, or one image, which is the colour.
    pub fn open(name: &str, bytes: &Bytes) -> Result<Self, Reason> {
        let mut files = Self::default();
        if !Archive::is_one(bytes) {
            files.add(Role::Color, name, bytes);
            return Ok(files);
        }
        let mut archive = Archive::open(bytes)?;
        let members = archive.members().to_vec();
        let names: Vec<String> = members.iter().map(|member| member.name.clone()).collect();
        for (role, index, channel) in choose_maps(&names)? {
            let member = &members[index];
            let bytes = archive.unpack(member).map_err(|reason| member.blame(reason))?;
            files.0.push((role, member.name.clone(), bytes, channel));
        }
        Ok(files)
    }

    pub fn add(&mut self, role: Role, name: &str, bytes: &Bytes) {
        self.0.push((role, name.to_owned(), bytes.clone(), Channel::Usual));
    }

    /// A map if there is one, with its file's name. The reason starts with that name.
    pub fn decode(&self, role: Role) -> Result<Option<(Image, &str, Channel)>, Reason> {
        let Some((_, name, bytes, channel)) = self.0.iter().find(|file| file.0 == role) else {
            return Ok(None);
        };
        let image = Image::read(bytes).map_err(|reason| format!("{name}: {reason}"))?;
        Ok(Some((image, name, *channel)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chosen(names: &str) -> Result<String, Reason> {
        let names: Vec<String> = names.split_whitespace().map(str::to_owned).collect();
        let maps = choose_maps(&names)?;
        Ok(maps.iter().map(|(_, index, _)| index.to_string()).collect::<Vec<_>>().join(" "))
    }

    #[test]
    fn the_libraries_names_are_known_in_any_letter_case() {
        let ambient_cg = "Rock023.png Rock023_1K-JPG.usdc Rock023_1K-JPG_AmbientOcclusion.jpg
            Rock023_1K-JPG_Color.jpg Rock023_1K-JPG_Displacement.jpg Rock023_1K-JPG_NormalDX.jpg
            Rock023_1K-JPG_NormalGL.jpg Rock023_1K-JPG_Roughness.jpg";
        let poly_haven = "rough_wall_02_4k.blend textures/rough_wall_02_spec_4k.png
            textures/rough_wall_02_arm_4k.jpg textures/rough_wall_02_diff_4k.jpg
            textures/rough_wall_02_disp_4k.png textures/rough_wall_02_nor_dx_4k.png
            textures/rough_wall_02_nor_gl_4k.exr textures/rough_wall_02_diff_4k.webp";
        for (names, expected) in [
            (ambient_cg, "3 6 7 2 4"),
            (poly_haven, "3 6 2 2 4"),
            ("rock_nrm_rgh.png rock_alb_ht.png", "1 0 0 1"),
            ("normal.png T_Moss_BaseColor.png gloss.png", "1 0 2"),
        ] {
            for names in [names.to_owned(), names.to_lowercase(), names.to_uppercase()] {
                assert_eq!(chosen(&names).as_deref(), Ok(expected), "{names}");
            }
        }
    }

    #[test]
    fn two_sets_or_no_colour_are_refused() {
        assert!(chosen("rock_color.png sand_color.png").unwrap_err().contains("more than one set"));
        assert!(chosen("rock_normal.png color.txt").unwrap_err().contains("no colour map"));
    }
}
