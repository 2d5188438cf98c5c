//! Writing a net as `.mpn` or PNML, so that it reads back equal.

use std::fmt::{self, Display, Formatter};

use maymust_base::xml::escape;
use maymust_base::{Error, Result};

use crate::formats::mts::Name;
use crate::net::{Marking, Net, Role};
use crate::{Id, PlaceId};

/// An action as `.mpn` spells it, with the mark of its role outside any quotes.
pub fn action_text(action: &str) -> impl Display {
    let (role, stem) = Role::of(action);
    let [before, after] = role.marks();
    fmt::from_fn(move |f| write!(f, "{before}{}{after}", Name(stem)))
}

fn place_text(net: &Net, place: PlaceId) -> impl Display {
    fmt::from_fn(move |f| match &net.places()[place] {
        "0" => f.write_str("\"0\""),
        name => Name(name).fmt(f),
    })
}

fn side_text<'a>(net: &'a Net, side: &'a Marking) -> impl Display {
    fmt::from_fn(move |f| {
        let mut separator = "";
        for (place, count) in side.iter().filter(|entry| !net.is_channel(entry.0)) {
            let factor = if count > 1 { format!("{count}*") } else { String::new() };
            write!(f, "{}{factor}{}", std::mem::replace(&mut separator, " + "), place_text(net, place))?;
        }
        f.write_str(if separator.is_empty() { "0" } else { "" })
    })
}

fn unused_actions(net: &Net) -> impl Iterator<Item = &str> {
    let mut is_used = vec![false; net.actions().len()];
    net.transitions().iter().for_each(|transition| is_used[transition.action.index()] = true);
    net.actions().iter().zip(is_used).filter(|(_, is_used)| !is_used).map(|(action, _)| action)
}

pub(super) fn mpn(net: &Net, f: &mut Formatter<'_>) -> fmt::Result {
    writeln!(f, "net")?;
    for place in net.places().ids().filter(|&place| !net.is_channel(place)) {
        match net.start().tokens(place) {
            0 => writeln!(f, "place {}", place_text(net, place))?,
            count => writeln!(f, "place {} = {count}", place_text(net, place))?,
        }
    }
    unused_actions(net).try_for_each(|action| writeln!(f, "alphabet {}", action_text(action)))?;
    net.transitions().iter().try_for_each(|transition| {
        let keyword = if transition.is_required { "must" } else { "may" };
        let (takes, gives) = (side_text(net, &transition.takes), side_text(net, &transition.gives));
        writeln!(f, "{keyword} {}: {takes} -> {gives}", action_text(&net.actions()[transition.action]))
    })
}

/// Fails on a name that would come back as another.
pub(super) fn check_for_pnml(net: &Net) -> Result<()> {
    let is_foreign = |c: char| (c < ' ' && !matches!(c, '\t' | '\n' | '\r')) || matches!(c, '\u{fffe}' | '\u{ffff}');
    let is_lost = |name: &&str| name.is_empty() || name.trim() != *name || name.contains(is_foreign);
    match net.places().iter().chain(net.actions().iter()).find(is_lost) {
        Some(name) => Err(Error::input(format!("PNML cannot hold the name {name:?}")).help("write .mpn, or rename it")),
        None => Ok(()),
    }
}

pub(super) fn pnml(net: &Net, f: &mut Formatter<'_>) -> fmt::Result {
    const GRAMMAR: &str = "http://www.pnml.org/version-2009/grammar";
    const OWN_BLOCK: &str = r#"<toolspecific tool="maymust" version="1">"#;
    let name = |text: &str| format!("<name><text>{}</text></name>", escape(text));
    let number = |tag: &str, count: u64, default: u64| match count == default {
        true => String::new(),
        false => format!("<{tag}><text>{count}</text></{tag}>"),
    };
    writeln!(f, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<pnml xmlns=\"{GRAMMAR}/pnml\">")?;
    writeln!(f, "  <net id=\"net\" type=\"{GRAMMAR}/ptnet\">\n    <page id=\"page\">")?;
    for place in net.places().ids() {
        let tokens = number("initialMarking", net.start().tokens(place), 0);
        writeln!(f, "      <place id=\"p{}\">{}{tokens}</place>", place.index(), name(&net.places()[place]))?;
    }
    for (position, transition) in net.transitions().iter().enumerate() {
        let optional = if transition.is_required { String::new() } else { format!("{OWN_BLOCK}<may/></toolspecific>") };
        writeln!(f, "      <transition id=\"t{position}\">{}{optional}</transition>", name(net.action_of(position)))?;
        let inputs = transition.takes.iter().map(|(it, weight)| (('p', it.index()), ('t', position), weight));
        let outputs = transition.gives.iter().map(|(it, weight)| (('t', position), ('p', it.index()), weight));
        for (from, to, weight) in inputs.chain(outputs) {
            let [from, to] = [from, to].map(|(letter, number)| format!("{letter}{number}"));
            let weight = number("inscription", weight, 1);
            writeln!(f, "      <arc id=\"{from}-{to}\" source=\"{from}\" target=\"{to}\">{weight}</arc>")?;
        }
    }
    writeln!(f, "    </page>")?;
    let unused: String = unused_actions(net).map(|action| format!("<action>{}</action>", escape(action))).collect();
    if !unused.is_empty() {
        writeln!(f, "    {OWN_BLOCK}{unused}</toolspecific>")?;
    }
    writeln!(f, "  </net>\n</pnml>")
}
