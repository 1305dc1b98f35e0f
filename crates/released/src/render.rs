//! The items of `weaklens-render`.

use std::collections::BTreeMap;
use std::fmt::Debug;

use serde::Serialize;
use serde::de::DeserializeOwned;
use weaklens_render as render;

whole_struct! { render::Layout {
    bounds: render::geometry::Rect, columns: Vec<(render::geometry::Rect, render::geometry::Rect)>,
    nodes: Vec<render::geometry::Rect>, routes: Vec<render::layout::Route>,
} }
implements! { render::Layout: Clone + Debug + PartialEq + Send + Sync }
functions! { render::Layout {
    new(&render::Picture, &render::Switches) -> render::Layout;
    flaws(self: &render::Layout, &render::Picture) -> Vec<String>;
} }

whole_struct! { render::Arrow {
    from: usize, to: usize, relations: Vec<String>, emphasis: Vec<render::Emphasis>,
} }
implements! { render::Arrow: Clone + Debug + Eq + PartialEq + Send + Sync }

whole_struct! { render::Column { title: String } }
implements! { render::Column: Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync }

whole_struct! { render::Edge { from: usize, to: usize, relation: String, emphasis: Vec<render::Emphasis> } }
implements! { render::Edge: Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync }

open_enum! { render::Emphasis { Cycle, TargetCycle } }
implements! { render::Emphasis:
    Clone + Copy + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}

open_enum! { render::Mark {
    Stale, Race, ThinAir, Fault, Waiting, Flagged, Determined, Committed, Discarded, Uncommitted, Pending,
} }
implements! { render::Mark:
    Clone + Copy + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}
functions! { render::Mark {
    words(self: render::Mark) -> &'static str;
} }

whole_struct! { render::Node {
    name: String, label: String, column: Option<usize>, line: Option<u32>, mark: Option<render::Mark>,
    targets: Option<Vec<String>>,
} }
implements! { render::Node: Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync }
functions! { render::Node {
    new(String, String, Option<usize>) -> render::Node;
    caption(self: &render::Node) -> String;
    target_caption(self: &render::Node) -> Option<String>;
} }

whole_struct! { render::Picture {
    columns: Vec<render::Column>, nodes: Vec<render::Node>, edges: Vec<render::Edge>, relations: Vec<String>,
    more: Vec<String>,
} }
implements! { render::Picture:
    Clone + Debug + Default + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync
}
functions! { render::Picture {
    in_words(self: &render::Picture, &render::Switches) -> Vec<String>;
    arrows(self: &render::Picture, &render::Switches) -> Vec<render::Arrow>;
} }

same! { render::Switches, BTreeMap<String, bool> }

functions! { render {
    dot(&render::Picture, &render::Switches) -> String;
    is_on(&str, &render::Switches) -> bool;
    svg(&render::Picture, &render::Switches) -> String;
    tikz(&render::Picture, &render::Switches) -> String;
} }

module! { render::geometry }

whole_struct! { render::geometry::Point { x: f32, y: f32 } }
implements! { render::geometry::Point:
    Clone + Copy + Debug + Default + PartialEq + std::ops::Add<Output = render::geometry::Point>
    + std::ops::Mul<f32, Output = render::geometry::Point> + std::ops::Sub<Output = render::geometry::Point>
    + Send + Sync
}
functions! { render::geometry::Point {
    dot(self: render::geometry::Point, render::geometry::Point) -> f32;
    length(self: render::geometry::Point) -> f32;
    unit(self: render::geometry::Point) -> render::geometry::Point;
    perpendicular(self: render::geometry::Point) -> render::geometry::Point;
} }
const fn geometry_point_new(x: f32, y: f32) -> render::geometry::Point {
    render::geometry::Point::new(x, y)
}

whole_struct! { render::geometry::Rect { left: f32, top: f32, right: f32, bottom: f32 } }
implements! { render::geometry::Rect: Clone + Copy + Debug + Default + PartialEq + Send + Sync }
functions! { render::geometry::Rect {
    around(render::geometry::Point, f32, f32) -> render::geometry::Rect;
    width(self: render::geometry::Rect) -> f32;
    height(self: render::geometry::Rect) -> f32;
    centre(self: render::geometry::Rect) -> render::geometry::Point;
    grown(self: render::geometry::Rect, f32) -> render::geometry::Rect;
    union(self: render::geometry::Rect, render::geometry::Rect) -> render::geometry::Rect;
    contains(self: render::geometry::Rect, render::geometry::Point) -> bool;
    overlaps(self: render::geometry::Rect, render::geometry::Rect) -> bool;
} }
fn geometry_rect_holding(
    points: impl IntoIterator<Item = render::geometry::Point>,
) -> render::geometry::Rect {
    render::geometry::Rect::holding(points)
}

tuple_struct! { render::geometry::Curve([render::geometry::Point; 4]) }
implements! { render::geometry::Curve: Clone + Copy + Debug + PartialEq + Send + Sync }
functions! { render::geometry::Curve {
    bent(render::geometry::Point, render::geometry::Point, f32) -> render::geometry::Curve;
    at(self: render::geometry::Curve, f32) -> render::geometry::Point;
    rough_length(self: render::geometry::Curve) -> f32;
} }
fn geometry_curve_samples(
    it: render::geometry::Curve,
    spacing: f32,
) -> impl Iterator<Item = render::geometry::Point> + Send + Sync {
    it.samples(spacing)
}

module! { render::layout }

same! { render::layout::Layout, render::Layout }

whole_struct! { render::layout::Route {
    arrow: render::Arrow, curves: Vec<render::geometry::Curve>, label: render::geometry::Rect,
} }
implements! { render::layout::Route: Clone + Debug + PartialEq + Send + Sync }
functions! { render::layout::Route {
    tip(self: &render::layout::Route) -> (render::geometry::Point, render::geometry::Point);
} }

module! { render::palette }

whole_struct! { render::palette::Colour { name: &'static str, hex: &'static str } }
implements! { render::palette::Colour: Clone + Copy + Debug + Eq + PartialEq + Send + Sync }

functions! { render::palette {
    of_relation(&str) -> render::palette::Colour;
    dashes(&str) -> &'static str;
    of_emphasis(render::Emphasis) -> render::palette::Colour;
} }

module! { render::table }

whole_struct! { render::table::TextTable { title: String, rows: Vec<Vec<render::table::TextCell>> } }
implements! { render::table::TextTable: Clone + Debug + Default + Eq + PartialEq + Send + Sync }

whole_struct! { render::table::TextCell { lines: Vec<String>, highlighted: bool } }
implements! { render::table::TextCell: Clone + Debug + Default + Eq + PartialEq + Send + Sync }
functions! { render::table::TextCell {
    of(&str) -> render::table::TextCell;
} }

functions! { render::table {
    svg(&[render::table::TextTable]) -> String;
    tikz(&[render::table::TextTable]) -> String;
    dot(&[render::table::TextTable]) -> String;
} }
