//! Puts the page and its program together in a folder that any host can serve.

use anyhow::{Result, ensure};
use libdeflater::{CompressionLvl, Compressor};
use std::{fs, hash::Hasher, path::Path};

const MAX_BYTES: usize = 5_000_000;
const LICENCES: [&str; 2] = ["LICENSE-APACHE", "LICENSE-MIT"];

/// Writes `orogen.js` and `orogen_bg.wasm`.
pub fn bind(wasm: &Path, folder: &Path) -> Result<()> {
    let mut bindgen = wasm_bindgen_cli_support::Bindgen::new();
    bindgen.input_path(wasm).out_name("orogen").web(true)?;
    bindgen
        .omit_default_module_path(false)
        .typescript(false)
        .remove_name_section(true)
        .remove_producers_section(true);
    bindgen.generate(folder)
}

/// All but `index.html` goes in a folder that is named after its contents, so that no cache can
/// join the script of one build to the program of another.
pub fn build(wasm: &Path, folder: &Path) -> Result<()> {
    let crates = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let draft = folder.join("app-draft");
    fs::create_dir_all(folder)?;
    for old in fs::read_dir(folder)? {
        let old = old?;
        if old.file_name().to_string_lossy().starts_with("app-") {
            fs::remove_dir_all(old.path())?;
        }
    }
    bind(wasm, &draft)?;
    // Many hosts do not compress WebAssembly, so the page unpacks it itself.
    let program = gzip(&fs::read(draft.join("orogen_bg.wasm"))?)?;
    fs::remove_file(draft.join("orogen_bg.wasm"))?;
    fs::write(draft.join("orogen.wasm.gz"), &program)?;
    for file in fs::read_dir(crates.join("orogen-web/page"))? {
        let file = file?;
        fs::copy(file.path(), draft.join(file.file_name()))?;
    }

    let mut paths =
        fs::read_dir(&draft)?.map(|file| Ok(file?.path())).collect::<Result<Vec<_>>>()?;
    paths.sort();
    let (mut hasher, mut total) = (fnv::FnvHasher::default(), 0);
    for path in paths {
        let bytes = fs::read(path)?;
        hasher.write(&bytes);
        total += if bytes == program { bytes.len() } else { gzip(&bytes)?.len() };
    }
    let app = format!("app-{:016x}", hasher.finish());
    let index = fs::read_to_string(draft.join("index.html"))?;
    let index = index.replace("{app}", &app).replace("{bytes}", &program.len().to_string());
    fs::remove_file(draft.join("index.html"))?;
    fs::rename(draft, folder.join(app))?;
    fs::write(folder.join("index.html"), index)?;
    for licence in LICENCES {
        fs::copy(crates.join("..").join(licence), folder.join(licence))?;
    }
    println!("{}: {:.2} MB compressed", folder.display(), total as f64 / 1e6);
    ensure!(total <= MAX_BYTES, "the page is {total} bytes, and its limit is {MAX_BYTES}");
    Ok(())
}

fn gzip(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut compressor = Compressor::new(CompressionLvl::best());
    let mut packed = vec![0; compressor.gzip_compress_bound(bytes.len())];
    let length = compressor.gzip_compress(bytes, &mut packed)?;
    packed.truncate(length);
    Ok(packed)
}
