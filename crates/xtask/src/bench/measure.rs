//! The time and the peak memory of a process.

use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result};
use wait4::Wait4;
use xshell::Shell;

pub struct Timing {
    pub output: String,
    /// The median.
    pub seconds: f64,
    bytes: u64,
}

impl Timing {
    pub fn memory(&self) -> String {
        format!("{:.1}", self.bytes as f64 / 1e6)
    }
}

pub fn measure(sh: &Shell, command: &[String], repeats: usize) -> Result<Timing> {
    let (mut seconds, mut output, mut bytes) = (Vec::new(), String::new(), 0);
    for _ in 0..repeats {
        let (mut process, start) = (Command::new(&command[0]), Instant::now());
        process
            .args(&command[1..])
            .current_dir(sh.current_dir())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut child = process.spawn().with_context(|| format!("cannot start {}", command[0]))?;
        output = std::io::read_to_string(child.stdout.take().context("no output")?)?;
        bytes = child.wait4()?.rusage.maxrss.max(bytes);
        seconds.push(start.elapsed().as_secs_f64());
    }
    seconds.sort_by(f64::total_cmp);
    Ok(Timing { output, seconds: seconds[repeats / 2], bytes })
}
