//! Looks through naga's IR for what FXC is known to refuse. wgpu falls back to that compiler on
//! Direct3D 12, and it runs on Windows alone.

use naga::{
    AddressSpace, Binding, Block, BuiltIn, Expression, Function, Handle, Module, Statement,
    StorageAccess, TypeInner,
    valid::{Capabilities, FunctionInfo, ModuleInfo, ValidationFlags, Validator},
};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    /// X3500, or X3511 in a loop: outside storage buffers, a variable index cannot pick the
    /// component of a vector or the column of a matrix to store to.
    StoreIntoVector,
    /// The same errors: nor the element of an array in a thread's own struct.
    StoreIntoArrayInStruct,
    /// X4014 or X3511: a loop with a derivative must be unrolled, and naga's loops cannot be.
    DerivativeInLoop,
    /// X3663 or X4026: it is stricter than WGSL, as it trusts nothing read from shared memory.
    BarrierInVaryingFlow,
    /// X3059: no array may be declared with more than 65,536 elements.
    LongArray,
    /// X4505: a thread has 4,096 registers, and each element of an array takes at least one.
    LargeLocal,
}

/// What holds at a statement.
#[derive(Clone, Copy, Default)]
struct Flow {
    is_in_loop: bool,
    is_varying: bool,
}

/// A function, entered from some call.
struct Walk<'a> {
    module: &'a Module,
    module_info: &'a ModuleInfo,
    function: &'a Function,
    info: &'a FunctionInfo,
    /// For each argument, whether it differs between the threads of a workgroup.
    varying_arguments: Vec<bool>,
    varying_results: Vec<Handle<Expression>>,
    faults: &'a mut Vec<(String, Fault)>,
}

impl Walk<'_> {
    fn report(&mut self, fault: Fault) {
        let found = (self.function.name.clone().unwrap_or_default(), fault);
        if !self.faults.contains(&found) {
            self.faults.push(found);
        }
    }

    fn body(&mut self, flow: Flow) {
        let locals = self.function.local_variables.iter();
        if locals.map(|(_, local)| registers(self.module, local.ty)).sum::<u32>() > 4096 {
            self.report(Fault::LargeLocal);
        }
        self.block(&self.function.body, flow);
    }

    fn block(&mut self, block: &Block, mut flow: Flow) -> Exits {
        let mut exits = Exits::default();
        for statement in block {
            exits = exits.or(self.statement(statement, flow));
            flow.is_varying |= exits.returns || exits.breaks;
        }
        exits
    }

    fn statement(&mut self, statement: &Statement, flow: Flow) -> Exits {
        let under = |varies: bool| Flow { is_varying: flow.is_varying || varies, ..flow };
        match statement {
            Statement::Emit(range) => {
                let mut emitted = range.clone().map(|handle| &self.function.expressions[handle]);
                if flow.is_in_loop && emitted.any(takes_derivatives) {
                    self.report(Fault::DerivativeInLoop);
                }
            }
            Statement::Store { pointer, .. } => self.store(*pointer),
            Statement::ControlBarrier(_) | Statement::WorkGroupUniformLoad { .. }
                if flow.is_varying =>
            {
                self.report(Fault::BarrierInVaryingFlow);
            }
            Statement::Call { function, arguments, result } => {
                // A pointer becomes an `inout` argument, which is stored to after the call.
                arguments.iter().for_each(|argument| self.store(*argument));
                let varying: Vec<_> = arguments.iter().map(|value| self.varies(*value)).collect();
                self.varying_results.extend(result.filter(|_| varying.contains(&true)));
                let mut callee = Walk {
                    function: &self.module.functions[*function],
                    info: &self.module_info[*function],
                    varying_arguments: varying,
                    varying_results: Vec::new(),
                    faults: self.faults,
                    ..*self
                };
                callee.body(flow);
            }
            Statement::Block(inner) => return self.block(inner, flow),
            Statement::If { condition, accept, reject } => {
                let flow = under(self.varies(*condition));
                return self.block(accept, flow).or(self.block(reject, flow));
            }
            Statement::Switch { selector, cases } => {
                let flow = under(self.varies(*selector));
                let exits = cases.iter().map(|case| self.block(&case.body, flow));
                return Exits { breaks: false, ..exits.fold(Exits::default(), Exits::or) };
            }
            Statement::Loop { body, continuing, .. } => {
                let flow = Flow { is_in_loop: true, ..flow };
                let exits = self.block(body, flow).or(self.block(continuing, flow));
                return Exits { breaks: false, ..exits };
            }
            Statement::Return { .. } => return Exits { returns: flow.is_varying, breaks: false },
            Statement::Break | Statement::Continue => {
                return Exits { returns: false, breaks: flow.is_varying };
            }
            _ => {}
        }
        Exits::default()
    }

    fn type_of(&self, expression: Handle<Expression>) -> &TypeInner {
        self.info[expression].ty.inner_with(&self.module.types)
    }

    fn store(&mut self, mut pointer: Handle<Expression>) {
        let is_shared = match self.type_of(pointer).pointer_space() {
            Some(AddressSpace::Function | AddressSpace::Private) => false,
            Some(AddressSpace::WorkGroup) => true,
            _ => return,
        };
        let mut has_variable_index = false;
        while let access
        @ (Expression::Access { base, .. } | Expression::AccessIndex { base, .. }) =
            &self.function.expressions[pointer]
        {
            let is_variable = matches!(access, Expression::Access { .. });
            let whole = self.type_of(*base).pointer_base_type().unwrap();
            match whole.inner_with(&self.module.types) {
                TypeInner::Vector { .. } | TypeInner::Matrix { .. } if is_variable => {
                    self.report(Fault::StoreIntoVector)
                }
                TypeInner::Array { .. } => has_variable_index |= is_variable,
                TypeInner::Struct { .. } if has_variable_index && !is_shared => {
                    self.report(Fault::StoreIntoArrayInStruct)
                }
                _ => {}
            }
            pointer = *base;
        }
    }

    /// Whether a value surely comes from a thread's number, or from memory that threads write.
    /// Local variables are not followed.
    fn varies(&self, expression: Handle<Expression>) -> bool {
        use Expression::*;
        match self.function.expressions[expression] {
            FunctionArgument(index) => self.varying_arguments[index as usize],
            CallResult(_) => self.varying_results.contains(&expression),
            AtomicResult { .. } | WorkGroupUniformLoadResult { .. } => true,
            GlobalVariable(global) => match self.module.global_variables[global].space {
                AddressSpace::Storage { access } => access.contains(StorageAccess::STORE),
                space => space == AddressSpace::WorkGroup,
            },
            Access { base: a, index: b } | Binary { left: a, right: b, .. } => {
                self.varies(a) || self.varies(b)
            }
            Select { condition, accept, reject } => {
                [condition, accept, reject].into_iter().any(|value| self.varies(value))
            }
            Math { arg, arg1, .. } => self.varies(arg) || arg1.is_some_and(|arg| self.varies(arg)),
            AccessIndex { base: value, .. }
            | Load { pointer: value }
            | Unary { expr: value, .. }
            | As { expr: value, .. }
            | Swizzle { vector: value, .. }
            | Relational { argument: value, .. } => self.varies(value),
            _ => false,
        }
    }
}

/// How some threads of a workgroup, and not all, may leave a block.
#[derive(Clone, Copy, Default)]
struct Exits {
    returns: bool,
    breaks: bool,
}

impl Exits {
    fn or(self, other: Self) -> Self {
        Self { returns: self.returns || other.returns, breaks: self.breaks || other.breaks }
    }
}

fn takes_derivatives(expression: &Expression) -> bool {
    use naga::SampleLevel::{Auto, Bias};
    matches!(
        expression,
        Expression::Derivative { .. } | Expression::ImageSample { level: Auto | Bias(_), .. }
    )
}

fn length(ty: &TypeInner) -> Option<u32> {
    match ty {
        TypeInner::Array { size: naga::ArraySize::Constant(length), .. } => Some(length.get()),
        _ => None,
    }
}

/// Those that the arrays in a type take.
fn registers(module: &Module, ty: Handle<naga::Type>) -> u32 {
    match &module.types[ty].inner {
        array @ TypeInner::Array { base, .. } => {
            length(array).unwrap_or(0) * registers(module, *base).max(1)
        }
        TypeInner::Struct { members, .. } => members.iter().map(|m| registers(module, m.ty)).sum(),
        _ => 0,
    }
}

/// Each fault that an entry point can reach, with the name of its function or struct.
fn faults(text: &str) -> Vec<(String, Fault)> {
    let module = &naga::front::wgsl::parse_str(text).unwrap();
    let mut validator = Validator::new(ValidationFlags::all(), Capabilities::default());
    let module_info = &validator.validate(module).unwrap();
    let mut faults = Vec::new();
    for (_, ty) in module.types.iter() {
        let is_long =
            |member: &naga::StructMember| length(&module.types[member.ty].inner) > Some(65_536);
        if matches!(&ty.inner, TypeInner::Struct { members, .. } if members.iter().any(is_long)) {
            faults.push((ty.name.clone().unwrap_or_default(), Fault::LongArray));
        }
    }
    for (index, naga::EntryPoint { function, .. }) in module.entry_points.iter().enumerate() {
        let varies = |argument: &naga::FunctionArgument| {
            use BuiltIn::{NumWorkGroups, WorkGroupId};
            !matches!(argument.binding, Some(Binding::BuiltIn(WorkGroupId | NumWorkGroups)))
        };
        let mut walk = Walk {
            module,
            module_info,
            function,
            info: module_info.get_entry_point(index),
            varying_arguments: function.arguments.iter().map(varies).collect(),
            varying_results: Vec::new(),
            faults: &mut faults,
        };
        walk.body(Flow::default());
    }
    faults
}

#[test]
fn no_shader_has_what_fxc_refuses() {
    let mut found: Vec<_> =
        crate::shaders::variants().iter().flat_map(|text| faults(text)).collect();
    found.sort_by(|a, b| a.0.cmp(&b.0));
    found.dedup();
    assert_eq!(found, []);
}

#[test]
fn each_fault_is_found_in_a_small_sample_and_none_in_its_remedy() {
    let kinds = |declarations: &str, entry: &str, body: &str| -> Vec<Fault> {
        let text = format!("{declarations} {entry} {{ {body} }}");
        faults(&text).into_iter().map(|(_, fault)| fault).collect()
    };
    let kernel = |body: &str| {
        let declarations = "struct S { a: array<f32, 3>, v: vec3f }
            @group(0) @binding(0) var<storage, read_write> stored: S;
            var<private> own: S;
            var<workgroup> common_s: S;
            var<workgroup> count: u32;
            fn set_in(s: ptr<function, S>, i: u32) { (*s).a[i] = 1.0; }
            fn set_to(x: ptr<function, f32>) { *x = 1.0; }
            fn wait_if(i: u32) { if i > 0u { workgroupBarrier(); } }";
        let entry = "@compute @workgroup_size(4)
            fn main(@builtin(local_invocation_index) i: u32, @builtin(workgroup_id) group: vec3u)";
        kinds(declarations, entry, body)
    };
    use Fault::*;
    for (fault, body) in [
        (StoreIntoVector, "var v = vec3f(); v[i] = 1.0;"),
        (StoreIntoVector, "var m = mat3x3f(); m[i] += vec3f(1.0);"),
        (StoreIntoVector, "var m = mat3x3f(); m[1][i] = 1.0;"),
        (StoreIntoVector, "common_s.v[i] = 1.0;"),
        (StoreIntoArrayInStruct, "var s: S; for (var k = 0; k < 3; k++) { s.a[k] = 1.0; }"),
        (StoreIntoArrayInStruct, "own.a[i] = 1.0;"),
        (StoreIntoArrayInStruct, "var s: S; set_in(&s, i);"),
        (StoreIntoArrayInStruct, "var s: S; set_to(&s.a[i]);"),
        (BarrierInVaryingFlow, "if i == 0u { return; } workgroupBarrier();"),
        (BarrierInVaryingFlow, "wait_if(i);"),
        (BarrierInVaryingFlow, "for (var k = 0u; k < count; k++) { workgroupBarrier(); }"),
        (BarrierInVaryingFlow, "if workgroupUniformLoad(&count) > 0u { workgroupBarrier(); }"),
        (LargeLocal, "var a: array<array<f32, 64>, 65>; a[i][i] = 1.0;"),
    ] {
        assert_eq!(kernel(body), [fault], "{body}");
    }
    for body in [
        "var v = vec3f(); v[1] = v[i];",
        "var a: array<f32, 3>; a[i] = 1.0; own.a = a;",
        "var many: array<S, 3>; many[i].v.x = 1.0;",
        "stored.a[i] = 1.0; stored.v[i] = 1.0; common_s.a[i] = 1.0;",
        "if i == 0u { count = 1u; } workgroupBarrier(); wait_if(group.x);",
        "for (var k = 0u; k < i; k++) { own.v.x += 1.0; } workgroupBarrier();",
        "for (var k = 0u; k < 4u; k++) { if i < k { count = k; } workgroupBarrier(); }",
    ] {
        assert_eq!(kernel(body), [], "{body}");
    }

    let in_loop = |sample: &str| {
        let declarations = "@group(0) @binding(0) var t: texture_2d<f32>;
            @group(0) @binding(1) var s: sampler;
            fn slope(x: f32) -> f32 { return dpdx(x); }";
        let entry = "@fragment fn main(@location(0) uv: vec2f) -> @location(0) vec4f";
        let body = format!(
            "var sum = vec4f(slope(uv.x)); for (var k = 0; k < 3; k++) {{ sum += {sample}; }} return sum;"
        );
        kinds(declarations, entry, &body)
    };
    assert_eq!(in_loop("textureSample(t, s, uv)"), [DerivativeInLoop]);
    assert_eq!(in_loop("slope(uv.y)"), [DerivativeInLoop]);
    assert_eq!(in_loop("textureSampleGrad(t, s, uv, uv, uv)"), []);
    assert_eq!(faults("struct Long { a: array<u32, 65537> }"), [("Long".into(), LongArray)]);
}

/// `Auto` takes the DXC that the feature `static-dxc` links, before it looks for any other compiler.
#[test]
fn an_instance_leaves_the_choice_of_compiler_to_the_cargo_feature() {
    use orogen::wgpu::{Dx12Compiler, InstanceDescriptor};
    let options = InstanceDescriptor::new_without_display_handle_from_env().backend_options.dx12;
    assert!(
        matches!(options.shader_compiler, Dx12Compiler::Auto) || Dx12Compiler::from_env().is_some()
    );
}
