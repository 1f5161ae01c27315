//! The recipe and the WGSL that the editor shows. A world that is not the user's own pair of files is
//! edited as a copy. Text is kept only once it has given a world, so what is kept always opens.

use crate::{examples, files::Files, storage::relative};
use anyhow::Result;
use orogen::{Files as _, World};
use orogen_viewer::short_name;
use std::{
    path::{Path, PathBuf},
    sync::Arc,
};
use toml_edit::DocumentMut;

pub struct Editor {
    pub recipe: Text,
    pub wgsl: Text,
    /// What else a copy needs, until it is kept.
    companions: Vec<(PathBuf, Arc<[u8]>)>,
    /// The recipe and the WGSL that the viewer has been given.
    tried: Option<(String, String)>,
}

pub struct Text {
    pub path: PathBuf,
    pub text: String,
}

impl Editor {
    pub fn examples() -> impl Iterator<Item = &'static str> {
        examples::recipes()
    }

    pub fn open(files: &Files, world: &World) -> Result<Self> {
        let (path, mut companions) = (PathBuf::from(world.name()), Vec::new());
        let pair = read_pair(files, &path);
        let is_kept = |text: &Text| files.get(&text.path).is_some();
        let (recipe, wgsl) = match pair {
            Some((recipe, wgsl)) if is_kept(&recipe) && is_kept(&wgsl) => (recipe, wgsl),
            pair => {
                let name = PathBuf::from(format!("{}.toml", short_name(world)));
                let path = files.unused(&name, &["toml", "wgsl"]);
                let mut recipe: DocumentMut = match pair {
                    Some((example, _)) if !is_kept(&example) => example.text.parse()?,
                    _ => {
                        let unpacked = world.unpack(&path.with_extension("").to_string_lossy());
                        let others = unpacked.files.into_iter();
                        companions.extend(others.map(|(name, bytes)| (name.into(), bytes.into())));
                        unpacked.recipe.parse()?
                    }
                };
                let wgsl = Text { path: path.with_extension("wgsl"), text: world.wgsl().into() };
                recipe["shader"] = toml_edit::value(wgsl.path.to_string_lossy().as_ref());
                (Text { path, text: recipe.to_string() }, wgsl)
            }
        };
        Ok(Self { recipe, wgsl, companions, tried: None })
    }

    /// The world of this text. It has the seed of the world that is `shown`, unless the text changes that.
    pub fn try_text(
        &mut self,
        files: &Files,
        shown: &World,
        recipe: String,
        wgsl: String,
    ) -> orogen::Result<World> {
        let mut files = files.clone();
        self.write(&mut files, &recipe, &wgsl);
        let mut world = World::load_in(&self.recipe.path, Arc::new(files))?;
        if value(&recipe, "seed") == value(&self.recipe.text, "seed") {
            world = world.with_seed(shown.seed());
        }
        self.tried = Some((recipe, wgsl));
        Ok(world)
    }

    /// Keeps the text that was tried last, if the viewer has gone over to it.
    pub fn conclude(&mut self, files: &mut Files, is_shown: bool) {
        if let Some((recipe, wgsl)) = self.tried.take().filter(|_| is_shown) {
            // Something else may have been written under these names meanwhile.
            for own in [&self.recipe, &self.wgsl] {
                files.move_aside(&own.path, own.text.as_bytes());
            }
            self.write(files, &recipe, &wgsl);
            (self.recipe.text, self.wgsl.text) = (recipe, wgsl);
            self.companions.clear();
        }
    }

    fn write(&self, files: &mut Files, recipe: &str, wgsl: &str) {
        self.companions.iter().for_each(|(path, bytes)| files.write_bytes(path, bytes.clone()));
        files.write_bytes(&self.recipe.path, recipe.as_bytes());
        files.write_bytes(&self.wgsl.path, wgsl.as_bytes());
    }
}

/// A recipe, and the file of WGSL that it names.
fn read_pair(files: &Files, path: &Path) -> Option<(Text, Text)> {
    let read = |path: &Path| {
        let text = String::from_utf8(files.read(path).ok()?.to_vec()).ok()?;
        Some(Text { path: path.into(), text })
    };
    let recipe = read(Some(path).filter(|path| crate::files::extension(path) == "toml")?)?;
    let wgsl = read(&relative(&path.with_file_name(value(&recipe.text, "shader")?)))?;
    Some((recipe, wgsl))
}

fn value(recipe: &str, key: &str) -> Option<String> {
    let document: DocumentMut = recipe.parse().ok()?;
    let item = document.iter().find(|(name, _)| name.eq_ignore_ascii_case(key))?.1;
    item.as_str().map(str::to_owned).or(item.as_integer().map(|number| number.to_string()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn load(files: &Files, name: &str) -> World {
        World::load_in(name, Arc::new(files.clone())).unwrap()
    }

    #[test]
    fn every_preset_and_example_is_edited_as_a_copy_of_the_same_world() {
        let mut files = Files::default();
        for name in World::presets().chain(Editor::examples()) {
            let world = load(&files, name).with_seed(9);
            let mut editor = Editor::open(&files, &world).unwrap();
            let (recipe, wgsl) = (editor.recipe.text.clone(), editor.wgsl.text.clone());
            let copy = editor.try_text(&files, &world, recipe, wgsl).unwrap();
            assert_eq!(copy.composed_shaders(), world.composed_shaders(), "{name}");
            assert_eq!((copy.params(), copy.seed()), (world.params(), world.seed()), "{name}");
            assert_eq!(copy.name(), format!("{}-1.toml", short_name(&world)));
        }
        assert!(files.take_change().unwrap().is_none());
    }

    #[test]
    fn text_is_kept_once_it_shows_and_a_mistake_has_its_file_and_line() {
        let mut files = Files::default();
        let world = load(&files, "waves.toml");
        let mut editor = Editor::open(&files, &world).unwrap();
        let recipe = editor.recipe.text.clone();
        let good = "fn density(p: vec3f) -> f32 {\n return params.height - params.width - p.y;\n}";
        let mistake = editor.try_text(&files, &world, recipe.clone(), good.replace("p.y", "q.y"));
        assert!(mistake.unwrap_err().to_string().starts_with("waves-1.wgsl:2: "));

        editor.try_text(&files, &world, recipe.clone(), good.into()).unwrap();
        editor.conclude(&mut files, false);
        assert!(files.newest_first().is_empty());
        let seeded = editor.try_text(&files, &world, format!("seed = 4\n{recipe}"), good.into());
        assert_eq!(seeded.unwrap().seed(), 4.into());
        files.write_bytes("waves-1.wgsl".as_ref(), *b"dropped meanwhile");
        editor.conclude(&mut files, true);
        assert_eq!(*files.read("waves-1-1.wgsl".as_ref()).unwrap(), *b"dropped meanwhile");
        let again = Editor::open(&files, &load(&files, "waves-1.toml")).unwrap();
        assert_eq!((again.wgsl.path.to_str(), &again.wgsl.text[..]), (Some("waves-1.wgsl"), good));
        assert_eq!(Editor::open(&files, &world).unwrap().recipe.path, *"waves-2.toml");
    }
}
