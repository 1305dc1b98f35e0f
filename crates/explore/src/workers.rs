//! Threads that the caller lends, since the engine starts none and must also run in a browser.

/// Threads that the engine may borrow. It has none of its own.
pub trait Workers {
    /// How many tasks can run at once just now.
    fn available(&self) -> usize;
    /// Runs the tasks side by side, and returns when all are done.
    fn run(&self, tasks: Vec<Box<dyn FnOnce() + Send + '_>>);
}

impl std::fmt::Debug for dyn Workers {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{} workers", self.available())
    }
}
