//! Links a world's WGSL to the engine.
//!
//! A world writes only the functions it needs, in the simplest form that will do. The passes call
//! `world_column`, `world_density` and so on, one for each of `HOOKS`, which are generated here to
//! forward to those functions or to stand in for the missing ones.

use super::{
    column, complexity,
    hooks::{GUIDE, HOOKS, Hook, WATER},
    library,
    recipe::Recipe,
    scope::{self, PREFIX},
};
use crate::{Error, Result, gpu::Source, text::Text};
use std::fmt::Write;

/// What the generated code calls its column type, and the starts of its functions' names.
struct Names {
    column: &'static str,
    hook: &'static str,
    member_wise: &'static str,
}

const WORLD: Names = Names { column: "Column", hook: "world", member_wise: "column" };
const BASE: Names = Names { column: "BaseColumn", hook: "base", member_wise: "base_column" };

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
        if recipe.has_drainage {
            source.add_files(orogen_shaders::DRAINAGE);
        }
        let enclosed = scope::enclose(&wgsl.text, &library::hidden_names(source.text()));
        source.add(&wgsl.name, &enclosed);
        library::refuse_constructors(wgsl)?;
        source.set_depth(complexity::depth(wgsl)?);
        source.with_stack(|| Self::link(recipe, wgsl, source.clone()))
    }

    fn link(recipe: &Recipe, wgsl: &Text, mut source: Source) -> Result<Self> {
        let (module, info) = source.validate().map_err(unprefixed)?;
        library::refuse_state(wgsl, &module, &info)?;
        library::refuse_late_drainage(wgsl, &module, &info)?;
        complexity::refuse_bulk(wgsl, &module, &info)?;
        let mistake =
            |name: &str, message: String| scope::error_at_declaration(wgsl, name, message);
        // With structures, `world/sites.wgsl` defines the engine's functions on top of these.
        let names = if recipe.has_sites() { BASE } else { WORLD };
        let (mut glue, mut column_bytes) = column::glue(&module, names.column, names.member_wise)
            .map_err(|why| mistake("Column", why))?;
        let is_draped = recipe.heightmap.as_ref().is_some_and(|map| map.is_draped());
        let mut defined = Vec::new();
        for hook in HOOKS {
            let call = hook.call(&module).map_err(|message| mistake(hook.name, message))?;
            defined.extend(call.is_some().then_some(hook.name));
            let Hook { name, parameters, result, .. } = hook;
            let mut body = call.as_deref().or(hook.fallback).unwrap_or_default().to_owned();
            if is_draped && hook.name == "surface" {
                body = format!("draped({body}, p, normal, {}_land_height(c))", names.hook);
            }
            let function =
                format!("fn {}_{name}({parameters}) -> {result} {{ return {body}; }}", names.hook);
            let _ = writeln!(glue, "{}", function.replace("Column", names.column));
        }
        let has_guide = recipe.has_drainage && recipe.heightmap.is_none();
        let asked = |hook: &Hook, is_asked: bool| match is_asked {
            true => hook.call(&module).map_err(|message| mistake(hook.name, message)),
            false => Ok(None),
        };
        let water = asked(&WATER, recipe.has_water)?.unwrap_or("no_water()".into());
        let water = water.replace("COLUMN", &format!("{}_column(p)", names.hook));
        for (hook, body) in [(WATER, Some(water)), (GUIDE, asked(&GUIDE, has_guide)?)] {
            let (Hook { name, parameters, result, .. }, Some(body)) = (hook, body) else {
                continue;
            };
            let _ =
                writeln!(glue, "fn world_{name}({parameters}) -> {result} {{ return {body}; }}");
        }
        source.add("link", &glue);
        source.add_files(if has_guide { orogen_shaders::SOLVE } else { &[] });
        source.add_files(recipe.has_water.then_some(orogen_shaders::WATER_FILL).as_slice());
        if is_draped {
            source.add_files(&[orogen_shaders::DRAPE]);
        }
        if recipe.has_sites() {
            if !defined.contains(&"land_height") {
                return Err(mistake(
                    "",
                    "placing structures by a rule needs `fn land_height(Column) -> f32`".into(),
                ));
            }
            source.add_files(&[orogen_shaders::SITES]);
            column_bytes = column_bytes.next_multiple_of(16) + 16;
        } else {
            source.add_files(&[orogen_shaders::NO_SITES]);
        }
        source.add_files(&[orogen_shaders::ENGINE]);
        Ok(Self { source, column_bytes, defined })
    }

    pub fn defines(&self, hook: &str) -> bool {
        self.defined.contains(&hook)
    }
}

pub(super) fn unprefixed(mut error: Error) -> Error {
    if let Error::Source { message, .. } = &mut error {
        for quote in ["`", "'"] {
            *message = message.replace(&format!("{quote}{PREFIX}"), quote);
        }
    }
    error
}
