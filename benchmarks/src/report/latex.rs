//! The scores as a LaTeX table.

use super::summary::{HEADINGS, TEXT_COLUMNS};
use super::{Report, printable};

impl Report<'_> {
    /// A `tabular` that needs no package.
    pub fn latex(&self) -> String {
        let columns = "l".repeat(TEXT_COLUMNS) + &"r".repeat(HEADINGS.len() - TEXT_COLUMNS);
        let mut text = format!("\\begin{{tabular}}{{{columns}}}\n\\hline\n{} \\\\\n", HEADINGS.join(" & "));
        for scores in self.scores.chunk_by(|a, b| a.format == b.format) {
            text += "\\hline\n";
            for score in scores {
                text += &(score.cells().iter().map(|cell| escaped(cell)).collect::<Vec<_>>().join(" & ") + " \\\\\n");
            }
        }
        text + "\\hline\n\\end{tabular}\n"
    }
}

fn escaped(text: &str) -> String {
    let escape = |c| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        // After `\\`, a bracket or star would be read as its argument.
        '[' | ']' | '*' => format!("{{{c}}}"),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '<' => "\\textless{}".into(),
        '>' => "\\textgreater{}".into(),
        '|' => "\\textbar{}".into(),
        _ => c.to_string(),
    };
    printable(text).chars().map(escape).collect::<String>().replace("--", "-{}-")
}
