//! Bad input gets a message with a place and a hint, and never a panic.

use weaklens_engine::{Engine, Focus, Query, Request, Status, Task};

use crate::support::{gallery, query, run, under_text};

#[test]
fn mistakes_are_located_and_hinted() {
    for (source, line, column, words) in [
        ("thread {\n  [x] = 1\n}", 2, 7, ":="),
        ("thread { [x].acq := 1 }", 1, 14, "store"),
        ("thread { a := [x].rel }", 1, 19, "load"),
        ("thread { a := [x] }\nexists b == 1", 2, 8, "`b`"),
        ("thread { a := [x] }\nthread { a := [x] }\nexists a == 1", 3, 8, "`a`"),
        ("thread { /* é */ a := $ }", 1, 23, "$"),
        ("fn f() { par { f() } || { skip } }\nthread { f() }", 1, 10, "`par`"),
        ("thread { a := 99999999999999999999 }", 1, 15, "64"),
        ("thread { asm { fence.sc } }", 1, 16, "asm"),
        ("X86 t\n{}\n P0 ;\n CLFLUSH [x] ;\nexists (x=0)", 4, 2, "`CLFLUSH`"),
        ("C t\n{}\nP0(int* x) {\n  frobnicate(x);\n}", 4, 3, "frobnicate"),
    ] {
        let report = run(Query::new(source));
        let message = report.message.unwrap_or_else(|| panic!("{source}"));
        let at = message.position.unwrap();
        assert_eq!((report.status, at.line, at.column), (Status::Error, line, column), "{message:?}");
        assert!(format!("{message:?}").contains(words) && message.hint.is_some(), "{message:?}");
    }
}

#[test]
fn a_construct_that_a_model_lacks_is_unsupported() {
    let report = run(query("thread {\n  asm { sfence }\n}", "rc11"));
    assert_eq!((report.status, report.message.unwrap().position.unwrap().line), (Status::Unsupported, 2));
    assert_eq!(report.offers[0], "rc11-ex86");
    for source in ["thread { print 1 }", "thread { a := freeze(1) }"] {
        assert_eq!(run(query(source, "rc11")).status, Status::Unsupported);
    }
}

#[test]
fn deep_or_exploding_text_is_refused() {
    let doubling: String = (0..60).map(|n| format!("fn f{}() {{ f{n}(); f{n}() }}\n", n + 1)).collect();
    let deep = |text: &str| text.repeat(50_000);
    for source in [
        format!("thread {{ a := {}1 }}", deep("(")),
        format!("thread {{ a := {}1 }}", deep("-!")),
        format!("thread {{ a := {}1 }}", deep("1+")),
        format!("thread {{ {} }}", deep("if 1 {")),
        format!("thread {{ {} skip }}", deep("if 1 {} else ")),
        format!("C t\n{{}}\nP0(int* x) {{ {} }}", deep("{")),
        format!("C t\n{{}}\nP0(int* x) {{ }}\nexists {}x=0", deep("~(")),
        format!("fn f0() {{ skip }}\n{doubling}thread {{ f60() }}"),
        "init d[99999999999] = 0".into(),
        format!("thread {{ x.load(); {} }}", deep("{")),
        format!("thread {{ a = {}x.load(); }}", deep("(!*")),
        format!("thread {{ a = x{}; }}", deep(".load()")),
        format!("thread {{ {} x.load(); }}", deep("if (1) ; else ")),
        format!("thread {{ loop {{ {} }} fence(SeqCst); }}", deep("break;")),
        format!("fn main() {{ {} }}", deep("thread::scope(|s|{")),
        format!("fn main() {{ let a = {} }}", deep("Arc::new(")),
    ] {
        assert_eq!(run(Query::new(&source)).status, Status::Error, "{}", &source[..20]);
    }
    assert_eq!(run(under_text("thread { skip }", &format!("acyclic {}po", deep("(")))).status, Status::Error);
}

#[test]
fn exploding_runs_are_bounded() {
    let pairs = format!("thread {{ {} }}", "a := (a, a); ".repeat(80));
    let loops = format!("thread {{ {} skip {} }}", "while 1 { ".repeat(30), "}".repeat(30));
    for source in [pairs, loops] {
        assert_eq!(run(Query::new(source)).status, Status::Bounded);
    }
}

#[test]
fn damaged_examples_get_an_answer_or_a_place() {
    let (mut rng, mut refused) = (fastrand::Rng::with_seed(1), 0);
    for (mut query, _) in gallery().into_iter().cycle().take(1500) {
        let mut text: Vec<char> = query
            .source
            .lines()
            .filter(|it| !it.starts_with("//"))
            .flat_map(|it| it.chars().chain(['\n']))
            .collect();
        let at = rng.usize(..text.len() - 8);
        let junk = rng.choice("{}[]().:=;*&|,-0é\0\n".chars().collect::<Vec<_>>());
        text.splice(at..at + rng.usize(..8), junk);
        query.source = text.into_iter().collect();
        let mut job = Engine::default().start(Request { query, task: Task::Explain(Focus::default()) });
        let response = job.run(200_000).or_else(|| {
            job.stop();
            job.run(1)
        });
        if let Some(message) = response.unwrap().report.message {
            assert!(message.position.is_some(), "{message:?}");
            refused += 1;
        }
    }
    assert!(refused > 500);
}

#[test]
fn text_from_a_paper_or_another_editor_means_the_same() {
    let clean = "init x = -1\nthread { [x].rel := 2 }\nthread {\n a := [x].acq\n}\nexists a == -1";
    let expected = run(Query::new(clean)).rows;
    for (old, new) in [
        (" ", "\u{a0}"),
        (" ", "\t"),
        ("\n", "\r\n"),
        ("-", "−"),
        (":=", "≔"),
        ("rel", "REL"),
        ("init", "\u{feff}init"),
    ] {
        assert_eq!(run(Query::new(clean.replace(old, new))).rows, expected, "{new:?}");
    }
    let unmarked_utf16: String = clean.chars().flat_map(|it| [it, '\0']).collect();
    assert!(run(Query::new(unmarked_utf16)).message.unwrap().hint.unwrap().contains("UTF-16"));
    assert!(run(Query::new(format!("\u{1b}[1m{clean}"))).message.unwrap().hint.unwrap().contains("colours"));
}
