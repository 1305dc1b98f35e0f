//! Cargo rules out circles among the layers. This rules them out among the modules of each.

use std::fs;
use std::path::{Path, PathBuf};

use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;

const LAYERS: [&str; 7] = ["protocol", "models", "explore", "machines", "explain", "analysis", "engine"];

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

/// The code of a module and of those in it, without comments, and with each path to the root as `crate::`.
fn code(path: &Path, depth: usize) -> String {
    if path.is_dir() {
        return entries(path).map(|it| code(&it, depth + usize::from(!it.ends_with("mod.rs")))).collect();
    }
    let text = fs::read_to_string(path).unwrap().replace(&"super::".repeat(depth), "crate::");
    text.lines().filter(|line| !line.trim_start().starts_with("//")).collect()
}

/// The first name of each path from the root.
fn imports(code: &str) -> Vec<&str> {
    let is_in_name = |it: char| it.is_alphanumeric() || it == '_';
    let paths = code.split("crate::").zip(code.split("crate::").skip(1)).filter(|it| !it.0.ends_with('$'));
    paths
        .flat_map(|(_, rest)| match rest.strip_prefix('{') {
            Some(group) => group.split('}').next().unwrap().split(',').collect(),
            None => vec![rest],
        })
        .filter_map(|path| path.split(|it| !is_in_name(it)).find(|name| !name.is_empty()))
        .collect()
}

#[test]
fn no_layer_has_a_circle_of_modules() {
    for layer in LAYERS {
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(layer).join("src");
        let modules: Vec<(String, String)> = entries(&source)
            .filter(|path| !path.ends_with("lib.rs") && !path.ends_with("compat.rs"))
            .map(|path| (path.file_stem().unwrap().to_str().unwrap().into(), code(&path, 1)))
            .collect();
        let mut graph = DiGraphMap::<&str, ()>::new();
        for (name, code) in &modules {
            for used in imports(code) {
                // A re-export of the root would hide where the item is, and nothing may use `compat`.
                assert!(modules.iter().any(|it| it.0 == used), "{layer}::{name} uses crate::{used}");
                graph.add_edge(name, used, ());
            }
        }
        assert_eq!(tarjan_scc(&graph).into_iter().find(|ring| ring.len() > 1), None, "in {layer}");
    }
}
