//! For tests: compares a Rust struct with naga's layout of its WGSL twin.

use crate::{Quality, Target, wgsl};

/// Checks an encase struct, with its fields in order, against its WGSL twin.
macro_rules! assert_layout {
    ($wgsl:literal, $rust:ident { $($field:ident),* $(,)? }) => {{
        let _every_field_is_listed = |$rust { $($field: _),* }: $rust| ();
        let names = [$(stringify!($field).to_owned()),*].into_iter().enumerate();
        let fields = names.map(|(i, name)| (name, <$rust as encase::ShaderType>::METADATA.offset(i)));
        let size = <$rust as encase::ShaderType>::min_size().get();
        assert_eq!((fields.collect(), size), $crate::gpu::wgsl_layout($wgsl));
    }};
}
pub(crate) use assert_layout;

/// The name and offset of each member of a WGSL struct, and its size.
pub(crate) fn wgsl_layout(name: &str) -> (Vec<(String, u64)>, u64) {
    let text = wgsl(Target::new(super::BYTES, super::DEPTH), Quality::HIGH);
    let module = naga::front::wgsl::parse_str(&text).unwrap();
    let found = module.types.iter().find(|(_, ty)| ty.name.as_deref() == Some(name));
    let Some(naga::TypeInner::Struct { members, span }) = found.map(|(_, ty)| &ty.inner) else {
        panic!("no struct {name} in the WGSL");
    };
    let members = members.iter().map(|m| (m.name.clone().unwrap(), u64::from(m.offset)));
    (members.collect(), u64::from(*span))
}
