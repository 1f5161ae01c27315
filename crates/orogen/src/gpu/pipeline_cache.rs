//! Finds the pipeline cache that the caller has given a device.

use std::sync::{Arc, Mutex, PoisonError, Weak};

type Attachment = (wgpu::Device, wgpu::PipelineCache);

static ATTACHED: Mutex<Vec<Weak<Attachment>>> = Mutex::new(Vec::new());

/// While this lives, all that Orogen compiles on one device goes through a [`wgpu::PipelineCache`].
/// Keep that cache's data between runs, and a driver with no cache of its own compiles only once.
#[derive(Debug)]
#[must_use = "the cache is used only until this is dropped"]
pub struct AttachedCache {
    _attachment: Arc<Attachment>,
}

impl AttachedCache {
    /// `cache` must have been made by `device`.
    pub fn new(device: &wgpu::Device, cache: wgpu::PipelineCache) -> Self {
        let attachment = Arc::new((device.clone(), cache));
        let mut attached = ATTACHED.lock().unwrap_or_else(PoisonError::into_inner);
        attached.retain(|other| other.strong_count() > 0);
        attached.push(Arc::downgrade(&attachment));
        Self { _attachment: attachment }
    }

    /// The cache that is attached to `device`, for the descriptor of a pipeline.
    pub fn of(device: &wgpu::Device) -> Option<wgpu::PipelineCache> {
        let attached = ATTACHED.lock().unwrap_or_else(PoisonError::into_inner);
        let found =
            attached.iter().filter_map(Weak::upgrade).rfind(|each| is_same(&each.0, device));
        found.map(|attachment| attachment.1.clone())
    }
}

/// Devices of two instances can compare equal. Only one and the same shares its error scopes.
fn is_same(a: &wgpu::Device, b: &wgpu::Device) -> bool {
    if crate::waiting::IS_WEB {
        return a == b;
    }
    a == b && {
        let [outer, inner] =
            [a, b].map(|device| device.push_error_scope(wgpu::ErrorFilter::Validation));
        super::buffer(a, "refused", 4, wgpu::BufferUsages::empty());
        let caught_by_b = pollster::block_on(inner.pop()).is_some();
        drop(outer);
        caught_by_b
    }
}
