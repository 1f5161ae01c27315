//! What a device refuses, as a result in place of a panic.

use crate::{
    Error, Result,
    waiting::{IS_WEB, in_background},
};

/// Runs `create`, and returns what the device refused meanwhile as [`Error::Gpu`]. It does not reach
/// the device's own handler, which panics by default. Use it round WGSL, formats and sizes from users.
///
/// A browser answers only later, so there this catches nothing: use [`catch_gpu_errors_async`].
pub fn catch_gpu_errors<T>(device: &wgpu::Device, create: impl FnOnce() -> T) -> Result<T> {
    if IS_WEB { Ok(create()) } else { pollster::block_on(scoped(device, create)) }
}

/// As [`catch_gpu_errors`], without blocking: `create` runs on another thread, where there are
/// threads. It ends when the shaders that `create` asked for are compiled, so it is the async form
/// of any call that only compiles.
///
/// ```
/// # async fn load(device: &orogen::wgpu::Device) -> orogen::Result<()> {
/// let own = device.clone();
/// let plants = orogen::catch_gpu_errors_async(device, move || orogen::Plants::new(&own)).await??;
/// # Ok(()) }
/// ```
pub async fn catch_gpu_errors_async<T: Send + 'static>(
    device: &wgpu::Device,
    create: impl FnOnce() -> T + Send + 'static,
) -> Result<T> {
    if IS_WEB {
        return scoped(device, create).await;
    }
    let device = device.clone();
    in_background(move || catch_gpu_errors(&device, create)).await
}

/// `create` runs at once. Only the answer is waited for.
fn scoped<T, F: FnOnce() -> T>(
    device: &wgpu::Device,
    create: F,
) -> impl Future<Output = Result<T>> + use<T, F> {
    use wgpu::ErrorFilter::{Internal, OutOfMemory, Validation};
    let scopes = [Internal, Validation, OutOfMemory].map(|filter| device.push_error_scope(filter));
    let created = create();
    let answers: Vec<_> = scopes.into_iter().rev().map(wgpu::ErrorScopeGuard::pop).collect();
    async move {
        for answer in answers {
            if let Some(error) = answer.await {
                return Err(Error::Gpu(error.to_string()));
            }
        }
        Ok(created)
    }
}
