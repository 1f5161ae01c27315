//! The page for the world: its preset, its seed, its files and its numbers.

use super::recipe::Recipe;
use crate::{
    action::Action,
    interface::{
        model::Model,
        style::{self, note, row, section},
    },
    layout::Question,
};
use egui::{ComboBox, TextEdit, Ui};
use orogen::{Seed, Style, World};
use std::hash::{BuildHasher, RandomState};

#[derive(Default)]
pub struct WorldPage {
    /// As it was typed, which may be a word.
    seed: String,
    recipe: Recipe,
}

impl WorldPage {
    pub fn show(&mut self, ui: &mut Ui, model: &mut Model) {
        section(ui, "World");
        ui.add_enabled_ui(!model.document().is_switching(), |ui| {
            preset(ui, model);
            self.seed(ui, model);
        });
        if !model.world().description().is_empty() {
            note(ui, model.world().description());
        }
        files(ui, model);
        section(ui, "Recipe");
        let is_save = model.document().save_path().is_some();
        if is_save {
            note(
                ui,
                "A save keeps the world it was made with, so that the ground never moves under its edits.",
            );
            let hint = "Closes the save, and goes on with its world and none of its edits";
            model.button(ui, "Change a copy", hint, Action::ChangeCopy);
        }
        ui.add_enabled_ui(!is_save && !model.document().is_switching(), |ui| {
            let (mut style, styles) =
                (model.world().style(), [("Smooth", Style::Smooth), ("Blocks", Style::Blocks)]);
            if row(ui, "Style", |ui| style::choice(ui, &mut style, 2, styles)) {
                model.request(Action::Restyle(style));
            }
            self.recipe.show(ui, model);
        });
    }

    fn seed(&mut self, ui: &mut Ui, model: &mut Model) {
        let seed = model.world().seed();
        row(ui, "Seed", |ui| {
            let field =
                TextEdit::singleline(&mut self.seed).desired_width(ui.available_width() - 76.0);
            let field = ui
                .add(field.margin(egui::vec2(6.0, 3.0)))
                .on_hover_text("A number or any text, then Enter");
            let is_entered =
                field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
            let is_rolled =
                ui.add_sized(ui.available_size(), egui::Button::new("Random")).clicked();
            if is_rolled {
                // In a browser, the hasher alone starts the same way every time.
                let roll = RandomState::new().hash_one(web_time::SystemTime::now());
                self.seed = (roll % 1_000_000).to_string();
            }
            let differs = Seed::from(self.seed.as_str()) != seed;
            if differs && (is_entered || is_rolled) {
                model.request(Action::Reseed(self.seed.clone()));
            } else if differs && !field.has_focus() && !model.document().is_switching() {
                let given = model.document().origin().seed_text();
                let given = given.filter(|&text| Seed::from(text) == seed);
                self.seed = given.map_or_else(|| seed.to_string(), str::to_owned);
            }
        });
    }
}

fn preset(ui: &mut Ui, model: &mut Model) {
    let name = World::presets().find(|&preset| preset == model.world().name());
    row(ui, "Preset", |ui| {
        let menu = ComboBox::from_id_salt("preset").width(ui.available_width()).truncate();
        menu.selected_text(style::words(name.unwrap_or("from a file"))).show_ui(ui, |ui| {
            for preset in World::presets() {
                if ui.selectable_label(Some(preset) == name, style::words(preset)).clicked() {
                    model.request(Action::Open(preset.into()));
                }
            }
        });
    });
}

fn files(ui: &mut Ui, model: &mut Model) {
    let mut question = None;
    let questions = [
        ("Open…", Question::Open),
        ("Save as…", Question::SaveAs),
        ("Save recipe…", Question::SaveRecipe),
    ];
    style::choice(ui, &mut question, 3, questions.map(|(name, question)| (name, Some(question))));
    if let Some(question) = question {
        model.request(Action::Ask(question));
    }
    match (model.document().save_path(), model.document().draft_path()) {
        (Some(path), _) => note(ui, format!("Edits are saved as you go, in {}", path.display())),
        (_, Some(_)) => note(ui, "Edits are kept in a draft until you save them."),
        _ => {}
    }
}
