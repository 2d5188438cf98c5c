//! The Pareto front as a picture.

use super::Design;
use crate::plot::{Mark, staircase};

/// An SVG picture of the least running cost for each budget. A point's tooltip names its hardware.
pub fn plot_front(front: &[Design]) -> String {
    let mark = |design: &Design| {
        let (cost, investment, hardware) = (design.running_cost(), design.investment(), design.hardware().join(", "));
        let tooltip = format!("running cost {cost} for an investment of {investment}: {hardware}");
        let (label, tooltip) = (cost.to_string(), tooltip.trim_end_matches(": ").into());
        Mark { at: (investment as f64, cost.to_f64()), label, tooltip }
    };
    staircase(&Vec::from_iter(front.iter().map(mark)), ["investment", "running cost"], 0.0)
}
