//! Points, boxes and curves, in pixels with y downwards.

use std::ops::{Add, Mul, Sub};

/// A position, or the vector between two.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    /// Pixels to the right.
    pub x: f32,
    /// Pixels downwards.
    pub y: f32,
}

impl Point {
    /// The point `x` to the right of the origin and `y` below it.
    pub const fn new(x: f32, y: f32) -> Self {
        Self { x, y }
    }

    /// The scalar product: positive if the two vectors point the same way.
    pub fn dot(self, other: Self) -> f32 {
        self.x * other.x + self.y * other.y
    }

    /// Its distance from the origin.
    pub fn length(self) -> f32 {
        self.dot(self).sqrt()
    }

    /// The vector of length 1 in its direction.
    pub fn unit(self) -> Self {
        self * (1.0 / self.length().max(0.001))
    }

    /// The vector of the same length, a quarter turn away.
    pub fn perpendicular(self) -> Self {
        Self::new(-self.y, self.x)
    }
}

impl Add for Point {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f32> for Point {
    type Output = Self;
    fn mul(self, factor: f32) -> Self {
        Self::new(self.x * factor, self.y * factor)
    }
}

/// A box whose sides are parallel to the axes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rect {
    /// Its least `x`.
    pub left: f32,
    /// Its least `y`.
    pub top: f32,
    /// Its greatest `x`.
    pub right: f32,
    /// Its greatest `y`.
    pub bottom: f32,
}

impl Rect {
    /// The box of this size with its middle at `centre`.
    pub fn around(centre: Point, width: f32, height: f32) -> Self {
        let (left, top) = (centre.x - width / 2.0, centre.y - height / 2.0);
        Self { left, top, right: left + width, bottom: top + height }
    }

    /// From its left side to its right.
    pub fn width(self) -> f32 {
        self.right - self.left
    }

    /// From its top to its bottom.
    pub fn height(self) -> f32 {
        self.bottom - self.top
    }

    /// Where its diagonals cross.
    pub fn centre(self) -> Point {
        Point::new((self.left + self.right) / 2.0, (self.top + self.bottom) / 2.0)
    }

    /// With each side moved outwards by `margin`, or inwards if that is negative.
    pub fn grown(self, margin: f32) -> Self {
        Self::around(self.centre(), self.width() + 2.0 * margin, self.height() + 2.0 * margin)
    }

    /// The smallest box that holds both.
    pub fn union(self, other: Self) -> Self {
        Self {
            left: self.left.min(other.left),
            top: self.top.min(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }

    /// Whether the point lies inside it.
    pub fn contains(self, point: Point) -> bool {
        self.left < point.x && point.x < self.right && self.top < point.y && point.y < self.bottom
    }

    /// Whether they share some area.
    pub fn overlaps(self, other: Self) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }

    /// The smallest box that holds the points.
    pub fn holding(points: impl IntoIterator<Item = Point>) -> Self {
        points.into_iter().map(|point| Self::around(point, 0.0, 0.0)).reduce(Self::union).unwrap_or_default()
    }
}

/// A cubic Bézier curve.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Curve(pub [Point; 4]);

impl Curve {
    /// From one point to another, pushed sideways by `bend`.
    pub fn bent(from: Point, to: Point, bend: f32) -> Self {
        let (third, push) = ((to - from) * (1.0 / 3.0), (to - from).unit().perpendicular() * bend);
        Self([from, from + third + push, to - third + push, to])
    }

    /// The point for `t` from 0, its start, to 1, its end.
    pub fn at(self, t: f32) -> Point {
        let ([first, second, third, fourth], s) = (self.0, 1.0 - t);
        first * (s * s * s) + second * (3.0 * s * s * t) + third * (3.0 * s * t * t) + fourth * (t * t * t)
    }

    /// Between the chord and the control polygon, which is close enough to compare routes.
    pub fn rough_length(self) -> f32 {
        let polygon: f32 = self.0.windows(2).map(|pair| (pair[1] - pair[0]).length()).sum();
        (polygon + (self.0[3] - self.0[0]).length()) / 2.0
    }

    /// Points along it, about `spacing` apart, both ends included.
    pub fn samples(self, spacing: f32) -> impl Iterator<Item = Point> {
        let count = (self.rough_length() / spacing).ceil().max(1.0);
        (0..=count as u32).map(move |step| self.at(step as f32 / count))
    }
}
