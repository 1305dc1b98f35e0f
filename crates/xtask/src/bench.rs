//! The speed of the command line, on one thread, as whole processes.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use xshell::{Cmd, Shell, cmd};

const REPEATS: usize = 5;
const RANDOM_RUNS: u32 = 100_000;

pub fn command_line(sh: &Shell, programs: &Path) -> Result<()> {
    cmd!(sh, "cargo build --release -p weaklens").run()?;
    let binary =
        sh.current_dir().join(sh.var("CARGO_TARGET_DIR").unwrap_or("target".into())).join("release/weaklens");
    let mut files: Vec<PathBuf> = sh.read_dir(programs)?;
    files.retain(|file| file.extension().is_some_and(|extension| extension == "wl"));
    ensure!(!files.is_empty(), "{} holds no .wl file", programs.display());
    println!("\nrc11, one thread, whole process, median of {REPEATS} runs");
    println!("{:14} {:>10} {:>9} {:>14}", "program", "executions", "seconds", "executions/s");
    for file in files {
        let (result, seconds) =
            timed(&cmd!(sh, "{binary} run -m rc11 --jobs 1 --format json {file}"), REPEATS)?;
        ensure!(result["status"] == "complete", "{} ended as {}", file.display(), result["status"]);
        let executions = result["executions"].as_u64().context("no count of executions")?;
        let name = file.file_stem().unwrap_or_default().to_string_lossy();
        println!("{name:14} {executions:>10} {seconds:>9.3} {:>14.0}", executions as f64 / seconds);
    }
    let (rcu, runs) = ("web/gallery/viewfronts/RCU.wl", RANDOM_RUNS.to_string());
    let (result, seconds) =
        timed(&cmd!(sh, "{binary} run {rcu} -m viewfront --random {runs} --format json"), 1)?;
    ensure!(
        result["undefined"] == false && result["observation"] == "always",
        "a run of the correct RCU went wrong"
    );
    println!(
        "\nRCU under viewfront: {runs} random runs, {:.0} a second, none with a bug",
        f64::from(RANDOM_RUNS) / seconds
    );
    for other in result["random"]["other_runs"].as_array().into_iter().flatten() {
        println!("  ended as {}: {}", other["ending"], other["runs"]);
    }
    Ok(())
}

/// The command's JSON, and its median time in seconds.
fn timed(command: &Cmd<'_>, repeats: usize) -> Result<(Value, f64)> {
    let (mut seconds, mut line) = (Vec::new(), String::new());
    for _ in 0..repeats {
        let start = Instant::now();
        line = command.read()?;
        seconds.push(start.elapsed().as_secs_f64());
    }
    seconds.sort_by(f64::total_cmp);
    Ok((serde_json::from_str(&line)?, seconds[repeats / 2]))
}
