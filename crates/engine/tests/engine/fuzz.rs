//! Seeded damage to every kind of input. `WEAKLENS_SEEDS` makes the run longer.

use base64::Engine as _;
use fastrand::Rng;
use weaklens_engine::link::View;
use weaklens_engine::model::FILES;
use weaklens_engine::{Attempt, Engine, Focus, Language, Query, Request, Task};

use crate::programs::seeds;
use crate::real_code::SAMPLES;
use crate::support::{ask, example, under_text};

const SIGNS: &str = "{ } [ ] ( ) . : := = ; * & | , - ! \" ' < > // /* (* *) :: .. é ≔ \n 0 99999999999999999999 break return else";

/// Cuts a piece out, or puts a sign or a piece of any sample in its place.
fn damaged(rng: &mut Rng, samples: &[String]) -> String {
    let pick = |rng: &mut Rng| samples[rng.usize(..samples.len())].chars().collect::<Vec<_>>();
    let mut text = pick(rng);
    for _ in 0..rng.usize(1..4) {
        let (at, other) = (rng.usize(..=text.len()), pick(rng));
        let piece: Vec<char> = match rng.u8(..3) {
            0 => Vec::new(),
            1 => rng.choice(SIGNS.split(' ').collect::<Vec<_>>()).unwrap().chars().collect(),
            _ => other.into_iter().skip(rng.usize(..400)).take(rng.usize(..40)).collect(),
        };
        text.splice(at..text.len().min(at + rng.usize(..12)), piece);
    }
    text.into_iter().collect()
}

/// Whether it is refused.
fn survives(query: Query, task: Task) -> bool {
    let source = format!("{query:?}");
    let answer = std::panic::AssertUnwindSafe(|| {
        let mut job = Engine::default().start(Request { query, task });
        job.run(20_000).or_else(|| {
            job.stop();
            job.run(1)
        })
    });
    std::panic::catch_unwind(answer).unwrap_or_else(|_| panic!("{source}")).unwrap().report.message.is_some()
}

fn is_mixed(refusals: impl Iterator<Item = bool>) -> bool {
    let all: Vec<bool> = refusals.collect();
    (all.len() / 10..all.len() * 99 / 100).contains(&all.iter().filter(|it| **it).count())
}

#[test]
fn tests_in_every_language() {
    let mut samples: Vec<String> =
        ["hardware/MP+dmb+addr.litmus", "hardware/SB+lwsyncs.litmus"].map(example).into();
    samples.push("X86 t\n{ x=1; }\n P0 | P1 ;\n MOV [x],$1 | XCHG [x],EAX ;\n MFENCE | L: JNE L ;\nexists (1:EAX=1 /\\ x=0)".into());
    samples.extend(SAMPLES.map(String::from));
    for source in ["Spinlock.wl", "MP+fences.wl", "reexecution/Ring-buffer.wl", "RSEQ+rmw.wl"].map(example) {
        samples.extend(
            Language::ALL.map(|it| ask(Query::new(&source), Task::Translate(it)).translation.unwrap().text),
        );
    }
    let refusals = seeds(4000).map(|seed| {
        let source = damaged(&mut Rng::with_seed(seed), &samples);
        survives(Query::new(&source), Task::Translate(Language::ALL[seed as usize % 4]));
        survives(Query::new(&source), Task::Mark(Attempt::Fix(source.clone())))
    });
    assert!(is_mixed(refusals));
}

#[test]
fn models() {
    let (samples, source): (Vec<String>, _) =
        (FILES.iter().map(|file| file.1.into()).collect(), example("SB+fences.wl"));
    let refused = |seed| {
        survives(
            under_text(&source, &damaged(&mut Rng::with_seed(seed), &samples)),
            Task::Explain(Focus::default()),
        )
    };
    assert!(is_mixed(seeds(600).map(refused)));
}

#[test]
fn links() {
    let links: Vec<String> = crate::links::released().into_iter().map(|it| it.0).collect();
    let views: Vec<String> =
        links.iter().map(|it| serde_json::to_string(&View::decode(it).unwrap()).unwrap()).collect();
    let refusals = seeds(3000).map(|seed| {
        let rng = &mut Rng::with_seed(seed);
        _ = View::decode(&damaged(rng, &links));
        // With a checksum that holds, the damage reaches the fields.
        let deflated = miniz_oxide::deflate::compress_to_vec_zlib(damaged(rng, &views).as_bytes(), 1);
        let Ok(view) = View::decode(&format!(
            "v1.{}",
            base64::engine::general_purpose::URL_SAFE_NO_PAD.encode(deflated)
        )) else {
            return true;
        };
        survives(view.query.clone(), Task::Step(view.focus.clone(), view.walk));
        survives(view.query, Task::Explain(view.focus));
        false
    });
    assert!(is_mixed(refusals));
}
