//! Specifications and equations, made comparable with each other.
//!
//! Equations leave free the actions that they do not mention, and know no labels or spans. What they mean as a
//! specification therefore depends on the other operands, and on the question.
//!
//! ```
//! use maymust::operands::Operands;
//! use maymust::{Limits, refine};
//!
//! let operands = Operands::default()
//!     .with_spec("state s { label busy; must work -> s; may rest -> s }".parse()?)
//!     .with_equations("X = <work>true & [work]X".parse()?);
//! let [left, right] = operands.for_refinement(&Limits::default())?;
//! assert!(refine(&left, &right)?.holds());
//! # Ok::<(), maymust::Error>(())
//! ```

use maymust_analysis::expansion::{Keep, expand_one};
use maymust_analysis::hml::without_labels_and_spans;
use maymust_base::{Error, Limits, Result};
use maymust_model::net::Net;
use maymust_model::rewrite::{Side, System};
use maymust_model::{Spec, SpecBuilder, admit};

use crate::equations::Equations;

#[derive(Clone, Debug)]
enum Operand {
    Spec(Box<Spec>),
    Equations(Box<Equations>),
    Net(Box<Net>),
    System(Box<System>),
}

/// A side of a refinement that has not been unfolded.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub enum Folded {
    Spec(Box<Spec>),
    System(Box<System>),
}

impl Folded {
    pub fn side(&self) -> Side<'_> {
        match self {
            Self::Spec(spec) => Side::Spec(spec),
            Self::System(system) => Side::System(system),
        }
    }
}

/// The operands of one question or operation, in their order.
#[derive(Clone, Debug, Default)]
pub struct Operands(Vec<Operand>);

impl Operands {
    /// Adds a specification.
    #[must_use]
    pub fn with_spec(mut self, spec: Spec) -> Self {
        self.0.push(Operand::Spec(Box::new(spec)));
        self
    }

    /// Adds equations.
    #[must_use]
    pub fn with_equations(mut self, equations: Equations) -> Self {
        self.0.push(Operand::Equations(Box::new(equations)));
        self
    }

    /// Adds a net. It is unfolded when a specification is needed.
    #[must_use]
    pub fn with_net(mut self, net: Net) -> Self {
        self.0.push(Operand::Net(Box::new(net)));
        self
    }

    /// Whether an operand is a net.
    #[doc(hidden)]
    pub fn has_net(&self) -> bool {
        self.0.iter().any(|operand| matches!(operand, Operand::Net(_)))
    }

    /// A net for each operand. An MTS becomes one with a single token, and with the channels of its actions if asked.
    #[doc(hidden)]
    pub fn into_nets(self, adds_channels: bool, limits: &Limits) -> Result<Vec<Net>> {
        // Equations are translated beside a specification that has the net's actions and nothing else.
        let stand_in = |operand| match operand {
            Operand::Net(net) => (Operand::Spec(Box::new(net.alphabet())), Some(*net)),
            other => (other, None),
        };
        let (operands, nets): (Vec<_>, Vec<_>) = self.0.into_iter().map(stand_in).unzip();
        let net = |(net, spec): (Option<Net>, Spec)| match net {
            Some(net) => Ok(net),
            None if adds_channels => Net::of_spec(&spec),
            None => Net::of_spec(&spec)?.without_channels(),
        };
        nets.into_iter().zip(Self(operands).into_specs(limits)?).map(net).collect()
    }

    /// Adds a rewrite system. It is unfolded when a specification is needed.
    #[must_use]
    pub fn with_system(mut self, system: System) -> Self {
        self.0.push(Operand::System(Box::new(system)));
        self
    }

    /// Whether an operand is a rewrite system.
    #[doc(hidden)]
    pub fn has_system(&self) -> bool {
        self.0.iter().any(|operand| matches!(operand, Operand::System(_)))
    }

    /// The operands as the sides of a refinement: a file's question stands for its right term on the right, and alone for
    /// both of its terms.
    #[doc(hidden)]
    #[must_use]
    pub fn into_sides(mut self) -> Self {
        if let [Operand::System(last)] | [_, Operand::System(last)] = &mut self.0[..]
            && let Some(right) = last.take_right_side()
        {
            self.0.truncate(1);
            self.0.push(Operand::System(Box::new(right)));
        }
        self
    }

    /// Puts the values that the first operand has fixed into the others, for a question with shared parameters.
    #[must_use]
    pub fn sharing_fixed(self) -> Self {
        let fixed = if let Some(Operand::Spec(first)) = self.0.first() { first.fixed().to_vec() } else { Vec::new() };
        let share = |operand| match operand {
            Operand::Spec(spec) => Operand::Spec(Box::new(spec.with_fixed(&fixed))),
            other => other,
        };
        Self(self.0.into_iter().map(share).collect())
    }

    /// If these are a specification and then equations, takes the equations out, and gives both.
    pub(crate) fn split_off_equations(&mut self) -> Option<(&Spec, Equations)> {
        if self.are_equations() != [false, true] {
            return None;
        }
        match (self.0.pop(), self.0.first()) {
            (Some(Operand::Equations(equations)), Some(Operand::Spec(spec))) => Some((spec, *equations)),
            _ => None,
        }
    }

    /// The number of operands.
    #[doc(hidden)]
    pub fn count(&self) -> usize {
        self.0.len()
    }

    fn are_equations(&self) -> Vec<bool> {
        self.0.iter().map(|operand| matches!(operand, Operand::Equations(_))).collect()
    }

    /// A specification for each operand. Equations are translated over the actions of all operands.
    pub fn into_specs(self, limits: &Limits) -> Result<Vec<Spec>> {
        self.unfolded(limits)?.translated(|equations, specs, alphabet| {
            equations.over(specs)?.to_spec(alphabet.iter().map(String::as_str), limits)
        })
    }

    /// For a common implementation or a conjunction: equations also accept the labels and spans of the others.
    pub fn for_common(self, limits: &Limits) -> Result<Vec<Spec>> {
        self.unfolded(limits)?.translated(|equations, specs, alphabet| equations.beside_all(specs, alphabet, limits))
    }

    /// The operands with each net and rewrite system unfolded.
    #[doc(hidden)]
    pub fn unfolded(self, limits: &Limits) -> Result<Self> {
        let unfold = |operand| match operand {
            Operand::Net(net) => Ok(Operand::Spec(Box::new(net.unfold(limits)?))),
            Operand::System(system) => Ok(Operand::Spec(Box::new(system.into_spec(limits)?))),
            other => Ok(other),
        };
        self.0.into_iter().map(unfold).collect::<Result<_>>().map(Self)
    }

    /// A specification for each operand. `translate` gets equations, the operands that are none, and all actions.
    fn translated(self, translate: impl Fn(&Equations, &[&Spec], &[String]) -> Result<Spec>) -> Result<Vec<Spec>> {
        let specs = self.0.iter().filter_map(|it| if let Operand::Spec(spec) = it { Some(&**spec) } else { None });
        let (specs, mut alphabet): (Vec<_>, _) = (specs.collect(), Vec::new());
        let is_group =
            |name: &str| specs.iter().any(|it| it.actions().find(name).is_some_and(|id| it.groups().is_group(id)));
        for operand in self.0.iter().filter(|_| specs.len() < self.count()) {
            let actions = match operand {
                Operand::Spec(spec) => spec.actions(),
                Operand::Equations(equations) => equations.system.actions(),
                Operand::Net(net) => net.actions(),
                Operand::System(system) => system.actions(),
            };
            alphabet.extend(actions.iter().filter(|name| !is_group(name)).map(String::from));
        }
        let mut translations = Vec::new();
        for operand in &self.0 {
            if let Operand::Equations(equations) = operand {
                translations.push(translate(equations, &specs, &alphabet).map_err(|it| it.in_file(&equations.name))?);
            }
        }
        let mut translations = translations.into_iter();
        let spec = |operand| if let Operand::Spec(spec) = operand { Some(*spec) } else { translations.next() };
        Ok(self.0.into_iter().filter_map(spec).collect())
    }

    /// The two sides of a modal, weak or branching refinement.
    ///
    /// Beside equations, a side loses its labels and spans, and its groups are expanded.
    pub fn for_refinement(self, limits: &Limits) -> Result<[Spec; 2]> {
        let are_equations = self.are_equations();
        let [left, right] = two(self.into_sides().into_specs(limits)?)?;
        let plain = |spec: &Spec| {
            admit::known_spans(spec)?;
            Ok::<_, Error>(without_labels_and_spans(expand_one(spec, Keep::All, limits)?.as_ref().unwrap_or(spec)))
        };
        Ok(match are_equations[..] {
            [true, false] => [left, plain(&right)?],
            [false, true] => [plain(&left)?, right],
            _ => [left, right],
        })
    }

    /// The same, but a rewrite system stays as it is.
    #[doc(hidden)]
    pub fn for_rewriting(self, limits: &Limits) -> Result<[Folded; 2]> {
        // Equations are translated beside a specification that has the system's actions and nothing else.
        let stand_in = |operand| match operand {
            Operand::System(system) => {
                let mut alphabet = SpecBuilder::default();
                alphabet.actions = system.actions().clone();
                (Operand::Spec(Box::new(alphabet.finish())), Some(system))
            }
            other => (other, None),
        };
        let (operands, mut systems): (Vec<_>, Vec<_>) = self.into_sides().0.into_iter().map(stand_in).unzip();
        let specs = Self(operands).for_refinement(limits)?;
        Ok(specs.map(|spec| systems.remove(0).map_or_else(|| Folded::Spec(Box::new(spec)), Folded::System)))
    }

    /// The two sides of a thorough refinement. The left side stays as it is, since a counterexample must implement it.
    pub fn for_thorough(self, limits: &Limits) -> Result<[Spec; 2]> {
        if self.are_equations() == [false, true] { two(self.for_common(limits)?) } else { self.for_refinement(limits) }
    }
}

fn two(specs: Vec<Spec>) -> Result<[Spec; 2]> {
    specs.try_into().map_err(|specs: Vec<_>| Error::input(format!("a refinement has two sides, not {}", specs.len())))
}
