//! Questions that must be answered before going on: which file, and whether to quit.

use super::{
    model::Model,
    style::{self, ERROR, note},
};
use crate::{
    action::Action,
    layout::Question,
    storage::{Entry, EntryKind, Folder, Storage, short_name, unused_path},
};
use egui::{
    Align, Button, Context, Id, Key, Layout, Modal, ScrollArea, TextEdit, Ui,
    text::{CCursor, CCursorRange},
};
use std::path::{Path, PathBuf};

pub struct Dialog {
    question: Question,
    path: String,
    /// The folder that was last listed, and its listing.
    listing: Option<(PathBuf, Folder)>,
    drafts: Vec<PathBuf>,
    has_been_shown: bool,
}

impl Dialog {
    pub fn new(question: Question, model: &Model) -> Self {
        let (storage, world) = (model.state.storage(), model.world());
        let folder = model.document().save_path().and_then(Path::parent).unwrap_or(Path::new(""));
        let path = match question {
            Question::Open => folder.join(""),
            _ => unused_path(storage, folder, &short_name(world), extension(question)),
        };
        Self {
            question,
            path: path.display().to_string(),
            listing: None,
            drafts: storage.drafts(),
            has_been_shown: false,
        }
    }

    pub fn question(&self) -> Question {
        self.question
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
        let is_dismissed = shown.should_close();
        let Some(answer) = shown.inner.or(is_dismissed.then(Vec::new)) else { return true };
        // First, for what follows may fail, or ask another question.
        model.request(Action::CloseDialog);
        answer.into_iter().for_each(|action| model.request(action));
        false
    }

    /// The file that is meant.
    fn target(&self, storage: &dyn Storage) -> Entry {
        let typed = storage.look_up(self.path.trim().as_ref());
        let extension = extension(self.question);
        match self.question == Question::Open || is_folder_or_has(&typed, extension) {
            true => typed,
            false => storage.look_up(&typed.path.with_added_extension(extension)),
        }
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
        let (storage, target) = (model.state.storage(), self.target(model.state.storage()));
        let folder = match target.kind {
            EntryKind::Folder => &target.path,
            _ => target.path.parent().unwrap_or(Path::new("")),
        };
        self.listing.take_if(|(listed, _)| listed != folder);
        let (_, listing) =
            self.listing.get_or_insert_with(|| (folder.to_owned(), storage.list(folder)));
        note(ui, format!("In {}", listing.path.display()));
        let is_opening = self.question == Question::Open;
        let name = |path: &Path| path.file_name().unwrap_or_default().display().to_string();
        let drafts =
            (self.drafts.iter().filter(|path| is_opening && !model.document().is_in(path)))
                .map(|path| (format!("Draft: {}", name(path)), storage.look_up(path)))
                .filter(|(_, draft)| draft.kind == EntryKind::File);
        let parent = listing
            .path
            .parent()
            .map(|path| ("..".into(), Entry { path: path.into(), kind: EntryKind::Folder }));
        let files = (listing.entries.iter())
            .filter(|entry| is_opening || is_folder_or_has(entry, extension(self.question)))
            .map(|entry| (name(&entry.path), entry.clone()));
        let height = (ui.ctx().content_rect().height() - 240.0)
            .clamp(30.0, if is_opening { 220.0 } else { 110.0 });
        egui::Frame::new().fill(style::WELL).corner_radius(4).inner_margin(4).show(ui, |ui| {
            ui.set_height(height);
            ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).show(ui, |ui| {
                ui.spacing_mut().item_spacing.y = 0.0;
                ui.with_layout(Layout::top_down_justified(Align::LEFT), |ui| {
                    for (name, Entry { path, kind }) in drafts.chain(parent).chain(files) {
                        let (name, path) = match kind {
                            EntryKind::Folder => (name + "/", path.join("")),
                            _ => (name, path),
                        };
                        if ui.selectable_label(path == target.path, name).clicked() {
                            self.path = path.display().to_string();
                        }
                    }
                });
            });
        });
    }

    /// Returns what to do, once that has been chosen. To cancel is to do nothing.
    fn buttons(&self, ui: &mut Ui, model: &Model, is_entered: bool) -> Option<Vec<Action>> {
        let Entry { path: target, kind } = self.target(model.state.storage());
        let is_file = target.file_name().is_some() && kind != EntryKind::Folder;
        let replaces = self.question != Question::Open && is_file && kind == EntryKind::File;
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
        let is_chosen =
            ui.add_enabled(is_file, main).clicked() || is_entered && is_file && !replaces;
        let mut answer = is_chosen.then_some(actions);
        let mut offer = |text: &str, hint: &str, action| {
            if ui.button(text).on_hover_text(hint).clicked() {
                answer = Some(vec![action]);
            }
        };
        if self.question == Question::Quit {
            offer("Keep the draft", "Quit; Open lists it next time", Action::QuitKeepingDraft);
        }
        if matches!(self.question, Question::Quit | Question::QuitUnsaved) {
            offer("Discard", "Quit, and lose the edits that are not saved", Action::QuitDiscarding);
        }
        answer.or(ui.button("Cancel").clicked().then(Vec::new))
    }
}

fn extension(question: Question) -> &'static str {
    if question == Question::SaveRecipe { "toml" } else { "orogen" }
}

fn is_folder_or_has(entry: &Entry, extension: &str) -> bool {
    entry.kind == EntryKind::Folder
        || entry.path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}
