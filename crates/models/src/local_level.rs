//! The options of `ps2.1` that choose an L-machine of "Modular Data-Race-Freedom Guarantees in the Promising
//! Semantics". Such a machine restricts a set of locations, L, and looks for races on them.

use weaklens_lang::diagnostic::listed;
use weaklens_lang::{Location, Locations};

/// What a machine does to the locations of L. None lets them be promised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LocalLevel {
    /// Nothing more.
    PromiseFree,
    /// Every read of them acquires, and every write releases.
    ReleaseAcquire,
    /// The same, and each access uses the last message.
    Sequential,
    /// The two of Appendix B, which apply from any state.
    TimewisePromiseFree,
    /// From some state on, each access uses the last message.
    TimewiseSequential,
}

impl LocalLevel {
    /// Each with its option, and what its theorem lets one do.
    pub const OPTIONS: [(Self, &str, &str); 3] = [
        (Self::PromiseFree, "pf", "without promises"),
        (Self::ReleaseAcquire, "ra", "as release/acquire"),
        (Self::Sequential, "sc", "as SC"),
    ];

    /// Whether accesses to L release and acquire, whatever their modes.
    pub fn synchronises(self) -> bool {
        matches!(self, Self::ReleaseAcquire | Self::Sequential)
    }

    /// Whether an access to L must use the last message.
    pub fn sees_last_only(self) -> bool {
        matches!(self, Self::Sequential | Self::TimewiseSequential)
    }

    /// The level and the names in the option of a model such as `ps2.1:ra=x+y`.
    pub fn of(model: &str) -> Option<(Self, Vec<&str>)> {
        let (option, names) = model.split_once(':')?.1.split_once('=')?;
        Some((Self::OPTIONS.iter().find(|known| known.1 == option)?.0, names.split('+').collect()))
    }
}

/// The cells that these names stand for; an array's name stands for all of its own.
pub fn cells_named(names: &[impl AsRef<str>], locations: &Locations) -> Result<Vec<Location>, String> {
    let mut cells = Vec::new();
    for name in names.iter().map(AsRef::as_ref) {
        let is_named = |cell: &Location| {
            [Some(locations.name(*cell).as_str()), locations.name(*cell).split('[').next()]
                .contains(&Some(name))
        };
        let known = cells.len();
        cells.extend(locations.all().filter(is_named));
        if cells.len() == known {
            let all = listed(locations.objects().iter().map(|object| &object.name), "and");
            return Err(format!("the program has no location `{name}`; it has {all}"));
        }
    }
    Ok(cells)
}
