//! A net in the usual notation: a circle with its tokens for each place, and a box for each transition.

use indexmap::IndexSet;
use maymust_model::net::Net;
use maymust_model::{Id, PlaceId};

use super::diagram::{Diagram, Edge, Ink, Node, Panel, Shape, Tint};
use super::text;

/// Draws at most `most` places, and twice as many transitions.
pub(super) fn diagram(net: &Net, most: usize) -> Diagram {
    let (places, transitions) = chosen(net, most);
    let mut panel = Panel { nodes: places.iter().map(|&place| place_node(net, place)).collect(), ..Panel::default() };
    for &position in &transitions {
        let (transition, node) = (&net.transitions()[position], panel.nodes.len());
        let shape = Shape::Transition { is_optional: !transition.is_required };
        panel.nodes.push(Node::new(shape, text::shown(net.action_of(position)), Ink::Plain));
        for (side, is_output) in [(&transition.takes, false), (&transition.gives, true)] {
            for (place, weight) in side.iter().filter_map(|(it, weight)| Some((places.get_index_of(&it)?, weight))) {
                let (from, to) = if is_output { (node, place) } else { (place, node) };
                let label = Vec::from_iter((weight > 1).then(|| weight.to_string()));
                panel.edges.push(Edge { from, to, label, is_dashed: false, ink: Ink::Plain });
            }
        }
    }
    let (all_places, all_transitions) = (net.places().len(), net.transitions().len());
    panel.is_whole = (places.len(), transitions.len()) == (all_places, all_transitions);
    if !panel.is_whole {
        let (places, transitions) = (places.len(), transitions.len());
        let remark =
            format!("showing {places} of {all_places} places and {transitions} of {all_transitions} transitions");
        panel.remarks.push(remark);
    }
    Diagram { panels: vec![panel], ..Diagram::default() }
}

fn place_node(net: &Net, place: PlaceId) -> Node {
    let tokens = match net.start().tokens(place) {
        count @ ..=3 => "•".repeat(count as usize),
        count => count.to_string(),
    };
    let notes = vec![(Ink::Plain, text::shown(&net.places()[place]))];
    let tint = if net.is_channel(place) { Tint::PALETTE[1] } else { Tint::NONE };
    Node { notes, tint, ..Node::new(Shape::State, tokens, Ink::Plain) }
}

/// The places and transitions that fit, nearest to the first tokens first. A transition comes with all its places.
fn chosen(net: &Net, most: usize) -> (IndexSet<PlaceId>, IndexSet<usize>) {
    let mut touching = vec![Vec::new(); net.places().len()];
    let ends = |position: usize| {
        let transition = &net.transitions()[position];
        transition.takes.places().chain(transition.gives.places())
    };
    (0..net.transitions().len()).for_each(|it| ends(it).for_each(|place| touching[place.index()].push(it)));
    let (mut places, mut transitions, mut next) = (IndexSet::new(), IndexSet::new(), 0);
    for root in net.start().places().chain(net.places().ids()) {
        places.extend((places.len() < most).then_some(root));
        while let Some(place) = places.get_index(next) {
            for &position in &touching[PlaceId::index(*place)] {
                let added: IndexSet<_> = ends(position).filter(|end| !places.contains(end)).collect();
                if places.len() + added.len() <= most && transitions.len() / 2 < most {
                    places.extend(added);
                    transitions.insert(position);
                }
            }
            next += 1;
        }
    }
    let unconnected = (0..net.transitions().len()).filter(|&position| ends(position).next().is_none());
    transitions.extend(unconnected.take(most.saturating_mul(2).saturating_sub(transitions.len())));
    (places, transitions)
}
