//! Light or dark: the system's choice, until the user makes their own.

use gloo_utils::{document_element, window};

use crate::drafts::storage;

const KEY: &str = "weaklens.theme";

fn chosen() -> Option<String> {
    storage()?.get_item(KEY).ok()?
}

/// Applies the user's choice if there is one, and tells whether the page is dark.
pub fn restore() -> bool {
    let system =
        || window().match_media("(prefers-color-scheme: dark)").ok().flatten().is_some_and(|it| it.matches());
    chosen()
        .inspect(|theme| _ = document_element().set_attribute("data-theme", theme))
        .map_or_else(system, |it| it == "dark")
}

pub fn choose(dark: bool) {
    let theme = if dark { "dark" } else { "light" };
    _ = document_element().set_attribute("data-theme", theme);
    storage().iter().for_each(|storage| _ = storage.set_item(KEY, theme));
}
