//! Lays out the sidebar, the toolbar, the minimap and the dialog.

use super::{
    dialog::Dialog,
    hud,
    minimap::{self, Minimap},
    model::Model,
    pages::{self, world::WorldPage},
    style::{self, FAINT, GAP},
};
use crate::{action::Action, layout::Page};
use egui::{Align2, Area, Context, Id, RichText, ScrollArea, Ui};

const WIDTH: f32 = 300.0;

/// What the widgets remember from frame to frame, such as text that is being typed.
#[derive(Default)]
pub struct Panel {
    world: WorldPage,
    minimap: Minimap,
    dialog: Option<Dialog>,
}

impl Panel {
    /// For a new device.
    pub fn forget_textures(&mut self) {
        self.minimap.forget_texture();
    }

    pub fn show(&mut self, context: &Context, model: &mut Model) {
        let layout = model.state.layout();
        let mut free = context.content_rect().shrink(GAP);
        if !layout.is_panel_hidden {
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
        self.dialog.take_if(|dialog| Some(dialog.question()) != layout.question);
        if let Some(question) = layout.question {
            let dialog = self.dialog.get_or_insert_with(|| Dialog::new(question, model));
            if !dialog.show(context, model) {
                self.dialog = None;
            }
        }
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
                let mut page = model.state.layout().page;
                if style::choice(ui, &mut page, pages.len(), pages) {
                    model.request(Action::ShowPage(page));
                }
                ScrollArea::vertical().id_salt(page).auto_shrink([false, true]).show(ui, |ui| {
                    ui.set_width(WIDTH);
                    match page {
                        World => self.world.show(ui, model),
                        Sky => pages::sky::show(ui, model),
                        Brush => pages::brush::show(ui, model),
                        View => pages::view::show(ui, model),
                        Stats => pages::stats::show(ui, model),
                        Keys => pages::keys::show(ui),
                    }
                });
            });
        });
    }
}

fn heading(ui: &mut Ui, model: &Model) {
    let name = model.document().name();
    let seconds = model.graphics.times().quantile(0.5);
    let status = match () {
        _ if model.document().is_switching() => "preparing".into(),
        _ if model.graphics.is_changing_quality() => "compiling".into(),
        _ if model.state.probe().is_searching() => "searching".into(),
        _ if model.document().is_loading() || seconds == 0.0 => "loading".into(),
        _ => format!("{:.0} fps", 1.0 / seconds),
    };
    egui::Sides::new().shrink_left().truncate().show(
        ui,
        |ui| ui.heading(name),
        |ui| ui.label(RichText::new(status).color(FAINT)),
    );
    ui.add_space(2.0);
}
