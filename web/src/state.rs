//! The view that a link holds, and the ways in which the user changes it.

use std::rc::Rc;

use weaklens_engine::link::{Projection, Tab, View};
use weaklens_engine::model::BuiltIn;
use weaklens_engine::{Focus, Query, Request, Task};
use yew::{Reducible, UseReducerDispatcher};

pub const DEFAULT_SCHEME: &str = "ex86";

#[derive(Clone, Debug, PartialEq)]
pub struct Page {
    pub view: View,
    pub change: Change,
    /// Counts the programs opened, so that an answer about an earlier one is not shown beside this one.
    pub opened: u32,
    /// Why the link in the address bar could not be opened.
    pub bad_link: Option<String>,
}

/// How the view came about, which decides what the browser's history does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// From the address bar.
    Restored,
    /// Back undoes it.
    Navigated,
    Adjusted,
    Typed,
}

pub enum Action {
    Restore(Box<View>),
    BadLink(Option<String>),
    Open(Box<View>),
    Type(String),
    TypeModel { file: String, text: String },
    ChooseModel(Option<String>),
    CopyModel(&'static BuiltIn),
    SetUnroll(u32),
    ShowTab(Tab),
    Focus(Focus),
    Switch(String, bool),
    Unfold(Vec<String>, bool),
    ChooseScheme(String),
    Project(Projection),
}

pub type Dispatch = UseReducerDispatcher<Page>;

impl Page {
    pub fn request(&self) -> Request {
        let View { query, tab, focus, scheme, .. } = self.view.clone();
        match tab {
            Tab::Compile => {
                Request { query, task: Task::Compile(scheme.unwrap_or(DEFAULT_SCHEME.into()), focus) }
            }
            _ => Request { query, task: Task::Explain(focus) },
        }
    }
}

impl Reducible for Page {
    type Action = Action;

    fn reduce(self: Rc<Self>, action: Action) -> Rc<Self> {
        let mut page = Self { change: change_of(&action), ..(*self).clone() };
        let view = &mut page.view;
        match action {
            Action::BadLink(reason) => return Rc::new(Self { bad_link: reason, ..(*self).clone() }),
            Action::Restore(other) | Action::Open(other) => {
                page.opened += u32::from(other.query.source != view.query.source);
                (*view, page.bad_link) = (*other, None);
            }
            Action::Type(text) => edit(view, |query| query.source = text),
            Action::TypeModel { file, text } => edit(view, |query| _ = query.files.insert(file, text)),
            Action::ChooseModel(model) => edit(view, |query| query.model = model),
            Action::CopyModel(model) => edit(view, |query| {
                let name = format!("my-{}.cat", model.name.replace(':', "-"));
                query.files.entry(name.clone()).or_insert_with(|| model.copy());
                query.model = Some(name);
            }),
            Action::SetUnroll(rounds) => edit(view, |query| query.unroll = rounds),
            Action::ShowTab(tab) => (view.tab, view.focus.case, view.focus.example) = (tab, 0, 0),
            Action::Focus(focus) => {
                view.focus = focus;
                if view.tab == Tab::Model {
                    view.tab = Tab::Why;
                }
            }
            Action::Switch(relation, on) => _ = view.relations.insert(relation, on),
            Action::Unfold(paths, true) => view.unfolded.extend(paths),
            Action::Unfold(paths, false) => view.unfolded.retain(|path| !paths.contains(path)),
            Action::ChooseScheme(scheme) => (view.scheme, view.focus) = (Some(scheme), Focus::default()),
            Action::Project(projection) => view.projection = projection,
        }
        Rc::new(page)
    }
}

fn change_of(action: &Action) -> Change {
    match action {
        Action::Restore(_) | Action::BadLink(_) => Change::Restored,
        Action::Type(_) | Action::TypeModel { .. } => Change::Typed,
        Action::Switch(..) | Action::Unfold(..) | Action::SetUnroll(_) => Change::Adjusted,
        _ => Change::Navigated,
    }
}

/// The chosen outcome outlives an edit, so that one can watch its verdict change. Its page does not.
fn edit(view: &mut View, change: impl FnOnce(&mut Query)) {
    change(&mut view.query);
    (view.focus.case, view.focus.example) = (0, 0);
}
