//! What the interface shows in one frame, and what it is asked for there.

use crate::{action::Action, document::Document, graphics::Graphics, state::State};
use egui::Ui;
use orogen::World;

pub struct Model<'a> {
    pub state: &'a State,
    pub graphics: &'a Graphics,
    /// Whether the mouse turns the camera.
    pub is_looking: bool,
    actions: Vec<Action>,
}

impl<'a> Model<'a> {
    pub fn new(state: &'a State, graphics: &'a Graphics, is_looking: bool) -> Self {
        Self { state, graphics, is_looking, actions: Vec::new() }
    }

    pub fn into_actions(self) -> Vec<Action> {
        self.actions
    }

    pub fn document(&self) -> &'a Document {
        self.state.document()
    }

    pub fn world(&self) -> &'a World {
        self.document().world()
    }

    pub fn request(&mut self, action: Action) {
        self.actions.push(action);
    }

    /// Lets widgets `change` a copy of `value`, and asks to `set` it if they have.
    pub fn edit<T: Clone + PartialEq>(
        &mut self,
        value: &T,
        set: fn(T) -> Action,
        change: impl FnOnce(&mut T),
    ) {
        let mut copy = value.clone();
        change(&mut copy);
        if copy != *value {
            self.request(set(copy));
        }
    }

    pub fn button(&mut self, ui: &mut Ui, text: &str, hint: &str, action: Action) {
        if ui.button(text).on_hover_text(hint).clicked() {
            self.request(action);
        }
    }
}
