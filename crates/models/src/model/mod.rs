//! The models: each is a cat text, a machine, or both.
//!
//! The text is an axiomatic model's only definition. What a search may assume of it is in the fields of
//! [`Model`], and is given up when an axiom is switched off.

mod built_in;
mod preamble;
mod reexecution;
mod support;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use itertools::Itertools;
use weaklens_graph::cat::{self, Check, Plan, Role, Surroundings, Tagging, Updates};
use weaklens_graph::execution::Event;
use weaklens_lang::annotation::Annotation;
use weaklens_lang::ast::{Feature, Format};
use weaklens_lang::diagnostic::listed;
use weaklens_lang::hardware::Architecture;
use weaklens_lang::scheme::Scheme;
use weaklens_lang::{Diagnostic, Lowering, Program, Span};
use weaklens_protocol::{IncompleteMethod, build};

use self::preamble::Reading;
use self::reexecution::unfit;
use self::support::Support;
use crate::aspects::{Aspect, Aspects};
use crate::local_level::LocalLevel;
use crate::machine_kind::{MachineKind, PromisingModel};
use crate::node_kind::NodeKind;

pub use self::built_in::{BUILT_IN, BuiltIn};

macro_rules! files {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../../cat/", $name)))),*] };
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
    "vrc11-axioms.cat",
    "armv8.cat",
    "armv8s.cat",
    "power.cat",
    "powers.cat",
    "imm.cat",
    "coherent.cat",
    "fences.cat",
    "aarch64fences.cat",
    "filters.cat",
    "c11_cos.cat",
    "c11_los.cat",
    "drf-sc.cat",
    "drf-ra.cat",
    "drf-rlx.cat",
    "c20.cat",
    "rc20.cat",
    "xc20.cat",
    "xmm.cat",
    "mixed-source.cat",
    "mixed-ex86.cat",
    "mixed-ex86-nt.cat"
];

/// herd7's own files of these names build on parts of cat that are not read, so ours stand in for them.
pub const LIBRARY: [&str; 3] = ["fences.cat", "c11_cos.cat", "c11_los.cat"];

/// The text of a cat file: the user's if they have one of that name, else the built-in one.
pub fn file<'a>(name: &str, files: &'a BTreeMap<String, String>) -> Option<&'a str> {
    files.get(name).map(String::as_str).or_else(|| {
        let name = if ["x86fences.cat", "ppcfences.cat"].contains(&name) { "fences.cat" } else { name };
        FILES.iter().find(|file| file.0 == name).map(|file| file.1)
    })
}

/// The files that a cat text includes directly.
pub fn includes(text: &str) -> Vec<String> {
    let items = cat::parse(text).map(|file| file.items).unwrap_or_default();
    items
        .into_iter()
        .filter_map(|item| if let cat::syntax::Item::Include(name, _) = item { Some(name) } else { None })
        .filter(|name| !cat::PREDEFINED.contains(&name.as_str()))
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

/// A model that is ready to run: compiled axioms, a machine, or both.
#[derive(Clone, Debug)]
pub struct Model {
    /// As the query has it, with its options.
    pub name: String,
    /// What a sentence calls it.
    pub title: String,
    /// Its cat text, compiled.
    pub plan: Arc<Plan>,
    /// How a program must be lowered for it.
    pub lowering: Lowering,
    /// No consistent graph has a cycle of `po` and `rf`.
    pub porf_acyclic: bool,
    /// Every consistent graph is coherent on each location, with atomic updates.
    pub coherent: bool,
    /// A read-modify-write is a read and a write, joined by `rmw`.
    pub splits_updates: bool,
    /// A consistent graph counts only if it can be built.
    pub reexecution: Option<Reexecution>,
    /// Without them, the plan is empty, and the machine is the model.
    pub has_axioms: bool,
    /// Axioms of its text that are not in the plan.
    pub switched_off: Vec<Check>,
    #[doc(hidden)]
    pub machine: Option<MachineKind>,
    support: Support,
    pub(crate) reading: Reading,
    /// The graphs that `porf_acyclic` and `coherent` are proved for.
    updates: Updates,
}

/// Which re-executions are tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reexecution {
    /// Every one that the rule allows.
    All,
    /// Only those of the model checker XMC, which start from a load-buffering race.
    Xmc,
}

/// Why a model cannot be loaded.
#[derive(Debug)]
pub enum ModelError {
    /// There is no model of that name, or it has no such option.
    Unknown(Diagnostic),
    /// A fault at a place in this text.
    InText(Diagnostic, String),
}

fn no_option(model: &BuiltIn, option: &str, hint: String) -> ModelError {
    ModelError::Unknown(
        Diagnostic::new(Span::default(), format!("`{}` has no option `{option}`", model.name)).hint(hint),
    )
}

impl Model {
    /// A built-in model, or a cat file among `files`.
    pub fn load(name: &str, files: &BTreeMap<String, String>) -> Result<Self, ModelError> {
        Self::load_for(name, files, None)
    }

    /// The same, with herd7's names in a user's text meaning what they do for this program's architecture.
    pub(crate) fn load_for(
        name: &str,
        files: &BTreeMap<String, String>,
        program: Option<&Program>,
    ) -> Result<Self, ModelError> {
        let Some(built_in) = BuiltIn::named(name) else { return Self::users_file(name, files, program) };
        let mut model = match built_in.file {
            Some(file) => Self { machine: built_in.machine, ..Self::built_in_file(file) },
            None => Self::machine(name, built_in)?,
        };
        if let Some(plain) = model.lowering.scheme {
            model.lowering.scheme = Some(Scheme::named(name).ok_or_else(|| {
                let unknown = name.split(':').skip(1).find(|option| !plain.options().contains(option));
                no_option(
                    built_in,
                    unknown.unwrap_or_default(),
                    format!("it takes {}", listed(plain.options(), "and")),
                )
            })?);
        }
        if name == "xc20:xmc" {
            model.reexecution = Some(Reexecution::Xmc);
        }
        let options =
            name.strip_prefix(built_in.name).unwrap_or_default().trim_start_matches(':').replace(':', ", ");
        let title = if options.is_empty() {
            built_in.title.into()
        } else {
            format!("{} ({options})", built_in.title)
        };
        Ok(Self { name: name.into(), title, support: built_in.support, ..model })
    }

    fn machine(name: &str, built_in: &BuiltIn) -> Result<Self, ModelError> {
        let (aspects, mut options) = (Aspect::ALL.map(|aspect| aspect.words().0), name.split(':').skip(1));
        let (unknown, hint) = match built_in.machine {
            None => (
                options.find(|option| !aspects.contains(option)),
                format!("its options are {}", listed(aspects, "and")),
            ),
            Some(MachineKind::Promising(PromisingModel::Ps2)) => (
                options.nth(usize::from(LocalLevel::of(name).is_some())),
                "it takes one of `pf=x+y`, `ra=x+y` and `sc=x+y`".into(),
            ),
            Some(_) => (options.next(), "it has no options".into()),
        };
        if let Some(unknown) = unknown {
            return Err(no_option(built_in, unknown, hint));
        }
        Ok(Self {
            name: name.into(),
            title: name.into(),
            plan: Arc::default(),
            lowering: Lowering { spurious_failures: built_in.machine.is_some(), ..Lowering::default() },
            porf_acyclic: false,
            coherent: false,
            splits_updates: false,
            reexecution: None,
            has_axioms: false,
            switched_off: Vec::new(),
            machine: built_in.machine.or(Some(MachineKind::Viewfront(Aspects::of(name)))),
            support: built_in.support,
            reading: Reading::default(),
            updates: Updates::Either,
        })
    }

    /// The same model without the axioms of these names.
    pub fn without(mut self, axioms: &[String]) -> Self {
        let is_off = |check: &Check| check.role == Role::Axiom && axioms.contains(&check.name);
        if !self.plan.checks.iter().any(is_off) {
            return self;
        }
        let checks = &mut Arc::make_mut(&mut self.plan).checks;
        (self.switched_off, *checks) = std::mem::take(checks).into_iter().partition(is_off);
        let names = self.switched_off.iter().map(|check| check.name.as_str()).join(" and ");
        let title = format!("{} without {names}", self.title);
        Self { title, machine: None, ..self }.with_guarantees(None).only_if_extensible()
    }

    /// Its way of searching, if that can miss executions.
    #[doc(hidden)]
    pub fn incomplete_method(&self) -> Option<IncompleteMethod> {
        (self.reexecution == Some(Reexecution::Xmc))
            .then(|| build!(IncompleteMethod { name: "XMC".into(), full_model: "xc20".into() }))
    }

    /// Whether a program may use this construct.
    pub fn defines(&self, feature: Feature) -> bool {
        !self.support.misses(feature)
    }

    /// What each of its options changes.
    pub fn weakenings(&self) -> impl Iterator<Item = String> {
        let chosen = Aspect::ALL
            .map(Aspect::words)
            .into_iter()
            .filter(|words| self.name.split(':').any(|it| it == words.0));
        chosen.filter(|_| !self.has_axioms).map(|(option, _, meaning)| format!("with `{option}`, {meaning}"))
    }

    /// Each is compiled once.
    #[doc(hidden)]
    pub fn built_in_file(name: &str) -> Self {
        static COMPILED: [OnceLock<Model>; FILES.len()] = [const { OnceLock::new() }; FILES.len()];
        let position = FILES.iter().position(|file| file.0 == name).expect("the file is built in");
        let compile = || {
            let model = Self::from_file(name, &BTreeMap::new(), None).expect("the built-in files compile");
            // These judge mixed graphs only, whose nodes have the tags that their scheme gives them.
            let scheme = match name {
                "mixed-ex86.cat" => Scheme::named("ex86"),
                "mixed-ex86-nt.cat" => Scheme::named("ex86:nt"),
                _ => None,
            };
            let tags = |kind, mode| {
                scheme
                    .and_then(|it| NodeKind::of_event(&Event::new(kind, mode, None), it))
                    .map_or(0, NodeKind::tag)
            };
            // No built-in model runs exclusives unless it splits updates.
            let updates = if model.splits_updates { Updates::TwoEvents } else { Updates::OneEvent };
            Self { updates, ..model }.with_guarantees(scheme.and(Some(&tags)))
        };
        COMPILED[position].get_or_init(compile).clone()
    }

    /// A batch of tests compiles it once for each way that they read it.
    fn users_file(
        name: &str,
        files: &BTreeMap<String, String>,
        program: Option<&Program>,
    ) -> Result<Self, ModelError> {
        const KEPT: usize = 16;
        /// All that `from_file` and `Reading::of` ask of a program.
        type Traits = Option<(Format, [bool; 2], Vec<Annotation>)>;
        type Compiled = (Traits, BTreeMap<String, String>, Model);
        thread_local! {
            static RECENT: RefCell<Vec<Compiled>> = RefCell::default();
        }
        let traits = program.map(|program| {
            let features = [Feature::Update, Feature::Exclusive].map(|it| program.first_use(it).is_some());
            (program.format, features, Annotation::all().filter(|&it| program.uses(it)).collect())
        });
        RECENT.with_borrow_mut(|recent| {
            if let Some(known) =
                recent.iter().find(|it| it.2.name == name && it.0 == traits && it.1 == *files)
            {
                return Ok(known.2.clone());
            }
            let model = Self::from_file(name, files, program)?.with_guarantees(None).only_if_extensible();
            recent.truncate(KEPT - 1);
            recent.insert(0, (traits, files.clone(), model.clone()));
            Ok(model)
        })
    }

    /// Allows the search the shortcuts that its axioms are proved to allow.
    fn with_guarantees(self, tagging: Option<Tagging<'_>>) -> Self {
        let proved = self.plan.guarantees(self.updates, tagging);
        Self { porf_acyclic: proved.porf_acyclic, coherent: proved.coherent, ..self }
    }

    /// Re-execution also takes `coherent` to mean that every consistent graph can be finished.
    /// That is known of XC20's axioms, and is not inferred for others.
    fn only_if_extensible(self) -> Self {
        let is_xc20 = || self.plan.has_same_definitions(&Self::built_in_file("xc20.cat").plan);
        Self { coherent: self.coherent && (self.reexecution.is_none() || is_xc20()), ..self }
    }

    fn from_file(
        name: &str,
        files: &BTreeMap<String, String>,
        program: Option<&Program>,
    ) -> Result<Self, ModelError> {
        let text = file(name, files).ok_or_else(|| {
            let names = listed(BUILT_IN.iter().map(|model| model.name), "and");
            let hint = format!("the models are {names}; a path that ends in `.cat` is read as one");
            ModelError::Unknown(
                Diagnostic::new(Span::default(), format!("there is no model `{name}`")).hint(hint),
            )
        })?;
        let texts: Vec<&str> =
            with_includes(name, files).iter().filter_map(|name| file(name, files)).collect();
        // Comments, so that herd7 can still read the file.
        let says =
            |pragma: &str| texts.iter().any(|text| text.contains(&format!("(* weaklens: {pragma} *)")));
        let named =
            texts.iter().find_map(|text| text.split_once("(* weaklens: compile ")?.1.split(' ').next());
        let unknown = |name: &str| {
            let fault = Diagnostic::new(Span::default(), format!("there is no compilation scheme `{name}`"));
            ModelError::InText(
                fault.hint(format!("the targets are {}", listed(Scheme::TARGETS, "and"))),
                text.into(),
            )
        };
        let scheme = named.map(|name| Scheme::named(name).ok_or_else(|| unknown(name))).transpose()?;
        let architecture = scheme.map(|scheme| scheme.architecture);
        let reading = program.map(|program| Reading::of(&texts, architecture, program)).unwrap_or_default();
        let include = |name: &str| file(name, files).map(String::from);
        let plan = Plan::compile_after(
            &reading.preamble,
            text,
            Surroundings { include: &include, tags: &NodeKind::NAMES },
        )
        .map_err(|error| ModelError::InText(error, text.into()))?;
        let sc_fences_as_updates = says("sc-fences-are-rmws");
        let reexecution = says("re-execute").then_some(Reexecution::All);
        if let Some(fault) = reexecution.and_then(|_| unfit(&plan)) {
            return Err(ModelError::InText(fault, text.into()));
        }
        let splits_updates = says("two-event-rmws")
            || reading.splits_updates
            || reexecution.is_some()
            || architecture.is_some_and(|it| it != Architecture::X86);
        Ok(Self {
            name: name.into(),
            title: plan.title.clone().unwrap_or_else(|| name.into()),
            lowering: Lowering {
                scheme,
                sc_fences_as_updates,
                spurious_failures: scheme.is_none(),
                ..Lowering::default()
            },
            porf_acyclic: false,
            coherent: false,
            splits_updates,
            updates: match program.map(|it| it.first_use(Feature::Exclusive)) {
                _ if splits_updates => Updates::TwoEvents,
                Some(None) => Updates::OneEvent,
                _ => Updates::Either,
            },
            reexecution,
            has_axioms: true,
            switched_off: Vec::new(),
            machine: None,
            support: match architecture {
                _ if reexecution.is_some() => Support::XMM,
                None => Support::ANY_CAT,
                Some(Architecture::X86) => Support::X86,
                Some(Architecture::Arm) => Support::ARM,
                Some(Architecture::Power) => Support::POWER,
            },
            reading,
            plan: Arc::new(plan),
        })
    }

    /// The first construct of the program that this model does not define, and the models that define all of them.
    pub fn unsupported(&self, program: &Program) -> Option<(Diagnostic, Vec<String>)> {
        let (what, nearest, span) = self.support.first_missing(program)?;
        let offers = BuiltIn::supporting(program);
        let hint = match offers[..] {
            [] => "no built-in model defines all that this test uses".into(),
            _ => format!("use {}", listed(&offers, "or")),
        };
        Some((
            Diagnostic::new(span, format!("`{}` does not define {what}", self.name))
                .hint(format!("{nearest}{hint}")),
            offers,
        ))
    }

    /// Remarks on modes that this model reads as another.
    pub fn remarks(&self, program: &Program) -> Vec<Diagnostic> {
        let remark = |&(feature, span): &(Feature, Span)| match feature {
            Feature::Consume => Some(Diagnostic::new(span, "consume is treated as acquire, as compilers do")),
            Feature::StrongRelaxed => Some(Diagnostic::new(span, "`srlx` is treated as `rlx`")),
            _ => None,
        };
        let reads_modes =
            BuiltIn::named(&self.name).is_some() && (self.name.starts_with("rc11") || self.splits_updates);
        let merged = self.reading.merged_barrier.map(|barrier| {
            let message = format!(
                "`{}` counts `{}` among the barriers that order as it does",
                self.name,
                barrier.name()
            );
            Diagnostic::new(Span::default(), message)
                .hint("without its `weaklens:` comments, `DMB.SY` is that instruction alone, as in herd7")
        });
        program.features.iter().filter(|_| reads_modes).filter_map(remark).chain(merged).collect()
    }
}
