//! The engine's tests, in one binary so that they link once.

mod checker;
mod exercises;
mod explanations;
mod exports;
mod fuzz;
mod hardware;
mod inline_assembly;
mod input;
mod links;
mod machines;
mod models;
mod notation;
mod pictures;
mod programs;
mod promises;
mod questions;
mod real_code;
mod reexecution;
mod refinement;
mod repair;
mod searches;
mod seq;
mod seq_random;
mod stepping;
mod support;
mod translations;
