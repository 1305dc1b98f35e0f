//! Embeds the gallery's files, and stamps the page with the engine that it was built beside.

use std::error::Error;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs};

fn files_in(folder: &Path) -> Result<Vec<PathBuf>, walkdir::Error> {
    println!("cargo::rerun-if-changed={}", folder.display());
    let entries = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter();
    let paths: Vec<PathBuf> =
        entries.map(|entry| entry.map(|it| it.into_path())).collect::<Result<_, _>>()?;
    Ok(paths.into_iter().filter(|path| path.is_file()).collect())
}

fn main() -> Result<(), Box<dyn Error>> {
    let web = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    let entry = |path: &PathBuf| {
        let name =
            path.strip_prefix(web.join("gallery")).unwrap_or(path).to_string_lossy().replace('\\', "/");
        format!("({name:?}, include_str!({path:?})),")
    };
    let entries: String = files_in(&web.join("gallery"))?.iter().map(entry).collect();
    fs::write(Path::new(&env::var("OUT_DIR")?).join("gallery.rs"), format!("&[{entries}]"))?;

    // Trunk puts no hash in the names of a worker's files, so the page asks for them with this one.
    let mut stamp = DefaultHasher::new();
    for input in
        ["crates/lang", "crates/graph", "crates/engine", "crates/render", "crates/wasm", "Cargo.lock"]
    {
        for path in files_in(&web.join("..").join(input))? {
            fs::read(path)?.hash(&mut stamp);
        }
    }
    println!("cargo::rustc-env=ENGINE_STAMP={:x}", stamp.finish());
    Ok(())
}
