//! The pages for the sky, the brush, the view and the keys.

use super::{
    Model,
    style::{self, FAINT, choice, note, row, section, slider},
};
use crate::args::parse::named;
use crate::view::{
    action::{Action, BRUSHES, KEYS},
    brush::{Brush, Form},
    player::Player,
    qualities,
};
use egui::{Color32, RichText, Sense, Slider, Stroke, StrokeKind, Ui, vec2};
use orogen::{Op, World};
use orogen_render::{Conditions, DebugView, Weather};

pub fn sky(ui: &mut Ui, conditions: &mut Conditions) {
    const SEASONS: [&str; 4] = ["Spring", "Summer", "Autumn", "Winter"];
    let clock = |hour: f64, _| {
        let minutes = (60.0 * hour).round() as u32;
        format!("{:02}:{:02}", minutes / 60, minutes % 60)
    };
    let read_clock = |text: &str| {
        let (hours, minutes) = text.trim().split_once(':').unwrap_or((text.trim(), "0"));
        Some(hours.parse::<f64>().ok()? + minutes.parse::<f64>().ok()? / 60.0)
            .filter(|h| h.is_finite())
    };
    section(ui, "Time");
    let hour = Slider::new(&mut conditions.hour, 0.0..=24.0).smart_aim(false);
    slider(ui, "Hour", hour.custom_formatter(clock).custom_parser(read_clock));
    slider(ui, "Season", Slider::new(&mut conditions.season, 0.0..=1.0).fixed_decimals(2));
    let mut nearest = (4.0 * conditions.season).round() as usize % 4;
    if choice(ui, &mut nearest, 4, SEASONS.into_iter().zip(0..)) {
        conditions.season = nearest as f32 / 4.0;
    }
    section(ui, "Weather");
    choice(ui, &mut conditions.weather, 5, named(Weather::ALL, Weather::name));
    ui.add_space(4.0);
    ui.checkbox(&mut conditions.headlamp, "Headlamp (L)");
}

pub fn brush(ui: &mut Ui, model: &mut Model) {
    let (world, brush) = (&model.stage.world, &mut *model.brush);
    section(ui, "Brush");
    let mut op = brush.op;
    if choice(ui, &mut op, BRUSHES.len(), BRUSHES.map(|(op, name)| (name, Some(op)))) {
        model.actions.push(Action::Pick(op));
    }
    let purpose = match brush.op {
        Some(Op::Dig) => "Takes ground away, and shows what lies beneath.",
        Some(Op::Add) => "Builds ground up.",
        Some(Op::Paint) => "Changes the material, and leaves the shape.",
        Some(Op::Smooth) => "Evens the ground out, for as long as you hold the button.",
        Some(Op::Flatten) => "Levels the ground to the height at which a stroke starts.",
        _ => "Pick a brush, then click or drag on the ground.",
    };
    note(ui, purpose);
    section(ui, "Shape");
    let forms = brush.forms();
    choice(ui, &mut brush.form, forms.len(), forms.iter().map(|&form| (format!("{form:?}"), form)));
    if brush.form != Form::Block {
        measures(ui, world, brush);
    }
    match brush.op {
        Some(Op::Smooth | Op::Flatten) => {
            slider(ui, "Strength", Slider::new(&mut brush.strength, 0.05..=1.0).fixed_decimals(2));
        }
        Some(Op::Add | Op::Paint) => materials(ui, world, brush),
        _ => {}
    }
}

fn measures(ui: &mut Ui, world: &World, brush: &mut Brush) {
    let radius = Slider::new(&mut brush.radius, Brush::radii(world)).logarithmic(true);
    slider(ui, "Radius", radius.max_decimals(2).suffix(" m"));
    let proportion = |value| {
        Slider::new(value, Brush::PROPORTIONS).logarithmic(true).fixed_decimals(1).suffix(" ×")
    };
    if brush.form == Form::Box {
        slider(ui, "Length", proportion(&mut brush.length));
    }
    if brush.form != Form::Sphere {
        slider(ui, "Height", proportion(&mut brush.height));
        slider(ui, "Turn", Slider::new(&mut brush.turn, 0.0..=360.0).fixed_decimals(0).suffix("°"));
        slider(
            ui,
            "Tilt",
            Slider::new(&mut brush.tilt, -90.0..=90.0).fixed_decimals(0).suffix("°"),
        );
    }
    slider(ui, "Blend", Slider::new(&mut brush.blend, 0.0..=1.0).fixed_decimals(2))
        .on_hover_text("How softly it merges with the ground, as a share of the radius");
}

fn materials(ui: &mut Ui, world: &World, brush: &mut Brush) {
    section(
        ui,
        &format!("Material: {}", style::words(brush.material.as_deref().unwrap_or("natural"))),
    );
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = vec2(4.0, 4.0);
        for material in world.materials() {
            let (rect, response) = ui.allocate_exact_size(vec2(26.0, 26.0), Sense::click());
            let [r, g, b] = material.color.map(|part| (255.0 * part) as u8);
            let edge = match brush.material.as_ref() == Some(&material.name) {
                true => Stroke::new(2.5, style::ACCENT),
                false => Stroke::new(1.0, Color32::from_white_alpha(24)),
            };
            ui.painter().rect(rect, 4.0, Color32::from_rgb(r, g, b), edge, StrokeKind::Inside);
            if response.on_hover_text(style::words(&material.name)).clicked() {
                brush.material = Some(material.name.clone());
            }
        }
        let natural = egui::Button::new("Natural").selected(brush.material.is_none());
        let hint = "What the world would have there";
        if brush.op == Some(Op::Add) && ui.add(natural).on_hover_text(hint).clicked() {
            brush.material = None;
        }
    });
}

pub fn view(ui: &mut Ui, model: &mut Model) {
    let governor = &mut *model.governor;
    section(ui, "Quality");
    choice(ui, &mut governor.fixed, 5, qualities());
    let quality = governor.quality();
    if let Some(fixed) = &mut governor.fixed {
        let scale = Slider::new(&mut fixed.render_scale, 0.25..=2.0).fixed_decimals(2);
        slider(ui, "Render scale", scale.suffix(" ×"));
        let voxel = Slider::new(&mut fixed.voxel_pixels, 6.0..=128.0).logarithmic(true);
        slider(ui, "Voxel size", voxel.fixed_decimals(0).suffix(" px"))
            .on_hover_text("The most that a voxel covers, on a screen 1080 pixels high");
    } else {
        slider(
            ui,
            "Target",
            Slider::new(&mut governor.target, 5.0..=240.0)
                .logarithmic(true)
                .fixed_decimals(0)
                .suffix(" fps"),
        );
        let (scale, pixels) = (100.0 * quality.render_scale, quality.voxel_pixels);
        note(ui, format!("Now at {scale:.0}% scale, with voxels up to {pixels:.0} pixels."));
    }
    let mut kilometres = quality.view_distance / 1e3;
    let distance = Slider::new(&mut kilometres, 1.0..=256.0).logarithmic(true).max_decimals(1);
    if slider(ui, "View distance", distance.suffix(" km")).changed() {
        governor.view_distance = Some(1e3 * kilometres);
    }

    section(ui, "Camera");
    let player = &mut *model.player;
    let mut degrees = player.camera.field_of_view.to_degrees();
    let field = Slider::new(&mut degrees, 15.0..=110.0).clamping(egui::SliderClamping::Edits);
    if slider(ui, "Field of view", field.fixed_decimals(0).suffix("°")).changed() {
        player.camera.field_of_view = degrees.to_radians();
    }
    let speed = Slider::new(&mut player.flight_speed, Player::FLIGHT_SPEEDS).logarithmic(true);
    slider(ui, "Flight", speed.max_decimals(1).suffix(" m/s"));
    let mouse = Slider::new(&mut player.mouse_speed, 0.2..=5.0).logarithmic(true);
    slider(ui, "Mouse", mouse.fixed_decimals(1).suffix(" ×"));
    row(ui, "Interface", |ui| {
        let mut zoom = ui.ctx().zoom_factor();
        if choice(ui, &mut zoom, 3, [("Small", 0.85), ("Normal", 1.0), ("Large", 1.3)]) {
            ui.ctx().set_zoom_factor(zoom);
        }
    });

    section(ui, "Debug view");
    choice(ui, model.debug, 4, named(DebugView::ALL, DebugView::name));
    ui.add_space(4.0);
    ui.horizontal(|ui| {
        model.button(ui, "Screenshot", "Without the panel (F2)", Action::Screenshot);
        model.button(ui, "Full screen", "F11", Action::ToggleFullScreen);
    });
}

pub fn keys(ui: &mut Ui) {
    ui.spacing_mut().item_spacing.y = 3.0;
    for (heading, keys) in KEYS {
        section(ui, heading);
        for (key, purpose) in *keys {
            ui.columns_const(|[left, right]| {
                left.label(*key);
                right.label(RichText::new(*purpose).color(FAINT));
            });
        }
    }
}
