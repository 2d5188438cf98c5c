//! What a picture holds, before it is laid out or written in a format.

/// The colour of a line or text, by its meaning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum Ink {
    #[default]
    Plain,
    /// Obligations and other remarks.
    Remark,
    /// What lies off the highlighted path, and counts of what is left out.
    Faint,
    /// The path to a cycle or a failure.
    Path,
    /// The cycle of a lasso, and a step that cannot be followed.
    Alarm,
}

impl Ink {
    /// The colours stay apart for readers with any common colour blindness.
    pub fn colour(self) -> &'static str {
        match self {
            Self::Plain => "#1a1a1a",
            Self::Remark => "#4a4a68",
            Self::Faint => "#808080",
            Self::Path => "#0065b0",
            Self::Alarm => "#c83200",
        }
    }

    pub fn is_highlight(self) -> bool {
        matches!(self, Self::Path | Self::Alarm)
    }

    /// The width of lines, in pixels.
    pub fn weight(self) -> f64 {
        if self.is_highlight() { 2.2 } else { 1.1 }
    }
}

/// A fill, and the colour of the lines that go with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Tint {
    pub fill: &'static str,
    pub line: &'static str,
}

impl Tint {
    pub const NONE: Self = Self { fill: "#ffffff", line: "#808080" };
    pub const PATH: Self = Self { fill: "#dcecfa", line: "#0065b0" };
    pub const ALARM: Self = Self { fill: "#fde0d4", line: "#c83200" };
    /// For telling related states from others.
    pub const PALETTE: [Self; 8] = [
        Self { fill: "#d3e8fa", line: "#2b7bba" },
        Self { fill: "#fde6bf", line: "#c98500" },
        Self { fill: "#d2f0e2", line: "#15916a" },
        Self { fill: "#f6dcea", line: "#b85c8f" },
        Self { fill: "#e3ddf7", line: "#7461bd" },
        Self { fill: "#f5f2bd", line: "#948c0c" },
        Self { fill: "#cdf0f3", line: "#1796a3" },
        Self { fill: "#e9ddd2", line: "#8c6a4a" },
    ];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    State,
    /// The box of a net's transition, dashed if that is optional.
    Transition {
        is_optional: bool,
    },
    /// The dot where a disjunctive obligation forks.
    Fork,
    /// The unseen tail of the arrow that marks an initial state.
    Start,
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub shape: Shape,
    pub name: String,
    /// Lines of text beside the node.
    pub notes: Vec<(Ink, String)>,
    pub ink: Ink,
    pub tint: Tint,
}

impl Node {
    pub fn new(shape: Shape, name: String, ink: Ink) -> Self {
        Self { shape, name, notes: Vec::new(), ink, tint: Tint::NONE }
    }
}

/// A line between the nodes at two positions of a [`Panel`]. It has an arrowhead unless it ends in a fork.
#[derive(Clone, Debug)]
pub(super) struct Edge {
    pub from: usize,
    pub to: usize,
    pub label: Vec<String>,
    pub is_dashed: bool,
    pub ink: Ink,
}

/// One specification.
#[derive(Clone, Debug, Default)]
pub(super) struct Panel {
    pub title: Option<String>,
    /// Lines about the whole: parameters, prices, and how much is left out.
    pub remarks: Vec<String>,
    pub is_whole: bool,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}

/// A dotted line from a node of the first panel to one of the second.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub nodes: [usize; 2],
    pub tint: Tint,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Diagram {
    pub panels: Vec<Panel>,
    pub links: Vec<Link>,
    /// Lines that say how to read the highlights.
    pub legend: Vec<(Ink, String)>,
}
