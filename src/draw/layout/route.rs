//! The curves of edges.

use std::ops::{Add, Mul, Sub};

/// A position or a size in pixels; `y` grows downwards.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::draw) struct Point {
    pub x: f64,
    pub y: f64,
}

impl Point {
    pub fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    pub fn length(self) -> f64 {
        (self.x * self.x + self.y * self.y).sqrt()
    }

    /// The vector of length one in this direction.
    pub fn unit(self) -> Self {
        self * (1.0 / self.length().max(1e-9))
    }

    /// This vector turned by a right angle.
    pub fn across(self) -> Self {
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

impl Mul<f64> for Point {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self::new(self.x * factor, self.y * factor)
    }
}

/// Cubic Bézier segments: a start, then two control points and an end for each.
#[derive(Clone, Debug)]
pub(in crate::draw) struct Curve(pub Vec<Point>);

impl Curve {
    pub fn reversed(mut self) -> Self {
        self.0.reverse();
        self
    }
}

/// A node: two half circles joined by straight lines.
pub(super) struct Body {
    pub centre: Point,
    pub half_width: f64,
    pub radius: f64,
    /// The size of the loops and notes above it, and below.
    pub trim: [Point; 2],
}

/// The angle that an arrowhead needs at a state's border, and the steepest at which an edge leaves, in radians.
const PORT_ANGLE: f64 = 0.42;
const STEEPEST: f64 = 1.15;

impl Body {
    /// The centre of the half circle that faces `goal`.
    fn cap(&self, goal: Point) -> Point {
        self.centre + Point::new((goal.x - self.centre.x).signum() * (self.half_width - self.radius), 0.0)
    }

    /// How far the loops or notes on the side of `goal` reach past the cap.
    fn obstacle(&self, goal: Point) -> f64 {
        self.trim[usize::from(goal.y > self.centre.y)].x / 2.0 - (self.half_width - self.radius)
    }

    /// The angle below the level at which a curve to `goal` would best leave, flat enough to clear the obstacle.
    fn angle(&self, goal: Point) -> f64 {
        let offset = goal - self.cap(goal);
        let steepest =
            if self.obstacle(goal) > 8.0 { (self.radius / self.obstacle(goal)).min(1.0).atan() } else { STEEPEST };
        (1.7 * offset.y / offset.x.abs()).atan().clamp(-steepest, steepest)
    }

    /// The border point and the two control points of a curve that leaves at `angle` and arrives at `goal` level.
    fn towards(&self, goal: Point, angle: f64) -> [Point; 3] {
        let side = (goal.x - self.centre.x).signum();
        let heading = Point::new(side * angle.cos(), angle.sin());
        let border = self.cap(goal) + heading * self.radius;
        let run = (goal.x - border.x).abs();
        let mut lead = (0.38 * run).max(self.obstacle(goal) - self.radius * 0.5).min(0.85 * run) / angle.cos();
        if angle.abs() > 0.1 {
            // Never swing past the level of the goal.
            lead = lead.min(((goal.y - border.y) / angle.sin()).max(6.0));
        }
        [border, border + heading * lead, goal - Point::new(side * 0.45 * run, 0.0)]
    }
}

/// The way of an edge: its left and right body, and the ends of the level stretches between them.
pub(super) struct Course {
    pub ends: [usize; 2],
    pub level: Vec<Point>,
}

/// The curve of each course, from left to right.
pub(super) fn curves(bodies: &[Body], courses: &[Course]) -> Vec<Curve> {
    let goal = |course: &Course, end: usize| {
        let nearest = if end == 0 { course.level.first() } else { course.level.last() };
        nearest.copied().unwrap_or(bodies[course.ends[1 - end]].centre)
    };
    let mut angles = vec![[0.0; 2]; courses.len()];
    for end in [0, 1] {
        let mut ports: Vec<_> =
            courses.iter().enumerate().map(|(at, course)| (course.ends[end], goal(course, end), at)).collect();
        ports.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.y.total_cmp(&b.1.y)));
        for ports in ports.chunk_by(|a, b| a.0 == b.0) {
            let spread = spread(ports.iter().map(|&(body, goal, _)| bodies[body].angle(goal)).collect());
            ports.iter().zip(spread).for_each(|(&(.., at), angle)| angles[at][end] = angle);
        }
    }
    let curves = courses.iter().zip(angles).map(|(course, angles)| {
        let [left, right] = [0, 1].map(|end| bodies[course.ends[end]].towards(goal(course, end), angles[end]));
        let Some(&last) = course.level.last() else {
            // The arrow of an initial state has one length, however wide the columns are.
            let is_start = bodies[course.ends[0]].radius == 0.0;
            let start = if is_start {
                right[0] + (right[0] - bodies[course.ends[1]].cap(left[0])).unit() * 22.0
            } else {
                left[0]
            };
            return Curve([0.0, 0.33, 0.67, 1.0].map(|share| start + (right[0] - start) * share).into());
        };
        let stretches = course.level.windows(2).flat_map(|pair| {
            let half = Point::new((pair[1].x - pair[0].x) / 2.0, 0.0);
            [pair[0], pair[0] + half, pair[1] - half]
        });
        Curve(left.into_iter().chain(stretches).chain([last]).chain(right.into_iter().rev()).collect())
    });
    curves.collect()
}

/// Rising angles, pushed apart from the flattest one so that arrowheads do not cover each other.
fn spread(mut angles: Vec<f64>) -> Vec<f64> {
    let flattest = (0..angles.len()).min_by(|&a, &b| angles[a].abs().total_cmp(&angles[b].abs())).unwrap_or(0);
    let gap = PORT_ANGLE.min(2.0 * STEEPEST / angles.len() as f64);
    (flattest + 1..angles.len()).for_each(|at| angles[at] = angles[at].max(angles[at - 1] + gap));
    (0..flattest).rev().for_each(|at| angles[at] = angles[at].min(angles[at + 1] - gap));
    let last = angles.len().saturating_sub(1);
    let within =
        |(at, angle): (usize, f64)| angle.clamp(gap * at as f64 - STEEPEST, STEEPEST - gap * (last - at) as f64);
    angles.into_iter().enumerate().map(within).collect()
}

/// A loop that reaches out to `apex`.
pub(super) fn round(body: &Body, apex: Point) -> Curve {
    let flat = body.half_width - body.radius;
    let root = body.centre + Point::new((apex.x - body.centre.x).clamp(-flat, flat), 0.0);
    let out = (apex - root).unit();
    let across = out.across();
    let foot = |side: f64| root + (out * 0.93 + across * (0.36 * side)) * body.radius;
    let lead = |side: f64| foot(side) + out * (0.45 * (apex - foot(side)).length()) + across * (7.0 * side);
    let shoulder = |side: f64| apex + across * (13.0 * side);
    Curve(vec![foot(-1.0), lead(-1.0), shoulder(-1.0), apex, shoulder(1.0), lead(1.0), foot(1.0)])
}
