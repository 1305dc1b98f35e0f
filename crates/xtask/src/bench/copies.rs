//! A renamed copy of each built-in cat model against the original, which it should match within 1.2 times.

use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::measure::measure;
use super::{Bench, ROUNDS};

/// The models that are named after their files, by the program for their long search. Updates gain most from
/// the shortcuts, but that many of them take too long where `po` and `rf` may have a cycle.
const MODELS: [(&str, &str); 2] = [
    ("bench/counter-8.wl", "sc ra rc11 rc11-cpp20 rc11-ex86 ex86 rc20 vrc11-axioms"),
    ("bench/writers-6.wl", "armv8 armv8s power powers imm c20 xc20"),
];
const SMALL: &str = "web/gallery/MP+rel+acq.wl";
const BATCH: usize = 200;

impl Bench<'_> {
    /// One long search shows a lost shortcut, and a batch of small tests the cost of loading the text.
    pub(super) fn copies(&self) -> Result<()> {
        let folder = self.sh.create_temp_dir()?;
        println!("\n{:14}{:>27}{:>27}", "", "one long search", format!("{BATCH} small tests"));
        println!(
            "{:14}{}",
            "renamed copy",
            format!(" {:>9} {:>9} {:>6}", "built in", "copy", "ratio").repeat(2)
        );
        for (long, model) in
            MODELS.into_iter().flat_map(|(long, models)| models.split(' ').map(move |it| (long, it)))
        {
            let copy = folder.path().join(format!("my-{model}.cat"));
            self.sh.copy_file(format!("crates/models/cat/{model}.cat"), &copy)?;
            print!("{model:14}");
            for files in [vec![PathBuf::from(long)], vec![PathBuf::from(SMALL); BATCH]] {
                let commands = [model.into(), copy.display().to_string()]
                    .map(|name| [self.command("run --jobs 1", &files), vec!["-m".into(), name]].concat());
                let timings = measure(self.sh, &commands, ROUNDS)?;
                let (original, copy) = (&timings[0], &timings[1]);
                ensure!(
                    original.executions()? == copy.executions()?,
                    "a copy of {model} has other executions"
                );
                print!(
                    " {:>9.4} {:>9.4} {:>5.2}×",
                    original.seconds,
                    copy.seconds,
                    copy.seconds / original.seconds
                );
            }
            println!();
        }
        Ok(())
    }
}
