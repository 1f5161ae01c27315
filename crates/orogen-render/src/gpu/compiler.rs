//! Keeps every pipeline that has been asked for, and compiles them away from the frame thread.

use super::{
    pipeline::{Descriptor, Geometry, Output, Pipeline},
    program::Program,
};
use orogen::Result;
use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    thread::JoinHandle,
};

pub(crate) struct Compiler {
    program: Arc<Program>,
    pipelines: Vec<Pipeline>,
    worker: Option<Worker>,
    /// How many pipelines a caller has had to wait for.
    #[cfg(test)]
    pub awaited: usize,
}

struct Worker {
    thread: JoinHandle<Result<()>>,
    is_cancelled: Arc<AtomicBool>,
}

impl Compiler {
    pub fn new(device: &wgpu::Device, wgsl: &str) -> Result<Self> {
        Ok(Self {
            program: Arc::new(Program::new(device, wgsl)?),
            pipelines: Vec::new(),
            worker: None,
            #[cfg(test)]
            awaited: 0,
        })
    }

    pub fn device(&self) -> &wgpu::Device {
        &self.program.device
    }

    /// The resources of group 0 that an entry point uses, each with its name.
    pub fn bindings(&self, entry: &str) -> Vec<(wgpu::BindGroupLayoutEntry, String)> {
        self.program.interface(&[entry]).bindings
    }

    /// A pipeline that may not be compiled yet. One that differs from an earlier one only in
    /// `overrides` that its shaders never read is that earlier one.
    pub(super) fn pipeline(
        &mut self,
        entries: &[&'static str],
        raster: Option<(Geometry, Output)>,
        overrides: &[(&'static str, f64)],
    ) -> Pipeline {
        let used = self.program.interface(entries).overrides;
        let constants = overrides.iter().copied().filter(|(name, _)| used.contains(*name));
        let descriptor =
            Descriptor { entries: entries.into(), raster, constants: constants.collect() };
        let known = self.pipelines.iter().find(|known| *known.descriptor() == descriptor);
        known.cloned().unwrap_or_else(|| {
            let new = Pipeline::new(self.program.clone(), descriptor);
            self.pipelines.push(new.clone());
            new
        })
    }

    /// Compiles `pipelines` on this thread.
    pub(super) fn compile(&mut self, pipelines: &[Pipeline]) -> Result<()> {
        for pipeline in pipelines.iter().filter(|pipeline| !pipeline.is_compiled()) {
            #[cfg(test)]
            (self.awaited += 1);
            pipeline.compile()?;
        }
        Ok(())
    }

    /// Whether all of `pipelines` are compiled. If they are not, it sees that they soon will be.
    pub(super) fn poll(&mut self, pipelines: &[Pipeline]) -> Result<bool> {
        if let Some(worker) = self.worker.take_if(|worker| worker.thread.is_finished()) {
            let outcome = worker.thread.join();
            let outcome = outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            if !worker.is_cancelled.load(Ordering::Relaxed) {
                outcome?;
            }
        }
        let missing: Vec<_> = pipelines.iter().filter(|p| !p.is_compiled()).cloned().collect();
        if !missing.is_empty() && self.worker.is_none() {
            self.worker = self.spawn(missing.clone());
            if self.worker.is_none() {
                self.compile(&missing[..1])?;
            }
        }
        Ok(missing.is_empty())
    }

    /// Gives up what the last [`Compiler::poll`] asked for, without waiting.
    pub fn cancel(&self) {
        self.worker.iter().for_each(|worker| worker.is_cancelled.store(true, Ordering::Relaxed));
    }

    /// `None` where a thread cannot be had, or is of no use: OpenGL has one context, which wgpu
    /// locks while it compiles, and a frame that waits long for that lock panics.
    fn spawn(&self, pipelines: Vec<Pipeline>) -> Option<Worker> {
        if self.device().adapter_info().backend == wgpu::Backend::Gl {
            return None;
        }
        let is_cancelled = Arc::new(AtomicBool::new(false));
        let flag = is_cancelled.clone();
        let work = move || {
            let mut wanted = pipelines.iter().take_while(|_| !flag.load(Ordering::Relaxed));
            wanted.try_for_each(Pipeline::compile)
        };
        let thread = std::thread::Builder::new().name("orogen-render".into()).stack_size(8 << 20);
        Some(Worker { thread: thread.spawn(work).ok()?, is_cancelled })
    }
}

/// A thread that is still inside the driver when the process ends can crash it.
impl Drop for Compiler {
    fn drop(&mut self) {
        self.cancel();
        if let Some(worker) = self.worker.take() {
            let _of_no_more_use = worker.thread.join();
        }
    }
}
