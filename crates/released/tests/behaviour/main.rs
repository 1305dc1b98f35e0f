//! What the low-level API answered at the release 8204d06. Never edited to make a change pass.

mod cat;
mod engine;
mod program;
mod thread;

use weaklens_lang::{Code, Lowering, parse};

const MP: &str = "name MP
thread { [d].na := 5; [f].rel := 1 }
thread { a := [f].acq; if a == 1 { b := [d].na } }
exists b - a == -1
expect rc11 forbidden";

const SB: &str = "thread { [x] := 1; a := [y] }\nthread { [y] := 1; b := [x] }\nexists a + b == 0";

fn lower(source: &str) -> Code {
    Code::lower(&parse(source).unwrap(), Lowering::default()).unwrap().0
}

fn all<T, U>(items: impl IntoIterator<Item = T>, part: impl FnMut(T) -> U) -> Vec<U> {
    items.into_iter().map(part).collect()
}
