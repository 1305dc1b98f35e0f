//! Whether one program is another with stronger modes and more fences, and nothing else changed.

use crate::ast::Program;
use crate::mode::Mode;
use crate::print;

/// A printed line without its modes, with their strengths and those of the fences just before it.
struct Ordered {
    text: String,
    strengths: Vec<u8>,
}

/// `mfence` and `sfence` have bits of their own, since no C fence stands in for them.
fn fence_strength(line: &str) -> Option<u8> {
    match line {
        "sfence" => Some(0b01_0000),
        "mfence" => Some(0b11_0000),
        _ => Some(mode_named(line.strip_prefix("fence.")?)?.strength()),
    }
}

fn mode_named(name: &str) -> Option<Mode> {
    Mode::OF_C.into_iter().find(|mode| mode.name() == name)
}

fn ordered_lines(program: &Program) -> Vec<Ordered> {
    let (mut lines, mut fences, mut open_asm) = (Vec::new(), 0, None);
    for line in
        print::source(program).lines().filter(|line| !line.starts_with("name ") && line.trim() != "skip")
    {
        // An access in `asm` prints without a mode, so the brackets of the block add nothing.
        if let Some(indent) = line.strip_suffix("asm {") {
            open_asm = Some(format!("{indent}}}"));
        } else if open_asm.take_if(|closing| closing == line).is_some() {
        } else if let Some(strength) = fence_strength(line.trim()) {
            fences |= strength;
        } else {
            lines.push(ordered(line.trim(), std::mem::take(&mut fences)));
        }
    }
    lines
}

/// The word that a text starts with, and the rest.
fn split(text: &str) -> (&str, &str) {
    text.split_at(text.find(|it: char| !it.is_ascii_lowercase()).unwrap_or(text.len()))
}

fn ordered(line: &str, fences: u8) -> Ordered {
    let mut parts = line.split('.').peekable();
    let mut found = Ordered { text: parts.next().unwrap_or_default().into(), strengths: vec![fences] };
    while let Some(part) = parts.next() {
        let (name, mut rest) = split(part);
        let Some(mode) = mode_named(name) else {
            found.text += part;
            continue;
        };
        // The mode on failure is printed only if it is not the usual one.
        let mut failure = mode.read_part();
        if let Some((name, after)) = parts.next_if(|_| rest.is_empty()).map(split) {
            (failure, rest) = (mode_named(name).unwrap_or(failure), after);
        }
        found.strengths.extend([mode.strength(), failure.strength()]);
        found.text += &format!(".{rest}");
    }
    found
}

/// Whether the new program is the old one, but for stronger modes and more fences.
pub fn strengthens(new: &Program, old: &Program) -> bool {
    let (new, old) = (ordered_lines(new), ordered_lines(old));
    let covers = |(new, old): (&Ordered, &Ordered)| {
        new.text == old.text && new.strengths.iter().zip(&old.strengths).all(|(new, old)| old & !new == 0)
    };
    new.len() == old.len() && new.iter().zip(&old).all(covers)
}
