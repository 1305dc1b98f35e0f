//! The text editor, which is CodeMirror: see `web/script`.

use serde::Serialize;
use wasm_bindgen::prelude::*;
use weaklens_protocol::{Message, Position};
use web_sys::Element;
use yew::prelude::*;

#[wasm_bindgen(js_namespace = weaklens)]
extern "C" {
    #[wasm_bindgen(js_name = Editor)]
    type Widget;
    #[wasm_bindgen(constructor, js_class = "Editor")]
    fn new(
        parent: &Element,
        text: &str,
        label: &str,
        read_only: bool,
        edited: &Closure<dyn Fn(String)>,
    ) -> Widget;
    #[wasm_bindgen(method, js_class = "Editor", js_name = setText)]
    fn set_text(this: &Widget, text: &str);
    #[wasm_bindgen(method, js_class = "Editor", js_name = setProblems)]
    fn set_problems(this: &Widget, problems: JsValue);
    #[wasm_bindgen(method, js_class = "Editor")]
    fn destroy(this: &Widget);
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Problem {
    position: Position,
    severity: &'static str,
    message: String,
}

impl Problem {
    pub fn of(message: &Message, severity: &'static str) -> Option<Self> {
        let hint = message.hint.as_ref().map(|hint| format!("\nHint: {hint}")).unwrap_or_default();
        Some(Self { position: message.position?, severity, message: format!("{}{hint}", message.text) })
    }
}

#[derive(Properties, PartialEq)]
pub struct Props {
    pub text: AttrValue,
    /// "Program" has linked lines, and "Model" is cat.
    pub label: &'static str,
    /// Without it, the text is read-only. Give the component a new `key` to change it.
    #[prop_or_default]
    pub edited: Option<Callback<String>>,
    /// `None` while they are about an older text. The editor then moves its marks along with the edits.
    pub problems: Option<Vec<Problem>>,
}

#[component]
pub fn Editor(props: &Props) -> Html {
    let (parent, widget) = (use_node_ref(), use_mut_ref(|| None::<Widget>));
    use_effect_with((), {
        let (parent, widget) = (parent.clone(), widget.clone());
        let (text, label, edited) = (props.text.clone(), props.label, props.edited.clone());
        move |()| {
            let (read_only, edited) = (edited.is_none(), edited.unwrap_or_default());
            // CodeMirror takes no change while it reports one, so the page hears of it just after.
            let report = Closure::new(move |text: String| {
                let edited = edited.clone();
                yew::platform::spawn_local(async move { edited.emit(text) });
            });
            widget
                .replace(parent.cast().map(|parent| Widget::new(&parent, &text, label, read_only, &report)));
            move || {
                widget.take().iter().for_each(Widget::destroy);
                drop(report);
            }
        }
    });
    use_effect_with(props.text.clone(), {
        let widget = widget.clone();
        move |text| widget.borrow().iter().for_each(|widget| widget.set_text(text))
    });
    use_effect_with(props.problems.clone(), move |problems| {
        let problems = problems.as_ref().and_then(|problems| serde_wasm_bindgen::to_value(problems).ok());
        if let (Some(widget), Some(problems)) = (widget.borrow().as_ref(), problems) {
            widget.set_problems(problems);
        }
    });
    html! { <div class="editor" ref={parent} /> }
}
