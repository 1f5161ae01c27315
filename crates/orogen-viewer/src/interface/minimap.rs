//! A map of the land around, to click and travel.

use super::{
    model::Model,
    style::{self, ACCENT, FAINT, GAP},
};
use crate::{
    action::Action,
    probe::{Destination, Map, MapTile},
};
use egui::{
    Align2, Area, Color32, Context, CursorIcon, Id, Painter, Pos2, Rect, RichText, Sense, Shape,
    Stroke, TextureHandle, Ui, vec2,
};
use glam::{DVec2, Vec3Swizzles};
use orogen::World;

pub const SIDE: f32 = 184.0;
/// A tile is this many times as wide as what shows of it, so that there is room to move.
const MARGIN: f64 = 1.4;

#[derive(Default)]
pub struct Minimap {
    /// Doublings of the usual span.
    zoom: f64,
    /// With the serial of the map that it holds.
    texture: Option<(TextureHandle, u64)>,
}

impl Minimap {
    pub fn forget_texture(&mut self) {
        self.texture = None;
    }

    pub fn show(&mut self, context: &Context, model: &mut Model) {
        let area = Area::new(Id::unique("minimap")).anchor(Align2::RIGHT_TOP, [-GAP, GAP]);
        area.fade_in(false).show(context, |ui| {
            style::card(6).show(ui, |ui| {
                ui.set_width(SIDE);
                ui.spacing_mut().item_spacing = vec2(3.0, 3.0);
                let span = usual_span(model.document().origin().world()) * self.zoom.round().exp2();
                request_tile(model, span);
                self.map(ui, model, span);
                self.controls(ui, model, span);
                position_readout(ui, model);
            });
        });
    }

    fn map(&mut self, ui: &mut Ui, model: &mut Model, span: f64) {
        let (rect, response) = ui.allocate_exact_size(vec2(SIDE, SIDE), Sense::click());
        let (painter, camera) = (ui.painter_at(rect), model.state.player().camera());
        let (here, scale) = (camera.position.xz(), f64::from(SIDE) / span);
        painter.rect_filled(rect, 0.0, style::WELL);
        if let Some(Map { tile, image, serial }) = model.state.probe().map() {
            self.texture.take_if(|(_, held)| held != serial);
            let load =
                || (ui.ctx().load_texture("map", image.clone(), Default::default()), *serial);
            let (texture, _) = self.texture.get_or_insert_with(load);
            let offset = ((tile.centre - here) * scale).as_vec2();
            let size = egui::Vec2::splat((tile.span * scale) as f32);
            let place = Rect::from_center_size(rect.center() + vec2(offset.x, offset.y), size);
            let whole = Rect::from_min_size(Pos2::ZERO, vec2(1.0, 1.0));
            painter.image(texture.id(), place, whole, Color32::WHITE);
        }
        marker(&painter, rect.center(), camera.yaw);
        if response.hovered() {
            self.zoom_by(-f64::from(ui.input(|input| input.smooth_scroll_delta.y)) / 40.0);
        }
        if let Some(point) = response.interact_pointer_pos().filter(|_| response.clicked()) {
            let (offset, range) = (point - rect.center(), DVec2::splat(model.world().range()));
            let place = here + DVec2::new(offset.x.into(), offset.y.into()) / scale;
            model.request(Action::Travel(Destination::Ground(place.clamp(-range, range))));
        }
        response.on_hover_cursor(CursorIcon::Crosshair).on_hover_text("Click to travel");
    }

    fn zoom_by(&mut self, doublings: f64) {
        self.zoom = (self.zoom + doublings).clamp(-5.0, 7.0);
    }

    fn controls(&mut self, ui: &mut Ui, model: &mut Model, span: f64) {
        ui.horizontal(|ui| {
            for (text, doublings) in [("+", -1.0), ("−", 1.0)] {
                if ui.add_sized([24.0, 22.0], egui::Button::new(text)).clicked() {
                    self.zoom_by(doublings);
                }
            }
            ui.label(RichText::new(style::length(span)).small().color(FAINT));
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                let menu = egui::ComboBox::from_id_salt("find").selected_text("Go to").width(66.0);
                menu.show_ui(ui, |ui| destinations(ui, model));
            });
        });
    }
}

/// A few of the world's widest features across, going by the lowest frequency in its recipe.
fn usual_span(world: &World) -> f64 {
    let frequencies = world.params().iter().filter(|param| param.key.ends_with("frequency"));
    let lowest = frequencies.map(|param| param.value.abs()).reduce(f64::min);
    lowest.map_or(1e3 * world.voxel(), |frequency| {
        (4.0 / frequency).clamp(1e3 * world.voxel(), 16e3 * world.voxel())
    })
}

/// Asks for a new tile before the player reaches the edge of the last.
fn request_tile(model: &mut Model, span: f64) {
    let (here, probe) = (model.state.player().camera().position.xz(), model.state.probe());
    let pixels = if orogen::is_software(&model.graphics.gpu().device) { 128 } else { 384 };
    let tile = MapTile { centre: here, span: MARGIN * span, pixels };
    let is_wanted = probe.asked_map().is_none_or(|asked| {
        // A flight that asked again at each step would never see a tile finished.
        let is_drawn = probe.map().is_some_and(|map| map.tile == asked);
        let is_off = (asked.centre - here).abs().max_element() > 0.35 * (MARGIN - 1.0) * span;
        asked.span != tile.span || is_drawn && is_off
    });
    if is_wanted && !model.document().is_switching() {
        model.request(Action::DrawMap(tile));
    }
}

fn marker(painter: &Painter, at: Pos2, yaw: f32) {
    let ray =
        |angle: f32, length: f32| at + length * vec2((yaw + angle).sin(), -(yaw + angle).cos());
    let mut cone = egui::Mesh::default();
    cone.colored_vertex(at, Color32::from_white_alpha(130));
    for step in 0..=8u32 {
        cone.colored_vertex(ray(0.2 * step as f32 - 0.8, 42.0), Color32::TRANSPARENT);
        cone.add_triangle(0, step, step + 1);
    }
    painter.add(cone);
    let arrow = vec![ray(0.0, 7.5), ray(2.45, 6.0), ray(-2.45, 6.0)];
    painter.add(Shape::convex_polygon(arrow, ACCENT, Stroke::new(1.0, style::WELL)));
}

fn destinations(ui: &mut Ui, model: &mut Model) {
    let (world, from) = (model.world(), model.state.player().camera().position.xz());
    let nearest = world.locatable().map(|name| (name, Destination::Nearest(name.into(), from)));
    for (name, destination) in [("the start", Destination::Start)].into_iter().chain(nearest) {
        if ui.selectable_label(false, style::words(name)).clicked() {
            model.request(Action::Travel(destination));
        }
    }
}

fn position_readout(ui: &mut Ui, model: &Model) {
    let at = model.state.player().camera().position;
    style::note(ui, format!("x {:.0}   y {:.0}   z {:.0}", at.x, at.y, at.z));
    if let Some(here) = model.state.probe().here()
        && let Some(biome) = here.biome.and_then(|index| model.world().biomes().get(index))
    {
        let (name, climate) = (style::words(&biome.name), here.climate);
        let (warmth, damp) = (climate.mean_temperature, 100.0 * climate.humidity);
        style::note(ui, format!("{name}, {warmth:.0} °C, {damp:.0}% humid"));
    }
}
