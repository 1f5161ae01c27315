use bevy::{
    log::{
        Level, LogPlugin,
        tracing::{Event, Subscriber, field::Field},
        tracing_subscriber::{Layer, layer::Context},
    },
    prelude::*,
};
use std::sync::{Mutex, Once};

static ERRORS: Mutex<Vec<String>> = Mutex::new(Vec::new());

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
    }
}

/// The errors that were logged since the last call.
pub fn take_errors() -> Vec<String> {
    static START: Once = Once::new();
    START.call_once(|| {
        let custom_layer = |_: &mut App| Some(Recorder.boxed());
        App::new().add_plugins(LogPlugin { level: Level::WARN, custom_layer, ..default() });
    });
    std::mem::take(&mut ERRORS.lock().unwrap())
}
