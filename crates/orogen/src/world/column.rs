//! A world's `Column`, and the member-wise functions that the passes need on it.

use super::{hooks::type_name, scope::PREFIX};
use naga::{Module, Type, TypeInner};
use std::fmt::Write;

/// The column cache holds this many bytes a column at most.
const MAX_COLUMN_BYTES: u32 = 128;

pub(super) fn own_column(module: &Module) -> Option<&Type> {
    let name = format!("{PREFIX}Column");
    module.types.iter().map(|(_, ty)| ty).find(|ty| ty.name.as_ref() == Some(&name))
}

/// Declares it as `column`, with functions whose names start with `member_wise`, and gives its size.
pub(super) fn glue(
    module: &Module,
    column: &str,
    member_wise: &str,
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
