//! From a request to its response, a budget of steps at a time.

use std::cell::RefCell;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

use crate::explain::cases::CaseSplit;
use crate::explore::Goal;
use crate::machine::{explore, with_machine};
use crate::meter::{Meter, Progress};
use crate::protocol::{Load, LocalDrf, Message, Query, Report, Request, Response, Status, Task, Walk};
use crate::repair::Direction;
use crate::summary::{Summary, Workers};
use crate::test::{Refusal, Test};
use crate::{compilation, contrast, drf, exercise, explain, refine, repair, safety, seq, step};

/// A response with a picture is for people, who read no longer table than this.
pub(crate) const ROWS_FOR_PEOPLE: usize = 500;
/// The Compile view needs the chosen model's analysis and one for each side.
const ANALYSES_KEPT: usize = 3;

/// A test with its search done.
pub(crate) struct Analysis {
    pub query: Query,
    pub test: Test,
    pub summary: Summary,
    last_split: RefCell<Option<(Goal, Rc<CaseSplit>)>>,
}

impl Analysis {
    pub async fn case_split(&self, goal: &Goal, meter: &Meter) -> Rc<CaseSplit> {
        let known = self.last_split.borrow().clone().filter(|(earlier, _)| earlier == goal);
        if let Some((_, split)) = known {
            return split;
        }
        let split = Rc::new(CaseSplit::of(&self.test, goal, meter).await);
        if !meter.stopped.get() {
            self.last_split.replace(Some((goal.clone(), split.clone())));
        }
        split
    }
}

/// Remembers its last searches, so that paging through an explanation repeats none.
#[derive(Clone, Default)]
pub struct Engine {
    recent: Rc<RefCell<Vec<Rc<Analysis>>>>,
    workers: Option<Rc<dyn Workers>>,
}

impl Engine {
    /// Its jobs spread a long search of graphs over these threads.
    pub fn with_workers(workers: impl Workers + 'static) -> Self {
        Self { workers: Some(Rc::new(workers)), ..Self::default() }
    }

    pub fn start(&self, request: Request) -> Job {
        let meter = Rc::new(Meter { workers: self.workers.clone(), ..Meter::default() });
        let (engine, shared) = (self.clone(), meter.clone());
        Job { work: Some(Box::pin(async move { engine.respond(request, &shared).await })), meter }
    }

    /// Runs a request to its end, however long that takes.
    pub fn answer(&self, request: Request) -> Response {
        Meter::run(async |meter| self.respond(request, meter).await)
    }

    /// The outcomes of a model's machine by exhaustive search, also where the model has axioms. Without
    /// `reduce`, the search takes no shortcuts. Tests compare these with each other and with the axioms.
    pub fn search_machine(query: &Query, reduce: bool) -> Option<Report> {
        let test = Test::new(query).ok()?;
        let summary = with_machine!(test.model.machine?, &test, |machine| {
            Meter::run(async |meter| explore::exhaust(machine, query.memory, reduce, meter).await)
        });
        Some(Report::new(&test, &summary, usize::MAX))
    }

    /// Drops the searches that were stopped, so that they run again.
    pub fn forget_stopped(&self) {
        self.recent.borrow_mut().retain(|analysis| analysis.summary.status != Status::Stopped);
    }

    pub(crate) async fn analyse(&self, query: &Query, meter: &Meter) -> Result<Rc<Analysis>, Box<Refusal>> {
        let known = self.recent.borrow().iter().find(|analysis| analysis.query == *query).cloned();
        let analysis = match known {
            Some(analysis) => analysis,
            None => {
                let test = Test::new(query)?;
                let summary = Summary::of(&test, query, meter).await;
                summary.fault.map_or(Ok(()), |(span, fault)| test.check_fault(span, fault))?;
                Rc::new(Analysis { query: query.clone(), test, summary, last_split: RefCell::default() })
            }
        };
        let mut recent = self.recent.borrow_mut();
        recent.retain(|other| other.query != *query);
        recent.insert(0, analysis.clone());
        recent.truncate(ANALYSES_KEPT);
        Ok(analysis)
    }

    async fn respond(&self, request: Request, meter: &Meter) -> Response {
        self.try_respond(&request, meter).await.unwrap_or_else(|refusal| Response {
            report: Report::refused(*refusal, request.query.model.as_deref()),
            ..Response::default()
        })
    }

    async fn try_respond(&self, request: &Request, meter: &Meter) -> Result<Response, Box<Refusal>> {
        if let Task::Translate(language) = request.task {
            let source = &request.query.source;
            let program =
                weaklens_lang::parse(source).map_err(|fault| Refusal::error(Message::at(&fault, source)))?;
            let translation = Some(weaklens_lang::translate::translate(&program, language));
            return Ok(Response {
                translation,
                ..Response::of(Report { test: program.name, ..Report::default() })
            });
        }
        let analysis = self.analyse(&request.query, meter).await?;
        let rows = if request.task == Task::Run { usize::MAX } else { ROWS_FOR_PEOPLE };
        let mut response =
            Response { report: Report::new(&analysis.test, &analysis.summary, rows), ..Response::default() };
        if response.report.out_of_memory {
            let cap = request.query.memory;
            response
                .report
                .warnings
                .push(Message::plain(format!("the search was stopped at its memory cap of {cap} MiB")));
        }
        match &request.task {
            Task::Run | Task::Translate(_) => {}
            Task::Pose => response.exercises = Some(exercise::pose(&analysis, &response.report, meter).await),
            Task::Mark(attempt) => {
                response.marking = Some(exercise::mark(&analysis, &response.report, attempt, meter).await)
            }
            Task::Safety => response.safety = safety::check(&analysis, meter).await,
            Task::Drf => {
                response.safety = safety::check(&analysis, meter).await;
                if response.report.supporting.iter().any(|it| it == LocalDrf::MODEL)
                    || !request.query.locations.is_empty()
                {
                    response.drf = Some(drf::check(self, &request.query, meter).await?);
                }
            }
            Task::Contrast(asked) => {
                response.contrast = Some(contrast::contrast(self, &request.query, asked, meter).await?)
            }
            Task::Fix(focus) => {
                response.repair = Some(repair::repair(&analysis, focus, Some(Direction::Fix), meter).await)
            }
            Task::Relax(focus) => {
                response.repair = Some(repair::repair(&analysis, focus, Some(Direction::Relax), meter).await)
            }
            Task::Repair(focus) => {
                response.repair = Some(repair::repair(&analysis, focus, None, meter).await)
            }
            Task::Refine(after) => {
                response.optimisation = Some(refine::check(self, &analysis, after, meter).await?)
            }
            Task::RefineSeq(after) => {
                response.refinement = Some(seq::check(&request.query, after, meter).await?)
            }
            Task::Explain(focus) if analysis.test.model.has_axioms && request.query.random.is_none() => {
                response.explanation = explain::explain(&analysis, focus, meter).await;
            }
            // Without graphs, a trace is the explanation.
            Task::Explain(focus) => {
                response.stepper =
                    step::step(&analysis, focus, &Walk::loading(Load::Witness), true, meter).await
            }
            Task::Step(focus, walk) => {
                response.stepper = step::step(&analysis, focus, walk, false, meter).await
            }
            Task::Trace(focus, walk) => {
                response.stepper = step::step(&analysis, focus, walk, true, meter).await
            }
            Task::Compile(scheme, focus) => {
                response.compilation =
                    Some(compilation::compile(self, &request.query, scheme, focus, meter).await?);
            }
        }
        Ok(response)
    }
}

/// A request in progress.
pub struct Job {
    work: Option<Pin<Box<dyn Future<Output = Response>>>>,
    meter: Rc<Meter>,
}

impl Job {
    /// Works for about this many steps, each well under a microsecond. Gives the response once, when it is ready.
    pub fn run(&mut self, steps: u32) -> Option<Response> {
        self.meter.fuel.set(steps.into());
        let Poll::Ready(response) =
            self.work.as_mut()?.as_mut().poll(&mut Context::from_waker(Waker::noop()))
        else {
            return None;
        };
        self.work = None;
        Some(response)
    }

    /// Makes the next [`Self::run`] answer with what has been found so far.
    pub fn stop(&self) {
        self.meter.stopped.set(true);
    }

    pub fn progress(&self) -> Progress {
        self.meter.progress.get()
    }
}
