//! What a question hands to a solver.

use std::io::{self, Write};
use std::path::Path;

use maymust_base::{Compression, Error, Result, output, phase};

use crate::formats::{Numbering, write};
use crate::games::{MeanPayoffGame, ParityGame};
use crate::{Cnf, Format, Qbf, QuantifiedCircuit};

/// A problem for a solver: a formula or a game, to [save](Instance::save). Its variants are no part of the API.
#[derive(Clone, Debug)]
pub enum Instance {
    /// Is the formula satisfiable?
    #[doc(hidden)]
    Cnf(Cnf),
    /// Is the formula true?
    #[doc(hidden)]
    Qbf(QuantifiedCircuit),
    /// Is the formula true? It came as clauses, from a QDIMACS file.
    #[doc(hidden)]
    PrenexCnf(Qbf),
    /// Does player 0 win vertex 0?
    #[doc(hidden)]
    Parity(ParityGame),
    /// Does player 0 get a mean payoff above 0 from the first vertex?
    #[doc(hidden)]
    MeanPayoff(MeanPayoffGame),
}

impl Instance {
    /// The format in which it is written unless another is asked for.
    #[doc(hidden)]
    pub fn format(&self) -> Format {
        match self {
            Self::Cnf(_) => Format::Dimacs,
            Self::Qbf(_) | Self::PrenexCnf(_) => Format::Qdimacs,
            Self::Parity(_) => Format::Parity,
            Self::MeanPayoff(_) => Format::MeanPayoff,
        }
    }

    /// The format that [`Instance::save`] writes to `path`: QCIR for a circuit and `*.qcir`.
    #[doc(hidden)]
    pub fn format_at(&self, path: &Path) -> Result<Format> {
        let plain = if Compression::of_path(path).is_some() { &path.with_extension("") } else { path };
        match plain.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(Format::Qcir.extension())) {
            false => Ok(self.format()),
            true if matches!(self, Self::Qbf(_)) => Ok(Format::Qcir),
            true => Err(Error::input("only a quantified circuit can be written as QCIR")
                .in_file(path.display())
                .help(format!("name the file *.{}", self.format().extension()))),
        }
    }

    /// Writes the file that solvers read; `-` is standard output.
    pub fn save(&self, path: &Path) -> Result<()> {
        self.save_with_comments(path, &[])
    }

    /// The same, with lines of comment at the top. PGSolver's format has no comments and leaves them out.
    #[doc(hidden)]
    pub fn save_with_comments(&self, path: &Path, comments: &[String]) -> Result<()> {
        let format = self.format_at(path)?;
        output::write_file(path, |out| self.write(out, format, comments))
    }

    /// Writes the text of the file. `format` matters only for a circuit: QCIR, or else QDIMACS.
    #[doc(hidden)]
    pub fn write(&self, out: &mut dyn Write, format: Format, comments: &[String]) -> io::Result<()> {
        match self {
            Self::Cnf(cnf) => write::clauses(out, None, cnf, &Numbering::of_clauses(cnf), comments),
            Self::PrenexCnf(qbf) => {
                write::clauses(out, Some(qbf.prefix()), qbf.matrix(), &Numbering::of_clauses(qbf.matrix()), comments)
            }
            Self::Qbf(formula) if format == Format::Qcir => {
                let numbering = Numbering::inputs_first(formula, formula.circuit().cone(formula.output()));
                write::circuit(out, formula, &numbering, comments)
            }
            Self::Qbf(formula) => {
                let qbf = formula.to_qbf();
                let numbering = Numbering::inputs_first(formula, qbf.matrix().occurring_variables());
                write::clauses(out, Some(qbf.prefix()), qbf.matrix(), &numbering, comments)
            }
            Self::Parity(game) => game.write(out),
            Self::MeanPayoff(game) => write::comment_lines(out, "//", comments).and_then(|()| game.write(out)),
        }
    }

    /// Its sizes by name: `variables` and `clauses`, with `blocks` for a QBF; or `vertices` and `edges`.
    pub fn sizes(&self) -> Vec<(&'static str, usize)> {
        match self {
            Self::Cnf(cnf) => cnf.sizes(),
            Self::Qbf(formula) => formula.to_qbf().sizes(),
            Self::PrenexCnf(qbf) => qbf.sizes(),
            Self::Parity(game) => vec![("vertices", game.vertex_count()), ("edges", game.edge_count())],
            Self::MeanPayoff(game) => vec![("vertices", game.vertex_count()), ("edges", game.edge_count())],
        }
    }
}

impl Cnf {
    pub(crate) fn sizes(&self) -> Vec<(&'static str, usize)> {
        vec![("variables", self.occurring_variables().len()), ("clauses", self.clause_count())]
    }
}

impl Qbf {
    pub(crate) fn sizes(&self) -> Vec<(&'static str, usize)> {
        let numbering = Numbering::of_clauses(self.matrix());
        let blocks = self.prefix().renamed(|var| numbering.var(var)).blocks().len();
        [self.matrix().sizes(), vec![("blocks", blocks)]].concat()
    }
}

/// Notes sizes for `--stats`. They are worked out only if somebody is measuring.
pub(crate) fn record_sizes(sizes: impl FnOnce() -> Vec<(&'static str, usize)>) {
    if phase::current().is_some() {
        sizes().into_iter().for_each(|(name, size)| phase::record_size(name, size));
    }
}
