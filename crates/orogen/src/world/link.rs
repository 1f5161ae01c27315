//! Links a world's WGSL to the engine.
//!
//! A world writes only the functions it needs, in the simplest form that will do. The passes call
//! `world_column`, `world_density` and so on, one for each of `HOOKS`, which are generated here to
//! forward to those functions or to stand in for the missing ones.

use super::{
    recipe::Recipe,
    scope::{self, PREFIX},
};
use crate::{Error, Result, gpu::Source, text::Text};
use naga::{Handle, Module, ScalarKind, Type, TypeInner};
use std::fmt::Write;

/// The column cache holds this many bytes a column at most.
const MAX_COLUMN_BYTES: u32 = 128;

/// What the generated code calls its column type, and the starts of its functions' names.
struct Names {
    column: &'static str,
    hook: &'static str,
    member_wise: &'static str,
}

const WORLD: Names = Names { column: "Column", hook: "world", member_wise: "column" };
const BASE: Names = Names { column: "BaseColumn", hook: "base", member_wise: "base_column" };

/// One function of the interface.
struct Hook {
    name: &'static str,
    parameters: &'static str,
    result: &'static str,
    /// The accepted parameter types, each with the arguments to pass for them.
    forms: &'static [(&'static str, &'static str)],
    /// What a world without the function gets. With none, the function is required.
    fallback: Option<&'static str>,
}

const HOOKS: &[Hook] = &[
    Hook {
        name: "column",
        parameters: "p: Point",
        result: "Column",
        forms: &[("Point", "p")],
        fallback: Some("Column()"),
    },
    Hook {
        name: "density",
        parameters: "p: Point, c: Column",
        result: "f32",
        forms: &[("Point, Column", "p, c"), ("Point", "p"), ("vec3f", "metres(p)")],
        fallback: None,
    },
    Hook {
        name: "bounds",
        parameters: "r: Region, low: Column, high: Column",
        result: "vec2f",
        forms: &[
            ("Region, Column, Column", "r, low, high"),
            ("Region", "r"),
            ("vec3f, vec3f", "metres(r.centre) - r.reach, metres(r.centre) + r.reach"),
        ],
        fallback: Some("UNBOUNDED"),
    },
    Hook {
        name: "surface",
        parameters: "p: Point, normal: vec3f, c: Column",
        result: "Surface",
        forms: &[
            ("Point, vec3f, Column", "p, normal, c"),
            ("Point, vec3f", "p, normal"),
            ("vec3f, vec3f", "metres(p), normal"),
        ],
        fallback: Some("meadow(normal, 0.0)"),
    },
    Hook {
        name: "climate",
        parameters: "p: Point, season: f32, c: Column",
        result: "Climate",
        forms: &[("Point, f32, Column", "p, season, c"), ("Point, f32", "p, season")],
        fallback: Some("mild(p)"),
    },
    Hook {
        name: "land_height",
        parameters: "c: Column",
        result: "f32",
        forms: &[("Column", "c")],
        fallback: Some("NOWHERE"),
    },
    Hook {
        name: "landmark",
        parameters: "p: Point, c: Column",
        result: "u32",
        forms: &[("Point, Column", "p, c"), ("Point", "p")],
        fallback: Some("NO_LANDMARK"),
    },
];

/// A world's WGSL with the library before it and the engine's entry points after it.
#[derive(Clone, Debug)]
pub(crate) struct Linked {
    pub source: Source,
    /// The size of one `Column`.
    pub column_bytes: u32,
    /// The hooks that the world defines itself.
    defined: Vec<&'static str>,
}

impl Linked {
    pub fn new(recipe: &Recipe, wgsl: &Text) -> Result<Self> {
        let mut source = Source::default();
        source.add("recipe", &recipe.declarations());
        source.add_files(orogen_shaders::NOISE);
        source.add_files(orogen_shaders::INTERFACE);
        source.add(&wgsl.name, &scope::enclose(&wgsl.text));
        let (module, _) = source.validate().map_err(unprefixed)?;
        let mistake = |name: &str, message: String| match scope::declaration(&wgsl.text, name) {
            Some(offset) => wgsl.error_at(offset, message),
            None => Error::in_file(&wgsl.name, message),
        };
        refuse_own_bindings(&module).map_err(|message| mistake("", message))?;
        // With structures, `world/sites.wgsl` defines the engine's functions on top of these.
        let names = if recipe.has_sites() { BASE } else { WORLD };
        let (mut glue, mut column_bytes) =
            column_glue(&module, &names).map_err(|why| mistake("Column", why))?;
        let mut defined = Vec::new();
        for hook in HOOKS {
            let call = hook.call(&module).map_err(|message| mistake(hook.name, message))?;
            defined.extend(call.is_some().then_some(hook.name));
            let Hook { name, parameters, result, .. } = hook;
            let body = call.as_deref().or(hook.fallback).unwrap_or_default();
            let function =
                format!("fn {}_{name}({parameters}) -> {result} {{ return {body}; }}", names.hook);
            let _ = writeln!(glue, "{}", function.replace("Column", names.column));
        }
        source.add("link", &glue);
        if recipe.has_sites() {
            if !defined.contains(&"land_height") {
                return Err(mistake(
                    "",
                    "placing structures by a rule needs `fn land_height(Column) -> f32`".into(),
                ));
            }
            source.add_files(&[orogen_shaders::SITES]);
            column_bytes = column_bytes.next_multiple_of(16) + 16;
        }
        source.add_files(&[orogen_shaders::ENGINE]);
        Ok(Self { source, column_bytes, defined })
    }

    pub fn defines(&self, hook: &str) -> bool {
        self.defined.contains(&hook)
    }
}

fn unprefixed(mut error: Error) -> Error {
    if let Error::Source { message, .. } = &mut error {
        for quote in ["`", "'"] {
            *message = message.replace(&format!("{quote}{PREFIX}"), quote);
        }
    }
    error
}

fn refuse_own_bindings(module: &Module) -> Result<(), String> {
    let own = |name: &Option<String>| name.as_ref().is_some_and(|name| name.starts_with(PREFIX));
    let shared = |global: &naga::GlobalVariable| global.space != naga::AddressSpace::Private;
    let binds =
        module.global_variables.iter().any(|(_, global)| own(&global.name) && shared(global));
    match binds || !module.entry_points.is_empty() || !module.overrides.is_empty() {
        true => Err("a world cannot have bindings, overrides or entry points of its own; \
                     put its numbers in the recipe's [params]"
            .into()),
        false => Ok(()),
    }
}

impl Hook {
    /// The call of the world's own function, if it has one.
    fn call(&self, module: &Module) -> Result<Option<String>, String> {
        let own = format!("{PREFIX}{}", self.name);
        let forms = || {
            let form = |(types, _): &(&str, &str)| {
                format!("`fn {}({types}) -> {}`", self.name, self.result)
            };
            self.forms.iter().map(form).collect::<Vec<_>>().join(" or ")
        };
        let found = module.functions.iter().find(|(_, f)| f.name.as_ref() == Some(&own));
        let Some((_, function)) = found else {
            let needed =
                self.fallback.is_none() || self.name == "column" && own_column(module).is_some();
            return if needed { Err(format!("the world needs {}", forms())) } else { Ok(None) };
        };
        let types: Vec<String> =
            function.arguments.iter().map(|a| type_name(module, a.ty)).collect();
        let result = function.result.as_ref().map(|result| type_name(module, result.ty));
        self.forms
            .iter()
            .find(|(form, _)| *form == types.join(", ") && result.as_deref() == Some(self.result))
            .map(|(_, arguments)| Some(format!("{own}({arguments})")))
            .ok_or_else(|| format!("`{}` must be {}", self.name, forms()))
    }
}

fn type_name(module: &Module, ty: Handle<Type>) -> String {
    let float = |scalar: naga::Scalar| scalar.kind == ScalarKind::Float && scalar.width == 4;
    let ty = &module.types[ty];
    match (&ty.inner, ty.name.as_deref()) {
        (&TypeInner::Scalar(scalar), _) if float(scalar) => "f32".into(),
        (&TypeInner::Scalar(naga::Scalar::U32), _) => "u32".into(),
        (&TypeInner::Vector { size, scalar }, _) if float(scalar) => format!("vec{}f", size as u8),
        (TypeInner::Struct { .. }, Some(name)) if name.strip_prefix(PREFIX) == Some("Column") => {
            "Column".into()
        }
        (TypeInner::Struct { .. }, Some(name)) => name.into(),
        _ => String::new(),
    }
}

fn own_column(module: &Module) -> Option<&Type> {
    let name = format!("{PREFIX}Column");
    module.types.iter().map(|(_, ty)| ty).find(|ty| ty.name.as_ref() == Some(&name))
}

/// Declares `Column` and the member-wise functions on it, and gives its size.
fn column_glue(
    module: &Module,
    Names { column, member_wise, .. }: &Names,
) -> Result<(String, u32), String> {
    let (mut glue, names, bytes) = match own_column(module).map(|ty| &ty.inner) {
        Some(TypeInner::Struct { members, span }) => {
            let floats = ["f32", "vec2f", "vec3f", "vec4f"];
            if members.iter().any(|member| !floats.contains(&type_name(module, member.ty).as_str()))
            {
                return Err("`Column` can hold only f32, vec2f, vec3f and vec4f".into());
            }
            if *span > MAX_COLUMN_BYTES {
                return Err(format!(
                    "`Column` takes {span} bytes; the limit is {MAX_COLUMN_BYTES}"
                ));
            }
            let names = members.iter().filter_map(|member| member.name.as_deref()).collect();
            (format!("alias {column} = {PREFIX}Column;\n"), names, *span)
        }
        Some(_) => return Err("`Column` must be a struct".into()),
        None => (format!("struct {column} {{ unused: f32 }}\n"), vec!["unused"], 4),
    };
    for (function, parameter, argument) in
        [("min", "", ""), ("max", "", ""), ("mix", ", t: f32", ", t")]
    {
        let members: String = names
            .iter()
            .map(|name| format!("{function}(a.{name}, b.{name}{argument}), "))
            .collect();
        let _ = writeln!(
            glue,
            "fn {member_wise}_{function}(a: {column}, b: {column}{parameter}) -> {column} {{ return {column}({members}); }}"
        );
    }
    Ok((glue, bytes))
}
