//! The layout's promise, and escaping.

use weaklens_render::{Layout, Picture, Switches, dot, svg, tikz};

use crate::programs::{Flavour, random, seeds};
use crate::support::{axiomatic_gallery, explain, query};

fn assert_tidy(picture: &Picture, context: &str) {
    let everything: Switches = picture.relations.iter().map(|relation| (relation.clone(), true)).collect();
    for switches in [Switches::new(), everything] {
        let layout = Layout::new(picture, &switches);
        assert_eq!(layout.routes.len(), picture.arrows(&switches).len());
        assert_eq!(layout.flaws(picture), [""; 0], "{context}");
    }
}

#[test]
fn nothing_collides_in_the_gallery() {
    for (query, _) in axiomatic_gallery() {
        explain(query.clone())
            .exhibit
            .iter()
            .for_each(|annotated| assert_tidy(&annotated.picture, &query.source));
    }
}

#[test]
fn nothing_collides_in_random_or_large_graphs() {
    let stores: String =
        (0..30).map(|n| format!("[x{}].sc := {n}; a{n} := [x{}].sc\n", n % 7, n % 5)).collect();
    let large = format!("thread {{ {stores} }}\nthread {{ b := [x1] }}\nafter {{ c := [x2] }}");
    for source in seeds(60).map(|seed| random(seed, Flavour::C, 9)).chain([large]) {
        assert_tidy(&explain(query(&source, "rc11")).exhibit.unwrap().picture, &source);
    }
}

#[test]
fn text_stays_text() {
    let mut picture = explain(query("thread { a := [x] }", "rc11")).exhibit.unwrap().picture;
    let nasty = "<b>&\"\\input{x}%$\u{1}";
    (picture.nodes[0].label, picture.columns[0].title) = (nasty.into(), nasty.into());
    picture.edges[0].relation = nasty.into();
    let switches = Switches::from([(nasty.into(), true)]);
    let drawing = svg(&picture, &switches);
    let document = roxmltree::Document::parse(&drawing).unwrap();
    let texts = document
        .descendants()
        .filter(|node| node.is_text() && node.text().unwrap().contains(nasty.trim_end_matches('\u{1}')));
    assert_eq!(texts.count(), 3);
    assert_eq!(dot(&picture, &switches).matches(r#"<b>&amp;\"\\input{x}%$ "#).count(), 3);
    let escaped = r#"<b>\symbol{38}"\symbol{92}input\symbol{123}x\symbol{125}\symbol{37}\symbol{36} "#;
    assert_eq!(tikz(&picture, &switches).matches(escaped).count(), 3);
}
