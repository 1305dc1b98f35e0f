//! A model's plan without what is empty for one program. The tests of a batch mostly share a few of them.

use std::cell::RefCell;
use std::sync::Arc;

use weaklens_graph::cat::{Plan, Vocabulary};
use weaklens_lang::Code;

use crate::model::Model;

const KEPT: usize = 64;

struct Specialised {
    general: Arc<Plan>,
    vocabulary: Vocabulary,
    special: Arc<Plan>,
}

thread_local! {
    static RECENT: RefCell<Vec<Specialised>> = RefCell::default();
}

pub(crate) fn specialised(model: &Model, code: &Code) -> Arc<Plan> {
    let vocabulary = Vocabulary::of(code, model.splits_updates);
    RECENT.with_borrow_mut(|recent| {
        if let Some(known) =
            recent.iter().find(|it| Arc::ptr_eq(&it.general, &model.plan) && it.vocabulary == vocabulary)
        {
            return known.special.clone();
        }
        let special = Arc::new(model.plan.specialised_for(&vocabulary));
        recent.truncate(KEPT - 1);
        recent.insert(0, Specialised { general: model.plan.clone(), vocabulary, special: special.clone() });
        special
    })
}
