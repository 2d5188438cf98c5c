//! A front of best trade-offs between two quantities, as a picture.

use std::borrow::Cow;

use maymust_base::xml::escape;

const WIDTH: f64 = 720.0;
const HEIGHT: f64 = 440.0;
const LEFT: f64 = 90.0;
const RIGHT: f64 = WIDTH - 30.0;
const TOP: f64 = 30.0;
const BOTTOM: f64 = HEIGHT - 60.0;
/// With more points than this, labels would overlap, and each point has only its tooltip.
const MOST_LABELS: usize = 12;

/// A linear scale from round numbers to pixels.
struct Axis {
    first: f64,
    step: f64,
    steps: usize,
    pixels: (f64, f64),
}

impl Axis {
    /// Covers `values` with a little to spare, in steps of 1, 2 or 5 times a power of ten and at least `finest`.
    fn new(values: impl Iterator<Item = f64> + Clone, finest: f64, pixels: (f64, f64)) -> Self {
        let (low, high) = (values.clone().reduce(f64::min).unwrap_or(0.0), values.reduce(f64::max).unwrap_or(0.0));
        let range = if high > low { high - low } else { high.abs().max(1.0) };
        // Ticks closer than this would not differ in floating point.
        let rough = (range / 6.0).max(finest).max(low.abs().max(high.abs()) * 1e-9);
        let power = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power).find(|&step| step >= rough);
        let step = step.unwrap_or(10.0 * power);
        let first = (low / step).floor() * step;
        Self { first, step, steps: ((high - first) / step + 1.3) as usize, pixels }
    }

    fn pixel(&self, value: f64) -> f64 {
        self.pixels.0 + (value - self.first) / (self.step * self.steps as f64) * (self.pixels.1 - self.pixels.0)
    }

    fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        let decimals = (-self.step.log10().floor()).max(0.0) as usize;
        let values = (0..=self.steps).map(|count| self.first + self.step * count as f64);
        values.map(move |value| (self.pixel(value), format!("{value:.decimals$}")))
    }
}

fn grid(across: &Axis, up: &Axis, [across_title, up_title]: [Cow<str>; 2]) -> Vec<String> {
    let mut lines = Vec::new();
    for (x, label) in across.ticks() {
        lines.push(format!(r##"<path d="M{x:.1} {TOP}V{BOTTOM}" stroke="#ddd"/>"##));
        lines.push(format!(r#"<text x="{x:.1}" y="{}" text-anchor="middle">{label}</text>"#, BOTTOM + 20.0));
    }
    for (y, label) in up.ticks() {
        lines.push(format!(r##"<path d="M{LEFT} {y:.1}H{RIGHT}" stroke="#ddd"/>"##));
        lines.push(format!(r#"<text x="{}" y="{:.1}" text-anchor="end">{label}</text>"#, LEFT - 8.0, y + 4.0));
    }
    let (middle_x, middle_y) = (LEFT.midpoint(RIGHT), TOP.midpoint(BOTTOM));
    lines.push(format!(r#"<text x="{middle_x}" y="{}" text-anchor="middle">{across_title}</text>"#, HEIGHT - 14.0));
    lines.push(format!(
        r#"<text transform="translate(18 {middle_y}) rotate(-90)" text-anchor="middle">{up_title}</text>"#
    ));
    lines
}

/// A point of a front.
pub(crate) struct Mark {
    pub at: (f64, f64),
    pub label: String,
    pub tooltip: String,
}

/// An SVG picture of `marks`, which go from left to right. The upward axis has no ticks closer than `finest`.
pub(crate) fn staircase(marks: &[Mark], titles: [&str; 2], finest: f64) -> String {
    let across = Axis::new(marks.iter().map(|mark| mark.at.0), 1.0, (LEFT, RIGHT));
    let up = Axis::new(marks.iter().map(|mark| mark.at.1), finest, (BOTTOM, TOP));
    let point = |mark: &Mark| (across.pixel(mark.at.0), up.pixel(mark.at.1));
    let mut lines = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" viewBox="0 0 {WIDTH} {HEIGHT}""#
        ),
        r#"  font-family="sans-serif" font-size="13">"#.into(),
        r#"<rect width="100%" height="100%" fill="white"/>"#.into(),
    ];
    lines.extend(grid(&across, &up, titles.map(escape)));
    if let Some((x, y)) = marks.first().map(point) {
        let stairs: String = marks[1..].iter().map(point).map(|(x, y)| format!("H{x:.1}V{y:.1}")).collect();
        lines.push(format!(
            r##"<path d="M{x:.1} {y:.1}{stairs}H{RIGHT}" fill="none" stroke="#26a" stroke-width="2"/>"##
        ));
    }
    for mark in marks {
        let ((x, y), label, tooltip) = (point(mark), escape(&mark.label), escape(&mark.tooltip));
        lines.push(format!(r##"<circle cx="{x:.1}" cy="{y:.1}" r="5" fill="#26a"><title>{tooltip}</title></circle>"##));
        if marks.len() <= MOST_LABELS {
            lines.push(format!(r#"<text x="{:.1}" y="{:.1}">{label}</text>"#, x + 8.0, y - 8.0));
        }
    }
    lines.join("\n") + "\n</svg>\n"
}
