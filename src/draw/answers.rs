//! What each kind of picture highlights.

use indexmap::{IndexMap, IndexSet};
use maymust_model::{Spec, StateId};

use super::diagram::{Diagram, Ink, Link, Tint};
use super::panel::{self, Marks, StateMark};
use super::{Picture, Style, net, text};

/// The most dotted lines between the two sides. More would cover the states, whose notes name their partners anyway.
const LINKS: usize = 10;

type Step = (StateId, usize);

pub(super) fn diagram(picture: &Picture, style: &Style) -> Diagram {
    let most = style.most_states;
    match picture {
        Picture::Spec(spec) => single(spec, &Marks::default(), most),
        Picture::Net(net) => net::diagram(net, most),
        Picture::Around { spec, states } => {
            let mark = StateMark { ink: Ink::Plain, tint: Tint::PATH, note: None };
            let marked = states.iter().map(|&state| (state, mark.clone())).collect();
            single(spec, &Marks { focus: states.clone(), states: marked, ..Marks::default() }, most)
        }
        Picture::Run { spec, steps, loop_start } => run(spec, steps, *loop_start, most),
        Picture::Relation { left, right, pairs } => relation([left, right], pairs, most),
        Picture::Play { left, right, path, steps, stuck } => failure([left, right], path, steps, stuck, most),
    }
}

fn single(spec: &Spec, marks: &Marks, most: usize) -> Diagram {
    Diagram { panels: vec![panel::draw(spec, marks, most).panel], ..Diagram::default() }
}

fn target(spec: &Spec, (source, position): Step) -> StateId {
    spec[source].transitions[position].target
}

/// How many states to draw for a path: its own and a few more, so that the path stands out.
fn room_for(spec: &Spec, marks: &Marks, most: usize) -> usize {
    const SMALL: usize = 14;
    let on_path = marks.focus.iter().collect::<IndexSet<_>>().len();
    most.min(if spec.states().len() <= SMALL { SMALL } else { on_path + 5 })
}

/// Each state of a path, with the note that tells its places in it.
fn numbered(states: &[StateId]) -> impl ExactSizeIterator<Item = (StateId, String)> {
    let mut places = IndexMap::<_, Vec<_>>::new();
    states.iter().zip(1..).for_each(|(&state, number)| places.entry(state).or_default().push(format!("{number}")));
    places.into_iter().map(|(state, mut numbers)| {
        if numbers.len() > 4 {
            numbers.splice(2..numbers.len() - 1, ["…".into()]);
        }
        (state, format!("({})", numbers.join(", ")))
    })
}

fn highlight(is_alarm: bool, note: Option<String>) -> StateMark {
    let (ink, tint) = if is_alarm { (Ink::Alarm, Tint::ALARM) } else { (Ink::Path, Tint::PATH) };
    StateMark { ink, tint, note }
}

fn run(spec: &Spec, steps: &[Step], loop_start: Option<usize>, most: usize) -> Diagram {
    let end = steps.last().map(|&step| target(spec, step)).or(spec.initial().first().copied());
    let states: Vec<_> = steps.iter().map(|&(source, _)| source).chain(end.filter(|_| loop_start.is_none())).collect();
    let first_alarm = loop_start.unwrap_or(steps.len());
    let alarmed: IndexSet<_> = states.iter().skip(first_alarm).collect();
    // Colours alone tell the order, unless the run passes a state twice.
    let notes = numbered(&states);
    let repeats = notes.len() < states.len();
    let marks = Marks {
        states: notes
            .map(|(state, note)| (state, highlight(alarmed.contains(&state), repeats.then_some(note))))
            .collect(),
        steps: steps.iter().zip(0..).map(|(&step, at)| (step, highlight(at >= first_alarm, None).ink)).collect(),
        focus: states.clone(),
    };
    let cycle =
        if repeats { format!("from ({}) on, it repeats", first_alarm + 1) } else { "it repeats this cycle".into() };
    let mut legend = Vec::from_iter((first_alarm > 0).then(|| (Ink::Path, "the run starts so".into())));
    legend.push(match loop_start {
        Some(0) => (Ink::Alarm, "the run repeats this cycle for ever".into()),
        Some(_) => (Ink::Alarm, format!("{cycle} for ever")),
        None => (Ink::Alarm, "the run ends in this state".into()),
    });
    Diagram { legend, ..single(spec, &marks, room_for(spec, &marks, most)) }
}

/// Both sides, and a link for each of the `pairs` that is drawn, if those are few.
fn two_sides(drawn: [panel::Drawn; 2], pairs: impl Iterator<Item = ((StateId, StateId), Tint)>) -> Diagram {
    let node = |side: usize, state| drawn[side].cut.states.get_index_of(&state);
    let mut links: Vec<_> =
        pairs.filter_map(|((s, t), tint)| Some(Link { nodes: [node(0, s)?, node(1, t)?], tint })).collect();
    if links.len() > LINKS {
        links.retain(|link| link.tint == Tint::ALARM);
    }
    let titled = drawn.into_iter().zip(["left", "right"]).map(|(mut drawn, title)| {
        drawn.panel.title = Some(title.into());
        drawn.panel
    });
    Diagram { panels: titled.collect(), links, legend: Vec::new() }
}

fn relation([left, right]: [&Spec; 2], pairs: &[(StateId, StateId)], most: usize) -> Diagram {
    let most = most.div_ceil(2).max(most.min(12));
    let shown = panel::draw(left, &Marks::default(), most).cut.states;
    let mut partners: IndexMap<_, Vec<_>> = shown.iter().map(|&state| (state, Vec::new())).collect();
    pairs.iter().for_each(|(s, t)| partners.get_mut(s).into_iter().for_each(|partners| partners.push(*t)));
    // The first partner of each left state comes before all others, so that a cut of the right side keeps those.
    let firsts = partners.values().filter_map(|partners| partners.first());
    let related: IndexSet<_> = firsts.chain(partners.values().flatten()).copied().collect();
    let tint = |state: &StateId| Tint::PALETTE[related.get_index_of(state).unwrap_or(0) % Tint::PALETTE.len()];

    let mut marks = [Marks::default(), Marks::default()];
    for (&state, partners) in partners.iter().filter(|(_, partners)| !partners.is_empty()) {
        let names = partners.iter().map(|&partner| text::shown(&right.state_names()[partner])).collect();
        let note = Some(format!("≤ {}", text::at_most(names, 4).join(", ")));
        marks[0].states.insert(state, StateMark { ink: Ink::Plain, tint: tint(&partners[0]), note });
    }
    marks[1].focus = related.iter().copied().take(most).collect();
    marks[1]
        .states
        .extend(related.iter().map(|state| (*state, StateMark { ink: Ink::Plain, tint: tint(state), note: None })));
    let drawn = [panel::draw(left, &marks[0], most), panel::draw(right, &marks[1], most)];
    let links = partners.iter().flat_map(|(&s, partners)| partners.iter().map(move |t| ((s, *t), tint(t))));
    let legend = vec![(Ink::Remark, "≤ names the states of the right side that a state refines".into())];
    Diagram { legend, ..two_sides(drawn, links) }
}

fn failure(
    specs: [&Spec; 2],
    path: &[(StateId, StateId)],
    steps: &[Vec<Step>; 2],
    stuck: &[Vec<Step>; 2],
    most: usize,
) -> Diagram {
    let drawn = [0, 1].map(|side| {
        let states: Vec<_> = path.iter().map(|&(s, t)| [s, t][side]).collect();
        let marks = failure_marks(specs[side], &states, &steps[side], &stuck[side]);
        panel::draw(specs[side], &marks, room_for(specs[side], &marks, most.div_ceil(2).max(most.min(14))))
    });
    let tint = |at: usize| if at + 1 == path.len() { Tint::ALARM } else { Tint::PATH };
    let mut legend = Vec::new();
    legend.extend((path.len() > 1).then(|| (Ink::Path, "the two sides pass the numbered pairs together".into())));
    legend.extend((!path.is_empty()).then(|| match stuck.iter().any(|steps| !steps.is_empty()) {
        true => (Ink::Alarm, format!("at pair {}, the other side cannot follow this step", path.len())),
        false => (Ink::Alarm, format!("at pair {}, the left state does not refine the right", path.len())),
    }));
    Diagram { legend, ..two_sides(drawn, path.iter().enumerate().map(|(at, &pair)| (pair, tint(at)))) }
}

fn failure_marks(spec: &Spec, states: &[StateId], steps: &[Step], stuck: &[Step]) -> Marks {
    const STUCK_STEPS: usize = 4;
    let stuck = &stuck[..stuck.len().min(STUCK_STEPS)];
    let mut marks = Marks::default();
    marks.steps.extend(steps.iter().map(|&step| (step, Ink::Path)).chain(stuck.iter().map(|&step| (step, Ink::Alarm))));
    let passed = || steps.iter().flat_map(|&step| [step.0, target(spec, step)]);
    let on_path = StateMark { ink: Ink::Path, tint: Tint::NONE, note: None };
    marks.states.extend(passed().map(|state| (state, on_path.clone())));
    marks.focus = passed().chain(states.iter().copied()).chain(stuck.iter().map(|&step| target(spec, step))).collect();

    marks
        .states
        .extend(numbered(states).map(|(state, note)| (state, highlight(Some(&state) == states.last(), Some(note)))));
    marks
}
