//! A layered layout from left to right, after Sugiyama, Tagawa and Toda.
//!
//! Nodes go into columns (`rank`). An edge gets a slot in each column that it crosses, one of which
//! holds its label, so nothing overlaps. Slots are ordered for few crossings (`order`), moved so that
//! lines are short (`place`) and straight (`level`), and joined by curves (`route`).

mod level;
mod order;
mod place;
mod rank;
mod route;
#[cfg(test)]
mod tests;

use maymust_base::{Limit, Limits, Result};

use self::route::{Body, Course};
pub(super) use self::route::{Curve, Point};
use super::diagram::{Edge, Node, Panel, Shape};
use super::text;

pub(super) const NAME_SIZE: f64 = 13.0;
pub(super) const LABEL_SIZE: f64 = 12.0;
pub(super) const NOTE_SIZE: f64 = 11.5;
pub(super) const LINE_HEIGHT: f64 = 14.0;
const RADIUS: f64 = 17.0;
const FORK_RADIUS: f64 = 3.0;
/// How far a loop reaches beyond its state.
const LOOP_HEIGHT: f64 = 27.0;
/// What a slot counts towards [`Limit::Product`], as it is visited in many sweeps.
const SLOT_WEIGHT: usize = 200;

/// A place in a column, for a node or for an edge that passes.
#[derive(Clone, Debug, Default)]
struct Slot {
    column: usize,
    width: f64,
    /// The room that it takes above and below its centre.
    extent: [f64; 2],
    is_node: bool,
    /// The slots that it is joined to in the columns before and after, and how much a straight line matters.
    neighbours: [Vec<(usize, f64)>; 2],
}

pub(super) struct PlacedNode {
    pub centre: Point,
    pub half_width: f64,
    pub radius: f64,
    /// The middle of the top of its notes.
    pub notes: Point,
}

pub(super) struct PlacedEdge {
    pub curve: Curve,
    /// The middle of the top of its label.
    pub label: Point,
}

/// The nodes and edges of a panel, in their order, between the origin and `size`.
pub(super) struct Layout {
    pub size: Point,
    pub nodes: Vec<PlacedNode>,
    pub edges: Vec<PlacedEdge>,
}

/// The loops and notes of a node, and the side that each is on: 0 above, 1 below.
#[derive(Clone, Default)]
struct Trim {
    loops: Vec<usize>,
    loop_side: usize,
    note_side: usize,
    /// In the first column of states, notes hang out to the left, where no edge crosses them.
    notes_hang_out: bool,
}

fn label_size(edge: &Edge) -> Point {
    Point::new(text::widest(&edge.label, LABEL_SIZE), edge.label.len() as f64 * LINE_HEIGHT)
}

fn notes_size(node: &Node) -> Point {
    let width = text::widest(node.notes.iter().map(|(_, line)| line), NOTE_SIZE);
    Point::new(width, node.notes.len() as f64 * LINE_HEIGHT + if node.notes.is_empty() { 0.0 } else { 3.0 })
}

fn loop_width(edge: &Edge) -> f64 {
    label_size(edge).x.max(36.0) + 8.0
}

impl Trim {
    /// The size of the loops with their labels.
    fn loops_size(&self, panel: &Panel) -> Point {
        let edges = || self.loops.iter().map(|&edge| &panel.edges[edge]);
        let height = edges().map(|edge| LOOP_HEIGHT + label_size(edge).y + 2.0).fold(0.0, f64::max);
        Point::new(edges().map(loop_width).sum(), height)
    }

    /// How far the notes are moved to the left.
    fn overhang(&self, node: &Node) -> f64 {
        if self.notes_hang_out { (notes_size(node).x / 2.0 - RADIUS).max(0.0) } else { 0.0 }
    }

    /// The shape of `node` at `centre`, with the size of what lies above and below it.
    fn body(&self, panel: &Panel, node: &Node, centre: Point) -> Body {
        let (half_width, radius) = match node.shape {
            Shape::State => ((text::width(&node.name, NAME_SIZE) / 2.0 + 8.0).max(RADIUS), RADIUS),
            Shape::Fork => (FORK_RADIUS, FORK_RADIUS),
            Shape::Start => (0.0, 0.0),
        };
        let mut trim = [Point::default(); 2];
        let notes = notes_size(node) - Point::new(2.0 * self.overhang(node), 0.0);
        for (side, size) in [(self.loop_side, self.loops_size(panel)), (self.note_side, notes)] {
            trim[side] = Point::new(trim[side].x.max(size.x), trim[side].y + size.y);
        }
        // A name that nearly fits gets a circle.
        Body { centre, half_width: if half_width < radius + 3.0 { radius } else { half_width }, radius, trim }
    }
}

/// The slots of the nodes, then those of the edges.
struct Grid<'a> {
    panel: &'a Panel,
    slots: Vec<Slot>,
    /// For each edge that is no loop, its slots from left to right with both ends, and that of its label.
    tracks: Vec<Option<(Vec<usize>, Option<usize>)>>,
    trims: Vec<Trim>,
}

pub(super) fn layout(panel: &Panel, limits: &Limits) -> Result<Layout> {
    let mut grid = Grid::new(panel, limits)?;
    let columns = order::columns(&grid.slots, limits)?;
    // Where edges leave is known only after a first placement; loops and notes then move out of their way.
    grid.size_nodes();
    grid.choose_sides(&place::heights(&grid.slots, &columns, limits)?);
    grid.size_nodes();
    let heights = place::heights(&grid.slots, &columns, limits)?;
    Ok(grid.finish(&columns, &heights))
}

impl<'a> Grid<'a> {
    fn new(panel: &'a Panel, limits: &Limits) -> Result<Self> {
        let ranks = rank::ranks(panel);
        let crossed: usize = panel.edges.iter().map(|edge| ranks[edge.from].abs_diff(ranks[edge.to])).sum();
        let size = (crossed + ranks.len()).saturating_mul(SLOT_WEIGHT);
        let cure = "draw fewer states, write DOT for Graphviz, or raise the limit with --max-product";
        limits.check(Limit::Product, size, "the layout").map_err(|error| error.help(cure))?;
        let slots = ranks.iter().map(|&column| Slot { column, is_node: true, ..Slot::default() }).collect();
        let trims =
            ranks.iter().map(|&rank| Trim { note_side: 1, notes_hang_out: rank == 1, ..Trim::default() }).collect();
        let mut grid = Self { panel, slots, tracks: Vec::new(), trims };
        let mut degrees = vec![[0usize; 2]; ranks.len()];
        for edge in panel.edges.iter().filter(|edge| edge.from != edge.to) {
            let is_forward = ranks[edge.from] < ranks[edge.to];
            degrees[edge.from][usize::from(is_forward)] += 1;
            degrees[edge.to][usize::from(!is_forward)] += 1;
        }
        for (number, edge) in panel.edges.iter().enumerate() {
            grid.trims[edge.from].loops.extend((edge.from == edge.to).then_some(number));
            let track = (edge.from != edge.to).then(|| grid.add_track(edge, &degrees));
            grid.tracks.push(track);
        }
        Ok(grid)
    }

    fn add_track(&mut self, edge: &Edge, degrees: &[[usize; 2]]) -> (Vec<usize>, Option<usize>) {
        let mut ends = [edge.from, edge.to];
        ends.sort_by_key(|&end| self.slots[end].column);
        let [first, last] = ends.map(|end| self.slots[end].column);
        let mut track = vec![ends[0]];
        for column in first + 1..last {
            track.push(self.slots.len());
            self.slots.push(Slot { column, extent: [2.0; 2], ..Slot::default() });
        }
        track.push(ends[1]);
        // Beside the source, it is plain which edge a label belongs to.
        let label = (!edge.label.is_empty()).then(|| track[if ends[0] == edge.from { 1 } else { track.len() - 2 }]);
        if let Some(label) = label {
            let size = label_size(edge);
            (self.slots[label].width, self.slots[label].extent[0]) = (size.x, size.y + 3.0);
        }
        let is_short = track.len() <= 3;
        let stress = if edge.ink.is_highlight() { 3.0 } else { 1.0 };
        for (at, pair) in track.windows(2).enumerate() {
            // An edge runs level with the end that has fewer others, and fans out at the busier one.
            let rivals = match (at == 0, at + 2 == track.len()) {
                (true, true) => 0.5,
                (true, false) => degrees[ends[0]][1] as f64,
                (false, true) => degrees[ends[1]][0] as f64,
                (false, false) => 0.0,
            };
            let weight = stress
                * if rivals == 0.0 {
                    12.0
                } else if is_short {
                    4.0 + 2.0 / rivals
                } else {
                    1.0 + 0.5 / rivals
                };
            self.slots[pair[0]].neighbours[1].push((pair[1], weight));
            self.slots[pair[1]].neighbours[0].push((pair[0], weight));
        }
        (track, label)
    }

    fn size_nodes(&mut self) {
        for ((node, trim), slot) in self.panel.nodes.iter().zip(&self.trims).zip(&mut self.slots) {
            let body = trim.body(self.panel, node, Point::default());
            slot.width = body.trim.iter().map(|size| size.x).fold(2.0 * body.half_width, f64::max);
            slot.extent = body.trim.map(|size| body.radius + size.y);
        }
    }

    fn choose_sides(&mut self, heights: &[f64]) {
        for (node, trim) in self.trims.iter_mut().enumerate() {
            let offsets =
                self.slots[node].neighbours.iter().flatten().map(|&(other, _)| heights[other] - heights[node]);
            let downwards: f64 = offsets.filter(|offset| offset.abs() > 6.0).map(f64::signum).sum();
            if self.panel.nodes[node].notes.is_empty() {
                trim.loop_side = usize::from(downwards < 0.0);
            } else {
                trim.note_side = usize::from(downwards <= 0.0);
                trim.loop_side = 1 - trim.note_side;
            }
        }
    }

    fn finish(&self, columns: &[Vec<usize>], heights: &[f64]) -> Layout {
        let mut spans = place::spans(&self.slots, columns, heights);
        let overhangs = self.panel.nodes.iter().zip(&self.trims).zip(&self.slots).map(|((node, trim), slot)| {
            trim.overhang(node) + notes_size(node).x / 2.0 - spans[slot.column].iter().sum::<f64>() / 2.0
        });
        let margin = overhangs.fold(0.0, f64::max);
        spans.iter_mut().flatten().for_each(|border| *border += margin);
        let centre = |slot: usize| Point::new(spans[self.slots[slot].column].iter().sum::<f64>() / 2.0, heights[slot]);
        let nodes = self.panel.nodes.iter().zip(&self.trims).enumerate();
        let bodies: Vec<_> = nodes.map(|(slot, (node, trim))| trim.body(self.panel, node, centre(slot))).collect();
        let course = |(track, _): &(Vec<usize>, _)| {
            let level = track[1..track.len() - 1].iter().flat_map(|&slot| {
                let [left, right] = spans[self.slots[slot].column];
                [-0.45, 0.45].map(|share| centre(slot) + Point::new(share * (right - left), 0.0))
            });
            Course { ends: [track[0], track[track.len() - 1]], level: level.collect() }
        };
        let courses: Vec<_> = self.tracks.iter().flatten().map(course).collect();
        let mut curves = route::curves(&bodies, &courses).into_iter();
        let edges = self.panel.edges.iter().zip(&self.tracks).enumerate().filter_map(|(number, (edge, track))| {
            let Some((track, label)) = track else { return Some(self.place_loop(number, &bodies[edge.from])) };
            let label =
                label.map_or(Point::default(), |slot| centre(slot) - Point::new(0.0, self.slots[slot].extent[0]));
            curves
                .next()
                .map(|curve| PlacedEdge { curve: if track[0] == edge.from { curve } else { curve.reversed() }, label })
        });
        let edges = edges.collect();
        let nodes = bodies.iter().zip(&self.trims).zip(&self.panel.nodes).map(|((body, trim), node)| {
            let below = if trim.note_side == 1 { body.radius + 3.0 } else { -body.radius - body.trim[0].y };
            let Body { centre, half_width, radius, .. } = *body;
            PlacedNode { centre, half_width, radius, notes: centre + Point::new(-trim.overhang(node), below) }
        });
        let bottom = self.slots.iter().zip(heights).map(|(slot, height)| height + slot.extent[1]).fold(0.0, f64::max);
        Layout { size: Point::new(spans.last().map_or(0.0, |span| span[1]), bottom), nodes: nodes.collect(), edges }
    }

    fn place_loop(&self, number: usize, body: &Body) -> PlacedEdge {
        let edge = &self.panel.edges[number];
        let trim = &self.trims[edge.from];
        let before: f64 = trim
            .loops
            .iter()
            .take_while(|&&other| other != number)
            .map(|&other| loop_width(&self.panel.edges[other]))
            .sum();
        let (reach, is_below) = (body.radius + LOOP_HEIGHT, trim.loop_side == 1);
        let apex = Point::new(
            before + (loop_width(edge) - trim.loops_size(self.panel).x) / 2.0,
            if is_below { reach } else { -reach },
        );
        let label = body.centre + apex + Point::new(0.0, if is_below { 2.0 } else { -label_size(edge).y - 2.0 });
        PlacedEdge { curve: route::round(body, body.centre + apex), label }
    }
}
