use bevy::{
    log::{
        BoxedFmtLayer, DEFAULT_FILTER, Level, LogPlugin,
        tracing::{Event, Subscriber, field::Field},
        tracing_subscriber::{Layer, filter::LevelFilter, fmt, layer::Context},
    },
    prelude::*,
};
use std::sync::{Mutex, Once};

const COMPILING_CALLS: [&str; 3] =
    ["create_shader_module", "create_compute_pipeline", "create_render_pipeline"];

static ERRORS: Mutex<Vec<String>> = Mutex::new(Vec::new());
static COMPILING_THREADS: Mutex<Vec<String>> = Mutex::new(Vec::new());

struct Recorder;

impl<S: Subscriber> Layer<S> for Recorder {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let metadata = event.metadata();
        // Drivers for other window systems complain while an adapter is chosen.
        if *metadata.level() == Level::ERROR && metadata.target() != "log" {
            event.record(&mut |_: &Field, value: &dyn std::fmt::Debug| {
                ERRORS.lock().unwrap().push(format!("{value:?}"));
            });
        }
        if *metadata.level() == Level::TRACE {
            event.record(&mut |_: &Field, value: &dyn std::fmt::Debug| {
                let call = format!("{value:?}");
                if COMPILING_CALLS.iter().any(|name| call.contains(name)) {
                    let thread = std::thread::current().name().unwrap_or_default().to_owned();
                    COMPILING_THREADS.lock().unwrap().push(thread);
                }
            });
        }
    }
}

/// For each shader and pipeline that wgpu has made since the last call, its thread's name.
pub fn take_compiling_threads() -> Vec<String> {
    std::mem::take(&mut COMPILING_THREADS.lock().unwrap())
}

/// The errors that were logged since the last call.
pub fn take_errors() -> Vec<String> {
    static START: Once = Once::new();
    START.call_once(|| {
        let custom_layer = |_: &mut App| Some(Recorder.boxed());
        let filter = format!("{DEFAULT_FILTER},wgpu_core::device::global=trace");
        let fmt_layer = |_: &mut App| -> Option<BoxedFmtLayer> {
            Some(Box::new(fmt::layer().with_test_writer().with_filter(LevelFilter::WARN)))
        };
        App::new().add_plugins(LogPlugin { level: Level::WARN, filter, custom_layer, fmt_layer });
    });
    std::mem::take(&mut ERRORS.lock().unwrap())
}
