//! WGSL composed from several files, with mistakes traced back to the file and line they are in.

use super::catch_gpu_errors_async;
use crate::{Error, Result, waiting::IS_WEB};
use naga::{
    common::wgsl::TypeContext,
    valid::{
        CallError, Capabilities, FunctionError, ModuleInfo, ValidationError, ValidationFlags,
        Validator,
    },
};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Source {
    text: String,
    /// Each file's name, and the byte at which it starts.
    files: Vec<(String, usize)>,
    /// How much deeper than in our own WGSL a compiler may have to recurse.
    depth: usize,
}

/// For our own WGSL, and for each level of `depth`. They hold for naga with no optimisation, and
/// pages that are not touched cost nothing.
const STACK_BYTES: usize = 16 << 20;
const STACK_BYTES_PER_LEVEL: usize = 32 << 10;

impl Source {
    pub fn add(&mut self, name: &str, text: &str) {
        self.files.push((name.to_owned(), self.text.len()));
        self.text.extend([text, "\n"]);
    }

    pub fn add_files(&mut self, files: &[orogen_shaders::File]) {
        files.iter().for_each(|file| self.add(file.path, file.text));
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn set_depth(&mut self, depth: usize) {
        self.depth = depth;
    }

    /// Whether it is far deeper than any WGSL that a person writes.
    pub fn is_deep(&self) -> bool {
        self.depth > 512
    }

    #[cfg(test)]
    pub fn map_text(self, change: impl FnOnce(&str) -> String) -> Self {
        Self { text: change(&self.text), ..self }
    }

    /// Runs `compile` on a stack that is large enough for this text. The caller's may be any size.
    /// A browser has only one stack, and so a lower limit on depth.
    pub fn with_stack<T: Send>(&self, compile: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        if IS_WEB {
            return compile();
        }
        let builder = std::thread::Builder::new()
            .name("orogen compiler".into())
            .stack_size(STACK_BYTES + self.depth * STACK_BYTES_PER_LEVEL);
        std::thread::scope(|scope| {
            let thread = builder.spawn_scoped(scope, compile).map_err(|error| {
                Error::Invalid(format!("no thread could be started to compile WGSL: {error}"))
            })?;
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    /// Parses and validates with what every device supports. Call it, and drop its module, within
    /// [`Source::with_stack`].
    pub fn validate(&self) -> Result<(naga::Module, ModuleInfo)> {
        let module = naga::front::wgsl::parse_str(&self.text).map_err(|error| {
            let labels = error.labels().map(|(_, label)| label);
            let details =
                labels.chain(error.notes()).filter(|text| !error.message().contains(text));
            let message: Vec<&str> = [error.message()].into_iter().chain(details).collect();
            self.error(error.labels().map(|(span, _)| span).next(), message.join("; "))
        })?;
        let capabilities = Capabilities::default() | Capabilities::SHADER_FLOAT16_IN_FLOAT32;
        let info = Validator::new(ValidationFlags::all(), capabilities).validate(&module).map_err(
            |error| {
                let outermost: &dyn std::error::Error = error.as_inner();
                let causes = std::iter::successors(Some(outermost), |cause| cause.source());
                let message: Vec<String> =
                    causes.map(|cause| without_handles(&cause.to_string())).collect();
                self.error(
                    error.spans().map(|(span, _)| *span).last(),
                    type_mismatch(&module, error.as_inner()).unwrap_or(message.join(": ")),
                )
            },
        )?;
        Ok((module, info))
    }

    /// The first mistake that the device's own compiler finds. A browser's is stricter than naga.
    pub async fn mistake_on(&self, device: &wgpu::Device) -> Option<Error> {
        let (own, text) = (device.clone(), self.text.clone());
        let (sender, receiver) = std::sync::mpsc::channel();
        let compile = move || {
            let source = wgpu::ShaderSource::Wgsl(text.into());
            sender.send(
                own.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source }),
            )
        };
        catch_gpu_errors_async(device, compile).await.err()?;
        let module = receiver.try_recv().ok()?;
        let messages = module.get_compilation_info().await.messages;
        let is_error = |kind| kind == wgpu::CompilationMessageType::Error;
        let first = messages.into_iter().find(|message| is_error(message.message_type))?;
        let span = first.location.map(|at| naga::Span::new(at.offset, at.offset + at.length));
        Some(self.error(span, first.message))
    }

    fn error(&self, span: Option<naga::Span>, message: String) -> Error {
        let offset = span.and_then(naga::Span::to_range).map(|range| range.start);
        let file =
            self.files.iter().rfind(|(_, start)| offset.is_none_or(|offset| *start <= offset));
        let (file, start) = file.cloned().unwrap_or_default();
        let end = self.text.trim_end().len().max(start);
        let line =
            offset.map(|offset| self.text[start..offset.min(end)].matches('\n').count() as u32 + 1);
        Error::Source { file, line, message }
    }
}

/// The two commonest mistakes, in words that name the type that is needed.
fn type_mismatch(module: &naga::Module, error: &ValidationError) -> Option<String> {
    let type_name = |ty: &naga::Handle<naga::Type>| module.to_ctx().type_to_string(*ty);
    let ValidationError::Function { name, source, .. } = error else { return None };
    match source {
        FunctionError::InvalidCall {
            function,
            error: CallError::ArgumentType { index, required, .. },
        } => {
            let callee = module.functions[*function].name.as_ref()?;
            Some(format!(
                "argument {} of `{callee}` must be of type `{}`",
                index + 1,
                type_name(required)
            ))
        }
        FunctionError::InvalidReturnType { expected_ty: Some(ty), .. } => {
            Some(format!("`{name}` must return a value of type `{}` on every path", type_name(ty)))
        }
        _ => None,
    }
}

/// Drops naga's numbers for its own objects, such as `[67]`, which mean nothing to a reader.
fn without_handles(message: &str) -> String {
    let is_handle = |word: &&str| {
        let inner = word.trim_start_matches("Some(").trim_end_matches([')', ',', ':']);
        inner
            .strip_prefix('[')
            .and_then(|rest| rest.strip_suffix(']'))
            .is_some_and(|number| number.parse::<u32>().is_ok())
    };
    message.split(' ').filter(|word| !is_handle(word)).collect::<Vec<_>>().join(" ")
}
