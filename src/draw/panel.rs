//! One specification in the notation of the literature.

use indexmap::IndexMap;
use maymust_model::{Atom, Formula, Obligation, Spec, State, StateId};
use rustc_hash::FxHashMap;

use super::cut::Cut;
use super::diagram::{Edge, Ink, Node, Panel, Shape, Tint};
use super::text;

const NOTE_COLUMNS: usize = 30;
const NOTE_LINES: usize = 5;
const LABEL_COLUMNS: usize = 18;
const LABEL_LINES: usize = 5;
const REMARK_COLUMNS: usize = 90;
/// The most branches of a fork, and the most forks of a state. The rest is written as a formula.
const FORKS: usize = 6;

/// What an answer highlights in a specification.
#[derive(Default)]
pub(super) struct Marks {
    /// The states that matter, in order.
    pub focus: Vec<StateId>,
    pub states: FxHashMap<StateId, StateMark>,
    /// By source and position. If there is any, the other transitions are faint.
    pub steps: IndexMap<(StateId, usize), Ink>,
}

#[derive(Clone)]
pub(super) struct StateMark {
    pub ink: Ink,
    pub tint: Tint,
    pub note: Option<String>,
}

/// A panel whose first nodes are the states of its cut.
pub(super) struct Drawn {
    pub panel: Panel,
    pub cut: Cut,
}

/// Draws at most `most` states of `spec`.
pub(super) fn draw(spec: &Spec, marks: &Marks, most: usize) -> Drawn {
    let marked = marks.steps.keys().map(|&(source, at)| [source, spec[source].transitions[at].target]);
    let cut = Cut::new(spec, if marks.focus.is_empty() { spec.initial() } else { &marks.focus }, marked, most);
    let unmarked = if marks.steps.is_empty() { Ink::Plain } else { Ink::Faint };
    let mut painter = Painter { spec, marks, cut: &cut, unmarked, panel: Panel::default() };
    painter.panel.nodes = cut.states.iter().map(|&state| painter.node(state)).collect();
    for to in spec.initial().iter().filter_map(|state| cut.states.get_index_of(state)) {
        let (from, ink) = (painter.panel.nodes.len(), painter.panel.nodes[to].ink);
        painter.panel.nodes.push(Node::new(Shape::Start, String::new(), ink));
        painter.panel.edges.push(Edge { from, to, label: Vec::new(), is_dashed: false, ink });
    }
    let drawn = cut.states.iter().enumerate().map(|(node, &state)| painter.transitions(node, state)).sum();
    let is_whole = (cut.states.len(), drawn) == (spec.states().len(), spec.transition_count());
    let remarks = remarks(spec, cut.states.len(), drawn);
    Drawn { panel: Panel { remarks, is_whole, ..painter.panel }, cut }
}

fn remarks(spec: &Spec, states: usize, transitions: usize) -> Vec<String> {
    let costs = spec.costs();
    let hardware = |&id: &_| text::shown(&costs.hardware()[id]);
    let action = |id: &maymust_model::ActionId| text::shown(&spec.actions()[*id]);
    let group = |(group, members): (_, &[_])| {
        format!("{} = {{{}}}", action(&group), members.iter().map(action).collect::<Vec<_>>().join(", "))
    };
    let weights = spec.weight_names().iter().filter(|_| spec.names_its_weights());
    let lists: [(&str, Vec<String>); 6] = [
        ("parameters", spec.params().iter().map(text::shown).collect()),
        ("groups", spec.groups().iter().map(group).collect()),
        ("weights", weights.map(|name| text::shown(name)).collect()),
        (
            "hardware",
            costs.hardware().ids().map(|id| format!("{} = {}", hardware(&id), costs.investment(id))).collect(),
        ),
        ("prices", costs.prices.iter().map(|(action, price)| format!("{} = {price}", text::shown(action))).collect()),
        (
            "needs",
            costs
                .needs
                .iter()
                .map(|(a, f)| format!("{}: {}", text::shown(a), text::formula(f, false, &hardware)))
                .collect(),
        ),
    ];
    let stated = lists.iter().filter(|(_, items)| !items.is_empty());
    let mut lines: Vec<_> = stated
        .flat_map(|(what, items)| text::wrapped(&format!("{what}: {}", items.join(", ")), REMARK_COLUMNS, 2))
        .collect();
    let (all_states, all_transitions) = (spec.states().len(), spec.transition_count());
    if (states, transitions) != (all_states, all_transitions) {
        lines.push(format!(
            "showing {states} of {all_states} states and {transitions} of {all_transitions} transitions"
        ));
    }
    lines.extend(spec.initial().is_empty().then(|| "no initial state".into()));
    lines
}

/// An obligation, split by how its conjuncts are drawn.
#[derive(Default)]
struct Notation<'a> {
    is_required: Vec<bool>,
    forks: Vec<Vec<usize>>,
    /// The condition under which a transition is present, as in a featured system.
    guards: FxHashMap<usize, &'a Obligation>,
    rest: Vec<&'a Obligation>,
}

impl<'a> Notation<'a> {
    fn new(state: &'a State, is_drawn: impl Fn(usize) -> bool) -> Self {
        let mut notation = Self { is_required: vec![false; state.transitions.len()], ..Self::default() };
        for conjunct in state.obligation.conjuncts() {
            let options: Option<Vec<_>> = conjunct.disjuncts().iter().map(Formula::as_transition).collect();
            match (options, guard(conjunct)) {
                (Some(options), _) if options.len() == 1 => notation.is_required[options[0]] = true,
                (Some(options), _)
                    if (2..=FORKS).contains(&options.len())
                        && notation.forks.len() < FORKS
                        && options.iter().all(|&position| is_drawn(position)) =>
                {
                    notation.forks.push(options);
                }
                (_, Some((position, guard))) if !notation.guards.contains_key(&position) => {
                    notation.guards.insert(position, guard);
                }
                _ => notation.rest.push(conjunct),
            }
        }
        // Beside a formula over transitions, a guard reads best as a part of it.
        if notation.rest.iter().any(|conjunct| has_transition(conjunct)) {
            notation.guards.clear();
            let is_fork = |c: &Obligation| {
                notation
                    .forks
                    .iter()
                    .any(|f| c.disjuncts().iter().map(Formula::as_transition).eq(f.iter().copied().map(Some)))
            };
            notation.rest =
                state.obligation.conjuncts().iter().filter(|c| c.as_transition().is_none() && !is_fork(c)).collect();
        }
        notation
    }
}

/// The transition and the condition of a conjunct that says one is present exactly if the other holds.
fn guard(conjunct: &Obligation) -> Option<(usize, &Obligation)> {
    let Formula::Iff(sides) = conjunct else { return None };
    let [first, second] = &**sides;
    [(first, second), (second, first)]
        .into_iter()
        .find_map(|(step, condition)| Some((step.as_transition().filter(|_| !has_transition(condition))?, condition)))
}

fn has_transition(formula: &Obligation) -> bool {
    formula.as_transition().is_some() || formula.operands().iter().any(has_transition)
}

struct Painter<'a> {
    spec: &'a Spec,
    marks: &'a Marks,
    cut: &'a Cut,
    unmarked: Ink,
    panel: Panel,
}

impl Painter<'_> {
    fn node(&self, state: StateId) -> Node {
        let mut node = Node::new(Shape::State, text::shown(&self.spec.state_names()[state]), self.unmarked);
        if let Some(mark) = self.marks.states.get(&state) {
            (node.ink, node.tint) = (mark.ink, mark.tint);
            let lines = mark.note.iter().flat_map(|note| text::wrapped(note, NOTE_COLUMNS, 2));
            node.notes.extend(lines.map(|line| (mark.ink, line)));
        }
        let labels: Vec<_> = self.spec.label_names(state).into_iter().map(text::shown).collect();
        if !labels.is_empty() {
            let lines = text::wrapped(&format!("{{{}}}", labels.join(", ")), NOTE_COLUMNS, 2);
            node.notes.extend(lines.into_iter().map(|line| (Ink::Remark, line)));
        }
        node
    }

    /// Draws the transitions and the obligation of a state, and returns how many transitions that is.
    fn transitions(&mut self, node: usize, id: StateId) -> usize {
        let (spec, cut, marks, unmarked) = (self.spec, self.cut, self.marks, self.unmarked);
        let state = &spec[id];
        let is_drawn = |position: usize| cut.has(id, state.transitions[position].target);
        let notation = Notation::new(state, is_drawn);
        let ink = |position| marks.steps.get(&(id, position)).copied().unwrap_or(unmarked);
        let formula =
            |formula, is_nested| text::formula(formula, is_nested, &|&atom: &Atom| text::atom(spec, state, atom));

        // Collect the arrows: first the plain ones, and then a dot with its branches for each fork.
        let mut arrows = IndexMap::<_, Vec<String>>::new();
        let mut add = |from: usize, position: usize, is_dashed: bool| {
            let mut label = text::action(spec, state, position);
            if let Some(guard) = notation.guards.get(&position) {
                label += &format!(" | {}", text::wrapped(&formula(guard, false), NOTE_COLUMNS, 1).concat());
            }
            let to = cut.states.get_index_of(&state.transitions[position].target);
            // Parallel transitions share an arrow, but each branch of a fork has its own.
            let branch = (from != node).then_some(position);
            arrows.entry((from, to, branch, is_dashed, ink(position))).or_default().push(label);
        };
        let drawn: Vec<_> = (0..state.transitions.len()).filter(|&position| is_drawn(position)).collect();
        for &position in &drawn {
            if notation.is_required[position] || !notation.forks.iter().any(|fork| fork.contains(&position)) {
                add(node, position, !notation.is_required[position]);
            }
        }
        for fork in &notation.forks {
            let ink = fork.iter().map(|&position| ink(position)).find(|ink| ink.is_highlight()).unwrap_or(unmarked);
            let dot = self.panel.nodes.len();
            self.panel.nodes.push(Node::new(Shape::Fork, String::new(), ink));
            self.panel.edges.push(Edge { from: node, to: dot, label: Vec::new(), is_dashed: false, ink });
            fork.iter().for_each(|&position| add(dot, position, false));
        }
        self.panel.edges.extend(arrows.into_iter().filter_map(|((from, to, _, is_dashed, ink), labels)| {
            Some(Edge { from, to: to?, label: text::listed(labels, LABEL_COLUMNS, LABEL_LINES), is_dashed, ink })
        }));

        // What arrows cannot show becomes a note beside the state.
        let conjuncts = notation.rest.iter().take(NOTE_LINES * NOTE_COLUMNS);
        let rest: Vec<_> = conjuncts.map(|&conjunct| formula(conjunct, notation.rest.len() > 1)).collect();
        let notes = &mut self.panel.nodes[node].notes;
        notes.extend(obligation_lines(&rest).into_iter().map(|line| (Ink::Remark, line)));
        let omitted = state.transitions.len() - drawn.len();
        notes.extend((omitted > 0).then(|| (Ink::Faint, format!("+{omitted} more"))));
        drawn.len()
    }
}

/// The conjunction, broken between conjuncts where that is enough.
fn obligation_lines(conjuncts: &[String]) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for conjunct in conjuncts {
        match lines.last_mut() {
            None => lines.extend(text::wrapped(conjunct, NOTE_COLUMNS, NOTE_LINES)),
            Some(line) if line.chars().count() + conjunct.chars().count() < NOTE_COLUMNS => {
                *line += &format!(" ∧ {conjunct}")
            }
            Some(_) => lines.extend(text::wrapped(&format!("∧ {conjunct}"), NOTE_COLUMNS, NOTE_LINES)),
        }
    }
    if lines.len() > NOTE_LINES {
        lines.truncate(NOTE_LINES - 1);
        lines.push("…".into());
    }
    lines
}
