//! The page for the quality, the camera and the debug views.

use crate::{
    action::{Action, WindowCommand},
    interface::{
        model::Model,
        style::{choice, named, note, row, section, slider},
    },
    options::Options,
    player::{Handling, Player},
    quality::QualitySettings,
};
use egui::{Slider, Ui};
use orogen_render::{DebugView, Quality};

pub fn show(ui: &mut Ui, model: &mut Model) {
    let drawn = model.graphics.governor().quality();
    section(ui, "Quality");
    model.edit(&model.state.quality(), Action::SetQuality, |settings| quality(ui, settings, drawn));

    section(ui, "Camera");
    model.edit(&model.state.player().handling(), Action::SetHandling, |handling| {
        camera(ui, handling)
    });
    row(ui, "Interface", |ui| {
        let mut zoom = ui.ctx().zoom_factor();
        if choice(ui, &mut zoom, 3, [("Small", 0.85), ("Normal", 1.0), ("Large", 1.3)]) {
            ui.ctx().set_zoom_factor(zoom);
        }
    });

    section(ui, "Debug view");
    model.edit(&model.state.debug(), Action::SetDebugView, |view| {
        choice(ui, view, 4, named(DebugView::ALL, DebugView::name));
    });
    ui.add_space(4.0);
    ui.horizontal(|ui| {
        model.button(ui, "Screenshot", "Without the panel (F2)", Action::Screenshot);
        model.button(ui, "Full screen", "F11", Action::Window(WindowCommand::ToggleFullScreen));
    });
}

fn quality(ui: &mut Ui, settings: &mut QualitySettings, drawn: Quality) {
    choice(ui, &mut settings.fixed, 5, Options::qualities());
    if let Some(fixed) = &mut settings.fixed {
        let scale = Slider::new(&mut fixed.render_scale, 0.25..=2.0).fixed_decimals(2);
        slider(ui, "Render scale", scale.suffix(" ×"));
        let mut pixels = fixed.voxel_pixels;
        let voxel = Slider::new(&mut pixels, 6.0..=128.0).logarithmic(true);
        let hint = "The most that a voxel of rough ground covers, on a screen 1080 pixels high";
        if slider(ui, "Voxel size", voxel.fixed_decimals(0).suffix(" px"))
            .on_hover_text(hint)
            .changed()
        {
            *fixed = fixed.with_ground_detail(pixels);
        }
    } else {
        slider(
            ui,
            "Target",
            Slider::new(&mut settings.target, 5.0..=240.0)
                .logarithmic(true)
                .fixed_decimals(0)
                .suffix(" fps"),
        );
        let (scale, pixels) = (100.0 * drawn.render_scale, drawn.voxel_pixels);
        note(ui, format!("Now at {scale:.0}% scale, with voxels up to {pixels:.0} pixels."));
    }
    let mut kilometres = drawn.view_distance / 1e3;
    let distance = Slider::new(&mut kilometres, 1.0..=256.0).logarithmic(true).max_decimals(1);
    if slider(ui, "View distance", distance.suffix(" km")).changed() {
        settings.view_distance = Some(1e3 * kilometres);
    }
}

fn camera(ui: &mut Ui, handling: &mut Handling) {
    let mut degrees = handling.field_of_view.to_degrees();
    let field = Slider::new(&mut degrees, 15.0..=110.0).clamping(egui::SliderClamping::Edits);
    if slider(ui, "Field of view", field.fixed_decimals(0).suffix("°")).changed() {
        handling.field_of_view = degrees.to_radians();
    }
    let speed = Slider::new(&mut handling.flight_speed, Player::FLIGHT_SPEEDS).logarithmic(true);
    slider(ui, "Flight", speed.max_decimals(1).suffix(" m/s"));
    let mouse = Slider::new(&mut handling.mouse_speed, 0.2..=5.0).logarithmic(true);
    slider(ui, "Mouse", mouse.fixed_decimals(1).suffix(" ×"));
}
