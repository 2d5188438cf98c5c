//! Reading place/transition nets in PNML, as the Model Checking Contest, TAPAAL, TINA and PIPE write them.
//!
//! Whatever would change the steps of the net and has no place in the model is refused: colours, capacities and special
//! arcs. Times and priorities only remove steps, and get a warning.

use maymust_base::xml::{Document, Element};
use maymust_base::{Error, Limits, Result, Source};
use rustc_hash::{FxHashMap, FxHashSet};

use super::count;
use crate::PlaceId;
use crate::net::{Marking, Net, NetBuilder, Role, channel_of};

/// The elements that only a coloured net has.
const COLOURS: [&str; 4] = ["declaration", "hlinitialMarking", "hlinscription", "condition"];
const TIMES: [&str; 6] = ["rate", "timed", "priority", "delay", "interval", "time"];

/// The nodes and arcs of all pages of a net, in the order of the file.
#[derive(Default)]
struct Objects<'d> {
    places: Vec<Element<'d>>,
    transitions: Vec<Element<'d>>,
    references: Vec<Element<'d>>,
    arcs: Vec<Element<'d>>,
}

/// What an id stands for.
#[derive(Clone, Copy)]
enum Node<'d> {
    Place(PlaceId),
    Channel(&'d str),
    Transition(usize),
}

/// In a file with several nets, `start` is the id of the one to read, and is used up.
pub(super) fn read(source: &Source, start: &mut Option<&str>, limits: &Limits) -> Result<Net> {
    let document = Document::parse(source, limits)?;
    let net = chosen_net(document.root(), start)?;
    let objects = objects(net)?;
    let mut labels = objects.transitions.iter().flat_map(|transition| transition.children());
    if let Some(label) = labels.find(|label| TIMES.contains(&label.name())) {
        source.warn(label.offset(), "times, rates and priorities are ignored: any enabled transition can fire");
    }
    let mut builder = NetBuilder::default();
    for &transition in &objects.transitions {
        let action = name(transition)?;
        NetBuilder::check_action(action).map_err(|error| source.locate(transition.offset(), error))?;
        if let Some(note) = own_notes(transition).find(|note| note.name() != "may") {
            return Err(note.error(format!("expected `<may/>`, found `<{:.40}>`", note.name())));
        }
        let is_optional = own_notes(transition).any(|note| note.name() == "may");
        builder.add(action, !is_optional, Marking::default(), Marking::default());
    }
    own_notes(net).filter(|note| note.name() == "action").for_each(|note| _ = builder.actions.intern(note.text()));
    let nodes = nodes(&objects, &mut builder, source)?;
    limits.check_time()?;
    add_arcs(&objects, &nodes, &mut builder, source)?;
    builder.finish()
}

fn chosen_net<'d>(root: Element<'d>, start: &mut Option<&str>) -> Result<Element<'d>> {
    let nets: Vec<_> = root.children_named("net").collect();
    let ids = || Vec::from_iter(nets.iter().filter_map(|net| net.attribute("id")).take(10)).join(", ");
    match nets[..] {
        [] => Err(root.error("there is no `<net>` in this file")),
        [net] => Ok(net),
        [_, second, ..] => {
            let named = start.take().and_then(|id| nets.iter().find(|net| net.attribute("id") == Some(id)));
            let several = || second.error("the file has several nets").help(format!("add `:ID` to it: {}", ids()));
            named.copied().ok_or_else(several)
        }
    }
}

fn coloured(element: Element) -> Error {
    element.error("this is a coloured net").help("unfold it to a place/transition net first")
}

fn objects(net: Element<'_>) -> Result<Objects<'_>> {
    let grammar = net.attribute("type").unwrap_or_default().to_lowercase();
    if ["symmetricnet", "highlevel", "hlpn"].iter().any(|word| grammar.contains(word)) {
        return Err(coloured(net));
    }
    let (mut objects, mut pages) = (Objects::default(), vec![net.children()]);
    while let Some(page) = pages.last_mut() {
        let Some(element) = page.next() else {
            pages.pop();
            continue;
        };
        let is_timed_arc = matches!(element.name(), "inputArc" | "outputArc" | "transportArc" | "inhibitorArc");
        if is_timed_arc || element.attribute("initialMarking").or(element.attribute("inscription")).is_some() {
            return Err(element.error("this is a timed-arc net of TAPAAL").help("export it as PNML, without times"));
        }
        if let Some(colour) = element.children().chain([element]).find(|it| COLOURS.contains(&it.name())) {
            return Err(coloured(colour));
        }
        match element.name() {
            "page" => pages.push(element.children()),
            "place" => objects.places.push(element),
            "transition" => objects.transitions.push(element),
            "referencePlace" | "referenceTransition" => objects.references.push(element),
            "arc" => objects.arcs.push(element),
            _ => {}
        }
    }
    Ok(objects)
}

/// What maymust itself has noted on `element`.
fn own_notes(element: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    let blocks = element.children_named("toolspecific").filter(|block| block.attribute("tool") == Some("maymust"));
    blocks.flat_map(Element::children)
}

/// The text of a label, in any of the ways to write it, unless it is empty.
fn value(label: Element<'_>) -> Option<&str> {
    let inner = label.child("text").or(label.child("value")).map(Element::text);
    Some(inner.or(label.attribute("value")).unwrap_or(label.text())).filter(|text| !text.is_empty())
}

fn name(node: Element<'_>) -> Result<&str> {
    node.child("name").and_then(value).map_or_else(|| node.required("id"), Ok)
}

/// The number in the label `tag` of `element`. PIPE writes it as `Default,3`, with a pair for each colour.
fn number(element: Element, tag: &str, default: u64, source: &Source) -> Result<u64> {
    let Some(label) = element.child(tag) else {
        // Reading on would drop a number that the file's author meant.
        let attribute = if tag == "inscription" { "weight" } else { tag };
        return match element.attribute(attribute) {
            Some(text) if text.trim() != default.to_string() => Err(element
                .error(format!("the attribute `{attribute}` is no part of PNML"))
                .help(format!("write `<{tag}><text>3</text></{tag}>` in the element"))),
            _ => Ok(default),
        };
    };
    let Some(text) = value(label) else {
        let mut parts = label.children().filter(|part| !matches!(part.name(), "graphics" | "toolspecific"));
        if parts.any(|part| !part.text().is_empty() || part.children().next().is_some()) {
            return Err(label
                .error(format!("this `<{tag}>` has an unknown form"))
                .help("write `<text>3</text>` in it"));
        }
        return Ok(default);
    };
    let count = |text: &str| count(text.trim()).map_err(|error| source.locate(label.offset(), error));
    let fields: Vec<_> = text.split(',').collect();
    if fields.len() % 2 == 1 || fields[0].trim().parse::<i64>().is_ok() {
        return count(text);
    }
    let mut tokens = 0;
    for pair in fields.chunks(2) {
        match count(pair[1])? {
            0 => {}
            found if pair[0].trim() == "Default" => tokens += found,
            _ => return Err(coloured(label)),
        }
    }
    Ok(tokens)
}

/// Adds the places to `builder`, which has its actions, and gives the meaning of each id.
fn nodes<'d>(objects: &Objects<'d>, builder: &mut NetBuilder, source: &Source) -> Result<FxHashMap<&'d str, Node<'d>>> {
    let (mut ids, mut nodes, mut uses) = (FxHashSet::default(), FxHashMap::default(), FxHashMap::<_, usize>::default());
    for &node in objects.places.iter().chain(&objects.transitions).chain(&objects.references) {
        let id = node.required("id")?;
        if !ids.insert(id) {
            return Err(node.error(format!("the id `{id:.60}` is used twice")));
        }
    }
    objects.places.iter().try_for_each(|&place| name(place).map(|name| *uses.entry(name).or_default() += 1))?;
    let channels: FxHashSet<_> = builder.actions.iter().filter_map(channel_of).collect();
    for &place in &objects.places {
        let (id, name, tokens) = (place.required("id")?, name(place)?, number(place, "initialMarking", 0, source)?);
        if number(place, "capacity", 0, source)? > 0 {
            return Err(place
                .error(format!("the place `{name:.60}` has a capacity"))
                .help("count its free room in a second place, or bound all places with --capacity"));
        }
        if place.child("initialMarking").is_none() && number(place, "marking", 0, source)? > 0 {
            return Err(place
                .error(format!("the place `{name:.60}` has tokens, but no `<initialMarking>`"))
                .help("write `<initialMarking>` for `<marking>`"));
        }
        let name = if uses[name] > 1 { id } else { name };
        let node = match channels.contains(name) {
            true if tokens > 0 => return Err(place.error(format!("the channel `{name:.60}` must be empty at first"))),
            true => Node::Channel(name),
            false => Node::Place(builder.places.fresh(name)),
        };
        if let Node::Place(place) = node {
            builder.start.push((place, tokens));
        }
        nodes.insert(id, node);
    }
    for (position, transition) in objects.transitions.iter().enumerate() {
        nodes.insert(transition.required("id")?, Node::Transition(position));
    }
    resolve_references(&objects.references, &mut nodes)?;
    Ok(nodes)
}

/// Gives each reference node the meaning of the node at the end of its chain.
fn resolve_references<'d>(references: &[Element<'d>], nodes: &mut FxHashMap<&'d str, Node<'d>>) -> Result<()> {
    let links = references.iter().map(|reference| Ok((reference.required("id")?, reference.required("ref")?)));
    let mut links = links.collect::<Result<FxHashMap<_, _>>>()?;
    for &reference in references {
        let (mut chain, mut id) = (Vec::new(), reference.required("id")?);
        // A link is removed when it is followed, so a cycle ends at an id without a meaning.
        while let Some(next) = links.remove(id) {
            chain.push(std::mem::replace(&mut id, next));
        }
        let node = *nodes.get(id).ok_or_else(|| reference.error("this reference leads to no place or transition"))?;
        nodes.extend(chain.into_iter().map(|id| (id, node)));
    }
    Ok(())
}

fn add_arcs(objects: &Objects, nodes: &FxHashMap<&str, Node>, builder: &mut NetBuilder, source: &Source) -> Result<()> {
    // For each transition, its inputs and outputs among the places, and its arcs with channels.
    let mut sides = vec![[Vec::new(), Vec::new()]; objects.transitions.len()];
    let mut messages = vec![Vec::new(); objects.transitions.len()];
    for &arc in &objects.arcs {
        let labelled = ["type", "arctype"].into_iter().filter_map(|tag| value(arc.child(tag)?));
        if let Some(kind) = arc.attribute("type").into_iter().chain(labelled).find(|&kind| kind != "normal") {
            return Err(arc.error(format!("this arc has the type `{kind:.40}`")).help("only normal arcs are read"));
        }
        let end = |attribute| {
            let id = arc.required(attribute)?;
            nodes.get(id).copied().ok_or_else(|| arc.error(format!("there is no node with the id `{id:.60}`")))
        };
        let (transition, other, is_output) = match (end("source")?, end("target")?) {
            (Node::Transition(transition), other) => (transition, other, true),
            (other, Node::Transition(transition)) => (transition, other, false),
            _ => return Err(arc.error("this arc joins two places")),
        };
        match (other, number(arc, "inscription", 1, source)?) {
            (Node::Transition(_), _) => return Err(arc.error("this arc joins two transitions")),
            (_, 0) => {}
            (Node::Place(place), weight) => sides[transition][usize::from(is_output)].push((place, weight)),
            (Node::Channel(name), weight) => {
                messages[transition].push((if is_output { Role::Put } else { Role::Take }, name, weight));
            }
        }
    }
    for (position, (transition, sides)) in builder.transitions.iter_mut().zip(sides).enumerate() {
        let action = &builder.actions[transition.action];
        let implied = channel_of(action).map(|channel| (Role::of(action).0, channel, 1));
        if messages[position] != implied.as_slice() {
            return Err(objects.transitions[position]
                .error(format!("the arcs of `{action:.60}` do not fit the channels"))
                .help("`c>` has one arc to a place `c`, `>c` has one from it, and no other transition touches it"));
        }
        [transition.takes, transition.gives] = sides.map(Marking::from_iter);
    }
    Ok(())
}
