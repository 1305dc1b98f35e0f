//! Finds or installs the tools, at pinned versions. They live in the user's cache, so `cargo clean` spares them.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use xshell::{Cmd, Shell, cmd};

struct CargoTool {
    package: &'static str,
    binary: &'static str,
    version: &'static str,
    flags: &'static [&'static str],
}

const CARGO_TOOLS: [CargoTool; 2] = [
    // Its version must be that of the `wasm-bindgen` crate in Cargo.toml.
    CargoTool { package: "wasm-bindgen-cli", binary: "wasm-bindgen", version: "0.2.130", flags: &[] },
    CargoTool {
        package: "trunk",
        binary: "trunk",
        version: "0.21.14",
        flags: &["--locked", "--no-default-features"],
    },
];

pub fn announce(what: &str) {
    eprintln!("xtask: installing {what}");
}

pub fn succeeds(command: Cmd<'_>) -> bool {
    command.quiet().ignore_stdout().ignore_stderr().run().is_ok()
}

pub fn cache() -> Result<PathBuf> {
    let base =
        env::var_os("XDG_CACHE_HOME").map(PathBuf::from).or_else(|| Some(env::home_dir()?.join(".cache")));
    Ok(base.context("there is no home folder to keep the tools in")?.join("weaklens"))
}

pub fn put_on_path(sh: &Shell, folder: &Path) -> Result<()> {
    let path = sh.var_os("PATH").unwrap_or_default();
    sh.set_var("PATH", env::join_paths(std::iter::once(folder.into()).chain(env::split_paths(&path)))?);
    Ok(())
}

/// A shell that has Trunk and the tools that it calls.
pub fn trunk_shell(sh: &Shell) -> Result<Shell> {
    let site = sh.clone();
    node_packages(sh)?;
    for CargoTool { package, binary, version, flags } in CARGO_TOOLS {
        let root = cache()?.join("tools").join(format!("{binary}-{version}"));
        put_on_path(&site, &root.join("bin"))?;
        if !cmd!(site, "{binary} --version").quiet().read().is_ok_and(|found| found.contains(version)) {
            announce(&format!("{package} {version} into {}; this takes some minutes, once", root.display()));
            // Without optimisation they build in a fraction of the time, and still run in seconds.
            cmd!(sh, "cargo install {package}@{version} --bin {binary} {flags...} --debug --root {root}")
                .run()?;
        }
    }
    // Trunk reads NO_COLOR as a flag, and stops at the usual value 1.
    if site.var_os("NO_COLOR").is_some() {
        site.set_var("NO_COLOR", "true");
    }
    Ok(site)
}

pub fn rust_components(sh: &Shell) -> Result<()> {
    for (command, component) in [("fmt", "rustfmt"), ("clippy", "clippy")] {
        if !succeeds(cmd!(sh, "cargo {command} --version")) {
            announce(component);
            cmd!(sh, "rustup component add {component}").run()?;
        }
    }
    Ok(())
}

fn node_packages(sh: &Shell) -> Result<()> {
    const INSTALLED: &str = "node_modules/.installed-lock";
    let lock = sh.read_file("package-lock.json")?;
    if sh.read_file(INSTALLED).ok().as_ref() != Some(&lock) {
        let npm = which::which("npm").context("the page needs Node 20.19 or later, with npm")?;
        announce("the npm packages of package-lock.json into node_modules");
        cmd!(sh, "{npm} ci --no-audit --no-fund").run()?;
        sh.write_file(INSTALLED, lock)?;
    }
    Ok(())
}

/// Names a Chromium in `CHROMIUM`, or leaves that unset and has Playwright fetch its own.
pub fn browser(sh: &Shell) -> Result<()> {
    let on_path = || ["chromium", "google-chrome"].into_iter().find_map(|name| which::which(name).ok());
    if sh.var_os("CHROMIUM").is_some() {
        return Ok(());
    }
    if on_path().is_none() && is_debian() {
        debian_packages(sh, &["chromium", "fonts-dejavu-core"])?;
    }
    match on_path() {
        Some(path) => sh.set_var("CHROMIUM", path),
        None => {
            announce("Playwright's Chromium, unless it is there");
            cmd!(sh, "node node_modules/@playwright/test/cli.js install chromium").run()?;
        }
    }
    Ok(())
}

/// The tests compile the exported DOT and TikZ.
pub fn typesetters(sh: &Shell) -> Result<()> {
    if ["dot", "pdflatex"].iter().all(|name| which::which(name).is_ok())
        && succeeds(cmd!(sh, "kpsewhich tikz.sty"))
    {
        return Ok(());
    }
    ensure!(is_debian(), "the tests need Graphviz's `dot`, and `pdflatex` with TikZ");
    debian_packages(sh, &["graphviz", "texlive-latex-base", "texlive-pictures"])
}

pub fn is_debian() -> bool {
    std::fs::read_to_string("/etc/os-release")
        .is_ok_and(|release| release.lines().any(|line| line == "ID=debian"))
}

pub fn debian_packages(sh: &Shell, packages: &[&str]) -> Result<()> {
    announce(&format!("the Debian packages {}", packages.join(", ")));
    let is_root = cmd!(sh, "id -u").read()? == "0";
    let (launcher, rest): (OsString, &[&str]) =
        if is_root { ("env".into(), &[]) } else { ("sudo".into(), &["env"]) };
    cmd!(sh, "{launcher} {rest...} apt-get update -qq").run()?;
    let install =
        ["DEBIAN_FRONTEND=noninteractive", "apt-get", "install", "-y", "-qq", "--no-install-recommends"];
    Ok(cmd!(sh, "{launcher} {rest...} {install...} {packages...}").run()?)
}
