//! From text to running threads.
//!
//! [`parse`] reads a `.wl` or herd7 `.litmus` text into a [`Program`]. [`Code::lower`] flattens it
//! into instructions, and a [`Thread`] runs those from one memory action to the next. Nothing here
//! knows a memory model.

pub mod ast;
pub mod code;
pub mod condition;
pub mod dependency;
pub mod diagnostic;
pub mod hardware;
pub mod knob;
pub mod limits;
pub mod listing;
mod litmus;
pub mod location;
mod lower;
pub mod mode;
pub mod operator;
pub mod print;
pub mod scan;
pub mod scheme;
pub mod thread;
pub mod transform;
pub mod value;
mod wl;

pub use ast::Program;
pub use code::Code;
pub use diagnostic::{Diagnostic, Position, Span};
pub use location::{Location, Locations};
pub use lower::Lowering;
pub use mode::Mode;
pub use thread::Thread;
pub use value::Value;

/// Reads a test, telling herd7's format from `.wl` by its first word.
pub fn parse(text: &str) -> Result<Program, Diagnostic> {
    if text.len() > limits::SOURCE_BYTES {
        let message = format!("this text is longer than {} kB", limits::SOURCE_BYTES / 1000);
        return Err(Diagnostic::new(Span::default(), message).hint("a litmus test is a few dozen lines"));
    }
    let mut program = if litmus::recognises(text) { litmus::parse(text) } else { wl::parse(text) }?;
    program.note_accesses();
    Ok(program)
}
