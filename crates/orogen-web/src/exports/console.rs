//! Sends the viewer's log to the console, and a panic to the page.

use std::cell::OnceCell;
use wasm_bindgen::prelude::*;
use web_sys::{console, js_sys::Function};

thread_local!(static ON_PANIC: OnceCell<Function> = const { OnceCell::new() });

/// Nothing may be called after `on_panic` has been.
#[wasm_bindgen]
pub fn install_hooks(on_panic: Function) {
    ON_PANIC.with(|own| drop(own.set(on_panic)));
    std::panic::set_hook(Box::new(|panic| {
        let text = JsValue::from(panic.to_string());
        console::error_1(&text);
        ON_PANIC.with(|own| own.get().map(|tell| tell.call1(&JsValue::NULL, &text)));
    }));
    if log::set_logger(&Console).is_ok() {
        log::set_max_level(log::LevelFilter::Info);
    }
}

struct Console;

impl log::Log for Console {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        metadata.target().starts_with("orogen")
    }

    fn log(&self, record: &log::Record) {
        let write = match record.level() {
            _ if !self.enabled(record.metadata()) => return,
            log::Level::Error => console::error_1,
            log::Level::Warn => console::warn_1,
            _ => console::info_1,
        };
        write(&record.args().to_string().into());
    }

    fn flush(&self) {}
}
