//! Questions that must be answered before going on: which file, and whether to quit.

use super::{
    Model,
    style::{self, ERROR, note},
};
use crate::{
    output::{extension_among, short_name, unused_path},
    view::{
        action::{Action, Question},
        keeper::drafts,
    },
};
use egui::{
    Align, Button, Context, Id, Key, Layout, Modal, ScrollArea, TextEdit, Ui,
    text::{CCursor, CCursorRange},
};
use orogen::World;
use std::path::{Path, PathBuf};

const MOST_LISTED: usize = 500;
pub struct Dialog {
    pub question: Question,
    path: String,
    /// The folder that was last listed, and its folders and worlds.
    listing: Option<(PathBuf, Vec<PathBuf>)>,
    drafts: Vec<PathBuf>,
    has_been_shown: bool,
}

impl Dialog {
    pub fn new(question: Question, world: &World, save: Option<&Path>) -> Self {
        let folder = save.and_then(Path::parent).unwrap_or(Path::new(""));
        let path = match question {
            Question::Open => folder.join(""),
            _ => unused_path(folder, &short_name(world), extension(question)),
        };
        Self {
            question,
            path: path.display().to_string(),
            listing: None,
            drafts: drafts(),
            has_been_shown: false,
        }
    }

    /// False once it has been answered.
    pub fn show(&mut self, context: &Context, model: &mut Model) -> bool {
        let (title, text) = match self.question {
            Question::Open => {
                ("Open", "A save, a recipe, a WGSL field, a heightmap or a preset's name.")
            }
            Question::SaveAs => {
                ("Save as", "The world and its edits, saved from then on as you go.")
            }
            Question::SaveRecipe => {
                ("Save the recipe", "The world as the sliders have it, without edits.")
            }
            Question::Quit => ("Save your edits?", "They are only in a draft, which Open lists."),
            Question::QuitUnsaved => {
                ("The edits could not be saved", "Save them elsewhere, or they will be lost.")
            }
        };
        let count = model.actions.len();
        let modal = Modal::new(Id::unique("dialog")).frame(style::card(16).fill(style::BACK));
        let shown = modal.show(context, |ui| {
            ui.set_width(420f32.min(context.content_rect().width() - 50.0).max(100.0));
            ui.heading(title);
            note(ui, text);
            ui.add_space(6.0);
            let is_entered = self.file_name(ui);
            self.browser(ui, model);
            ui.add_space(6.0);
            let row = egui::vec2(ui.available_width(), 24.0);
            let layout = Layout::right_to_left(Align::Center);
            ui.allocate_ui_with_layout(row, layout, |ui| self.buttons(ui, model, is_entered)).inner
        });
        !(shown.should_close() || shown.inner || model.actions.len() > count)
    }

    /// The file that is meant.
    fn target(&self) -> PathBuf {
        let typed = self.path.trim();
        let at_home = typed.strip_prefix("~/").and_then(|rest| Some(dirs::home_dir()?.join(rest)));
        let mut path = at_home.unwrap_or_else(|| typed.into());
        let extension = extension(self.question);
        if self.question != Question::Open
            && extension_among(&path, &[extension]).is_err()
            && !path.is_dir()
        {
            path.add_extension(extension);
        }
        path
    }

    /// Returns whether Enter was pressed.
    fn file_name(&mut self, ui: &mut Ui) -> bool {
        let field = TextEdit::singleline(&mut self.path).desired_width(f32::INFINITY);
        let mut field = field.margin(egui::vec2(6.0, 4.0)).hint_text("File name").show(ui);
        if !ui.is_sizing_pass() && !std::mem::replace(&mut self.has_been_shown, true) {
            let folder = self.path.rfind(std::path::is_separator).map_or(0, |at| at + 1);
            let [start, end] =
                [&self.path[..folder], &self.path].map(|text| CCursor::new(text.chars().count()));
            field.state.cursor.set_char_range(Some(CCursorRange::two(start, end)));
            field.state.store(ui.ctx(), field.response.id);
        }
        if ui.memory(|memory| memory.focused().is_none()) {
            field.response.request_focus();
        }
        ui.input(|input| input.key_pressed(Key::Enter))
    }

    fn browser(&mut self, ui: &mut Ui, model: &Model) {
        let target = self.target();
        let folder =
            if target.is_dir() { &target } else { target.parent().unwrap_or(Path::new("")) };
        self.listing.take_if(|(listed, _)| listed != folder);
        let (_, paths) = self.listing.get_or_insert_with(|| (folder.to_owned(), list(folder)));
        let whole = std::path::absolute(folder.join(".")).unwrap_or_default();
        note(ui, format!("In {}", whole.display()));
        let is_opening = self.question == Question::Open;
        let mut entry = |ui: &mut Ui, name: String, path: &Path| {
            let (slash, path) =
                if path.is_dir() { ("/", path.join("")) } else { ("", path.to_owned()) };
            if ui.selectable_label(path == target, name + slash).clicked() {
                self.path = path.display().to_string();
            }
        };
        let name = |path: &Path| path.file_name().unwrap_or_default().display().to_string();
        let is_listed = |path: &&PathBuf| {
            is_opening
                || path.is_dir()
                || extension_among(path, &[extension(self.question)]).is_ok()
        };
        let height = (ui.ctx().content_rect().height() - 240.0)
            .clamp(30.0, if is_opening { 220.0 } else { 110.0 });
        egui::Frame::new().fill(style::WELL).corner_radius(4).inner_margin(4).show(ui, |ui| {
            ui.set_height(height);
            ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).show(ui, |ui| {
                ui.spacing_mut().item_spacing.y = 0.0;
                ui.with_layout(Layout::top_down_justified(Align::LEFT), |ui| {
                    for draft in self
                        .drafts
                        .iter()
                        .filter(|path| is_opening && path.exists() && !model.keeper.is_in(path))
                    {
                        entry(ui, format!("Draft: {}", name(draft)), draft);
                    }
                    whole.parent().into_iter().for_each(|parent| entry(ui, "..".into(), parent));
                    paths.iter().filter(is_listed).for_each(|path| entry(ui, name(path), path));
                });
            });
        });
    }

    /// Returns whether it was cancelled.
    fn buttons(&self, ui: &mut Ui, model: &mut Model, is_entered: bool) -> bool {
        let target = self.target();
        let is_file = target.file_name().is_some() && !target.is_dir();
        let replaces = self.question != Question::Open && is_file && target.exists();
        let (verb, actions) = match self.question {
            Question::Open => ("Open", vec![Action::Open(target)]),
            Question::SaveAs => ("Save", vec![Action::SaveAs(target)]),
            Question::SaveRecipe => ("Save", vec![Action::SaveRecipe(target)]),
            _ => ("Save and quit", vec![Action::SaveAs(target), Action::Quit]),
        };
        let main = match replaces {
            true => {
                Button::new(egui::RichText::new("Replace the file").color(style::WELL)).fill(ERROR)
            }
            false => Button::new(verb).selected(true),
        };
        // Replacing a file takes a click.
        if ui.add_enabled(is_file, main).clicked() || is_entered && is_file && !replaces {
            model.actions.extend(actions);
        }
        if self.question == Question::Quit {
            model.button(
                ui,
                "Keep the draft",
                "Quit; Open lists it next time",
                Action::QuitKeepingDraft,
            );
        }
        if matches!(self.question, Question::Quit | Question::QuitUnsaved) {
            model.button(
                ui,
                "Discard",
                "Quit, and lose the edits that are not saved",
                Action::QuitDiscarding,
            );
        }
        ui.button("Cancel").clicked()
    }
}

fn extension(question: Question) -> &'static str {
    if question == Question::SaveRecipe { "toml" } else { "orogen" }
}

/// The folders in `folder`, then its worlds.
fn list(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
    let names = entries
        .map(|entry| entry.file_name())
        .filter(|name| !name.to_string_lossy().starts_with('.'));
    let worlds = [&["orogen", "toml", "wgsl"][..], orogen::HEIGHTMAP_EXTENSIONS].concat();
    let is_world = |path: &PathBuf| extension_among(path, &worlds).is_ok();
    let paths = names.map(|name| folder.join(name)).filter(|path| is_world(path) || path.is_dir());
    let mut paths: Vec<PathBuf> = paths.take(MOST_LISTED).collect();
    paths.sort_by_cached_key(|path| (!path.is_dir(), path.clone()));
    paths
}

#[cfg(test)]
mod tests {
    #[test]
    fn heightmaps_are_listed_with_the_other_worlds() {
        let folder = tempfile::tempdir().unwrap();
        let paths = ["a.PNG", "b.hgt", "c.toml", "d.txt"].map(|name| folder.path().join(name));
        paths.iter().for_each(|path| std::fs::write(path, "").unwrap());
        assert_eq!(super::list(folder.path()), paths[..3]);
    }
}
