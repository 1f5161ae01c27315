//! The page for the brush.

use crate::{
    action::Action,
    interface::{
        model::Model,
        style::{self, choice, note, section, slider},
    },
    tools::{BRUSHES, Brush, BrushShape},
};
use egui::{Color32, Sense, Slider, Stroke, StrokeKind, Ui, vec2};
use orogen::{Op, World};

pub fn show(ui: &mut Ui, model: &mut Model) {
    let (world, brush) = (model.world(), model.state.tools().brush());
    section(ui, "Brush");
    let mut op = brush.op;
    if choice(ui, &mut op, 3, BRUSHES.map(|(op, name)| (name, Some(op)))) {
        model.request(Action::Pick(op));
    }
    let purpose = match brush.op {
        Some(Op::Dig) => "Takes ground away, and shows what lies beneath.",
        Some(Op::Add) => "Builds ground up.",
        Some(Op::Paint) => "Changes the material, and leaves the shape.",
        Some(Op::Smooth) => "Evens the ground out, for as long as you hold the button.",
        Some(Op::Flatten) => "Levels the ground to the height at which a stroke starts.",
        Some(Op::Clear) => "Takes plants and props away, and leaves the ground.",
        _ => "Pick a brush, then click or drag on the ground.",
    };
    note(ui, purpose);
    model.edit(brush, Action::SetBrush, |brush| settings(ui, world, brush));
}

fn settings(ui: &mut Ui, world: &World, brush: &mut Brush) {
    section(ui, "Shape");
    let shapes = brush.shapes();
    choice(
        ui,
        &mut brush.shape,
        if shapes.len() > 5 { 4 } else { shapes.len() },
        shapes.iter().map(|&shape| (format!("{shape:?}"), shape)),
    );
    if brush.shape == BrushShape::Plant {
        return plants(ui, world, brush);
    }
    let is_path = brush.shape == BrushShape::Path;
    if is_path {
        note(
            ui,
            "Click its points, and end it with Enter. Flatten lays a road, and Dig a ditch or a tunnel.",
        );
    }
    if brush.shape != BrushShape::Block {
        measures(ui, world, brush);
    }
    match brush.op {
        Some(Op::Flatten) if is_path => materials(ui, world, brush),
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
    if brush.shape == BrushShape::Box {
        slider(ui, "Length", proportion(&mut brush.length));
    }
    if !matches!(brush.shape, BrushShape::Sphere | BrushShape::Path) {
        slider(ui, "Height", proportion(&mut brush.height));
        slider(ui, "Turn", Slider::new(&mut brush.turn, 0.0..=360.0).fixed_decimals(0).suffix("°"));
        slider(
            ui,
            "Tilt",
            Slider::new(&mut brush.tilt, -90.0..=90.0).fixed_decimals(0).suffix("°"),
        );
    }
    if brush.op != Some(Op::Clear) {
        slider(ui, "Blend", Slider::new(&mut brush.blend, 0.0..=1.0).fixed_decimals(2))
            .on_hover_text("How softly it merges with the ground, as a share of the radius");
    }
}

fn plants(ui: &mut Ui, world: &World, brush: &mut Brush) {
    if brush.op == Some(Op::Clear) {
        return note(ui, "Click a plant or a prop nearby to remove it.");
    }
    let size = Slider::new(&mut brush.height, Brush::PROPORTIONS).logarithmic(true);
    slider(ui, "Size", size.fixed_decimals(1).suffix(" ×"));
    slider(ui, "Turn", Slider::new(&mut brush.turn, 0.0..=360.0).fixed_decimals(0).suffix("°"));
    section(ui, "Plant");
    ui.horizontal_wrapped(|ui| {
        for (name, _) in world.plant_kinds() {
            ui.selectable_value(&mut brush.plant, name.to_owned(), style::words(name));
        }
    });
}

fn materials(ui: &mut Ui, world: &World, brush: &mut Brush) {
    let usual = if brush.op == Some(Op::Flatten) { "gravel" } else { "natural" };
    section(ui, &format!("Material: {}", style::words(brush.material.as_deref().unwrap_or(usual))));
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
