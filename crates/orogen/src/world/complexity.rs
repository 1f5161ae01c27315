//! Limits on a world's WGSL, past which compilers run out of stack or memory and end the process.

use super::scope::{self, own};
use crate::{Result, text::Text};
use naga::{Block, Expression, Module, Statement, valid::ModuleInfo};

/// The most operators that one result may depend on in a row, and the most `else`s of one `if`. A
/// browser has no thread whose stack could be sized for more.
const MAX_CHAIN: usize = if crate::waiting::IS_WEB { 1 << 9 } else { 1 << 14 };
/// naga's parser stops at about this many open brackets, and does not say where.
const MAX_BRACKETS: usize = 200;
/// The most operations in a function once its calls are inlined, as a GPU's compiler does.
const MAX_OPERATIONS: u64 = 1 << 20;
/// The most bytes in the arrays and variables of such a function. A software driver keeps those of
/// 8 threads on one stack.
const MAX_BYTES: u64 = 384 << 10;

/// What is known of a pair of brackets while they are open.
#[derive(Default)]
struct Group {
    /// Of the argument or the statement under way: its own operators, and its deepest group.
    chain: usize,
    inner: usize,
    /// The deepest of those that are finished.
    deepest: usize,
}

impl Group {
    fn depth(&self) -> usize {
        self.deepest.max(self.chain + self.inner)
    }

    fn end_item(&mut self) {
        *self = Self { deepest: self.depth(), ..Self::default() };
    }
}

/// How deep a compiler may have to recurse in `wgsl`, judged by its tokens: parsing it would recurse.
pub(super) fn depth(wgsl: &Text) -> Result<usize> {
    let tokens = scope::tokens(&wgsl.text);
    let (mut group, mut outer) = (Group::default(), Vec::new());
    for (i, &(offset, token)) in tokens.iter().enumerate() {
        let [before, after] =
            [i.wrapping_sub(1), i + 1].map(|i| tokens.get(i).map_or("", |token| token.1));
        let is_numeral = |word: &str| word.starts_with(|c: char| c.is_ascii_digit());
        match token {
            "(" | "[" | "{" => outer.push(std::mem::take(&mut group)),
            ")" | "]" | "}" => {
                let closed = std::mem::replace(&mut group, outer.pop().unwrap_or_default());
                group.inner = group.inner.max(closed.depth() + 1);
                group.chain += usize::from(token == "]" || after == "else");
                if token == "}" && after != "else" {
                    group.end_item();
                }
            }
            "," | ";" => group.end_item(),
            "." if is_numeral(before) || is_numeral(after) => {}
            "." | "+" | "-" | "*" | "/" | "%" | "!" | "~" | "^" => group.chain += 1,
            "&" | "|" if before != token => group.chain += 1,
            // A shift, as the brackets of a type are no operators and comparisons do not chain.
            "<" | ">" if before == token => group.chain += 1,
            _ => {}
        }
        if outer.len() > MAX_BRACKETS {
            let message = format!("brackets are nested past the limit of {MAX_BRACKETS} here");
            return Err(wgsl.error_at(offset, message));
        }
        if group.depth() > MAX_CHAIN {
            let message = format!(
                "this statement chains more than the limit of {MAX_CHAIN} operators or `else`s; \
                 split it with `let`, or use a loop"
            );
            return Err(wgsl.error_at(offset, message));
        }
    }
    // Declarations that name each other are followed by recursion too, in far smaller steps.
    let depth = outer.iter().fold(group.depth(), |depth, open| open.depth().max(depth + 1));
    Ok(depth.min(MAX_CHAIN) + scope::globals(&wgsl.text).len() / 8)
}

/// Refuses a function that grows past the limits when its calls are inlined.
pub(super) fn refuse_bulk(wgsl: &Text, module: &Module, info: &ModuleInfo) -> Result<()> {
    let bytes_of = |ty: &naga::TypeInner| u64::from(ty.try_size(module.to_ctx()).unwrap_or(0));
    // Callees come first.
    let mut sizes: Vec<[u64; 2]> = Vec::new();
    for (handle, function) in module.functions.iter() {
        let locals =
            function.local_variables.iter().map(|(_, local)| &module.types[local.ty].inner);
        // An array that is a value is copied to a variable when it is indexed.
        let values = function.expressions.iter().filter_map(|(_, expression)| match *expression {
            Expression::Access { base, .. } => {
                Some(info[handle][base].ty.inner_with(&module.types))
            }
            Expression::GlobalVariable(global)
                if own(&module.global_variables[global].name).is_some() =>
            {
                Some(&module.types[module.global_variables[global].ty].inner)
            }
            _ => None,
        });
        let largest_value = values.map(bytes_of).max().unwrap_or(0);
        let mut size = [function.expressions.len() as u64 + 1, locals.map(bytes_of).sum()];
        for callee in callees(&function.body) {
            size = [0, 1].map(|i| size[i].saturating_add(sizes[callee.index()][i]));
        }
        sizes.push(size);
        let excess = match size {
            [operations, _] if operations > MAX_OPERATIONS => {
                format!("{MAX_OPERATIONS} operations")
            }
            [_, bytes] if bytes + largest_value > MAX_BYTES => {
                format!("{} KiB of arrays and variables", MAX_BYTES >> 10)
            }
            _ => continue,
        };
        let name = own(&function.name).unwrap_or_default();
        let message = format!("`{name}`, with all that it calls, passes the limit of {excess}");
        return Err(scope::error_at_declaration(wgsl, name, message));
    }
    Ok(())
}

/// The function of each call in `body`.
fn callees(body: &Block) -> Vec<naga::Handle<naga::Function>> {
    let (mut found, mut blocks) = (Vec::new(), vec![body]);
    while let Some(block) = blocks.pop() {
        for statement in block {
            match statement {
                Statement::Call { function, .. } => found.push(*function),
                Statement::Block(inner) => blocks.push(inner),
                Statement::If { accept, reject, .. } => blocks.extend([accept, reject]),
                Statement::Loop { body, continuing, .. } => blocks.extend([body, continuing]),
                Statement::Switch { cases, .. } => {
                    blocks.extend(cases.iter().map(|case| &case.body))
                }
                _ => {}
            }
        }
    }
    found
}
