//! The toolbar, the messages, the crosshair and the splash screen.

use super::{
    model::Model,
    style::{self, ACCENT, ERROR, FAINT, GAP},
};
use crate::{action::Action, player::Stance, tools::BRUSHES};
use egui::{Align2, Area, Button, Color32, Context, Id, Order, Rect, RichText, Stroke, Ui};
use orogen_render::DebugView;

/// The room that the toolbar needs, with undo and redo and without.
const FULL_TOOLBAR: f32 = 560.0;
pub const SHORT_TOOLBAR: f32 = 440.0;

pub fn toolbar(context: &Context, model: &mut Model, free: Rect) {
    let area = Area::new(Id::unique("toolbar")).pivot(Align2::CENTER_BOTTOM).fade_in(false);
    area.fixed_pos(free.center_bottom()).show(context, |ui| {
        style::card(5).show(ui, |ui| {
            ui.spacing_mut().item_spacing.x = 3.0;
            ui.horizontal(|ui| tools(ui, model, free.width() > FULL_TOOLBAR));
        });
    });
}

fn tools(ui: &mut Ui, model: &mut Model, is_wide: bool) {
    let (history, player) = (model.document().terrain().history(), model.state.player());
    let in_hand = model.state.tools().brush().op;
    let mut tool = |ui: &mut Ui, text: &str, hint: &str, is_on: bool, action: Option<Action>| {
        let button = Button::new(text).selected(is_on).frame_when_inactive(is_on);
        if ui.add_enabled(action.is_some(), button).on_hover_text(hint).clicked()
            && let Some(action) = action
        {
            model.request(action);
        }
    };
    let gait = match player.stance() {
        None => format!("Flying {}/s", style::length(player.handling().flight_speed.into())),
        Some(Stance::Swimming) => "Swimming".into(),
        Some(_) => "Walking".into(),
    };
    tool(ui, &gait, "Walk or fly (F)", false, Some(Action::ToggleWalking));
    ui.separator();
    tool(ui, "Look", "No brush (0)", in_hand.is_none(), Some(Action::Pick(None)));
    for (key, (op, name)) in (1..).zip(BRUSHES) {
        let is_on = in_hand == Some(op);
        tool(ui, name, &format!("{name} ({key})"), is_on, Some(Action::Pick(Some(op))));
    }
    if is_wide {
        ui.separator();
        let can_redo = history.done() < history.steps().len();
        tool(ui, "Undo", "Ctrl Z", false, (history.done() > 0).then_some(Action::Undo));
        tool(ui, "Redo", "Ctrl Y", false, can_redo.then_some(Action::Redo));
    }
}

/// What is wrong stays until it is mended. The rest passes.
pub fn messages(context: &Context, model: &Model, free: Rect) {
    let problems = [
        ("The last good world stays until this is mended", model.document().origin().mistake()),
        (
            "The edits cannot be saved; Ctrl Shift S saves them elsewhere",
            model.document().save_failure(),
        ),
    ];
    let area = Area::new(Id::unique("messages")).order(Order::Tooltip).interactable(false);
    area.fixed_pos(free.left_top()).fade_in(false).show(context, |ui| {
        ui.set_width(free.width().max(240.0));
        ui.vertical_centered(|ui| {
            for (title, cause) in problems {
                cause.iter().for_each(|cause| problem(ui, title, cause));
            }
            if model.state.debug() != DebugView::Off {
                pill(ui, &format!("Debug view: {} (F3)", model.state.debug().name()), FAINT);
            }
            for notice in model.state.notices().current() {
                let color = if notice.is_error { ERROR } else { style::TEXT };
                pill(ui, &notice.text, color);
            }
        });
    });
}

fn problem(ui: &mut Ui, title: &str, cause: &str) {
    let card = style::card(GAP as i8).fill(Color32::from_rgb(58, 20, 20));
    card.stroke(Stroke::new(1.0, ERROR)).show(ui, |ui| {
        ui.vertical(|ui| {
            ui.set_width(ui.available_width());
            ui.colored_label(ERROR, title);
            ui.label(RichText::new(cause).monospace());
        });
    });
}

fn pill(ui: &mut Ui, text: &str, color: Color32) {
    let (font, padding) = (egui::TextStyle::Body.resolve(ui.style()), egui::vec2(12.0, 7.0));
    let width = ui.available_width() - 2.0 * padding.x;
    let text = ui.painter().layout(text.into(), font, color, width);
    let (rect, _) = ui.allocate_exact_size(text.size() + 2.0 * padding, egui::Sense::empty());
    ui.painter().add(style::card(0).paint(rect.shrink(1.0)));
    ui.painter().galley(rect.min + padding, text, color);
}

pub fn crosshair(context: &Context) {
    let outline = Stroke::new(1.0, Color32::from_black_alpha(160));
    context.debug_painter().circle(context.content_rect().center(), 2.5, Color32::WHITE, outline);
}

pub fn splash(context: &Context, text: &str) {
    let (painter, window) = (context.debug_painter(), context.content_rect());
    painter.rect_filled(window, 0.0, style::BACK);
    let line = |down: f32, text: &str, size: f32, color| {
        let (at, font) =
            (window.center() + egui::vec2(0.0, down), egui::FontId::proportional(size));
        painter.text(at, Align2::CENTER_CENTER, text, font, color);
    };
    line(-24.0, "Orogen", 42.0, ACCENT);
    line(22.0, text, 15.0, FAINT);
}
