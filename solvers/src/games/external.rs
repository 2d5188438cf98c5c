//! Games given to the [`Solver`] that the user chose.

use maymust_base::phase::{self, Phase};
use maymust_base::{Error, ErrorKind, Limits, Result};

use super::claim::Claim;
use super::{Game, Identifiers, MeanPayoffGame, ParityGame, Player, Solution, Vertex, mean_payoff, parity};
use crate::external::Output;
use crate::{Format, Solver};

impl Solver {
    /// Solves a parity game. What an external solver leaves out is filled in, and the whole is checked.
    #[doc(hidden)]
    pub fn solve_parity(&self, game: &ParityGame, limits: &Limits) -> Result<Solution> {
        game.record_sizes();
        let Some(output) = self.external_output(Format::Parity, |out| game.write(out), limits)? else {
            return game.solve(limits);
        };
        let claim = parity::read_claim(&output.source, &Identifiers::plain(game.vertex_count()));
        let solution = complete(game, claim, "`paritysol N;`", &output, || game.solve(limits))?;
        game.check(&solution, limits).map_err(|error| blame(error, &output))?;
        Ok(solution)
    }

    /// Solves a mean-payoff game. What an external solver leaves out is filled in, and the whole is checked.
    #[doc(hidden)]
    pub fn solve_mean_payoff(&self, game: &MeanPayoffGame, limits: &Limits) -> Result<Solution> {
        game.record_sizes();
        let Some(output) = self.external_output(Format::MeanPayoff, |out| game.write(out), limits)? else {
            return game.solve(limits);
        };
        let claim = match mean_payoff::read_claim(&output.source, game.vertex_count()) {
            Ok(None) => parity::read_claim(&output.source, &Identifiers::plain(game.vertex_count())),
            other => other,
        };
        let solution = complete(game, claim, "`Winning regions: {…}`", &output, || game.solve(limits))?;
        game.check(&solution, limits).map_err(|error| blame(error, &output))?;
        Ok(solution)
    }
}

/// The solution that `output` stands for. An exit code of 10 or 20 is a claim about the first vertex.
fn complete<Label: Copy>(
    game: &Game<Label>,
    claim: Result<Option<Claim>>,
    expected: &str,
    output: &Output,
    solve: impl FnOnce() -> Result<Solution>,
) -> Result<Solution> {
    phase::enter(Phase::Check);
    let claim = claim.map_err(|error| error.with_kind(ErrorKind::Solver))?;
    if claim.is_none() && output.exit_answer.is_none() {
        return Err(output.error(format!("there is no solution in the output: expected {expected}")));
    }
    let mut claim = claim.unwrap_or_else(|| Claim::new(game.vertex_count()));
    if let Some(even_wins) = output.exit_answer {
        let winner = if even_wins { Player::Even } else { Player::Odd };
        let agreed = claim.set_winner(Vertex::FIRST, Some(winner.number() as u64));
        agreed.map_err(|_| output.error("the exit code and the solution disagree"))?;
    }
    claim.complete(game, solve).map_err(|error| blame(error, output))
}

fn blame(error: Error, output: &Output) -> Error {
    if error.kind() == ErrorKind::Solver { error.in_file(output.source.name()) } else { error }
}
