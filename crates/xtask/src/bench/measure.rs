//! The time and the peak memory of a process.

use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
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

    /// The lines that weaklens printed as JSON.
    pub fn results(&self) -> Result<Vec<Value>> {
        Ok(self.output.lines().map(serde_json::from_str).collect::<Result<_, _>>()?)
    }

    /// Of the first test, whose search must be complete.
    pub fn executions(&self) -> Result<u64> {
        let result = self.results()?.into_iter().next().context("no answer")?;
        ensure!(result["status"] == "complete", "{} ended as {}", result["file"], result["status"]);
        result["executions"].as_u64().context("no count of executions")
    }
}

/// The commands take turns, so that a machine whose speed drifts treats them alike.
pub fn measure(sh: &Shell, commands: &[Vec<String>], rounds: usize) -> Result<Vec<Timing>> {
    let mut runs: Vec<Vec<Timing>> = commands.iter().map(|_| Vec::new()).collect();
    for _ in 0..rounds {
        for (command, runs) in commands.iter().zip(&mut runs) {
            runs.push(once(sh, command)?);
        }
    }
    Ok(runs.into_iter().map(median).collect())
}

fn median(mut runs: Vec<Timing>) -> Timing {
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    let bytes = runs.iter().map(|run| run.bytes).max().unwrap_or(0);
    Timing { bytes, ..runs.swap_remove(runs.len() / 2) }
}

fn once(sh: &Shell, command: &[String]) -> Result<Timing> {
    let (mut process, start) = (Command::new(&command[0]), Instant::now());
    process.args(&command[1..]).current_dir(sh.current_dir()).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut child = process.spawn().with_context(|| format!("cannot start {}", command[0]))?;
    let output = std::io::read_to_string(child.stdout.take().context("no output")?)?;
    let bytes = child.wait4()?.rusage.maxrss;
    Ok(Timing { output, seconds: start.elapsed().as_secs_f64(), bytes })
}
