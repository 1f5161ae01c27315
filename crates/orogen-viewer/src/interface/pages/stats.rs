//! The page of figures.

use crate::{
    graphics::RECENT_FRAMES,
    interface::{
        model::Model,
        style::{self, ACCENT, ERROR, FAINT, figure, note, section},
    },
};
use egui::{Rect, Sense, Stroke, Ui, pos2, vec2};
use orogen::Work;

pub fn show(ui: &mut Ui, model: &Model) {
    let stats = model.document().terrain().stats();
    let mebibytes = |bytes: u64| format!("{:.1} MiB", bytes as f64 / f64::from(1 << 20));
    ui.spacing_mut().item_spacing.y = 3.0;
    section(ui, "Frame");
    graph(ui, model);
    let [median, worst] = [0.5, 1.0].map(|share| 1e3 * model.graphics.times().quantile(share));
    figure(ui, "Median, worst", format!("{median:.1} ms, {worst:.1} ms"));
    frame_parts(ui, model);
    figure(ui, "Triangles before culling", thousands(stats.triangles));

    section(ui, "Chunks");
    let meshes: usize = stats.meshes_by_level.iter().sum();
    figure(ui, "With a mesh", thousands(meshes as u64));
    let (sky, water, solid) = (stats.sky_chunks, stats.water_chunks, stats.solid_chunks);
    figure(ui, "Sky, water, solid", format!("{sky}, {water}, {solid}"));
    figure(ui, "Queued, building", format!("{}, {}", stats.queued_chunks, stats.building_chunks));
    figure(
        ui,
        "Most in a frame",
        model.document().terrain().settings().chunks_per_frame.to_string(),
    );
    figure(ui, "With collision", stats.collision_chunks.to_string());
    let levels: Vec<String> = stats.meshes_by_level.iter().map(usize::to_string).collect();
    note(ui, format!("Meshes by level: {}", levels.join(", ")));

    section(ui, "GPU time for a chunk");
    passes(ui, &stats.work);

    section(ui, "GPU memory");
    figure(
        ui,
        "Meshes",
        format!("{} of {}", mebibytes(stats.mesh_bytes), mebibytes(stats.pool_bytes)),
    );
    let bindable = model.graphics.gpu().device.limits().max_storage_buffer_binding_size;
    let budget = model.document().terrain().settings().memory_budget.min(bindable);
    figure(ui, "Budget for meshes", mebibytes(budget));
    figure(ui, "For building", mebibytes(stats.scratch_bytes));
    if stats.short_of_memory {
        ui.colored_label(ERROR, "Far detail is given up for lack of memory");
    }
    if let dropped @ 1.. = model.graphics.dropped_plants() {
        ui.colored_label(ERROR, format!("{dropped} plants and props found no room"));
    }
    ui.add_space(4.0);
    let adapter = model.graphics.gpu().adapter.get_info();
    note(ui, format!("{} ({})", adapter.name, adapter.backend));
}

/// A bar for each recent frame, against a line at the target.
fn graph(ui: &mut Ui, model: &Model) {
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), 48.0), Sense::hover());
    let (painter, target) = (ui.painter_at(rect), model.graphics.governor().target_seconds());
    painter.rect_filled(rect, 4.0, style::WELL);
    let height = |seconds: f32| rect.bottom() - rect.height() * seconds / (2.0 * target);
    let (width, first) = (
        rect.width() / RECENT_FRAMES as f32,
        RECENT_FRAMES.saturating_sub(model.graphics.times().iter().len()),
    );
    for (index, seconds) in (first..).zip(model.graphics.times().iter()) {
        let left = rect.left() + index as f32 * width;
        let bar =
            Rect::from_min_max(pos2(left, height(seconds)), pos2(left + width, rect.bottom()));
        painter.rect_filled(
            bar,
            0.0,
            if seconds > 1.25 * target { ERROR } else { ACCENT }.gamma_multiply(0.7),
        );
    }
    painter.hline(rect.x_range(), height(target), Stroke::new(1.0, FAINT));
}

fn frame_parts(ui: &mut Ui, model: &Model) {
    if model.graphics.gpu_times().all(|(_, seconds)| seconds.is_none()) {
        return note(ui, "This adapter has not timed any frames.");
    }
    for (part, seconds) in model.graphics.gpu_times() {
        figure(
            ui,
            part,
            seconds.map_or("not timed".into(), |seconds| format!("{:.2} ms", 1e3 * seconds)),
        );
    }
}

fn passes(ui: &mut Ui, work: &Work) {
    let Some(times) = work.times.filter(|times| !times.total().is_zero()) else {
        return note(ui, "This adapter has not timed any passes.");
    };
    for (name, time) in times.iter().chain([("all", times.total())]) {
        let microseconds = time.as_secs_f64() * 1e6 / work.chunks.max(1) as f64;
        figure(ui, &style::words(name), format!("{microseconds:.0} µs"));
    }
    figure(ui, "Chunks built", thousands(work.chunks));
}

fn thousands(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", thousands(number / 1000), number % 1000),
    }
}
