//! The steps of `./dev web` that come after the compiler.

mod serve;
mod site;

use anyhow::{Context, Result, bail};

fn main() -> Result<()> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    match args.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["build", wasm, folder] => site::build(wasm.as_ref(), folder.as_ref()),
        ["bind", wasm, folder] => site::bind(wasm.as_ref(), folder.as_ref()),
        ["serve", folder, port] => serve::serve(
            folder.as_ref(),
            port.parse().with_context(|| format!("`{port}` is no port"))?,
        ),
        _ => bail!("usage: orogen-site build|bind WASM FOLDER, or orogen-site serve FOLDER PORT"),
    }
}
