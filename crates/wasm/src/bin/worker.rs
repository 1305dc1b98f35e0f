//! Runs requests in slices. A busy worker hears no messages, so it returns to its event loop between them.

use std::cell::RefCell;
use std::rc::Rc;

use gloo_events::EventListener;
use js_sys::Date;
use wasm_bindgen::prelude::*;
use weaklens_engine::{Engine, Job};
use weaklens_wasm::{Command, Notice, pack, unpack};
use web_sys::{DedicatedWorkerGlobalScope, MessageChannel, MessagePort};

const SLICE_MILLISECONDS: f64 = 40.0;
/// Between two looks at the clock.
const STEPS: u32 = 5000;

struct Worker {
    engine: Engine,
    job: Option<(u32, Job)>,
    /// A message to itself starts the next slice. A timer would idle for 4 ms each time.
    wake: MessagePort,
    is_waking: bool,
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
    let channel = MessageChannel::new().expect("a worker can make a channel");
    let worker = Worker { engine: Engine::default(), job: None, wake: channel.port1(), is_waking: false };
    let worker = Rc::new(RefCell::new(worker));
    let woken = worker.clone();
    let listener = EventListener::new(&channel.port2(), "message", move |_| {
        woken.borrow_mut().is_waking = false;
        woken.borrow_mut().work();
    });
    listener.forget();
    channel.port2().start();
    let listener = EventListener::new(&scope(), "message", move |event| {
        if let Some(command) = unpack(event) {
            worker.borrow_mut().obey(command);
            worker.borrow_mut().work();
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

impl Worker {
    fn work(&mut self) {
        self.run_slice();
        if self.job.is_some() && !std::mem::replace(&mut self.is_waking, true) {
            self.wake.post_message(&JsValue::NULL).expect("null can be posted");
        }
    }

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
