//! All that is drawn over the picture.

mod dialog;
mod hud;
mod minimap;
mod pages;
pub mod style;

pub use minimap::Sheet;

use super::{
    action::{Action, Question},
    brush::Brush,
    keeper::Keeper,
    notices::Notices,
    player::Player,
    quality::Governor,
    screen::Screen,
    source::Origin,
    stage::Stage,
    storage::Storage,
    survey::Survey,
    timing::FrameTimes,
};
use dialog::Dialog;
use egui::{Align2, Area, Context, Id, RichText, ScrollArea, Ui};
use minimap::Minimap;
use orogen::{Op, World};
use orogen_render::{Conditions, DebugView};
use pages::world::WorldPage;
use std::path::Path;
use style::{FAINT, GAP};

const WIDTH: f32 = 300.0;

/// What the panel shows, and the settings that it changes by itself. For the rest it adds actions.
pub struct Model<'a> {
    pub stage: &'a Stage,
    pub screen: &'a Screen,
    pub storage: &'a dyn Storage,
    pub source: &'a Origin,
    pub keeper: &'a Keeper,
    pub notices: &'a Notices,
    pub times: &'a FrameTimes,
    pub is_switching: bool,
    pub is_looking: bool,
    pub survey: &'a mut Survey,
    pub player: &'a mut Player,
    pub brush: &'a mut Brush,
    pub conditions: &'a mut Conditions,
    pub debug: &'a mut DebugView,
    pub governor: &'a mut Governor,
    pub actions: &'a mut Vec<Action>,
}

#[derive(Clone, Copy, Debug, Default, Hash, PartialEq)]
enum Page {
    #[default]
    World,
    Sky,
    Brush,
    View,
    Stats,
    Keys,
}

#[derive(Default)]
pub struct Panel {
    pub is_hidden: bool,
    page: Page,
    world: WorldPage,
    minimap: Minimap,
    dialog: Option<Dialog>,
    /// The brush that was in hand in the last frame.
    op: Option<Op>,
}

impl Model<'_> {
    fn world(&self) -> &World {
        &self.stage.world
    }

    fn button(&mut self, ui: &mut Ui, text: &str, hint: &str, action: Action) {
        if ui.button(text).on_hover_text(hint).clicked() {
            self.actions.push(action);
        }
    }
}

impl Panel {
    pub fn toggle_help(&mut self) {
        let is_showing = self.page == Page::Keys && !self.is_hidden;
        (self.page, self.is_hidden) = (if is_showing { Page::World } else { Page::Keys }, false);
    }

    pub fn shows_stats(&self) -> bool {
        self.page == Page::Stats && !self.is_hidden
    }

    pub fn ask(
        &mut self,
        question: Question,
        storage: &dyn Storage,
        world: &World,
        save: Option<&Path>,
    ) {
        self.dialog = Some(Dialog::new(question, storage, world, save));
    }

    /// What a dialog is asking.
    pub fn question(&self) -> Option<Question> {
        self.dialog.as_ref().map(|dialog| dialog.question)
    }

    /// For a new device.
    pub fn forget_textures(&mut self) {
        self.minimap.forget_texture();
    }

    pub fn show(&mut self, context: &Context, model: &mut Model) {
        if std::mem::replace(&mut self.op, model.brush.op).is_none() && self.op.is_some() {
            self.page = Page::Brush;
        }
        let mut free = context.content_rect().shrink(GAP);
        if !self.is_hidden {
            let whole = free;
            free.min.x += WIDTH + 3.0 * GAP;
            // In a narrow window the toolbar goes under the sidebar, and not beside it.
            let is_narrow = free.width() < hud::SHORT_TOOLBAR;
            hud::toolbar(context, model, if is_narrow { whole } else { free });
            self.sidebar(context, model, whole.height() - if is_narrow { 4.5 * GAP } else { 0.0 });
            if free.width() > 2.0 * minimap::SIDE {
                self.minimap.show(context, model);
                free.max.x -= minimap::SIDE + 2.5 * GAP;
            }
        }
        hud::messages(context, model, free);
        if model.is_looking {
            hud::crosshair(context);
        }
        self.dialog.take_if(|dialog| !dialog.show(context, model));
    }

    fn sidebar(&mut self, context: &Context, model: &mut Model, height: f32) {
        use Page::*;
        let area = Area::new(Id::unique("sidebar")).anchor(Align2::LEFT_TOP, [GAP, GAP]);
        area.fade_in(false).constrain(false).show(context, |ui| {
            ui.set_max_height(height);
            style::card(GAP as i8).show(ui, |ui| {
                ui.set_width(WIDTH);
                heading(ui, model);
                let pages =
                    [World, Sky, Brush, View, Stats, Keys].map(|page| (format!("{page:?}"), page));
                style::choice(ui, &mut self.page, pages.len(), pages);
                ScrollArea::vertical().id_salt(self.page).auto_shrink([false, true]).show(
                    ui,
                    |ui| {
                        ui.set_width(WIDTH);
                        match self.page {
                            World => self.world.show(ui, model),
                            Sky => pages::sky::show(ui, model.conditions),
                            Brush => pages::brush::show(ui, model),
                            View => pages::view::show(ui, model),
                            Stats => pages::stats::show(ui, model),
                            Keys => pages::keys::show(ui),
                        }
                    },
                );
            });
        });
    }
}

fn heading(ui: &mut Ui, model: &Model) {
    let name = model.keeper.name(model.world());
    let seconds = model.times.quantile(0.5);
    let status = match () {
        _ if model.is_switching => "preparing".into(),
        _ if model.survey.is_searching => "searching".into(),
        _ if model.stage.is_loading || seconds == 0.0 => "loading".into(),
        _ => format!("{:.0} fps", 1.0 / seconds),
    };
    egui::Sides::new().shrink_left().truncate().show(
        ui,
        |ui| ui.heading(name),
        |ui| ui.label(RichText::new(status).color(FAINT)),
    );
    ui.add_space(2.0);
}

pub fn splash(context: &Context, text: &str) {
    let (painter, window) = (context.debug_painter(), context.content_rect());
    painter.rect_filled(window, 0.0, style::BACK);
    let line = |down: f32, text: &str, size: f32, color| {
        let (at, font) =
            (window.center() + egui::vec2(0.0, down), egui::FontId::proportional(size));
        painter.text(at, Align2::CENTER_CENTER, text, font, color);
    };
    line(-24.0, "Orogen", 42.0, style::ACCENT);
    line(22.0, text, 15.0, FAINT);
}
