//! Finds a way for one arrow: the cheapest clear curve between two ports, or else a detour along the gutters.

use super::Route;
use super::sheet::{Sheet, label_size};
use crate::geometry::{Curve, Point, Rect};
use crate::picture::Arrow;

/// Curves tested for one arrow. In a large graph most are blocked, and detours are as good.
fn patience(sheet: &Sheet<'_>) -> usize {
    if sheet.grid.nodes.len() > 40 { 60 } else { 1200 }
}

/// A place on a node's border: where it is, which way it faces, and what its use costs.
type Port = (Point, Point, f32);

fn ports(node: Rect) -> Vec<Port> {
    let (centre, mut ports) = (node.centre(), Vec::new());
    for side in [-1.0, 1.0] {
        for (offset, cost) in [(0.0, 0.0), (-0.28, 4.0), (0.28, 4.0)] {
            let at = Point::new(side * node.width() / 2.0, offset * node.height());
            ports.push((centre + at, Point::new(side, 0.0), cost));
        }
        for (offset, cost) in [(0.0, 0.0), (-0.22, 6.0), (0.22, 6.0), (-0.42, 9.0), (0.42, 9.0)] {
            let at = Point::new(offset * node.width(), side * node.height() / 2.0);
            ports.push((centre + at, Point::new(0.0, side), cost));
        }
    }
    ports
}

/// Curves that leave and arrive at a fair angle, from the cheapest.
fn candidates(from: Rect, to: Rect) -> Vec<(f32, Curve)> {
    let (mut curves, arrivals) = (Vec::new(), ports(to));
    for (start, out, start_cost) in ports(from) {
        for &(end, back, end_cost) in &arrivals {
            let chord = (end - start).unit();
            if chord.dot(out) < -0.5 || chord.dot(back) > 0.5 {
                continue;
            }
            let bends = [0.0, 22.0, -22.0, 45.0, -45.0, 80.0, -80.0, 130.0, -130.0];
            let arcs = bends.map(|bend: f32| (bend.abs() * 0.35, Curve::bent(start, end, bend)));
            let swings =
                [40.0, 75.0].map(|far| (far * 0.4, Curve([start, start + out * far, end + back * far, end])));
            for (cost, curve) in arcs.into_iter().chain(swings) {
                let steepness = (curve.0[1] - start).unit().dot(out).min((curve.0[2] - end).unit().dot(back));
                if steepness > 0.4 {
                    curves.push((cost + start_cost + end_cost + curve.rough_length(), curve));
                }
            }
        }
    }
    curves.sort_unstable_by(|first, second| first.0.total_cmp(&second.0));
    curves
}

/// Loops on the right of a node.
fn loops(node: Rect) -> Vec<(f32, Curve)> {
    let (start, end) = (Point::new(node.right, node.top + 5.0), Point::new(node.right, node.bottom - 5.0));
    let curve =
        |far: f32| Curve([start, start + Point::new(far, -far / 2.0), end + Point::new(far, far / 2.0), end]);
    [45.0, 60.0, 80.0].map(|far| (far, curve(far))).into()
}

pub(super) fn direct(sheet: &Sheet<'_>, arrow: &Arrow) -> Option<Route> {
    let (from, to) = (sheet.grid.nodes[arrow.from], sheet.grid.nodes[arrow.to]);
    let curves = if arrow.from == arrow.to { loops(from) } else { candidates(from, to) };
    let (mut best, mut lowest, size) = (None, f32::MAX, label_size(arrow));
    for (cost, curve) in curves.into_iter().take(patience(sheet)) {
        if cost >= lowest {
            break;
        }
        if !sheet.is_clear(curve, arrow) {
            continue;
        }
        let cost = cost + sheet.line_cost(&[curve]);
        if cost < lowest
            && let Some((label_cost, label)) = sheet.label(&[curve], size)
            && cost + label_cost < lowest
        {
            (best, lowest) = (Some((curve, label)), cost + label_cost);
        }
    }
    best.map(|(curve, label)| Route { arrow: arrow.clone(), curves: vec![curve], label })
}

/// Down into the strip below one node, along a gutter, and up from the strip below the other.
/// With `far`, the gutter may lie to the right of everything, where there is always room for the label.
pub(super) fn detour(sheet: &Sheet<'_>, arrow: &Arrow, far: bool) -> Option<Route> {
    let (grid, size) = (sheet.grid, label_size(arrow));
    let way = |x: f32, share: f32| {
        let leg = |node: usize, share: f32| {
            let (rect, (top, bottom)) = (grid.nodes[node], grid.strips[node]);
            let port = Point::new(rect.left + rect.width() * share, rect.bottom);
            (port, Point::new(port.x, top + (bottom - top) * share))
        };
        let ((start, down), (end, up)) = (leg(arrow.from, share), leg(arrow.to, 1.05 - share));
        let mut corners = vec![start, down, Point::new(x, down.y), Point::new(x, up.y), up, end];
        if arrow.from != arrow.to
            && grid.strips[arrow.from] == grid.strips[arrow.to]
            && x < sheet.extent.right
        {
            corners = vec![start, down, Point::new(end.x, down.y), end];
        }
        corners.windows(2).map(|pair| Curve::bent(pair[0], pair[1], 0.0)).collect::<Vec<Curve>>()
    };
    let middle = (grid.nodes[arrow.from].centre().x + grid.nodes[arrow.to].centre().x) / 2.0;
    let mut gutters = grid.gutters.clone();
    gutters.sort_by(|first, second| {
        (first.0 + first.1 - 2.0 * middle).abs().total_cmp(&(second.0 + second.1 - 2.0 * middle).abs())
    });
    let shares = [0.2, 0.3, 0.4, 0.65, 0.75, 0.85];
    let ways = gutters
        .iter()
        .take(2)
        .flat_map(|&(left, right)| shares.map(|it| way(left + (right - left) * it, it)));
    let priced = ways.filter_map(|curves| {
        let (label_cost, label) = sheet.label(&curves, size)?;
        let length: f32 = curves.iter().map(|curve| curve.rough_length()).sum();
        Some((length + label_cost + sheet.line_cost(&curves), curves, label))
    });
    let outside = || {
        let curves = way(sheet.extent.right + size.x / 2.0 + 8.0, 0.3);
        let label = Rect::around(curves[2].at(0.5), size.x, size.y);
        far.then_some((0.0, curves, label))
    };
    let (_, curves, label) = priced.min_by(|first, second| first.0.total_cmp(&second.0)).or_else(outside)?;
    Some(Route { arrow: arrow.clone(), curves, label })
}
