//! Share links.

use base64::Engine as _;
use serde_json::Value;
use weaklens_engine::link::{LinkError, Projection, Tab, View};
use weaklens_engine::{Focus, Sampling, Target};

use crate::support::under_text;

fn full_view() -> View {
    let mut view = View::of(under_text("thread { a := [x] } // é", "empty 0"));
    view.query.unroll = 7;
    view.focus =
        Focus { target: Some(Target::Outcome(vec!["1".into()])), case: 2, example: 3, ..Focus::default() };
    (view.tab, view.projection, view.scheme) = (Tab::Compile, Projection::Target, Some("ex86:nt".into()));
    view.relations.insert("hb".into(), true);
    view.unfolded.insert("why.0".into());
    view
}

fn link_of(json: &[u8]) -> String {
    let deflated = miniz_oxide::deflate::compress_to_vec_zlib(json, 1);
    format!("v1.{}", base64::engine::general_purpose::URL_SAFE_NO_PAD.encode(deflated))
}

#[test]
fn a_view_survives_its_link() {
    let link = format!("http://127.0.0.1/any/#{}", full_view().encode());
    assert_eq!(View::decode(&link), Ok(full_view()));
    for stuck in [").", "]", ">", "%29", "%5D.", "\"", "!", "。", " and so on"] {
        assert_eq!(View::decode(&format!("{link}{stuck}")), Ok(full_view()), "{stuck}");
    }
}

/// Links that people have saved must open for ever: never change this text.
#[test]
fn format_1_opens() {
    let json = r#"{"query":{"source":"thread { a := [x] } // é","model":"own.cat","files":{"own.cat":"empty 0"},"unroll":7},
        "tab":"compile","focus":{"target":{"outcome":["1"]},"case":2,"example":3},"relations":{"hb":true},
        "unfolded":["why.0"],"scheme":"ex86:nt","projection":"target"}"#;
    assert_eq!(View::decode(&link_of(json.as_bytes())), Ok(full_view()));
}

#[test]
fn format_1_opens_with_a_trace() {
    let json = r#"{"query":{"memory":64,"random":{"runs":5,"seed":2}},"tab":"step",
        "walk":{"trace":["T0 write x"],"position":1,"attempt_at":"condition","load":null}}"#;
    let view = View::decode(&link_of(json.as_bytes())).unwrap();
    assert_eq!(
        (view.tab, view.query.memory, view.query.random),
        (Tab::Step, 64, Some(Sampling { runs: 5, seed: 2 }))
    );
    assert_eq!(
        (view.walk.trace, view.walk.position, view.walk.attempt_at),
        (vec!["T0 write x".into()], 1, Some(Target::Condition))
    );
}

#[test]
fn a_cut_or_altered_link_is_damaged() {
    let link = full_view().encode();
    for length in 0..link.len() {
        assert_eq!(View::decode(&link[..length]), Err(LinkError::Damaged));
    }
    let middle = link.len() / 2;
    let other = if &link[middle..=middle] == "A" { "B" } else { "A" };
    assert_eq!(
        View::decode(&format!("{}{other}{}", &link[..middle], &link[middle + 1..])),
        Err(LinkError::Damaged)
    );
}

#[test]
fn newer_and_oversized_links_say_so() {
    assert_eq!(View::decode("#v2.anything"), Err(LinkError::Newer(2)));
    assert_eq!(View::decode(&link_of(br#"{"tab":"yet-to-come"}"#)), Err(LinkError::NewerView));
    assert_eq!(View::decode(&link_of(&vec![b' '; 20_000_000])), Err(LinkError::TooLarge));
}

/// Links that a release has made, each with what it holds.
pub fn released() -> Vec<(String, Value)> {
    let fixtures: Vec<Value> =
        serde_json::from_str(include_str!("../../../../tests/fixtures/links-v1.json")).unwrap();
    fixtures.into_iter().map(|it| (it["link"].as_str().unwrap().into(), it["view"].clone())).collect()
}

/// A later version may add fields, but must keep each that is there.
fn contains(whole: &Value, part: &Value) -> bool {
    part.as_object()
        .map_or(whole == part, |fields| fields.iter().all(|(name, value)| contains(&whole[name], value)))
}

#[test]
fn every_released_link_opens_whole() {
    assert!(released().len() >= 10);
    for (link, view) in released() {
        assert!(contains(&serde_json::to_value(View::decode(&link).unwrap()).unwrap(), &view), "{view}");
    }
}
