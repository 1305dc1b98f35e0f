//! Which top-level modules of a crate name which others. Comments do not count, and macro arguments do.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{TokenStream, TokenTree};
use syn::visit::{self, Visit};
use syn::{Item, UseTree};

/// A crate's files by their paths under `src`, such as `cat/mod.rs`.
pub type Sources = BTreeMap<String, String>;
/// For each top-level module, those that it uses, each with one file that does so.
pub type Imports = BTreeMap<String, BTreeMap<String, String>>;

/// Each path that a `use` brings in, with the name that it gets. That of a glob is `*`.
fn used_paths(tree: &UseTree, prefix: &[String]) -> Vec<(Vec<String>, String)> {
    let longer = |name: String| [prefix, &[name]].concat();
    match tree {
        UseTree::Path(path) => used_paths(&path.tree, &longer(path.ident.to_string())),
        UseTree::Group(group) => group.items.iter().flat_map(|item| used_paths(item, prefix)).collect(),
        UseTree::Name(it) if it.ident == "self" => {
            vec![(prefix.to_vec(), prefix.last().cloned().unwrap_or_default())]
        }
        UseTree::Name(it) => vec![(longer(it.ident.to_string()), it.ident.to_string())],
        UseTree::Rename(it) => vec![(longer(it.ident.to_string()), it.rename.to_string())],
        UseTree::Glob(_) => vec![(longer("*".into()), "*".into())],
    }
}

/// Gathers the names of the crate's root that a file mentions.
struct Mentions {
    /// The module that the visit is in.
    module: Vec<String>,
    /// Each with the top-level module that mentions it.
    found: BTreeSet<(String, String)>,
}

impl Mentions {
    fn note(&mut self, path: &[String]) {
        let path = path.strip_prefix(&["self".to_owned()]).unwrap_or(path);
        let ups = path.iter().take_while(|it| *it == "super").count();
        let name = match path {
            [first, name, ..] if first == "crate" => Some(name),
            _ => path.get(ups).filter(|_| ups == self.module.len()),
        };
        self.found.extend(self.module.first().cloned().zip(name.cloned()));
    }

    /// A macro's arguments need not parse, so their paths are read off the tokens.
    fn note_tokens(&mut self, tokens: TokenStream) {
        let (mut path, mut colons) = (Vec::new(), 0);
        for token in tokens {
            match token {
                TokenTree::Punct(punct) if punct.as_char() == ':' => {
                    colons += 1;
                    continue;
                }
                TokenTree::Ident(name) if colons == 2 => path.push(name.to_string()),
                TokenTree::Ident(name) => self.note(&std::mem::replace(&mut path, vec![name.to_string()])),
                TokenTree::Group(group) => self.note_tokens(group.stream()),
                _ => self.note(&std::mem::take(&mut path)),
            }
            colons = 0;
        }
        self.note(&path);
    }
}

impl Visit<'_> for Mentions {
    fn visit_item_mod(&mut self, item: &syn::ItemMod) {
        self.module.push(item.ident.to_string());
        visit::visit_item_mod(self, item);
        self.module.pop();
    }

    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        used_paths(&item.tree, &[]).iter().for_each(|(path, _)| self.note(path));
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.note(&Vec::from_iter(path.segments.iter().map(|segment| segment.ident.to_string())));
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.note_tokens(call.tokens.clone());
        visit::visit_macro(self, call);
    }
}

fn module_of(path: &str) -> Vec<String> {
    let path = path.trim_end_matches(".rs");
    match path {
        "lib" | "main" => Vec::new(),
        _ => path.trim_end_matches("/mod").split('/').map(String::from).collect(),
    }
}

/// The names that a module's own file defines or imports.
fn names_in(file: &syn::File) -> Vec<String> {
    let names = |item: &Item| match item {
        Item::Use(it) => used_paths(&it.tree, &[]).into_iter().map(|it| it.1).collect(),
        Item::Const(syn::ItemConst { ident, .. })
        | Item::Enum(syn::ItemEnum { ident, .. })
        | Item::Fn(syn::ItemFn { sig: syn::Signature { ident, .. }, .. })
        | Item::Mod(syn::ItemMod { ident, .. })
        | Item::Static(syn::ItemStatic { ident, .. })
        | Item::Struct(syn::ItemStruct { ident, .. })
        | Item::Trait(syn::ItemTrait { ident, .. })
        | Item::Type(syn::ItemType { ident, .. }) => vec![ident.to_string()],
        _ => Vec::new(),
    };
    file.items.iter().flat_map(names).collect()
}

/// A name that the root re-exports counts as the module that it comes from.
pub fn imports(sources: &Sources) -> Imports {
    // Each file of `bin` is a crate of its own.
    let parsed = sources.iter().filter(|(path, _)| !path.starts_with("bin/")).map(|(path, text)| {
        (path, module_of(path), syn::parse_file(text).unwrap_or_else(|error| panic!("{path}: {error}")))
    });
    let files: Vec<_> = parsed.collect();
    let root = || files.iter().filter(|file| file.1.is_empty()).flat_map(|file| &file.2.items);
    let modules =
        root().filter_map(|item| if let Item::Mod(it) = item { Some(it.ident.to_string()) } else { None });
    let modules: BTreeSet<String> = modules.collect();
    let mut homes: BTreeMap<String, String> = modules.iter().map(|it| (it.clone(), it.clone())).collect();
    for (path, name) in
        root().flat_map(|item| if let Item::Use(it) = item { used_paths(&it.tree, &[]) } else { vec![] })
    {
        let path = Vec::from_iter(path.into_iter().skip_while(|it| it == "crate" || it == "self"));
        let Some(home) = path.first().filter(|it| modules.contains(*it)) else { continue };
        let globbed = files.iter().filter(|file| name == "*" && file.1 == path[..path.len() - 1]);
        for name in globbed.flat_map(|file| names_in(&file.2)).chain([name.clone()]) {
            homes.entry(name).or_insert_with(|| home.clone());
        }
    }
    let mut imports = Imports::new();
    for (path, module, file) in &files {
        let mut mentions = Mentions { module: module.clone(), found: BTreeSet::new() };
        mentions.visit_file(file);
        for (user, name) in mentions.found {
            // `use crate::*` may mean any of them.
            let used = homes.iter().filter(|home| name == "*" || *home.0 == name).map(|home| home.1);
            for used in used.filter(|used| **used != user) {
                imports
                    .entry(user.clone())
                    .or_default()
                    .entry(used.clone())
                    .or_insert_with(|| path.to_string());
            }
        }
    }
    imports
}
