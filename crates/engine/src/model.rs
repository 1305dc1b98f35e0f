//! The models: each is a cat text, with a few facts that the text does not state.

use std::collections::BTreeMap;

use weaklens_graph::cat::{self, Plan, Surroundings};
use weaklens_lang::ast::{Feature, Format};
use weaklens_lang::diagnostic::listed;
use weaklens_lang::scheme::Scheme;
use weaklens_lang::{Diagnostic, Lowering, Program, Span};

use crate::mixed::NodeKind;

macro_rules! files {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../models/", $name)))),*] };
}

/// Every built-in cat file, by name.
pub const FILES: &[(&str, &str)] = files![
    "sc.cat",
    "ra.cat",
    "rc11.cat",
    "rc11-cpp20.cat",
    "rc11-ex86.cat",
    "rc11-common.cat",
    "ex86.cat",
    "ex86-axioms.cat",
    "mixed-source.cat",
    "mixed-ex86.cat",
    "mixed-ex86-nt.cat"
];

#[derive(Debug)]
pub struct BuiltIn {
    pub name: &'static str,
    pub title: &'static str,
    pub summary: &'static str,
    pub file: &'static str,
    /// Which of the constructs that not every model defines it has.
    features: &'static [Feature],
}

const X86_FEATURES: &[Feature] = &[Feature::InlineAssembly, Feature::X86Test, Feature::NonAtomicRmw];

pub const BUILT_IN: &[BuiltIn] = &[
    BuiltIn {
        name: "sc",
        title: "SC",
        summary: "Sequential consistency: threads take turns. Modes are ignored and nothing is a race",
        file: "sc.cat",
        features: &[Feature::X86Test, Feature::NonAtomicRmw],
    },
    BuiltIn {
        name: "ra",
        title: "Release/acquire",
        summary: "Every read acquires and every write releases",
        file: "ra.cat",
        features: &[Feature::NonAtomicRmw],
    },
    BuiltIn {
        name: "rc11",
        title: "RC11",
        summary: "The repaired C/C++11 model, as published in 2017",
        file: "rc11.cat",
        features: &[],
    },
    BuiltIn {
        name: "rc11-cpp20",
        title: "RC11 (C++20)",
        summary: "RC11 with the shorter release sequences of C++20",
        file: "rc11-cpp20.cat",
        features: &[],
    },
    BuiltIn {
        name: "rc11-ex86",
        title: "RC11 + inline x86",
        summary: "RC11 (C++20) with inline x86 assembly and non-temporal stores",
        file: "rc11-ex86.cat",
        features: &[Feature::InlineAssembly, Feature::X86Test],
    },
    BuiltIn {
        name: "ex86",
        title: "x86",
        summary: "x86-TSO with non-temporal stores. C accesses are compiled first",
        file: "ex86.cat",
        features: X86_FEATURES,
    },
    BuiltIn {
        name: "ex86:nt",
        title: "x86 (nt scheme)",
        summary: "As ex86, but relaxed stores compile to non-temporal ones",
        file: "ex86.cat",
        features: X86_FEATURES,
    },
];

impl BuiltIn {
    pub fn named(name: &str) -> Option<&'static Self> {
        BUILT_IN.iter().find(|model| model.name == name)
    }

    /// A text that defines the same model, under a title of its own.
    pub fn copy(&self) -> String {
        let no_files = BTreeMap::new();
        let (_, body) = file(self.file, &no_files).and_then(|text| text.split_once('\n')).unwrap_or_default();
        let body =
            body.replace("(* weaklens: compile ex86 *)", &format!("(* weaklens: compile {} *)", self.name));
        format!("\"my {}\"\n{body}", self.title)
    }

    /// The model that a test gets when none is named.
    pub fn default_for(program: &Program) -> &'static str {
        match program.format {
            Format::X86 => "ex86",
            _ if program.first_use(Feature::InlineAssembly).is_some() => "rc11-ex86",
            _ => "rc11",
        }
    }
}

/// The text of a cat file: the user's if they have one of that name, else the built-in one.
pub fn file<'a>(name: &str, files: &'a BTreeMap<String, String>) -> Option<&'a str> {
    files
        .get(name)
        .map(String::as_str)
        .or_else(|| FILES.iter().find(|file| file.0 == name).map(|file| file.1))
}

/// The files that a cat text includes directly.
pub fn includes(text: &str) -> Vec<String> {
    let items = cat::parse(text).map(|file| file.items).unwrap_or_default();
    items
        .into_iter()
        .filter_map(|item| if let cat::syntax::Item::Include(name, _) = item { Some(name) } else { None })
        .collect()
}

/// A file, and all the files that it includes, directly or not.
pub fn with_includes(name: &str, files: &BTreeMap<String, String>) -> Vec<String> {
    let (mut found, mut waiting) = (Vec::new(), vec![name.to_owned()]);
    while let Some(name) = waiting.pop() {
        if let Some(text) = file(&name, files).filter(|_| !found.contains(&name)) {
            waiting.extend(includes(text).into_iter().rev());
            found.push(name);
        }
    }
    found
}

#[derive(Clone, Debug)]
pub struct Model {
    pub name: String,
    pub title: String,
    pub plan: Plan,
    pub lowering: Lowering,
    /// No consistent graph has a cycle of `po` and `rf`.
    pub porf_acyclic: bool,
    /// Every consistent graph is coherent on each location, with atomic updates.
    pub coherent: bool,
    features: &'static [Feature],
}

#[derive(Debug)]
pub enum ModelError {
    Unknown(Diagnostic),
    /// A fault at a place in this text.
    InText(Diagnostic, String),
}

impl Model {
    /// A built-in model, or a cat file among `files`.
    pub fn load(name: &str, files: &BTreeMap<String, String>) -> Result<Self, ModelError> {
        let Some(built_in) = BuiltIn::named(name) else { return Self::from_file(name, files) };
        let mut model = Self::built_in_file(built_in.file);
        model.lowering.scheme = Scheme::named(name);
        Ok(Self { name: name.into(), title: built_in.title.into(), features: built_in.features, ..model })
    }

    /// The search's shortcuts hold for every built-in text; the property tests check that.
    pub(crate) fn built_in_file(name: &str) -> Self {
        let model = Self::from_file(name, &BTreeMap::new()).expect("the built-in files compile");
        Self { porf_acyclic: true, coherent: true, ..model }
    }

    fn from_file(name: &str, files: &BTreeMap<String, String>) -> Result<Self, ModelError> {
        let text = file(name, files).ok_or_else(|| {
            let names = listed(BUILT_IN.iter().map(|model| model.name), "and");
            let hint = format!("the models are {names}; a path that ends in `.cat` is read as one");
            ModelError::Unknown(
                Diagnostic::new(Span::default(), format!("there is no model `{name}`")).hint(hint),
            )
        })?;
        let texts = std::cell::RefCell::new(vec![text]);
        let include = |name: &str| {
            let text = file(name, files)?;
            texts.borrow_mut().push(text);
            Some(text.to_owned())
        };
        let plan = Plan::compile(text, Surroundings { include: &include, tags: &NodeKind::NAMES })
            .map_err(|error| ModelError::InText(error, text.into()))?;
        // Comments, so that herd7 can still read the file.
        let says = |pragma: &str| {
            texts.borrow().iter().any(|text| text.contains(&format!("(* weaklens: {pragma} *)")))
        };
        let scheme = Scheme::ALL.into_iter().find(|scheme| says(&format!("compile {}", scheme.name)));
        let sc_fences_as_updates = says("sc-fences-are-rmws");
        Ok(Self {
            name: name.into(),
            title: plan.title.clone().unwrap_or_else(|| name.into()),
            lowering: Lowering {
                scheme,
                sc_fences_as_updates,
                spurious_failures: scheme.is_none(),
                ..Lowering::default()
            },
            porf_acyclic: plan.forbids_porf_cycles(),
            coherent: false,
            features: X86_FEATURES,
            plan,
        })
    }

    /// The first construct of the program that this model does not define, and the models that define all of them.
    pub fn unsupported(&self, program: &Program) -> Option<(Diagnostic, Vec<String>)> {
        let missing = |features: &'static [Feature]| {
            program.features.iter().filter(|used| !features.contains(&used.0)).find_map(|&(feature, span)| {
                let what = match feature {
                    Feature::InlineAssembly => "`asm`",
                    Feature::X86Test => "an x86 test",
                    Feature::Print => "`print`",
                    Feature::Freeze => "`freeze`",
                    Feature::NonAtomicRmw => "a non-atomic read-modify-write",
                    Feature::Consume | Feature::StrongRelaxed => return None,
                };
                Some((what, span))
            })
        };
        let (what, span) = missing(self.features)?;
        let able = BUILT_IN.iter().filter(|model| missing(model.features).is_none());
        let offers: Vec<String> = able.map(|model| model.name.into()).collect();
        let hint = match offers[..] {
            [] => "no built-in model defines all that this test uses".into(),
            _ => format!("use {}", listed(&offers, "or")),
        };
        Some((Diagnostic::new(span, format!("`{}` does not define {what}", self.name)).hint(hint), offers))
    }

    /// Remarks on modes that this model reads as another.
    pub fn remarks(&self, program: &Program) -> Vec<Diagnostic> {
        let remark = |&(feature, span): &(Feature, Span)| match feature {
            Feature::Consume => Some(Diagnostic::new(span, "consume is treated as acquire, as compilers do")),
            Feature::StrongRelaxed => Some(Diagnostic::new(span, "`srlx` is treated as `rlx`")),
            _ => None,
        };
        let reads_modes = BuiltIn::named(&self.name).is_some() && self.name.starts_with("rc11");
        program.features.iter().filter(|_| reads_modes).filter_map(remark).collect()
    }
}
