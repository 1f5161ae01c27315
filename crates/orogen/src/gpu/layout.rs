//! For tests: compares a Rust struct with naga's layout of its WGSL twin.

use super::Source;

/// The name and offset of each member of a WGSL struct, and its size.
pub(crate) fn wgsl_layout(source: &Source, name: &str) -> (Vec<(String, u64)>, u64) {
    let (module, _) = source.validate().unwrap();
    let found = module.types.iter().find(|(_, ty)| ty.name.as_deref() == Some(name));
    let Some(naga::TypeInner::Struct { members, span }) = found.map(|(_, ty)| &ty.inner) else {
        panic!("no struct {name} in the WGSL");
    };
    let members = members.iter().map(|m| (m.name.clone().unwrap(), u64::from(m.offset)));
    (members.collect(), u64::from(*span))
}

/// `Type { fields }` checks an encase struct, whose fields must be listed in the order of their
/// declaration; `pod Type { fields }` checks a `repr(C)` one.
macro_rules! assert_layout {
    ($source:expr, $wgsl:literal, pod $rust:ident { $($field:ident),* $(,)? }) => {{
        let fields = vec![$((stringify!($field).to_owned(), std::mem::offset_of!($rust, $field) as u64)),*];
        assert_eq!((fields, size_of::<$rust>() as u64), $crate::gpu::wgsl_layout(&$source, $wgsl));
    }};
    ($source:expr, $wgsl:literal, $rust:ident { $($field:ident),* $(,)? }) => {{
        let _every_field_is_listed = |$rust { $($field: _),* }: $rust| ();
        let names = [$(stringify!($field).to_owned()),*].into_iter().enumerate();
        let fields = names.map(|(i, name)| (name, <$rust as encase::ShaderType>::METADATA.offset(i)));
        let size = <$rust as encase::ShaderType>::min_size().get();
        assert_eq!((fields.collect(), size), $crate::gpu::wgsl_layout(&$source, $wgsl));
    }};
}
pub(crate) use assert_layout;
