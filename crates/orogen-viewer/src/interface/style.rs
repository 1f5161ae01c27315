//! The panel's look, and the widgets that its pages share.

use egui::{
    Align, Color32, Context, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, Frame,
    Layout, Margin, Response, RichText, Shadow, Slider, Stroke, TextStyle, Theme, Ui, WidgetText,
    vec2,
};

pub const ACCENT: Color32 = Color32::from_rgb(240, 176, 88);
pub const ERROR: Color32 = Color32::from_rgb(255, 128, 112);
pub const TEXT: Color32 = Color32::from_rgb(226, 230, 236);
pub const FAINT: Color32 = Color32::from_rgb(148, 157, 171);
pub const BACK: Color32 = Color32::from_rgb(22, 25, 31);
pub const WELL: Color32 = Color32::from_rgb(13, 15, 19);
const EDGE: Color32 = Color32::from_rgb(52, 58, 69);
/// From the window's edge to what floats in it.
pub const GAP: f32 = 10.0;
const LABEL_WIDTH: f32 = 100.0;
const VALUE_WIDTH: f32 = 66.0;
const ROW_HEIGHT: f32 = 22.0;

pub fn install(context: &Context) {
    let mut fonts = FontDefinitions::empty();
    let mut add = |name: &str, bytes| {
        fonts.font_data.insert(name.into(), FontData::from_static(bytes).into());
        name.to_owned()
    };
    let text = add("text", epaint_default_fonts::UBUNTU_LIGHT);
    let code = add("code", epaint_default_fonts::HACK_REGULAR);
    fonts.families.insert(FontFamily::Proportional, vec![text.clone(), code.clone()]);
    fonts.families.insert(FontFamily::Monospace, vec![code, text]);
    context.set_fonts(fonts);
    context.set_theme(Theme::Dark);
    context.global_style_mut(|style| {
        style.text_styles.extend([
            (TextStyle::Small, FontId::proportional(12.0)),
            (TextStyle::Body, FontId::proportional(13.5)),
            (TextStyle::Button, FontId::proportional(13.5)),
            (TextStyle::Heading, FontId::proportional(19.0)),
            (TextStyle::Monospace, FontId::monospace(12.0)),
        ]);
        style.interaction.selectable_labels = false;
        style.spacing.item_spacing = vec2(6.0, 5.0);
        style.spacing.button_padding = vec2(8.0, 3.0);
        style.spacing.interact_size.y = ROW_HEIGHT;
        style.spacing.slider_rail_height = 4.0;
        style.spacing.combo_height = 360.0;
        let visuals = &mut style.visuals;
        (visuals.window_fill, visuals.panel_fill, visuals.extreme_bg_color) = (BACK, BACK, WELL);
        (visuals.window_shadow, visuals.popup_shadow) = (Shadow::NONE, Shadow::NONE);
        visuals.window_stroke = Stroke::new(1.0, EDGE);
        visuals.weak_text_color = Some(FAINT);
        visuals.selection.bg_fill = ACCENT;
        visuals.selection.stroke = Stroke::new(1.0, WELL);
        visuals.slider_trailing_fill = true;
        visuals.handle_shape = egui::style::HandleShape::Rect { aspect_ratio: 0.45 };
        visuals.indent_has_left_vline = false;
        let widgets = &mut visuals.widgets;
        widgets.noninteractive.bg_stroke = Stroke::new(1.0, EDGE);
        for (widget, fill) in [
            (&mut widgets.noninteractive, BACK),
            (&mut widgets.inactive, Color32::from_rgb(42, 47, 57)),
            (&mut widgets.hovered, Color32::from_rgb(58, 65, 78)),
            (&mut widgets.active, Color32::from_rgb(74, 82, 98)),
            (&mut widgets.open, Color32::from_rgb(58, 65, 78)),
        ] {
            (widget.bg_fill, widget.weak_bg_fill, widget.fg_stroke.color) = (fill, fill, TEXT);
            (widget.corner_radius, widget.expansion) = (CornerRadius::same(4), 0.0);
        }
    });
}

/// What all that floats over the picture is drawn on.
pub fn card(margin: i8) -> Frame {
    let frame = Frame::new().fill(BACK.gamma_multiply(0.95)).stroke(Stroke::new(1.0, EDGE));
    frame.corner_radius(8).inner_margin(Margin::same(margin))
}

pub fn section(ui: &mut Ui, title: &str) {
    ui.add_space(7.0);
    ui.label(
        RichText::new(title.to_uppercase()).size(11.0).extra_letter_spacing(1.0).color(ACCENT),
    );
}

pub fn note(ui: &mut Ui, text: impl Into<String>) {
    ui.add(egui::Label::new(RichText::new(text).small().color(FAINT)).wrap());
}

/// A label in a column of its own, and `content` beside it.
pub fn row<R>(ui: &mut Ui, label: &str, content: impl FnOnce(&mut Ui) -> R) -> R {
    let line = ui.horizontal(|ui| {
        let (size, layout) = (vec2(LABEL_WIDTH, ROW_HEIGHT), Layout::left_to_right(Align::Center));
        ui.allocate_ui_with_layout(size, layout, |ui| {
            ui.set_min_width(LABEL_WIDTH);
            ui.add(egui::Label::new(RichText::new(label).color(FAINT)).truncate());
        });
        content(ui)
    });
    line.inner
}

pub fn slider(ui: &mut Ui, label: &str, slider: Slider) -> Response {
    row(ui, label, |ui| {
        let room = ui.available_width() - VALUE_WIDTH - ui.spacing().item_spacing.x;
        let spacing = ui.spacing_mut();
        (spacing.slider_width, spacing.interact_size.x) = (room.max(40.0), VALUE_WIDTH);
        spacing.button_padding.x = 2.0;
        ui.add(slider.update_while_editing(false))
    })
}

/// A label, and a figure at the right.
pub fn figure(ui: &mut Ui, label: &str, value: impl Into<WidgetText>) {
    ui.scope(|ui| {
        ui.spacing_mut().interact_size.y = 14.0;
        egui::Sides::new().show(ui, |ui| ui.colored_label(FAINT, label), |ui| ui.label(value));
    });
}

/// Buttons of equal width, `columns` to a row. Returns whether another was chosen.
pub fn choice<T: PartialEq>(
    ui: &mut Ui,
    chosen: &mut T,
    columns: usize,
    options: impl IntoIterator<Item = (impl AsRef<str>, T)>,
) -> bool {
    const BETWEEN: f32 = 3.0;
    let width = (ui.available_width() + BETWEEN) / columns as f32 - BETWEEN - 0.1;
    let (mut options, mut has_changed) = (options.into_iter().peekable(), false);
    while options.peek().is_some() {
        ui.horizontal(|ui| {
            (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (BETWEEN, 0.0);
            for (name, option) in options.by_ref().take(columns) {
                let button = egui::Button::new(words(name.as_ref())).selected(*chosen == option);
                if ui.add_sized([width, ROW_HEIGHT], button).clicked() && *chosen != option {
                    (*chosen, has_changed) = (option, true);
                }
            }
        });
    }
    has_changed
}

/// Each of `all` with its name, for a [`choice`].
pub fn named<T: Copy>(
    all: &[T],
    name: fn(T) -> &'static str,
) -> impl Iterator<Item = (&'static str, T)> {
    all.iter().map(move |&value| (name(value), value))
}

/// `alpine_rock` as `Alpine rock`.
pub fn words(name: &str) -> String {
    let mut letters = name.chars().map(|letter| if letter == '_' { ' ' } else { letter });
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

pub fn length(metres: f64) -> String {
    match metres.abs() {
        ..9.95 => format!("{metres:.1} m"),
        ..999.5 => format!("{metres:.0} m"),
        ..9950.0 => format!("{:.1} km", metres / 1e3),
        _ => format!("{:.0} km", metres / 1e3),
    }
}
