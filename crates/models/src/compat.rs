//! Released methods, which must stay in the crate of their type.

use weaklens_graph::Event;
use weaklens_lang::scheme::Scheme;

use crate::node_kind::NodeKind;

impl NodeKind {
    #[doc(hidden)]
    pub fn of(source: &Event, scheme: Scheme) -> Option<Self> {
        Self::of_event(&source.to_current(), scheme)
    }
}
