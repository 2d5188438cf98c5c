//! A layered layout, after Sugiyama, Tagawa and Toda, in the shape that suits a page best.
//!
//! A *plan* (`plan`) puts the nodes into columns (`rank`) and says which way the columns run. An edge gets a *slot* in
//! each column that it crosses, one of which holds its label, so that nothing overlaps (`grid`). The slots are ordered
//! for few crossings (`order`), moved so that lines are short (`place`) and straight (`level`), and joined by curves
//! (`route`). All of these work from left to right. For a picture that runs down, the sizes of text and states have
//! their axes exchanged on the way in, and all points on the way out.
//!
//! One layout costs a few hundred sweeps over the slots. At most [`MOST_TRIED`] plans are laid out.

mod grid;
mod level;
mod order;
mod place;
mod plan;
mod rank;
mod route;
mod shapes;
#[cfg(test)]
mod tests;

use maymust_base::{Limit, Limits, Result};

pub(super) use self::plan::{Plan, plans};
use super::Direction;
use super::diagram::Panel;
use super::geometry::{Curve, Point};

pub(super) const NAME_SIZE: f64 = 13.0;
pub(super) const LABEL_SIZE: f64 = 12.0;
pub(super) const NOTE_SIZE: f64 = 11.5;
pub(super) const LINE_HEIGHT: f64 = 14.0;
/// The height of a transition's box. It is flatter than a state, so that its corners cover no arrowhead.
pub(super) const BOX_HEIGHT: f64 = 25.0;

/// What a slot counts towards [`Limit::Product`], as it is visited in many sweeps.
const SLOT_WEIGHT: usize = 200;
/// How many plans are laid out in full, and how many slots they may have together if there is more than one.
const MOST_TRIED: usize = 6;
const SLOTS_TRIED: usize = 6_000;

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

impl Slot {
    /// The space between two slots of a column, by how many of them are nodes.
    const AIR: [f64; 3] = [7.0, 13.0, 24.0];

    /// The least distance from the centre of this slot to that of the next one down its column.
    fn separation(&self, lower: &Self) -> f64 {
        self.extent[1] + Self::AIR[usize::from(self.is_node) + usize::from(lower.is_node)] + lower.extent[0]
    }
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
    crossings: usize,
}

/// Lays out the most promising plans for a panel that has `room` on the page, and keeps the best result.
pub(super) fn layout(panel: &Panel, direction: Option<Direction>, room: Point, limits: &Limits) -> Result<Layout> {
    let plans = plans(panel, direction, room);
    let cure = "draw fewer states, write DOT for Graphviz, or raise the limit with --max-product";
    let mut slots = plans[0].slots;
    limits.check(Limit::Product, slots.saturating_mul(SLOT_WEIGHT), "the layout").map_err(|error| error.help(cure))?;
    let attempt = |plan: &Plan| -> Result<_> {
        let layout = grid::lay_out(panel, plan, limits)?;
        // A crossing for each edge spoils a picture about as much as a fifth less size.
        let tangle = layout.crossings as f64 / panel.edges.len().max(1) as f64;
        Ok((plan.merit(layout.size, room) / (1.0 + 0.25 * tangle).min(1.6), layout))
    };
    let mut best = attempt(&plans[0])?;
    for plan in plans.iter().take(MOST_TRIED).skip(1) {
        slots += plan.slots;
        // A real layout is hardly ever smaller than its estimate.
        if slots > SLOTS_TRIED || plan.merit(plan.estimate, room) <= best.0 {
            break;
        }
        let next = attempt(plan)?;
        if next.0 > best.0 {
            best = next;
        }
    }
    Ok(best.1)
}
