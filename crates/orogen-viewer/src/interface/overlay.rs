//! Runs egui, and draws it over the picture.

use super::style;
use egui::{Event, Order};
use orogen::{Gpu, wgpu};
use winit::{event::WindowEvent, window::Window};

/// It belongs to one device, as egui sends each of its textures only once.
pub struct Overlay {
    gpu: Gpu,
    state: egui_winit::State,
    renderer: egui_wgpu::Renderer,
    shapes: Vec<egui::ClippedPrimitive>,
    unused: Vec<egui::TextureId>,
}

impl Overlay {
    pub fn new(window: &Window, gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        let context = egui::Context::default();
        style::install(&context);
        let (device, scale) = (&gpu.device, Some(window.scale_factor() as f32));
        let side = Some(device.limits().max_texture_dimension_2d as usize);
        let options = egui_wgpu::RendererOptions { dithering: false, ..Default::default() };
        Self {
            gpu: gpu.clone(),
            state: egui_winit::State::new(
                context,
                egui::ViewportId::ROOT,
                window,
                scale,
                None,
                side,
            ),
            renderer: egui_wgpu::Renderer::new(device, format, options),
            shapes: Vec::new(),
            unused: Vec::new(),
        }
    }

    fn context(&self) -> &egui::Context {
        self.state.egui_ctx()
    }

    pub fn on_event(&mut self, window: &Window, event: &WindowEvent) {
        let _ = self.state.on_window_event(window, event);
    }

    pub fn wants_keys(&self) -> bool {
        self.context().text_edit_focused() || egui::Popup::is_any_open(self.context())
    }

    /// Whether the interface covers a pixel. egui's own answer is about where the cursor was in the
    /// last frame, which is wrong for a quick click.
    pub fn covers(&self, pixel: glam::Vec2) -> bool {
        let context = self.context();
        let point = egui::pos2(pixel.x, pixel.y) / context.pixels_per_point();
        let layer = context.layer_id_at(point);
        layer.is_some_and(|layer| !matches!(layer.order, Order::Background | Order::Tooltip))
            || egui::Popup::is_any_open(context)
    }

    pub fn run(&mut self, window: &Window, mut show: impl FnMut(&egui::Context)) {
        let mut input = self.state.take_egui_input(window);
        // In a slow frame, a slider would follow the mouse to where it went after letting go.
        let is_release =
            |event: &Event| matches!(event, Event::PointerButton { pressed: false, .. });
        if let Some(release) = input.events.iter().position(is_release) {
            self.state.egui_input_mut().events = input.events.split_off(release + 1);
        }
        let mut output = self.context().run_ui(input, |ui| show(ui.ctx()));
        self.state.handle_platform_output(window, output.platform_output);
        self.shapes = self.context().tessellate(output.shapes, output.pixels_per_point);
        self.unused.drain(..).for_each(|texture| self.renderer.free_texture(&texture));
        self.unused.extend(output.textures_delta.free.drain());
        for (texture, changes) in std::mem::take(&mut output.textures_delta.set) {
            for change in changes {
                self.renderer.update_texture(&self.gpu.device, &self.gpu.queue, texture, &change);
            }
        }
    }

    /// Draws what was last run.
    pub fn draw(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        target: &wgpu::TextureView,
        load: wgpu::LoadOp<wgpu::Color>,
        timestamp_writes: Option<wgpu::RenderPassTimestampWrites>,
    ) {
        let layout = egui_wgpu::ScreenDescriptor {
            size_in_pixels: [target.texture().width(), target.texture().height()],
            pixels_per_point: self.context().pixels_per_point(),
        };
        let (device, queue) = (&self.gpu.device, &self.gpu.queue);
        self.renderer.update_buffers(device, queue, encoder, &self.shapes, &layout);
        let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("overlay"),
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: target,
                depth_slice: None,
                resolve_target: None,
                ops: wgpu::Operations { load, store: wgpu::StoreOp::Store },
            })],
            timestamp_writes,
            ..Default::default()
        });
        self.renderer.render(&mut pass.forget_lifetime(), &self.shapes, &layout);
    }

    /// Draws what was last run, on black.
    pub fn draw_alone(&mut self, target: &wgpu::TextureView) {
        let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
        self.draw(&mut encoder, target, wgpu::LoadOp::Clear(wgpu::Color::BLACK), None);
        self.gpu.queue.submit([encoder.finish()]);
    }
}
