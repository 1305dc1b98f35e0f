//! Executions a second of the command line, on one thread, as whole processes.

use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use xshell::{Shell, cmd};

const RUNS: usize = 5;

pub fn search(sh: &Shell, programs: &Path) -> Result<()> {
    cmd!(sh, "cargo build --release -p weaklens").run()?;
    let binary =
        sh.current_dir().join(sh.var("CARGO_TARGET_DIR").unwrap_or("target".into())).join("release/weaklens");
    let mut files = sh.read_dir(programs)?;
    files.retain(|file| file.extension().is_some_and(|extension| extension == "wl"));
    ensure!(!files.is_empty(), "{} holds no .wl file", programs.display());
    println!("\nrc11, one thread, whole process, median of {RUNS} runs");
    println!("{:14} {:>10} {:>9} {:>14}", "program", "executions", "seconds", "executions/s");
    for file in files {
        let (mut seconds, mut executions) = (Vec::new(), 0);
        for _ in 0..RUNS {
            let start = Instant::now();
            let line = cmd!(sh, "{binary} run -m rc11 --jobs 1 --format json {file}").read()?;
            seconds.push(start.elapsed().as_secs_f64());
            let result: Value = serde_json::from_str(&line)?;
            ensure!(result["status"] == "complete", "{} ended as {}", file.display(), result["status"]);
            executions = result["executions"].as_u64().context("no count of executions")?;
        }
        seconds.sort_by(f64::total_cmp);
        let (name, median) = (file.file_stem().unwrap_or_default().to_string_lossy(), seconds[RUNS / 2]);
        println!("{name:14} {executions:>10} {median:>9.3} {:>14.0}", executions as f64 / median);
    }
    Ok(())
}
