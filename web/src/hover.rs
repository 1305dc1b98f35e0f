//! Linked hover: a source line, a node, an edge or a sentence lights up the others.
//!
//! Elements say what they are about: `data-line`, `data-node`, `data-edge`, and for a sentence
//! `data-nodes` and `data-edges`. Numbers of nodes count within one `data-scope`. One style rule
//! sets `--lit` on all that is related, so nothing is rendered again and the editor's DOM is left alone.

use gloo_events::EventListener;
use gloo_utils::{document, head};
use wasm_bindgen::JsCast;
use web_sys::Element;

pub fn link_elements() {
    let Ok(style) = document().create_element("style") else { return };
    _ = head().append_child(&style);
    for name in ["pointerover", "focusin"] {
        let style = style.clone();
        let listener = EventListener::new(&document(), name, move |event| {
            let target = event.target().and_then(|target| target.dyn_into::<Element>().ok());
            let subject = target
                .and_then(|it| it.closest("[data-line], [data-node], [data-edge], [data-nodes]").ok()?);
            let rule = subject
                .map(|subject| format!("{} {{ --lit: 1 }}", related(&subject).join(", ")))
                .unwrap_or_default();
            if style.text_content().as_ref() != Some(&rule) {
                style.set_text_content(Some(&rule));
            }
        });
        listener.forget();
    }
}

fn words(element: &Element, attribute: &str) -> Vec<String> {
    element
        .get_attribute(attribute)
        .iter()
        .flat_map(|text| text.split_whitespace())
        .map(String::from)
        .collect()
}

fn scope_of(element: &Element) -> String {
    let scope =
        element.closest("[data-scope]").ok().flatten().and_then(|scope| scope.get_attribute("data-scope"));
    format!("[data-scope='{}']", scope.unwrap_or_default())
}

fn select(selector: &str) -> Vec<Element> {
    let Ok(found) = document().query_selector_all(selector) else { return Vec::new() };
    (0..found.length()).filter_map(|index| found.item(index)?.dyn_into().ok()).collect()
}

/// A node and the sentences that mention it.
fn around_node(node: &Element) -> String {
    let number = node.get_attribute("data-node").unwrap_or_default();
    format!("{} :is([data-node='{number}'], [data-nodes~='{number}'])", scope_of(node))
}

/// The selectors of what lights up with an element.
fn related(subject: &Element) -> Vec<String> {
    let scope = scope_of(subject);
    let mut selectors = vec!["[data-nodes]:is(:hover, :focus-within)".to_owned()];
    let (mut nodes, mut edges) = (words(subject, "data-nodes"), words(subject, "data-edges"));
    let mut lines = words(subject, "data-line");
    if let Some(edge) = subject.get_attribute("data-edge") {
        selectors.push(format!("{scope} [data-edges~='{edge}']"));
        nodes.extend(edge.split('-').map(String::from));
        edges.push(edge);
    } else if subject.has_attribute("data-node") {
        selectors.push(around_node(subject));
    } else if let [line] = &lines[..] {
        selectors.extend(select(&format!("[data-node][data-line='{line}']")).iter().map(around_node));
    }
    for node in nodes.iter().map(|node| format!("{scope} [data-node='{node}']")) {
        lines.extend(select(&node).iter().flat_map(|element| words(element, "data-line")));
        selectors.push(node);
    }
    selectors.extend(edges.iter().map(|edge| format!("{scope} [data-edge='{edge}']")));
    selectors.extend(lines.iter().map(|line| format!("[data-line='{line}']:not([data-node])")));
    selectors
}
