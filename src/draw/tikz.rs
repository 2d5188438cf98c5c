//! Writing a page as TikZ, to be `\input` into a paper. It needs `\usepackage{tikz}` and nothing else.
//!
//! Every look is a named style at the top, so that an author can change it in one place.

use std::fmt::{self, Display, Formatter, Write};

use maymust_base::{Error, Result};

use super::diagram::{Edge, Ink, Node, Shape, Tint};
use super::geometry::{Curve, Point};
use super::layout::{BOX_HEIGHT, LINE_HEIGHT, PlacedNode};
use super::page::{Frame, KEY_LENGTH, MARGIN, Page};

/// The points of TeX in a pixel.
const POINTS: f64 = 0.75;
/// TeX has no length beyond 16,383 points.
const LONGEST: f64 = 16_000.0;

const INKS: [(Ink, &str); 5] =
    [(Ink::Plain, "plain"), (Ink::Remark, "remark"), (Ink::Faint, "faint"), (Ink::Path, "stem"), (Ink::Alarm, "alarm")];

const STYLES: &str = r"  x=0.75pt, y=-0.75pt, >=stealth, inner sep=0pt, font=\fontsize{9}{10.5}\selectfont,
  must/.style={->},
  may/.style={->, dash pattern=on 3.75pt off 2.6pt},
  link/.style={line width=1.1pt, line cap=round, dash pattern=on 0pt off 3pt},
  state/.style={draw, fill=white, minimum height=25.5pt, rounded corners=12.7pt},
  fork/.style={circle, fill, minimum size=4.5pt},
  action/.style={fill=white, fill opacity=0.8, text opacity=1},
  note/.style={action, font=\fontsize{8}{10.5}\selectfont},
  caption/.style={anchor=west, font=\fontsize{8}{10.5}\selectfont},
";

/// The characters outside ASCII that every TeX can set as mathematics.
#[rustfmt::skip]
const MATHEMATICS: [(char, &str); 44] = [
    ('¬', "neg"), ('∧', "wedge"), ('∨', "vee"), ('⊕', "oplus"), ('⇒', "Rightarrow"), ('⇔', "Leftrightarrow"),
    ('→', "rightarrow"), ('≤', "leq"), ('…', "ldots"), ('α', "alpha"), ('β', "beta"), ('γ', "gamma"), ('δ', "delta"),
    ('ε', "varepsilon"), ('ζ', "zeta"), ('η', "eta"), ('θ', "theta"), ('ι', "iota"), ('κ', "kappa"), ('λ', "lambda"),
    ('μ', "mu"), ('ν', "nu"), ('ξ', "xi"), ('π', "pi"), ('ρ', "rho"), ('σ', "sigma"), ('τ', "tau"), ('υ', "upsilon"),
    ('φ', "varphi"), ('χ', "chi"), ('ψ', "psi"), ('ω', "omega"), ('Γ', "Gamma"), ('Δ', "Delta"), ('Θ', "Theta"),
    ('Λ', "Lambda"), ('Ξ', "Xi"), ('Π', "Pi"), ('Σ', "Sigma"), ('Φ', "Phi"), ('Ψ', "Psi"), ('Ω', "Omega"), ('∞', "infty"),
    ('•', "bullet"),
];

/// The accented letters that LaTeX sets in its default font encoding.
const ACCENTED: &str =
    "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĆćČčĎďĚěĞğıŁłŃńŇňŐőŒœŘřŚśŞşŠšŤťŮůŰűŹźŻżŽž";

/// `text` such that TeX prints it, and finds neither a command nor a ligature of signs in it.
fn escaped(text: &str) -> impl Display {
    fmt::from_fn(move |f| {
        text.chars().try_for_each(|c| match c {
            '#' | '%' | '&' | '_' => write!(f, "\\{c}"),
            '{' | '}' => write!(f, "$\\{c}$"),
            '<' | '>' | '|' => write!(f, "${{{c}}}$"),
            '\\' | '^' | '~' | '"' | '`' | '$' => write!(f, "\\texttt{{\\char{}}}", u32::from(c)),
            '-' | '\'' => write!(f, "{c}{{}}"),
            _ if c.is_ascii() || ACCENTED.contains(c) => f.write_char(c),
            _ => match MATHEMATICS.iter().find(|(symbol, _)| *symbol == c) {
                Some((_, command)) => write!(f, "$\\{command}$"),
                None => write!(f, "\\maymustchar{{{c}}}{{{:04X}}}", u32::from(c)),
            },
        })
    })
}

/// A colour `#rrggbb` in the syntax of xcolor.
fn colour(hex: &str) -> impl Display {
    let part = |at: usize| u8::from_str_radix(&hex[at..at + 2], 16).unwrap_or(0);
    fmt::from_fn(move |f| write!(f, "{{rgb,255:red,{};green,{};blue,{}}}", part(1), part(3), part(5)))
}

fn style(ink: Ink) -> &'static str {
    INKS.iter().find(|(known, _)| *known == ink).map_or("plain", |(_, name)| name)
}

/// The text of the picture, which shrinks to the width and height of the text around it.
pub(super) fn text(page: &Page) -> Result<String> {
    if page.size.x.max(page.size.y) * POINTS > LONGEST {
        return Err(
            Error::limit("the picture is larger than any length of TeX").help("draw fewer states, or write SVG")
        );
    }
    Ok(fmt::from_fn(|f| write(page, f)).to_string())
}

fn write(page: &Page, f: &mut Formatter<'_>) -> fmt::Result {
    let Point { x: width, y: height } = page.size * POINTS;
    writeln!(f, "% Needs \\usepackage{{tikz}}.\n\\begingroup")?;
    // XeTeX and LuaTeX take any character. pdfTeX would stop at it, and prints its number instead.
    writeln!(f, r"\def\maymustchar#1#2{{\ifdefined\Umathcode#1\else[U+#2]\fi}}%")?;
    writeln!(f, r"\pgfmathsetmacro\maymustscale{{min(1, \linewidth/{width:.0}.9, 0.9*\textheight/{height:.0}.9)}}%")?;
    write!(f, "\\scalebox{{\\maymustscale}}{{\\begin{{tikzpicture}}[\n{STYLES}")?;
    for (ink, name) in INKS {
        let width = ink.weight() * POINTS * 0.7;
        writeln!(f, "  {name}/.style={{color={}, line width={width:.2}pt}},", colour(ink.colour()))?;
    }
    writeln!(f, "]\n\\useasboundingbox (0,0) rectangle ({});", page.size)?;
    for (curve, hex) in &page.links {
        writeln!(f, "\\draw[link, color={}] {};", colour(hex), path(curve))?;
    }
    for (frame, prefix) in page.frames.iter().zip(if page.frames.len() == 1 { ["s", ""] } else { ["l", "r"] }) {
        if let Some(height) = frame.rule {
            writeln!(f, "\\draw[black!15] ({MARGIN},{height:.1}) -- ({:.1},{height:.1});", page.size.x - MARGIN)?;
        }
        write_frame(frame, prefix, f)?;
    }
    for caption in &page.captions {
        let (ink, at) = (style(caption.ink), caption.at + Point::new(0.0, LINE_HEIGHT / 2.0));
        if let Some(start) = caption.key {
            writeln!(f, "\\draw[{ink}] ({start}) -- +({KEY_LENGTH},0);")?;
        }
        let weight = if caption.is_bold { "\\bfseries " } else { "" };
        writeln!(f, "\\node[{ink}, caption] at ({at}) {{{weight}\\strut {}}};", escaped(caption.text))?;
    }
    f.write_str("\\end{tikzpicture}}%\n\\endgroup\n")
}

fn path(curve: &Curve) -> impl Display {
    fmt::from_fn(|f| {
        write!(f, "({})", curve.0[0])?;
        curve.0[1..].chunks(3).try_for_each(|it| write!(f, " .. controls ({}) and ({}) .. ({})", it[0], it[1], it[2]))
    })
}

fn write_frame(frame: &Frame, prefix: &str, f: &mut Formatter<'_>) -> fmt::Result {
    let Frame { panel, layout, origin, .. } = frame;
    writeln!(f, "\\begin{{scope}}[shift={{({origin})}}]")?;
    for (edge, placed) in frame.edges() {
        let Edge { to, is_dashed, ink, .. } = *edge;
        let head = if panel.nodes[to].shape == Shape::Fork { ", -" } else { "" };
        let modality = if is_dashed { "may" } else { "must" };
        writeln!(f, "\\draw[{}, {modality}{head}] {};", style(ink), path(&placed.curve))?;
    }
    for (edge, placed) in frame.edges() {
        write_lines(edge.label.iter().map(|line| (edge.ink, line)), placed.label, "action", f)?;
    }
    for (number, (node, placed)) in panel.nodes.iter().zip(&layout.nodes).enumerate() {
        write_node(node, placed, &format!("{prefix}{number}"), f)?;
    }
    f.write_str("\\end{scope}\n")
}

/// Writes centred lines below `top`.
fn write_lines<'a>(
    lines: impl Iterator<Item = (Ink, &'a String)>,
    top: Point,
    kind: &str,
    f: &mut Formatter<'_>,
) -> fmt::Result {
    lines.zip(0..).try_for_each(|((ink, line), row)| {
        let at = top + Point::new(0.0, (f64::from(row) + 0.5) * LINE_HEIGHT);
        writeln!(f, "\\node[{}, {kind}] at ({at}) {{\\vphantom{{bp}}{}}};", style(ink), escaped(line))
    })
}

fn write_node(node: &Node, placed: &PlacedNode, id: &str, f: &mut Formatter<'_>) -> fmt::Result {
    let (ink, centre) = (style(node.ink), placed.centre);
    match node.shape {
        Shape::Start => {}
        Shape::Fork => writeln!(f, "\\node[{ink}, fork] ({id}) at ({centre}) {{}};")?,
        Shape::State | Shape::Transition { .. } => {
            write!(f, "\\node[{ink}, state, minimum width={:.1}pt", 2.0 * placed.half_width * POINTS)?;
            if let Shape::Transition { is_optional } = node.shape {
                let dashes = if is_optional { ", may" } else { "" };
                write!(f, ", sharp corners, minimum height={:.1}pt{dashes}", BOX_HEIGHT * POINTS)?;
            }
            if node.tint != Tint::NONE {
                write!(f, ", fill={}", colour(node.tint.fill))?;
            }
            writeln!(f, "] ({id}) at ({centre}) {{\\vphantom{{bp}}{}}};", escaped(&node.name))?;
        }
    }
    write_lines(node.notes.iter().map(|(ink, line)| (*ink, line)), placed.notes, "note", f)
}
