//! `doctor` and `bench`. Each takes what the browser says of itself as JSON, with `system`, `name`
//! and `driver`, and gives JSON with the report as `text` and as `json`.

use super::{Page, Result};
use orogen::Observer;
use orogen_viewer::report::{self, Report};
use serde_json::{Value, json};
use std::num::NonZeroU32;
use wasm_bindgen::prelude::*;
use web_sys::js_sys::{Function, Promise};

const WALKED_FRAMES: NonZeroU32 = NonZeroU32::new(32).unwrap();

#[wasm_bindgen]
pub async fn doctor(browser: String, progress: Function) -> Result<String> {
    finish(report::doctor(telling(progress)).await, &browser)
}

#[wasm_bindgen]
impl Page {
    /// Of the world on show.
    pub fn bench(
        &self,
        browser: String,
        view_distance: f64,
        progress: Function,
    ) -> Result<Promise> {
        let world = self.showing()?.world;
        let distance = view_distance.min(Observer::MAX_VIEW_VOXELS * world.voxel());
        let bench = async move {
            finish(
                report::bench(&world, distance, WALKED_FRAMES, telling(progress)).await?,
                &browser,
            )
        };
        Ok(wasm_bindgen_futures::future_to_promise(async { Ok(bench.await?.into()) }))
    }
}

fn telling(progress: Function) -> impl FnMut(&str, usize, usize) {
    move |step, done, all| {
        drop(progress.call2(&JsValue::NULL, &step.into(), &(done as f64 / all as f64).into()))
    }
}

/// wgpu tells neither the adapter's maker nor the browser.
fn finish(mut report: Report, browser: &str) -> Result<String> {
    let browser: Value = serde_json::from_str(browser)?;
    report.json["system"] = browser["system"].clone();
    if let Some(adapter) = report.json["adapter"].as_object_mut() {
        adapter.extend(["name", "driver"].map(|key| (key.into(), browser[key].clone())));
    }
    Ok(json!({ "text": report.to_string(), "json": format!("{:#}", report.json) }).to_string())
}
