//! Pictures of specifications and of answers, as DOT for Graphviz, as SVG that needs no other program, or as TikZ.
//!
//! ```
//! use maymust::draw::{Image, Picture, Style};
//!
//! let spec: maymust::Spec = "state off { must press -> on }; state on { may fade -> off }".parse()?;
//! let svg = Picture::Spec(&spec).render(Image::Svg, &Style::default(), &maymust::Limits::default())?;
//! assert!(svg.text.contains(">press<"));
//! # Ok::<(), maymust::Error>(())
//! ```

mod answers;
mod cut;
mod diagram;
mod dot;
mod geometry;
mod layout;
mod net;
mod page;
mod panel;
mod svg;
mod text;
mod tikz;

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use maymust_base::{Error, Limits, Result, output};
use maymust_model::net::Net;
use maymust_model::{Spec, StateId};

use self::page::Page;

/// What to draw. Drawing panics if a state or position is not one of its specification.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Picture<'a> {
    /// One specification.
    Spec(&'a Spec),
    /// A specification with some states tinted. If it is too large, these and what follows them are drawn.
    Around {
        /// The specification.
        spec: &'a Spec,
        /// The states of interest.
        states: Vec<StateId>,
    },
    /// A specification with a run: each step is a state and the position of a transition of it.
    Run {
        /// The specification.
        spec: &'a Spec,
        /// The steps, in order.
        steps: Vec<(StateId, usize)>,
        /// The position of the step that follows the last one, unless the run is finite.
        loop_start: Option<usize>,
    },
    /// Two sides and pairs of their states.
    Relation {
        /// The refining side.
        left: &'a Spec,
        /// The refined side.
        right: &'a Spec,
        /// The related pairs.
        pairs: Vec<(StateId, StateId)>,
    },
    /// Two sides that do not refine, and a path of pairs from an initial one to one that fails.
    Play {
        /// The side that does not refine.
        left: &'a Spec,
        /// The other side.
        right: &'a Spec,
        /// The pairs, in order.
        path: Vec<(StateId, StateId)>,
        /// The steps of the left and of the right side along the path.
        steps: [Vec<(StateId, usize)>; 2],
        /// The steps of each side that the other cannot follow at the end.
        stuck: [Vec<(StateId, usize)>; 2],
    },
    /// The places and transitions of a net. [`Style::most_states`] bounds its places.
    Net(&'a Net),
}

/// A file format of pictures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Image {
    /// Input for Graphviz.
    Dot,
    /// A finished drawing.
    Svg,
    /// A `tikzpicture` for LaTeX.
    Tikz,
}

impl FromStr for Image {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.to_ascii_lowercase().as_str() {
            "dot" | "gv" => Ok(Self::Dot),
            "svg" => Ok(Self::Svg),
            "tikz" | "tex" | "pgf" => Ok(Self::Tikz),
            _ => Err(Error::input(format!("cannot draw as `{name}`")).help(
                "pictures are .tikz, .svg or .dot; `rsvg-convert` or Graphviz's `dot` makes PDF and PNG of them",
            )),
        }
    }
}

impl Image {
    /// The format that the extension of `path` names; DOT if there is none, as for `-`.
    pub fn of_path(path: &Path) -> Result<Self> {
        let Some(extension) = path.extension() else { return Ok(Self::Dot) };
        extension.to_string_lossy().parse().map_err(|error: Error| error.in_file(path.display()))
    }
}

/// The way from the initial states to the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Direction {
    /// From left to right.
    Right,
    /// From the top down.
    Down,
}

/// How to draw.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Style {
    /// The most states in a picture. A larger specification is cut down, and the picture says so.
    pub most_states: usize,
    /// The direction; by default the one in which the picture fits a page better.
    pub direction: Option<Direction>,
}

impl Default for Style {
    fn default() -> Self {
        Self { most_states: 30, direction: None }
    }
}

/// A rendered [`Picture`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Drawing {
    /// The content of the file.
    pub text: String,
    /// Whether it has every state and transition.
    pub is_whole: bool,
}

impl Picture<'_> {
    /// Draws the picture. The same input gives the same bytes.
    pub fn render(&self, image: Image, style: &Style, limits: &Limits) -> Result<Drawing> {
        let diagram = answers::diagram(self, style);
        let text = match image {
            Image::Dot => fmt::from_fn(|f| dot::write(&diagram, style, f)).to_string(),
            Image::Svg => {
                let page = Page::new(&diagram, style, limits)?;
                fmt::from_fn(|f| svg::write(&page, f)).to_string()
            }
            Image::Tikz => tikz::text(&Page::new(&diagram, style, limits)?)?,
        };
        Ok(Drawing { text, is_whole: diagram.panels.iter().all(|panel| panel.is_whole) })
    }

    /// Writes the picture in the default style, in the format of the extension of `path`.
    pub fn save(&self, path: impl AsRef<Path>, limits: &Limits) -> Result<()> {
        let drawing = self.render(Image::of_path(path.as_ref())?, &Style::default(), limits)?;
        output::write_text(path.as_ref(), &drawing.text)
    }
}
