//! From names to ids: states in the order of declaration, and the atoms of formulas.

use maymust_base::{Error, Limits, Result, Source, did_you_mean};
use rustc_hash::FxHashSet;

use super::formula::WrittenAtom;
use super::parser::{Draft, DraftAtom};
use super::writer::Name;
use crate::{Atom, Formula, Groups, HardwareId, Id, Obligation, Span, Spec, SpecBuilder, StateId, Transition};

pub(super) fn resolve(draft: Draft, source: &Source, limits: &Limits) -> Result<Spec> {
    let Draft { mut builder, mentioned, mentions, declared, mut states, has_init, requirements, needs, atoms, .. } =
        draft;
    let in_atoms = atoms.iter().filter(|atom| atom.span.is_some()).map(|atom| (atom.span_count, atom.offset));
    for (count, offset) in draft.span_counts.into_iter().chain(in_atoms) {
        builder.check_span_count(count).map_err(|error| source.locate(offset, error))?;
    }
    for (action, condition) in needs {
        let condition = try_substitute(&condition, |&position| hardware(&builder, source, &atoms[position]))?;
        let all = builder.costs.needs.entry(action.into_owned()).or_default();
        *all = Formula::and([std::mem::take(all), condition]);
    }
    let (offsets, groups): (Vec<_>, _) = draft.groups.into_iter().unzip();
    let locate = |position: usize, error| source.locate(offsets[position], error);
    builder.groups = Groups::declared(groups, (&builder.actions, &builder.costs), limits, locate)?;

    // Number the states in the order of their declarations, and renumber the mentions to match.
    builder.state_names = mentioned.reordered(&declared);
    let declared = |(name, &(offset, id)): (&str, &(usize, Option<StateId>))| {
        id.ok_or_else(|| undeclared_state(&builder, source, offset, name))
    };
    let ids = mentioned.iter().zip(&mentions).map(declared).collect::<Result<Vec<_>>>()?;
    states.map_targets(|target| ids[target.index()]);
    builder.initial.iter_mut().for_each(|state| *state = ids[state.index()]);
    if !has_init {
        builder.initial.extend(builder.state_names.ids().next());
    }

    // An MTS stays flat. Other obligations need `State` values to go in.
    let mts = if requirements.is_empty() {
        Some(states)
    } else {
        let flat = states.into_listed();
        builder.states = builder.state_names.ids().map(|id| flat.state(id)).collect();
        None
    };

    // Resolve the atoms of obligations, a state at a time.
    for statements in requirements.chunk_by(|a, b| a.0 == b.0) {
        let id = statements[0].0;
        let scope = Scope::new(&builder, id, source);
        let resolve_one = |(_, formula): &(_, Formula<DraftAtom>)| {
            try_substitute(formula, |atom| match *atom {
                DraftAtom::Transition(position) => Ok(Formula::Atom(Atom::Transition(position))),
                DraftAtom::Written(position) => scope.atom(&atoms[position]),
            })
        };
        let conjuncts = statements.iter().map(resolve_one).collect::<Result<Vec<_>>>()?;
        scope.doubt_readings(written_atoms(statements, &atoms));
        builder.state_mut(id).require(Formula::and(conjuncts));
    }
    let Some(states) = mts else { return Ok(builder.finish()) };
    let names = std::mem::take(&mut builder.state_names);
    Ok(builder.finish_flat(names, states))
}

/// The atoms in the `require` statements of one state, in the order of the text.
fn written_atoms<'d, 'a>(
    statements: &[(StateId, Formula<DraftAtom>)],
    atoms: &'d [WrittenAtom<'a>],
) -> &'d [WrittenAtom<'a>] {
    let (mut start, mut end) = (atoms.len(), 0);
    for (_, formula) in statements {
        formula.for_each_atom(&mut |atom| {
            if let DraftAtom::Written(position) = *atom {
                (start, end) = (start.min(position), end.max(position + 1));
            }
        });
    }
    &atoms[start.min(end)..end]
}

fn try_substitute<A, B>(formula: &Formula<A>, replace: impl Fn(&A) -> Result<Formula<B>>) -> Result<Formula<B>> {
    let mut failure = None;
    let replaced = formula.substitute(&mut |atom| match failure {
        Some(_) => Formula::FALSE,
        None => replace(atom).map_err(|error| failure = Some(error)).unwrap_or_default(),
    });
    failure.map_or(Ok(replaced), Err)
}

fn undeclared_state(builder: &SpecBuilder, source: &Source, offset: usize, name: &str) -> Error {
    let error = source.error(offset, format!("there is no state `{name}`"));
    error
        .help(format!("declare it: `state {} {{}}`", Name(name)))
        .with_help(did_you_mean(name, builder.state_names.iter()))
}

/// `True` and `FALSE` are constants wherever nothing else has that name.
fn constant<A>(atom: &WrittenAtom) -> Option<Formula<A>> {
    let value = atom.name.to_ascii_lowercase().parse().ok();
    value.filter(|_| !atom.quoted && atom.target.is_none()).map(Formula::Constant)
}

fn hardware(builder: &SpecBuilder, source: &Source, atom: &WrittenAtom) -> Result<Formula<HardwareId>> {
    let names = builder.costs.hardware();
    if atom.target.is_some() {
        return Err(source.error(atom.offset, "`needs` speaks of hardware, not of transitions"));
    }
    names.find(&atom.name).map(Formula::Atom).or_else(|| constant(atom)).ok_or_else(|| {
        let error = source.error(atom.offset, format!("there is no hardware `{}`", atom.name));
        error
            .help(format!("declare it: `hardware {} = …`", Name(&atom.name)))
            .with_help(did_you_mean(&atom.name, names.iter()))
    })
}

/// What the atoms of one state's obligation can mean.
struct Scope<'a> {
    builder: &'a SpecBuilder,
    source: &'a Source,
    /// The state's distinct transitions with their positions, by action and target.
    sorted: Vec<(Transition, usize)>,
    /// Whether one of them has a group of one action, which lies inside that action too.
    has_group_of_one: bool,
}

impl<'a> Scope<'a> {
    fn new(builder: &'a SpecBuilder, state: StateId, source: &'a Source) -> Self {
        let mut sorted: Vec<_> = builder.states[state.index()].transitions.iter().copied().zip(0..).collect();
        sorted.sort_unstable();
        sorted.dedup_by_key(|&mut (step, _)| step);
        let is_group_of_one = |action| builder.groups.is_group(action) && builder.groups.concrete(action).len() == 1;
        let has_group_of_one = sorted.iter().any(|(step, _)| is_group_of_one(step.action));
        Self { builder, source, sorted, has_group_of_one }
    }

    fn atom(&self, atom: &WrittenAtom) -> Result<Obligation> {
        let (action, groups) = (self.builder.actions.find(&atom.name), &self.builder.groups);
        let Some(target_name) = &atom.target else {
            if let Some(param) = self.builder.params.find(&atom.name) {
                return Ok(Formula::Atom(Atom::Param(param)));
            }
            return match action {
                Some(action) if self.has_group_of_one || groups.is_group(action) => {
                    Ok(self.some((), |_| (), |step| groups.is_inside(step.action, action)))
                }
                Some(action) => Ok(self.some(action, |step| step.action, |_| true)),
                None => constant(atom).ok_or_else(|| self.unknown_name(atom)),
            };
        };
        let target = self.builder.state_names.find(target_name);
        let fits = |step: &Transition| atom.span.is_none_or(|span| span == step.span);
        match action.zip(target).map(|key| self.some(key, |step| (step.action, step.target), fits)) {
            None | Some(Formula::Constant(_)) => Err(self.unknown_transition(atom, target_name)),
            Some(found) => Ok(found),
        }
    }

    /// Warns of the bare names among `atoms`, which are those of this state, that look as if they meant a transition.
    fn doubt_readings(&self, atoms: &[WrittenAtom]) {
        let bare = || atoms.iter().filter(|atom| atom.target.is_none());
        let is_shadowed = |atom: &&WrittenAtom| self.builder.params.find(&atom.name).is_some() && self.has(atom, None);
        let mut shadowed = bare().filter(is_shadowed).peekable();
        if shadowed.peek().is_some() {
            // Whoever writes `a.t` beside `a` knows that the two differ.
            let spelt_out: FxHashSet<_> = atoms.iter().filter(|it| it.target.is_some()).map(|it| &it.name).collect();
            for atom in shadowed.filter(|atom| !spelt_out.contains(&atom.name)) {
                let name = Name(&atom.name);
                let reading = format!("`{name}` is both a parameter and an action, and is read as the parameter");
                self.source.doubt(atom.offset, format!("{reading}; write `{name}.TARGET`, or rename the parameter"));
            }
        }
        for pair in atoms.windows(2).filter(|pair| pair.iter().all(|atom| atom.target.is_none())) {
            if self.follows_arrow(&pair[1]) && self.has(&pair[0], Some(&pair[1].name)) {
                let (action, target) = (Name(&pair[0].name), Name(&pair[1].name));
                let reading = format!("`{action} -> {target}` is read as an implication");
                self.source.doubt(pair[0].offset, format!("{reading}; the transition is `{action}.{target}`"));
            }
        }
    }

    fn follows_arrow(&self, atom: &WrittenAtom) -> bool {
        let before = self.source.text()[..atom.offset].trim_end();
        (before.ends_with("->") && !before.ends_with("<->")) || before.ends_with('→')
    }

    /// Whether this state has a transition with the action that `atom` names, to `target` if one is given.
    fn has(&self, atom: &WrittenAtom, target: Option<&str>) -> bool {
        let Some(action) = self.builder.actions.find(&atom.name) else { return false };
        match target.map(|name| self.builder.state_names.find(name)) {
            None => self.sorted.binary_search_by_key(&action, |(step, _)| step.action).is_ok(),
            Some(None) => false,
            Some(Some(to)) => self.sorted.binary_search_by_key(&(action, to), |(it, _)| (it.action, it.target)).is_ok(),
        }
    }

    /// The obligation to have one of the transitions whose key is `key` and that `fits` accepts.
    fn some<K: Ord>(&self, key: K, key_of: fn(&Transition) -> K, fits: impl Fn(&Transition) -> bool) -> Obligation {
        let from = self.sorted.partition_point(|(step, _)| key_of(step) < key);
        let with_key = self.sorted[from..].iter().take_while(|(step, _)| key_of(step) == key);
        let mut positions: Vec<_> = with_key.filter(|(step, _)| fits(step)).map(|&(_, position)| position).collect();
        positions.sort_unstable();
        Formula::or(positions.into_iter().map(|position| Formula::Atom(Atom::Transition(position))))
    }

    fn unknown_name(&self, atom: &WrittenAtom) -> Error {
        let is_target = self.follows_arrow(atom) && self.builder.state_names.find(&atom.name).is_some();
        let known = self.builder.params.iter().chain(self.builder.actions.iter());
        self.source
            .error(atom.offset, format!("`{}` is neither a parameter nor an action", atom.name))
            .help(format!("declare a parameter with `params {}`", Name(&atom.name)))
            .with_help(did_you_mean(&atom.name, known))
            .with_help(is_target.then(|| format!("in a formula, a transition is `ACTION.{}`", Name(&atom.name))))
    }

    fn unknown_transition(&self, atom: &WrittenAtom, target: &str) -> Error {
        let (action, target) = (Name(&atom.name), Name(target));
        let spans = |span: Span| span.parts(atom.span_count).map(|part| part.to_string()).collect::<String>();
        let span = atom.span.map(spans).unwrap_or_default();
        let spell = |(step, _): &(Transition, usize)| {
            let span = if atom.span.is_some() { spans(step.span) } else { String::new() };
            format!(
                "{}{span}.{}",
                Name(&self.builder.actions[step.action]),
                Name(&self.builder.state_names[step.target])
            )
        };
        let (written, known) = (format!("{action}{span}.{target}"), self.sorted.iter().map(spell).collect::<Vec<_>>());
        self.source
            .error(atom.offset, format!("this state has no transition `{written}`"))
            .help(format!("add `may {action}{span} -> {target}`"))
            .with_help(did_you_mean(&written, known.iter().map(String::as_str)))
    }
}
