//! The values of expressions, and the names that labels stand for.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::rc::Rc;

use indexmap::IndexSet;
use maymust_base::{Error, Limit, Limits, Result, Source, did_you_mean};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::number::Number;
use super::syntax::{Call, Declaration, Domain, Expression, File, Parameters, Part};

/// Labels can be built from labels, so their length needs a bound of its own.
const LONGEST_LABEL: usize = 1 << 12;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Value {
    Number(Number),
    Label(Rc<str>),
}

impl Value {
    fn of_label(label: &str) -> Self {
        label.parse::<i64>().map_or_else(|_| Self::Label(label.into()), |number| Self::Number(number.into()))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Label(label) => label.fmt(f),
        }
    }
}

/// The parameters and variables in force, innermost last.
pub(super) type Scope<'a> = Rc<Vec<(&'a str, Value)>>;

/// Knows a file's constants, ranges, sets and functions.
pub(super) struct Evaluator<'a> {
    pub source: &'a Source,
    pub limits: &'a Limits,
    pub file: &'a File<'a>,
    constants: FxHashMap<&'a str, Value>,
    ranges: FxHashMap<&'a str, [i64; 2]>,
    sets: FxHashMap<&'a str, Rc<[Value]>>,
    depth: Cell<usize>,
    warned: RefCell<FxHashSet<usize>>,
}

impl<'a> Evaluator<'a> {
    pub fn new(source: &'a Source, limits: &'a Limits, file: &'a File<'a>) -> Result<Self> {
        let (constants, ranges, sets, depth, warned) = Default::default();
        let (mut this, scope) =
            (Self { source, limits, file, constants, ranges, sets, depth, warned }, Scope::default());
        for (name, declaration) in &file.declarations {
            match declaration {
                Declaration::Constant(value) => drop(this.constants.insert(name, this.value(value, &scope)?)),
                Declaration::Range(bounds) => drop(this.ranges.insert(name, this.bounds(bounds, &scope)?)),
                Declaration::Set(set) => drop(this.sets.insert(name, this.elements(set, &scope)?)),
            }
        }
        Ok(this)
    }

    pub fn error(&self, at: &str, message: impl Into<String>) -> Error {
        self.locate(at, Error::input(message))
    }

    pub fn locate(&self, at: &str, error: Error) -> Error {
        self.source.locate(self.source.offset_of(at), error)
    }

    /// Works one level deeper. Functions and definitions nest more deeply than their text does.
    pub fn nested<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.limits.check(Limit::Nesting, self.depth.get(), "the definition, with those that it uses,")?;
        self.limits.check_time()?;
        self.depth.set(self.depth.get() + 1);
        let result = work();
        self.depth.set(self.depth.get() - 1);
        result
    }

    pub fn value(&self, expression: &Expression<'a>, scope: &Scope<'a>) -> Result<Value> {
        match expression {
            Expression::Number(_, number) => Ok(Value::Number(*number)),
            Expression::Name(name) => self.look_up(name, scope),
            _ => self.nested(|| self.compound(expression, scope)),
        }
    }

    fn compound(&self, expression: &Expression<'a>, scope: &Scope<'a>) -> Result<Value> {
        match expression {
            Expression::Number(..) | Expression::Name(_) => self.value(expression, scope),
            Expression::Label(sign, label, position) => self.select(sign, label, position.as_deref(), scope),
            Expression::Call(call) => self.apply(call, scope),
            Expression::Unary(operator, operand) => {
                let outcome = self.number(operand, scope)?.unary(operator);
                outcome.map(Value::Number).map_err(|cause| self.error(operator, cause))
            }
            Expression::Chain(first, rest) => {
                rest.iter().try_fold(self.value(first, scope)?, |left, (operator, right)| {
                    self.binary(left, operator, right, scope)
                })
            }
            Expression::Conditional(parts) => {
                self.value(&parts[if self.number(&parts[0], scope)?.is_zero() { 2 } else { 1 }], scope)
            }
        }
    }

    fn look_up(&self, name: &str, scope: &Scope<'a>) -> Result<Value> {
        let bound = scope.iter().rev().find(|(variable, _)| *variable == name).map(|(_, value)| value);
        bound.or_else(|| self.constants.get(name)).cloned().ok_or_else(|| {
            let constants = self.file.declarations.iter().map(|&(name, _)| name);
            let known = scope.iter().map(|&(name, _)| name).chain(constants.filter(|other| *other != name));
            let help = match name.starts_with(char::is_uppercase) {
                true => format!("declare it first: `const {name} = …`"),
                false => format!("bind it with `[{name}:RANGE]`, or write `'{name}` for the label"),
            };
            self.error(name, format!("`{name}` has no value here")).help(help).with_help(did_you_mean(name, known))
        })
    }

    fn binary(&self, left: Value, operator: &str, right: &Expression<'a>, scope: &Scope<'a>) -> Result<Value> {
        if let (Value::Number(number), "&&" | "||") = (&left, operator)
            && number.is_zero() == (operator == "&&")
        {
            return Ok(Value::Number((operator == "||").into()));
        }
        let number = match (left, self.value(right, scope)?) {
            (Value::Number(left), Value::Number(right)) => {
                let result = left.binary(operator, right).map_err(|cause| self.error(operator, cause))?;
                if operator == "/" && result.integer().is_none() {
                    self.warn_once(operator, || {
                        format!("`/` gives {result}, as in MTSA; `\\` rounds, as LTSA's `/` does")
                    });
                }
                result
            }
            (left, right) if matches!(operator, "==" | "!=") => ((left == right) == (operator == "==")).into(),
            _ => return Err(self.error(operator, format!("`{operator}` needs numbers, not labels"))),
        };
        Ok(Value::Number(number))
    }

    /// Warns, unless this place has had its warning.
    pub fn warn_once(&self, at: &str, message: impl FnOnce() -> String) {
        let offset = self.source.offset_of(at);
        if self.warned.borrow_mut().insert(offset) {
            self.source.warn(offset, message());
        }
    }

    fn number(&self, expression: &Expression<'a>, scope: &Scope<'a>) -> Result<Number> {
        match self.value(expression, scope)? {
            Value::Number(number) => Ok(number),
            Value::Label(label) => Err(self.error(expression.start(), format!("expected a number, found `'{label}`"))),
        }
    }

    pub fn holds(&self, condition: &Expression<'a>, scope: &Scope<'a>) -> Result<bool> {
        Ok(self.number(condition, scope)?.truncated() != 0)
    }

    pub fn is_positive(&self, expression: &Expression<'a>, scope: &Scope<'a>) -> Result<bool> {
        let above = self.number(expression, scope)?.binary(">", 0_i64.into());
        above.map(|above| !above.is_zero()).map_err(|cause| self.error(expression.start(), cause))
    }

    /// The scope in which the `parameters` of `name` have `arguments`, or their defaults if there are none.
    pub fn bind(&self, name: &str, parameters: &Parameters<'a>, mut arguments: Vec<Value>) -> Result<Scope<'a>> {
        if arguments.is_empty() {
            let defaults = parameters.iter().map(|(_, default)| self.value(default, &Scope::default()));
            arguments = defaults.collect::<Result<_>>()?;
        }
        if arguments.len() != parameters.len() {
            let message = format!("`{name}` takes {} arguments, not {}", parameters.len(), arguments.len());
            return Err(Error::input(message).help("give all of them, or none for the defaults"));
        }
        Ok(Rc::new(parameters.iter().map(|&(name, _)| name).zip(arguments).collect()))
    }

    /// A value that becomes part of a name.
    pub fn index(&self, expression: &Expression<'a>, scope: &Scope<'a>) -> Result<Value> {
        match self.value(expression, scope)? {
            Value::Number(number) if number.decimal_places().is_none() => Err(self
                .error(expression.start(), format!("the index {number} has no exact spelling"))
                .help("divide with `\\`, which rounds")),
            value => Ok(value),
        }
    }

    pub fn arguments(&self, call: &Call<'a>, scope: &Scope<'a>) -> Result<Vec<Value>> {
        call.arguments.iter().map(|argument| self.value(argument, scope)).collect()
    }

    fn apply(&self, call: &Call<'a>, scope: &Scope<'a>) -> Result<Value> {
        let function = &self.file.functions[call.name];
        if call.arguments.len() != function.parameters.len() {
            return Err(self.error(call.name, format!("`{}` takes {} arguments", call.name, function.parameters.len())));
        }
        // A `def` is a macro: its body sees the variables of the place where it is used.
        let arguments = function.parameters.iter().copied().zip(self.arguments(call, scope)?);
        self.value(&function.body, &Rc::new(scope.iter().cloned().chain(arguments).collect()))
    }

    fn select(&self, sign: &str, label: &[Part<'a>], at: Option<&Expression<'a>>, scope: &Scope<'a>) -> Result<Value> {
        let names = self.expand(label, scope)?;
        let position = match (sign, at) {
            ("#", _) => return Ok(Value::Number((names.len() as i64).into())),
            (_, Some(position)) => self.number(position, scope)?.truncated(),
            _ if names.len() == 1 => 0,
            _ => return Err(self.error(sign, "a label constant cannot be a set")),
        };
        let name = usize::try_from(position).ok().and_then(|position| names.get(position));
        let missing =
            || self.error(sign, format!("the set has {} labels, and none at position {position}", names.len()));
        name.map(|(name, _)| Value::of_label(name)).ok_or_else(missing)
    }

    fn bounds(&self, range: &Domain<'a>, scope: &Scope<'a>) -> Result<[i64; 2]> {
        match range {
            Domain::Range(_, bounds) => {
                Ok([self.number(&bounds[0], scope)?.truncated(), self.number(&bounds[1], scope)?.truncated()])
            }
            Domain::NamedRange(name) => Ok(self.ranges[name]),
            _ => unreachable!("the parser tells ranges from sets"),
        }
    }

    /// The distinct elements of a range or set, in order.
    pub fn elements(&self, domain: &Domain<'a>, scope: &Scope<'a>) -> Result<Rc<[Value]>> {
        let mut elements = IndexSet::<_, FxBuildHasher>::default();
        match domain {
            Domain::NamedSet(name) => return Ok(self.sets[name].clone()),
            Domain::NamedRange(at) | Domain::Range(at, _) => {
                let [low, high] = self.bounds(domain, scope)?;
                if low > high {
                    return Err(self.error(at, format!("the range {low}..{high} is empty")));
                }
                let size = usize::try_from(high.abs_diff(low)).unwrap_or(usize::MAX).saturating_add(1);
                self.limits.check(Limit::States, size, "the range").map_err(|error| self.locate(at, error))?;
                return Ok((low..=high).map(|number| Value::Number(number.into())).collect());
            }
            Domain::Set(labels) => {
                for label in labels {
                    let names = self.nested(|| self.expand(label, scope))?;
                    elements.extend(names.iter().map(|(name, _)| Value::of_label(name)));
                    self.limits.check(Limit::States, elements.len(), "a set")?;
                }
            }
            Domain::Difference(sets) => {
                let mut removed = FxHashSet::default();
                for set in &sets[1..] {
                    removed.extend(self.elements(set, scope)?.iter().cloned());
                }
                elements
                    .extend(self.elements(&sets[0], scope)?.iter().filter(|value| !removed.contains(value)).cloned());
            }
        }
        Ok(elements.into_iter().collect())
    }

    /// The names that a label stands for, each with the variables that it has bound.
    pub fn expand(&self, label: &[Part<'a>], scope: &Scope<'a>) -> Result<Vec<(String, Scope<'a>)>> {
        let mut names = vec![(String::new(), scope.clone())];
        for part in label {
            match part {
                Part::Word(word) => names.iter_mut().try_for_each(|(name, _)| append(name, word))?,
                Part::Index(index) => {
                    names.iter_mut().try_for_each(|(name, scope)| append(name, &self.index(index, scope)?))?;
                }
                Part::Each(variable, domain) => names = self.branch(&names, *variable, domain)?,
            }
        }
        Ok(names)
    }

    fn branch(
        &self,
        names: &[(String, Scope<'a>)],
        variable: Option<&'a str>,
        domain: &Domain<'a>,
    ) -> Result<Vec<(String, Scope<'a>)>> {
        // Counting first refuses a product that is too large before it takes much memory.
        let (mut domains, mut size) = (Vec::new(), 0);
        for (_, scope) in names {
            self.limits.check_time()?;
            self.limits.check(Limit::Nesting, scope.len(), "the scope of a variable")?;
            let elements = self.elements(domain, scope)?;
            size += elements.len();
            domains.push(elements);
            self.limits.check(Limit::States, size, "the expansion of a label")?;
        }
        let mut longer = Vec::with_capacity(size);
        for ((name, scope), elements) in names.iter().zip(domains) {
            for value in elements.iter() {
                let (mut name, mut scope) = (name.clone(), scope.clone());
                append(&mut name, value)?;
                if let Some(variable) = variable {
                    scope = Rc::new(scope.iter().cloned().chain([(variable, value.clone())]).collect());
                }
                longer.push((name, scope));
            }
            self.limits.check_time()?;
        }
        Ok(longer)
    }
}

/// Adds a part to a dotted name.
pub(super) fn append(name: &mut String, part: &dyn fmt::Display) -> Result<()> {
    use fmt::Write;
    let dot = if name.is_empty() { "" } else { "." };
    write!(name, "{dot}{part}").expect("writing to a string cannot fail");
    match name.len() {
        ..=LONGEST_LABEL => Ok(()),
        _ => Err(Error::limit(format!("the name `{name:.40}…` has more than {LONGEST_LABEL} bytes"))),
    }
}
