//! Reading an instance of any format.

use maymust_base::{Limits, Result, Source, dot};

use super::{Format, dimacs, qcir};
use crate::Instance;
use crate::games::{MeanPayoffGame, ParityGame};

impl Format {
    /// The format of a file, by its content.
    pub fn detect(source: &Source) -> Result<Self> {
        let mut lines = source.text().lines().map(str::trim_ascii).filter(|line| !line.is_empty());
        let mut statements = lines.clone().filter(|line| !line.starts_with(['c', '#']));
        let first = statements.next();
        let keyword = first.and_then(|line| line.split(|c: char| !c.is_ascii_alphabetic()).next()).unwrap_or_default();
        if keyword == "p" {
            let is_quantified = statements.next().is_some_and(|line| line.starts_with(['a', 'e']));
            Ok(if is_quantified { Self::Qdimacs } else { Self::Dimacs })
        } else if lines.next().is_some_and(|line| line.starts_with("#QCIR"))
            || ["free", "exists", "forall", "output"].iter().any(|word| word.eq_ignore_ascii_case(keyword))
        {
            Ok(Self::Qcir)
        } else if dot::is_graph(source) {
            Ok(Self::MeanPayoff)
        } else if ParityGame::is_written_in(source) {
            Ok(Self::Parity)
        } else {
            let at = first.map_or(0, |line| source.offset_of(line));
            Err(source
                .error(at, if first.is_some() { "this is no solver instance" } else { "the file holds no instance" })
                .help("an instance starts with `p cnf VARIABLES CLAUSES`, `#QCIR-G14`, `parity N;` or `digraph`"))
        }
    }
}

impl Instance {
    /// Reads a file of any format. Oddities that do not change its meaning are left as warnings in `source`.
    #[doc(hidden)]
    pub fn read(source: &Source, limits: &Limits) -> Result<Self> {
        Self::read_with_names(source, limits).map(|(instance, _)| instance)
    }

    /// The same, and for QCIR the names of the variables from 1 on.
    #[doc(hidden)]
    pub fn read_with_names(source: &Source, limits: &Limits) -> Result<(Self, Option<Vec<String>>)> {
        Ok(match Format::detect(source)? {
            Format::Dimacs | Format::Qdimacs => (dimacs::read(source, limits)?, None),
            Format::Qcir => qcir::read(source, limits).map(|(formula, names)| (Self::Qbf(formula), Some(names)))?,
            Format::Parity => (Self::Parity(ParityGame::read(source, limits)?.0), None),
            Format::MeanPayoff => (Self::MeanPayoff(MeanPayoffGame::read(source, limits)?.0), None),
        })
    }
}
