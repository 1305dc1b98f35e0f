//! When an access is undefined. Each test is made when the access takes effect.

use weaklens_lang::Mode;
use weaklens_lang::operator::Fault;

use super::State;
use super::buffer::{Address, Operation};
use crate::threads::Cause;

impl State {
    pub(super) fn stuck_cause(&self, thread: usize, operation: &Operation) -> Option<Cause> {
        let location = match operation.address {
            Address::Known(location) => location,
            Address::Faulty(fault) => return Some(Cause::Fault(fault)),
            Address::Pending(_) => return None,
        };
        let view = self.view(thread, operation, location);
        if self.freed.contains(&location) {
            Some(Cause::Fault(Fault::UseAfterFree))
        } else if operation.value == Some(weaklens_lang::Value::Freed) {
            None
        } else if operation.is_read() && view.is_none() {
            Some(Cause::UnknownLocation(location))
        } else if view < self.na_front.at(location) {
            Some(Cause::BehindPlainWrite(location))
        } else {
            (operation.mode == Mode::Na && view != self.last(location))
                .then_some(Cause::PlainAccessBehind(location))
        }
    }
}
