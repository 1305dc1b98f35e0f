//! Runs requests in slices. A busy worker hears no messages, so it returns to its event loop between them.

use std::cell::RefCell;
use std::rc::Rc;

use gloo_events::EventListener;
use gloo_timers::callback::Timeout;
use js_sys::Date;
use wasm_bindgen::prelude::*;
use weaklens_engine::{Engine, Job};
use weaklens_wasm::{Command, Notice, pack, unpack};
use web_sys::DedicatedWorkerGlobalScope;

const SLICE_MILLISECONDS: f64 = 40.0;
/// Between two looks at the clock.
const STEPS: u32 = 5000;

#[derive(Default)]
struct Worker {
    engine: Engine,
    job: Option<(u32, Job)>,
    /// Dropping it cancels the slice.
    next_slice: Option<Timeout>,
}

fn scope() -> DedicatedWorkerGlobalScope {
    js_sys::global().unchecked_into()
}

fn tell(notice: &Notice) {
    scope().post_message(&pack(notice)).expect("plain data can be posted");
}

fn main() {
    console_error_panic_hook::set_once();
    // Node loads the same module, and calls `answer`.
    if !js_sys::global().is_instance_of::<DedicatedWorkerGlobalScope>() {
        return;
    }
    let worker = Rc::new(RefCell::new(Worker::default()));
    let listener = EventListener::new(&scope(), "message", move |event| {
        if let Some(command) = unpack(event) {
            worker.borrow_mut().obey(command);
            work(&worker);
        }
    });
    listener.forget();
    tell(&Notice::Ready);
}

/// Runs a request to its end, or stops it after this long.
#[wasm_bindgen]
pub fn answer(request: JsValue, milliseconds: f64) -> Result<JsValue, JsValue> {
    let (mut job, end) =
        (Engine::default().start(serde_wasm_bindgen::from_value(request)?), Date::now() + milliseconds);
    loop {
        if let Some(response) = job.run(STEPS) {
            return Ok(pack(&response));
        } else if Date::now() >= end {
            job.stop();
        }
    }
}

fn work(shared: &Rc<RefCell<Worker>>) {
    let (mut worker, again) = (shared.borrow_mut(), shared.clone());
    worker.run_slice();
    worker.next_slice = worker.job.is_some().then(|| Timeout::new(0, move || work(&again)));
}

impl Worker {
    fn obey(&mut self, command: Command) {
        match command {
            Command::Ask { ticket, request, afresh } => {
                if afresh {
                    self.engine.forget_stopped();
                }
                self.job = Some((ticket, self.engine.start(*request)));
            }
            Command::Stop => self.job.iter().for_each(|(_, job)| job.stop()),
        }
    }

    fn run_slice(&mut self) {
        let Some((ticket, mut job)) = self.job.take() else { return };
        let end = Date::now() + SLICE_MILLISECONDS;
        while Date::now() < end {
            if let Some(response) = job.run(STEPS) {
                return tell(&Notice::Answer(ticket, Box::new(response)));
            }
        }
        tell(&Notice::Progress(ticket, job.progress()));
        self.job = Some((ticket, job));
    }
}
