//! What a world's WGSL may use of the library, and what it may not do.
//!
//! Stored worlds must compile in every later release, so whatever they can reach can never change.

use super::{
    hooks::HOOKS,
    scope::{self, own},
};
use crate::{Error, Result, text::Text};
use naga::{
    Function, Handle, Module,
    valid::{GlobalUse, ModuleInfo},
};
use rustc_hash::FxHashSet;

/// The names that `docs/worlds.md` offers. Add to these, and never take one away.
const OFFERED: &str = "
    world params tables BLOCKS HAS_HEIGHTMAP WEIRD_HEIGHTMAP NOWHERE UNBOUNDED NO_LANDMARK datum heightmap spline
    Point point metres moved resolvable Lattice2 Lattice3 Lattice4 lattice2 lattice3 lattice4 lattice_stretched
    quotient sphere_distance sphere_normal sphere_point
    Region height_span Estimate estimate_fbm3 estimate_height combined span_of SIMPLEX_SLOPE SIMPLEX_BEND
    Surface made_of covered meadow Material Stratum strata stratum
    Climate mild habitat_of Biome BiomeMix biome_mix biome_relief biome_weight
    simplex2 simplex3 simplex4 simplex2_at simplex3_at simplex4_at Noise4
    open_simplex2 open_simplex3 open_simplex2_at open_simplex3_at
    perlin2 perlin3 perlin2_at perlin3_at value2 value3 value2_at value3_at
    Fractal fractal SIMPLEX OPEN_SIMPLEX PERLIN VALUE MAX_OCTAVES RIDGE_MEAN octave_weight fbm2 fbm3 ridged2 ridged3
    hash2 hash3 hash_shares HASH_STEP scramble unit direction2
    Water no_water still_water Drainage Rivers drainage banked water_of
    Guide lowland ONE fixed fixed_product fixed_ease fixed_simplex2";

/// The starts of the constants that a recipe's own names give.
const FROM_RECIPE: [&str; 4] = ["MATERIAL_", "BIOME_", "SPLINE_", "LANDMARK_"];

/// The structs that may gain members, each with how to come by one.
const GROWING: [(&str, &str); 10] = [
    ("Surface", "made_of(material)"),
    ("Climate", "mild(p)"),
    ("Fractal", "fractal(basis, octaves, frequency, salt)"),
    ("BiomeMix", "biome_mix(habitat)"),
    ("Material", "tables.materials[i]"),
    ("Biome", "tables.biomes[i]"),
    ("Stratum", "tables.strata[i]"),
    ("Water", "no_water()"),
    ("Guide", "lowland(base)"),
    ("Drainage", "drainage(p, rivers)"),
];

/// The names of `library` that are the engine's alone.
pub(super) fn hidden_names(library: &str) -> FxHashSet<&str> {
    let mut names = scope::globals(library);
    OFFERED.split_whitespace().for_each(|name| _ = names.remove(name));
    names.retain(|name| !FROM_RECIPE.iter().any(|start| name.starts_with(start)));
    names
}

pub(super) fn refuse_constructors(wgsl: &Text) -> Result<()> {
    let Some((offset, name)) = scope::first_call_of(&wgsl.text, &GROWING.map(|(name, _)| name))
    else {
        return Ok(());
    };
    let way = GROWING.iter().find(|(known, _)| *known == name).map_or("", |(_, way)| way);
    let message = format!(
        "`{name}` may gain members, so it cannot be built from a list or given an alias; start from `{way}` and set what differs"
    );
    Err(wgsl.error_at(offset, message))
}

/// The network's tiles are there only while columns and water are worked out.
pub(super) fn refuse_late_drainage(wgsl: &Text, module: &Module, info: &ModuleInfo) -> Result<()> {
    let mut globals = module.global_variables.iter();
    let atlas = globals.find(|(_, global)| global.name.as_deref() == Some("node_atlas"));
    let is_late = |name: &&str| {
        *name == "guide" || *name != "column" && HOOKS.iter().any(|hook| hook.name == *name)
    };
    let readers = module
        .functions
        .iter()
        .filter(|(function, _)| atlas.is_some_and(|(atlas, _)| !info[*function][atlas].is_empty()));
    readers.filter_map(|(_, f)| own(&f.name)).find(is_late).map_or(Ok(()), |name| {
        let message = format!(
            "`{name}` calls `drainage`, which only `column` and `water` can; keep what it needs in the `Column`"
        );
        Err(scope::error_at_declaration(wgsl, name, message))
    })
}

/// A world must be a pure function of its arguments and its recipe.
pub(super) fn refuse_state(wgsl: &Text, module: &Module, info: &ModuleInfo) -> Result<()> {
    let globals = || module.global_variables.iter();
    let binds = globals().any(|(_, global)| {
        own(&global.name).is_some() && global.space != naga::AddressSpace::Private
    });
    if binds || !module.entry_points.is_empty() || !module.overrides.is_empty() {
        let message = "a world cannot have bindings, overrides or entry points of its own; \
                       put its numbers in the recipe's [params]";
        return Err(Error::in_file(&wgsl.name, message));
    }
    // Callees come first, so the first found is the one that writes.
    let writes = |function: Handle<Function>| {
        globals().any(|(global, _)| info[function][global].contains(GlobalUse::WRITE))
    };
    // naga counts a pointer that is passed on as only read.
    let takes_pointer = |function: &Function| {
        let space =
            |argument: &naga::FunctionArgument| module.types[argument.ty].inner.pointer_space();
        function
            .arguments
            .iter()
            .any(|argument| space(argument) == Some(naga::AddressSpace::Private))
    };
    let writer = module
        .functions
        .iter()
        .filter(|(handle, function)| writes(*handle) || takes_pointer(function))
        .find_map(|(_, f)| own(&f.name));
    writer.map_or(Ok(()), |name| {
        let message = format!(
            "`{name}` changes a global variable or takes a pointer to one, so the ground would depend on the order of the \
             samples; pass the value as an argument"
        );
        Err(scope::error_at_declaration(wgsl, name, message))
    })
}
