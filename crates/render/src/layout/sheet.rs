//! What is drawn so far, and what a new edge or label would cost on top of it.

use rustc_hash::FxHashMap;

use super::grid::Grid;
use super::{LABEL_FONT, Route, text_width};
use crate::geometry::{Curve, Point, Rect};
use crate::picture::Arrow;

/// The side of a square of ink, and the distance between the points at which a curve is tested.
const CELL: f32 = 4.0;
/// How far an edge stays from a node that it does not touch.
const CLEARANCE: f32 = 6.0;
/// Costs are in pixels of extra length: for each tested point on an edge, a label or an arrowhead.
const ON_EDGE: f32 = 9.0;
const ON_LABEL: f32 = 60.0;
const ON_TIP: f32 = 30.0;

pub(super) struct Sheet<'a> {
    pub grid: &'a Grid,
    ink: FxHashMap<(i32, i32), f32>,
    labels: Vec<Rect>,
    /// Around all of the above.
    pub extent: Rect,
}

fn cell(point: Point) -> (i32, i32) {
    ((point.x / CELL).floor() as i32, (point.y / CELL).floor() as i32)
}

fn cells(rect: Rect) -> impl Iterator<Item = (i32, i32)> {
    let (first, last) = (cell(Point::new(rect.left, rect.top)), cell(Point::new(rect.right, rect.bottom)));
    (first.0..=last.0).flat_map(move |x| (first.1..=last.1).map(move |y| (x, y)))
}

pub(super) fn label_size(arrow: &Arrow) -> Point {
    Point::new(text_width(&arrow.relations.join(", "), LABEL_FONT) + 6.0, 15.0)
}

impl<'a> Sheet<'a> {
    pub fn new(grid: &'a Grid) -> Self {
        let extent = grid.nodes.iter().copied().reduce(Rect::union).unwrap_or_default();
        Self { grid, ink: FxHashMap::default(), labels: grid.columns.iter().map(|it| it.1).collect(), extent }
    }

    pub fn draw(&mut self, route: &Route) {
        let line = route.curves.iter().flat_map(|curve| curve.samples(CELL));
        let (tip, direction) = route.tip();
        let marks = [(route.label, ON_LABEL), (Rect::around(tip - direction * 4.0, 12.0, 12.0), ON_TIP)];
        for (rect, cost) in line.map(|point| (Rect::around(point, 7.0, 7.0), ON_EDGE)).chain(marks) {
            for cell in cells(rect) {
                let ink = self.ink.entry(cell).or_default();
                *ink = ink.max(cost);
            }
            self.extent = self.extent.union(rect);
        }
        self.labels.push(route.label);
    }

    /// Whether a curve of this arrow stays clear of all nodes and titles.
    pub fn is_clear(&self, curve: Curve, arrow: &Arrow) -> bool {
        let margin = |node: usize| if node == arrow.from || node == arrow.to { -0.2 } else { CLEARANCE };
        let nodes = self.grid.nodes.iter().enumerate().map(|(node, rect)| rect.grown(margin(node)));
        let reach = Rect::holding(curve.0).grown(1.0);
        let obstacles = nodes.chain(self.grid.columns.iter().map(|column| column.1.grown(3.0)));
        let near: Vec<Rect> = obstacles.filter(|rect| rect.overlaps(reach)).collect();
        curve.samples(CELL).all(|point| near.iter().all(|rect| !rect.contains(point)))
    }

    pub fn line_cost(&self, curves: &[Curve]) -> f32 {
        curves
            .iter()
            .flat_map(|curve| curve.samples(CELL))
            .filter_map(|point| self.ink.get(&cell(point)))
            .sum()
    }

    /// The best place for a label on one of the curves, and its cost.
    pub fn label(&self, curves: &[Curve], size: Point) -> Option<(f32, Rect)> {
        const STOPS: [f32; 11] = [0.5, 0.42, 0.58, 0.34, 0.66, 0.27, 0.73, 0.2, 0.8, 0.13, 0.87];
        let mut best: Option<(f32, Rect)> = None;
        for (rank, stop) in STOPS.into_iter().enumerate() {
            for curve in curves {
                let (rect, off_centre) = (Rect::around(curve.at(stop), size.x, size.y), 1.5 * rank as f32);
                if best.is_some_and(|best| best.0 <= off_centre) {
                    return best;
                }
                let hides_tip = rect.grown(10.0).contains(curves[curves.len() - 1].0[3]);
                let room = rect.grown(3.0);
                if hides_tip || self.grid.nodes.iter().chain(&self.labels).any(|other| other.overlaps(room)) {
                    continue;
                }
                let cost = off_centre + 0.5 * cells(rect).filter_map(|cell| self.ink.get(&cell)).sum::<f32>();
                if best.is_none_or(|best| cost < best.0) {
                    best = Some((cost, rect));
                }
            }
        }
        best
    }
}
