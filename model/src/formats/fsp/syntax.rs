//! The syntax tree of FSP. Every `&str` is a slice of the file, so it also tells where it is.

use indexmap::IndexMap;
use maymust_base::Result;

use super::number::Number;

#[derive(Default)]
pub(super) struct File<'a> {
    /// Constants, ranges and sets, in order.
    pub declarations: Vec<(&'a str, Declaration<'a>)>,
    pub functions: IndexMap<&'a str, Function<'a>>,
    /// The definitions by name and by whether they are composite: MTSA lets one of each share a name.
    pub definitions: IndexMap<(&'a str, bool), Definition<'a>>,
    /// The keyword of each declaration that is no process, such as a fluent.
    pub others: IndexMap<&'a str, &'a str>,
    /// These hold the fault of a declaration in its place. One name may be declared for several ranges of indexes.
    pub fluents: IndexMap<&'a str, Vec<Result<FluentFamily<'a>>>>,
    pub progress: IndexMap<&'a str, Vec<Result<ProgressFamily<'a>>>>,
    /// The formulas by name, and by whether they are also processes: MTSA lets one of each share a name.
    pub asserts: IndexMap<(&'a str, bool), Result<Assert<'a>>>,
}

impl<'a> File<'a> {
    /// The formula that `name` means, with its key: the `assert`, if there are two.
    pub fn assert(&self, name: &str) -> Option<(&(&'a str, bool), &Result<Assert<'a>>)> {
        let position = [false, true].into_iter().find_map(|is_process| self.asserts.get_index_of(&(name, is_process)));
        self.asserts.get_index(position?)
    }

    pub fn is_constraint(&self, name: &str) -> bool {
        self.resolve(name)
            .is_some_and(|position| matches!(self.definitions[position].body, Body::Monitor("constraint")))
    }

    /// The position of the last definition, not counting those that only serve MTSA's analyses if there are others.
    pub fn default_definition(&self) -> Option<usize> {
        let is_model = |definition: &Definition| match definition.body {
            Body::Skipped(keyword) => !is_for_analysis(keyword),
            Body::Monitor(_) => false,
            _ => true,
        };
        self.definitions.values().rposition(is_model).or(self.definitions.len().checked_sub(1))
    }

    /// The position of the definition that another one means by `name`: the primitive one, if there are two.
    pub fn resolve(&self, name: &str) -> Option<usize> {
        [false, true].into_iter().find_map(|is_composite| self.definitions.get_index_of(&(name, is_composite)))
    }
}

pub(super) enum Declaration<'a> {
    Constant(Expression<'a>),
    Range(Domain<'a>),
    Set(Domain<'a>),
}

/// `def NAME(a, b) = …`.
pub(super) struct Function<'a> {
    pub parameters: Vec<&'a str>,
    pub body: Expression<'a>,
}

/// Names with their defaults.
pub(super) type Parameters<'a> = Vec<(&'a str, Expression<'a>)>;

pub(super) struct Definition<'a> {
    pub name: &'a str,
    pub modifiers: Vec<&'static str>,
    pub parameters: Parameters<'a>,
    pub body: Body<'a>,
    pub hiding: Option<Hiding<'a>>,
    /// `!{…}`: the only actions on which a `property` goes to `ERROR`.
    pub errors: Option<Domain<'a>>,
}

pub(super) enum Body<'a> {
    Primitive(Primitive<'a>),
    Composite(Composite<'a>, Option<Priority<'a>>),
    /// The formula of the same name, declared with this keyword: `ltl_property` or `constraint`.
    Monitor(&'static str),
    /// It uses this keyword or operator, which is not compiled.
    Skipped(&'a str),
}

pub(super) struct Primitive<'a> {
    /// The first is the process itself.
    pub locals: Vec<Local<'a>>,
    pub extension: Option<Domain<'a>>,
    pub relabels: Vec<Relabel<'a>>,
}

pub(super) struct Local<'a> {
    pub name: &'a str,
    pub indexes: Label<'a>,
    pub term: Term<'a>,
}

pub(super) enum Term<'a> {
    /// `P(1); Q; NAME[i]`.
    Reference {
        before: Vec<Call<'a>>,
        name: &'a str,
        indexes: Vec<Expression<'a>>,
    },
    If(Expression<'a>, Box<[Term<'a>; 2]>),
    /// `(foreach [i:R] a -> P | b -> Q)`.
    Choice {
        foreach: Label<'a>,
        options: Vec<Alternative<'a>>,
    },
}

/// `when guard a -> b -> then`.
pub(super) struct Alternative<'a> {
    pub guard: Option<Expression<'a>>,
    pub actions: Vec<Label<'a>>,
    pub then: Term<'a>,
}

/// A use of a definition.
pub(super) struct Call<'a> {
    pub name: &'a str,
    pub arguments: Vec<Expression<'a>>,
}

pub(super) enum Composite<'a> {
    Call(Call<'a>),
    Parallel(Vec<Composite<'a>>),
    If(Expression<'a>, Box<[Composite<'a>; 2]>),
    /// `forall [i:R] inner`.
    Forall(Label<'a>, Box<Composite<'a>>),
    /// `sharing::prefix:inner/{relabels}`.
    Renamed {
        sharing: Label<'a>,
        prefix: Label<'a>,
        inner: Box<Composite<'a>>,
        relabels: Vec<Relabel<'a>>,
    },
}

pub(super) struct Priority<'a> {
    /// `<<` or `>>`.
    pub sign: &'a str,
    pub actions: Domain<'a>,
}

pub(super) struct Hiding<'a> {
    /// Whether the actions are those that stay visible: `@`.
    pub is_interface: bool,
    pub actions: Domain<'a>,
}

pub(super) enum Relabel<'a> {
    Pair { new: Label<'a>, old: Label<'a> },
    Forall(Label<'a>, Vec<Relabel<'a>>),
}

/// `fluent NAME[indexes] = <on, off> initially …`.
pub(super) struct FluentFamily<'a> {
    pub indexes: Label<'a>,
    pub on: Label<'a>,
    pub off: Label<'a>,
    pub initially: Option<Expression<'a>>,
}

/// `progress NAME[indexes] = if condition then actions`.
pub(super) struct ProgressFamily<'a> {
    pub indexes: Label<'a>,
    pub condition: Option<Label<'a>>,
    pub actions: Label<'a>,
}

/// `assert NAME(parameters) = formula + extension`, or the same with `ltl_property` or `constraint`.
pub(super) struct Assert<'a> {
    pub parameters: Parameters<'a>,
    pub formula: Logic<'a>,
    pub extension: Option<Label<'a>>,
}

/// The formula of an assertion. Its operators are spelt as in Spot's syntax.
pub(super) enum Logic<'a> {
    /// Any one of these actions.
    Actions(Label<'a>),
    /// A fluent with its indexes, or an assertion with its arguments.
    Named(Call<'a>, Label<'a>),
    Rigid(Expression<'a>),
    Prefix(&'static str, Box<Logic<'a>>),
    Infix(&'a str, Vec<Logic<'a>>),
    Quantified {
        is_universal: bool,
        ranges: Label<'a>,
        formula: Box<Logic<'a>>,
    },
}

/// Parts that dots join. A label without parts stands for one empty name.
pub(super) type Label<'a> = Vec<Part<'a>>;

pub(super) enum Part<'a> {
    Word(&'a str),
    Index(Expression<'a>),
    /// Each value of the domain, which the variable holds from here on.
    Each(Option<&'a str>, Domain<'a>),
}

pub(super) enum Domain<'a> {
    NamedRange(&'a str),
    NamedSet(&'a str),
    /// The dots, and the bounds.
    Range(&'a str, Box<[Expression<'a>; 2]>),
    Set(Vec<Label<'a>>),
    /// The first set without the others.
    Difference(Vec<Domain<'a>>),
}

pub(super) enum Expression<'a> {
    Number(&'a str, Number),
    Name(&'a str),
    /// `'label`, `#label` or `@(label, position)`, after its sign.
    Label(&'a str, Label<'a>, Option<Box<Expression<'a>>>),
    Call(Call<'a>),
    Unary(&'a str, Box<Expression<'a>>),
    /// Operators that apply from left to right.
    Chain(Box<Expression<'a>>, Vec<(&'a str, Expression<'a>)>),
    /// `condition ? yes : no`.
    Conditional(Box<[Expression<'a>; 3]>),
}

impl<'a> Expression<'a> {
    /// The first token that is no parenthesis.
    pub fn start(&self) -> &'a str {
        match self {
            Self::Number(text, _) | Self::Name(text) | Self::Label(text, ..) | Self::Unary(text, _) => text,
            Self::Call(call) => call.name,
            Self::Chain(first, _) => first.start(),
            Self::Conditional(parts) => parts[0].start(),
        }
    }
}

/// Whether a skipped keyword belongs to scenarios or controllers, and not to modelling.
fn is_for_analysis(keyword: &str) -> bool {
    let modelling = ["++", "+cr", "+ca", "@", "closure", "component", "import", "probabilistic", "mdp"];
    !modelling.iter().any(|word| word.eq_ignore_ascii_case(keyword))
}
