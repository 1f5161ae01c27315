//! The functions that a world may define, and the forms that each may take.

use super::{column::own_column, scope::PREFIX};
use naga::{Handle, Module, ScalarKind, Type, TypeInner};

/// One function of the interface.
pub(super) struct Hook {
    pub name: &'static str,
    pub parameters: &'static str,
    pub result: &'static str,
    /// The accepted parameter types, each with the arguments to pass for them.
    forms: &'static [(&'static str, &'static str)],
    /// What a world without the function gets. With none, the function is required.
    pub fallback: Option<&'static str>,
}

/// A stored world may have a helper of any name, so a hook that is added to these must be one that a
/// recipe asks for by a key.
pub(super) const HOOKS: &[Hook] = &[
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

/// For a recipe with `water = true`. `COLUMN` stands for the world's column at `p`.
pub(super) const WATER: Hook = Hook {
    name: "water",
    parameters: "p: Point",
    result: "Water",
    forms: &[("Point, Column", "p, COLUMN"), ("Point", "p")],
    fallback: None,
};

/// For a recipe with `drainage = true` and no heightmap.
pub(super) const GUIDE: Hook = Hook {
    name: "guide",
    parameters: "place: vec2i",
    result: "Guide",
    forms: &[("vec2i", "place")],
    fallback: None,
};

impl Hook {
    /// The call of the world's own function, if it has one.
    pub fn call(&self, module: &Module) -> Result<Option<String>, String> {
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

pub(super) fn type_name(module: &Module, ty: Handle<Type>) -> String {
    let float = |scalar: naga::Scalar| scalar.kind == ScalarKind::Float && scalar.width == 4;
    let ty = &module.types[ty];
    match (&ty.inner, ty.name.as_deref()) {
        (&TypeInner::Scalar(scalar), _) if float(scalar) => "f32".into(),
        (&TypeInner::Scalar(naga::Scalar::U32), _) => "u32".into(),
        (&TypeInner::Vector { size, scalar }, _) if float(scalar) => format!("vec{}f", size as u8),
        (&TypeInner::Vector { size, scalar: naga::Scalar::I32 }, _) => {
            format!("vec{}i", size as u8)
        }
        (TypeInner::Struct { .. }, Some(name)) if name.strip_prefix(PREFIX) == Some("Column") => {
            "Column".into()
        }
        (TypeInner::Struct { .. }, Some(name)) => name.into(),
        _ => String::new(),
    }
}
