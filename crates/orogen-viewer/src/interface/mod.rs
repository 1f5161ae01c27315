//! All that is drawn over the picture. It reads the state, and asks for changes with actions.

mod dialog;
mod hud;
mod minimap;
mod model;
mod overlay;
mod pages;
mod panel;
mod style;

pub use model::Model;

use crate::{action::Action, layout::Layout};
use glam::Vec2;
use orogen::{Gpu, wgpu};
use overlay::Overlay;
use panel::Panel;
use winit::{event::WindowEvent, window::Window};

pub struct Interface {
    overlay: Overlay,
    panel: Panel,
}

impl Interface {
    pub fn new(window: &Window, gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        Self { overlay: Overlay::new(window, gpu, format), panel: Panel::default() }
    }

    pub fn set_device(&mut self, window: &Window, gpu: &Gpu, format: wgpu::TextureFormat) {
        self.overlay = Overlay::new(window, gpu, format);
        self.panel.forget_textures();
    }

    pub fn on_event(&mut self, window: &Window, event: &WindowEvent) {
        self.overlay.on_event(window, event);
    }

    /// Whether keys belong to the interface.
    pub fn wants_keys(&self, layout: Layout) -> bool {
        layout.question.is_some() || self.overlay.wants_keys()
    }

    pub fn covers(&self, pixel: Vec2, layout: Layout) -> bool {
        // egui has a panel that was just hidden in its place for another frame or two.
        (!layout.is_panel_hidden || layout.question.is_some()) && self.overlay.covers(pixel)
    }

    /// Lays out one frame, and returns what the user has asked for in it.
    pub fn run(&mut self, window: &Window, mut model: Model) -> Vec<Action> {
        self.overlay.run(window, |context| self.panel.show(context, &mut model));
        model.into_actions()
    }

    /// Lays out one line on an empty window, to show before work that blocks.
    pub fn splash(&mut self, window: &Window, text: &str) {
        self.overlay.run(window, |context| hud::splash(context, text));
    }

    /// Draws what was last laid out, over the picture.
    pub fn draw(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        target: &wgpu::TextureView,
        timestamps: Option<wgpu::RenderPassTimestampWrites>,
    ) {
        self.overlay.draw(encoder, target, wgpu::LoadOp::Load, timestamps);
    }

    /// Draws what was last laid out, on black.
    pub fn draw_alone(&mut self, target: &wgpu::TextureView) {
        self.overlay.draw_alone(target);
    }
}
