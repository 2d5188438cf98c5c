//! The sizes of states, labels, loops and notes, as a layout from left to right sees them.

use super::route::Body;
use super::{LABEL_SIZE, LINE_HEIGHT, NAME_SIZE, NOTE_SIZE};
use crate::draw::diagram::{Edge, Node, Panel, Shape};
use crate::draw::geometry::Point;
use crate::draw::{Direction, text};

const RADIUS: f64 = 17.0;
const FORK_RADIUS: f64 = 3.0;
/// How far a loop reaches beyond its state.
pub(super) const LOOP_HEIGHT: f64 = 27.0;
/// The space between text and the line or state that it belongs to.
pub(super) const TEXT_GAP: f64 = 3.0;

impl Direction {
    /// Takes a point or a size from the page to a layout from left to right, or back.
    pub(super) fn turn(self, point: Point) -> Point {
        if self == Self::Down { Point::new(point.y, point.x) } else { point }
    }
}

pub(super) fn label_size(edge: &Edge, direction: Direction) -> Point {
    direction.turn(Point::new(text::widest(&edge.label, LABEL_SIZE), edge.label.len() as f64 * LINE_HEIGHT))
}

/// The room that a label takes beside its line. Between upright lines it needs more, or it would seem to belong to both.
pub(super) fn label_room(edge: &Edge, direction: Direction) -> Point {
    let apart = if direction == Direction::Down && !edge.label.is_empty() { 9.0 } else { 0.0 };
    label_size(edge, direction) + Point::new(0.0, TEXT_GAP + apart)
}

pub(super) fn notes_size(node: &Node, direction: Direction) -> Point {
    let width = text::widest(node.notes.iter().map(|(_, line)| line), NOTE_SIZE);
    direction.turn(Point::new(width, node.notes.len() as f64 * LINE_HEIGHT))
}

/// The loops and notes of a node, and the side that each is on: 0 above, 1 below.
#[derive(Clone)]
pub(super) struct Trim {
    pub loops: Vec<usize>,
    pub loop_side: usize,
    pub note_side: usize,
    /// In the first column of states, notes hang out to the left, where no edge crosses them.
    notes_hang_out: bool,
    direction: Direction,
}

impl Trim {
    /// The trim of each node, with its loops above and its notes below.
    pub fn of_nodes(panel: &Panel, ranks: &[usize], direction: Direction) -> Vec<Self> {
        let new = |&rank| {
            let notes_hang_out = rank == 1 && direction == Direction::Right;
            Self { loops: Vec::new(), loop_side: 0, note_side: 1, notes_hang_out, direction }
        };
        let mut trims: Vec<_> = ranks.iter().map(new).collect();
        for (number, edge) in panel.edges.iter().enumerate().filter(|(_, edge)| edge.from == edge.to) {
            trims[edge.from].loops.push(number);
        }
        trims
    }

    pub fn loop_width(&self, edge: &Edge) -> f64 {
        label_size(edge, self.direction).x.max(36.0) + 8.0
    }

    /// The size of the loops with their labels.
    pub fn loops_size(&self, panel: &Panel) -> Point {
        let edges = || self.loops.iter().map(|&edge| &panel.edges[edge]);
        let height = edges().map(|edge| LOOP_HEIGHT + TEXT_GAP + label_size(edge, self.direction).y);
        Point::new(edges().map(|edge| self.loop_width(edge)).sum(), height.fold(0.0, f64::max))
    }

    /// How far the notes are moved to the left.
    pub fn overhang(&self, node: &Node) -> f64 {
        if self.notes_hang_out { (notes_size(node, self.direction).x / 2.0 - RADIUS).max(0.0) } else { 0.0 }
    }

    /// The shape of `node` at `centre`, with the size of what lies above and below it.
    pub fn body(&self, panel: &Panel, node: &Node, centre: Point) -> Body {
        let (straight, radius) = match node.shape {
            Shape::State | Shape::Transition { .. } => {
                (text::width(&node.name, NAME_SIZE) / 2.0 + 8.0 - RADIUS, RADIUS)
            }
            Shape::Fork => (0.0, FORK_RADIUS),
            Shape::Start => (0.0, 0.0),
        };
        let gap = if node.notes.is_empty() { 0.0 } else { TEXT_GAP };
        let notes = notes_size(node, self.direction) + Point::new(-2.0 * self.overhang(node), gap);
        let mut trim = [Point::default(); 2];
        for (side, size) in [(self.loop_side, self.loops_size(panel)), (self.note_side, notes)] {
            trim[side] = Point::new(trim[side].x.max(size.x), trim[side].y + size.y);
        }
        // A name that nearly fits gets a circle.
        let spine = self.direction.turn(Point::new(if straight < 3.0 { 0.0 } else { straight }, 0.0));
        // A row of labels is thinner than a column of them, so going down an edge has less room to clear its neighbours.
        let steepest = if self.direction == Direction::Down { 0.9 } else { 1.15 };
        Body { centre, spine, radius, trim, steepest }
    }
}
