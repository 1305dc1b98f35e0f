//! A client of `weaklens-lang`, `weaklens-graph`, `weaklens-engine` and `weaklens-render`, written against
//! the release 8204d06. It names each released item by each public path, so a break is a compile error
//! here. Nothing in `src` runs; `tests` holds what the low-level API answered at that release.
//!
//! **These files are never edited to make a change compile or pass.** Mend the crate that broke them.

#![allow(dead_code, deprecated, unused_imports)]
// The signatures are the release's, whatever a lint thinks of them.
#![allow(clippy::extra_unused_lifetimes, clippy::needless_lifetimes, clippy::type_complexity)]

#[macro_use]
mod checks;

mod engine_modules;
mod engine_root_a_to_m;
mod engine_root_n_to_z;
mod graph;
mod lang_ast_to_limits;
mod lang_listing_to_value;
mod lang_root;
mod render;
mod traits;
